// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecctl list: the codecs, presets, implementations and profiles of an engine. */
#include <errno.h>
#include <string.h>

#include "admin.h"

static json_t *describe_codec(const struct libkfec_item *item)
{
	json_t *codec = json_pack("{s:s s:s}", "name", item->name, "summary", item->text);
	struct libkfec *fec;

	if (!libkfec_open(&fec, LIBKFEC_ENGINE_USER, item->name, NULL))
		json_object_set_new(codec, "spec", json_string(libkfec_info(fec)->spec));
	libkfec_close(fec);
	return codec;
}

static json_t *describe_spec(const struct libkfec_item *item)
{
	return json_pack("{s:s s:s}", "name", item->name, "spec", item->text);
}

static json_t *describe_implementation(const struct libkfec_item *item)
{
	bool selected = !strcmp(item->text, "selected");

	return json_pack("{s:s s:s s:b}", "name", item->name, "state",
			 selected ? "usable" : item->text, "selected", selected);
}

static const struct section {
	const char *key;
	const char *title;
	const char *column;
	enum kfec_cmd command;
	enum libkfec_item_kind kind;
	json_t *(*describe)(const struct libkfec_item *item);
} sections[] = {
	{ "codecs", "Codecs", "summary", KFEC_CMD_CODEC_GET, LIBKFEC_ITEM_CODEC, describe_codec },
	{ "presets", "Presets", "spec", KFEC_CMD_PRESET_GET, LIBKFEC_ITEM_PRESET, describe_spec },
	{ "implementations", "Implementations", "state", KFEC_CMD_IMPLEMENTATION_GET,
	  LIBKFEC_ITEM_IMPLEMENTATION, describe_implementation },
	{ "profiles", "Profiles", "spec", KFEC_CMD_PROFILE_GET, LIBKFEC_ITEM_PROFILE,
	  describe_spec },
};

/* Gives what netlink_read() would. */
static int user_read(const struct section *section, json_t *array)
{
	struct libkfec_item item;
	struct kfec_error error;
	int err;

	while (!(err = libkfec_user_item(section->kind, json_array_size(array), &item, &error)))
		json_array_append_new(array, section->describe(&item));
	return err == -ENOENT ? CLI_OK : cli_fail(cli_status_of(err), "%s", error.text);
}

static void print_list(const json_t *result)
{
	json_t *item;
	size_t i;

	json_array_foreach(json_object_get(result, "implementations"), i, item)
		if (json_is_true(json_object_get(item, "selected")))
			json_object_set_new(item, "state", json_string("selected"));

	for (i = 0; i < ARRAY_SIZE(sections); i++) {
		const json_t *array = json_object_get(result, sections[i].key);

		if (!json_array_size(array))
			continue;
		printf("%s%s:\n", i ? "\n" : "", sections[i].title);
		output_names(array, "  ", sections[i].column);
	}
	if (json_object_get(result, "workers"))
		printf("\nWorkers: %lld\n", output_integer(result, "workers"));
}

static int add_workers(json_t *result)
{
	json_t *replies = json_array();
	int status = netlink_read(KFEC_CMD_CONFIG_GET, replies);

	json_object_set(result, "workers", json_object_get(json_array_get(replies, 0), "workers"));
	json_decref(replies);
	return status;
}

static int list(const struct arguments *args)
{
	enum libkfec_engine engine;
	int status = engine_choose(args, &engine);
	json_t *result;
	bool user;

	if (status)
		return status;

	user = engine == LIBKFEC_ENGINE_USER;
	result = json_pack("{s:s}", "engine", user ? "user" : "kernel");
	for (size_t i = 0; !status && i < ARRAY_SIZE(sections); i++) {
		json_t *array = json_array();

		json_object_set_new(result, sections[i].key, array);
		status = user ? user_read(&sections[i], array) :
				netlink_read(sections[i].command, array);
	}
	if (!status && !user)
		status = add_workers(result);
	if (status) {
		json_decref(result);
		return status;
	}
	return output_result(args, result, print_list);
}

const struct command command_list = {
	.name = "list",
	.summary = "list codecs, presets, implementations and profiles",
	.doc = "Lists the codecs, presets, implementations and profiles of an engine.\n"
	       "For a codec's keys and their defaults, use kfecctl show CODEC.\n"
	       "\vExamples:\n"
	       "  kfecctl list\n"
	       "  kfecctl list --engine user --json",
	.run = list,
};
