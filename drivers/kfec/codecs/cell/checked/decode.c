// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The verdict on a block of checked cells. Its check alone decides, so a block whose
 * data cells all came undamaged needs no decoding. Any other is decoded, for
 * erasures and errors together, and checked again.
 */
#include "codecs/cell/checked/checked.h"

/* Bytes that a step adds to the CRC: some tens of microseconds in portable code. */
#define VERIFY_BYTES	32768U
/* Bytes that a step zeroes: some microseconds, even out of the cache. */
#define ZERO_BYTES	65536U

static size_t data_bytes(const struct kfec_checked_block *block)
{
	return block->claim.shape.data * block->payload - KFEC_CELLS_TRAILER;
}

static void start_stage(struct kfec_checked_block *block, enum kfec_stage stage)
{
	block->stage = stage;
	block->done = 0;
}

/* Tries to restore the open block. Unless it is @closing, it stays open if that fails. */
void kfec_checked_attempt(struct kfec_receiver *receiver, bool closing)
{
	struct kfec_checked_block *block = &receiver->checked->block;
	/* A block that has all its data cells was tried as they came. */
	const bool untried = block->good_data == block->claim.shape.data &&
			     block->stage == KFEC_STAGE_VERIFY;

	block->closing = closing;
	start_stage(block, !block->payload ? KFEC_STAGE_REPORT :
			   untried ? KFEC_STAGE_VERIFY : KFEC_STAGE_ERASE);
	receiver->assembly.phase = KFEC_BLOCK_DECODING;
}

static void read_trailer(struct kfec_checked_block *block)
{
	struct kfec_claim *claim = &block->claim;
	const struct kfec_trailer *trailer = &claim->trailer;
	const size_t room = data_bytes(block);
	const size_t padding_max = min_t(size_t, room, block->payload - 1);

	claim->has_trailer = kfec_trailer_read(block->payloads + room, &claim->trailer) &&
			     trailer->number % KFEC_HEADER_NUMBERS == claim->shape.number &&
			     trailer->padding <= padding_max;
	if (claim->has_trailer)
		claim->len = room - trailer->padding;
	else
		claim->len = claim->shape.full ? room : room - padding_max;
}

/* One step, over the cells from @block->done to @end. Returns whether it got there. */
static bool zero_cells(struct kfec_checked_block *block, unsigned int end, bool bad_too)
{
	unsigned int zeroed = 0;
	u8 *slot;

	for (; block->done < end && zeroed < ZERO_BYTES; block->done++) {
		slot = &block->slots[block->done];
		if (*slot == SLOT_GOOD || (*slot == SLOT_BAD && !bad_too))
			continue;
		memset(block->payloads + block->done * block->payload, 0, block->payload);
		*slot = SLOT_EMPTY;
		zeroed += block->payload;
	}
	return block->done == end;
}

static void give_up(struct kfec_receiver *receiver)
{
	struct kfec_checked_block *block = &receiver->checked->block;

	if (block->closing) {
		start_stage(block, KFEC_STAGE_SALVAGE);
		return;
	}
	block->stage = block->good_data == block->claim.shape.data ? KFEC_STAGE_ERASE :
								     KFEC_STAGE_VERIFY;
	block->corrected = 0;
	receiver->assembly.phase = KFEC_BLOCK_OPEN;
}

static void verify(struct kfec_receiver *receiver)
{
	struct kfec_checked_block *block = &receiver->checked->block;
	struct kfec_claim *claim = &block->claim;
	size_t len;

	if (!block->done) {
		read_trailer(block);
		claim->crc = claim->trailer.before;
	}
	if (claim->has_trailer) {
		len = min_t(size_t, claim->len - block->done, VERIFY_BYTES);
		claim->crc = kfec_cells_crc(claim->crc, block->payloads + block->done, len);
		block->done += len;
		if (block->done < claim->len)
			return;
		claim->verified = kfec_trailer_check(block->payloads + data_bytes(block),
						     claim->crc, block->shape) ==
				  claim->trailer.check;
	}

	if (claim->verified)
		block->stage = KFEC_STAGE_REPORT;
	else if (block->stage == KFEC_STAGE_VERIFY && block->closing)
		start_stage(block, KFEC_STAGE_ERASE);
	else
		give_up(receiver);
}

/* Cells under suspicion are erased too, if the code can spare them. */
static void erase(struct kfec_receiver *receiver)
{
	struct kfec_checked *checked = receiver->checked;
	struct kfec_checked_block *block = &checked->block;
	const struct kfec_shape *shape = &block->claim.shape;
	struct kfec_interleaver *matrix = &receiver->assembly.matrix;
	const bool erases_bad = block->good >= shape->data;
	struct kfec_rs_columns *columns = &matrix->columns;
	unsigned int i;

	if (!zero_cells(block, kfec_checked_cells(block), false))
		return;
	if (block->claim.cells < shape->data) {
		read_trailer(block);
		give_up(receiver);
		return;
	}

	kfec_interleaver_reshape(matrix, &checked->geometry, checked->code, shape, block->payloads);
	for (i = 0; i < kfec_checked_cells(block); i++)
		if (block->slots[i] == SLOT_EMPTY || (block->slots[i] == SLOT_BAD && erases_bad))
			columns->erasures[columns->n_erasures++] = i;
	block->tried = block->claim.cells;
	start_stage(block, KFEC_STAGE_REPAIR);
}

static void repair(struct kfec_receiver *receiver, const struct kfec_impl *impl)
{
	struct kfec_checked_block *block = &receiver->checked->block;
	struct kfec_interleaver *matrix = &receiver->assembly.matrix;
	const unsigned int first = matrix->done;
	struct kfec_totals rows;
	unsigned int cell, row;

	kfec_interleaver_run(matrix, impl, KFEC_DECODE, &rows);
	block->corrected += rows.corrected;

	/* An early attempt also fills in the cells that are still on their way. */
	for (cell = block->position; !block->closing && cell < matrix->code->cells; cell++)
		for (row = first; row < matrix->done; row++)
			block->corrected -= !!matrix->cells[cell][row];
	if (kfec_interleaver_finished(matrix))
		start_stage(block, KFEC_STAGE_REVERIFY);
}

/* Offers the assembly's outcome, which stands for @blocks, and then goes to @phase. */
static void report(struct kfec_receiver *receiver, unsigned int blocks,
		   enum kfec_block_state phase)
{
	struct kfec_assembly *assembly = &receiver->assembly;

	assembly->counts.blocks += blocks;
	assembly->counts.failed += assembly->block.status ? blocks : 0;
	assembly->counts.corrected += assembly->block.corrected;
	assembly->phase = KFEC_BLOCK_READY;
	receiver->checked->after_take = phase;
	receiver->checked->reported = true;
}

/* Cells that a delivered block never got are counted once they can no longer come. */
void kfec_checked_retire(struct kfec_receiver *receiver)
{
	struct kfec_checked_block *block = &receiver->checked->block;

	if (block->delivered)
		receiver->assembly.counts.lost += kfec_checked_cells(block) - block->good;
	block->delivered = false;
}

/* The phase once the current block has been dealt with. */
static enum kfec_block_state move_on(struct kfec_receiver *receiver)
{
	struct kfec_checked *checked = receiver->checked;

	if (!checked->resuming)
		return KFEC_BLOCK_CLOSED;

	kfec_checked_retire(receiver);
	swap(checked->block, checked->suspended);
	checked->suspended.shape = 0;
	checked->resuming = false;
	return KFEC_BLOCK_DECODING;
}

static void refuse(struct kfec_receiver *receiver)
{
	const struct kfec_shape *shape = &receiver->checked->block.claim.shape;
	const bool known = shape->version == KFEC_CELLS_VERSION;

	receiver->assembly.block = (struct kfec_cell_block){
		.status = -EBADMSG,
		.cause = known ? KFEC_CAUSE_SIZE : KFEC_CAUSE_VERSION,
		.detail = known ? shape->size : shape->version,
	};
	report(receiver, 1, move_on(receiver));
}

static void enter(struct kfec_receiver *receiver)
{
	struct kfec_checked *checked = receiver->checked;
	struct kfec_checked_block *block = &checked->block;
	struct kfec_assembly *assembly = &receiver->assembly;
	struct kfec_cell_block *outcome = &assembly->block;
	enum kfec_block_order entry;

	assembly->first_index = block->in_offset;
	assembly->arrived = 0;
	if (!block->payload) {
		refuse(receiver);
		return;
	}

	block->claim.has_head = block->slots[0] != SLOT_EMPTY;
	entry = kfec_continuity_classify(&checked->stream, &block->claim);
	if (entry == KFEC_ORDER_DISCARD) {
		assembly->counts.misinserted += block->claim.cells;
		assembly->phase = move_on(receiver);
		return;
	}

	/* It was no duplicate after all, and the block that it interrupted comes first. */
	if (checked->suspended.shape && !checked->resuming) {
		swap(checked->block, checked->suspended);
		checked->resuming = true;
		kfec_checked_attempt(receiver, true);
		return;
	}

	kfec_continuity_enter(&checked->stream, &block->claim, entry, outcome);
	if (entry != KFEC_ORDER_NEXT) {
		report(receiver, entry == KFEC_ORDER_GAP ? outcome->detail : 1, KFEC_BLOCK_DECODING);
		return;
	}

	outcome->data = block->payloads;
	outcome->corrected = block->corrected;
	outcome->map = outcome->status ? block->slots : NULL;
	outcome->cell_len = block->payload;
	assembly->arrived = block->claim.cells;
	assembly->counts.locked = true;
	block->delivered = true;
	report(receiver, 1, move_on(receiver));
}

/* One step, for a block that is due. */
void kfec_checked_decode(struct kfec_receiver *receiver, const struct kfec_impl *impl)
{
	struct kfec_checked_block *block = &receiver->checked->block;

	switch (block->stage) {
	case KFEC_STAGE_VERIFY:
	case KFEC_STAGE_REVERIFY:
		verify(receiver);
		break;
	case KFEC_STAGE_ERASE:
		erase(receiver);
		break;
	case KFEC_STAGE_REPAIR:
		repair(receiver, impl);
		break;
	case KFEC_STAGE_SALVAGE:
		if (zero_cells(block, block->claim.shape.data, true))
			block->stage = KFEC_STAGE_REPORT;
		break;
	case KFEC_STAGE_REPORT:
		break;
	}
	if (block->stage == KFEC_STAGE_REPORT)
		enter(receiver);
}

/* Returns whether the input has ended where no stream did, and reports that. */
bool kfec_checked_report_end(struct kfec_receiver *receiver)
{
	struct kfec_checked *checked = receiver->checked;
	struct kfec_assembly *assembly = &receiver->assembly;
	const struct kfec_continuity *stream = &checked->stream;
	const bool no_cell = !checked->expected && receiver->index;

	if (!checked->ending)
		return false;
	checked->ending = false;
	if (stream->state == KFEC_CONTINUITY_ENDED ||
	    (stream->state == KFEC_CONTINUITY_IDLE && checked->reported))
		return false;

	assembly->block = (struct kfec_cell_block){
		.status = -EBADMSG,
		.cause = no_cell ? KFEC_CAUSE_CODE : KFEC_CAUSE_CUT,
		.number = stream->number,
		.offset = stream->offset,
	};
	assembly->first_index = receiver->index;
	assembly->arrived = 0;
	report(receiver, 1, KFEC_BLOCK_CLOSED);
	return true;
}
