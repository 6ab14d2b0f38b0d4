// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecctl profile: codes that the administrator names. */
#include <string.h>

#include "admin.h"

/* Specs write a profile as @name, so people do here too. */
static const char *bare_name(const char *name)
{
	return name + (*name == '@');
}

static int add(const struct options *options)
{
	const struct netlink_attr attrs[] = {
		{ KFEC_A_NAME, .text = bare_name(options->words[1]) },
		{ KFEC_A_SPEC, .text = options->words[2] },
		{ .type = options->value[OPTION_REPLACE] ? KFEC_A_REPLACE : KFEC_A_UNSPEC },
		{},
	};

	return netlink_change(KFEC_CMD_PROFILE_ADD, attrs);
}

static int del(const struct options *options)
{
	const struct netlink_attr attrs[] = {
		{ KFEC_A_NAME, .text = bare_name(options->words[1]) },
		{},
	};

	return netlink_change(KFEC_CMD_PROFILE_DEL, attrs);
}

static void print_profiles(const json_t *result)
{
	output_names(json_object_get(result, "profiles"), "", "spec");
}

static int list(const struct options *options)
{
	json_t *profiles = json_array();
	int status = netlink_dump(KFEC_CMD_PROFILE_GET, profiles);

	if (!status)
		status = output_result(options, json_pack("{s:O}", "profiles", profiles),
				       print_profiles);
	json_decref(profiles);
	return status;
}

static int run_verb(const struct options *options)
{
	const char *verb = options->words[0] ?: "list";

	if (!strcmp(verb, "add"))
		return options_expect(options, 3, 3, "profile add NAME SPEC") ?: add(options);
	if (options->value[OPTION_REPLACE])
		return cli_fail(CLI_USAGE, "only profile add takes --replace");
	if (!strcmp(verb, "del"))
		return options_expect(options, 2, 2, "profile del NAME") ?: del(options);
	if (!strcmp(verb, "list"))
		return options_expect(options, 0, 1, "profile list") ?: list(options);
	return cli_fail(CLI_USAGE, "profile: '%s' is not one of add, del and list", verb);
}

const struct command command_profile = {
	.name = "profile",
	.usage = "profile add [--replace] NAME SPEC | del NAME | list [--json]",
	.summary = "add, delete or list the kernel's named codes",
	.help = "A profile names a code, which drivers and applications then ask for as @NAME.\n"
		"Deleting or replacing one does not disturb those who are using it.\n"
		"Changes need CAP_NET_ADMIN, and last until the module is unloaded: see save.\n\n"
		"Examples:\n"
		"  kfecctl profile add downlink ccsds-rs:depth=5\n"
		"  kfecctl decode --code @downlink pass.bin frames.bin\n"
		"  kfecctl profile del downlink\n",
	.options = TAKES(REPLACE),
	.max_words = WORDS_MAX,
	.kernel_only = true,
	.run = run_verb,
};
