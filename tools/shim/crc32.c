// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The kernel's CRC-32, sixteen bytes at a time, so that libkfec needs no other library. */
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

u32 crc32_le(u32 crc, const u8 *bytes, size_t len)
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
