// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Sequence checking for AAL1's SN, which runs modulo 8, and its CSI bit, which marks a
 * block's first cell.
 *
 * A cell with an unexpected SN either follows a loss or is misinserted. As in the robust
 * SN algorithm of ITU-T I.363.1, it is held until later cells tell which: to accept a
 * misinserted cell would cost a whole extra cycle of the SN. Eight cells lost in a row
 * leave no trace in the SN, and show only when the next CSI is out of place.
 */
#include "codecs/cell/cell.h"

#define CYCLE	KFEC_CELL_SHORT_RANGE

enum action { WAIT, ACCEPT, DISCARD };

/*
 * The next state. A loss within two cells of a discarded one leaves it unclear which
 * cell was misinserted, so outside KFEC_SN_SYNC it makes the alignment doubtful.
 */
static const struct {
	u8 accepted;
	u8 discarded;
} transitions[] = {
	[KFEC_SN_START]		  = { KFEC_SN_SYNC },
	[KFEC_SN_SYNC]		  = { KFEC_SN_SYNC, KFEC_SN_OUT_OF_SEQUENCE },
	[KFEC_SN_OUT_OF_SEQUENCE] = { KFEC_SN_RECOVERING, KFEC_SN_OUT_OF_SEQUENCE },
	[KFEC_SN_RECOVERING]	  = { KFEC_SN_SYNC, KFEC_SN_OUT_OF_SEQUENCE },
};

/* The cells lost before @cell, if it is genuine and the SN @expected was next. */
static unsigned int gap(unsigned int expected, const struct kfec_arrival *cell)
{
	return (cell->sn - expected) % CYCLE;
}

static void place(struct kfec_receiver *rx, unsigned int position, const struct kfec_arrival *cell)
{
	struct kfec_sn_check *next = &rx->aal1.next;

	next->state = transitions[next->state].accepted;
	next->position = position + 1;
	next->sn = (cell->sn + 1) % CYCLE;
	kfec_aal1_lock(rx, cell->csi);
	kfec_aal1_place(rx, position, cell);
}

bool kfec_short_sn_place_expected(struct kfec_receiver *rx, const struct kfec_arrival *cell)
{
	const struct kfec_sn_check *next = &rx->aal1.next;
	const bool at_end = next->position == rx->code->cells;

	if (next->state == KFEC_SN_START || cell->sn != next->sn || cell->csi != at_end ||
	    (at_end && rx->state != KFEC_BLOCK_CLOSED))
		return false;

	if (at_end)
		kfec_aal1_open(rx, cell);
	place(rx, at_end ? 0 : next->position, cell);
	return true;
}

/*
 * Near the end of a block, what looks like a misinserted cell may be losses that two blocks
 * can repair between them. If the cell is genuine, counting on from it puts the next CSI at
 * the block's end; if not, one cycle later.
 */
static enum action judge_by_csi(const struct kfec_receiver *rx)
{
	const unsigned int end = rx->code->cells, last = rx->aal1.next.position - 1;
	unsigned int i, position = last, sn = rx->aal1.next.sn;

	for (i = 0; i < rx->queued && position < end + CYCLE; i++) {
		const struct kfec_arrival *cell = &rx->queue[i];

		position += 1 + gap(sn, cell);
		sn = cell->sn + 1;
		if (position == end && !cell->csi)
			return DISCARD;
		if (position == end + CYCLE)
			return cell->csi ? DISCARD : ACCEPT;
	}
	if (position < end + CYCLE && kfec_receiver_can_wait(rx))
		return WAIT;

	/* No CSI came. Discard a duplicate, or a cell without which the block is just whole. */
	return position == end + CYCLE - 1 || kfec_aal1_holds(rx, last, rx->queue) ? DISCARD :
										     ACCEPT;
}

/* Whether the third cell carries on as if the first two had never come. */
static bool two_are_misinserted(const struct kfec_receiver *rx)
{
	const struct kfec_arrival *cell = rx->queue;

	/* Otherwise six cells were lost, which only a stronger code could repair. */
	return rx->code->repair < CYCLE - 2 && rx->queued > 2 &&
	       cell[2].sn == rx->aal1.next.sn && !cell[0].csi && !cell[1].csi;
}

/* The last cell before a flush has none to confirm it, so it may open a block only with CSI. */
static enum action judge_last(const struct kfec_receiver *rx, unsigned int lost)
{
	const unsigned int position = rx->aal1.next.position + lost;

	if (lost == CYCLE - 1 || rx->queue->csi != !(position % rx->code->cells))
		return DISCARD;
	return position <= rx->code->cells || rx->code->data == 1 ? ACCEPT : DISCARD;
}

/* Decides on the oldest cell in the queue. */
static enum action judge(const struct kfec_receiver *rx)
{
	const struct kfec_sn_check *next = &rx->aal1.next;
	const bool at_end = next->position == rx->code->cells;
	const struct kfec_arrival *cell = rx->queue;
	const unsigned int lost = gap(next->sn, cell);

	if (next->state == KFEC_SN_START || (!lost && cell->csi == at_end))
		return ACCEPT;
	if (rx->queued < 3 && kfec_receiver_can_wait(rx))
		return WAIT;
	if (rx->queued == 1)
		return judge_last(rx, lost);

	/* A block that was flushed has nothing to lose by an early CSI. */
	if (cell->csi && !at_end && rx->state == KFEC_BLOCK_CLOSED && gap(cell->sn, &cell[1]) == 1)
		return ACCEPT;
	/* The second cell counts on from the first, rather than from the one before. */
	if (gap(next->sn, &cell[1]) > lost && !two_are_misinserted(rx))
		return ACCEPT;
	return next->position + CYCLE > rx->code->cells ? judge_by_csi(rx) : DISCARD;
}

static void discard(struct kfec_receiver *rx, const struct kfec_arrival *cell)
{
	struct kfec_sn_check *next = &rx->aal1.next;
	const unsigned int last = next->position - 1, lost = gap(next->sn, cell);
	const bool same_header = lost == CYCLE - 1 && cell->csi == !last;
	const bool same_payload = kfec_aal1_holds(rx, last, cell);

	/* At a block boundary, this cell may be all that an outage left of a whole block. */
	if ((!last || next->position == rx->code->cells) && !same_payload)
		kfec_aal1_note_gap(rx);
	/* A duplicate of the last cell raises no doubt. */
	if (!same_header || !same_payload)
		next->state = transitions[next->state].discarded;

	/* If it has the last cell's header, either of the two may be the misinserted one. */
	if (same_header) {
		kfec_aal1_place(rx, last, cell);
		return;
	}
	rx->counts.misinserted++;

	/* With CSI it may instead be the end of an outage. The block's end will tell. */
	if (cell->csi && rx->state == KFEC_BLOCK_OPEN) {
		rx->aal1.block.csi_from = next->position;
		rx->aal1.block.csi_to = CYCLE - lost;
	}
}

/* What @cell, at @position, says of the block that it ends. */
static enum kfec_alignment alignment_at(const struct kfec_receiver *rx, unsigned int position,
					const struct kfec_arrival *cell)
{
	const unsigned int cells = rx->code->cells;
	const bool at_end = !(position % cells);

	if (!cell->csi)
		return at_end ? KFEC_ALIGNMENT_DOUBTFUL : KFEC_ALIGNMENT_ASSUMED;
	if (at_end)
		return KFEC_ALIGNMENT_CONFIRMED;

	/* Misinserted cells added a cycle, so the last block was ended eight cells early. */
	if (!rx->counts.locked && rx->outcome.status && position == 2 * CYCLE && cells > 4 * CYCLE)
		return KFEC_ALIGNMENT_REMNANT;
	return KFEC_ALIGNMENT_BROKEN;
}

/* No CSI came at the block's end, so the one discarded was genuine: a block began there. */
static bool realign(struct kfec_receiver *rx, const struct kfec_arrival *cell)
{
	const unsigned int from = rx->aal1.block.csi_from, to = rx->aal1.block.csi_to;

	if (kfec_aal1_close(rx, KFEC_ALIGNMENT_BROKEN))
		return false;

	kfec_aal1_reopen(rx, cell, from, to);
	place(rx, rx->code->cells - from + to, cell);
	return true;
}

/* Whether a whole block is yet to be reported lost in the gap before @cell, at @position. */
static bool misses_block(const struct kfec_receiver *rx, unsigned int position,
			 const struct kfec_arrival *cell)
{
	/* Blocks can be so short that a gap swallows some whole. */
	if (position >= (2 + rx->aal1.next.blocks_missed) * rx->code->cells)
		return true;
	/* A CSI out of place shows a gap of unknown length, which some block must fail for. */
	return cell->csi && position % rx->code->cells && !rx->outcome.status;
}

/* For a cell past the block's end, or with CSI. Returns false if it made the receiver busy. */
static bool accept_in_next(struct kfec_receiver *rx, unsigned int position,
			   const struct kfec_arrival *cell, enum kfec_alignment alignment)
{
	const unsigned int cells = rx->code->cells;
	/* A new sender starts with CSI and an SN of 0. */
	const bool restart = cell->csi && !cell->sn && position % cells;

	if (kfec_aal1_close(rx, max(alignment, alignment_at(rx, position, cell))))
		return false;

	if (!restart && misses_block(rx, position, cell)) {
		kfec_aal1_open(rx, cell);
		kfec_aal1_close(rx, KFEC_ALIGNMENT_BROKEN);
		rx->aal1.next.blocks_missed++;
		return false;
	}
	rx->aal1.next.blocks_missed = 0;

	if (restart)
		kfec_aal1_note_gap(rx);
	position = cell->csi ? 0 : position % cells;
	if (!position && !cell->csi) {
		/* The likeliest cause is one cycle of cells lost, the first with CSI. */
		position = CYCLE % cells;
		alignment = KFEC_ALIGNMENT_DOUBTFUL;
		rx->counts.locked = false;
	}
	kfec_aal1_open(rx, cell);
	rx->aal1.block.alignment = alignment;
	place(rx, position, cell);
	return true;
}

/* Returns false if it made the receiver busy instead. */
static bool accept(struct kfec_receiver *rx, const struct kfec_arrival *cell)
{
	const struct kfec_sn_check *next = &rx->aal1.next;
	const unsigned int cells = rx->code->cells, lost = gap(next->sn, cell);
	const unsigned int position = next->position + lost;
	enum kfec_alignment alignment = KFEC_ALIGNMENT_CONFIRMED;
	struct kfec_aal1_block *block = &rx->aal1.block;

	if (next->state == KFEC_SN_START) {
		/* A sender starts its first block with an SN of 0, so that is the first guess. */
		kfec_aal1_open(rx, cell);
		place(rx, cell->csi ? 0 : (cell->sn ?: CYCLE) % cells, cell);
		return true;
	}
	if (position == cells && !cell->csi && block->csi_from > block->csi_to)
		return realign(rx, cell);

	if (lost && next->state != KFEC_SN_SYNC)
		alignment = KFEC_ALIGNMENT_DOUBTFUL;
	if (position >= cells || cell->csi)
		return accept_in_next(rx, position, cell, alignment);

	block->alignment = max(block->alignment, alignment);
	place(rx, position, cell);
	return true;
}

bool kfec_short_sn_place_oldest(struct kfec_receiver *rx)
{
	switch (judge(rx)) {
	case ACCEPT:
		return accept(rx, rx->queue);
	case DISCARD:
		discard(rx, rx->queue);
		return true;
	default:
		return false;
	}
}
