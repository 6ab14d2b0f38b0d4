// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecctl set: the module's settings. */
#include <strings.h>

#include "command.h"
#include "netlink.h"

static int set(const struct options *options)
{
	const struct netlink_attr attrs[] = { { KFEC_A_IMPLEMENTATION, options->words[1] }, {} };

	if (strcasecmp(options->words[0], "implementation") != 0)
		return cli_fail(CLI_USAGE, "unknown setting '%s'; there is only implementation",
				options->words[0]);
	return netlink_change(KFEC_CMD_CONFIG_SET, attrs);
}

const struct command command_set = {
	.name = "set",
	.usage = "set KEY VALUE",
	.summary = "change a setting of the module",
	.help = "Changes a setting for every user of the module, at once. Needs CAP_NET_ADMIN.\n\n"
		"  implementation  a name from kfecctl list, or auto for the best usable one\n"
		"                  (for the user engine, set KFEC_IMPLEMENTATION instead)\n\n"
		"Examples:\n"
		"  kfecctl set implementation scalar\n"
		"  kfecctl set implementation auto\n",
	.min_words = 2,
	.max_words = 2,
	.kernel_only = true,
	.run = set,
};
