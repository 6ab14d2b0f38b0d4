// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecctl set: the module's settings. */
#include <strings.h>

#include "command.h"
#include "netlink.h"
#include "number.h"

static int set_implementation(const char *name)
{
	const struct netlink_attr attrs[] = { { KFEC_A_IMPLEMENTATION, .text = name }, {} };

	return netlink_change(KFEC_CMD_CONFIG_SET, attrs);
}

static int set_workers(const char *text)
{
	uint32_t workers;
	const struct netlink_attr attrs[] = { { KFEC_A_WORKERS, .number = &workers }, {} };
	uint64_t count = 0;

	if (strcasecmp(text, "auto") != 0 &&
	    (!number_scan_u64(text, &count) || !count || count > KFEC_WORKERS_MAX))
		return cli_fail(CLI_USAGE, "workers: '%s' is not auto or a number from 1 to %d",
				text, KFEC_WORKERS_MAX);
	workers = count;
	return netlink_change(KFEC_CMD_CONFIG_SET, attrs);
}

static int set(const struct options *options)
{
	if (!strcasecmp(options->words[0], "implementation"))
		return set_implementation(options->words[1]);
	if (!strcasecmp(options->words[0], "workers"))
		return set_workers(options->words[1]);
	return cli_fail(CLI_USAGE, "unknown setting '%s'; there are implementation and workers",
			options->words[0]);
}

const struct command command_set = {
	.name = "set",
	.usage = "set KEY VALUE",
	.summary = "change a setting of the module",
	.help = "Changes a setting for every user of the module, at once. Needs CAP_NET_ADMIN.\n\n"
		"  implementation  a name from kfecctl list, or auto for the best usable one\n"
		"                  (for the user engine, set KFEC_IMPLEMENTATION instead)\n"
		"  workers         the most CPUs that large work uses at once, or auto for all\n\n"
		"Examples:\n"
		"  kfecctl set implementation scalar\n"
		"  kfecctl set workers 2\n",
	.min_words = 2,
	.max_words = 2,
	.kernel_only = true,
	.run = set,
};
