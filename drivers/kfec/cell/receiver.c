// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Reads each cell's header, and holds the cells whose place is not yet known. */
#include <linux/math64.h>
#include <linux/string.h>

#include "cell/header.h"
#include "cell/receiver.h"

static size_t lay_out(struct kfec_receiver *receiver, const struct kfec_cell_code *code,
		      void *memory)
{
	struct kfec_arena arena = { .base = memory };

	kfec_arena_take(&arena, sizeof(*receiver));
	kfec_assembly_lay_out(&receiver->assembly, code, &arena);
	receiver->payloads = kfec_arena_take(&arena, KFEC_CELL_QUEUE_MAX * code->payload);
	return arena.size;
}

/* A receiver's buffers follow it in memory. */
size_t kfec_receiver_size(const struct kfec_cell_code *code)
{
	struct kfec_receiver unused;

	return lay_out(&unused, code, NULL);
}

void kfec_receiver_init(struct kfec_receiver *receiver, const struct kfec_cell_code *code,
			bool own_numbers)
{
	memset(receiver, 0, sizeof(*receiver));
	lay_out(receiver, code, receiver);
	receiver->ops = code->wide || own_numbers ? &kfec_wide_count_ops : &kfec_short_count_ops;
	receiver->header = own_numbers ? 0 : code->header;
	receiver->settled = true;
}

static bool identify(struct kfec_receiver *receiver, const u8 *bytes, struct kfec_arrival *cell)
{
	const struct kfec_cell_code *code = receiver->assembly.grid.code;
	struct kfec_cell_header header;
	u32 position;

	if (!receiver->header) {
		cell->first = !div_u64_rem(cell->number, code->cells, &position);
		cell->position = position;
		return true;
	}

	if (!kfec_cell_header_read(code, bytes, &receiver->wary, &header))
		return false;
	cell->count = header.count;
	cell->first = header.starts_block;
	cell->number = 0;
	if (code->wide) {
		cell->number = kfec_wide_count_extend(&receiver->order, code, &receiver->queue,
						      header.count);
		cell->position = header.count % code->cells;
		cell->first = header.count < code->cells;
	}
	return true;
}

static bool repeats_last(const struct kfec_receiver *receiver, const struct kfec_arrival *cell)
{
	const struct kfec_arrival *last = &receiver->queue.cells[receiver->queue.len - 1];

	return last->number == cell->number && last->count == cell->count &&
	       last->first == cell->first && last->bad == cell->bad &&
	       !memcmp(last->payload, cell->payload, receiver->assembly.grid.code->payload);
}

static void enqueue(struct kfec_receiver *receiver, const struct kfec_arrival *cell)
{
	const unsigned int size = receiver->assembly.grid.code->payload;
	struct kfec_cell_queue *queue = &receiver->queue;
	unsigned int slot = (receiver->ring_start + queue->len) % KFEC_CELL_QUEUE_MAX;
	u8 *copy = receiver->payloads + slot * size;

	/* A copy must not count as a witness for its original. */
	if (queue->len && repeats_last(receiver, cell)) {
		receiver->assembly.counts.misinserted++;
		return;
	}
	queue->cells[queue->len] = *cell;
	queue->cells[queue->len++].payload = memcpy(copy, cell->payload, size);
	receiver->settled = false;
}

static void dequeue(struct kfec_receiver *receiver)
{
	struct kfec_cell_queue *queue = &receiver->queue;

	memmove(queue->cells, queue->cells + 1, --queue->len * sizeof(*queue->cells));
	receiver->ring_start = (receiver->ring_start + 1) % KFEC_CELL_QUEUE_MAX;
}

void kfec_receiver_put(struct kfec_receiver *receiver, const u8 *bytes, u64 number, bool bad)
{
	struct kfec_assembly *assembly = &receiver->assembly;
	struct kfec_arrival cell = {
		.payload = bytes + receiver->header,
		.index = receiver->index++,
		.number = number,
		.bad = bad,
	};

	assembly->counts.cells++;
	if (!identify(receiver, bytes, &cell))
		assembly->counts.skipped += kfec_receiver_cell_size(receiver);
	else if (!receiver->queue.len &&
		 receiver->ops->place_expected(&receiver->order, assembly, &cell))
		receiver->settled = !kfec_assembly_busy(assembly);
	else
		enqueue(receiver, &cell);
}

void kfec_receiver_flush(struct kfec_receiver *receiver)
{
	receiver->queue.flushing = true;
	receiver->settled = false;
}

/*
 * Places what it can, and returns the phase of the block. One that is due needs
 * kfec_assembly_restore() and one that is ready kfec_receiver_take(), and then
 * this again. In any other phase the receiver is settled.
 */
enum kfec_assembly_phase kfec_receiver_advance(struct kfec_receiver *receiver)
{
	struct kfec_assembly *assembly = &receiver->assembly;
	struct kfec_cell_queue *queue = &receiver->queue;

	while (!kfec_assembly_busy(assembly) && queue->len &&
	       receiver->ops->place_first(&receiver->order, assembly, queue))
		dequeue(receiver);

	if (queue->flushing && !kfec_assembly_busy(assembly)) {
		kfec_assembly_close(assembly, KFEC_ALIGNMENT_ASSUMED);
		queue->flushing = false;
	}
	receiver->settled = !kfec_assembly_busy(assembly);
	return assembly->phase;
}

const struct kfec_cell_block *kfec_receiver_take(struct kfec_receiver *receiver)
{
	receiver->assembly.phase = KFEC_ASSEMBLY_CLOSED;
	return &receiver->assembly.block;
}
