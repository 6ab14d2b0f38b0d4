// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The interleaver matrix, after the long interleaver of ITU-T I.363.1. Each row is
 * one Reed-Solomon word and each column one cell, so that a lost cell costs every
 * row one erasure. Rows are coded side by side, in SIMD lanes.
 */
#include "codecs/cell/cell.h"

/* Rows that a step codes at the least. */
#define SMALL_PAYLOAD	64

void kfec_interleaver_lay_out(struct kfec_interleaver *matrix, const struct kfec_cell_code *code,
			      struct kfec_arena *arena)
{
	unsigned int i;
	u8 *payloads;

	matrix->code = code;
	matrix->rows = kfec_arena_take(arena, code->data * code->payload);
	matrix->cells = kfec_arena_take(arena, code->cells * sizeof(*matrix->cells));
	payloads = kfec_arena_take(arena, code->cells * code->payload);
	for (i = 0; payloads && i < code->cells; i++)
		matrix->cells[i] = payloads + i * code->payload;
	kfec_rs_columns_lay_out(&code->rs, &matrix->columns, arena);
}

static size_t columns_size(const struct kfec_rs *rs, struct kfec_rs_columns *unused)
{
	struct kfec_arena needed = {};

	kfec_rs_columns_lay_out(rs, unused, &needed);
	return needed.size;
}

static void borrow(const struct kfec_interleaver *matrix, struct kfec_rs *rs,
		   const struct kfec_cell_code *code, unsigned int repair)
{
	kfec_rs_borrow(rs, &code->rs, repair);
	/* Longer steps would only add memory for decoding. */
	if (matrix->encodes_only && code->payload <= SMALL_PAYLOAD)
		rs->step_words = 1;
}

static void lay_out_checked(struct kfec_interleaver *matrix, const struct kfec_cell_code *code,
			    unsigned int repair_max, bool any_tables, struct kfec_arena *arena)
{
	struct kfec_rs rs;
	size_t most = 0;

	for (; repair_max; repair_max--) {
		borrow(matrix, &rs, code, repair_max);
		/* Another code's tables may allow longer steps, which take more memory. */
		if (any_tables && code->payload > SMALL_PAYLOAD)
			rs.step_words = U16_MAX;
		most = max(most, columns_size(&rs, &matrix->columns));
	}
	matrix->code = code;
	matrix->cells = kfec_arena_take(arena, KFEC_CELLS_MAX * sizeof(*matrix->cells));
	matrix->memory = kfec_arena_take(arena, most);
	matrix->geometry = kfec_arena_take(arena, sizeof(*matrix->geometry));
	if (matrix->geometry)
		*matrix->geometry = (struct kfec_cell_code){};
}

/* For checked cells, whose blocks each have a geometry of their own. */
void kfec_interleaver_lay_out_any(struct kfec_interleaver *matrix,
				  const struct kfec_cell_code *code, unsigned int repair_max,
				  struct kfec_arena *arena)
{
	lay_out_checked(matrix, code, repair_max, false, arena);
}

/* The same for blocks that may each have a code of their own, too. */
void kfec_interleaver_lay_out_adaptive(struct kfec_interleaver *matrix,
				       const struct kfec_cell_code *code, struct kfec_arena *arena)
{
	lay_out_checked(matrix, code, KFEC_CELLS_REPAIR_MAX, true, arena);
}

/* Readies such a matrix for a block of @shape, whose @payloads lie end to end. */
void kfec_interleaver_reshape(struct kfec_interleaver *matrix, const struct kfec_cell_code *code,
			      const struct kfec_shape *shape, u8 *payloads)
{
	struct kfec_cell_code *geometry = matrix->geometry;
	struct kfec_arena arena = { .base = matrix->memory };
	unsigned int i;

	if (geometry->repair != shape->repair) {
		borrow(matrix, &geometry->rs, code, shape->repair);
		/* The decoder indexes tables even by unused terms, so those must be symbols. */
		memset(matrix->memory, 0, columns_size(&geometry->rs, &matrix->columns));
		matrix->columns = (struct kfec_rs_columns){};
		kfec_rs_columns_lay_out(&geometry->rs, &matrix->columns, &arena);
	}
	geometry->payload = shape->size - code->header;
	geometry->data = shape->data;
	geometry->repair = shape->repair;
	geometry->cells = shape->data + shape->repair;

	matrix->code = geometry;
	matrix->done = 0;
	matrix->columns.n_erasures = 0;
	for (i = 0; i < geometry->cells; i++)
		matrix->cells[i] = payloads + i * geometry->payload;
}

/*
 * Codes one step's rows, and returns their outcomes. aal1's data is transposed into
 * the cells before encoding, and out of them after decoding. @changed, unless it is
 * NULL, gets for each row the bytes that decoding changed, or an errno.
 */
struct kfec_totals kfec_interleaver_run(struct kfec_interleaver *matrix,
					const struct kfec_impl *impl,
					enum kfec_direction direction, int *changed)
{
	const struct kfec_cell_code *code = matrix->code;
	const unsigned int first = matrix->done;
	const struct kfec_columns batch = {
		.buffers = matrix->cells,
		.status = changed,
		.width = matrix->rows ? kfec_interleaver_step_end(matrix) : code->payload,
		.len = code->data,
	};
	struct kfec_totals rows = {};

	if (matrix->rows && direction == KFEC_ENCODE)
		kfec_gf_loops(impl)->transpose(matrix->cells[0] + first, code->payload,
					       matrix->rows + first * code->data, code->data,
					       batch.width - first, code->data);

	/* Every byte is in the field, so nothing can be refused. */
	matrix->done += kfec_rs_columns_run(&code->rs, &matrix->columns, impl, direction, &batch,
					    first, &rows, NULL);

	if (matrix->rows && direction == KFEC_DECODE)
		kfec_gf_loops(impl)->transpose(matrix->rows + first * code->data, code->data,
					       matrix->cells[0] + first, code->payload,
					       code->data, matrix->done - first);
	return rows;
}
