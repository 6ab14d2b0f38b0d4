// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Buffer arithmetic for AVX-512BW. */
#include "gf/buffer.h"

#ifndef __CHECKER__
#include "gf/vector/reg_512.h"
#include "gf/vector/nibble.h"

/* As the operation of a ternary logic instruction, a ^ b ^ c. */
#define XOR_OF_THREE	0x96

struct reg_scaler {
	__m512i low;
	__m512i high;
};

static __always_inline struct reg_scaler reg_scaler_load(const struct kfec_gf *gf, u8 factor)
{
	const struct kfec_gf_scale *tables = &gf->scale[factor];

	return (struct reg_scaler){
		_mm512_broadcast_i32x4(_mm_loadu_si128((const void *)tables->low)),
		_mm512_broadcast_i32x4(_mm_loadu_si128((const void *)tables->high)),
	};
}

static __always_inline __m512i look_up_nibbles(__m512i table, __m512i bytes)
{
	return _mm512_shuffle_epi8(table, _mm512_and_si512(bytes, _mm512_set1_epi8(15)));
}

static __always_inline struct reg reg_scale(struct reg_scaler by, struct reg reg)
{
	const __m512i high = look_up_nibbles(by.high, _mm512_srli_epi16(reg.v, 4));

	return (struct reg){ _mm512_xor_si512(look_up_nibbles(by.low, reg.v), high) };
}

static __always_inline void reg_add_scaled(struct reg *sum, struct reg_scaler by, struct reg reg)
{
	sum->v = _mm512_ternarylogic_epi64(sum->v, look_up_nibbles(by.low, reg.v),
					   look_up_nibbles(by.high, _mm512_srli_epi16(reg.v, 4)),
					   XOR_OF_THREE);
}

#include "gf/vector/loops.h"

const struct kfec_gf_ops kfec_gf_avx512_ops = KFEC_GF_VECTOR_OPS;
#endif
