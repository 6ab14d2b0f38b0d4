/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The field of cafe_nand: GF(64)[x] / (x^2 + x + 0x21), over the polynomial 0x43. */
#ifndef KFEC_RSLIB_TOWER_H
#define KFEC_RSLIB_TOWER_H

static inline unsigned int gf64_times(unsigned int a, unsigned int b)
{
	unsigned int product = 0;
	int bit;

	for (bit = 5; bit >= 0; bit--)
		product = product << 1 ^ (product >> 5) * 0x43 ^ (b >> bit & 1) * a;
	return product;
}

/* Multiplies by the primitive element 0x38 x + 1. */
static inline int tower_next(int element)
{
	const unsigned int high = element >> 6, low = element & 63, square = gf64_times(high, 0x38);

	if (!element)
		return 1;
	return (square ^ high ^ gf64_times(low, 0x38)) << 6 | (gf64_times(square, 0x21) ^ low);
}

#endif /* KFEC_RSLIB_TOWER_H */
