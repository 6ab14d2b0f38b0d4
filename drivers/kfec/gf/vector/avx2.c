// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Buffer arithmetic for AVX2. */
#include "gf/buffer.h"

#ifndef __CHECKER__
#include "arch/x86/vec.h"
#include "gf/vector/nibble.h"
#include "gf/vector/reg.h"

/* Half a vector needs one shuffle, with its low nibbles in one half and its high in the other. */
#define REG_NARROW	16

static __always_inline struct reg narrow_load(const u8 *from)
{
	const __m256i shifts = _mm256_setr_epi32(0, 0, 0, 0, 4, 4, 4, 4);
	const struct vec halves = { _mm256_srlv_epi32(table_load(from).v, shifts) };

	return (struct reg){ vec_low_nibbles(halves) };
}

static __always_inline void narrow_add(struct reg *sum, struct reg_scaler by, struct reg narrow)
{
	const struct table both = { _mm256_blend_epi32(by.scaler.low.v, by.scaler.high.v, 0xf0) };

	reg_add(sum, table_look_up(both, narrow.v));
}

static __always_inline void narrow_store(u8 *to, struct reg sum)
{
	_mm_storeu_si128((void *)to, _mm_xor_si128(_mm256_castsi256_si128(sum.v.v),
						   _mm256_extracti128_si256(sum.v.v, 1)));
}

#include "gf/vector/loops.h"

const struct kfec_gf_ops kfec_gf_avx2_ops = KFEC_GF_VECTOR_OPS;
#endif
