/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The GF matrix product, over reg.h or reg_512.h.
 *
 * It makes a tile at a time: two registers' worth of up to REG_SUMS outputs, whose sums
 * stay in registers. So each input is loaded once for all those outputs, and each factor
 * once for both registers.
 */
#ifndef KFEC_GF_VECTOR_PRODUCT_H
#define KFEC_GF_VECTOR_PRODUCT_H

#include "gf/buffer.h"

/* An instruction set may have a cheaper way with this many bytes, fewer than a register's. */
#ifndef REG_NARROW
#define REG_NARROW	0
static inline struct reg narrow_load(const u8 *from) { return (struct reg){}; }
static inline void narrow_add(struct reg *sum, struct reg_scaler by, struct reg narrow) {}
static inline void narrow_store(u8 *to, struct reg sum) {}
#endif

enum tile_shape {
	ONE_REG,		/* of @apart bytes, at @at */
	REG_AND_NARROW,		/* at @at, and @at + @apart */
	TWO_REGS,		/* likewise */
};

struct tile {
	size_t at;
	size_t apart;
};

static __always_inline void multiply_tile(const struct kfec_gf *gf,
					  const struct kfec_gf_product *product, struct tile tile,
					  size_t out, const unsigned int count,
					  const enum tile_shape shape)
{
	const size_t at = product->in_offset + tile.at, n_out = product->n_out;
	u8 *const *in = product->in, *const *end = in + product->n_in;
	struct reg sums[REG_SUMS][2] = {}, first, second = {};
	const u8 *factors = product->factors + out;
	/* A copy, so that its pointers stay in registers. */
	const struct kfec_gf field = *gf;
	struct reg_scaler scaler;
	unsigned int j;

	/* Without a constant bound on j, clang keeps the sums in memory. */
	for (; in < end; in++, factors += n_out) {
		if (shape == ONE_REG)
			first = reg_load_short(*in + at, tile.apart);
		else
			first = reg_load(*in + at);
		if (shape == TWO_REGS)
			second = reg_load(*in + at + tile.apart);
		else if (shape == REG_AND_NARROW)
			second = narrow_load(*in + at + tile.apart);
#pragma GCC unroll 8
		for (j = 0; j < REG_SUMS && j < count; j++) {
			scaler = reg_scaler_load(&field, factors[j]);
			reg_add_scaled(&sums[j][0], scaler, first);
			if (shape == TWO_REGS)
				reg_add_scaled(&sums[j][1], scaler, second);
			else if (shape == REG_AND_NARROW)
				narrow_add(&sums[j][1], scaler, second);
		}
	}

#pragma GCC unroll 8
	for (j = 0; j < REG_SUMS && j < count; j++) {
		u8 *to = product->out[out + j] + product->out_offset + tile.at;

		if (shape == ONE_REG)
			reg_store_short(to, tile.apart, sums[j][0]);
		else
			reg_store(to, sums[j][0]);
		if (shape == TWO_REGS)
			reg_store(to + tile.apart, sums[j][1]);
		else if (shape == REG_AND_NARROW)
			narrow_store(to + tile.apart, sums[j][1]);
	}
}

static __always_inline void multiply_tiles(const struct kfec_gf *gf,
					   const struct kfec_gf_product *product, struct tile tile,
					   const enum tile_shape shape)
{
	size_t out = 0, left;

	for (; out + REG_SUMS <= product->n_out; out += REG_SUMS)
		multiply_tile(gf, product, tile, out, REG_SUMS, shape);
	if (out + 4 <= product->n_out) {
		multiply_tile(gf, product, tile, out, 4, shape);
		out += 4;
	}
	left = product->n_out - out;
	if (left == 3)
		multiply_tile(gf, product, tile, out, 3, shape);
	else if (left == 2)
		multiply_tile(gf, product, tile, out, 2, shape);
	else if (left == 1)
		multiply_tile(gf, product, tile, out, 1, shape);
}

/* The last register overlaps the one before it, so there is no scalar tail. */
static noinline_for_stack void multiply_pairs(const struct kfec_gf *gf,
					      const struct kfec_gf_product *from, size_t end)
{
	/* A copy, or the compiler would read it again after each store. */
	const struct kfec_gf_product product = *from;
	const size_t size = sizeof(struct reg), last = product.width - size;
	size_t at;

	for (at = 0; at < end; at += 2 * size)
		multiply_tiles(gf, &product, (struct tile){ at, min(size, last - at) }, TWO_REGS);
}

static noinline_for_stack void multiply_narrow(const struct kfec_gf *gf,
					       const struct kfec_gf_product *product, size_t at)
{
	multiply_tiles(gf, product, (struct tile){ at, product->width - REG_NARROW - at },
		       REG_AND_NARROW);
}

static noinline_for_stack void multiply_last(const struct kfec_gf *gf,
					     const struct kfec_gf_product *product)
{
	const size_t len = min_t(size_t, product->width, sizeof(struct reg));

	multiply_tiles(gf, product, (struct tile){ product->width - len, len }, ONE_REG);
}

static void multiply(const struct kfec_gf *gf, const struct kfec_gf_product *product)
{
	const size_t size = sizeof(struct reg), width = product->width;
	const size_t end = round_down(width + size - REG_NARROW - 1, 2 * size);

	if (end)
		multiply_pairs(gf, product, end);
	if (REG_NARROW && end + size < width)
		multiply_narrow(gf, product, end);
	else if (end < width)
		multiply_last(gf, product);
}

#endif /* KFEC_GF_VECTOR_PRODUCT_H */
