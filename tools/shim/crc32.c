// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The kernel's CRC-32, so that libkfec needs no other library. */
#include <linux/crc32.h>
#include <linux/unaligned.h>

#define POLY_REFLECTED	0xedb88320U
#define SLICES		16

/* What a byte adds to the CRC when this many more follow it. */
static u32 tables[SLICES][256];

__attribute__((constructor)) static void fill_tables(void)
{
	for (unsigned int byte = 0; byte < 256; byte++) {
		u32 crc = byte;

		for (unsigned int slice = 0; slice < SLICES; slice++) {
			for (unsigned int bit = 0; bit < 8; bit++)
				crc = crc >> 1 ^ (crc & 1 ? POLY_REFLECTED : 0);
			tables[slice][byte] = crc;
		}
	}
}

static u32 look_up(u32 crc, const u8 *bytes, size_t len)
{
	for (; len >= SLICES; len -= SLICES, bytes += SLICES) {
		const u32 first = get_unaligned_le32(bytes) ^ crc;

		crc = 0;
#pragma GCC unroll 16
		for (int i = SLICES - 1; i >= 0; i--)
			crc ^= tables[SLICES - 1 - i][i < 4 ? first >> 8 * i & 0xff : bytes[i]];
	}
	while (len--)
		crc = crc >> 8 ^ tables[0][(crc ^ *bytes++) & 0xff];
	return crc;
}

#ifdef __x86_64__
#include <wmmintrin.h>

#define LANES		4
#define STRIDE		(LANES * sizeof(__m128i))

/*
 * Adds each 64 bytes, times x^512, to the next 64, which leaves the remainder as it
 * was. The tables then take the last 64.
 */
__attribute__((target("pclmul"))) static u32 fold(u32 crc, const u8 *bytes, size_t len)
{
	/* x^(512 - 32) and x^(512 + 32) modulo the polynomial, reflected in 33 bits. */
	const __m128i powers = _mm_set_epi64x(0x1c6e41596, 0x154442bd4);
	__m128i sums[LANES];
	size_t at;

	for (int i = 0; i < LANES; i++)
		sums[i] = _mm_loadu_si128((const __m128i *)bytes + i);
	sums[0] ^= _mm_cvtsi32_si128(crc);
	for (at = STRIDE; at + STRIDE <= len; at += STRIDE)
#pragma GCC unroll 4
		for (int i = 0; i < LANES; i++)
			sums[i] = _mm_clmulepi64_si128(sums[i], powers, 0x00) ^
				  _mm_clmulepi64_si128(sums[i], powers, 0x11) ^
				  _mm_loadu_si128((const __m128i *)(bytes + at) + i);
	return look_up(look_up(0, (const u8 *)sums, STRIDE), bytes + at, len - at);
}
#endif

u32 crc32_le(u32 crc, const u8 *bytes, size_t len)
{
#ifdef __x86_64__
	if (len >= 2 * STRIDE && __builtin_cpu_supports("pclmul"))
		return fold(crc, bytes, len);
#endif
	return look_up(crc, bytes, len);
}
