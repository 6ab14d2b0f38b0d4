/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The loops of &struct kfec_gf_ops, written once for every instruction set.
 *
 * A product works on pairs of vectors, which fill an AVX-512 register. It keeps
 * the sums of GROUP outputs in registers, so each input is loaded once for all
 * of those.
 *
 * Include an architecture's vec.h first, and nibble.h or gfni.h for scale(). With
 * vec_512.h, define pair_add() too.
 */
#ifndef KFEC_GF_VECTOR_LOOPS_H
#define KFEC_GF_VECTOR_LOOPS_H

#include "gf/buffer.h"

/* Bytes in half a vector. The zips move no byte from one half to the other. */
#define HALF	(KFEC_VEC_BYTES / 2)

#ifndef VEC_512

#define GROUP	4

struct vec_pair {
	struct vec first;
	struct vec second;
};

static __always_inline struct vec_pair pair_load(const u8 *first, const u8 *second)
{
	return (struct vec_pair){ vec_load(first), vec_load(second) };
}

static __always_inline void pair_store(u8 *first, u8 *second, struct vec_pair pair)
{
	vec_store(first, pair.first);
	vec_store(second, pair.second);
}

/* Adds @factor times @pair to @sum. */
static __always_inline void pair_add(struct vec_pair *sum, const struct kfec_gf *gf, u8 factor,
				     struct vec_pair pair)
{
	struct scaler scaler = scaler_load(gf, factor);

	sum->first = vec_xor(sum->first, scale(scaler, pair.first));
	sum->second = vec_xor(sum->second, scale(scaler, pair.second));
}

#endif /* !VEC_512 */

/* Makes the vectors at offsets @first and @second of @count outputs, from output @out on. */
static __always_inline void multiply_pair(const struct kfec_gf *gf,
					  const struct kfec_gf_product *product, unsigned int out,
					  size_t first, size_t second, const unsigned int count)
{
	const u8 *factors = product->factors + out;
	struct vec_pair sums[GROUP] = {};
	unsigned int i, j;

	for (i = 0; i < product->n_in; i++, factors += product->n_out) {
		const u8 *in = product->in[i] + product->in_offset;
		struct vec_pair operand = pair_load(in + first, in + second);

#pragma GCC unroll 8
		for (j = 0; j < count; j++)
			pair_add(&sums[j], gf, factors[j], operand);
	}

#pragma GCC unroll 8
	for (j = 0; j < count; j++) {
		u8 *to = product->out[out + j] + product->out_offset;

		pair_store(to + first, to + second, sums[j]);
	}
}

/* The last vector overlaps the one before it, so there is no scalar tail. */
static void multiply(const struct kfec_gf *gf, const struct kfec_gf_product *product)
{
	const unsigned int last = product->width - KFEC_VEC_BYTES;
	unsigned int at, out, first, second;

	for (at = 0; at < product->width; at += 2 * KFEC_VEC_BYTES) {
		first = min(at, last);
		second = min(at + KFEC_VEC_BYTES, last);

		for (out = 0; out + GROUP <= product->n_out; out += GROUP)
			multiply_pair(gf, product, out, first, second, GROUP);
		if (GROUP > 4 && product->n_out & 4) {
			multiply_pair(gf, product, out, first, second, 4);
			out += 4;
		}
		if (product->n_out & 2) {
			multiply_pair(gf, product, out, first, second, 2);
			out += 2;
		}
		if (product->n_out & 1)
			multiply_pair(gf, product, out, first, second, 1);
	}
}

static void add_scaled(const struct kfec_gf *gf, u8 *to, const u8 *from, u8 factor, size_t len)
{
	const struct scaler scaler = scaler_load(gf, factor);

	while (len) {
		len -= KFEC_VEC_BYTES;
		vec_store(to + len,
			  vec_xor(vec_load(to + len), scale(scaler, vec_load(from + len))));
	}
}

/* Where the last vector overlaps, the bytes are equal by then and count once. */
static unsigned int overwrite(u8 *to, const u8 *from, unsigned int len)
{
	unsigned int done, at, changed = 0;

	for (done = 0; done < len; done += KFEC_VEC_BYTES) {
		at = min(done, len - KFEC_VEC_BYTES);
		changed += vec_count_different(vec_load(to + at), vec_load(from + at));
		vec_store(to + at, vec_load(from + at));
	}
	return changed;
}

/* Rotates the 8-bit index of each byte of a 16 x 16 square by one bit; four transpose it. */
static __always_inline void interleave(struct vec *to, const struct vec *from)
{
	unsigned int i;

#pragma GCC unroll 8
	for (i = 0; i < HALF / 2; i++) {
		to[2 * i] = vec_zip_low(from[i], from[i + HALF / 2]);
		to[2 * i + 1] = vec_zip_high(from[i], from[i + HALF / 2]);
	}
}

/* KFEC_VEC_BYTES lines of HALF bytes: a square in each half of the vectors. */
static void transpose_block(u8 *to, size_t to_stride, const u8 *from, size_t from_stride)
{
	struct vec even[HALF], odd[HALF];
	unsigned int i;

#pragma GCC unroll 16
	for (i = 0; i < HALF; i++, from += from_stride)
		even[i] = vec_load_halves(from, from + HALF * from_stride);
	interleave(odd, even);
	interleave(even, odd);
	interleave(odd, even);
	interleave(even, odd);
#pragma GCC unroll 16
	for (i = 0; i < HALF; i++, to += to_stride)
		vec_store(to, even[i]);
}

/* The last blocks overlap those before them. */
static void transpose(u8 *to, size_t to_stride, const u8 *from, size_t from_stride,
		      unsigned int lines, unsigned int len)
{
	unsigned int line, byte, y, x;

	if (lines < KFEC_VEC_BYTES || len < HALF) {
		kfec_gf_scalar_ops.transpose(to, to_stride, from, from_stride, lines, len);
		return;
	}

	for (line = 0; line < lines; line += KFEC_VEC_BYTES) {
		y = min(line, lines - KFEC_VEC_BYTES);
		for (byte = 0; byte < len; byte += HALF) {
			x = min(byte, len - HALF);
			transpose_block(to + x * to_stride + y, to_stride,
					from + y * from_stride + x, from_stride);
		}
	}
}

#define KFEC_GF_VECTOR_OPS {		\
	.multiply = multiply,		\
	.add_scaled = add_scaled,	\
	.overwrite = overwrite,		\
	.transpose = transpose,		\
}

#endif /* KFEC_GF_VECTOR_LOOPS_H */
