// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Viterbi's recursion, run from both ends (Bahl, Cocke, Jelinek and Raviv, 1974,
 * with maxima for sums). The two metrics of a state add up to that of the best
 * path through it, which gives Viterbi's bits and the margin of each.
 *
 * The backward metrics are kept only at the edges of windows, and worked out
 * again within each. Nothing is ever rounded or shifted, so a pass is exact.
 */
#include <linux/kernel.h>
#include <linux/string.h>

#include "codecs/conv/map.h"

#define HALF		(KFEC_MAP_STATES / 2)
#define WINDOW		(8 * KFEC_MAP_WINDOW_BYTES)

/* Given to a state that a pinned bit rules out. Two of them still add up. */
#define EXCLUDED	(-(1 << 29))

static_assert(4 * 128 * KFEC_MAP_SLOTS * 8 * KFEC_MAP_BYTES_MAX < -EXCLUDED,
	      "no path may make up for a pin, or overflow");

void kfec_map_init(struct kfec_map *map, const struct kfec_conv_code *code, bool differential)
{
	unsigned int j;

	for (j = 0; j < HALF; j++)
		map->labels[j] = kfec_conv_label(code, 2 * j) ^ code->invert;
	map->differential = differential;
}

void kfec_map_start(struct kfec_map *map, int limit)
{
	map->limit = limit;
	map->turn = 0;
	memset(map->ahead, 0, sizeof(map->ahead));
	memset(map->edges[map->len / KFEC_MAP_WINDOW_BYTES - 1], 0, sizeof(*map->edges));
}

static void correlate(const struct kfec_map *map, size_t step, s32 *by_label)
{
	int first = clamp_t(int, map->soft[2 * step], -map->limit, map->limit);
	int second = clamp_t(int, map->soft[2 * step + 1], -map->limit, map->limit);

	by_label[0] = -first - second;
	by_label[1] = first - second;
	by_label[2] = second - first;
	by_label[3] = first + second;
}

/* The low two bits of the states in which the last bit of data was @bit; @which of two. */
static unsigned int ending(const struct kfec_map *map, unsigned int bit, unsigned int which)
{
	return which << 1 | (bit ^ (which & map->differential));
}

/* @metrics are those of the states after @step. */
static void pin(const struct kfec_map *map, size_t step, s32 *metrics)
{
	unsigned int wrong, one, other, state;

	if (map->weights[step / 8] != KFEC_MAP_PINNED)
		return;
	wrong = !(map->bytes[step / 8] & 0x80 >> step % 8);
	one = ending(map, wrong, 0);
	other = ending(map, wrong, 1);
	for (state = 0; state < KFEC_MAP_STATES; state += 4) {
		metrics[state + one] = EXCLUDED;
		metrics[state + other] = EXCLUDED;
	}
}

static void step_back(const struct kfec_map *map, size_t step, s32 *after, s32 *before)
{
	s32 by_label[4];
	size_t j;

	pin(map, step, after);
	correlate(map, step, by_label);
	for (j = 0; j < HALF; j++) {
		s32 gain = by_label[map->labels[j]], even = after[2 * j], odd = after[2 * j + 1];

		before[j] = max(even + gain, odd - gain);
		before[j + HALF] = max(even - gain, odd + gain);
	}
}

static void step_on(const struct kfec_map *map, size_t step, const s32 *before, s32 *after)
{
	s32 by_label[4];
	size_t j;

	correlate(map, step, by_label);
	for (j = 0; j < HALF; j++) {
		s32 gain = by_label[map->labels[j]], low = before[j], high = before[j + HALF];

		after[2 * j] = max(low + gain, high - gain);
		after[2 * j + 1] = max(low - gain, high + gain);
	}
	pin(map, step, after);
}

static void window_back(struct kfec_map *map, size_t window)
{
	size_t i;

	memcpy(map->behind[WINDOW - 1], map->edges[window], sizeof(*map->edges));
	for (i = WINDOW - 1; i; i--)
		step_back(map, window * WINDOW + i, map->behind[i], map->behind[i - 1]);
	if (window)
		step_back(map, window * WINDOW, map->behind[0], map->edges[window - 1]);
}

/* By how much the best path with a 1 in this step beats the best with a 0. */
static s32 lead_of_one(const struct kfec_map *map, const s32 *ahead, const s32 *behind)
{
	s32 best[4] = { EXCLUDED, EXCLUDED, EXCLUDED, EXCLUDED };
	size_t state;

	for (state = 0; state < KFEC_MAP_STATES; state += 4) {
		best[0] = max(best[0], ahead[state] + behind[state]);
		best[1] = max(best[1], ahead[state + 1] + behind[state + 1]);
		best[2] = max(best[2], ahead[state + 2] + behind[state + 2]);
		best[3] = max(best[3], ahead[state + 3] + behind[state + 3]);
	}
	return max(best[ending(map, 1, 0)], best[ending(map, 1, 1)]) -
	       max(best[ending(map, 0, 0)], best[ending(map, 0, 1)]);
}

static void decide_byte(struct kfec_map *map, size_t byte)
{
	s32 lead, weight = KFEC_MAP_PINNED - 1;
	bool pinned = map->weights[byte] == KFEC_MAP_PINNED;
	size_t step;

	for (step = 8 * byte; step < 8 * byte + 8; step++) {
		step_on(map, step, map->ahead[step % 2], map->ahead[1 - step % 2]);
		if (pinned)
			continue;
		lead = lead_of_one(map, map->ahead[1 - step % 2], map->behind[step % WINDOW]);
		map->bytes[byte] = map->bytes[byte] << 1 | (lead > 0);
		weight = min(weight, max(lead, -lead));
	}
	if (!pinned)
		map->weights[byte] = weight;
}

bool kfec_map_turn(struct kfec_map *map)
{
	size_t last = map->len / KFEC_MAP_WINDOW_BYTES - 1, turn = map->turn++, i;

	if (turn < last) {
		window_back(map, last - turn);
		return false;
	}
	window_back(map, turn - last);
	for (i = 0; i < KFEC_MAP_WINDOW_BYTES; i++)
		decide_byte(map, (turn - last) * KFEC_MAP_WINDOW_BYTES + i);
	return turn == 2 * last;
}
