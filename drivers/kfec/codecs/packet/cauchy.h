/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_PACKET_CAUCHY_H
#define KFEC_PACKET_CAUCHY_H

#include "codecs/packet/mix.h"

/* Each packet of a block has a point of the field: data packet i has i. */
static inline u8 kfec_cauchy_repair_point(unsigned int index)
{
	return KFEC_LINK_DATA_MAX + index;
}

/**
 * struct kfec_cauchy_gaps - a block that lacks data packets
 * @sources: the point of each input of the mix: data, then @n_missing repair packets
 * @missing: the points of the other data packets; first those that the mix is to make
 * @n_missing: how many
 */
struct kfec_cauchy_gaps {
	u8 sources[KFEC_MIX_MAX];
	u8 missing[KFEC_MIX_MAX];
	unsigned int n_missing;
};

void kfec_cauchy_encode(const struct kfec_gf *gf, struct kfec_mix *mix);
void kfec_cauchy_solve(const struct kfec_gf *gf, const struct kfec_cauchy_gaps *gaps,
		       struct kfec_mix *mix);

#endif /* KFEC_PACKET_CAUCHY_H */
