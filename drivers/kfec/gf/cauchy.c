// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Building a Cauchy matrix. */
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
