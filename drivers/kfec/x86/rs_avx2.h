/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What the AVX2 loops for words and for columns share. */
#ifndef KFEC_X86_RS_AVX2_H
#define KFEC_X86_RS_AVX2_H

#include "rs/ops.h"
#include "x86/intrinsics.h"

#define LANES		32
/* Words that share each load of a matrix row; more would spill registers. */
#define GROUP		4

static_assert(LANES == KFEC_RS_BAND, "a band is one vector");

static __always_inline __m256i load(const void *from)
{
	return _mm256_loadu_si256(from);
}

static __always_inline void store(void *to, __m256i vector)
{
	_mm256_storeu_si256(to, vector);
}

static __always_inline __m256i load_table(const u8 *table)
{
	return _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)table));
}

static __always_inline u32 equal_lanes(__m256i a, __m256i b)
{
	return _mm256_movemask_epi8(_mm256_cmpeq_epi8(a, b));
}

/* The low and high halves of each byte, or something for each of them. */
struct halves {
	__m256i low;
	__m256i high;
};

static __always_inline struct halves split(__m256i bytes)
{
	const __m256i half = _mm256_set1_epi8(15);

	return (struct halves){ bytes & half, _mm256_srli_epi16(bytes, 4) & half };
}

static __always_inline struct halves load_scale(const struct kfec_gf *gf, u8 factor)
{
	return (struct halves){
		load_table(gf->scale[factor].low), load_table(gf->scale[factor].high)
	};
}

static __always_inline __m256i scale(struct halves tables, struct halves bytes)
{
	return _mm256_shuffle_epi8(tables.low, bytes.low) ^
	       _mm256_shuffle_epi8(tables.high, bytes.high);
}

void kfec_rs_avx2_multiply(const struct kfec_gf *gf, const struct kfec_rs_product *product);
unsigned int kfec_rs_avx2_overwrite(u8 *to, const u8 *from, unsigned int len);
bool kfec_rs_avx2_transpose(u8 *to, size_t to_stride, const u8 *from, size_t from_stride,
			    unsigned int lines, unsigned int len);
unsigned int kfec_rs_avx2_slice(u8 *symbols, const s8 *soft, unsigned int bits,
				unsigned int count);
void kfec_rs_avx2_add_scaled(const struct kfec_gf *gf, u8 *to, const u8 *from, u8 factor,
			     unsigned int bands);
void kfec_rs_avx2_times_x(const struct kfec_gf *gf, u8 *to, const u8 *from,
			  const struct kfec_rs_points *points, unsigned int bands);
void kfec_rs_avx2_evaluate(const struct kfec_gf *gf, u8 *values, const u8 *terms,
			   unsigned int count, const struct kfec_rs_points *points,
			   unsigned int bands);

#endif /* KFEC_X86_RS_AVX2_H */
