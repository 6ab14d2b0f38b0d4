/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The loops of &struct kfec_rs_ops, written once for every instruction set.
 *
 * Include this last, after headers that give it:
 *
 *	struct vec	32 bytes, and the vec_*() operations on them
 *	struct scaler	a constant, ready for scale() to multiply a vector by it
 *	struct row	32 elements of a constant matrix, or a sum of such rows.
 *			row_sum_add() adds a symbol times a row to a sum, and
 *			row_sum_end() turns the sum into a vector.
 */
#ifndef KFEC_RS_VECTOR_LOOPS_H
#define KFEC_RS_VECTOR_LOOPS_H

#include "codecs/rs/internal.h"

/* Words whose sums a loop keeps in registers. */
#ifndef GROUP
#define GROUP	4
#endif

#include "codecs/rs/vector/elements.h"
#include "codecs/rs/vector/errors.h"
#include "codecs/rs/vector/list.h"
#include "codecs/rs/vector/locator.h"
#include "codecs/rs/vector/remainder.h"

static __always_inline u32 equal_lanes(u8 *const *buffers, unsigned int position,
				       unsigned int period, size_t at)
{
	return vec_equal(vec_load(buffers[position] + at),
			 vec_load(buffers[position - period] + at));
}

/* Tests the last symbol first, since parity looks random even where the data is sparse. */
static unsigned int mark_periodic(u8 *causes, u8 *const *buffers, unsigned int n,
				  unsigned int period, size_t first, unsigned int width)
{
	unsigned int done, lane, position, marked = 0;
	u32 lanes;

	for (done = 0; done < width; done += KFEC_VEC_BYTES) {
		lane = min(done, width - KFEC_VEC_BYTES);
		/* By chance, some lane passes one test in 1 vector of 8, and both in 1 of 2048. */
		lanes = equal_lanes(buffers, n - 1, period, first + lane) &
			equal_lanes(buffers, period, period, first + lane);
		if (likely(!lanes))
			continue;

		lanes &= vec_equal(vec_load(causes + lane), vec_repeat(0));
		for (position = n - 2; lanes && position > period; position--)
			lanes &= equal_lanes(buffers, position, period, first + lane);
		for (; lanes; lanes &= lanes - 1, marked++)
			causes[lane + __builtin_ctz(lanes)] = KFEC_CAUSE_STUCK;
	}
	return marked;
}

#define KFEC_RS_VECTOR_OPS(isa) {			\
	.gf = &kfec_gf_##isa##_ops,			\
	.lanes = &kfec_rs_##isa##_lane_ops,		\
	.encode = encode,				\
	.find_syndromes = find_syndromes,		\
	.find_locators = find_locators,			\
	.find_errors = find_errors,			\
	.divide = kfec_rs_divide,			\
	.sum_syndromes = kfec_rs_sum_syndromes,		\
	.chien = kfec_rs_chien,				\
	.mark_periodic = mark_periodic,			\
	.slice = slice,					\
	.times_x = times_x,				\
	.evaluate = evaluate,				\
	.width_min = KFEC_VEC_BYTES,			\
}

#endif /* KFEC_RS_VECTOR_LOOPS_H */
