// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The list decoder's inner loops in AVX2. */
#ifndef __CHECKER__

#include "x86/rs_avx2.h"

/* Four symbols of eight bits fill a vector. Other sizes are left to portable code. */
unsigned int kfec_rs_avx2_slice(u8 *symbols, const s8 *soft, unsigned int bits,
				unsigned int count)
{
	const __m256i reverse = _mm256_set_epi64x(0x08090a0b0c0d0e0f, 0x0001020304050607,
						  0x08090a0b0c0d0e0f, 0x0001020304050607);
	const __m256i doubts = load_table(kfec_rs_doubts), zero = _mm256_setzero_si256();
	__m256i values, index, sums = zero;

	for (; bits == BITS_PER_BYTE && count >= sizeof(u32); count -= sizeof(u32)) {
		values = _mm256_shuffle_epi8(load(soft), reverse);
		put_unaligned_le32(_mm256_movemask_epi8(_mm256_cmpgt_epi8(values, zero)), symbols);
		index = _mm256_min_epu8(_mm256_abs_epi8(values), _mm256_set1_epi8(63));
		index = _mm256_srli_epi16(index, 2) & _mm256_set1_epi8(15);
		sums += _mm256_sad_epu8(_mm256_shuffle_epi8(doubts, index), zero);
		soft += LANES;
		symbols += sizeof(u32);
	}
	return sums[0] + sums[1] + sums[2] + sums[3] + kfec_rs_slice(symbols, soft, bits, count);
}

void kfec_rs_avx2_add_scaled(const struct kfec_gf *gf, u8 *to, const u8 *from, u8 factor,
			     unsigned int bands)
{
	const struct halves tables = load_scale(gf, factor);
	size_t at = (size_t)bands * LANES;

	while (at) {
		at -= LANES;
		store(to + at, load(to + at) ^ scale(tables, split(load(from + at))));
	}
}

/* Each bit of a factor, moved up to the sign, selects one multiple of the point. */
static __always_inline __m256i times_points(__m256i factors, const struct kfec_rs_points *points)
{
	const __m256i zero = _mm256_setzero_si256();
	__m256i sum = zero;
	int bit;

#pragma GCC unroll 8
	for (bit = BITS_PER_BYTE - 1; bit >= 0; bit--) {
		sum ^= _mm256_cmpgt_epi8(zero, factors) & load(points->multiples[bit]);
		factors = _mm256_add_epi8(factors, factors);
	}
	return sum;
}

void kfec_rs_avx2_times_x(const struct kfec_gf *gf, u8 *to, const u8 *from,
			  const struct kfec_rs_points *points, unsigned int bands)
{
	for (; bands--; to += LANES, from += LANES, points++)
		store(to, times_points(load(from), points) ^
			  (load(from - 1) & load(points->follows)));
}

/* The bands take turns, so that one's latency hides behind the others. */
void kfec_rs_avx2_evaluate(const struct kfec_gf *gf, u8 *values, const u8 *terms,
			   unsigned int count, const struct kfec_rs_points *points,
			   unsigned int bands)
{
	__m256i term = _mm256_set1_epi8((char)terms[--count]);
	size_t i;

	for (i = 0; i < bands; i++)
		store(values + i * LANES, term);
	while (count--) {
		term = _mm256_set1_epi8((char)terms[count]);
		for (i = 0; i < bands; i++)
			store(values + i * LANES,
			      times_points(load(values + i * LANES), &points[i]) ^ term);
	}
}

#endif /* __CHECKER__ */
