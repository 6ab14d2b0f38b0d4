// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecctl set: the module's settings. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "admin.h"

const char *const setting_names[N_SETTINGS] = { "implementation", "workers" };

static int parse_implementation(struct setting *setting, const char *text)
{
	size_t len = 0;

	for (const char *at = text; *at; at++) {
		if (len == sizeof(setting->value) - 1)
			return cli_fail(CLI_USAGE, "'%.40s' is too long: a name has at most %zu bytes",
					text, len);
		if (!isspace((unsigned char)*at))
			setting->value[len++] = (char)tolower((unsigned char)*at);
	}
	return CLI_OK;
}

static int parse_workers(struct setting *setting, const char *text)
{
	uint64_t count;

	if (!strcasecmp(text, "auto"))
		snprintf(setting->value, sizeof(setting->value), "auto");
	else if (cli_scan_u64(text, NULL, &count) && count && count <= KFEC_WORKERS_MAX)
		snprintf(setting->value, sizeof(setting->value), "%u", (unsigned int)count);
	else
		return cli_fail(CLI_USAGE, "workers: '%s' is not auto or a number from 1 to %d",
				text, KFEC_WORKERS_MAX);
	return CLI_OK;
}

int setting_parse(struct setting *setting, const char *key, const char *value)
{
	*setting = (struct setting){ .key = SETTING_IMPLEMENTATION };
	if (!strcasecmp(key, setting_names[setting->key]))
		return parse_implementation(setting, value);
	setting->key = SETTING_WORKERS;
	if (!strcasecmp(key, setting_names[setting->key]))
		return parse_workers(setting, value);
	return cli_fail(CLI_USAGE, "unknown setting '%s'; there are implementation and workers",
			key);
}

int setting_check(const struct setting *setting)
{
	struct libkfec_item item;
	unsigned int index = 0;

	if (setting->key != SETTING_IMPLEMENTATION || !strcmp(setting->value, "auto"))
		return CLI_OK;
	while (!libkfec_user_item(LIBKFEC_ITEM_IMPLEMENTATION, index++, &item, NULL))
		if (!strcmp(item.name, setting->value))
			return CLI_OK;
	return cli_fail(CLI_USAGE, "unknown implementation '%s': use auto, or one from kfecctl list",
			setting->value);
}

int setting_put(const struct setting *setting)
{
	struct netlink_attr attrs[] = { { KFEC_A_IMPLEMENTATION, .text = setting->value }, {} };
	uint64_t count;
	uint32_t workers = cli_scan_u64(setting->value, NULL, &count) ? count : 0;

	if (setting->key == SETTING_WORKERS)
		attrs[0] = (struct netlink_attr){ KFEC_A_WORKERS, .number = &workers };
	return netlink_change(KFEC_CMD_CONFIG_SET, attrs);
}

int setting_foresee(const struct setting *setting)
{
	json_t *all = json_array(), *each;
	int status = netlink_read(KFEC_CMD_IMPLEMENTATION_GET, all);
	size_t i;

	/* No number of workers is the name of an implementation, and neither is "auto". */
	json_array_foreach(all, i, each) {
		const char *state = output_string(each, "state");

		if (!strcmp(output_string(each, "name"), setting->value) &&
		    strcmp(state, "usable") != 0)
			status = cli_fail(CLI_SYSTEM, "implementation %s %s", setting->value,
					  !strcmp(state, "failed") ? "failed its self-test" :
					  "needs instructions that this CPU lacks");
	}
	json_decref(all);
	return status;
}

int setting_get_all(struct setting settings[N_SETTINGS])
{
	struct setting *implementation = &settings[SETTING_IMPLEMENTATION];
	struct setting *workers = &settings[SETTING_WORKERS];
	json_t *replies = json_array();
	int status = netlink_read(KFEC_CMD_CONFIG_GET, replies);
	const json_t *reply = json_array_get(replies, 0);

	*implementation = (struct setting){ SETTING_IMPLEMENTATION, "auto" };
	*workers = (struct setting){ SETTING_WORKERS, "auto" };
	if (!json_object_get(reply, "implementation_auto"))
		snprintf(implementation->value, sizeof(implementation->value), "%s",
			 output_string(reply, "implementation"));
	if (!json_object_get(reply, "workers_auto"))
		snprintf(workers->value, sizeof(workers->value), "%lld",
			 output_integer(reply, "workers"));
	json_decref(replies);
	return status;
}

static int set(const struct arguments *args)
{
	struct setting setting;

	return setting_parse(&setting, args->words[0], args->words[1]) ?:
	       setting_put(&setting);
}

const struct command command_set = {
	.name = "set",
	.usage = "KEY VALUE",
	.summary = "change a setting of the module",
	.doc = "Changes a setting for every user of the module, at once. Needs CAP_NET_ADMIN.\n\n"
	       "  implementation  a name from kfecctl list, or auto for the best usable one\n"
	       "                  (for the user engine, set KFEC_IMPLEMENTATION instead)\n"
	       "  workers         the most CPUs that large work uses at once, or auto for all\n"
	       "\vExamples:\n"
	       "  kfecctl set implementation scalar\n"
	       "  kfecctl set workers 2",
	.min_words = 2,
	.max_words = 2,
	.kernel_only = true,
	.run = set,
};
