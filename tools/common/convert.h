/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The loops that turn one form of coded data into another. Buffers never overlap. */
#ifndef KFEC_COMMON_CONVERT_H
#define KFEC_COMMON_CONVERT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define CONVERT_CERTAIN		127	/* the soft value of a bit that is surely 1 */
#define CONVERT_F32_ONE		32	/* the soft value that 1.0 stands for */
#define CONVERT_F32_BYTES	((size_t)4)
#define CONVERT_BITS_MAX	16

static inline size_t convert_symbol_bytes(unsigned int bits)
{
	return bits > 8 ? 2 : 1;
}

/* Makes @bits values of +-@level from each symbol; returns how many symbols fitted @bits. */
size_t convert_expand(int8_t *out, const uint8_t *in, size_t symbols, unsigned int bits,
		      int8_t level);

/* The reverse. Marks each byte of a symbol that is wholly unknown; returns whether any is. */
bool convert_slice(uint8_t *out, uint8_t *marks, const int8_t *in, size_t symbols,
		   unsigned int bits);

void convert_invert_symbols(uint8_t *data, size_t symbols, unsigned int bits);
void convert_invert_soft(int8_t *values, size_t count);

/* From s8 to u8 or back, in place. */
void convert_toggle_bias(uint8_t *values, size_t count);

/* Levels run from 0 to @top, which is 1 or 7. Returns how many come before one past it. */
size_t convert_from_levels(int8_t *out, const uint8_t *in, size_t count, unsigned int top);
void convert_to_levels(uint8_t *out, const int8_t *in, size_t count, unsigned int top);

void convert_from_f32(int8_t *out, const uint8_t *in, size_t count);
void convert_to_f32(uint8_t *out, const int8_t *in, size_t count);

#endif /* KFEC_COMMON_CONVERT_H */
