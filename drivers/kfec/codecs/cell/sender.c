// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Cuts bytes into blocks, and blocks into cells. */
#include <linux/math64.h>

#include "codecs/cell/cell.h"

/* A short block of checked cells has its share of the repair cells, and this many more. */
#define SHORT_BLOCK_REPAIR	4
/* A stream of this many cells has them all in its last block too, so any burst is repaired. */
#define LONG_STREAM_CELLS	256

static size_t lay_out(struct kfec_sender *sender, const struct kfec_cell_code *code, bool adaptive,
		      void *memory)
{
	const size_t block = (adaptive ? KFEC_CELLS_MAX : code->cells) * code->payload;
	struct kfec_arena arena = { .base = memory };

	kfec_arena_take(&arena, sizeof(*sender));
	if (!code->checked) {
		kfec_interleaver_lay_out(&sender->matrix, code, &arena);
		sender->data = sender->matrix.rows;
		return arena.size;
	}

	sender->matrix.encodes_only = true;
	if (adaptive)
		kfec_interleaver_lay_out_adaptive(&sender->matrix, code, &arena);
	else
		kfec_interleaver_lay_out_any(&sender->matrix, code, code->repair, &arena);
	sender->data = kfec_arena_take(&arena, block);
	sender->payloads = kfec_arena_take(&arena, block);
	return arena.size;
}

static void init(struct kfec_sender *sender, const struct kfec_cell_code *code, bool adaptive,
		 unsigned int header)
{
	memset(sender, 0, sizeof(*sender));
	lay_out(sender, code, adaptive, sender);
	sender->code = code;
	sender->header = header;
	sender->cell_size = header + code->payload;
}

/* A sender's buffers follow it in memory. */
size_t kfec_sender_size(const struct kfec_cell_code *code)
{
	struct kfec_sender unused;

	return lay_out(&unused, code, false, NULL);
}

void kfec_sender_init(struct kfec_sender *sender, const struct kfec_cell_code *code,
		      bool own_numbers)
{
	init(sender, code, false, own_numbers ? 0 : code->header);
}

/* An adaptive sender has room for every checked code with the cell size of @code. */
size_t kfec_sender_size_adaptive(const struct kfec_cell_code *code)
{
	struct kfec_sender unused;

	return lay_out(&unused, code, true, NULL);
}

void kfec_sender_init_adaptive(struct kfec_sender *sender, const struct kfec_cell_code *code)
{
	init(sender, code, true, code->header);
}

/* Changes to such a code, between blocks. The old one is not read again, even here. */
void kfec_sender_adapt(struct kfec_sender *sender, const struct kfec_cell_code *code)
{
	sender->code = code;
	/* No block has this shape, so the next one borrows its tables anew. */
	sender->matrix.geometry->repair = 0;
}

/* Returns how much it took. */
size_t kfec_sender_write(struct kfec_sender *sender, const u8 *data, size_t len)
{
	const unsigned int capacity = sender->code->capacity;

	if (sender->state != KFEC_SENDER_FILLING || !len)
		return 0;

	len = min_t(size_t, len, capacity - sender->len);
	memcpy(sender->data + sender->len, data, len);
	if (sender->code->checked)
		sender->crc = kfec_cells_crc(sender->crc, sender->data + sender->len, len);
	sender->len += len;
	if (sender->len == capacity)
		sender->state = KFEC_SENDER_SEALED;
	return len;
}

/* Returns how many zeros the receiver will take for data. */
size_t kfec_sender_flush(struct kfec_sender *sender)
{
	const struct kfec_cell_code *code = sender->code;
	size_t padding = code->wide || code->checked ? 0 : code->capacity - sender->len;

	if (sender->state != KFEC_SENDER_FILLING || !sender->len)
		return 0;

	sender->state = KFEC_SENDER_SEALED;
	sender->counts.padding += padding;
	return padding;
}

/* As a flush, and ends a checked stream. What is written after that begins another. */
void kfec_sender_finish(struct kfec_sender *sender)
{
	kfec_sender_flush(sender);
	sender->finishing = sender->code->checked;
	if (sender->finishing && sender->state == KFEC_SENDER_FILLING)
		sender->state = KFEC_SENDER_SEALED;
}

/* The shape of a checked block of @len bytes. @total is the stream's if it is the last, else 0. */
static struct kfec_shape shape_block(const struct kfec_cell_code *code, unsigned int len, u64 total)
{
	struct kfec_shape shape = {
		.version = KFEC_CELLS_VERSION,
		.full = len == code->capacity,
		.size = code->size,
		.data = DIV_ROUND_UP(len + KFEC_CELLS_TRAILER, code->payload),
		.repair = code->repair,
	};

	if (total < LONG_STREAM_CELLS * shape.size)
		shape.repair = min(shape.repair,
				   shape.data * shape.repair / code->data + SHORT_BLOCK_REPAIR);
	return shape;
}

/* The bytes of cells for a whole stream of @len bytes, with no flush. */
u64 kfec_sender_bound(const void *params, u64 len)
{
	const struct kfec_cell_code *code = params;
	u32 rest;
	u64 cells = div_u64_rem(len, code->capacity, &rest) * code->cells;
	struct kfec_shape last;

	if (code->checked) {
		last = shape_block(code, rest, len);
		cells += last.data + last.repair;
	} else if (rest) {
		cells += code->cells;
	}
	return cells * code->size;
}

/* Gives the data its trailer, and makes it the data cells of a checked block. */
static void close_checked(struct kfec_sender *sender)
{
	const struct kfec_cell_code *code = sender->code;
	struct kfec_trailer *trailer = &sender->trailer;
	u8 *end = sender->data + sender->len;
	struct kfec_shape shape;

	trailer->last = sender->finishing && sender->len < code->capacity;
	shape = shape_block(code, sender->len, trailer->last ? trailer->offset + sender->len : 0);
	shape.number = trailer->number;
	sender->shape = kfec_shape_pack(&shape);

	trailer->padding = shape.data * code->payload - KFEC_CELLS_TRAILER - sender->len;
	memset(end, 0, trailer->padding);
	kfec_trailer_write(end + trailer->padding, trailer, sender->crc, sender->shape);
	swap(sender->data, sender->payloads);
	kfec_interleaver_reshape(&sender->matrix, code, &shape, sender->payloads);

	trailer->offset += sender->len;
	trailer->number++;
	trailer->before = sender->crc;
	if (trailer->last) {
		*trailer = (struct kfec_trailer){};
		sender->crc = 0;
		sender->finishing = false;
	}
}

/* Pads aal1's block only as far as the next step reads, since it can be large. */
static void pad(struct kfec_sender *sender)
{
	struct kfec_interleaver *matrix = &sender->matrix;
	unsigned int start = max(sender->len, matrix->done * matrix->code->data);
	unsigned int end = kfec_interleaver_step_end(matrix) * matrix->code->data;

	if (start >= end)
		return;
	memset(matrix->rows + start, 0, end - start);
	if (matrix->code->wide && start == sender->len)
		matrix->rows[start] = KFEC_CELL_END_MARK;
}

/* One step. */
void kfec_sender_encode(struct kfec_sender *sender, const struct kfec_impl *impl)
{
	if (!sender->code->checked)
		pad(sender);
	else if (sender->state == KFEC_SENDER_SEALED)
		close_checked(sender);
	sender->state = KFEC_SENDER_ENCODING;
	kfec_interleaver_run(&sender->matrix, impl, KFEC_ENCODE, NULL);
	if (!kfec_interleaver_finished(&sender->matrix))
		return;

	sender->counts.blocks++;
	sender->unsent = sender->matrix.code->cells;
	sender->matrix.done = 0;
	sender->state = sender->finishing ? KFEC_SENDER_SEALED : KFEC_SENDER_FILLING;
	sender->len = 0;
}

bool kfec_sender_get(struct kfec_sender *sender, u8 *cell)
{
	const struct kfec_cell_code *code = sender->code;
	u8 *payload = cell + sender->header;
	unsigned int position;
	u64 header;

	if (!sender->unsent)
		return false;

	position = sender->matrix.code->cells - sender->unsent;
	if (code->checked) {
		header = kfec_header_make(sender->shape, position);
		put_unaligned_be64(header, cell);
		kfec_scramble(payload, sender->matrix.cells[position], code->payload, header);
	} else {
		if (sender->header)
			kfec_aal1_header_write(code, sender->sn, !position, cell);
		memcpy(payload, sender->matrix.cells[position], code->payload);
		if (++sender->sn == code->range)
			sender->sn = 0;
	}
	sender->unsent--;
	sender->counts.cells++;
	return true;
}
