/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Multiplying a vector by a constant: a lookup of sixteen entries for each half of a byte. */
#ifndef KFEC_GF_VECTOR_NIBBLE_SCALE_H
#define KFEC_GF_VECTOR_NIBBLE_SCALE_H

#include "gf/gf.h"

struct scaler {
	struct table low;
	struct table high;
};

struct nibbles {
	struct vec low;
	struct vec high;
};

static __always_inline struct nibbles split(struct vec bytes)
{
	return (struct nibbles){ vec_low_nibbles(bytes), vec_high_nibbles(bytes) };
}

static __always_inline struct scaler scaler_load(const struct kfec_gf *gf, u8 factor)
{
	const struct kfec_gf_scale *tables = &gf->scale[factor];

	return (struct scaler){ table_load(tables->low), table_load(tables->high) };
}

static __always_inline struct vec scale_nibbles(struct scaler scaler, struct nibbles nibbles)
{
	return vec_xor(table_look_up(scaler.low, nibbles.low),
		       table_look_up(scaler.high, nibbles.high));
}

static __always_inline struct vec scale(struct scaler scaler, struct vec bytes)
{
	return scale_nibbles(scaler, split(bytes));
}

/* The high halves of a matrix's elements still owe their factor of alpha^4. */
static __always_inline struct vec join(const struct kfec_gf *gf, struct vec low, struct vec high)
{
	return vec_xor(low, scale(scaler_load(gf, kfec_gf_exp(gf, 4)), high));
}

#endif /* KFEC_GF_VECTOR_NIBBLE_SCALE_H */
