// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Buffer arithmetic for AVX-512BW. */
#include "gf/buffer.h"

#ifndef __CHECKER__
#include "arch/x86/vec_512.h"
#include "gf/vector/nibble.h"

static __always_inline void pair_add(struct vec_pair *sum, const struct kfec_gf *gf, u8 factor,
				     struct vec_pair pair)
{
	const __m512i nibble = _mm512_set1_epi8(15);
	__m512i low = _mm512_and_si512(pair.v, nibble);
	__m512i high = _mm512_and_si512(_mm512_srli_epi16(pair.v, 4), nibble);
	__m512i product = _mm512_xor_si512(look_up_512(gf->scale[factor].low, low),
					   look_up_512(gf->scale[factor].high, high));

	sum->v = _mm512_xor_si512(sum->v, product);
}

#include "gf/vector/loops.h"

const struct kfec_gf_ops kfec_gf_avx512_ops = KFEC_GF_VECTOR_OPS;
#endif
