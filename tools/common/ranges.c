// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <stdlib.h>
#include <sys/param.h>

#include "cli.h"
#include "ranges.h"

#define FIRST_ROOM	1024

static int compare(const void *left, const void *right)
{
	const struct range *a = left, *b = right;

	return (a->first > b->first) - (a->first < b->first);
}

static bool is_sorted(const struct ranges *ranges)
{
	for (size_t i = 1; i < ranges->count; i++)
		if (ranges->items[i].first < ranges->items[i - 1].first)
			return false;
	return true;
}

int ranges_merge(struct ranges *ranges)
{
	struct range *kept = ranges->items;

	if (!ranges->count)
		return CLI_OK;
	if (!is_sorted(ranges))
		qsort(ranges->items, ranges->count, sizeof(*kept), compare);

	for (size_t i = 1; i < ranges->count; i++) {
		const struct range *next = &ranges->items[i];

		if (next->first <= kept->last + 1)
			kept->last = MAX(kept->last, next->last);
		else
			*++kept = *next;
	}

	ranges->count = kept - ranges->items + 1;
	if (ranges->count > RANGES_MAX)
		return cli_fail(CLI_USAGE, "more than %zu separate ranges of erasures", RANGES_MAX);
	return CLI_OK;
}

/* Repeats are squeezed out first. Half is left free, so that merging stays rare. */
static int make_room(struct ranges *ranges)
{
	int status = ranges_merge(ranges);
	size_t room = MAX(2 * ranges->count, FIRST_ROOM);
	struct range *items;

	if (status || room <= ranges->room)
		return status;

	items = reallocarray(ranges->items, room, sizeof(*items));
	if (!items)
		return cli_fail(CLI_SYSTEM, "out of memory for the erasures");
	ranges->items = items;
	ranges->room = room;
	return CLI_OK;
}

int ranges_add(struct ranges *ranges, uint64_t first, uint64_t last)
{
	int status = ranges->count == ranges->room ? make_room(ranges) : CLI_OK;

	if (!status)
		ranges->items[ranges->count++] = (struct range){ first, last };
	return status;
}

int ranges_append(struct ranges *ranges, uint64_t first, uint64_t last)
{
	if (!ranges->count || ranges->items[ranges->count - 1].last + 1 != first)
		return ranges_add(ranges, first, last);
	ranges->items[ranges->count - 1].last = last;
	return CLI_OK;
}

void ranges_free(struct ranges *ranges)
{
	free(ranges->items);
}
