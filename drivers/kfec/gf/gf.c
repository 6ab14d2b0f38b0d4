// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Building a field's tables: powers and logarithms, by multiplying by x modulo
 * the field polynomial, and for m <= 8 each constant in the forms that vector
 * code multiplies by.
 */
#include <linux/bitops.h>
#include <linux/errno.h>

#include "gf/gf.h"
#include "memory.h"

/* The CCSDS basis is the dual of 1, beta, ..., beta^7, with beta = alpha^117. */
#define CCSDS_BETA_LOG	117

static size_t lay_out(struct kfec_gf *gf, void *memory)
{
	struct kfec_arena arena = { .base = memory };

	gf->exp = kfec_arena_take(&arena, 2 * gf->order * sizeof(*gf->exp));
	gf->log = kfec_arena_take(&arena, (gf->order + 1) * sizeof(*gf->log));
	gf->scale = NULL;
	if (gf->bits <= 8) {
		gf->scale = kfec_arena_take(&arena, (gf->order + 1) * sizeof(*gf->scale));
		gf->matrices = kfec_arena_take(&arena, (gf->order + 1) * sizeof(*gf->matrices));
	}
	return arena.size;
}

/* Returns whether @poly is primitive: x must come back to 1, and no sooner. */
static bool fill_powers(struct kfec_gf *gf, u32 poly)
{
	unsigned int i, element = 1;

	for (i = 0; i < gf->order; i++) {
		if (i && element == 1)
			return false;
		gf->exp[i] = element;
		element <<= 1;
		if (element > gf->order)
			element ^= poly;
		kfec_table_yield(i);
	}
	return element == 1;
}

static unsigned int trace(const struct kfec_gf *gf, unsigned int log)
{
	unsigned int i, sum = 0;

	for (i = 0; i < gf->bits; i++)
		sum ^= gf->exp[(log << i) % gf->order];
	return sum;
}

/* Coordinate j of z, from the top bit down, is the trace of z * beta^j. */
static void rewrite_in_dual_basis(struct kfec_gf *gf)
{
	u8 image[8] = {};
	unsigned int i, j;

	for (i = 0; i < 8; i++)
		for (j = 0; j < 8; j++)
			image[i] |= trace(gf, i + j * CCSDS_BETA_LOG) << (7 - j);

	for (i = 0; i < gf->order; i++) {
		u16 conventional = gf->exp[i];

		gf->exp[i] = 0;
		for (j = 0; j < 8; j++)
			if (conventional & BIT(j))
				gf->exp[i] ^= image[j];
	}
}

/*
 * Multiplying by @factor as a matrix of bits, for an operand whose bit j stands
 * for @bit_values[j]. Byte 7 - i picks the bits that add up to bit i of the product.
 */
u64 kfec_gf_bit_matrix(const struct kfec_gf *gf, u8 factor, const u8 *bit_values)
{
	unsigned int i, j, product;
	u64 matrix = 0;

	for (j = 0; j < gf->bits; j++) {
		product = kfec_gf_mul(gf, factor, bit_values[j]);
		for (i = 0; i < gf->bits; i++)
			matrix |= (u64)(product >> i & 1) << (8 * (7 - i) + j);
	}
	return matrix;
}

static void fill_scales(struct kfec_gf *gf)
{
	static const u8 own_bits[] = { 0x01, 0x02, 0x04, 0x08, 0x10, 0x20, 0x40, 0x80 };
	unsigned int constant, nibble;

	for (constant = 0; constant <= gf->order; constant++) {
		struct kfec_gf_scale *scale = &gf->scale[constant];

		gf->matrices[constant] = kfec_gf_bit_matrix(gf, constant, own_bits);
		for (nibble = 0; nibble < 16; nibble++) {
			scale->low[nibble] = kfec_gf_mul(gf, constant, nibble & gf->order);
			scale->high[nibble] = kfec_gf_mul(gf, constant, nibble << 4 & gf->order);
		}
	}
}

/*
 * @poly has a degree from KFEC_GF_BITS_MIN to KFEC_GF_BITS_MAX, and is
 * KFEC_GF_CCSDS_POLY for the dual basis. Returns -EINVAL unless it is primitive.
 */
int kfec_gf_init(struct kfec_gf *gf, u32 poly, enum kfec_gf_basis basis)
{
	unsigned int i;
	void *memory;

	gf->bits = fls(poly) - 1;
	gf->order = BIT(gf->bits) - 1;
	memory = kfec_zalloc(lay_out(gf, NULL));
	if (!memory)
		return -ENOMEM;
	lay_out(gf, memory);

	if (!fill_powers(gf, poly)) {
		kfec_gf_cleanup(gf);
		return -EINVAL;
	}
	if (basis == KFEC_GF_DUAL)
		rewrite_in_dual_basis(gf);

	for (i = 0; i < gf->order; i++) {
		gf->exp[gf->order + i] = gf->exp[i];
		gf->log[gf->exp[i]] = i;
		kfec_table_yield(i);
	}
	if (gf->scale)
		fill_scales(gf);
	return 0;
}

void kfec_gf_cleanup(struct kfec_gf *gf)
{
	kvfree(gf->exp);
	gf->exp = NULL;
}
