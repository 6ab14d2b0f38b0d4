// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Buffer arithmetic for GFNI with AVX-512. */
#include "gf/buffer.h"

#ifndef __CHECKER__
#include "arch/x86/vec_512.h"
#include "gf/vector/gfni.h"

static __always_inline void pair_add(struct vec_pair *sum, const struct kfec_gf *gf, u8 factor,
				     struct vec_pair pair)
{
	__m512i matrix = _mm512_set1_epi64(gf->matrices[factor]);

	sum->v = _mm512_xor_si512(sum->v, _mm512_gf2p8affine_epi64_epi8(pair.v, matrix, 0));
}

#include "gf/vector/loops.h"

const struct kfec_gf_ops kfec_gf_gfni512_ops = KFEC_GF_VECTOR_OPS;
#endif
