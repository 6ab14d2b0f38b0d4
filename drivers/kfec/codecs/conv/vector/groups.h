/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Runs of steps for 64 states and more, 32 butterflies at a time. */
#ifndef KFEC_CONV_VECTOR_GROUPS_H
#define KFEC_CONV_VECTOR_GROUPS_H

#include "codecs/conv/vector/step.h"

/* The metrics of 64 states. */
struct groups {
	struct group low;
	struct group high;
};

static __always_inline struct groups step_64(struct shape shape, const u8 *picks,
					     struct scores scores, struct groups old,
					     struct group *taken)
{
	return (struct groups){
		butterflies(shape, picks, scores, old.low.first, old.high.first, &taken->first),
		butterflies(shape, picks + 32, scores, old.low.second, old.high.second,
			    &taken->second),
	};
}

/*
 * Moving metrics between the halves of a vector has the longest latency in a
 * step, so it is done only every second step. That step finds butterflies 8-15
 * and 16-23 exchanged, or crossed, and sorts its metrics and decisions afterwards.
 */
static __always_inline struct groups first_step(struct shape shape, const u8 *picks,
						const struct segment *segment, size_t i,
						struct groups all)
{
	struct group taken;

	all = step_64(shape, picks, step_scores(shape, segment->scores, i), all, &taken);
	mask_store_bits(&segment->rows[i], taken.first, taken.second);
	return all;
}

static __always_inline struct groups second_step(struct shape shape, const u8 *crossed_picks,
						 const struct segment *segment, size_t i,
						 struct groups all)
{
	struct group taken;

	all = step_64(shape, crossed_picks, step_scores(shape, segment->scores, i), all, &taken);
	mask_store_crossed(&segment->rows[i], taken.first, taken.second);
	all = (struct groups){ in_order(all.low), in_order(all.high) };
	swap(all.low.second, all.high.first);
	return all;
}

static __always_inline struct groups start_64(const struct segment *segment)
{
	return (struct groups){ group_load(segment->metrics), group_load(segment->metrics + 32) };
}

static __always_inline void end_64(struct segment *segment, struct groups all)
{
	group_store(segment->metrics, rebased(all.low, all.low.first));
	group_store(segment->metrics + 32, rebased(all.high, all.low.first));
	segment->grown += metrics_first(all.low.first);
}

static __always_inline void run_64(struct shape shape, const struct kfec_trellis *trellis,
				   struct segment *segment, size_t steps)
{
	const u8 *picks = trellis->picks, *crossed_picks = trellis->crossed_picks;
	struct groups all = start_64(segment);
	size_t i;

	for (i = 0; i < (steps & ~1UL); i += 2) {
		all = first_step(shape, picks, segment, i, all);
		all = second_step(shape, crossed_picks, segment, i + 1, all);
	}
	if (steps & 1) {
		all = first_step(shape, picks, segment, i, all);
		all = (struct groups){ in_order(all.low), in_order(all.high) };
	}
	end_64(segment, all);
}

/* @steps is even. */
static __always_inline void run_64_twice(struct shape shape, const struct kfec_trellis *trellis,
					 struct segment *early, struct segment *late, size_t steps)
{
	const u8 *picks = trellis->picks, *crossed_picks = trellis->crossed_picks;
	struct groups a = start_64(early), b = start_64(late);
	size_t i;

	for (i = 0; i < steps; i += 2) {
		a = first_step(shape, picks, early, i, a);
		b = first_step(shape, picks, late, i, b);
		a = second_step(shape, crossed_picks, early, i + 1, a);
		b = second_step(shape, crossed_picks, late, i + 1, b);
	}
	end_64(early, a);
	end_64(late, b);
}

/* The metrics alternate between those of @segment and @new. Returns where they end. */
static __always_inline s16 *run_many(struct shape shape, const u8 *picks,
				     const struct segment *segment, s16 *new, size_t steps)
{
	size_t half = shape.states / 2, i, j;
	s16 *old = segment->metrics;
	u64 *rows = segment->rows;

	for (i = 0; i < steps; i++) {
		struct scores scores = step_scores(shape, segment->scores, i);

		for (j = 0; j < half; j += 32) {
			struct groups all = { group_load(old + j), group_load(old + half + j) };
			struct group taken;

			all = step_64(shape, picks + 2 * j, scores, all, &taken);
			mask_store_bits(rows++, taken.first, taken.second);
			group_store(new + 2 * j, in_order(all.low));
			group_store(new + 2 * j + 32, in_order(all.high));
		}
		swap(old, new);
	}
	return old;
}

#endif /* KFEC_CONV_VECTOR_GROUPS_H */
