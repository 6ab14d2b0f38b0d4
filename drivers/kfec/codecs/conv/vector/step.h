/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The add-compare-select step of the Viterbi algorithm, in vectors.
 *
 * A butterfly takes the path metrics of states s (low) and s + states / 2 (high)
 * to those of 2s (even) and 2s + 1 (odd). A vector holds 16 metrics, so two
 * vectors feed 16 butterflies. For each pair of soft values, the four possible
 * branch metrics, or scores, are computed first. A step then hands them to its
 * butterflies with byte shuffles, which serves any generators.
 *
 * A run is as many steps as 16-bit metrics can take before they are renormalised.
 *
 * x86.h and neon.c give:
 *
 *	TWO_SEGMENTS		whether it pays to decode two spans of steps at once
 *	vec_*_halves()		that half of one vector, then that of another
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

/* What each inlined copy of the loops is specialised for. @pairs is soft values / 2. */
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

/* The path metrics of 32 states: what 16 butterflies give. */
struct group {
	struct vec first;
	struct vec second;
};

/**
 * struct segment - a span of consecutive steps that is being decoded
 * @metrics: the path metrics, between runs
 * @scores: the branch metrics of the run under way
 * @rows: where that run's decisions go
 * @grown: the sum of what renormalising has taken off each metric
 */
struct segment {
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

/* The new metrics come out as states 0-7, 16-23, 8-15, 24-31; in_order() sorts them. */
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
	*decisions = masks_alternate(metrics_cmpgt(high_even, low_even),
				     metrics_cmpgt(high_odd, low_odd));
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

/* Renormalises: takes the metric of state 0, the first in @base, off each metric. */
static __always_inline struct group rebased(struct group group, struct vec base)
{
	return (struct group){ metrics_subtract(group.first, metrics_repeat_first(base)),
			       metrics_subtract(group.second, metrics_repeat_first(base)) };
}

#endif /* KFEC_CONV_VECTOR_STEP_H */
