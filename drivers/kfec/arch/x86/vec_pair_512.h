/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A vector pair in one AVX-512 register. */
#ifndef KFEC_X86_VEC_PAIR_512_H
#define KFEC_X86_VEC_PAIR_512_H

#include "arch/x86/vec.h"

#define GROUP	8

struct vec_pair {
	__m512i v;
};

static __always_inline __m512i pair_bytes(const u8 *first, const u8 *second)
{
	return _mm512_inserti64x4(_mm512_castsi256_si512(vec_load(first).v),
				  vec_load(second).v, 1);
}

static __always_inline struct vec low_vec(__m512i bytes)
{
	return (struct vec){ _mm512_castsi512_si256(bytes) };
}

static __always_inline struct vec high_vec(__m512i bytes)
{
	return (struct vec){ _mm512_extracti64x4_epi64(bytes, 1) };
}

static __always_inline void pair_store(u8 *first, u8 *second, struct vec_pair pair)
{
	vec_store(first, low_vec(pair.v));
	vec_store(second, high_vec(pair.v));
}

#endif /* KFEC_X86_VEC_PAIR_512_H */
