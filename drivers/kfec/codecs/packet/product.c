// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A GF matrix product of symbols of unequal length. A short symbol counts as if
 * zeros followed it. Rather than store those, the product is split wherever a
 * symbol ends, and from there on that input is one shared buffer of zeros.
 */
#include "codecs/packet/packet.h"

/* Byte multiplications in one step: some twenty microseconds with AVX2. */
#define STEP_PRODUCTS	(KFEC_PRODUCT_MAX * KFEC_PRODUCT_MAX * KFEC_ALIGN)

/* Points @product->slice at the next bytes, and returns for how many it is valid. */
static unsigned int next_slice(struct kfec_product *product, unsigned int most)
{
	unsigned int i, room;

	for (i = 0; i < product->n_in; i++) {
		room = kfec_symbol_room(product->in_len[i]);
		if (room <= product->done) {
			product->slice[i] = product->zeros;
			continue;
		}
		product->slice[i] = product->in[i] + product->done;
		most = min(most, room - product->done);
	}
	return most;
}

void kfec_product_step(struct kfec_product *product, const struct kfec_impl *impl)
{
	const struct kfec_gf_ops *ops = kfec_gf_loops(impl);
	const unsigned int factors = product->n_in * product->n_out;
	unsigned int left = round_down(STEP_PRODUCTS / factors, KFEC_ALIGN);
	struct kfec_gf_product part = {
		.in = product->slice,
		.out = product->out,
		.factors = product->factors,
		.n_in = product->n_in,
		.n_out = product->n_out,
	};

	while (left && kfec_product_due(product)) {
		part.out_offset = product->done;
		part.width = next_slice(product, min(left, KFEC_PRODUCT_SLICE));
		ops->multiply(&product->gf, &part);
		product->done += part.width;
		left -= part.width;
	}
}
