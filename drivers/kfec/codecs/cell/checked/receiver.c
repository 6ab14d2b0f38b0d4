// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Placing checked cells. Each header names its block's shape and the cell's index,
 * so the only question is when one block gives way to another.
 *
 * A cell of another shape does that, unless the next cell is of the old one again.
 * Cells of an earlier block may be duplicates, which only decoding them will show,
 * so the block that they interrupt is suspended and not ended. The same shape can
 * also begin again, when a sender restarts or sends the same short stream twice.
 */
#include "codecs/cell/checked/checked.h"

/* Blocks whose duplicates are recognised, by a driver's receiver and by a stream's. */
#define DRIVER_HISTORY		512
#define STREAM_HISTORY		16384

static void lay_out_block(struct kfec_checked_block *block, unsigned int payload,
			  struct kfec_arena *arena)
{
	u8 *payloads = kfec_arena_take(arena, KFEC_CELLS_MAX * payload);
	u8 *slots = kfec_arena_take(arena, U8_MAX + 1);

	if (block)
		*block = (struct kfec_checked_block){ .payloads = payloads, .slots = slots };
}

struct kfec_checked *kfec_checked_lay_out(struct kfec_interleaver *matrix, const struct kfec_cell_code *code,
					  bool any_size, struct kfec_arena *arena)
{
	const unsigned int payload = kfec_payload_max(code, any_size);
	const unsigned int history_len = any_size ? STREAM_HISTORY : DRIVER_HISTORY;
	struct kfec_checked *checked = kfec_arena_take(arena, sizeof(*checked));
	u32 *history = kfec_arena_take(arena, history_len * sizeof(*history));

	if (checked)
		*checked = (struct kfec_checked){
			.code = code,
			.size_max = code->header + payload,
			.stream = { .history = history, .history_len = history_len },
		};
	lay_out_block(checked ? &checked->block : NULL, payload, arena);
	lay_out_block(checked ? &checked->suspended : NULL, payload, arena);
	kfec_interleaver_lay_out_any(matrix, code, KFEC_CELLS_REPAIR_MAX, arena);
	return checked;
}

/* Returns the header that @cell has or was sent with, or 0. */
u64 kfec_checked_read_header(const struct kfec_checked *checked, const u8 *cell)
{
	const u64 header = get_unaligned_be64(cell);

	if (header == checked->expected || kfec_header_is_valid(header))
		return header;
	return kfec_header_is_near(header, checked->expected) ? checked->expected : 0;
}

static unsigned int payload_of(const struct kfec_checked *checked, u64 shape)
{
	const struct kfec_shape fields = kfec_shape_unpack(shape);

	if (fields.version != KFEC_CELLS_VERSION || fields.size > checked->size_max)
		return 0;
	return fields.size - KFEC_CELLS_HEADER;
}

static u8 *payload_at(const struct kfec_checked_block *block, unsigned int index)
{
	return block->payloads + index * block->payload;
}

/* Counts a cell whose payload is in its place, and tries the block if that may now succeed. */
static void note_arrival(struct kfec_receiver *receiver, unsigned int index, bool bad)
{
	struct kfec_checked_block *block = &receiver->checked->block;
	const struct kfec_shape *shape = &block->claim.shape;

	block->claim.cells += block->slots[index] == SLOT_EMPTY;
	block->slots[index] = bad ? SLOT_BAD : SLOT_GOOD;
	block->good += !bad;
	block->good_data += !bad && index < shape->data;
	block->position = max(block->position, index + 1);
	receiver->checked->last_slot = &block->slots[index];

	if (receiver->assembly.phase != KFEC_BLOCK_OPEN) {
		receiver->assembly.counts.misinserted += block->payload && !block->delivered;
		return;
	}
	if (!block->payload ||
	    (block->position == kfec_checked_cells(block) && block->claim.cells >= shape->data))
		kfec_checked_attempt(receiver, true);
	/* After a flushed block the line may stay quiet, so that one is tried early. */
	else if (!bad && ((index < shape->data && block->good_data == shape->data) ||
			  (!shape->full && block->good == shape->data)))
		kfec_checked_attempt(receiver, false);
}

/* Only when settled. @cell has the size that @header gives, or more. */
void kfec_checked_put(struct kfec_receiver *receiver, u64 header, const u8 *cell, u64 in_offset,
		      bool bad)
{
	struct kfec_checked *checked = receiver->checked;
	const struct kfec_checked_block *block = &checked->block;
	const u64 shape = kfec_header_shape(header);
	const unsigned int index = kfec_header_index(header);
	struct kfec_cell_queue *queue = &receiver->queue;
	u8 *copy;

	receiver->assembly.counts.cells++;
	checked->expected = kfec_header_next(header);
	checked->last_slot = NULL;
	cell += KFEC_CELLS_HEADER;

	if (!queue->len && shape == block->shape && index >= block->position) {
		kfec_scramble(payload_at(block, index), cell, block->payload, header);
		note_arrival(receiver, index, bad);
		receiver->settled = !kfec_assembly_busy(&receiver->assembly);
		return;
	}

	copy = kfec_receiver_next_copy(receiver);
	kfec_scramble(copy, cell, payload_of(checked, shape), header);
	queue->cells[queue->len++] = (struct kfec_arrival){
		.payload = copy, .index = in_offset, .number = shape, .position = index, .bad = bad,
	};
	receiver->settled = false;
}

/* No header followed the last cell, so a slip or a wipe may have begun inside it. */
void kfec_checked_doubt_last(struct kfec_receiver *receiver)
{
	struct kfec_checked *checked = receiver->checked;
	struct kfec_checked_block *block = &checked->block;
	u8 *slot = checked->last_slot;

	if (receiver->queue.len) {
		receiver->queue.cells[receiver->queue.len - 1].bad = true;
	} else if (slot && *slot == SLOT_GOOD) {
		*slot = SLOT_BAD;
		block->good--;
		block->good_data -= slot - block->slots < block->claim.shape.data;
	}
}

/* Whether @cell's place holds other data: more than noise could explain. */
static bool disputes(const struct kfec_checked_block *block, const struct kfec_arrival *cell,
		     bool noiseless)
{
	const u8 *held = payload_at(block, cell->position);
	unsigned int i, differ = 0;

	if (cell->bad || block->slots[cell->position] != SLOT_GOOD)
		return false;
	for (i = 0; i < block->payload; i++)
		differ += held[i] != cell->payload[i];
	return differ > (noiseless ? 0 : block->payload / 8);
}

static void place(struct kfec_receiver *receiver, const struct kfec_arrival *cell)
{
	const struct kfec_checked_block *block = &receiver->checked->block;
	const u8 slot = block->slots[cell->position];

	if (slot == SLOT_GOOD || (slot == SLOT_BAD && cell->bad)) {
		receiver->assembly.counts.misinserted++;
		return;
	}
	memcpy(payload_at(block, cell->position), cell->payload, block->payload);
	note_arrival(receiver, cell->position, cell->bad);
}

/* Whether going back to @cell takes in nearly all of @block, and so more than a repeated run. */
static bool starts_over(const struct kfec_checked_block *block, const struct kfec_arrival *cell)
{
	const unsigned int cells = kfec_checked_cells(block);

	return block->position + max(cells / 8, 1U) >= cell->position + cells;
}

static void open_block(struct kfec_receiver *receiver, const struct kfec_arrival *cell)
{
	struct kfec_checked_block *block = &receiver->checked->block;
	const struct kfec_shape shape = kfec_shape_unpack(cell->number);

	*block = (struct kfec_checked_block){
		.shape = cell->number,
		.claim.shape = shape,
		.claim.origin = cell->index - cell->position * shape.size,
		.claim.repeats = cell->number == block->shape && !starts_over(block, cell),
		.payloads = block->payloads,
		.slots = memset(block->slots, SLOT_EMPTY, U8_MAX + 1),
		.payload = payload_of(receiver->checked, cell->number),
		.in_offset = cell->index,
	};
}

/* Makes @cell's block the current one. Returns false if the old one must be dealt with first. */
static bool switch_block(struct kfec_receiver *receiver, const struct kfec_arrival *cell)
{
	struct kfec_checked *checked = receiver->checked;
	const struct kfec_claim *claim = &checked->block.claim;
	const unsigned int ahead = (kfec_shape_unpack(cell->number).number - claim->shape.number) %
				   KFEC_HEADER_NUMBERS;
	const bool suspends = !checked->suspended.shape && ahead >= KFEC_HEADER_NUMBERS / 2;
	/* It is tried first: if it ends its stream, what follows is new and no duplicate. */
	const bool untried = claim->cells >= claim->shape.data &&
			     claim->cells != checked->block.tried;

	if (receiver->assembly.phase != KFEC_BLOCK_OPEN) {
		kfec_checked_retire(receiver);
	} else if (suspends && !untried) {
		swap(checked->block, checked->suspended);
	} else {
		kfec_checked_attempt(receiver, !suspends);
		return false;
	}

	if (cell->number == checked->suspended.shape && !disputes(&checked->suspended, cell, false)) {
		swap(checked->block, checked->suspended);
		checked->suspended.shape = 0;
	} else {
		open_block(receiver, cell);
	}
	receiver->assembly.phase = KFEC_BLOCK_OPEN;
	return true;
}

/* For a cell whose index has been passed: whether it and @next begin their shape again. */
static bool begins_again(const struct kfec_receiver *receiver, const struct kfec_arrival *cell,
			 const struct kfec_arrival *next)
{
	const struct kfec_checked_block *block = &receiver->checked->block;
	const bool closed = receiver->assembly.phase != KFEC_BLOCK_OPEN;

	if (!next)
		return closed && !cell->position && starts_over(block, cell);
	if (next->number != cell->number || next->position <= cell->position)
		return false;
	/* One cell alone may be where a repeated run was spliced in. */
	if (disputes(block, cell, closed) && disputes(block, next, closed))
		return true;
	/* Copies of a whole block may be a new stream, identical to the last. */
	return closed && starts_over(block, cell) && next->position < block->position;
}

/* As &kfec_order_ops.place_first. */
bool kfec_checked_place_first(struct kfec_receiver *receiver)
{
	const struct kfec_checked_block *block = &receiver->checked->block;
	const struct kfec_cell_queue *queue = &receiver->queue;
	const struct kfec_arrival *cell = queue->cells, *next = queue->len > 1 ? cell + 1 : NULL;
	const bool open = receiver->assembly.phase == KFEC_BLOCK_OPEN;
	const bool unfinished = block->shape && block->position < kfec_checked_cells(block);
	const bool same = cell->number == block->shape;

	receiver->checked->last_slot = NULL;
	if (same && (cell->position >= block->position ||
		     (open && block->slots[cell->position] != SLOT_GOOD))) {
		place(receiver, cell);
		return true;
	}
	if (!next && !queue->flushing && (same || unfinished))
		return false;

	if (same ? !begins_again(receiver, cell, next) :
	    unfinished && next && next->number == block->shape) {
		receiver->assembly.counts.misinserted++;
		return true;
	}
	if (!switch_block(receiver, cell))
		return false;
	place(receiver, cell);
	return true;
}

/* Ends what is open, one thing a call. Returns false once there is nothing more. */
bool kfec_checked_flush(struct kfec_receiver *receiver)
{
	struct kfec_checked *checked = receiver->checked;

	if (receiver->assembly.phase != KFEC_BLOCK_OPEN && checked->suspended.shape) {
		kfec_checked_retire(receiver);
		swap(checked->block, checked->suspended);
		checked->suspended.shape = 0;
		receiver->assembly.phase = KFEC_BLOCK_OPEN;
	}
	if (receiver->assembly.phase == KFEC_BLOCK_OPEN) {
		kfec_checked_attempt(receiver, true);
		return true;
	}
	kfec_checked_retire(receiver);
	return kfec_checked_report_end(receiver);
}
