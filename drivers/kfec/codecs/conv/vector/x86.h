/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The primitives of the Viterbi loops in AVX2. step.h explains each. */
#ifndef KFEC_CONV_VECTOR_X86_H
#define KFEC_CONV_VECTOR_X86_H

#include <linux/compiler.h>

#include "arch/x86/vec.h"

#define TWO_SEGMENTS	true

DEFINE_VEC_OP(metrics_add, add_epi16)
DEFINE_VEC_OP(metrics_subtract, sub_epi16)
DEFINE_VEC_OP(metrics_max, max_epi16)
DEFINE_VEC_OP(metrics_cmpgt, cmpgt_epi16)
DEFINE_VEC_OP(metrics_zip_low, unpacklo_epi16)
DEFINE_VEC_OP(metrics_zip_high, unpackhi_epi16)
DEFINE_VEC_OP(words_zip_low, unpacklo_epi32)
DEFINE_VEC_OP(words_zip_high, unpackhi_epi32)

static __always_inline struct vec vec_low_halves(struct vec a, struct vec b)
{
	return (struct vec){ _mm256_inserti128_si256(a.v, _mm256_castsi256_si128(b.v), 1) };
}

static __always_inline struct vec vec_high_halves(struct vec a, struct vec b)
{
	return (struct vec){ _mm256_permute2x128_si256(a.v, b.v, 0x31) };
}

static __always_inline void mask_store_bits(u64 *to, struct vec first, struct vec second)
{
	/* Two stores are cheaper than joining the halves, which the compiler would do. */
	WRITE_ONCE(((u32 *)to)[0], mask_bits(first));
	WRITE_ONCE(((u32 *)to)[1], mask_bits(second));
}

static __always_inline void mask_store_crossed(u64 *to, struct vec first, struct vec second)
{
	u32 a = mask_bits(first), b = mask_bits(second);

	/* Scalar stores put the quarters in order, which saves two vector permutes. */
	WRITE_ONCE(((u16 *)to)[0], a);
	WRITE_ONCE(((u16 *)to)[1], b);
	WRITE_ONCE(((u16 *)to)[2], a >> 16);
	WRITE_ONCE(((u16 *)to)[3], b >> 16);
}

static __always_inline s16 metrics_first(struct vec vec)
{
	return _mm_cvtsi128_si32(_mm256_castsi256_si128(vec.v));
}

static __always_inline struct vec metrics_repeat_first(struct vec vec)
{
	return (struct vec){ _mm256_broadcastw_epi16(_mm256_castsi256_si128(vec.v)) };
}

static __always_inline struct vec metrics_repeat(s16 metric)
{
	return (struct vec){ _mm256_set1_epi16(metric) };
}

static __always_inline s16 metrics_greatest(struct vec vec)
{
	const __m128i reverse = _mm_set1_epi16(0x7fff);
	__m128i half = _mm_max_epi16(_mm256_castsi256_si128(vec.v),
				     _mm256_extracti128_si256(vec.v, 1));

	return _mm_cvtsi128_si32(_mm_minpos_epu16(_mm_xor_si128(half, reverse))) ^ 0x7fff;
}

static __always_inline struct vec masks_alternate(struct vec even, struct vec odd)
{
#ifdef SIMDE_VERSION
	return vec_select(metrics_repeat(0x00ff), even, odd);
#else
	struct vec both;

	/* Not the intrinsic, which gcc 12 gets wrong when char is unsigned. */
	asm("vpblendvb %3, %2, %1, %0"
	    : "=x" (both.v) : "x" (odd.v), "x" (even.v), "x" (metrics_repeat(0x00ff).v));
	return both;
#endif
}

static __always_inline struct table table_load_half(const void *entries)
{
	return (struct table){ _mm256_broadcastq_epi64(_mm_loadl_epi64(entries)) };
}

static __always_inline void table_store_picked(s8 *to, const s8 *entries, const u8 *indices)
{
	_mm_storeu_si128((void *)to, _mm_shuffle_epi8(_mm_loadu_si128((const void *)entries),
						      _mm_loadu_si128((const void *)indices)));
}

static __always_inline u32 soft_signs(struct vec soft)
{
	return _mm256_movemask_epi8(soft.v);
}

static __always_inline struct vec soft_scores(const s8 *soft)
{
	const __m256i repeat = _mm256_setr_epi64x(0x0100010001000100, 0x0302030203020302,
						  0x0504050405040504, 0x0706070607060706);
	const __m256i ones = _mm256_set1_epi64x(0x0101010000010000);
	const __m256i zeros = _mm256_set1_epi64x(0x0000000101000101);
	__m256i values = _mm256_shuffle_epi8(table_load_half(soft).v, repeat);

	return (struct vec){ _mm256_sub_epi16(_mm256_maddubs_epi16(ones, values),
					      _mm256_maddubs_epi16(zeros, values)) };
}

static __always_inline struct vec words_choose(struct vec low, struct vec high, u16 decisions,
					       unsigned int odd)
{
	const __m256i to_top = _mm256_setr_epi32(31 - odd, 29 - odd, 27 - odd, 25 - odd,
						 23 - odd, 21 - odd, 19 - odd, 17 - odd);
	__m256i signs = _mm256_sllv_epi32(_mm256_set1_epi16(decisions), to_top);

	return (struct vec){ _mm256_castps_si256(_mm256_blendv_ps(_mm256_castsi256_ps(low.v),
								  _mm256_castsi256_ps(high.v),
								  _mm256_castsi256_ps(signs))) };
}

#endif /* KFEC_CONV_VECTOR_X86_H */
