/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Cauchy matrices over GF(2^m), m <= 8, by which every Reed-Solomon code fills in erasures.
 *
 * Each symbol of such a code has a point in the field. Lagrange's formula gives the symbol
 * at a target t from those at k sources s, with no matrix to invert:
 *
 *	c(t) = the sum over s of c(s) w(s) / (w(t) (s + t)).
 *
 * The weight w(z) is the product of z + u over the points u that are not sources, z left
 * out, times a multiplier that depends only on the code and z.
 */
#ifndef KFEC_GF_CAUCHY_H
#define KFEC_GF_CAUCHY_H

#include "gf/gf.h"

/**
 * struct kfec_gf_points - the sources or the targets of a Cauchy matrix
 * @x: distinct field elements
 * @weights: log w of each, below the field's order
 * @count: entries in each of those
 */
struct kfec_gf_points {
	const u8 *x;
	const u8 *weights;
	unsigned int count;
};

/* The log of the product of @x + u over @roots, not reduced. A factor of zero is left out. */
static inline unsigned int kfec_gf_log_product(const struct kfec_gf *gf, u8 x, const u8 *roots,
					       unsigned int n_roots)
{
	unsigned int i, log = 0;

#pragma GCC unroll 4
	for (i = 0; i < n_roots; i++)
		log += kfec_gf_log(gf, x ^ roots[i]);
	return log;
}

void kfec_gf_cauchy(const struct kfec_gf *gf, u8 *factors, const struct kfec_gf_points *sources,
		    const struct kfec_gf_points *targets);

#endif /* KFEC_GF_CAUCHY_H */
