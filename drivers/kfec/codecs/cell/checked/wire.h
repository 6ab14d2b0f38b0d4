/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The bytes of the cells format: see Documentation/codes/cells-format.rst. */
#ifndef KFEC_CELL_WIRE_H
#define KFEC_CELL_WIRE_H

#include <linux/bits.h>
#include <linux/kernel.h>

#define KFEC_CELLS_VERSION	1
#define KFEC_CELLS_HEADER	8U
#define KFEC_CELLS_TRAILER	20U
#define KFEC_CELLS_SIZE_MIN	16U
#define KFEC_CELLS_SIZE_MAX	9216U
#define KFEC_CELLS_REPAIR_MAX	64U

/* A header has the low bits of its block's number, and a trailer more of them. */
#define KFEC_HEADER_NUMBERS	BIT(7)
#define KFEC_TRAILER_NUMBERS	BIT(24)
#define KFEC_TRAILER_OFFSETS	BIT_ULL(40)

/**
 * struct kfec_shape - what all the headers of a block say
 * @version: of the format
 * @full: the block has as much data as its geometry holds
 * @size: bytes in a cell, its header included
 * @number: the block's
 * @data: data cells
 * @repair: repair cells
 */
struct kfec_shape {
	unsigned int version;
	bool full;
	unsigned int size;
	unsigned int number;
	unsigned int data;
	unsigned int repair;
};

/**
 * struct kfec_trailer - the end of a block's last data cell
 * @offset: bytes of the stream before the block
 * @number: blocks before it
 * @padding: zeros between its data and the trailer
 * @last: it ends the stream
 * @before: the CRC of those bytes of the stream
 * @check: that CRC carried on through its data, the fields above and its shape
 */
struct kfec_trailer {
	u64 offset;
	u32 number;
	unsigned int padding;
	bool last;
	u32 before;
	u32 check;
};

/* A header is handled as one number: its shape, the cell's index, and its check. */
static inline u64 kfec_header_shape(u64 header)
{
	return header >> 24;
}

static inline unsigned int kfec_header_index(u64 header)
{
	return header >> 16 & U8_MAX;
}

static inline struct kfec_shape kfec_shape_unpack(u64 shape)
{
	return (struct kfec_shape){
		.version = shape >> 38,
		.full = shape >> 37 & 1,
		.size = (shape >> 23 & GENMASK(13, 0)) + 1,
		.number = shape >> 16 & (KFEC_HEADER_NUMBERS - 1),
		.data = shape >> 8 & U8_MAX,
		.repair = shape & U8_MAX,
	};
}

static inline unsigned int kfec_header_size(u64 header)
{
	return kfec_shape_unpack(kfec_header_shape(header)).size;
}

u64 kfec_shape_pack(const struct kfec_shape *shape);
u64 kfec_header_make(u64 shape, unsigned int index);
bool kfec_header_is_sane(u64 header);
bool kfec_header_is_valid(u64 header);
bool kfec_header_is_near(u64 header, u64 expected);
u64 kfec_header_next(u64 header);
void kfec_scramble(u8 *to, const u8 *from, size_t len, u64 header);

u32 kfec_cells_crc(u32 crc, const u8 *bytes, size_t len);
void kfec_trailer_write(u8 *bytes, const struct kfec_trailer *trailer, u32 crc, u64 shape);
bool kfec_trailer_read(const u8 *bytes, struct kfec_trailer *trailer);
u32 kfec_trailer_check(const u8 *bytes, u32 crc, u64 shape);

#endif /* KFEC_CELL_WIRE_H */
