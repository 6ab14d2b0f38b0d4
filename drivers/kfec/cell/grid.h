/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CELL_GRID_H
#define KFEC_CELL_GRID_H

#include "cell/codec.h"
#include "rs/columns.h"

/**
 * struct kfec_grid - the interleaver: data in rows, cells in columns
 * @code: the geometry
 * @rows: the data, in the order of the stream
 * @cells: the payload of each cell
 * @done: rows coded so far
 * @columns: the row code's memory, which also holds the cells lost
 */
struct kfec_grid {
	const struct kfec_cell_code *code;
	u8 *rows;
	u8 **cells;
	unsigned int done;
	struct kfec_rs_columns columns;
};

void kfec_grid_lay_out(struct kfec_grid *grid, const struct kfec_cell_code *code,
		       struct kfec_arena *arena);

unsigned int kfec_grid_step_end(const struct kfec_grid *grid);
void kfec_grid_encode(struct kfec_grid *grid, const struct kfec_impl *impl);
void kfec_grid_decode(struct kfec_grid *grid, const struct kfec_impl *impl,
		      struct kfec_totals *rows);

static inline bool kfec_grid_finished(const struct kfec_grid *grid)
{
	return grid->done == grid->code->payload;
}

#endif /* KFEC_CELL_GRID_H */
