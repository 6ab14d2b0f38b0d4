// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Reed-Solomon for GFNI with 256-bit vectors. */
#include "codecs/rs/ops.h"

#ifndef __CHECKER__

#include "codecs/rs/vector/gfni.h"
#include "gf/vector/tile_pair.h"

#define GROUP	4

struct tile_operand {
	struct tile bytes;
};

static __always_inline struct tile_operand tile_load(const u8 *first, const u8 *second)
{
	return (struct tile_operand){ { band_load(first), band_load(second) } };
}

static __always_inline void tile_add(struct tile *sum, const struct kfec_gf *gf, u8 factor,
				     struct tile_operand operand)
{
	struct scaler scaler = scaler_load(gf, factor);

	sum->first = band_xor(sum->first, scale(scaler, operand.bytes.first));
	sum->second = band_xor(sum->second, scale(scaler, operand.bytes.second));
}

#include "codecs/rs/vector/loops.h"

const struct kfec_rs_ops kfec_rs_gfni_ops = KFEC_VECTOR_RS_OPS;

#endif /* __CHECKER__ */
