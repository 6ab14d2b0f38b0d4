// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The verdict on a block of checked cells. Its CRC alone decides, so a block whose
 * data cells all came undamaged needs no repair. Any other is decoded, for
 * erasures and errors together, and checked again.
 */
#include "codecs/cell/cell.h"

/* Bytes that a step adds to the CRC: some tens of microseconds in portable code. */
#define VERIFY_BYTES	32768U
/* Bytes that a step zeroes: some microseconds, even out of the cache. */
#define ZERO_BYTES	65536U

enum result { UNFINISHED, PASSED, FAILED };

/* The next stage. An attempt that fails before the final one leaves the block open. */
static const struct {
	u8 passed;
	u8 failed_finally;
} transitions[] = {
	[KFEC_STAGE_VERIFY]	= { KFEC_STAGE_REPORT, KFEC_STAGE_ERASE },
	[KFEC_STAGE_ERASE]	= { KFEC_STAGE_REPAIR, KFEC_STAGE_SALVAGE },
	[KFEC_STAGE_REPAIR]	= { KFEC_STAGE_REVERIFY },
	[KFEC_STAGE_REVERIFY]	= { KFEC_STAGE_REPORT, KFEC_STAGE_SALVAGE },
	[KFEC_STAGE_SALVAGE]	= { KFEC_STAGE_REPORT },
};

/* Starts to decode the current block. Unless this is @final, it stays open if that fails. */
void kfec_checked_attempt(struct kfec_receiver *rx, bool final)
{
	struct kfec_checked_block *block = &rx->checked.block;

	if (!block->payload)
		block->stage = KFEC_STAGE_REPORT;
	else if (block->good_data == block->shape.data && !block->crc_failed)
		block->stage = KFEC_STAGE_VERIFY;
	else
		block->stage = KFEC_STAGE_ERASE;
	block->done = 0;
	block->final = final;
	rx->state = KFEC_BLOCK_DECODING;
}

static size_t trailer_offset(const struct kfec_checked_block *block)
{
	return block->shape.data * block->payload - KFEC_CELLS_TRAILER;
}

static void read_trailer(struct kfec_checked_block *block)
{
	struct kfec_trailer *trailer = &block->trailer;
	const size_t room = trailer_offset(block);
	const size_t padding_max = min_t(size_t, room, block->payload - 1);

	block->has_trailer = kfec_trailer_read(block->payloads + room, trailer) &&
			     trailer->number % KFEC_HEADER_NUMBERS == block->shape.number &&
			     trailer->padding <= padding_max;
	if (block->has_trailer)
		block->len = room - trailer->padding;
	else
		block->len = block->shape.full ? room : room - padding_max;
}

static enum result verify(struct kfec_checked_block *block)
{
	size_t len;

	if (!block->done) {
		read_trailer(block);
		block->crc = block->trailer.before;
	}
	if (!block->has_trailer)
		return FAILED;

	len = min_t(size_t, block->len - block->done, VERIFY_BYTES);
	block->crc = kfec_cells_crc(block->crc, block->payloads + block->done, len);
	block->done += len;
	if (block->done < block->len)
		return UNFINISHED;

	block->verified = kfec_trailer_check(block->payloads + trailer_offset(block), block->crc,
					     block->packed) == block->trailer.check;
	return block->verified ? PASSED : FAILED;
}

/* Zeroes the empty slots before @end, and with @bad_too empties the bad ones. */
static enum result zero_cells(struct kfec_checked_block *block, unsigned int end, bool bad_too)
{
	unsigned int zeroed = 0;
	u8 *slot;

	for (; block->done < end && zeroed < ZERO_BYTES; block->done++) {
		slot = &block->slots[block->done];
		if (*slot == KFEC_SLOT_GOOD || (*slot == KFEC_SLOT_BAD && !bad_too))
			continue;
		memset(block->payloads + block->done * block->payload, 0, block->payload);
		*slot = KFEC_SLOT_EMPTY;
		zeroed += block->payload;
	}
	return block->done == end ? PASSED : UNFINISHED;
}

/* Bad cells are erased too, if the code can spare them. Otherwise they may still be right. */
static enum result erase(struct kfec_receiver *rx)
{
	struct kfec_checked_block *block = &rx->checked.block;
	struct kfec_rs_columns *columns = &rx->matrix.columns;
	const bool erases_bad = block->good >= block->shape.data;
	unsigned int i;

	if (zero_cells(block, kfec_checked_cells(block), false) == UNFINISHED)
		return UNFINISHED;
	if (block->arrived < block->shape.data) {
		read_trailer(block);
		return FAILED;
	}

	kfec_interleaver_reshape(&rx->matrix, rx->code, &block->shape, block->payloads);
	for (i = 0; i < kfec_checked_cells(block); i++)
		if (block->slots[i] == KFEC_SLOT_EMPTY ||
		    (block->slots[i] == KFEC_SLOT_BAD && erases_bad))
			columns->erasures[columns->n_erasures++] = i;
	block->tried = block->arrived;
	return PASSED;
}

static enum result repair(struct kfec_receiver *rx, const struct kfec_impl *impl)
{
	struct kfec_checked_block *block = &rx->checked.block;
	struct kfec_interleaver *matrix = &rx->matrix;
	const unsigned int first = matrix->done;
	unsigned int cell, row;

	block->corrected += kfec_interleaver_run(matrix, impl, KFEC_DECODE, NULL).corrected;

	/* An early attempt also fills in cells that are still on their way: those do not count. */
	for (cell = block->position; !block->final && cell < matrix->code->cells; cell++)
		for (row = first; row < matrix->done; row++)
			block->corrected -= !!matrix->cells[cell][row];
	return kfec_interleaver_finished(matrix) ? PASSED : UNFINISHED;
}

/* The state once the current block has been dealt with. */
static enum kfec_block_state move_on(struct kfec_receiver *rx)
{
	if (rx->checked.suspension != KFEC_SUSPENDED_DECODED)
		return KFEC_BLOCK_CLOSED;

	kfec_checked_exchange(rx, KFEC_SUSPENDED_NONE);
	return KFEC_BLOCK_DECODING;
}

static void refuse(struct kfec_receiver *rx)
{
	const struct kfec_shape *shape = &rx->checked.block.shape;
	const bool known = shape->version == KFEC_CELLS_VERSION;

	rx->outcome = (struct kfec_cell_block){
		.status = -EBADMSG,
		.cause = known ? KFEC_CAUSE_SIZE : KFEC_CAUSE_VERSION,
		.detail = known ? shape->size : shape->version,
	};
	rx->checked.stream.state = max(rx->checked.stream.state, KFEC_CONTINUITY_REFUSED);
	kfec_receiver_report(rx, 1, move_on(rx));
}

static void report(struct kfec_receiver *rx)
{
	struct kfec_checked_block *block = &rx->checked.block;
	struct kfec_cell_block *outcome = &rx->outcome;
	enum kfec_block_order order;

	rx->outcome_offset = block->offset;
	if (!block->payload) {
		refuse(rx);
		return;
	}

	order = kfec_continuity_classify(&rx->checked.stream, block);
	if (order == KFEC_ORDER_DISCARD) {
		rx->counts.misinserted += block->arrived;
		rx->state = move_on(rx);
		return;
	}

	/* It was no duplicate after all, and the block that it interrupted comes first. */
	if (rx->checked.suspension == KFEC_SUSPENDED_OPEN) {
		kfec_checked_exchange(rx, KFEC_SUSPENDED_DECODED);
		kfec_checked_attempt(rx, true);
		return;
	}

	/* A discontinuity is reported by itself, and the block then comes here again. */
	kfec_continuity_advance(&rx->checked.stream, block, order, outcome);
	if (order != KFEC_ORDER_NEXT) {
		kfec_receiver_report(rx, order == KFEC_ORDER_GAP ? outcome->detail : 1,
				     KFEC_BLOCK_DECODING);
		return;
	}

	outcome->data = block->payloads;
	outcome->corrected = block->corrected;
	outcome->map = outcome->status ? block->slots : NULL;
	outcome->cell_len = block->payload;
	rx->counts.locked = true;
	block->delivered = true;
	kfec_receiver_report(rx, 1, move_on(rx));
}

/* One step. */
void kfec_checked_decode(struct kfec_receiver *rx, const struct kfec_impl *impl)
{
	struct kfec_checked_block *block = &rx->checked.block;
	enum result result;

	switch (block->stage) {
	case KFEC_STAGE_VERIFY:
	case KFEC_STAGE_REVERIFY:
		result = verify(block);
		break;
	case KFEC_STAGE_ERASE:
		result = erase(rx);
		break;
	case KFEC_STAGE_REPAIR:
		result = repair(rx, impl);
		break;
	case KFEC_STAGE_SALVAGE:
		result = zero_cells(block, block->shape.data, true);
		break;
	default:
		report(rx);
		return;
	}
	if (result == UNFINISHED)
		return;

	block->done = 0;
	if (result == PASSED) {
		block->stage = transitions[block->stage].passed;
	} else if (block->final) {
		block->stage = transitions[block->stage].failed_finally;
	} else {
		block->stage = KFEC_STAGE_COLLECT;
		block->crc_failed = block->good_data == block->shape.data;
		block->corrected = 0;
		rx->state = KFEC_BLOCK_OPEN;
	}
	if (block->stage == KFEC_STAGE_REPORT)
		report(rx);
}
