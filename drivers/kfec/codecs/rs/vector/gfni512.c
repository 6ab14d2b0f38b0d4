// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Reed-Solomon for GFNI with AVX-512. A row fills only 256 bits, but has 32 registers. */
#include "codecs/rs/ops.h"

#ifndef __CHECKER__

#include "codecs/rs/vector/gfni.h"
#include "arch/x86/vec_pair_512.h"

struct pair_operand {
	__m512i v;
};

static __always_inline struct pair_operand pair_load(const u8 *first, const u8 *second)
{
	return (struct pair_operand){ pair_bytes(first, second) };
}

static __always_inline void pair_add(struct vec_pair *sum, const struct kfec_gf *gf, u8 factor,
				     struct pair_operand operand)
{
	__m512i matrix = _mm512_set1_epi64(gf->matrices[factor]);

	sum->v = _mm512_xor_si512(sum->v, _mm512_gf2p8affine_epi64_epi8(operand.v, matrix, 0));
}

#include "codecs/rs/vector/loops.h"

const struct kfec_rs_ops kfec_rs_gfni512_ops = KFEC_VECTOR_RS_OPS;

#endif /* __CHECKER__ */
