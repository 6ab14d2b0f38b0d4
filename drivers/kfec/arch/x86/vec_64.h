/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Operations of arch/x86/vec.h on vectors of 64 bytes, in AVX-512. Loops that work at any width
 * include this in its place.
 */
#ifndef KFEC_X86_VEC_64_H
#define KFEC_X86_VEC_64_H

#include <linux/types.h>

#ifdef __KERNEL__
/* These would pull in <stdlib.h>, under gcc and clang. */
#define _MM_MALLOC_H_INCLUDED
#define __MM_MALLOC_H
#endif

#include <immintrin.h>

struct vec {
	__m512i v;
};

struct table {
	__m512i v;
};

static __always_inline struct vec vec_load(const void *from)
{
	return (struct vec){ _mm512_loadu_si512(from) };
}

static __always_inline struct vec vec_load_lines(u8 *const *lines, size_t offset)
{
	__m512i v = _mm512_castsi128_si512(_mm_loadu_si128((const void *)(lines[0] + offset)));

	v = _mm512_inserti32x4(v, _mm_loadu_si128((const void *)(lines[16] + offset)), 1);
	v = _mm512_inserti32x4(v, _mm_loadu_si128((const void *)(lines[32] + offset)), 2);
	v = _mm512_inserti32x4(v, _mm_loadu_si128((const void *)(lines[48] + offset)), 3);
	return (struct vec){ v };
}

static __always_inline void vec_store(void *to, struct vec vec)
{
	_mm512_storeu_si512(to, vec.v);
}

static __always_inline struct vec vec_repeat(u8 byte)
{
	return (struct vec){ _mm512_set1_epi8(byte) };
}

#define DEFINE_VEC_OP(name, instruction)				\
static __always_inline struct vec name(struct vec a, struct vec b)	\
{									\
	return (struct vec){ _mm512_##instruction(a.v, b.v) };		\
}

DEFINE_VEC_OP(vec_xor, xor_si512)
DEFINE_VEC_OP(vec_or, or_si512)
DEFINE_VEC_OP(vec_and, and_si512)
DEFINE_VEC_OP(vec_subtract, sub_epi8)
DEFINE_VEC_OP(vec_min, min_epu8)
DEFINE_VEC_OP(vec_zip_low, unpacklo_epi8)
DEFINE_VEC_OP(vec_zip_high, unpackhi_epi8)

static __always_inline u64 vec_equal(struct vec a, struct vec b)
{
	return _mm512_cmpeq_epi8_mask(a.v, b.v);
}

static __always_inline struct vec vec_cmpeq(struct vec a, struct vec b)
{
	return (struct vec){ _mm512_movm_epi8(vec_equal(a, b)) };
}

static __always_inline struct vec vec_cmpgt(struct vec a, struct vec b)
{
	return (struct vec){ _mm512_movm_epi8(_mm512_cmpgt_epi8_mask(a.v, b.v)) };
}

static __always_inline struct vec vec_select(struct vec mask, struct vec set, struct vec clear)
{
	return vec_xor(clear, vec_and(mask, vec_xor(set, clear)));
}

static __always_inline struct vec vec_where_bit(struct vec vec, struct vec other,
						unsigned int bit)
{
	const u64 picked = _mm512_test_epi8_mask(other.v, _mm512_set1_epi8(1 << bit));

	return (struct vec){ _mm512_maskz_mov_epi8(picked, vec.v) };
}

static __always_inline struct vec vec_low_nibbles(struct vec vec)
{
	return vec_and(vec, vec_repeat(15));
}

static __always_inline struct vec vec_high_nibbles(struct vec vec)
{
	return vec_low_nibbles((struct vec){ _mm512_srli_epi16(vec.v, 4) });
}

static __always_inline u64 mask_bits(struct vec mask)
{
	return _mm512_movepi8_mask(mask.v);
}

static __always_inline struct table table_load(const u8 *entries)
{
	return (struct table){ _mm512_broadcast_i32x4(_mm_loadu_si128((const void *)entries)) };
}

static __always_inline struct vec table_look_up(struct table table, struct vec indices)
{
	return (struct vec){ _mm512_shuffle_epi8(table.v, indices.v) };
}

#endif /* KFEC_X86_VEC_64_H */
