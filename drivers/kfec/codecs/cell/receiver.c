// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Reads each cell's header, and holds the cells whose place is not yet known. */
#include <linux/math64.h>
#include <linux/string.h>

#include "codecs/cell/checked/checked.h"
#include "codecs/cell/aal1/header.h"

/* Returns the room for the queue's payloads. */
static u8 *lay_out(struct kfec_assembly *assembly, struct kfec_checked **checked,
		   const struct kfec_cell_code *code, bool any_size, struct kfec_arena *arena)
{
	kfec_arena_take(arena, sizeof(struct kfec_receiver));
	if (code->checked)
		*checked = kfec_checked_lay_out(&assembly->matrix, code, any_size, arena);
	else
		kfec_assembly_lay_out(assembly, code, arena);
	return kfec_arena_take(arena, KFEC_CELL_QUEUE_MAX * kfec_payload_max(code, any_size));
}

/* A receiver's buffers follow it in memory. */
size_t kfec_receiver_size(const struct kfec_cell_code *code, bool any_size)
{
	struct kfec_arena arena = {};
	struct kfec_assembly assembly;
	struct kfec_checked *checked;

	lay_out(&assembly, &checked, code, any_size, &arena);
	return arena.size;
}

void kfec_receiver_init(struct kfec_receiver *receiver, const struct kfec_cell_code *code,
			bool any_size, bool own_numbers)
{
	struct kfec_arena arena = { .base = (u8 *)receiver };

	memset(receiver, 0, sizeof(*receiver));
	receiver->payloads = lay_out(&receiver->assembly, &receiver->checked, code, any_size,
				     &arena);
	receiver->payload_max = kfec_payload_max(code, any_size);
	receiver->ops = code->wide || own_numbers ? &kfec_wide_sn_ops : &kfec_short_sn_ops;
	receiver->header = own_numbers ? 0 : code->header;
	receiver->assembly.range = own_numbers ? 0 : code->range;
	receiver->settled = true;
}

static bool identify(struct kfec_receiver *receiver, const u8 *bytes, struct kfec_arrival *cell)
{
	const struct kfec_cell_code *code = receiver->assembly.matrix.code;
	struct kfec_cell_header header;
	u32 position;

	if (!receiver->header) {
		cell->first = !div_u64_rem(cell->number, code->cells, &position);
		cell->position = position;
		return true;
	}

	if (!kfec_cell_header_read(code, bytes, &receiver->wary, &header))
		return false;
	cell->sn = header.sn;
	cell->first = header.csi;
	cell->number = 0;
	if (code->wide) {
		cell->number = kfec_wide_sn_extend(&receiver->order, code, &receiver->queue,
						      header.sn);
		cell->position = header.sn % code->cells;
		cell->first = header.sn < code->cells;
	}
	return true;
}

static bool repeats_last(const struct kfec_receiver *receiver, const struct kfec_arrival *cell)
{
	const struct kfec_arrival *last = &receiver->queue.cells[receiver->queue.len - 1];

	return last->number == cell->number && last->sn == cell->sn &&
	       last->first == cell->first && last->bad == cell->bad &&
	       !memcmp(last->payload, cell->payload, receiver->assembly.matrix.code->payload);
}

static void enqueue(struct kfec_receiver *receiver, const struct kfec_arrival *cell)
{
	struct kfec_cell_queue *queue = &receiver->queue;
	u8 *copy = kfec_receiver_next_copy(receiver);

	/* A copy must not count as a witness for its original. */
	if (queue->len && repeats_last(receiver, cell)) {
		receiver->assembly.counts.misinserted++;
		return;
	}
	queue->cells[queue->len] = *cell;
	queue->cells[queue->len++].payload = memcpy(copy, cell->payload, receiver->payload_max);
	receiver->settled = false;
}

static void dequeue(struct kfec_receiver *receiver)
{
	struct kfec_cell_queue *queue = &receiver->queue;

	memmove(queue->cells, queue->cells + 1, --queue->len * sizeof(*queue->cells));
	receiver->ring_start = (receiver->ring_start + 1) % KFEC_CELL_QUEUE_MAX;
}

/* Most cells follow the one before in the middle of a block, where no rule has a say. */
static bool put_next(struct kfec_receiver *receiver, const u8 *bytes, u64 number)
{
	struct kfec_assembly *assembly = &receiver->assembly;
	const struct kfec_cell_code *code = assembly->matrix.code;
	struct kfec_order *order = &receiver->order;

	if (receiver->queue.len || assembly->phase != KFEC_BLOCK_OPEN ||
	    order->position + 1 >= code->cells || order->uneasy || receiver->wary ||
	    assembly->slip.misfits)
		return false;
	if (receiver->header ? !kfec_cell_header_is(code, bytes, order->sn) :
			       number != order->base + order->position)
		return false;

	if (++order->sn == code->range)
		order->sn = 0;
	kfec_assembly_fill(assembly, order->position++, bytes + receiver->header);
	return true;
}

static void put_any(struct kfec_receiver *receiver, const u8 *bytes, u64 number, bool bad)
{
	struct kfec_assembly *assembly = &receiver->assembly;
	struct kfec_arrival cell = {
		.payload = bytes + receiver->header,
		.index = receiver->index,
		.number = number,
		.bad = bad,
	};

	if (receiver->header && !bad) {
		kfec_slip_watch(&assembly->slip, assembly->matrix.code, bytes, receiver->index);
		kfec_assembly_lock(assembly, false);
	}
	if (!identify(receiver, bytes, &cell))
		assembly->counts.skipped += kfec_receiver_cell_size(receiver);
	else if (!receiver->queue.len &&
		 receiver->ops->place_expected(&receiver->order, assembly, &cell))
		receiver->settled = !kfec_assembly_busy(assembly);
	else
		enqueue(receiver, &cell);
}

static void put_checked(struct kfec_receiver *receiver, const u8 *bytes, bool bad)
{
	const u64 header = kfec_checked_read_header(receiver->checked, bytes);

	receiver->unreadable = header ? 0 : receiver->unreadable + 1;
	if (receiver->unreadable == KFEC_BAD_HEADERS_MAX)
		receiver->assembly.counts.locked = false;
	if (header)
		kfec_checked_put(receiver, header, bytes, receiver->index, bad);
	else
		receiver->assembly.counts.skipped += kfec_receiver_cell_size(receiver);
	receiver->index += kfec_receiver_cell_size(receiver);
}

void kfec_receiver_put(struct kfec_receiver *receiver, const u8 *bytes, u64 number, bool bad)
{
	if (receiver->checked) {
		put_checked(receiver, bytes, bad);
		return;
	}
	if (bad || !put_next(receiver, bytes, number))
		put_any(receiver, bytes, number, bad);
	receiver->assembly.counts.cells++;
	receiver->index++;
}

void kfec_receiver_flush(struct kfec_receiver *receiver)
{
	receiver->queue.flushing = true;
	receiver->settled = false;
}

/* As a flush, but no cell will ever follow, so a stream that has not ended was cut. */
void kfec_receiver_finish(struct kfec_receiver *receiver)
{
	if (receiver->checked)
		receiver->checked->ending = true;
	kfec_receiver_flush(receiver);
}

static bool place_first(struct kfec_receiver *receiver)
{
	if (receiver->checked)
		return kfec_checked_place_first(receiver);
	return receiver->ops->place_first(&receiver->order, &receiver->assembly, &receiver->queue);
}

/* Returns whether it must be called again. */
static bool flush(struct kfec_receiver *receiver)
{
	if (receiver->checked)
		return kfec_checked_flush(receiver);
	return kfec_assembly_flush(&receiver->assembly, receiver->index);
}

/*
 * Places what it can, and returns the phase of the block. One that is due needs
 * kfec_receiver_decode() and one that is ready kfec_receiver_take(), and then
 * this again. In any other phase the receiver is settled.
 */
enum kfec_block_state kfec_receiver_advance(struct kfec_receiver *receiver)
{
	struct kfec_assembly *assembly = &receiver->assembly;
	struct kfec_cell_queue *queue = &receiver->queue;

	while (!kfec_assembly_busy(assembly) && queue->len && place_first(receiver))
		dequeue(receiver);

	if (queue->flushing && !kfec_assembly_busy(assembly))
		queue->flushing = flush(receiver);
	receiver->settled = !kfec_assembly_busy(assembly);
	return assembly->phase;
}

/* One step. */
void kfec_receiver_decode(struct kfec_receiver *receiver, const struct kfec_impl *impl)
{
	if (receiver->checked)
		kfec_checked_decode(receiver, impl);
	else
		kfec_assembly_decode(&receiver->assembly, impl);
}

const struct kfec_cell_block *kfec_receiver_take(struct kfec_receiver *receiver)
{
	receiver->assembly.phase = receiver->checked ? receiver->checked->after_take :
						       KFEC_BLOCK_CLOSED;
	return &receiver->assembly.block;
}
