// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <string.h>
#include <sys/param.h>

#include "admin.h"

static const char *const columns[] = {
	"cells", "lost", "misinserted", "blocks", "corrected", "unverified", "failed",
	"lock_losses", "bytes_in", "bytes_out",
};

#define COLUMN_WIDTH	11

static const char *lock_state(const json_t *stream)
{
	const json_t *locked = json_object_get(stream, "locked");

	if (!locked)
		return "-";
	return json_is_true(locked) ? "locked" : "searching";
}

static void print_error_rate(const json_t *counters)
{
	double values = (double)output_integer(counters, "channel_values");
	double errors = (double)output_integer(counters, "channel_errors");

	if (values > 0)
		printf(" %*.2f%%", COLUMN_WIDTH - 1, 100 * errors / values);
	else
		printf(" %*s", COLUMN_WIDTH, "-");
}

void stats_print_code(const json_t *stream)
{
	bool interim = json_is_true(json_object_get(stream, "interim"));

	fputs(output_string(stream, "spec"), stdout);
	if (json_object_get(stream, "profile"))
		printf(" %s @%s", interim ? "awaiting" : "from", output_string(stream, "profile"));
	if (json_is_true(json_object_get(stream, "outdated")))
		printf(" (outdated: %s)", output_string(stream, "reason"));
}

static void print_row(const json_t *stream, int width)
{
	const json_t *counters = json_object_get(stream, "counters");

	printf("%-*s %s %-9s", width, output_string(stream, "name"),
	       output_string(stream, "direction"), lock_state(stream));
	for (size_t i = 0; i < ARRAY_SIZE(columns); i++)
		printf(" %*lld", COLUMN_WIDTH, output_integer(counters, columns[i]));
	print_error_rate(counters);
	fputs("  ", stdout);
	stats_print_code(stream);
	putchar('\n');
}

void stats_streams_table(const json_t *streams)
{
	size_t i, width = strlen("stream");
	json_t *stream;

	json_array_foreach(streams, i, stream)
		width = MAX(width, strlen(output_string(stream, "name")));

	printf("%-*s %-6s %-9s", (int)width, "stream", "work", "lock");
	for (i = 0; i < ARRAY_SIZE(columns); i++)
		printf(" %*s", COLUMN_WIDTH, columns[i]);
	printf(" %*s  code\n", COLUMN_WIDTH, "error_rate");
	json_array_foreach(streams, i, stream)
		print_row(stream, (int)width);
}
