// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <endian.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "convert.h"

/* A 64-bit word with @byte in each of its eight lanes. */
#define LANES(byte)	(0x0101010101010101ULL * (uint8_t)(byte))

/* A product with this takes bit 7 - i of a byte to lane i, and back to the top lane. */
#define DIAGONAL	0x8040201008040201ULL

static void expand_bytes(int8_t *restrict out, const uint8_t *restrict in, size_t count,
			 int8_t level)
{
	uint64_t zeros = LANES(-level), flip = (uint8_t)(level ^ -level);

	for (size_t i = 0; i < count; i++) {
		uint64_t ones = in[i] * DIAGONAL >> 7 & LANES(1);
		uint64_t values = htole64(zeros ^ ones * flip);

		memcpy(out + 8 * i, &values, sizeof(values));
	}
}

size_t convert_expand(int8_t *out, const uint8_t *in, size_t symbols, unsigned int bits,
		      int8_t level)
{
	if (bits == 8) {
		expand_bytes(out, in, symbols, level);
		return symbols;
	}

	for (size_t i = 0; i < symbols; i++) {
		unsigned int symbol = bits > 8 ? in[2 * i] | in[2 * i + 1] << 8 : in[i];

		if (symbol >> bits)
			return i;
		for (unsigned int bit = bits; bit--;)
			*out++ = (int8_t)((symbol >> bit & 1) * 2 * level - level);
	}
	return symbols;
}

static void slice_bytes(uint8_t *restrict out, uint8_t *restrict marks,
			const int8_t *restrict in, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		uint64_t values, positive;

		memcpy(&values, in + 8 * i, sizeof(values));
		values = le64toh(values);
		/* A lane carries into its top bit unless its low bits are all zero. */
		positive = ((values & LANES(0x7f)) + LANES(0x7f)) & ~values;
		out[i] = (positive >> 7 & LANES(1)) * DIAGONAL >> 56;
		marks[i] = !values;
	}
}

static void slice_symbols(uint8_t *restrict out, uint8_t *restrict marks,
			  const int8_t *restrict in, size_t symbols, unsigned int bits)
{
	while (symbols--) {
		unsigned int symbol = 0;
		bool known = false;

		for (unsigned int bit = 0; bit < bits; bit++, in++) {
			symbol = symbol << 1 | (*in > 0);
			known |= *in != 0;
		}
		for (size_t byte = 0; byte < convert_symbol_bytes(bits); byte++) {
			*out++ = symbol >> 8 * byte;
			*marks++ = !known;
		}
	}
}

bool convert_slice(uint8_t *out, uint8_t *marks, const int8_t *in, size_t symbols,
		   unsigned int bits)
{
	if (bits == 8)
		slice_bytes(out, marks, in, symbols);
	else
		slice_symbols(out, marks, in, symbols, bits);
	return memchr(marks, 1, symbols * convert_symbol_bytes(bits));
}

void convert_invert_symbols(uint8_t *data, size_t symbols, unsigned int bits)
{
	unsigned int mask = (1U << bits) - 1;

	if (bits <= 8) {
		for (size_t i = 0; i < symbols; i++)
			data[i] ^= mask;
		return;
	}
	for (size_t i = 0; i < symbols; i++) {
		data[2 * i] ^= mask;
		data[2 * i + 1] ^= mask >> 8;
	}
}

void convert_invert_soft(int8_t *values, size_t count)
{
	for (size_t i = 0; i < count; i++)
		values[i] = (int8_t)(values[i] == INT8_MIN ? INT8_MAX : -values[i]);
}

void convert_toggle_bias(uint8_t *values, size_t count)
{
	for (size_t i = 0; i < count; i++)
		values[i] ^= 0x80;
}

/* Eight levels lie half the nominal amplitude apart, which suits the noise of a coded link. */
#define LEVEL_STEP	(CONVERT_F32_ONE / 2)

size_t convert_from_levels(int8_t *restrict out, const uint8_t *restrict in, size_t count,
			   unsigned int top)
{
	int half_step = top == 1 ? CONVERT_CERTAIN : LEVEL_STEP / 2;
	uint8_t seen = 0;
	size_t good = 0;

	for (size_t i = 0; i < count; i++) {
		out[i] = (int8_t)((2 * in[i] - (int)top) * half_step);
		seen |= in[i];
	}
	if (seen <= top)
		return count;
	while (in[good] <= top)
		good++;
	return good;
}

void convert_to_levels(uint8_t *restrict out, const int8_t *restrict in, size_t count,
		       unsigned int top)
{
	unsigned int weak_zero = top / 2;

	for (size_t i = 0; i < count; i++) {
		unsigned int size = abs(in[i]) / LEVEL_STEP;

		size = size < weak_zero ? size : weak_zero;
		out[i] = in[i] > 0 ? weak_zero + 1 + size : weak_zero - size;
	}
}

/* Only zero and NaN become unknown: the weakest value still has a sign. */
static int8_t quantise(float value)
{
	float size = fabsf(value) * CONVERT_F32_ONE + 0.5f;

	size = size > 1 ? size : 1;
	size = size < CONVERT_CERTAIN ? size : CONVERT_CERTAIN;
	return (int8_t)(int)(value > 0 ? size : value < 0 ? -size : 0);
}

void convert_from_f32(int8_t *restrict out, const uint8_t *restrict in, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		uint32_t word;
		float value;

		memcpy(&word, in + CONVERT_F32_BYTES * i, sizeof(word));
		word = le32toh(word);
		memcpy(&value, &word, sizeof(value));
		out[i] = quantise(value);
	}
}

void convert_to_f32(uint8_t *restrict out, const int8_t *restrict in, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		float value = (float)in[i] / CONVERT_F32_ONE;
		uint32_t word;

		memcpy(&word, &value, sizeof(word));
		word = htole32(word);
		memcpy(out + CONVERT_F32_BYTES * i, &word, sizeof(word));
	}
}
