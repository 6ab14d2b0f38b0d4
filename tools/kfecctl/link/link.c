// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecctl link: network devices that repair packet loss. */
#include <stdlib.h>
#include <strings.h>

#include "link.h"

static int run_add(const struct options *options)
{
	struct link link;

	return options_expect(options, 2, 2, "link add NAME --remote ADDRESS --port N") ?:
	       link_read_new(&link, options) ?: link_check_device(&link) ?: link_add(&link, NULL);
}

/* The link that the command names, which must exist. */
static int get_named(struct link *link, const struct options *options, const char *usage)
{
	return options_expect(options, 2, 2, usage) ?: link_init(link, options->words[1]) ?:
	       link_get(link, true);
}

static int run_set(const struct options *options)
{
	unsigned int given = options_given(options);
	struct link old, link;
	int status;

	if (given & LINK_END_OPTIONS)
		return cli_fail(CLI_USAGE, "a link's addresses, ports and device are fixed: delete it and add it again");
	if (!(given & LINK_LIVE_OPTIONS))
		return cli_fail(CLI_USAGE, "link set needs a setting to change; see kfecctl link --help");
	status = get_named(&old, options, "link set NAME OPTION...");
	if (status)
		return status;
	link = old;
	return link_read_settings(&link, options) ?: link_set(&link, &old);
}

static int run_del(const struct options *options)
{
	struct link link;

	return options_check(options, COMMON_OPTIONS, "link del") ?:
	       get_named(&link, options, "link del NAME") ?: link_del(&link);
}

static int print(const struct options *options, const struct link *links, size_t count)
{
	json_t *array = json_array();

	for (size_t i = 0; i < count; i++)
		json_array_append_new(array, link_json(&links[i]));
	return output_result(options, json_pack("{s:o}", "links", array), link_print_all);
}

static int run_show(const struct options *options)
{
	int status = options_check(options, COMMON_OPTIONS, "link show");
	struct link one, *all = NULL;
	size_t count = 0;

	if (status)
		return status;
	if (options->n_words > 1)
		return get_named(&one, options, "link show [NAME]") ?: print(options, &one, 1);

	status = link_get_all(&all, &count) ?: print(options, all, count);
	free(all);
	return status;
}

static int run_action(const struct options *options)
{
	const char *action = options->words[0] ?: "show";

	if (!strcasecmp(action, "add"))
		return run_add(options);
	if (!strcasecmp(action, "set"))
		return run_set(options);
	if (!strcasecmp(action, "del") || !strcasecmp(action, "delete"))
		return run_del(options);
	if (!strcasecmp(action, "show") || !strcasecmp(action, "list"))
		return run_show(options);
	return cli_fail(CLI_USAGE, "unknown action '%s'; use add, set, del or show", action);
}

const struct command command_link = {
	.name = "link",
	.usage = "link add NAME --remote ADDRESS --port N [OPTION...]\n"
		 "       kfecctl link set NAME OPTION... | link del NAME | link show [NAME]",
	.summary = "make network devices that repair packet loss",
	.help = "A link carries IPv4 and IPv6 to one peer over UDP, with repair packets. It neither\n"
		"encrypts nor authenticates. Changes need CAP_NET_ADMIN.\n\n"
		"Fixed when it is added:\n"
		"  --remote ADDRESS  the peer, IPv4 or IPv6\n"
		"  --port N          the UDP port, at both ends\n"
		"  --remote-port N   the peer's, if it differs\n"
		"  --local ADDRESS   the address to use here (default any)\n"
		"  --dev NAME        the only device to use (default any)\n\n"
		"For what this end sends; the peer need not match:\n"
		"  --data N          packets in a block, 1 to 128 (default 10)\n"
		"  --repair N|auto   repair packets for a block, 0 to 128 (default 3); auto follows\n"
		"                    the loss, from --repair-min N to --repair-max N\n"
		"  --interleave N    blocks that take turns, against bursts; 1 to 16 (default 1)\n"
		"  --flush MS|off    end a block this long after its first packet (default 20)\n"
		"  --mtu N|auto      by default it fits the route to the peer\n\n"
		"For what it receives:\n"
		"  --order MS|off    hold packets up to this long to keep their order (default off)\n\n"
		"Examples:\n"
		"  kfecctl link add fec0 --remote 192.0.2.2 --port 7000 --data 10 --repair 3\n"
		"  ip address add 10.9.0.1/24 dev fec0 && ip link set fec0 up\n"
		"  kfecctl link set fec0 --data 20 --repair auto\n"
		"  kfecctl link show --json\n",
	.options = LINK_END_OPTIONS | LINK_LIVE_OPTIONS,
	.max_words = WORDS_MAX,
	.kernel_only = true,
	.run = run_action,
};
