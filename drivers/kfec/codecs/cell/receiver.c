// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The receiver's cycle, which is the same for both formats: put a cell, advance, and
 * while that leaves the receiver busy, decode a block, take it and advance again.
 * A cell that is out of sequence waits in a queue until later ones show where it belongs.
 */
#include "codecs/cell/cell.h"

static size_t lay_out(struct kfec_receiver *rx, const struct kfec_cell_code *code, bool any_size,
		      void *memory)
{
	struct kfec_arena arena = { .base = memory };

	rx->code = code;
	rx->payload_max = code->payload;
	kfec_arena_take(&arena, sizeof(*rx));
	if (code->checked)
		kfec_checked_lay_out(rx, any_size, &arena);
	else
		kfec_aal1_lay_out(rx, &arena);
	rx->queue = kfec_arena_take(&arena, KFEC_CELL_QUEUE_MAX * sizeof(*rx->queue));
	rx->ring = kfec_arena_take(&arena, KFEC_CELL_QUEUE_MAX * rx->payload_max);
	return arena.size;
}

/*
 * A receiver's buffers follow it in memory. With @any_size it takes checked cells of
 * every size, and not only up to its code's.
 */
size_t kfec_receiver_size(const struct kfec_cell_code *code, bool any_size)
{
	struct kfec_receiver unused = {};

	return lay_out(&unused, code, any_size, NULL);
}

void kfec_receiver_init(struct kfec_receiver *rx, const struct kfec_cell_code *code, bool any_size,
			bool own_numbers)
{
	memset(rx, 0, sizeof(*rx));
	lay_out(rx, code, any_size, rx);
	rx->header = own_numbers ? 0 : code->header;
	rx->cell_size = rx->header + rx->payload_max;
	rx->settled = true;
}

/* Returns the room to which the caller must copy @cell's payload. */
u8 *kfec_receiver_enqueue(struct kfec_receiver *rx, const struct kfec_arrival *cell)
{
	u8 *room = rx->ring + (rx->ring_start + rx->queued) % KFEC_CELL_QUEUE_MAX * rx->payload_max;

	rx->queue[rx->queued] = *cell;
	rx->queue[rx->queued++].payload = room;
	rx->settled = false;
	return room;
}

void kfec_receiver_flush(struct kfec_receiver *rx, enum kfec_input_state input)
{
	rx->input = max(rx->input, input);
	rx->settled = false;
}

/*
 * Returns true once the oldest cell in the queue has been placed or discarded. Returns
 * false if that needs more cells, or has made the receiver busy: call it again then.
 */
static bool place_oldest(struct kfec_receiver *rx)
{
	if (rx->code->checked)
		return kfec_checked_place_oldest(rx);
	return kfec_receiver_has_short_sn(rx) ? kfec_short_sn_place_oldest(rx) :
						kfec_wide_sn_place_oldest(rx);
}

/* Places cells from the queue until the receiver is busy, or else settled. */
void kfec_receiver_advance(struct kfec_receiver *rx)
{
	while (!kfec_receiver_busy(rx) && rx->queued && place_oldest(rx)) {
		memmove(rx->queue, rx->queue + 1, --rx->queued * sizeof(*rx->queue));
		rx->ring_start = (rx->ring_start + 1) % KFEC_CELL_QUEUE_MAX;
	}

	if (rx->input != KFEC_INPUT_FLOWING && !kfec_receiver_busy(rx)) {
		if (rx->code->checked)
			kfec_checked_flush(rx);
		else
			kfec_aal1_flush(rx);
		if (!kfec_receiver_busy(rx))
			rx->input = KFEC_INPUT_FLOWING;
	}
	rx->settled = !kfec_receiver_busy(rx);
}

/* One step, in KFEC_BLOCK_DECODING. */
void kfec_receiver_decode(struct kfec_receiver *rx, const struct kfec_impl *impl)
{
	if (rx->code->checked)
		kfec_checked_decode(rx, impl);
	else
		kfec_aal1_decode(rx, impl);
}

/* Counts the outcome as so many @blocks, and offers it. Once it is taken, the state is @next. */
void kfec_receiver_report(struct kfec_receiver *rx, unsigned int blocks,
			  enum kfec_block_state next)
{
	rx->counts.blocks += blocks;
	rx->counts.failed += rx->outcome.status ? blocks : 0;
	rx->counts.unverified += !!(rx->outcome.flags & KFEC_FRAME_UNVERIFIED);
	rx->counts.corrected += rx->outcome.corrected;
	rx->state = KFEC_BLOCK_READY;
	rx->after_take = next;
}

const struct kfec_cell_block *kfec_receiver_take(struct kfec_receiver *rx)
{
	rx->state = rx->after_take;
	return &rx->outcome;
}
