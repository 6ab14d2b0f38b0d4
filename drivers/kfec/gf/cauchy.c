// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Building a Cauchy matrix, and the tables that let an FFT do without it. */
#include <linux/bitops.h>
#include <linux/string.h>

#include "gf/cauchy.h"

/* Sets the @factors of a &struct kfec_gf_product that makes @targets from @sources. */
void kfec_gf_cauchy(const struct kfec_gf *gf, u8 *factors, const struct kfec_gf_points *sources,
		    const struct kfec_gf_points *targets)
{
	/* Copies, or the compiler would read them again after each byte stored. */
	const struct kfec_gf_points from = *sources, to = *targets;
	const struct kfec_gf field = *gf;
	unsigned int i, j, x, weight, divisor;

	for (i = 0; i < from.count; i++, factors += to.count) {
		x = from.x[i];
		weight = field.order + from.weights[i];
		for (j = 0; j < to.count; j++) {
			divisor = to.weights[j] + kfec_gf_log(&field, x ^ to.x[j]);
			factors[j] = kfec_gf_exp(&field, weight - kfec_gf_wrap(&field, divisor));
		}
	}
}

/* W_j is additive, so its derivative is a constant: its coefficient of x. @half is 2^j. */
static u8 slope(const struct kfec_gf *gf, unsigned int half)
{
	unsigned int x, log = 0;

	for (x = 0; x < half; x++)
		log += kfec_gf_log(gf, x) + gf->order - kfec_gf_log(gf, half + x);
	return kfec_gf_exp(gf, log % gf->order);
}

/* The rows are the first @points in order. */
void kfec_gf_transform_init(struct kfec_gf_transform_tables *tables, const struct kfec_gf *gf,
			    unsigned int points)
{
	const u8 one = kfec_gf_exp(gf, 0);
	unsigned int half, i;
	u8 factor;

	kfec_gf_fft_init(&tables->fft, gf);
	tables->points = points;
	tables->cantor = false;
	tables->slopes[0] = one;
	for (half = 1; half < points; half *= 2) {
		factor = slope(gf, half);
		for (i = 0; i < half; i++)
			tables->slopes[half + i] = kfec_gf_mul(gf, tables->slopes[i], factor);
	}
	for (i = 0; i < points; i++) {
		tables->inverse_slopes[i] = kfec_gf_div(gf, one, tables->slopes[i]);
		tables->row_of[i] = i;
	}
}

/*
 * For all of GF(256), with the bits of a row standing for a Cantor basis: 1, and then each
 * element v such that v^2 + v is the one before. W_j then takes the point of any row to that
 * of the row shifted right by j. Neighbouring points no longer lie together.
 */
void kfec_gf_transform_init_cantor(struct kfec_gf_transform_tables *tables,
				   const struct kfec_gf *gf)
{
	u8 point[KFEC_GF_FFT_POINTS] = { 0, kfec_gf_exp(gf, 0) }, v;
	unsigned int half, row;

	for (half = 2; half < KFEC_GF_FFT_POINTS; half *= 2) {
		for (v = 0; (kfec_gf_mul(gf, v, v) ^ v) != point[half / 2];)
			v++;
		for (row = 0; row < half; row++)
			point[half + row] = point[row] ^ v;
	}

	memset(tables, 0, sizeof(*tables));
	tables->points = KFEC_GF_FFT_POINTS;
	tables->cantor = true;
	memset(tables->slopes, point[1], sizeof(tables->slopes));
	for (row = 1; row < KFEC_GF_FFT_POINTS; row++) {
		tables->row_of[point[row]] = row;
		tables->fft.skews[row] = point[(row & (row - 1)) >> __ffs(row)];
	}
}
