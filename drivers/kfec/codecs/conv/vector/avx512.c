// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The Viterbi decoder's inner loops for AVX-512BW.
 *
 * From 64 states up, two registers make 32 butterflies, whose decisions fill a
 * word of a row. Shorter codes would not fill them, and use 256-bit vectors.
 */
#include "codecs/conv/lanes.h"

#ifndef __CHECKER__
#include "codecs/conv/vector/x86.h"

#include "codecs/conv/vector/step.h"

struct wide_scores {
	__m512i first_two;
	__m512i third;
};

/* The metrics of 64 states. */
struct wide_group {
	__m512i low;
	__m512i high;
};

static __always_inline __m512i repeat_64(const void *from)
{
	return _mm512_broadcastq_epi64(_mm_loadl_epi64(from));
}

static __always_inline __m512i repeat_128(const void *from)
{
	return _mm512_broadcast_i32x4(_mm_loadu_si128(from));
}

static __always_inline struct wide_scores wide_scores(struct shape shape, const s16 *scores,
						      size_t step)
{
	scores += 4 * shape.pairs * step;
	return (struct wide_scores){
		shape.pairs == 1 ? repeat_64(scores) : repeat_128(scores),
		shape.pairs == 3 ? repeat_64(scores + 8) : _mm512_setzero_si512(),
	};
}

static __always_inline __m512i picked(__m512i scores, const u8 *pick)
{
	return _mm512_shuffle_epi8(scores, _mm512_loadu_si512(pick));
}

static __always_inline __m512i wide_branch(struct shape shape, const u8 *picks,
					   struct wide_scores scores, enum kfec_conv_branch which)
{
	const u8 *pick = picks + which * shape.pairs * shape.states;
	__m512i sum = picked(scores.first_two, pick);

	if (shape.pairs > 1)
		sum = _mm512_add_epi16(sum, picked(scores.first_two, pick + shape.states));
	if (shape.pairs > 2)
		sum = _mm512_add_epi16(sum, picked(scores.third, pick + 2 * shape.states));
	return sum;
}

/* Lanes 0, 32, 1, 33 and so on of two registers, from @first. */
static __always_inline __m512i zip(__m512i even, __m512i odd, unsigned int first)
{
	const __m512i count = _mm512_set_epi32(0xf000f, 0xe000e, 0xd000d, 0xc000c, 0xb000b, 0xa000a,
					       0x90009, 0x80008, 0x70007, 0x60006, 0x50005, 0x40004,
					       0x30003, 0x20002, 0x10001, 0);
	__m512i start = _mm512_set1_epi32((32 + first) << 16 | first);

	return _mm512_permutex2var_epi16(even, _mm512_add_epi16(count, start), odd);
}

/* @row gets 32 bits for the even states, then the odd: 1 if the low predecessor survives. */
static __always_inline struct wide_group wide_butterflies(struct shape shape, const u8 *picks,
							  struct wide_scores scores,
							  struct wide_group old, u64 *row)
{
	__m512i score = wide_branch(shape, picks, scores, KFEC_CONV_LOW_TO_EVEN);
	__m512i low_even = _mm512_add_epi16(old.low, score);
	__m512i low_odd, high_even, high_odd, even, odd;

	if (shape.symmetric) {
		high_even = _mm512_sub_epi16(old.high, score);
		low_odd = _mm512_sub_epi16(old.low, score);
		high_odd = _mm512_add_epi16(old.high, score);
	} else {
		score = wide_branch(shape, picks, scores, KFEC_CONV_HIGH_TO_EVEN);
		high_even = _mm512_add_epi16(old.high, score);
		score = wide_branch(shape, picks, scores, KFEC_CONV_LOW_TO_ODD);
		low_odd = _mm512_add_epi16(old.low, score);
		score = wide_branch(shape, picks, scores, KFEC_CONV_HIGH_TO_ODD);
		high_odd = _mm512_add_epi16(old.high, score);
	}
	even = _mm512_max_epi16(low_even, high_even);
	odd = _mm512_max_epi16(low_odd, high_odd);
	WRITE_ONCE(((u32 *)row)[0], _mm512_cmpge_epi16_mask(low_even, high_even));
	WRITE_ONCE(((u32 *)row)[1], _mm512_cmpge_epi16_mask(low_odd, high_odd));
	return (struct wide_group){ zip(even, odd, 0), zip(even, odd, 16) };
}

/* In each 16-bit lane, the complements of both low nibbles, their bits in turn. */
static __always_inline __m512i weave_nibbles(__m512i bytes)
{
	static const u8 spaced[16] = { 0x55, 0x54, 0x51, 0x50, 0x45, 0x44, 0x41, 0x40,
				       0x15, 0x14, 0x11, 0x10, 0x05, 0x04, 0x01, 0x00 };
	__m512i nibbles = _mm512_and_si512(bytes, _mm512_set1_epi8(15));

	return _mm512_maddubs_epi16(_mm512_shuffle_epi8(repeat_128(spaced), nibbles),
				    _mm512_set1_epi16(0x0201));
}

static __always_inline __m512i weave(__m512i masks)
{
	static const u8 in_turn[16] = { 0, 4, 1, 5, 2, 6, 3, 7, 8, 12, 9, 13, 10, 14, 11, 15 };
	__m512i bytes = _mm512_shuffle_epi8(masks, repeat_128(in_turn));

	return _mm512_or_si512(weave_nibbles(bytes),
			       _mm512_slli_epi16(weave_nibbles(_mm512_srli_epi16(bytes, 4)), 8));
}

/* Inverts and interleaves those bits to make rows. Eight rows cost no more than one. */
static __always_inline void finish_rows(u64 *words, size_t count)
{
	for (; count >= 8; count -= 8, words += 8)
		_mm512_storeu_si512(words, weave(_mm512_loadu_si512(words)));
	for (; count; count--, words++)
		_mm_storel_epi64((void *)words, _mm512_castsi512_si128(weave(repeat_64(words))));
}

static __always_inline struct wide_group wide_load(const s16 *low, const s16 *high)
{
	return (struct wide_group){ _mm512_loadu_si512(low), _mm512_loadu_si512(high) };
}

static __always_inline void wide_store(s16 *metrics, struct wide_group group)
{
	_mm512_storeu_si512(metrics, group.low);
	_mm512_storeu_si512(metrics + 32, group.high);
}

static __always_inline struct wide_group step_64(struct shape shape, const u8 *picks,
						 const struct segment *segment, size_t i,
						 struct wide_group all)
{
	return wide_butterflies(shape, picks, wide_scores(shape, segment->scores, i), all,
				&segment->rows[i]);
}

static __always_inline void end_64(struct segment *segment, struct wide_group all, size_t steps)
{
	__m128i base = _mm512_castsi512_si128(all.low);
	__m512i shift = _mm512_broadcastw_epi16(base);

	all.low = _mm512_sub_epi16(all.low, shift);
	all.high = _mm512_sub_epi16(all.high, shift);
	wide_store(segment->metrics, all);
	segment->grown += (s16)_mm_cvtsi128_si32(base);
	finish_rows(segment->rows, steps);
}

static __always_inline void run_64(struct shape shape, const struct kfec_trellis *trellis,
				   struct segment *segment, size_t steps)
{
	struct wide_group all = wide_load(segment->metrics, segment->metrics + 32);
	const u8 *picks = trellis->picks;
	size_t i;

	for (i = 0; i < steps; i++)
		all = step_64(shape, picks, segment, i, all);
	end_64(segment, all, steps);
}

static __always_inline void run_64_twice(struct shape shape, const struct kfec_trellis *trellis,
					 struct segment *early, struct segment *late, size_t steps)
{
	struct wide_group a = wide_load(early->metrics, early->metrics + 32);
	struct wide_group b = wide_load(late->metrics, late->metrics + 32);
	const u8 *picks = trellis->picks;
	size_t i;

	for (i = 0; i < steps; i++) {
		a = step_64(shape, picks, early, i, a);
		b = step_64(shape, picks, late, i, b);
	}
	end_64(early, a, steps);
	end_64(late, b, steps);
}

/* The metrics alternate between those of @segment and @new. Returns where they end. */
static __always_inline s16 *run_many(struct shape shape, const u8 *picks,
				     const struct segment *segment, s16 *new, size_t steps)
{
	size_t half = shape.states / 2, words = 0, i, j;
	s16 *old = segment->metrics;

	for (i = 0; i < steps; i++) {
		struct wide_scores scores = wide_scores(shape, segment->scores, i);

		for (j = 0; j < half; j += 32)
			wide_store(new + 2 * j,
				   wide_butterflies(shape, picks + 2 * j, scores,
						    wide_load(old + j, old + half + j),
						    &segment->rows[words++]));
		swap(old, new);
	}
	finish_rows(segment->rows, words);
	return old;
}

#include "codecs/conv/vector/loops.h"

#define LANES	32

typedef s16 lanes_t __attribute__((vector_size(2 * LANES)));

struct lanes {
	lanes_t v;
};

static __always_inline struct lanes lanes_min(struct lanes a, struct lanes b)
{
	return (struct lanes){ (lanes_t)_mm512_min_epi16((__m512i)a.v, (__m512i)b.v) };
}

static __always_inline struct lanes lanes_zip_low(struct lanes a, struct lanes b)
{
	return (struct lanes){ (lanes_t)_mm512_unpacklo_epi16((__m512i)a.v, (__m512i)b.v) };
}

static __always_inline struct lanes lanes_zip_high(struct lanes a, struct lanes b)
{
	return (struct lanes){ (lanes_t)_mm512_unpackhi_epi16((__m512i)a.v, (__m512i)b.v) };
}

static __always_inline struct lanes lanes_gather(const s8 *const *from, size_t at)
{
	__m512i low = _mm512_castsi256_si512(vec_load_halves(from[0] + at, from[8] + at).v);
	__m256i high = vec_load_halves(from[16] + at, from[24] + at).v;

	return (struct lanes){ (lanes_t)_mm512_inserti64x4(low, high, 1) };
}

static __always_inline struct lanes lanes_shift_byte(struct lanes a)
{
	return (struct lanes){ (lanes_t)_mm512_slli_epi16((__m512i)a.v, 8) };
}

static __always_inline struct lanes lanes_low_bytes(struct lanes a, struct lanes b)
{
	return (struct lanes){ (a.v & 0xff) | lanes_shift_byte(b).v };
}

#include "codecs/conv/vector/lanes.h"

static const struct kfec_lanes_ops lanes_ops = KFEC_LANES_VECTOR_OPS(&kfec_lanes_avx2_ops);
const struct kfec_conv_ops kfec_conv_avx512_ops = KFEC_CONV_VECTOR_OPS(&lanes_ops);
#endif /* __CHECKER__ */
