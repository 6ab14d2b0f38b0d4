/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The Reed-Solomon inner loops, written once for every instruction set.
 *
 * A file of leaf routines includes this last, after headers that give it:
 *
 *	struct vec	32 bytes, and the vec_*() operations on them
 *	struct scaler	a constant, ready for scale() to multiply a vec by it
 *	struct row	32 elements of a constant matrix; row_sum_add() adds a
 *			symbol times a row to a struct row_sum
 *	struct vec_pair	two vecs; pair_add() adds a constant times another
 *	GROUP		how many row sums or tiles the registers hold: 4 or 8
 *
 * It then defines its table as KFEC_VECTOR_RS_OPS.
 */
#ifndef KFEC_RS_VECTOR_LOOPS_H
#define KFEC_RS_VECTOR_LOOPS_H

#include "codecs/rs/ops.h"

#include "codecs/rs/vector/errors.h"
#include "codecs/rs/vector/lanes.h"
#include "codecs/rs/vector/list.h"
#include "codecs/rs/vector/locator.h"
#include "codecs/rs/vector/lockstep.h"
#include "codecs/rs/vector/remainder.h"

#define KFEC_VECTOR_RS_OPS {			\
	.encode = encode,			\
	.find_syndromes = find_syndromes,	\
	.find_locators = find_locators,		\
	.find_errors = find_errors,		\
	.multiply = multiply,			\
	.overwrite = overwrite,			\
	.mark_periodic = mark_periodic,		\
	.transpose = transpose,			\
	.find_lane_locators = find_lane_locators, \
	.find_lane_roots = find_lane_roots,	\
	.slice = slice,				\
	.add_scaled = add_scaled,		\
	.times_x = times_x,			\
	.evaluate = evaluate,			\
	.width_min = KFEC_VEC_BYTES,			\
}

#endif /* KFEC_RS_VECTOR_LOOPS_H */
