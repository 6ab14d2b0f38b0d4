// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Reed-Solomon inner loops for AVX2, for words that each sit in one lane. A byte
 * shuffle's table belongs to the constant factor, and its indices are the data.
 */
#include "rs/ops.h"

#ifndef __CHECKER__

#include "x86/rs_avx2.h"

/* Bytes in half a vector, which unpacking never leaves. */
#define HALF	(LANES / 2)

/* Two vectors, at @first and @second, of @count outputs from @out on. */
static __always_inline void multiply_tile(const struct kfec_gf *gf,
					  const struct kfec_rs_product *product, unsigned int out,
					  size_t first, size_t second, const unsigned int count)
{
	const u8 *factors = product->factors + out;
	__m256i sums[GROUP][2] = {};
	unsigned int i, j;

	for (i = 0; i < product->n_in; i++, factors += product->n_out) {
		const u8 *in = product->in[i] + product->in_offset;
		struct halves left = split(load(in + first)), right = split(load(in + second));

#pragma GCC unroll 4
		for (j = 0; j < count; j++) {
			struct halves tables = load_scale(gf, factors[j]);

			sums[j][0] ^= scale(tables, left);
			sums[j][1] ^= scale(tables, right);
		}
	}

#pragma GCC unroll 4
	for (j = 0; j < count; j++) {
		store(product->out[out + j] + product->out_offset + first, sums[j][0]);
		store(product->out[out + j] + product->out_offset + second, sums[j][1]);
	}
}

/* The last vector overlaps the one before it, so there is no scalar tail. */
void kfec_rs_avx2_multiply(const struct kfec_gf *gf, const struct kfec_rs_product *product)
{
	const unsigned int last = product->width - LANES;
	unsigned int at, out, first, second;

	for (at = 0; at < product->width; at += 2 * LANES) {
		first = min(at, last);
		second = min(at + LANES, last);

		for (out = 0; out + GROUP <= product->n_out; out += GROUP)
			multiply_tile(gf, product, out, first, second, GROUP);
		if (product->n_out & 2) {
			multiply_tile(gf, product, out, first, second, 2);
			out += 2;
		}
		if (product->n_out & 1)
			multiply_tile(gf, product, out, first, second, 1);
	}
}

/* Where the last vector overlaps, the bytes are equal by then and count once. */
unsigned int kfec_rs_avx2_overwrite(u8 *to, const u8 *from, unsigned int len)
{
	unsigned int done, at, changed = 0;

	for (done = 0; done < len; done += LANES) {
		at = min(done, len - LANES);
		changed += _mm_popcnt_u32(~equal_lanes(load(to + at), load(from + at)));
		store(to + at, load(from + at));
	}
	return changed;
}

/* Moves each byte's place in a square round by one bit, so four of these transpose it. */
static __always_inline void riffle(__m256i *to, const __m256i *from)
{
	unsigned int i;

#pragma GCC unroll 8
	for (i = 0; i < HALF / 2; i++) {
		to[2 * i] = _mm256_unpacklo_epi8(from[i], from[i + HALF / 2]);
		to[2 * i + 1] = _mm256_unpackhi_epi8(from[i], from[i + HALF / 2]);
	}
}

/* LANES lines of HALF bytes: a square in each half of the vectors. */
static void transpose_tile(u8 *to, size_t to_stride, const u8 *from, size_t from_stride)
{
	__m256i even[HALF], odd[HALF];
	unsigned int i;

#pragma GCC unroll 16
	for (i = 0; i < HALF; i++, from += from_stride)
		even[i] = _mm256_loadu2_m128i((const void *)(from + HALF * from_stride),
					      (const void *)from);
	riffle(odd, even);
	riffle(even, odd);
	riffle(odd, even);
	riffle(even, odd);
#pragma GCC unroll 16
	for (i = 0; i < HALF; i++, to += to_stride)
		store(to, even[i]);
}

/* The last tiles overlap those before them. */
bool kfec_rs_avx2_transpose(u8 *to, size_t to_stride, const u8 *from, size_t from_stride,
			    unsigned int lines, unsigned int len)
{
	unsigned int line, byte, y, x;

	if (lines < LANES || len < HALF)
		return false;

	for (line = 0; line < lines; line += LANES) {
		y = min(line, lines - LANES);
		for (byte = 0; byte < len; byte += HALF) {
			x = min(byte, len - HALF);
			transpose_tile(to + x * to_stride + y, to_stride,
				       from + y * from_stride + x, from_stride);
		}
	}
	return true;
}

#endif /* __CHECKER__ */
