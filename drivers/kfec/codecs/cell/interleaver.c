// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The interleaver of ITU-T I.363.1. The stream fills rows, each row is one
 * Reed-Solomon word, and each column is one cell, so that a lost cell costs
 * every row one erasure. Rows are coded side by side, in SIMD lanes.
 */
#include <linux/string.h>

#include "codecs/cell/interleaver.h"

void kfec_grid_lay_out(struct kfec_grid *grid, const struct kfec_cell_code *code,
		       struct kfec_arena *arena)
{
	unsigned int i;
	u8 *payloads;

	grid->code = code;
	grid->rows = kfec_arena_take(arena, code->data * code->payload);
	grid->cells = kfec_arena_take(arena, code->cells * sizeof(*grid->cells));
	payloads = kfec_arena_take(arena, code->cells * code->payload);
	for (i = 0; payloads && i < code->cells; i++)
		grid->cells[i] = payloads + i * code->payload;
	kfec_rs_columns_lay_out(&code->rs, &grid->columns, arena);
}

static size_t columns_size(const struct kfec_rs *rs, struct kfec_rs_columns *unused)
{
	struct kfec_arena needed = {};

	kfec_rs_columns_lay_out(rs, unused, &needed);
	return needed.size;
}

/* For checked cells, whose blocks each have a geometry of their own. */
void kfec_grid_lay_out_any(struct kfec_grid *grid, const struct kfec_cell_code *code,
			   unsigned int repair_max, struct kfec_arena *arena)
{
	struct kfec_rs rs;
	size_t most = 0;

	for (; repair_max; repair_max--) {
		kfec_rs_borrow(&rs, &code->rs, repair_max);
		most = max(most, columns_size(&rs, &grid->columns));
	}
	grid->code = code;
	grid->cells = kfec_arena_take(arena, KFEC_CELLS_MAX * sizeof(*grid->cells));
	grid->memory = kfec_arena_take(arena, most);
}

/* Readies such a grid for a block of @shape at @payloads. It keeps that in @geometry. */
void kfec_grid_reshape(struct kfec_grid *grid, struct kfec_cell_code *geometry,
		       const struct kfec_cell_code *code, const struct kfec_shape *shape,
		       u8 *payloads)
{
	struct kfec_arena arena = { .base = grid->memory };
	unsigned int i;

	if (geometry->rs.roots != shape->repair) {
		kfec_rs_borrow(&geometry->rs, &code->rs, shape->repair);
		/* The decoder looks up the spare terms of its arrays, so they must be symbols. */
		memset(grid->memory, 0, columns_size(&geometry->rs, &grid->columns));
		grid->columns = (struct kfec_rs_columns){};
		kfec_rs_columns_lay_out(&geometry->rs, &grid->columns, &arena);
	}
	geometry->payload = shape->size - code->header;
	geometry->data = shape->data;
	geometry->cells = shape->data + shape->repair;

	grid->code = geometry;
	grid->done = 0;
	grid->columns.n_erasures = 0;
	for (i = 0; i < geometry->cells; i++)
		grid->cells[i] = payloads + i * geometry->payload;
}

/* The next step goes no further than this row. */
unsigned int kfec_grid_step_end(const struct kfec_grid *grid)
{
	return min(grid->done + kfec_grid_step_rows(grid->code), grid->code->payload);
}

static void run_rows(struct kfec_grid *grid, const struct kfec_impl *impl,
		     enum kfec_direction direction, unsigned int end, int *changed,
		     struct kfec_totals *rows)
{
	const struct kfec_columns batch = {
		.buffers = grid->cells,
		.status = changed,
		.width = end,
		.len = grid->code->data,
	};
	struct kfec_totals counts = {};

	/* Every byte is in the field, so nothing can be refused. */
	grid->done += kfec_rs_columns_run(&grid->code->rs, &grid->columns, impl, direction, &batch,
					  grid->done, &counts, NULL);
	if (rows)
		*rows = counts;
}

/* One step for checked cells, which need no transposing. @rows may be NULL. */
void kfec_grid_run(struct kfec_grid *grid, const struct kfec_impl *impl,
		   enum kfec_direction direction, struct kfec_totals *rows)
{
	run_rows(grid, impl, direction, grid->code->payload, NULL, rows);
}

/* One step, from the rows to the cells. */
void kfec_grid_encode(struct kfec_grid *grid, const struct kfec_impl *impl)
{
	const struct kfec_cell_code *code = grid->code;
	unsigned int first = grid->done;

	kfec_gf_loops(impl)->transpose(grid->cells[0] + first, code->payload,
				       grid->rows + first * code->data, code->data,
				       kfec_grid_step_end(grid) - first, code->data);
	run_rows(grid, impl, KFEC_ENCODE, kfec_grid_step_end(grid), NULL, NULL);
}

/*
 * One step, from the cells to the rows. @rows gets the outcome of those done,
 * and @changed, unless it is NULL, the status of each.
 */
void kfec_grid_decode(struct kfec_grid *grid, const struct kfec_impl *impl, int *changed,
		      struct kfec_totals *rows)
{
	const struct kfec_cell_code *code = grid->code;
	unsigned int first = grid->done;

	run_rows(grid, impl, KFEC_DECODE, kfec_grid_step_end(grid), changed, rows);
	kfec_gf_loops(impl)->transpose(grid->rows + first * code->data, code->data,
				       grid->cells[0] + first, code->payload,
				       code->data, grid->done - first);
}
