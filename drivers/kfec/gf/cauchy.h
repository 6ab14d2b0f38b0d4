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

#include "gf/fft.h"

/* A transform does a product this many bytes wide at a time. */
#define KFEC_GF_ROW_BYTES	64U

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

/**
 * struct kfec_gf_transform_tables - the constants of transforms of one size
 * @fft: the skews
 * @slopes: for each i, the product of the derivatives of W_j over the bits j of i
 * @inverse_slopes: 1 over each of those
 * @row_of: the place of each point in the transform
 * @points: the size: a power of two, from 4 to that of the field
 * @cantor: the rows count in a Cantor basis, so every slope is 1
 */
struct kfec_gf_transform_tables {
	struct kfec_gf_fft fft;
	u8 slopes[KFEC_GF_FFT_POINTS];
	u8 inverse_slopes[KFEC_GF_FFT_POINTS];
	u8 row_of[KFEC_GF_FFT_POINTS];
	unsigned int points;
	bool cantor;
};

/**
 * struct kfec_gf_transform - a Cauchy matrix, as the additive FFT multiplies by it
 * @tables: for as many points as the sources and targets together, or more
 * @sources: with @targets, all the points from 0 to some n, in any order
 * @targets: see @sources
 * @rows: scratch: KFEC_GF_ROW_BYTES for each point of @tables
 */
struct kfec_gf_transform {
	const struct kfec_gf_transform_tables *tables;
	const struct kfec_gf_points *sources;
	const struct kfec_gf_points *targets;
	u8 *rows;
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
void kfec_gf_transform_init(struct kfec_gf_transform_tables *tables, const struct kfec_gf *gf,
			    unsigned int points);
void kfec_gf_transform_init_cantor(struct kfec_gf_transform_tables *tables,
				   const struct kfec_gf *gf);

#endif /* KFEC_GF_CAUCHY_H */
