/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Vectors of 32 bytes in AVX2, which every later x86 instruction set includes.
 * A half is 16 bytes. A mask has all ones or all zeros in each lane.
 *
 * Only files of leaf functions may include this, since the compiler may use
 * vector registers anywhere in them. sparse cannot parse the intrinsics, so
 * those files hide their bodies from it.
 */
#ifndef KFEC_X86_VEC_H
#define KFEC_X86_VEC_H

#include <linux/types.h>

#ifdef __KERNEL__
/* These would pull in <stdlib.h>, under gcc and clang. */
#define _MM_MALLOC_H_INCLUDED
#define __MM_MALLOC_H
#endif

#include <immintrin.h>

struct vec {
	__m256i v;
};

/* A look-up table of 16 bytes, repeated in each half. */
struct table {
	__m256i v;
};

static __always_inline struct vec vec_load(const void *from)
{
	return (struct vec){ _mm256_loadu_si256(from) };
}

static __always_inline struct vec vec_load_halves(const void *low, const void *high)
{
	return (struct vec){ _mm256_loadu2_m128i(high, low) };
}

/* Each 16 lanes from their own line: lane i has a byte of @lines[i - i % 16], from @offset on. */
static __always_inline struct vec vec_load_lines(u8 *const *lines, size_t offset)
{
	return vec_load_halves(lines[0] + offset, lines[16] + offset);
}

static __always_inline void vec_store(void *to, struct vec vec)
{
	_mm256_storeu_si256(to, vec.v);
}

/* These two narrow and widen a polynomial's terms, which take 16 bits in memory. */
static __always_inline struct vec vec_load_terms(const u16 *from)
{
	__m256i packed = _mm256_packus_epi16(vec_load(from).v, vec_load(from + 16).v);

	return (struct vec){ _mm256_permute4x64_epi64(packed, 0xd8) };
}

static __always_inline void vec_store_terms(u16 *to, struct vec vec)
{
	_mm256_storeu_si256((void *)to, _mm256_cvtepu8_epi16(_mm256_castsi256_si128(vec.v)));
	_mm256_storeu_si256((void *)(to + 16),
			    _mm256_cvtepu8_epi16(_mm256_extracti128_si256(vec.v, 1)));
}

/* The same for terms of more than a byte: the byte at bit @shift of each, and both back. */
static __always_inline struct vec vec_load_bytes(const u16 *from, const int shift)
{
	const __m256i mask = _mm256_set1_epi16(0xff);
	__m256i first = _mm256_srli_epi16(vec_load(from).v, shift);
	__m256i second = _mm256_srli_epi16(vec_load(from + 16).v, shift);
	__m256i packed = _mm256_packus_epi16(_mm256_and_si256(first, mask),
					     _mm256_and_si256(second, mask));

	return (struct vec){ _mm256_permute4x64_epi64(packed, 0xd8) };
}

static __always_inline void vec_store_bytes(u16 *to, struct vec low, struct vec high)
{
	low.v = _mm256_permute4x64_epi64(low.v, 0xd8);
	high.v = _mm256_permute4x64_epi64(high.v, 0xd8);
	_mm256_storeu_si256((void *)to, _mm256_unpacklo_epi8(low.v, high.v));
	_mm256_storeu_si256((void *)(to + 16), _mm256_unpackhi_epi8(low.v, high.v));
}

static __always_inline struct vec vec_repeat(u8 byte)
{
	return (struct vec){ _mm256_set1_epi8(byte) };
}

/* Defines an operation on two vectors that is one instruction. */
#define DEFINE_VEC_OP(name, instruction)				\
static __always_inline struct vec name(struct vec a, struct vec b)	\
{									\
	return (struct vec){ _mm256_##instruction(a.v, b.v) };		\
}

DEFINE_VEC_OP(vec_xor, xor_si256)
DEFINE_VEC_OP(vec_or, or_si256)
DEFINE_VEC_OP(vec_and, and_si256)
DEFINE_VEC_OP(vec_subtract, sub_epi8)
DEFINE_VEC_OP(vec_min, min_epu8)
/* These give masks. vec_cmpgt() is signed here but not in NEON: keep to bytes below 128. */
DEFINE_VEC_OP(vec_cmpeq, cmpeq_epi8)
DEFINE_VEC_OP(vec_cmpgt, cmpgt_epi8)
/* Within each half, these interleave the first, or the last, eight bytes of both vectors. */
DEFINE_VEC_OP(vec_zip_low, unpacklo_epi8)
DEFINE_VEC_OP(vec_zip_high, unpackhi_epi8)

/* Of signed bytes; -128 gives 128. */
static __always_inline struct vec vec_abs(struct vec vec)
{
	return (struct vec){ _mm256_abs_epi8(vec.v) };
}

static __always_inline struct vec vec_select(struct vec mask, struct vec set,
					     struct vec clear)
{
	/* Not the byte blend, which gcc 12 gets wrong when char is unsigned. */
	return vec_xor(clear, (struct vec){ _mm256_and_si256(mask.v, vec_xor(set, clear).v) });
}

/* @vec where @other has that bit set, else zero. */
static __always_inline struct vec vec_where_bit(struct vec vec, struct vec other,
						unsigned int bit)
{
	__m256i picked = _mm256_and_si256(other.v, _mm256_set1_epi8(1 << bit));

	/* vpsignb zeroes a lane where @picked is 0, but would negate it for 0x80. */
	if (bit == 7)
		picked = _mm256_srli_epi16(picked, 1);
	return (struct vec){ _mm256_sign_epi8(vec.v, picked) };
}

static __always_inline struct vec vec_low_nibbles(struct vec vec)
{
	return (struct vec){ _mm256_and_si256(vec.v, _mm256_set1_epi8(15)) };
}

static __always_inline struct vec vec_high_nibbles(struct vec vec)
{
	return vec_low_nibbles((struct vec){ _mm256_srli_epi16(vec.v, 4) });
}

/* A bit for each byte, the first lowest. */
static __always_inline u32 mask_bits(struct vec mask)
{
	return _mm256_movemask_epi8(mask.v);
}

/* Bit i is set if the vectors agree in lane i. */
static __always_inline u32 vec_equal(struct vec a, struct vec b)
{
	return mask_bits(vec_cmpeq(a, b));
}

static __always_inline unsigned int vec_count_different(struct vec a, struct vec b)
{
	return __builtin_popcount(~vec_equal(a, b));
}

/* Moves each byte up a lane. The top one of *@below comes in, and @vec replaces it. */
static __always_inline struct vec vec_shift_up(struct vec vec, struct vec *below)
{
	__m256i straddle = _mm256_permute2x128_si256(below->v, vec.v, 0x21);

	*below = vec;
	return (struct vec){ _mm256_alignr_epi8(vec.v, straddle, 15) };
}

/* A bit for each soft value above zero; the first of every eight is the highest. */
static __always_inline u32 vec_positive(struct vec soft)
{
	const __m256i reverse = _mm256_set_epi64x(0x08090a0b0c0d0e0f, 0x0001020304050607,
						  0x08090a0b0c0d0e0f, 0x0001020304050607);
	__m256i positive = _mm256_cmpgt_epi8(soft.v, _mm256_setzero_si256());

	return _mm256_movemask_epi8(_mm256_shuffle_epi8(positive, reverse));
}

/* min(|value|, 63) / 4 for each soft value: an index into a table. */
static __always_inline struct vec vec_levels(struct vec soft)
{
	__m256i limited = _mm256_min_epu8(vec_abs(soft).v, _mm256_set1_epi8(63));

	return vec_low_nibbles((struct vec){ _mm256_srli_epi16(limited, 2) });
}

/* A running sum of bytes. */
struct total {
	__m256i v;
};

static __always_inline void total_add(struct total *total, struct vec vec)
{
	total->v = _mm256_add_epi64(total->v, _mm256_sad_epu8(vec.v, _mm256_setzero_si256()));
}

static __always_inline unsigned int total_end(struct total total)
{
	__m128i half = _mm_add_epi64(_mm256_castsi256_si128(total.v),
				     _mm256_extracti128_si256(total.v, 1));

	return _mm_cvtsi128_si32(_mm_add_epi64(half, _mm_unpackhi_epi64(half, half)));
}

static __always_inline struct table table_load(const u8 *entries)
{
	return (struct table){
		_mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)entries))
	};
}

static __always_inline struct table table_xor(struct table a, struct table b)
{
	return (struct table){ _mm256_xor_si256(a.v, b.v) };
}

static __always_inline struct vec table_look_up(struct table table, struct vec indices)
{
	return (struct vec){ _mm256_shuffle_epi8(table.v, indices.v) };
}

#endif /* KFEC_X86_VEC_H */
