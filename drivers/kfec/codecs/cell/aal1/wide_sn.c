// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Sequence checking for an SN wide enough to give each cell its block and its place in it.
 *
 * Within a block, order does not matter. A cell for a later block ends the current one
 * only when a second cell confirms it, so that one misinserted cell cannot. Cells from
 * the past are discarded, unless so many come in a row that the sender must have
 * restarted. That can happen within the sender's first block too, and then shows as a
 * run of cells whose places are taken.
 */
#include "codecs/cell/cell.h"

/* Cells in a row that confirm a move to a later block, and a restart. */
#define RUN_AHEAD	2
#define RUN_RESTART	8U
/* Cells confirm each other if they are at most this many blocks apart. */
#define NEARBY_BLOCKS	8
/* The most cells lost in a row that are made up for with failed blocks. */
#define OUTAGE_MAX	65536

static_assert(RUN_RESTART <= KFEC_CELL_QUEUE_MAX, "the queue must hold a whole run");

/* Where a cell's number lies: in the current block, within an outage after it, or neither. */
enum region { CURRENT, AHEAD, OUTSIDE };

enum action {
	WAIT,
	ACCEPT,		/* late, into the open block */
	DISCARD,
	ADVANCE,	/* to a later block, through any that were lost */
	RESYNC,		/* to a block at an unknown distance, or the first */
	RESTART,	/* to a block with the numbers of the open one */
};

/* The cell number nearest to the expected one that has this @sn. */
u64 kfec_wide_sn_extend(struct kfec_receiver *rx, unsigned int sn)
{
	struct kfec_sn_check *next = &rx->aal1.next;
	const unsigned int range = rx->code->range;
	unsigned int ahead;

	if (next->state == KFEC_SN_START && !rx->queued)
		next->sn = sn;

	ahead = sn - next->sn + (sn < next->sn ? range : 0);
	return next->base + next->position + ahead - (ahead > range / 2 ? range : 0);
}

static enum region region_of(const struct kfec_receiver *rx, const struct kfec_arrival *cell)
{
	const struct kfec_sn_check *next = &rx->aal1.next;
	const u64 offset = cell->number - next->base;

	if (next->state == KFEC_SN_START)
		return AHEAD;
	if (offset < rx->code->cells)
		return rx->state == KFEC_BLOCK_OPEN || offset >= next->position ? CURRENT : OUTSIDE;
	return offset - next->position <= OUTAGE_MAX ? AHEAD : OUTSIDE;
}

static u64 base_of(const struct kfec_arrival *cell)
{
	return cell->number - cell->position;
}

static bool is_in_next(const struct kfec_receiver *rx, const struct kfec_arrival *cell)
{
	return rx->aal1.next.state == KFEC_SN_SYNC &&
	       base_of(cell) == rx->aal1.next.base + rx->code->cells;
}

static bool is_taken(const struct kfec_receiver *rx, const struct kfec_arrival *cell)
{
	return rx->aal1.block.slots[cell->position] != KFEC_SLOT_EMPTY;
}

/* Whether @cell and another in its place both seem good, and differ. */
static bool conflicts(const struct kfec_receiver *rx, const struct kfec_arrival *cell)
{
	return !cell->bad && rx->aal1.block.slots[cell->position] == KFEC_SLOT_GOOD &&
	       !kfec_aal1_holds(rx, cell->position, cell);
}

static void place(struct kfec_receiver *rx, const struct kfec_arrival *cell)
{
	struct kfec_sn_check *next = &rx->aal1.next;

	if (cell->position >= next->position) {
		next->position = cell->position + 1;
		next->sn = cell->sn + 1;
	}
	kfec_aal1_place(rx, cell->position, cell);
}

static void open_next(struct kfec_receiver *rx, const struct kfec_arrival *cell)
{
	rx->aal1.next.base += rx->code->cells;
	rx->aal1.next.position = 0;
	kfec_aal1_lock(rx, true);
	kfec_aal1_open(rx, cell);
}

/* Whether a cell of the open block could begin a repairable one that has the same numbers. */
static bool may_restart(const struct kfec_receiver *rx, const struct kfec_arrival *cell)
{
	if (cell->position >= rx->aal1.next.position || cell->position > rx->code->repair)
		return false;
	/* A late cell that completes the block is not kept waiting. */
	return rx->aal1.block.good + 1 < rx->code->cells || is_taken(rx, cell);
}

bool kfec_wide_sn_place_expected(struct kfec_receiver *rx, const struct kfec_arrival *cell)
{
	if (rx->state == KFEC_BLOCK_CLOSED && is_in_next(rx, cell))
		open_next(rx, cell);
	else if (region_of(rx, cell) != CURRENT || may_restart(rx, cell))
		return false;

	place(rx, cell);
	return true;
}

/* A short block confirms a restart once it can be repaired, and most of it has come. */
static unsigned int run_for_restart(const struct kfec_cell_code *code)
{
	return min(max(code->data, code->cells / 2 + 1), RUN_RESTART);
}

/* How many cells at the front of the queue are in @region, each near the one before. */
static unsigned int measure_run(const struct kfec_receiver *rx, enum region region)
{
	const u64 nearby = NEARBY_BLOCKS * rx->code->cells;
	const struct kfec_arrival *cell = rx->queue;
	enum region found;
	unsigned int i;

	for (i = 1; i < rx->queued; i++) {
		found = region_of(rx, &cell[i]);
		/* The old block may have been flushed short of where the new one has got to. */
		if (found == CURRENT && rx->state == KFEC_BLOCK_CLOSED)
			found = OUTSIDE;
		if (found != region || cell[i].number - base_of(&cell[i - 1]) > nearby)
			break;
	}
	return i;
}

/*
 * For a cell that may restart the open block. Two cells for places that are taken confirm
 * that, if one of them conflicts. Identical cells could be duplicates, so it takes more.
 */
static enum action judge_restart(const struct kfec_receiver *rx)
{
	const struct kfec_sn_check *next = &rx->aal1.next;
	const struct kfec_arrival *cell = rx->queue;
	unsigned int needed = cell->in_first_block ? run_for_restart(rx->code) : UINT_MAX;
	unsigned int i, taken = 0;

	for (i = 0; i < rx->queued; i++) {
		if (cell[i].number - next->base >= next->position ||
		    (i && cell[i].number <= cell[i - 1].number))
			break;
		taken += is_taken(rx, &cell[i]);
		if (conflicts(rx, &cell[i]))
			needed = RUN_AHEAD;
	}
	if (taken >= needed)
		return RESTART;
	return i == rx->queued && kfec_receiver_can_wait(rx) ? WAIT : ACCEPT;
}

/* Decides on the oldest cell in the queue, which is not an expected one. */
static enum action judge(const struct kfec_receiver *rx)
{
	const bool in_sync = rx->aal1.next.state == KFEC_SN_SYNC;
	const enum region region = region_of(rx, rx->queue);
	unsigned int run;

	if (region == CURRENT)
		return judge_restart(rx);

	run = measure_run(rx, region);
	if (run < (region == AHEAD ? RUN_AHEAD : run_for_restart(rx->code))) {
		if (run == rx->queued && kfec_receiver_can_wait(rx))
			return WAIT;
		/* The last cell before a flush can have none to confirm it. */
		if (rx->queued > 1 || (in_sync && !is_in_next(rx, rx->queue)))
			return DISCARD;
	}
	return in_sync && region == AHEAD ? ADVANCE : RESYNC;
}

/* Makes @cell's block the next. An outage too long to measure leaves one lost block before it. */
static void resync(struct kfec_receiver *rx, const struct kfec_arrival *cell)
{
	struct kfec_sn_check *next = &rx->aal1.next;

	next->position = rx->code->cells;
	next->base = base_of(cell) - rx->code->cells;
	if (next->state == KFEC_SN_SYNC) {
		kfec_aal1_note_gap(rx);
		if (!cell->in_first_block)
			next->base -= rx->code->cells;
	}
	next->state = KFEC_SN_SYNC;
}

/* Opens the next block for @cell, or else as one that was lost. Returns whether it placed @cell. */
static bool advance(struct kfec_receiver *rx, const struct kfec_arrival *cell)
{
	if (kfec_wide_sn_place_expected(rx, cell))
		return true;
	open_next(rx, cell);
	kfec_aal1_close(rx, KFEC_ALIGNMENT_BROKEN);
	return false;
}

bool kfec_wide_sn_place_oldest(struct kfec_receiver *rx)
{
	const struct kfec_arrival *cell = rx->queue;

	if (kfec_wide_sn_place_expected(rx, cell))
		return true;

	switch (judge(rx)) {
	case ACCEPT:
		/* The block's first cell may be all that an outage left of an earlier one. */
		if (rx->aal1.next.position == 1 && conflicts(rx, cell))
			kfec_aal1_note_gap(rx);
		place(rx, cell);
		return true;
	case DISCARD:
		rx->counts.misinserted++;
		/* It may be all that an outage left of a later block with the same numbers. */
		if (base_of(cell) == rx->aal1.next.base && conflicts(rx, cell))
			kfec_aal1_note_gap(rx);
		return true;
	case ADVANCE:
		return !kfec_aal1_close(rx, KFEC_ALIGNMENT_CONFIRMED) && advance(rx, cell);
	case RESYNC:
		if (kfec_aal1_close(rx, KFEC_ALIGNMENT_CONFIRMED))
			return false;
		resync(rx, cell);
		return advance(rx, cell);
	case RESTART:
		kfec_aal1_close(rx, KFEC_ALIGNMENT_CONFIRMED);
		resync(rx, cell);
		return false;
	default:
		return false;
	}
}
