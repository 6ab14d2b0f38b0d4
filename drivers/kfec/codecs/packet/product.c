// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A short symbol counts as if zeros followed it. Rather than store those, the
 * product is cut wherever a symbol ends, and from there on reads a shared blank.
 */
#include "codecs/packet/packet.h"

/* Products of two bytes in one step: some twenty microseconds with AVX2. */
#define STEP_PRODUCTS	(KFEC_MIX_MAX * KFEC_MIX_MAX * KFEC_ALIGN)

/* Points @mix->slice at the next bytes, and returns how many they have in common. */
static unsigned int next_slice(struct kfec_mix *mix, unsigned int most)
{
	unsigned int i, room;

	for (i = 0; i < mix->n_in; i++) {
		room = kfec_mix_room(mix->in_len[i]);
		if (room <= mix->done) {
			mix->slice[i] = mix->zeros;
			continue;
		}
		mix->slice[i] = mix->in[i] + mix->done;
		most = min(most, room - mix->done);
	}
	return most;
}

void kfec_mix_step(struct kfec_mix *mix, const struct kfec_gf *gf, const struct kfec_gf_ops *ops)
{
	unsigned int left = round_down(STEP_PRODUCTS / (mix->n_in * mix->n_out), KFEC_ALIGN);
	struct kfec_gf_product product = {
		.in = mix->slice,
		.out = mix->out,
		.factors = mix->factors,
		.n_in = mix->n_in,
		.n_out = mix->n_out,
	};

	while (left && kfec_mix_due(mix)) {
		product.out_offset = mix->done;
		product.width = next_slice(mix, min(left, KFEC_MIX_SLICE));
		ops->multiply(gf, &product);
		mix->done += product.width;
		left -= product.width;
	}
}
