/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Runs of steps for 64 states and more, two groups at a time. */
#ifndef KFEC_VECTOR_CONV_GROUPS_H
#define KFEC_VECTOR_CONV_GROUPS_H

#include "vector/conv_step.h"

/* Returns the decisions of both groups. */
static __always_inline struct group step_64(struct shape shape, const u8 *picks,
					    struct scores scores, struct group *low,
					    struct group *high)
{
	struct group taken, next;

	next = butterflies(shape, picks, scores, low->first, high->first, &taken.first);
	*high = butterflies(shape, picks + 32, scores, low->second, high->second, &taken.second);
	*low = next;
	return taken;
}

static __always_inline void row_store(u64 *row, struct group decisions)
{
	mask_store_bits(row, decisions.first, decisions.second);
}

/*
 * Moving metrics between the halves of a band is what a step waits longest
 * for, so it is done only every second step. That step finds its butterflies in
 * the crossed order, and leaves its groups and decisions crossed as well.
 */
static __always_inline void run_64(struct shape shape, const struct kfec_trellis *trellis,
				   s16 *metrics, const s16 *scores, u64 *rows, size_t steps)
{
	const u8 *picks = trellis->picks, *crossed_picks = trellis->crossed_picks;
	struct group low = group_load(metrics), high = group_load(metrics + 32);
	size_t i;

	for (i = 0; i < (steps & ~1UL); i += 2) {
		row_store(&rows[i],
			  step_64(shape, picks, step_scores(shape, scores, i), &low, &high));
		row_store(&rows[i + 1],
			  in_order(step_64(shape, crossed_picks, step_scores(shape, scores, i + 1),
					   &low, &high)));
		low = in_order(low);
		high = in_order(high);
		swap(low.second, high.first);
	}
	if (steps & 1) {
		row_store(&rows[i],
			  step_64(shape, picks, step_scores(shape, scores, i), &low, &high));
		low = in_order(low);
		high = in_order(high);
	}
	group_store(metrics, low);
	group_store(metrics + 32, high);
}

/* The metrics go to and fro between @old and @new. Returns where they end. */
static __always_inline s16 *run_many(struct shape shape, const u8 *picks, s16 *old, s16 *new,
				     const s16 *scores, u64 *rows, size_t steps)
{
	size_t half = shape.states / 2, i, j;

	for (i = 0; i < steps; i++) {
		struct scores score = step_scores(shape, scores, i);

		for (j = 0; j < half; j += 32) {
			struct group low = group_load(old + j), high = group_load(old + half + j);

			row_store(rows++, step_64(shape, picks + 2 * j, score, &low, &high));
			group_store(new + 2 * j, in_order(low));
			group_store(new + 2 * j + 32, in_order(high));
		}
		swap(old, new);
	}
	return old;
}

#endif /* KFEC_VECTOR_CONV_GROUPS_H */
