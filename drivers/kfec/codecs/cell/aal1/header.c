// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A cell's header: AAL1's one byte, or a wide count and its CRC-8. */
#include <linux/bitops.h>

#include "codecs/cell/aal1/header.h"

#define CSI	8

/* By CSI and count: those four bits, their CRC by x^3 + x + 1, and even parity. */
static const u8 aal1_headers[2 * CSI] = {
	0x00, 0x17, 0x2d, 0x3a, 0x4e, 0x59, 0x63, 0x74,
	0x8b, 0x9c, 0xa6, 0xb1, 0xc5, 0xd2, 0xe8, 0xff,
};

/* x^8 is x^2 + x + 1. */
static unsigned int times_x8(unsigned int poly)
{
	return poly ^ poly << 1 ^ poly << 2;
}

/* ATM's header check. Its final xor keeps a cell of zeros from passing. */
static u8 crc8(const u8 *bytes, unsigned int len)
{
	unsigned int crc = 0;

	while (len--) {
		crc = times_x8(crc ^ *bytes++);
		crc = (u8)crc ^ times_x8(crc >> 8);
	}
	return crc ^ 0x55;
}

void kfec_cell_header_write(const struct kfec_cell_code *code, struct kfec_cell_header header,
			    u8 *bytes)
{
	unsigned int i, len = code->header - 1;

	if (!code->wide) {
		*bytes = aal1_headers[header.csi * CSI + header.sn];
		return;
	}
	for (i = 0; i < len; i++)
		bytes[i] = header.sn >> BITS_PER_BYTE * (len - 1 - i);
	bytes[len] = crc8(bytes, len);
}

/* Whether these are the very bytes for @count, in a cell that is not its block's first. */
bool kfec_cell_header_is(const struct kfec_cell_code *code, const u8 *bytes, unsigned int count)
{
	if (!code->wide)
		return *bytes == aal1_headers[count];
	if (code->header == 2)
		return *bytes == count && bytes[1] == crc8(bytes, 1);
	return get_unaligned_be16(bytes) == count && bytes[2] == crc8(bytes, 2);
}

static int nearest_aal1_header(u8 byte)
{
	int value;

	for (value = 0; value < ARRAY_SIZE(aal1_headers); value++)
		if (hweight8(aal1_headers[value] ^ byte) == 1)
			return value;
	return -1;
}

/* One bad bit is corrected, but not right after another: that suggests a burst. */
static bool read_aal1(u8 byte, bool *wary, struct kfec_cell_header *header)
{
	int value = byte >> 4;
	bool damaged = aal1_headers[value] != byte;

	if (damaged)
		value = *wary ? -1 : nearest_aal1_header(byte);
	*wary = damaged;
	header->sn = value & (CSI - 1);
	header->csi = value & CSI;
	return value >= 0;
}

/* Returns whether the header can be used. *@wary is state, false at first. */
bool kfec_cell_header_read(const struct kfec_cell_code *code, const u8 *bytes, bool *wary,
			   struct kfec_cell_header *header)
{
	unsigned int len = code->header - 1;

	if (!code->wide)
		return read_aal1(*bytes, wary, header);

	header->sn = len == 1 ? *bytes : get_unaligned_be16(bytes);
	header->csi = false;
	return bytes[len] == crc8(bytes, len) && header->sn < code->range;
}
