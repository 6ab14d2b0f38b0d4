// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Arithmetic over whole buffers: the scalar loops, and the choice among all loops. */
#include "gf/buffer.h"

/* The side of a square of bytes that is transposed in 64-bit registers. */
#define BLOCK	8U

/* @count bytes of output @j, from @at on. Their sums stay in registers. */
static __always_inline void multiply_bytes(const struct kfec_gf *gf,
					   const struct kfec_gf_product *product, unsigned int j,
					   unsigned int at, const unsigned int count)
{
	const size_t offset = product->in_offset + at;
	const u8 *factor = product->factors + j;
	u8 sums[KFEC_GF_SCALAR_WIDTH] = {};
	unsigned int i, x;

	for (i = 0; i < product->n_in; i++, factor += product->n_out) {
		const struct kfec_gf_scale *scale = &gf->scale[*factor];
		const u8 *in = product->in[i] + offset;

#pragma GCC unroll 4
		for (x = 0; x < count; x++)
			sums[x] ^= kfec_gf_scale(scale, in[x]);
	}
#pragma GCC unroll 4
	for (x = 0; x < count; x++)
		product->out[j][product->out_offset + at + x] = sums[x];
}

static void multiply(const struct kfec_gf *gf, const struct kfec_gf_product *product)
{
	unsigned int j, at;

	for (at = 0; at + KFEC_GF_SCALAR_WIDTH <= product->width; at += KFEC_GF_SCALAR_WIDTH)
		for (j = 0; j < product->n_out; j++)
			multiply_bytes(gf, product, j, at, KFEC_GF_SCALAR_WIDTH);
	for (; at < product->width; at++)
		for (j = 0; j < product->n_out; j++)
			multiply_bytes(gf, product, j, at, 1);
}

static void add_scaled(const struct kfec_gf *gf, u8 *to, const u8 *from, u8 factor, size_t len)
{
	const struct kfec_gf_scale *scale = &gf->scale[factor];

	while (len--)
		to[len] ^= kfec_gf_scale(scale, from[len]);
}

static unsigned int overwrite(u8 *to, const u8 *from, unsigned int len)
{
	unsigned int i, changed = 0;

	for (i = 0; i < len; i++) {
		changed += to[i] != from[i];
		to[i] = from[i];
	}
	return changed;
}

/* Swaps the odd fields of @a with the even ones of @b. A field is @bits wide. */
static __always_inline void exchange(u64 *a, u64 *b, unsigned int bits, u64 even_fields)
{
	u64 difference = (*a >> bits ^ *b) & even_fields;

	*a ^= difference << bits;
	*b ^= difference;
}

/* Swaps the two quarters off the diagonal, then does the same within every quarter. */
static __always_inline void transpose_block(u8 *to, size_t to_stride, const u8 *from,
					    size_t from_stride)
{
	unsigned int i;
	u64 line[BLOCK];

#pragma GCC unroll 8
	for (i = 0; i < BLOCK; i++)
		line[i] = get_unaligned_le64(from + i * from_stride);
#pragma GCC unroll 4
	for (i = 0; i < BLOCK / 2; i++)
		exchange(&line[i], &line[i + 4], 32, 0x00000000ffffffffULL);
#pragma GCC unroll 4
	for (i = 0; i < BLOCK / 2; i++)
		exchange(&line[i + (i & 2)], &line[i + (i & 2) + 2], 16, 0x0000ffff0000ffffULL);
#pragma GCC unroll 4
	for (i = 0; i < BLOCK / 2; i++)
		exchange(&line[2 * i], &line[2 * i + 1], 8, 0x00ff00ff00ff00ffULL);
#pragma GCC unroll 8
	for (i = 0; i < BLOCK; i++)
		put_unaligned_le64(line[i], to + i * to_stride);
}

/* The last blocks overlap those before them, so that there is no tail. */
static void transpose(u8 *to, size_t to_stride, const u8 *from, size_t from_stride,
		      unsigned int lines, unsigned int len)
{
	unsigned int line, byte, y, x;

	if (lines < BLOCK || len < BLOCK) {
		for (y = 0; y < lines; y++)
			for (x = 0; x < len; x++)
				to[x * to_stride + y] = from[y * from_stride + x];
		return;
	}

	for (line = 0; line < lines; line += BLOCK) {
		y = min(line, lines - BLOCK);
		for (byte = 0; byte < len; byte += BLOCK) {
			x = min(byte, len - BLOCK);
			transpose_block(to + x * to_stride + y, to_stride,
					from + y * from_stride + x, from_stride);
		}
	}
}

const struct kfec_gf_ops kfec_gf_scalar_ops = {
	.multiply = multiply,
	.add_scaled = add_scaled,
	.overwrite = overwrite,
	.transpose = transpose,
};

const struct kfec_gf_ops *kfec_gf_loops(const struct kfec_impl *impl)
{
	static const struct kfec_gf_ops *const loops[KFEC_ISAS] = {
		[KFEC_ISA_SCALAR] = &kfec_gf_scalar_ops,
#ifdef CONFIG_X86_64
		[KFEC_ISA_AVX2] = &kfec_gf_avx2_ops,
		[KFEC_ISA_GFNI] = &kfec_gf_gfni_ops,
		[KFEC_ISA_AVX512] = &kfec_gf_avx512_ops,
		[KFEC_ISA_GFNI512] = &kfec_gf_gfni512_ops,
#endif
#ifdef CONFIG_ARM64
		[KFEC_ISA_NEON] = &kfec_gf_neon_ops,
#endif
	};

	return loops[impl->isa];
}
