// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Reads each aal1 cell's header, and hands the cell to the sequence check for its kind of SN. */
#include <linux/math64.h>

#include "codecs/cell/cell.h"

/* Takes the lock on this @evidence of where blocks start. Any sign of a slip drops it. */
void kfec_aal1_lock(struct kfec_receiver *rx, bool evidence)
{
	rx->counts.locked = (rx->counts.locked || evidence) &&
			    rx->aal1.slip.state == KFEC_SLIP_NONE;
}

/* The fast path: a cell in sequence, in the middle of a block, with nothing in doubt. */
static bool put_next(struct kfec_receiver *rx, const u8 *bytes, u64 number)
{
	struct kfec_aal1_block *block = &rx->aal1.block;
	struct kfec_sn_check *next = &rx->aal1.next;
	const struct kfec_cell_code *code = rx->code;

	if (rx->queued || rx->state != KFEC_BLOCK_OPEN || next->position + 1 >= code->cells ||
	    next->state != KFEC_SN_SYNC || rx->aal1.mode != KFEC_HEADER_CORRECTION ||
	    rx->aal1.slip.bad_headers)
		return false;
	if (rx->header ? !kfec_aal1_header_is(code, bytes, next->sn) :
			 number != next->base + next->position)
		return false;

	if (++next->sn == code->range)
		next->sn = 0;
	block->arrived++;
	block->good++;
	block->slots[next->position] = KFEC_SLOT_GOOD;
	memcpy(rx->matrix.cells[next->position++], bytes + rx->header, code->payload);
	return true;
}

/* Fills in what @cell's header or number says. Returns false if the header is of no use. */
static bool identify(struct kfec_receiver *rx, const u8 *bytes, struct kfec_arrival *cell)
{
	const struct kfec_cell_code *code = rx->code;
	u32 position;
	int sn;

	if (!rx->header) {
		cell->in_first_block = !div_u64_rem(cell->number, code->cells, &position);
		cell->position = position;
		return true;
	}

	sn = kfec_aal1_header_read(code, bytes, &rx->aal1.mode, &cell->csi);
	if (sn < 0)
		return false;
	cell->sn = sn;
	if (code->wide) {
		cell->number = kfec_wide_sn_extend(rx, sn);
		cell->position = sn % code->cells;
		cell->in_first_block = sn < code->cells;
	}
	return true;
}

static bool repeats_newest(const struct kfec_receiver *rx, const struct kfec_arrival *cell)
{
	const struct kfec_arrival *last = &rx->queue[rx->queued - 1];

	return last->number == cell->number && last->sn == cell->sn && last->csi == cell->csi &&
	       last->bad == cell->bad && !memcmp(last->payload, cell->payload, rx->code->payload);
}

static void put_any(struct kfec_receiver *rx, const u8 *bytes, u64 number, bool bad)
{
	struct kfec_arrival cell = {
		.payload = bytes + rx->header,
		.offset = rx->offset,
		.number = number,
		.bad = bad,
	};

	if (rx->header && !bad) {
		kfec_slip_test(&rx->aal1.slip, rx->code, bytes, rx->offset);
		kfec_aal1_lock(rx, false);
	}
	if (!identify(rx, bytes, &cell)) {
		rx->counts.skipped += rx->cell_size;
		return;
	}

	if (!rx->queued && (kfec_receiver_has_short_sn(rx) ?
			    kfec_short_sn_place_expected(rx, &cell) :
			    kfec_wide_sn_place_expected(rx, &cell)))
		rx->settled = !kfec_receiver_busy(rx);
	else if (rx->queued && repeats_newest(rx, &cell))
		rx->counts.misinserted++;	/* a duplicate must not confirm its original */
	else
		memcpy(kfec_receiver_enqueue(rx, &cell), cell.payload, rx->code->payload);
}

void kfec_aal1_put(struct kfec_receiver *rx, const u8 *bytes, u64 number, bool bad)
{
	rx->counts.cells++;
	if (bad || !put_next(rx, bytes, number))
		put_any(rx, bytes, number, bad);
}

/* Ends the open block, or else reports a slip that no block has failed for. */
void kfec_aal1_flush(struct kfec_receiver *rx)
{
	if (kfec_aal1_close(rx, KFEC_ALIGNMENT_ASSUMED) || rx->aal1.slip.state != KFEC_SLIP_FOUND)
		return;

	rx->aal1.slip.state = KFEC_SLIP_REPORTED;
	rx->outcome = (struct kfec_cell_block){
		.data = rx->matrix.rows, .status = -EBADMSG, .cause = KFEC_CAUSE_SLIP,
	};
	rx->outcome_offset = rx->offset;
	kfec_receiver_report(rx, 1, KFEC_BLOCK_CLOSED);
}
