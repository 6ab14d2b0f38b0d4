/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CELL_CODEC_H
#define KFEC_CELL_CODEC_H

#include "../../codec.h"
#include "codecs/rs/rs.h"

/* The most cells in a block: the length of a row. */
#define KFEC_CELLS_MAX		255U

/* The modulus of AAL1's own sequence count. */
#define KFEC_CELL_SHORT_RANGE	8U

/* With a wide count, a block's data is followed by this byte and then zeros. */
#define KFEC_CELL_END_MARK	0x80

/**
 * struct kfec_cell_code - the geometry of a block of cells
 * @rs: the code of each row
 * @payload: bytes in a cell after its header, which is the number of rows
 * @header: bytes in a header
 * @data: data cells
 * @cells: data and repair cells
 * @range: the sequence count runs modulo this
 * @capacity: most bytes of the stream that a block carries
 * @wide: the count is not AAL1's
 * @checked: the format is that of the cells codec, which has no count. @rs then only
 *	lends its tables, since each block has a geometry of its own.
 */
struct kfec_cell_code {
	struct kfec_rs rs;
	unsigned int payload;
	unsigned int header;
	unsigned int data;
	unsigned int cells;
	unsigned int range;
	unsigned int capacity;
	bool wide;
	bool checked;
};

static inline unsigned int kfec_cell_repair(const struct kfec_cell_code *code)
{
	return code->cells - code->data;
}

extern const struct kfec_stream_ops kfec_cell_encoder_ops;
extern const struct kfec_stream_ops kfec_cell_decoder_ops;

#endif /* KFEC_CELL_CODEC_H */
