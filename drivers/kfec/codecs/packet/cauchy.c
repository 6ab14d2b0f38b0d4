// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The erasure code: Reed-Solomon in its systematic Cauchy form.
 *
 * With data d at the points y, the repair symbol at the point x is the sum of
 * d / (x + y). So a repair packet does not depend on how many others there are,
 * and the sender may change that at will. The sum is a polynomial of degree below
 * k over the product of all x + y. Any k symbols fix that polynomial, and
 * Lagrange's formula gives a missing one with no matrix to invert:
 *
 *	d(u) = the sum over sources s of c(s) w(s) / (w(u) (s + u)),
 *
 * where c(s) is the symbol received for s, and w(z) is the product of z + u over the
 * missing points, divided by that of z + x over the repair points used. A factor of
 * zero is left out.
 */
#include "codecs/packet/packet.h"

static_assert(KFEC_LINK_DATA_MAX + KFEC_LINK_REPAIR_MAX <= U8_MAX + 1, "too few points");
static_assert(KFEC_LINK_DATA_MAX <= KFEC_PRODUCT_MAX && KFEC_LINK_REPAIR_MAX <= KFEC_PRODUCT_MAX,
	      "a block must fit a product");

/* Sets the factors that make a block's first repair packets from its data. */
void kfec_cauchy_encode(struct kfec_product *product)
{
	u8 *factor = product->factors;
	unsigned int i, j;

	for (i = 0; i < product->n_in; i++)
		for (j = 0; j < product->n_out; j++)
			*factor++ = kfec_gf_div(&product->gf, 1, i ^ kfec_cauchy_repair_point(j));
}

/* Returns log w. The table gives the logarithm of 0 as 0, which leaves it out. */
static unsigned int weigh(const struct kfec_gf *gf, const struct kfec_cauchy_gaps *gaps,
			  const u8 *repair, u8 point)
{
	unsigned int i, log = 0;

	for (i = 0; i < gaps->n_missing; i++)
		log += kfec_gf_log(gf, point ^ gaps->missing[i]) + gf->order -
		       kfec_gf_log(gf, point ^ repair[i]);
	return log % gf->order;
}

/* Sets the factors that make the first of the missing packets from the sources. */
void kfec_cauchy_solve(const struct kfec_cauchy_gaps *gaps, struct kfec_product *product)
{
	const u8 *repair = gaps->sources + product->n_in - gaps->n_missing;
	const struct kfec_gf *gf = &product->gf;
	u8 weights[KFEC_PRODUCT_MAX], *factor = product->factors;
	unsigned int i, j, weight, divisor;

	for (j = 0; j < product->n_out; j++)
		weights[j] = weigh(gf, gaps, repair, gaps->missing[j]);

	for (i = 0; i < product->n_in; i++) {
		weight = gf->order + weigh(gf, gaps, repair, gaps->sources[i]);
		for (j = 0; j < product->n_out; j++) {
			divisor = weights[j] + kfec_gf_log(gf, gaps->sources[i] ^ gaps->missing[j]);
			*factor++ = kfec_gf_exp(gf, weight - kfec_gf_wrap(gf, divisor));
		}
	}
}
