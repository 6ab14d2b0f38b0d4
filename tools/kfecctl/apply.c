// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecctl apply: making the module agree with a configuration file. */
#include <string.h>

#include "command.h"
#include "netlink.h"
#include "output.h"
#include "plan.h"

/**
 * struct progress - how applying a file is going
 * @path: the file, for messages
 * @changes: what has been changed
 * @status: that of the first failure. Later lines are still tried.
 */
struct progress {
	const char *path;
	json_t *changes;
	int status;
};

/* Returns @status. */
static int record(struct progress *progress, int status, const char *action, const char *kind,
		  const char *name)
{
	if (!status)
		json_array_append_new(progress->changes,
				      json_pack("{s:s, s:s, s:s}", "action", action, "kind", kind,
						"name", name));
	progress->status = progress->status ?: status;
	return status;
}

static int apply_settings(struct progress *progress, const struct plan *plan)
{
	struct setting present[N_SETTINGS];
	int status = setting_get_all(present);

	for (size_t i = 0; i < N_SETTINGS && !status; i++) {
		const struct planned_setting *wanted = &plan->settings[i];

		if (!wanted->line || !strcmp(wanted->setting.value, present[i].value))
			continue;
		cli_set_place(progress->path, wanted->line);
		record(progress, setting_put(&wanted->setting), "changed", "setting",
		       setting_names[i]);
	}
	cli_set_place(NULL, 0);
	return status;
}

static const char *spec_of(const json_t *profiles, const char *name)
{
	const json_t *profile;
	size_t i;

	json_array_foreach(profiles, i, profile)
		if (!strcmp(output_string(profile, "name"), name))
			return output_string(profile, "spec");
	return NULL;
}

static int apply_profiles(struct progress *progress, const struct kfec_conf_profiles *profiles)
{
	json_t *present = json_array();
	int status = netlink_dump(KFEC_CMD_PROFILE_GET, present);

	for (unsigned int i = 0; i < profiles->count && !status; i++) {
		const struct kfec_conf_profile *wanted = &profiles->items[i];
		const char *spec = spec_of(present, wanted->name);
		const struct netlink_attr attrs[] = {
			{ KFEC_A_NAME, .text = wanted->name },
			{ KFEC_A_SPEC, .text = wanted->spec },
			{ .type = KFEC_A_REPLACE },
			{},
		};

		if (spec && !strcmp(spec, wanted->spec))
			continue;
		cli_set_place(progress->path, wanted->line);
		record(progress, netlink_change(KFEC_CMD_PROFILE_ADD, attrs),
		       spec ? "changed" : "added", "profile", wanted->name);
	}
	cli_set_place(NULL, 0);
	json_decref(present);
	return status;
}

/* Leaves @wanted->index 0 if the link has yet to be added, or -1 if it cannot be. */
static void update_link(struct progress *progress, struct link *wanted)
{
	struct link present = *wanted;
	int status = link_get(&present, false);

	if (status) {
		progress->status = progress->status ?: status;
		wanted->index = -1;
	} else if (present.index && !link_same_ends(&present, wanted)) {
		if (record(progress, link_del(&present), "deleted", "link", wanted->name))
			wanted->index = -1;
	} else if (present.index) {
		wanted->index = present.index;
		if (!link_same_settings(&present, wanted))
			record(progress, link_set(wanted, &present), "changed", "link",
			       wanted->name);
	}
}

/* All deleting comes first, so that two links can swap their ports. */
static void apply_links(struct progress *progress, struct plan *plan)
{
	for (size_t i = 0; i < plan->n_links; i++) {
		cli_set_place(progress->path, plan->links[i].line);
		update_link(progress, &plan->links[i].link);
	}
	for (size_t i = 0; i < plan->n_links; i++) {
		const struct link *link = &plan->links[i].link;

		cli_set_place(progress->path, plan->links[i].line);
		if (!link->index)
			record(progress, link_add(link), "added", "link", link->name);
	}
	cli_set_place(NULL, 0);
}

static void print_changes(const json_t *result)
{
	const json_t *change;
	size_t i;

	json_array_foreach(json_object_get(result, "changes"), i, change)
		printf("%s %s %s\n", output_string(change, "action"), output_string(change, "kind"),
		       output_string(change, "name"));
}

static int carry_out(const struct options *options, struct plan *plan, const char *path)
{
	struct progress progress = { .path = path, .changes = json_array() };
	int status = CLI_OK;

	if (!options->value[OPTION_CHECK]) {
		status = apply_settings(&progress, plan) ?:
			 apply_profiles(&progress, &plan->profiles);
		if (!status)
			apply_links(&progress, plan);
	}
	output_result(options, json_pack("{s:o}", "changes", progress.changes), print_changes);
	return status ?: progress.status;
}

static int apply(const struct options *options)
{
	struct plan plan = {};
	struct file file = {};
	int status = file_open_input(&file, options->words[0]) ?: plan_read(&plan, &file) ?:
		     carry_out(options, &plan, file.name);

	file_close(&file);
	plan_free(&plan);
	return status;
}

const struct command command_apply = {
	.name = "apply",
	.usage = "apply [--check] [--json] FILE",
	.summary = "bring the module in line with a configuration file",
	.help = "Each line of FILE is a set, profile add or link add command. If any has a\n"
		"mistake, nothing is changed. Otherwise whatever differs is changed, and named;\n"
		"what FILE does not mention stays. A link with other addresses or ports is\n"
		"deleted and added again. FILE may be -. Needs CAP_NET_ADMIN.\n\n"
		"  --check  only look for mistakes, which needs no module and no privilege\n\n"
		"Examples:\n"
		"  kfecctl apply --check /etc/kfec.conf\n"
		"  kfecctl apply /etc/kfec.conf\n",
	.options = TAKES(CHECK),
	.min_words = 1,
	.max_words = 1,
	.kernel_only = true,
	.run = apply,
};
