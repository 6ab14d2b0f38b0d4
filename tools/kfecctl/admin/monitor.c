// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecctl monitor: the module's events, a line each, as they happen. */
#include "admin.h"

enum { OPTION_COUNT = OPTION_OWN };

struct monitor {
	const struct arguments *args;
	uint64_t left;
};

static void print_stream_event(const json_t *event)
{
	const json_t *counters = json_object_get(event, "counters");

	printf(" name %s %s lock_losses %lld failed %lld blocks %lld\n",
	       output_string(event, "name"),
	       json_is_true(json_object_get(event, "locked")) ? "locked" : "searching",
	       output_integer(counters, "lock_losses"), output_integer(counters, "failed"),
	       output_integer(counters, "blocks"));
}

static void print_event(const json_t *event)
{
	const char *key;
	json_t *value;

	fputs(output_string(event, "event"), stdout);
	if (json_object_get(event, "counters")) {
		print_stream_event(event);
		return;
	}
	json_object_foreach((json_t *)event, key, value) {
		if (value == json_object_get(event, "event"))
			continue;
		printf(" %s", key);
		if (json_is_string(value))
			printf(" %s", json_string_value(value));
		else if (json_is_integer(value))
			printf(" %lld", json_integer_value(value));
	}
	putchar('\n');
}

/* A failed write stays on record in stdout, for cli_finish() to report. */
static bool take_event(json_t *event, void *state)
{
	struct monitor *run = state;

	if (json_object_get(event, "event")) {
		output_result(run->args, event, print_event);
		return !fflush(stdout) && --run->left;
	}
	json_decref(event);
	return true;
}

static int monitor(const struct arguments *args)
{
	struct monitor run = { args, UINT64_MAX };

	return arguments_u64(args, OPTION_COUNT, 1, UINT64_MAX, &run.left) ?:
	       netlink_monitor(take_event, &run);
}

static const struct argp_option options[] = {
	{ "count", OPTION_COUNT, "N", .doc = "stop after N events" },
	{}
};

const struct command command_monitor = {
	.name = "monitor",
	.summary = "print the module's events as they happen",
	.doc = "Prints a line for each change to the module's profiles and settings, and when\n"
	       "a driver's named stream gains or loses lock or fails blocks, until it is\n"
	       "interrupted. The event 'lost' says that it fell behind.\n"
	       "\vExamples:\n"
	       "  kfecctl monitor\n"
	       "  kfecctl monitor --json --count 1",
	.options = options,
	.kernel_only = true,
	.run = monitor,
};
