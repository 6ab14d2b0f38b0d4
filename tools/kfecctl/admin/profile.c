// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecctl profile: codes that the administrator names. */
#include <string.h>

#include "admin.h"

enum { OPTION_REPLACE = OPTION_OWN };

/* Specs write a profile as @name, so people do here too. */
static const char *bare_name(const char *name)
{
	return name + (*name == '@');
}

static int add(const struct arguments *args)
{
	const struct netlink_attr attrs[] = {
		{ KFEC_A_NAME, .text = bare_name(args->words[1]) },
		{ KFEC_A_SPEC, .text = args->words[2] },
		{ .type = args->value[OPTION_REPLACE] ? KFEC_A_REPLACE : KFEC_A_UNSPEC },
		{},
	};

	return netlink_change(KFEC_CMD_PROFILE_ADD, attrs);
}

static int del(const struct arguments *args)
{
	const struct netlink_attr attrs[] = {
		{ KFEC_A_NAME, .text = bare_name(args->words[1]) },
		{},
	};

	return netlink_change(KFEC_CMD_PROFILE_DEL, attrs);
}

static void print_profiles(const json_t *result)
{
	output_names(json_object_get(result, "profiles"), "", "spec");
}

static int list(const struct arguments *args)
{
	json_t *profiles = json_array();
	int status = netlink_read(KFEC_CMD_PROFILE_GET, profiles);

	if (!status)
		status = output_result(args, json_pack("{s:O}", "profiles", profiles),
				       print_profiles);
	json_decref(profiles);
	return status;
}

static int run_verb(const struct arguments *args)
{
	const char *verb = args->words[0] ?: "list";

	if (!strcmp(verb, "add"))
		return arguments_expect(args, 3, 3, "profile add NAME SPEC") ?: add(args);
	if (args->value[OPTION_REPLACE])
		return cli_fail(CLI_USAGE, "only profile add takes --replace");
	if (!strcmp(verb, "del"))
		return arguments_expect(args, 2, 2, "profile del NAME") ?: del(args);
	if (!strcmp(verb, "list"))
		return arguments_expect(args, 0, 1, "profile list") ?: list(args);
	return cli_fail(CLI_USAGE, "profile: '%s' is not one of add, del and list", verb);
}

static const struct argp_option options[] = {
	{ "replace", OPTION_REPLACE, .doc = "add: take the place of a profile of that name" },
	{}
};

const struct command command_profile = {
	.name = "profile",
	.usage = "add NAME SPEC\ndel NAME\nlist",
	.summary = "add, delete or list the kernel's named codes",
	.doc = "A profile names a code, which drivers and applications then ask for as @NAME.\n"
	       "Deleting or replacing one does not disturb those who are using it.\n"
	       "Changes need CAP_NET_ADMIN, and last until the module is unloaded: see save.\n"
	       "\vExamples:\n"
	       "  kfecctl profile add downlink ccsds-rs:depth=5\n"
	       "  kfecctl decode --code @downlink pass.bin frames.bin\n"
	       "  kfecctl profile del downlink",
	.options = options,
	.max_words = ARGUMENTS_MAX,
	.kernel_only = true,
	.run = run_verb,
};
