// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecctl save: the module's state as a configuration file. */
#include <stdlib.h>

#include "command.h"
#include "link.h"
#include "netlink.h"
#include "output.h"
#include "set.h"

struct state {
	struct setting settings[N_SETTINGS];
	json_t *profiles;
	struct link *links;
	size_t n_links;
};

static int print_file(const struct state *state)
{
	int status = CLI_OK;
	json_t *profile;
	size_t i;

	for (i = 0; i < N_SETTINGS; i++)
		printf("set %s %s\n", setting_names[i], state->settings[i].value);
	json_array_foreach(state->profiles, i, profile)
		printf("profile add %s %s\n", output_string(profile, "name"),
		       output_string(profile, "spec"));
	for (i = 0; i < state->n_links; i++)
		if (!link_write(&state->links[i], stdout))
			status = cli_fail(CLI_USAGE, "link '%s' is left out: its socket or device is not in this namespace, or a name is not plain",
					  state->links[i].name);
	return status;
}

static int print_json(const struct state *state)
{
	json_t *result = json_object(), *links = json_array();

	for (size_t i = 0; i < N_SETTINGS; i++)
		json_object_set_new(result, setting_names[i],
				    json_string(state->settings[i].value));
	json_object_set(result, "profiles", state->profiles);
	for (size_t i = 0; i < state->n_links; i++)
		json_array_append_new(links, link_json(&state->links[i]));
	json_object_set_new(result, "links", links);
	return output_json(result);
}

static int save(const struct options *options)
{
	struct state state = { .profiles = json_array() };
	int status = setting_get_all(state.settings) ?:
		     netlink_dump(KFEC_CMD_PROFILE_GET, state.profiles) ?:
		     link_get_all(&state.links, &state.n_links);

	if (!status)
		status = options->value[OPTION_JSON] ? print_json(&state) : print_file(&state);
	json_decref(state.profiles);
	free(state.links);
	return status;
}

const struct command command_save = {
	.name = "save",
	.usage = "save [--json]",
	.summary = "print the settings, profiles and links, for apply",
	.help = "Prints the module's settings and profiles, and the links of this network\n"
		"namespace, as a file that kfecctl apply reads.\n\n"
		"Examples:\n"
		"  kfecctl save > /etc/kfec.conf\n",
	.kernel_only = true,
	.run = save,
};
