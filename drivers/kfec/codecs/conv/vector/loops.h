/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The Viterbi decoder's inner loops, written once for every instruction set.
 * The forward pass goes run by run; up to k = 7 a run keeps its metrics in registers.
 *
 * Include this last: after the primitives, and after groups.h or other
 * definitions of run_64(), run_64_twice() and run_many().
 */
#ifndef KFEC_CONV_VECTOR_LOOPS_H
#define KFEC_CONV_VECTOR_LOOPS_H

#include "codecs/conv/vector/step.h"

/* Steps in a run of a code with two generators. */
#define RUN_STEPS	(KFEC_CONV_RUN / 2)

/* With fewer steps, the overlap of two segments costs more than they gain. */
#define TWO_SEGMENTS_MIN	(8 * RUN_STEPS)

/* With 16 states there are 8 butterflies, so only the low half of each vector is used. */
static __always_inline void run_16(struct shape shape, const u8 *picks, struct segment *segment,
				   size_t steps)
{
	s16 *metrics = segment->metrics;
	struct group all = { vec_load(metrics), vec_load_halves(metrics + 8, metrics + 8) };
	struct vec taken;
	size_t i;

	for (i = 0; i < steps; i++) {
		all = butterflies(shape, picks, step_scores(shape, segment->scores, i), all.first,
				  all.second, &taken);
		segment->rows[i] = (u16)mask_bits(taken);
	}
	vec_store(metrics, in_order(rebased(all, all.first)).first);
	segment->grown += metrics_first(all.first);
}

static __always_inline void run_32(struct shape shape, const u8 *picks, struct segment *segment,
				   size_t steps)
{
	struct group all = group_load(segment->metrics);
	struct vec taken;
	size_t i;

	for (i = 0; i < steps; i++) {
		all = in_order(butterflies(shape, picks, step_scores(shape, segment->scores, i),
					   all.first, all.second, &taken));
		segment->rows[i] = mask_bits(taken);
	}
	group_store(segment->metrics, rebased(all, all.first));
	segment->grown += metrics_first(all.first);
}

static __always_inline void end_many(struct segment *segment, const s16 *reached, size_t states)
{
	struct vec base = vec_load(reached);
	size_t i;

	for (i = 0; i < states; i += 32)
		group_store(segment->metrics + i, rebased(group_load(reached + i), base));
	segment->grown += metrics_first(base);
}

static __always_inline void score_pairs(const struct segment *segment, const s8 *soft, size_t pairs)
{
	size_t i;

	for (i = 0; i < pairs; i += 4)
		vec_store(segment->scores + 4 * i, soft_scores(soft + 2 * i));
}

static __always_inline int forward_as(const struct kfec_trellis *trellis,
				      const struct kfec_conv_paths *paths, const s8 *soft,
				      u64 *rows, size_t steps, size_t pairs, bool symmetric)
{
	size_t slots_max = pairs == 3 ? KFEC_CONV_RUN_OF_SIX : KFEC_CONV_RUN;
	size_t states = trellis->states;
	struct segment segment = { paths->metrics, paths->work + states, rows };
	const u8 *picks = trellis->picks;

	while (steps) {
		size_t run = min_t(size_t, steps, slots_max / 2 / pairs);

		score_pairs(&segment, soft, run * pairs);
		if (states == 64)
			run_64((struct shape){ 64, pairs, symmetric }, trellis, &segment, run);
		else if (states == 32)
			run_32((struct shape){ 32, pairs, symmetric }, picks, &segment, run);
		else if (states == 16)
			run_16((struct shape){ 16, pairs, symmetric }, picks, &segment, run);
		else
			end_many(&segment,
				 run_many((struct shape){ states, pairs, symmetric }, picks,
					  &segment, paths->work, run), states);
		soft += 2 * pairs * run;
		segment.rows += trellis->row_words * run;
		steps -= run;
	}
	return segment.grown;
}

static int forward_singly(const struct kfec_trellis *trellis, const struct kfec_conv_paths *paths,
			  const s8 *soft, u64 *rows, unsigned int steps)
{
	if (trellis->slots == 2 && trellis->symmetric)
		return forward_as(trellis, paths, soft, rows, steps, 1, true);
	if (trellis->slots == 2)
		return forward_as(trellis, paths, soft, rows, steps, 1, false);
	if (trellis->slots == 4 && trellis->symmetric)
		return forward_as(trellis, paths, soft, rows, steps, 2, true);
	if (trellis->slots == 4)
		return forward_as(trellis, paths, soft, rows, steps, 2, false);
	if (trellis->symmetric)
		return forward_as(trellis, paths, soft, rows, steps, 3, true);
	return forward_as(trellis, paths, soft, rows, steps, 3, false);
}

static __always_inline void copy_64(s16 *to, const s16 *from)
{
	group_store(to, group_load(from));
	group_store(to + 32, group_load(from + 32));
}

static __always_inline bool same_64(const s16 *a, const s16 *b)
{
	u32 same = ~0U;
	size_t i;

	for (i = 0; i < 64; i += 16)
		same &= vec_equal(vec_load(a + i), vec_load(b + i));
	return same == ~0U;
}

/*
 * Each step depends on the one before, which leaves the CPU idle, so this decodes
 * two segments at once. The late one does not know its first metrics, and starts
 * from a guess, one run before the early one ends. Survivors merge, so by then the
 * two usually have the same metrics. The late segment is kept only if they do,
 * which makes the result exactly that of a single pass.
 *
 * Returns how many of the @steps are done, and sets *@grown for them.
 */
static size_t forward_twice(const struct kfec_trellis *trellis, const struct kfec_conv_paths *paths,
			    const s8 *soft, u64 *rows, size_t steps, int *grown)
{
	size_t each = (steps + RUN_STEPS) / 8 * 4, lag = each - RUN_STEPS, done, run;
	s16 *seam = paths->work + 64, *scores = seam + 64;
	struct segment early = { paths->metrics, scores, rows };
	struct segment late = { paths->work, scores + 4 * RUN_STEPS, rows + lag };

	copy_64(late.metrics, early.metrics);
	for (done = 0; done < each; done += run) {
		run = min_t(size_t, each - done, RUN_STEPS);
		score_pairs(&early, soft + 2 * done, run);
		score_pairs(&late, soft + 2 * (lag + done), run);
		run_64_twice((struct shape){ 64, 1, true }, trellis, &early, &late, run);
		early.rows += run;
		late.rows += run;
		if (!done) {
			copy_64(seam, late.metrics);
			late.grown = 0;
		}
	}
	*grown = early.grown;
	if (!same_64(early.metrics, seam))
		return each;
	copy_64(early.metrics, late.metrics);
	*grown += late.grown;
	return lag + each;
}

static int forward(const struct kfec_trellis *trellis, const struct kfec_conv_paths *paths,
		   const s8 *soft, u64 *rows, unsigned int steps)
{
	size_t done = 0;
	int grown = 0;

	/* A punctured code's survivors merge too slowly for this. */
	if (TWO_SEGMENTS && steps >= TWO_SEGMENTS_MIN && trellis->states == 64 &&
	    trellis->slots == 2 && trellis->symmetric && trellis->gapless)
		done = forward_twice(trellis, paths, soft, rows, steps, &grown);
	return grown + forward_singly(trellis, paths, soft + 2 * done, rows + done, steps - done);
}

static unsigned int best(const struct kfec_trellis *trellis, const s16 *metrics)
{
	struct vec top = vec_load(metrics);
	unsigned int state;

	for (state = 16; state < trellis->states; state += 16)
		top = metrics_max(top, vec_load(metrics + state));
	top = metrics_repeat(metrics_greatest(top));
	for (state = 0;; state += 16) {
		u32 found = ~mask_bits(metrics_cmpgt(top, vec_load(metrics + state)));

		if (found)
			return state + __builtin_ctz(found) / 2;
	}
}

static unsigned int magnitude(const s8 *soft, unsigned int count)
{
	struct total total = {};
	unsigned int rest = 0;

	for (; count >= 32; count -= 32, soft += 32)
		total_add(&total, vec_abs(vec_load(soft)));
	for (; count; count--, soft++)
		rest += *soft < 0 ? -*soft : *soft;
	return rest + total_end(total);
}

/* Each of 16 states takes the 32-bit word of its surviving predecessor. */
static __always_inline struct group follow_16(struct vec low, struct vec high, u16 decisions)
{
	struct vec even = words_choose(low, high, decisions, 0);
	struct vec odd = words_choose(low, high, decisions, 1);

	return in_order((struct group){ words_zip_low(even, odd), words_zip_high(even, odd) });
}

static void follow(const struct kfec_trellis *trellis, const u64 *rows, unsigned int steps,
		   u32 *words)
{
	size_t half = trellis->states / 2, row_words = trellis->row_words, j;
	u32 *old = words, *new = words + 2 * half;

	for (; steps; steps--, rows += row_words) {
		for (j = 0; j < half; j += 8)
			group_store(new + 2 * j,
				    follow_16(vec_load(old + j), vec_load(old + half + j),
					      ((const u16 *)rows)[j / 8]));
		swap(old, new);
	}
	for (j = 0; old != words && j < 2 * half; j += 8)
		vec_store(words + j, vec_load(old + j));
}

static size_t spread(const struct kfec_trellis *trellis, unsigned int *phase, const s8 *values,
		     s8 *soft, unsigned int count)
{
	const struct kfec_conv_spread *spreads = trellis->spreads, *at = spreads + *phase;
	size_t period = trellis->pattern_slots, used = 0;
	size_t ahead = KFEC_CONV_SPREAD % trellis->pattern_slots;
	const struct kfec_conv_spread *wrap = spreads + period - ahead;

	for (; count; count--, soft += KFEC_CONV_SPREAD) {
		table_store_picked(soft, values + used, at->source);
		used += at->values;
		at = at < wrap ? at + ahead : at - (period - ahead);
	}
	*phase = at - spreads;
	return used;
}

/* How many of the 32 values under @mask contradict their bit of @expected. */
static __always_inline unsigned int contradictions(const s8 *soft, u32 expected, u32 mask)
{
	struct vec values = vec_load(soft);
	u32 consistent = vec_equal(values, vec_repeat(0)) | (soft_signs(values) ^ expected);

	return __builtin_popcount(~consistent & mask);
}

static unsigned int mismatches(const struct kfec_trellis *trellis, const s8 *soft, const u8 *data,
			       unsigned int len)
{
	const u32 *both = trellis->expect_both;
	unsigned int count = 0;
	u64 expected;

	if (!trellis->narrow)
		return kfec_conv_scalar_ops.mismatches(trellis, soft, data, len);
	if (trellis->slots == 4) {
		for (; len; len--, data++, soft += 32)
			count += contradictions(soft, kfec_trellis_expect(trellis, data), ~0U);
		return count;
	}
	expected = trellis->expect_previous[data[-1]];
#pragma GCC unroll 4
	for (; len >= 2; len -= 2, data += 2, soft += 32, expected >>= 32) {
		expected ^= both[data[0]] ^ (u64)both[data[1]] << 16;
		count += contradictions(soft, expected, ~0U);
	}
	if (len)
		count += contradictions(soft, expected ^ both[data[0]], U16_MAX);
	return count;
}

#define KFEC_CONV_VECTOR_OPS(in_lanes) {\
	.k_min = 5,			\
	.lanes = in_lanes,		\
	.spread = spread,		\
	.forward = forward,		\
	.best = best,			\
	.magnitude = magnitude,		\
	.follow = follow,		\
	.mismatches = mismatches,	\
}

#endif /* KFEC_CONV_VECTOR_LOOPS_H */
