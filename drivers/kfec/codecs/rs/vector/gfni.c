// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Reed-Solomon for GFNI with 256-bit vectors. */
#include "codecs/rs/ops.h"

#ifndef __CHECKER__

#include "codecs/rs/vector/gfni.h"
#include "gf/vector/vec_pair.h"

#define GROUP	4

struct pair_operand {
	struct vec_pair bytes;
};

static __always_inline struct pair_operand pair_load(const u8 *first, const u8 *second)
{
	return (struct pair_operand){ { vec_load(first), vec_load(second) } };
}

static __always_inline void pair_add(struct vec_pair *sum, const struct kfec_gf *gf, u8 factor,
				     struct pair_operand operand)
{
	struct scaler scaler = scaler_load(gf, factor);

	sum->first = vec_xor(sum->first, scale(scaler, operand.bytes.first));
	sum->second = vec_xor(sum->second, scale(scaler, operand.bytes.second));
}

#include "codecs/rs/vector/loops.h"

const struct kfec_rs_ops kfec_rs_gfni_ops = KFEC_VECTOR_RS_OPS;

#endif /* __CHECKER__ */
