/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The constants of Lin, Chung and Han's additive FFT, for m <= 8.
 *
 * Point x is the element whose bits are those of the number x, so the points below 2^j are a
 * subspace. W_j is the polynomial of degree 2^j that is zero on them and one at point 2^j. It
 * is additive. Basis polynomial i, of degree i, is the product of W_j over the bits j of i.
 *
 * The transform turns 2^r coefficients in that basis into the values at 2^r points in a row,
 * from a multiple of 2^r on. For each level j from r - 1 down to 0, it takes each group of
 * 2^(j + 1) points, and in it each pair a, b that lie 2^j apart:
 *
 *	a += skew * b;  b += a;
 *
 * The skew is W_j at the group's first point.
 */
#ifndef KFEC_GF_FFT_H
#define KFEC_GF_FFT_H

#include "gf/gf.h"

#define KFEC_GF_FFT_POINTS	256

/* Each group's skew, at the index of its middle point. Those outside the field are 0. */
struct kfec_gf_fft {
	u8 skews[KFEC_GF_FFT_POINTS];
};

void kfec_gf_fft_init(struct kfec_gf_fft *fft, const struct kfec_gf *gf);
void kfec_gf_fft_interpolate(const struct kfec_gf_fft *fft, const struct kfec_gf *gf, u8 *values,
			     unsigned int count);

/* For the group that starts at point @first, a multiple of 2^(@level + 1). */
static inline u8 kfec_gf_fft_skew(const struct kfec_gf_fft *fft, unsigned int level, size_t first)
{
	return fft->skews[first + (1U << level)];
}

#endif /* KFEC_GF_FFT_H */
