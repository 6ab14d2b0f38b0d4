// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Collects the cells of one aal1 block, in the places that the sequence check gives them. */
#include "codecs/cell/cell.h"

/* Opens a block, as @cell calls for, with the last one's cells from @from on moved down to @to. */
void kfec_aal1_reopen(struct kfec_receiver *rx, const struct kfec_arrival *cell,
		      unsigned int from, unsigned int to)
{
	struct kfec_aal1_block *block = &rx->aal1.block;
	unsigned int i, kept = rx->code->cells - from;
	u8 *slots = block->slots;

	*block = (struct kfec_aal1_block){
		.slots = slots,
		.alignment = KFEC_ALIGNMENT_CONFIRMED,
		.after_gap = rx->aal1.gap_ahead && !rx->outcome.status,
	};
	rx->aal1.gap_ahead = false;

	if (kept)
		memmove(rx->matrix.cells[to], rx->matrix.cells[from], kept * rx->code->payload);
	memmove(slots + to, slots + from, kept);
	memset(slots, KFEC_SLOT_EMPTY, to);
	memset(slots + to + kept, KFEC_SLOT_EMPTY, from - to);

	for (i = to; i < to + kept; i++) {
		block->arrived += slots[i] != KFEC_SLOT_EMPTY;
		block->good += slots[i] == KFEC_SLOT_GOOD;
	}
	rx->outcome_offset = cell->offset - block->arrived * rx->cell_size;
	rx->state = KFEC_BLOCK_OPEN;
}

void kfec_aal1_open(struct kfec_receiver *rx, const struct kfec_arrival *cell)
{
	kfec_aal1_reopen(rx, cell, rx->code->cells, 0);
}

/*
 * The SN jumped just before the open block, or before the next if none is open. A restart
 * or a misinserted cell does that, but so does an outage that ends there. Of outages of
 * random length, repair + 1 in every range do; the doubt is kept unless that is negligible.
 */
void kfec_aal1_note_gap(struct kfec_receiver *rx)
{
	if (!rx->header || rx->code->range > (rx->code->repair + 1) * KFEC_OK_ODDS)
		return;
	if (rx->state == KFEC_BLOCK_OPEN)
		rx->aal1.block.after_gap = true;
	else
		rx->aal1.gap_ahead = true;
}

/* Whether @position has a cell with the same payload as @cell. */
bool kfec_aal1_holds(const struct kfec_receiver *rx, unsigned int position,
		     const struct kfec_arrival *cell)
{
	return rx->aal1.block.slots[position] != KFEC_SLOT_EMPTY &&
	       !memcmp(rx->matrix.cells[position], cell->payload, rx->code->payload);
}

/* One of two cells for a slot is misinserted. Returns whether the newer should have it. */
static bool resolve_collision(struct kfec_receiver *rx, unsigned int position,
			      const struct kfec_arrival *cell)
{
	u8 *slot = &rx->aal1.block.slots[position];

	rx->counts.misinserted++;
	if (cell->bad || *slot != KFEC_SLOT_GOOD)
		return !cell->bad && *slot == KFEC_SLOT_BAD;

	if (!kfec_aal1_holds(rx, position, cell)) {
		*slot = KFEC_SLOT_CONFLICT;
		rx->aal1.block.good--;
	}
	return false;
}

/*
 * The code is cyclic, so rows of full length are codewords however they are rotated.
 * A short SN can hide a rotation, and a lost cell may be the one whose CSI would show it.
 */
bool kfec_aal1_may_be_rotated(const struct kfec_receiver *rx)
{
	return rx->code->cells == rx->code->rs.gf.order && kfec_receiver_has_short_sn(rx) &&
	       rx->aal1.block.good < rx->code->cells;
}

/*
 * A block need not wait for the next if it has all its cells, or if it could still be
 * repaired should its last be misinserted. After a discarded CSI it always waits.
 */
static bool can_close_early(const struct kfec_receiver *rx, unsigned int position)
{
	const struct kfec_aal1_block *block = &rx->aal1.block;
	const struct kfec_cell_code *code = rx->code;

	if (block->csi_from)
		return false;
	return block->good == code->cells ||
	       (position == code->cells - 1 && block->good >= code->data + 2 &&
		!kfec_aal1_may_be_rotated(rx));
}

/* A cell for a block that has been closed counts as misinserted. */
void kfec_aal1_place(struct kfec_receiver *rx, unsigned int position,
		     const struct kfec_arrival *cell)
{
	struct kfec_aal1_block *block = &rx->aal1.block;

	if (rx->state != KFEC_BLOCK_OPEN) {
		rx->counts.misinserted++;
		return;
	}

	if (block->slots[position] == KFEC_SLOT_EMPTY)
		block->arrived++;
	else if (!resolve_collision(rx, position, cell))
		return;

	memcpy(rx->matrix.cells[position], cell->payload, rx->code->payload);
	block->slots[position] = cell->bad ? KFEC_SLOT_BAD : KFEC_SLOT_GOOD;
	block->good += !cell->bad;
	if (can_close_early(rx, position))
		kfec_aal1_close(rx, KFEC_ALIGNMENT_ASSUMED);
}

/* Ends the block, if it is open. Returns kfec_receiver_busy(). */
bool kfec_aal1_close(struct kfec_receiver *rx, enum kfec_alignment alignment)
{
	if (rx->state == KFEC_BLOCK_OPEN) {
		rx->aal1.block.alignment = max(rx->aal1.block.alignment, alignment);
		kfec_aal1_decode_begin(rx);
	}
	return kfec_receiver_busy(rx);
}
