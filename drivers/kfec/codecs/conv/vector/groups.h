/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Runs of steps for 64 states and more, two groups at a time. */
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
 * Moving metrics between the halves of a vector is what a step waits longest
 * for, so it is done only every second step. That step finds its butterflies in
 * the crossed order, and leaves its groups and decisions crossed as well.
 */
static __always_inline struct groups first_step(struct shape shape, const u8 *picks,
						const struct piece *piece, size_t i,
						struct groups all)
{
	struct group taken;

	all = step_64(shape, picks, step_scores(shape, piece->scores, i), all, &taken);
	mask_store_bits(&piece->rows[i], taken.first, taken.second);
	return all;
}

static __always_inline struct groups second_step(struct shape shape, const u8 *crossed_picks,
						 const struct piece *piece, size_t i,
						 struct groups all)
{
	struct group taken;

	all = step_64(shape, crossed_picks, step_scores(shape, piece->scores, i), all, &taken);
	mask_store_crossed(&piece->rows[i], taken.first, taken.second);
	all = (struct groups){ in_order(all.low), in_order(all.high) };
	swap(all.low.second, all.high.first);
	return all;
}

static __always_inline struct groups start_64(const struct piece *piece)
{
	return (struct groups){ group_load(piece->metrics), group_load(piece->metrics + 32) };
}

static __always_inline void end_64(struct piece *piece, struct groups all)
{
	group_store(piece->metrics, rebased(all.low, all.low.first));
	group_store(piece->metrics + 32, rebased(all.high, all.low.first));
	piece->grown += metrics_first(all.low.first);
}

static __always_inline void run_64(struct shape shape, const struct kfec_trellis *trellis,
				   struct piece *piece, size_t steps)
{
	const u8 *picks = trellis->picks, *crossed_picks = trellis->crossed_picks;
	struct groups all = start_64(piece);
	size_t i;

	for (i = 0; i < (steps & ~1UL); i += 2) {
		all = first_step(shape, picks, piece, i, all);
		all = second_step(shape, crossed_picks, piece, i + 1, all);
	}
	if (steps & 1) {
		all = first_step(shape, picks, piece, i, all);
		all = (struct groups){ in_order(all.low), in_order(all.high) };
	}
	end_64(piece, all);
}

/* @steps is even. */
static __always_inline void run_64_twice(struct shape shape, const struct kfec_trellis *trellis,
					 struct piece *early, struct piece *late, size_t steps)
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

/* The metrics go to and fro between those of @piece and @new. Returns where they end. */
static __always_inline s16 *run_many(struct shape shape, const u8 *picks,
				     const struct piece *piece, s16 *new, size_t steps)
{
	size_t half = shape.states / 2, i, j;
	s16 *old = piece->metrics;
	u64 *rows = piece->rows;

	for (i = 0; i < steps; i++) {
		struct scores scores = step_scores(shape, piece->scores, i);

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
