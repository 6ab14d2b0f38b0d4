/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * A vector times a constant, by byte shuffles. The product is linear, so it is
 * the sum of two look-ups in tables of 16 entries: one for each nibble.
 */
#ifndef KFEC_GF_VECTOR_NIBBLE_H
#define KFEC_GF_VECTOR_NIBBLE_H

#include "gf/gf.h"

struct scaler {
	struct table low;
	struct table high;
};

static __always_inline struct scaler scaler_load(const struct kfec_gf *gf, u8 factor)
{
	const struct kfec_gf_scale *tables = &gf->scale[factor];

	return (struct scaler){ table_load(tables->low), table_load(tables->high) };
}

static __always_inline struct vec scale(struct scaler scaler, struct vec bytes)
{
	return vec_xor(table_look_up(scaler.low, vec_low_nibbles(bytes)),
		       table_look_up(scaler.high, vec_high_nibbles(bytes)));
}

#endif /* KFEC_GF_VECTOR_NIBBLE_H */
