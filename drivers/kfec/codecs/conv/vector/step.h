/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * A step of the Viterbi decoder, over vectors.
 *
 * A vector holds the metrics of 16 consecutive states, so two vectors make a group
 * of 16 butterflies. For each run of steps, the four possible branch metrics of
 * every pair of soft values are worked out first; a step then deals them to its
 * butterflies with byte shuffles, which serves any generators.
 *
 * An instruction set's x86.h or arm64.h gives:
 *
 *	LOCK_STEP		whether it pays to run two pieces at once
 *	vec_*_halves()		that half of one vec, then that of another
 *	metrics_*()		on 16 signed 16-bit lanes; zips stay within each half
 *	masks_alternate()	the bytes of two masks of metrics, in turn
 *	mask_store_bits()	stores the mask_bits() of two masks
 *	mask_store_crossed()	the same, with both low halves first
 *	table_load_half()	a table of only eight entries
 *	table_store_picked()	16 look-ups; an index with the top bit set gives 0
 *	soft_signs()		a bit for each negative value
 *	soft_scores()		for four pairs a, b: -a - b, a - b, b - a and a + b
 *	words_*()		on eight 32-bit lanes; words_choose() takes lane i
 *				from @high if bit 2i + @odd of @decisions is set
 */
#ifndef KFEC_CONV_VECTOR_STEP_H
#define KFEC_CONV_VECTOR_STEP_H

#include "codecs/conv/ops.h"

/* Constant in each copy of the loops. */
struct shape {
	size_t states;
	size_t pairs;
	bool symmetric;
};

/* The branch metrics of a step's pairs of soft values. */
struct scores {
	struct table first_two;
	struct table third;
};

/* The new metrics of a group's 32 states. */
struct group {
	struct vec first;
	struct vec second;
};

/* Where a run finds its metrics and scores, and puts its decisions. */
struct piece {
	s16 *metrics;
	s16 *scores;
	u64 *rows;
	int grown;
};

static __always_inline struct scores step_scores(struct shape shape, const s16 *scores, size_t step)
{
	scores += 4 * shape.pairs * step;
	return (struct scores){
		shape.pairs == 1 ? table_load_half(scores) : table_load((const u8 *)scores),
		shape.pairs == 3 ? table_load_half(scores + 8) : (struct table){},
	};
}

static __always_inline struct vec branch(struct shape shape, const u8 *picks,
					 struct scores scores, enum kfec_conv_branch which)
{
	const u8 *pick = picks + which * shape.pairs * shape.states;
	struct vec sum = table_look_up(scores.first_two, vec_load(pick));

	pick += shape.states;
	if (shape.pairs > 1)
		sum = metrics_add(sum, table_look_up(scores.first_two, vec_load(pick)));
	if (shape.pairs > 2)
		sum = metrics_add(sum, table_look_up(scores.third, vec_load(pick + shape.states)));
	return sum;
}

/* Adds, compares and selects; the result is interleaved within each half only. */
static __always_inline struct group butterflies(struct shape shape, const u8 *picks,
						struct scores scores, struct vec low,
						struct vec high, struct vec *decisions)
{
	struct vec score = branch(shape, picks, scores, KFEC_CONV_LOW_TO_EVEN);
	struct vec low_even = metrics_add(low, score);
	struct vec low_odd, high_even, high_odd, even, odd;

	if (shape.symmetric) {
		high_even = metrics_subtract(high, score);
		low_odd = metrics_subtract(low, score);
		high_odd = metrics_add(high, score);
	} else {
		high_even = metrics_add(high, branch(shape, picks, scores, KFEC_CONV_HIGH_TO_EVEN));
		low_odd = metrics_add(low, branch(shape, picks, scores, KFEC_CONV_LOW_TO_ODD));
		high_odd = metrics_add(high, branch(shape, picks, scores, KFEC_CONV_HIGH_TO_ODD));
	}
	even = metrics_max(low_even, high_even);
	odd = metrics_max(low_odd, high_odd);
	*decisions = masks_alternate(metrics_greater(high_even, low_even),
				     metrics_greater(high_odd, low_odd));
	return (struct group){ metrics_zip_low(even, odd), metrics_zip_high(even, odd) };
}

static __always_inline struct group in_order(struct group mixed)
{
	return (struct group){ vec_low_halves(mixed.first, mixed.second),
			       vec_high_halves(mixed.first, mixed.second) };
}

static __always_inline struct group group_load(const s16 *metrics)
{
	return (struct group){ vec_load(metrics), vec_load(metrics + 16) };
}

static __always_inline void group_store(void *to, struct group group)
{
	vec_store(to, group.first);
	vec_store(to + sizeof(group.first), group.second);
}

/* A run ends by taking the metric of state 0, the first in @base, off them all. */
static __always_inline struct group rebased(struct group group, struct vec base)
{
	return (struct group){ metrics_subtract(group.first, metrics_repeat_first(base)),
			       metrics_subtract(group.second, metrics_repeat_first(base)) };
}

#endif /* KFEC_CONV_VECTOR_STEP_H */
