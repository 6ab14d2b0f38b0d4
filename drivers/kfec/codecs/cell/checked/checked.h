/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A receiver's rules for checked cells, those of the cells codec. */
#ifndef KFEC_CELL_CHECKED_H
#define KFEC_CELL_CHECKED_H

#include "codecs/cell/checked/continuity.h"
#include "codecs/cell/receiver.h"

/**
 * enum kfec_stage - what is to be done next for a block that is due
 * @KFEC_STAGE_VERIFY: test its check on the data cells as they came
 * @KFEC_STAGE_ERASE: zero the cells that did not come
 * @KFEC_STAGE_REPAIR: decode its rows
 * @KFEC_STAGE_REVERIFY: test its check again
 * @KFEC_STAGE_SALVAGE: it has failed: zero the data cells that are of no use
 * @KFEC_STAGE_REPORT: report it, after whatever is missing before it
 */
enum kfec_stage {
	KFEC_STAGE_VERIFY,
	KFEC_STAGE_ERASE,
	KFEC_STAGE_REPAIR,
	KFEC_STAGE_REVERIFY,
	KFEC_STAGE_SALVAGE,
	KFEC_STAGE_REPORT,
};

/**
 * struct kfec_checked_block - a block of checked cells
 * @shape: as in its headers; 0 if there is no block
 * @claim: what it says of itself
 * @payloads: its cells', unscrambled and end to end, so its data is in order
 * @slots: an &enum kfec_slot for each
 * @payload: bytes in each; 0 if the receiver cannot take the block
 * @position: one more than the highest index that has come
 * @good: cells that can be used
 * @good_data: the data cells among them
 * @tried: cells that had come when it was last decoded
 * @corrected: bytes that decoding changed
 * @in_offset: where its first cell was in the input
 * @stage: while it is due
 * @done: how far the stage has come: bytes checked, or cells zeroed
 * @closing: no more cells will be waited for
 * @delivered: it has been, and the cells that it lacks are not yet counted as lost
 */
struct kfec_checked_block {
	u64 shape;
	struct kfec_claim claim;
	u8 *payloads;
	u8 *slots;
	unsigned int payload;
	unsigned int position;
	unsigned int good;
	unsigned int good_data;
	unsigned int tried;
	unsigned int corrected;
	u64 in_offset;
	enum kfec_stage stage;
	size_t done;
	bool closing;
	bool delivered;
};

/**
 * struct kfec_checked - what a receiver of checked cells has beside the common parts
 * @code: the receiver's own
 * @geometry: that of the block being repaired
 * @size_max: the largest cell that it has room for
 * @block: the current block
 * @suspended: one that older cells interrupted, if it has a shape
 * @resuming: @suspended is not that but the next to report, once @block has been
 * @stream: the place in the stream
 * @expected: the header that should come next, or 0
 * @last_slot: where the last cell went, or NULL
 * @after_take: the assembly's phase once its outcome has been taken
 * @ending: the input has ended, and that has not been reported
 * @reported: some outcome has been
 */
struct kfec_checked {
	const struct kfec_cell_code *code;
	struct kfec_cell_code geometry;
	unsigned int size_max;
	struct kfec_checked_block block;
	struct kfec_checked_block suspended;
	bool resuming;
	struct kfec_continuity stream;
	u64 expected;
	u8 *last_slot;
	enum kfec_block_state after_take;
	bool ending;
	bool reported;
};

/* checked.c: which block each cell belongs to */
struct kfec_checked *kfec_checked_lay_out(struct kfec_interleaver *matrix, const struct kfec_cell_code *code,
					  bool any_size, struct kfec_arena *arena);
u64 kfec_checked_read_header(const struct kfec_checked *checked, const u8 *cell);
void kfec_checked_put(struct kfec_receiver *receiver, u64 header, const u8 *cell, u64 in_offset,
		      bool bad);
void kfec_checked_doubt_last(struct kfec_receiver *receiver);
bool kfec_checked_place_first(struct kfec_receiver *receiver);
bool kfec_checked_flush(struct kfec_receiver *receiver);

/* restore.c: its repair and its verdict */
void kfec_checked_attempt(struct kfec_receiver *receiver, bool closing);
void kfec_checked_decode(struct kfec_receiver *receiver, const struct kfec_impl *impl);
void kfec_checked_retire(struct kfec_receiver *receiver);
bool kfec_checked_report_end(struct kfec_receiver *receiver);

/* With @any_size a receiver takes checked cells of every size, and not only up to its code's. */
static inline unsigned int kfec_payload_max(const struct kfec_cell_code *code, bool any_size)
{
	return code->checked && any_size ? KFEC_CELLS_SIZE_MAX - code->header : code->payload;
}

static inline unsigned int kfec_checked_cells(const struct kfec_checked_block *block)
{
	return block->claim.shape.data + block->claim.shape.repair;
}

#endif /* KFEC_CELL_CHECKED_H */
