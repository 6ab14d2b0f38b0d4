/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What reg.h has, for AVX-512, except the multiplication. */
#ifndef KFEC_GF_VECTOR_REG_512_H
#define KFEC_GF_VECTOR_REG_512_H

#include "arch/x86/vec.h"
#include "gf/gf.h"

#define REG_SUMS	8

struct reg {
	__m512i v;
};

static __always_inline struct reg reg_load(const u8 *from)
{
	return (struct reg){ _mm512_loadu_si512(from) };
}

static __always_inline void reg_store(u8 *to, struct reg reg)
{
	_mm512_storeu_si512(to, reg.v);
}

/* Two vectors that overlap take no more arithmetic than a mask, and split fewer cache lines. */
static __always_inline struct reg reg_load_short(const u8 *from, size_t len)
{
	return (struct reg){ _mm512_inserti64x4(_mm512_castsi256_si512(vec_load(from).v),
						vec_load(from + len - KFEC_VEC_BYTES).v, 1) };
}

static __always_inline void reg_store_short(u8 *to, size_t len, struct reg reg)
{
	vec_store(to, (struct vec){ _mm512_castsi512_si256(reg.v) });
	vec_store(to + len - KFEC_VEC_BYTES, (struct vec){ _mm512_extracti64x4_epi64(reg.v, 1) });
}

static __always_inline struct reg reg_xor(struct reg a, struct reg b)
{
	/* With the intrinsic, gcc keeps a second copy of each sum. */
	return (struct reg){ a.v ^ b.v };
}

#endif /* KFEC_GF_VECTOR_REG_512_H */
