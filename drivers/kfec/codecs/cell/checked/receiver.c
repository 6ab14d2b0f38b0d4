// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Sorts checked cells into blocks. Each header names its block's shape and the cell's
 * index, so the only question is when one block gives way to another.
 *
 * A cell of another shape does that, unless the next cell is of the old one again.
 * Cells of an earlier block may be duplicates, which only decoding them will show,
 * so the block that they interrupt is suspended and not ended. The same shape can
 * also begin again, when a sender restarts or sends the same short stream twice.
 */
#include "codecs/cell/cell.h"

/* Blocks whose duplicates are recognised, by a driver's receiver and by a stream's. */
#define DRIVER_HISTORY		512
#define STREAM_HISTORY		16384

enum action { WAIT, ACCEPT, DISCARD, SWITCH };

void kfec_checked_lay_out(struct kfec_receiver *rx, bool any_size, struct kfec_arena *arena)
{
	struct kfec_checked *checked = &rx->checked;
	struct kfec_continuity *stream = &checked->stream;

	if (any_size)
		rx->payload_max = KFEC_CELLS_SIZE_MAX - KFEC_CELLS_HEADER;
	stream->history_len = any_size ? STREAM_HISTORY : DRIVER_HISTORY;
	stream->history = kfec_arena_take(arena, stream->history_len * sizeof(*stream->history));
	checked->block.payloads = kfec_arena_take(arena, KFEC_CELLS_MAX * rx->payload_max);
	checked->block.slots = kfec_arena_take(arena, U8_MAX + 1);
	checked->suspended.payloads = kfec_arena_take(arena, KFEC_CELLS_MAX * rx->payload_max);
	checked->suspended.slots = kfec_arena_take(arena, U8_MAX + 1);
	kfec_interleaver_lay_out_any(&rx->matrix, rx->code, KFEC_CELLS_REPAIR_MAX, arena);
}

/* Returns the header that @cell has or was sent with, or 0. */
u64 kfec_checked_read_header(const struct kfec_checked *checked, const u8 *cell)
{
	const u64 header = get_unaligned_be64(cell);

	if (header == checked->expected || kfec_header_is_valid(header))
		return header;
	return kfec_header_is_near(header, checked->expected) ? checked->expected : 0;
}

/* Bytes in a payload of this @shape, or 0 if the receiver cannot take it. */
static unsigned int payload_of(const struct kfec_receiver *rx, u64 shape)
{
	const struct kfec_shape fields = kfec_shape_unpack(shape);

	if (fields.version != KFEC_CELLS_VERSION || fields.size > rx->cell_size)
		return 0;
	return fields.size - KFEC_CELLS_HEADER;
}

static u8 *payload_at(const struct kfec_checked_block *block, unsigned int index)
{
	return block->payloads + index * block->payload;
}

/* Counts a cell whose payload is in its place, and tries the block if that may now succeed. */
static void note_arrival(struct kfec_receiver *rx, unsigned int index, bool bad)
{
	struct kfec_checked_block *block = &rx->checked.block;
	const struct kfec_shape *shape = &block->shape;

	block->arrived += block->slots[index] == KFEC_SLOT_EMPTY;
	block->slots[index] = bad ? KFEC_SLOT_BAD : KFEC_SLOT_GOOD;
	block->good += !bad;
	block->good_data += !bad && index < shape->data;
	block->position = max(block->position, index + 1);
	rx->checked.last_slot = &block->slots[index];

	if (rx->state != KFEC_BLOCK_OPEN) {
		rx->counts.misinserted += block->payload && !block->delivered;
		return;
	}
	if (!block->payload ||
	    (block->position == kfec_checked_cells(block) && block->arrived >= shape->data))
		kfec_checked_attempt(rx, true);
	/* After a flushed block the line may stay quiet, so that one is repaired early. */
	else if (!bad && ((index < shape->data && block->good_data == shape->data) ||
			  (!shape->full && block->good == shape->data)))
		kfec_checked_attempt(rx, false);
}

/* Only when settled. @cell, at @offset in the input, has the size that @header gives, or more. */
void kfec_checked_put_at(struct kfec_receiver *rx, u64 header, const u8 *cell, u64 offset, bool bad)
{
	const struct kfec_checked_block *block = &rx->checked.block;
	const unsigned int index = kfec_header_index(header);
	const u64 shape = kfec_header_shape(header);

	rx->counts.cells++;
	rx->checked.expected = kfec_header_next(header);
	rx->checked.last_slot = NULL;
	cell += KFEC_CELLS_HEADER;

	if (!rx->queued && shape == block->packed && index >= block->position) {
		kfec_scramble(payload_at(block, index), cell, block->payload, header);
		note_arrival(rx, index, bad);
		rx->settled = !kfec_receiver_busy(rx);
	} else {
		u8 *room = kfec_receiver_enqueue(rx, &(struct kfec_arrival){
			.offset = offset, .shape = shape, .position = index, .bad = bad,
		});

		kfec_scramble(room, cell, payload_of(rx, shape), header);
	}
}

/* For a cell whose boundaries the link gave. */
void kfec_checked_put(struct kfec_receiver *rx, const u8 *cell, bool bad)
{
	const u64 header = kfec_checked_read_header(&rx->checked, cell);

	if (header) {
		rx->checked.bad_headers = 0;
		kfec_checked_put_at(rx, header, cell, rx->offset, bad);
		return;
	}
	rx->counts.skipped += rx->cell_size;
	if (++rx->checked.bad_headers == KFEC_BAD_HEADERS_MAX)
		rx->counts.locked = false;
}

/* No header followed the last cell, so a slip or a wipe may have begun inside it. */
void kfec_checked_doubt_last(struct kfec_receiver *rx)
{
	struct kfec_checked_block *block = &rx->checked.block;
	u8 *slot = rx->checked.last_slot;

	if (rx->queued) {
		rx->queue[rx->queued - 1].bad = true;
	} else if (slot && *slot == KFEC_SLOT_GOOD) {
		*slot = KFEC_SLOT_BAD;
		block->good--;
		block->good_data -= slot - block->slots < block->shape.data;
	}
}

/* Whether @cell's place holds other data: in any byte if @exactly, else in over one in eight. */
static bool conflicts(const struct kfec_checked_block *block, const struct kfec_arrival *cell,
		      bool exactly)
{
	const u8 *held = payload_at(block, cell->position);
	unsigned int i, differ = 0;

	if (cell->bad || block->slots[cell->position] != KFEC_SLOT_GOOD)
		return false;
	for (i = 0; i < block->payload; i++)
		differ += held[i] != cell->payload[i];
	return differ > (exactly ? 0 : block->payload / 8);
}

static void place(struct kfec_receiver *rx, const struct kfec_arrival *cell)
{
	const struct kfec_checked_block *block = &rx->checked.block;
	const u8 slot = block->slots[cell->position];

	if (slot == KFEC_SLOT_GOOD || (slot == KFEC_SLOT_BAD && cell->bad)) {
		rx->counts.misinserted++;
		return;
	}
	memcpy(payload_at(block, cell->position), cell->payload, block->payload);
	note_arrival(rx, cell->position, cell->bad);
}

/* Whether @cell goes back over seven eighths of @block: more than a repeated run of cells. */
static bool starts_over(const struct kfec_checked_block *block, const struct kfec_arrival *cell)
{
	const unsigned int cells = kfec_checked_cells(block);

	return block->position + max(cells / 8, 1U) >= cell->position + cells;
}

static void open_block(struct kfec_receiver *rx, const struct kfec_arrival *cell)
{
	const struct kfec_shape shape = kfec_shape_unpack(cell->shape);
	struct kfec_checked_block *block = &rx->checked.block;

	*block = (struct kfec_checked_block){
		.packed = cell->shape,
		.shape = shape,
		.payloads = block->payloads,
		.slots = memset(block->slots, KFEC_SLOT_EMPTY, U8_MAX + 1),
		.payload = payload_of(rx, cell->shape),
		.offset = cell->offset,
		.origin = cell->offset - cell->position * shape.size,
		.repeats = cell->shape == block->packed && !starts_over(block, cell),
	};
}

/* Cells that a delivered block never got are counted once they can no longer come. */
static void count_lost(struct kfec_receiver *rx)
{
	struct kfec_checked_block *block = &rx->checked.block;

	if (block->delivered)
		rx->counts.lost += kfec_checked_cells(block) - block->good;
	block->delivered = false;
}

/* Swaps the two blocks. The one that was current is kept as @suspension says, or dropped. */
void kfec_checked_exchange(struct kfec_receiver *rx, enum kfec_suspension suspension)
{
	struct kfec_checked *checked = &rx->checked;

	count_lost(rx);
	swap(checked->block, checked->suspended);
	checked->suspension = suspension;
	if (suspension == KFEC_SUSPENDED_NONE)
		checked->suspended.packed = 0;
}

/* Makes @cell's block the current one. Returns false if the old one must be decoded first. */
static bool switch_block(struct kfec_receiver *rx, const struct kfec_arrival *cell)
{
	struct kfec_checked *checked = &rx->checked;
	const struct kfec_checked_block *block = &checked->block;
	const unsigned int ahead = (kfec_shape_unpack(cell->shape).number - block->shape.number) %
				   KFEC_HEADER_NUMBERS;
	const bool suspends = checked->suspension == KFEC_SUSPENDED_NONE &&
			      ahead >= KFEC_HEADER_NUMBERS / 2;
	/* It is tried first: if it ends its stream, what follows is new and no duplicate. */
	const bool untried = block->arrived >= block->shape.data && block->arrived != block->tried;

	if (rx->state != KFEC_BLOCK_OPEN) {
		count_lost(rx);
	} else if (suspends && !untried) {
		kfec_checked_exchange(rx, KFEC_SUSPENDED_OPEN);
	} else {
		kfec_checked_attempt(rx, !suspends);
		return false;
	}

	if (cell->shape == checked->suspended.packed &&
	    !conflicts(&checked->suspended, cell, false))
		kfec_checked_exchange(rx, KFEC_SUSPENDED_NONE);
	else
		open_block(rx, cell);
	rx->state = KFEC_BLOCK_OPEN;
	return true;
}

/* For a cell whose index has been passed: whether it and @next begin their shape again. */
static bool begins_again(const struct kfec_receiver *rx, const struct kfec_arrival *cell,
			 const struct kfec_arrival *next)
{
	const struct kfec_checked_block *block = &rx->checked.block;
	const bool closed = rx->state != KFEC_BLOCK_OPEN;

	if (!next)
		return closed && !cell->position && starts_over(block, cell);
	if (next->shape != cell->shape || next->position <= cell->position)
		return false;
	/* One conflict alone may be where a repeated run was spliced in. */
	if (conflicts(block, cell, closed) && conflicts(block, next, closed))
		return true;
	/* Copies of a whole block may be a new stream, identical to the last. */
	return closed && starts_over(block, cell) && next->position < block->position;
}

/* Decides on the oldest cell in the queue. */
static enum action judge(const struct kfec_receiver *rx)
{
	const struct kfec_arrival *cell = rx->queue, *next = rx->queued > 1 ? cell + 1 : NULL;
	const struct kfec_checked_block *block = &rx->checked.block;
	const bool open = rx->state == KFEC_BLOCK_OPEN;
	const bool waits = !next && kfec_receiver_can_wait(rx);

	if (cell->shape == block->packed) {
		if (cell->position >= block->position ||
		    (open && block->slots[cell->position] != KFEC_SLOT_GOOD))
			return ACCEPT;
		if (waits)
			return WAIT;
		return begins_again(rx, cell, next) ? SWITCH : DISCARD;
	}

	if (!block->packed || block->position >= kfec_checked_cells(block))
		return SWITCH;
	if (waits)
		return WAIT;
	return next && next->shape == block->packed ? DISCARD : SWITCH;
}

bool kfec_checked_place_oldest(struct kfec_receiver *rx)
{
	const enum action action = judge(rx);

	rx->checked.last_slot = NULL;
	if (action == WAIT || (action == SWITCH && !switch_block(rx, rx->queue)))
		return false;

	if (action == DISCARD)
		rx->counts.misinserted++;
	else
		place(rx, rx->queue);
	return true;
}

/* Reports that the input has ended where no stream did, unless it was all refused anyway. */
static void report_cut(struct kfec_receiver *rx)
{
	struct kfec_continuity *stream = &rx->checked.stream;

	if (stream->state == KFEC_CONTINUITY_ENDED || stream->state == KFEC_CONTINUITY_REFUSED)
		return;

	rx->outcome = (struct kfec_cell_block){
		.status = -EBADMSG,
		.cause = rx->offset && !rx->checked.expected ? KFEC_CAUSE_CODE : KFEC_CAUSE_CUT,
		.number = stream->number,
		.offset = stream->offset,
	};
	rx->outcome_offset = rx->offset;
	stream->state = max(stream->state, KFEC_CONTINUITY_REFUSED);
	kfec_receiver_report(rx, 1, KFEC_BLOCK_CLOSED);
}

/* Ends the current block, or else the suspended one, or else the stream: one a call. */
void kfec_checked_flush(struct kfec_receiver *rx)
{
	if (rx->state == KFEC_BLOCK_OPEN) {
		kfec_checked_attempt(rx, true);
	} else if (rx->checked.suspension != KFEC_SUSPENDED_NONE) {
		kfec_checked_exchange(rx, KFEC_SUSPENDED_NONE);
		kfec_checked_attempt(rx, true);
	} else {
		count_lost(rx);
		if (rx->input == KFEC_INPUT_ENDED)
			report_cut(rx);
		rx->input = KFEC_INPUT_FLUSHED;
	}
}
