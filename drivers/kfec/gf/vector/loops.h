/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The loops of &struct kfec_gf_ops, written once for every instruction set.
 *
 * Include reg.h or reg_512.h first, and nibble.h or gfni.h for scale().
 */
#ifndef KFEC_GF_VECTOR_LOOPS_H
#define KFEC_GF_VECTOR_LOOPS_H

#include "gf/buffer.h"
#include "gf/vector/product.h"
#include "gf/vector/transform.h"

/* Bytes in half a vector. The zips move no byte from one half to the other. */
#define HALF	(KFEC_VEC_BYTES / 2)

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

#define KFEC_GF_VECTOR_OPS {			\
	.multiply = multiply,			\
	.multiply_by_fft = multiply_by_fft,	\
	.add_scaled = add_scaled,		\
	.overwrite = overwrite,			\
	.transpose = transpose,			\
}

#endif /* KFEC_GF_VECTOR_LOOPS_H */
