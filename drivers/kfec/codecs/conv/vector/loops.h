/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The Viterbi decoder's inner loops, written once for every instruction set.
 *
 * Include this last: after x86.h or arm64.h, and after groups.h or other
 * definitions of run_64(), run_64_twice() and run_many().
 */
#ifndef KFEC_CONV_VECTOR_LOOPS_H
#define KFEC_CONV_VECTOR_LOOPS_H

#include "codecs/conv/vector/forward.h"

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
	const struct kfec_conv_spread *spreads = trellis->spreads;
	unsigned int at = *phase;
	size_t used = 0;

	for (; count; count--, soft += KFEC_CONV_SPREAD) {
		table_store_picked(soft, values + used, spreads[at].source);
		used += spreads[at].values;
		at = spreads[at].next;
	}
	*phase = at;
	return used;
}

/* Bit i is set if value i of 32 contradicts bit i of @expected. */
static __always_inline u32 contradictions(const s8 *soft, u32 expected)
{
	struct vec values = vec_load(soft);

	return ~(vec_equal(values, vec_repeat(0)) | (soft_signs(values) ^ expected));
}

static unsigned int mismatches(const struct kfec_trellis *trellis, const s8 *soft, const u8 *data,
			       unsigned int len)
{
	unsigned int bytes = 4 / trellis->slots, count = 0;

	if (!trellis->narrow)
		return kfec_conv_scalar_ops.mismatches(trellis, soft, data, len);
	for (; len >= bytes; len -= bytes, data += bytes, soft += 32) {
		u32 expected = kfec_trellis_expect(trellis, data);

		if (bytes == 2)
			expected |= kfec_trellis_expect(trellis, data + 1) << 16;
		count += __builtin_popcount(contradictions(soft, expected));
	}
	if (!len)
		return count;
	return count + __builtin_popcount((u16)contradictions(soft,
							      kfec_trellis_expect(trellis, data)));
}

#define KFEC_CONV_VECTOR_OPS {		\
	.k_min = 5,			\
	.spread = spread,		\
	.forward = forward,		\
	.best = best,			\
	.magnitude = magnitude,		\
	.follow = follow,		\
	.mismatches = mismatches,	\
}

#endif /* KFEC_CONV_VECTOR_LOOPS_H */
