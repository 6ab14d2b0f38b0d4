// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <linux/string.h>

#include "cell/header.h"
#include "cell/sender.h"

static size_t lay_out(struct kfec_sender *sender, const struct kfec_cell_code *code,
		      void *memory)
{
	struct kfec_arena arena = { .base = memory };

	kfec_arena_take(&arena, sizeof(*sender));
	kfec_grid_lay_out(&sender->grid, code, &arena);
	return arena.size;
}

/* A sender's buffers follow it in memory. */
size_t kfec_sender_size(const struct kfec_cell_code *code)
{
	struct kfec_sender unused;

	return lay_out(&unused, code, NULL);
}

void kfec_sender_init(struct kfec_sender *sender, const struct kfec_cell_code *code,
		      bool own_numbers)
{
	memset(sender, 0, sizeof(*sender));
	lay_out(sender, code, sender);
	sender->header = own_numbers ? 0 : code->header;
}

/* Returns how much it took. */
size_t kfec_sender_write(struct kfec_sender *sender, const u8 *data, size_t len)
{
	const unsigned int capacity = sender->grid.code->capacity;

	if (sender->sealed || !len)
		return 0;

	len = min_t(size_t, len, capacity - sender->len);
	memcpy(sender->grid.rows + sender->len, data, len);
	sender->len += len;
	sender->sealed = sender->len == capacity;
	return len;
}

/* Returns how many zeros the receiver will take for data. */
size_t kfec_sender_flush(struct kfec_sender *sender)
{
	const struct kfec_cell_code *code = sender->grid.code;
	size_t padding = code->wide ? 0 : code->capacity - sender->len;

	if (sender->sealed || !sender->len)
		return 0;

	sender->sealed = true;
	sender->counts.padding += padding;
	return padding;
}

/* Only as far as the next step reads, since a block can be large. */
static void pad(struct kfec_sender *sender)
{
	struct kfec_grid *grid = &sender->grid;
	unsigned int start = max(sender->len, grid->done * grid->code->data);
	unsigned int end = kfec_grid_step_end(grid) * grid->code->data;

	if (start >= end)
		return;
	memset(grid->rows + start, 0, end - start);
	if (grid->code->wide && start == sender->len)
		grid->rows[start] = KFEC_CELL_END_MARK;
}

/* One step. */
void kfec_sender_encode(struct kfec_sender *sender, const struct kfec_impl *impl)
{
	pad(sender);
	kfec_grid_encode(&sender->grid, impl);
	if (!kfec_grid_finished(&sender->grid))
		return;

	sender->counts.blocks++;
	sender->unsent = sender->grid.code->cells;
	sender->grid.done = 0;
	sender->sealed = false;
	sender->len = 0;
}

bool kfec_sender_get(struct kfec_sender *sender, u8 *cell)
{
	const struct kfec_cell_code *code = sender->grid.code;
	unsigned int position = code->cells - sender->unsent;

	if (!sender->unsent)
		return false;

	if (sender->header)
		kfec_cell_header_write(code, (struct kfec_cell_header){ sender->count, !position },
				       cell);
	memcpy(cell + sender->header, sender->grid.cells[position], code->payload);

	if (++sender->count == code->range)
		sender->count = 0;
	sender->unsent--;
	sender->counts.cells++;
	return true;
}
