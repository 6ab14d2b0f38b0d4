// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A cell's header: the one byte of ITU-T I.363.1, or a wide SN and its CRC-8. */
#include <linux/bitops.h>

#include "codecs/cell/cell.h"

#define CSI	8

/* By CSI and SN: those four bits, their CRC by x^3 + x + 1, and even parity. */
static const u8 short_headers[2 * CSI] = {
	0x00, 0x17, 0x2d, 0x3a, 0x4e, 0x59, 0x63, 0x74,
	0x8b, 0x9c, 0xa6, 0xb1, 0xc5, 0xd2, 0xe8, 0xff,
};

/* Modulo the CRC's polynomial, x^8 is x^2 + x + 1. */
static unsigned int times_x8(unsigned int poly)
{
	return poly ^ poly << 1 ^ poly << 2;
}

/* ATM's header error control. Its final xor keeps a cell of zeros from passing. */
static u8 crc8(const u8 *bytes, unsigned int len)
{
	unsigned int crc = 0;

	while (len--) {
		crc = times_x8(crc ^ *bytes++);
		crc = (u8)crc ^ times_x8(crc >> 8);
	}
	return crc ^ 0x55;
}

void kfec_aal1_header_write(const struct kfec_cell_code *code, unsigned int sn, bool csi,
			    u8 *bytes)
{
	unsigned int i, len = code->header - 1;

	if (!code->wide) {
		*bytes = short_headers[csi * CSI + sn];
		return;
	}
	for (i = 0; i < len; i++)
		bytes[i] = sn >> BITS_PER_BYTE * (len - 1 - i);
	bytes[len] = crc8(bytes, len);
}

/* Whether @bytes are the undamaged header for @sn, without CSI. */
bool kfec_aal1_header_is(const struct kfec_cell_code *code, const u8 *bytes, unsigned int sn)
{
	if (!code->wide)
		return *bytes == short_headers[sn];
	if (code->header == 2)
		return *bytes == sn && bytes[1] == crc8(bytes, 1);
	return get_unaligned_be16(bytes) == sn && bytes[2] == crc8(bytes, 2);
}

static int correct_one_bit(u8 byte)
{
	int value;

	for (value = 0; value < ARRAY_SIZE(short_headers); value++)
		if (hweight8(short_headers[value] ^ byte) == 1)
			return value;
	return -1;
}

/* Two damaged headers in a row suggest a burst, in which a correction is likely to be wrong. */
static int read_short(u8 byte, enum kfec_header_mode *mode, bool *csi)
{
	int value = byte >> 4;
	bool damaged = short_headers[value] != byte;

	if (damaged)
		value = *mode == KFEC_HEADER_CORRECTION ? correct_one_bit(byte) : -1;
	*mode = damaged ? KFEC_HEADER_DETECTION : KFEC_HEADER_CORRECTION;
	*csi = value & CSI;
	return value < 0 ? value : value & (CSI - 1);
}

/* Returns the SN, or -1 if the header is of no use. A wide one leaves @mode and @csi alone. */
int kfec_aal1_header_read(const struct kfec_cell_code *code, const u8 *bytes,
			  enum kfec_header_mode *mode, bool *csi)
{
	unsigned int sn, len = code->header - 1;

	if (!code->wide)
		return read_short(*bytes, mode, csi);

	sn = len == 1 ? *bytes : get_unaligned_be16(bytes);
	return bytes[len] == crc8(bytes, len) && sn < code->range ? sn : -1;
}
