/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CELL_INTERLEAVER_H
#define KFEC_CELL_INTERLEAVER_H

#include "codecs/cell/checked/wire.h"
#include "codecs/rs/coding.h"

/**
 * struct kfec_interleaver - the interleaver: data in rows, cells in columns
 * @code: the geometry
 * @rows: the data, in the order of the stream; checked cells have it so themselves
 * @cells: the payload of each cell
 * @done: rows coded so far
 * @memory: for checked cells, room for @columns of any geometry
 * @columns: the row code's memory, which also holds the cells lost
 */
struct kfec_interleaver {
	const struct kfec_cell_code *code;
	u8 *rows;
	u8 **cells;
	unsigned int done;
	void *memory;
	struct kfec_rs_columns columns;
};

void kfec_interleaver_lay_out(struct kfec_interleaver *matrix, const struct kfec_cell_code *code,
		       struct kfec_arena *arena);
void kfec_interleaver_lay_out_any(struct kfec_interleaver *matrix, const struct kfec_cell_code *code,
			   unsigned int repair_max, struct kfec_arena *arena);
void kfec_interleaver_reshape(struct kfec_interleaver *matrix, struct kfec_cell_code *geometry,
		       const struct kfec_cell_code *code, const struct kfec_shape *shape,
		       u8 *payloads);
void kfec_interleaver_run(struct kfec_interleaver *matrix, const struct kfec_impl *impl,
		   enum kfec_direction direction, struct kfec_totals *rows);

unsigned int kfec_interleaver_step_end(const struct kfec_interleaver *matrix);
void kfec_interleaver_encode(struct kfec_interleaver *matrix, const struct kfec_impl *impl);
void kfec_interleaver_decode(struct kfec_interleaver *matrix, const struct kfec_impl *impl, int *changed,
		      struct kfec_totals *rows);

/* The most rows in a step. Short rows are little work, so a step takes more. */
static inline unsigned int kfec_interleaver_step_rows(const struct kfec_cell_code *code)
{
	return min(code->cells > 64 ? 128U : 256U, code->payload);
}

/* A row as it lies in the cells. */
static inline struct kfec_rs_word kfec_interleaver_row(const struct kfec_interleaver *matrix, unsigned int row)
{
	return (struct kfec_rs_word){
		.data = matrix->cells[0] + row,
		.parity = matrix->cells[matrix->code->data] + row,
		.stride = matrix->code->payload,
		.len = matrix->code->data,
	};
}

static inline bool kfec_interleaver_finished(const struct kfec_interleaver *matrix)
{
	return matrix->done == matrix->code->payload;
}

#endif /* KFEC_CELL_INTERLEAVER_H */
