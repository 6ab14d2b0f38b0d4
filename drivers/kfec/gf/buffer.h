/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Arithmetic over whole buffers, with one element of GF(2^m) in each byte, so m <= 8. */
#ifndef KFEC_GF_BUFFER_H
#define KFEC_GF_BUFFER_H

#include "arch/isa.h"
#include "compat.h"
#include "gf/cauchy.h"

/* Scalar code does a product this many bytes wide at a time. */
#define KFEC_GF_SCALAR_WIDTH	4U

/**
 * struct kfec_gf_product - a GF matrix product, whose operands are buffers
 * @in: the buffers to read
 * @out: the buffers to write, which overlap no other
 * @factors: @out[j] is the sum of @factors[i * @n_out + j] times @in[i]
 * @n_in: entries in @in
 * @n_out: entries in @out
 * @in_offset: where to start in each of @in
 * @out_offset: where to start in each of @out
 * @width: bytes of each buffer to do
 */
struct kfec_gf_product {
	u8 *const *in;
	u8 *const *out;
	const u8 *factors;
	unsigned int n_in;
	unsigned int n_out;
	size_t in_offset;
	size_t out_offset;
	unsigned int width;
};

/**
 * struct kfec_gf_ops - one instruction set's loops over buffers
 * @multiply: do a product. Vector code needs a width of KFEC_VEC_BYTES or more.
 * @multiply_by_fft: the same with a Cauchy matrix, whose factors it does not need. The
 *	width is KFEC_GF_ROW_BYTES or more. NULL for scalar code.
 * @add_scaled: add @factor times @from to @to, which may overlap it from above.
 *	@len is a multiple of KFEC_VEC_BYTES.
 * @overwrite: copy @len bytes, and return how many were different. Vector code
 *	needs KFEC_VEC_BYTES or more.
 * @transpose: turn @lines of @len bytes into @len lines of @lines bytes
 */
struct kfec_gf_ops {
	void (*multiply)(const struct kfec_gf *gf, const struct kfec_gf_product *product);
	void (*multiply_by_fft)(const struct kfec_gf *gf, const struct kfec_gf_product *product,
				const struct kfec_gf_transform *transform);
	void (*add_scaled)(const struct kfec_gf *gf, u8 *to, const u8 *from, u8 factor, size_t len);
	unsigned int (*overwrite)(u8 *to, const u8 *from, unsigned int len);
	void (*transpose)(u8 *to, size_t to_stride, const u8 *from, size_t from_stride,
			  unsigned int lines, unsigned int len);
};

extern const struct kfec_gf_ops kfec_gf_scalar_ops, kfec_gf_avx2_ops, kfec_gf_gfni_ops;
extern const struct kfec_gf_ops kfec_gf_avx512_ops, kfec_gf_gfni512_ops, kfec_gf_neon_ops;

const struct kfec_gf_ops *kfec_gf_loops(const struct kfec_impl *impl);

#endif /* KFEC_GF_BUFFER_H */
