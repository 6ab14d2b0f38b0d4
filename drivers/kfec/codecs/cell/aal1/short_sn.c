// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Placing cells by AAL1's count modulo 8, and its mark on a block's first cell.
 *
 * A cell with an unexpected count either follows a loss or is a misinserted cell. The
 * cells after it tell which: to accept a misinserted cell would make the count go once
 * more round. Eight cells lost in a row leave no trace in the count, and show
 * only when the next mark is out of place.
 */
#include "codecs/cell/aal1/aal1.h"

#define ROUND	KFEC_CELL_SHORT_RANGE

/* Cells after a misinserted cell in which a loss makes it unclear which was the misinserted cell. */
#define UNEASY_CELLS	2

enum verdict { WAIT, ACCEPT, DROP };

static unsigned int gap(unsigned int expected, const struct kfec_arrival *cell)
{
	return (cell->sn - expected) % ROUND;
}

static void place(struct kfec_order *order, struct kfec_assembly *assembly,
		  unsigned int position, const struct kfec_arrival *cell)
{
	order->position = position + 1;
	order->sn = (cell->sn + 1) % ROUND;
	order->uneasy -= !!order->uneasy;
	kfec_assembly_lock(assembly, cell->first);
	kfec_assembly_place(assembly, position, cell);
}

static bool place_expected(struct kfec_order *order, struct kfec_assembly *assembly,
			   const struct kfec_arrival *cell)
{
	bool at_edge = order->position == assembly->matrix.code->cells;

	if (!order->started || cell->sn != order->sn || cell->first != at_edge ||
	    (at_edge && assembly->phase != KFEC_BLOCK_CLOSED))
		return false;

	if (at_edge)
		kfec_assembly_open(assembly, cell->index);
	place(order, assembly, at_edge ? 0 : order->position, cell);
	return true;
}

/*
 * Near the end of a block, what looks like a misinserted cell may be losses that the two
 * blocks can repair between them. The mark settles it, by coming either where
 * it would with the first cell or a round later.
 */
static enum verdict ask_the_mark(const struct kfec_order *order,
				 const struct kfec_assembly *assembly,
				 const struct kfec_cell_queue *queue)
{
	const unsigned int edge = assembly->matrix.code->cells;
	unsigned int i, position = order->position - 1, count = order->sn;

	for (i = 0; i < queue->len && position < edge + ROUND; i++) {
		const struct kfec_arrival *cell = &queue->cells[i];

		position += 1 + gap(count, cell);
		count = cell->sn + 1;
		if (position == edge && !cell->first)
			return DROP;
		if (position == edge + ROUND)
			return cell->first ? DROP : ACCEPT;
	}
	if (position < edge + ROUND && kfec_cell_queue_can_wait(queue))
		return WAIT;

	/* A stream ends with a whole block, and a copy is no coincidence. */
	if (position == edge + ROUND - 1 ||
	    kfec_assembly_holds(assembly, order->position - 1, queue->cells))
		return DROP;
	return ACCEPT;
}

/* Whether the third cell carries on as if the first two had never come. */
static bool are_two_strays(const struct kfec_order *order, const struct kfec_cell_code *code,
			   const struct kfec_cell_queue *queue)
{
	const struct kfec_arrival *cell = queue->cells;

	/* Otherwise six cells were lost, which only a stronger code could repair. */
	return code->rs.roots < ROUND - 2 && queue->len > 2 && cell[2].sn == order->sn &&
	       !cell[0].first && !cell[1].first;
}

/* With no cell after it, a misinserted cell must not start a block that was never sent. */
static enum verdict judge_last(const struct kfec_order *order, const struct kfec_cell_code *code,
			       const struct kfec_arrival *cell)
{
	unsigned int lost = gap(order->sn, cell), position = order->position + lost;

	if (lost == ROUND - 1 || cell->first != !(position % code->cells))
		return DROP;
	return position <= code->cells || code->data == 1 ? ACCEPT : DROP;
}

static enum verdict judge(const struct kfec_order *order, const struct kfec_assembly *assembly,
			  const struct kfec_cell_queue *queue)
{
	const struct kfec_cell_code *code = assembly->matrix.code;
	const struct kfec_arrival *cell = queue->cells;
	bool at_edge = order->position == code->cells;
	unsigned int lost = gap(order->sn, cell);

	if (!lost && cell->first == at_edge)
		return ACCEPT;
	if (queue->len < 3 && kfec_cell_queue_can_wait(queue))
		return WAIT;
	if (queue->len == 1)
		return judge_last(order, code, cell);

	/* A block that was flushed has nothing to lose by a mark. */
	if (cell->first && !at_edge && assembly->phase == KFEC_BLOCK_CLOSED &&
	    gap(cell->sn, &cell[1]) == 1)
		return ACCEPT;
	if (gap(order->sn, &cell[1]) > lost && !are_two_strays(order, code, queue))
		return ACCEPT;
	return order->position + ROUND > code->cells ? ask_the_mark(order, assembly, queue) : DROP;
}

static void drop(struct kfec_order *order, struct kfec_assembly *assembly,
		 const struct kfec_arrival *cell)
{
	unsigned int last = order->position - 1;

	/* Between two blocks, it may be all that an outage left of a third. */
	if ((!last || order->position == assembly->matrix.code->cells) &&
	    !kfec_assembly_holds(assembly, last, cell))
		kfec_assembly_note_break(assembly);

	/* If it claims the place of the last cell, either may be the misinserted cell. */
	if (gap(order->sn, cell) == ROUND - 1 && cell->first == !last) {
		if (!kfec_assembly_holds(assembly, last, cell))
			order->uneasy = UNEASY_CELLS;
		kfec_assembly_place(assembly, last, cell);
		return;
	}
	order->uneasy = UNEASY_CELLS;
	assembly->counts.misinserted++;

	/* A mark may be no misinserted cell but the end of an outage. The block's end will tell. */
	if (cell->first && assembly->phase == KFEC_BLOCK_OPEN) {
		order->rival_from = order->position;
		order->rival_to = ROUND - gap(order->sn, cell);
		assembly->patient = true;
	}
}

/* What @cell, at @position, says of the block that it ends. */
static enum kfec_alignment alignment_at(const struct kfec_assembly *assembly,
					unsigned int position, const struct kfec_arrival *cell)
{
	const unsigned int cells = assembly->matrix.code->cells;
	bool at_edge = !(position % cells);

	if (!cell->first)
		return at_edge ? KFEC_ALIGNMENT_DOUBTFUL : KFEC_ALIGNMENT_ASSUMED;
	if (at_edge)
		return KFEC_ALIGNMENT_CONFIRMED;

	/* Strays made the count go round, so the last block ended eight cells early. */
	if (!assembly->counts.locked && assembly->block.status && position == 2 * ROUND &&
	    cells > 4 * ROUND)
		return KFEC_ALIGNMENT_REMNANT;
	return KFEC_ALIGNMENT_BROKEN;
}

/* The mark is missing at the end of the block, so the one that was dropped was real. */
static bool follow_rival_mark(struct kfec_order *order, struct kfec_assembly *assembly,
			      const struct kfec_arrival *cell)
{
	const unsigned int cells = assembly->matrix.code->cells;

	if (kfec_assembly_close(assembly, KFEC_ALIGNMENT_BROKEN))
		return false;

	kfec_assembly_reopen(assembly, order->rival_from, order->rival_to, cell->index);
	place(order, assembly, cells - order->rival_from + order->rival_to, cell);
	return true;
}

/* Whether @cell, at @position, starts the count afresh, as a new sender does. */
static bool is_restart(unsigned int cells, unsigned int position, const struct kfec_arrival *cell)
{
	return cell->first && !cell->sn && position % cells;
}

/* Whether a whole block is yet to be given up for the gap before @cell, at @position. */
static bool misses_block(const struct kfec_order *order, const struct kfec_assembly *assembly,
			 unsigned int position, const struct kfec_arrival *cell)
{
	const unsigned int cells = assembly->matrix.code->cells;

	if (is_restart(cells, position, cell))
		return false;
	/* Blocks can be so short that a gap swallows some whole. */
	if (position >= (2 + order->blocks_missed) * cells)
		return true;
	/* A mark out of place shows a gap of unknown length, which some block must fail for. */
	return cell->first && position % cells && !assembly->block.status;
}

/* Returns false if a block must be dealt with first. */
static bool accept(struct kfec_order *order, struct kfec_assembly *assembly,
		   const struct kfec_arrival *cell)
{
	const unsigned int cells = assembly->matrix.code->cells;
	unsigned int lost = gap(order->sn, cell), position = order->position + lost;
	enum kfec_alignment ease = lost && order->uneasy ? KFEC_ALIGNMENT_DOUBTFUL :
							   KFEC_ALIGNMENT_CONFIRMED;

	if (position == cells && !cell->first && assembly->patient &&
	    order->rival_from > order->rival_to)
		return follow_rival_mark(order, assembly, cell);

	kfec_assembly_judge(assembly, ease);
	if (position >= cells || cell->first) {
		if (kfec_assembly_close(assembly, alignment_at(assembly, position, cell)))
			return false;

		if (misses_block(order, assembly, position, cell)) {
			kfec_assembly_open(assembly, cell->index);
			order->blocks_missed++;
			return !kfec_assembly_close(assembly, KFEC_ALIGNMENT_BROKEN);
		}
		order->blocks_missed = 0;

		if (is_restart(cells, position, cell))
			kfec_assembly_note_break(assembly);
		position = cell->first ? 0 : position % cells;
		kfec_assembly_open(assembly, cell->index);
		kfec_assembly_judge(assembly, ease);
		if (!position && !cell->first) {
			/* The likeliest cause is one round of cells lost, the mark among them. */
			position = ROUND % cells;
			assembly->counts.locked = false;
			kfec_assembly_judge(assembly, KFEC_ALIGNMENT_DOUBTFUL);
		}
	}
	place(order, assembly, position, cell);
	return true;
}

/* A sender starts its first block with count 0, so that is the first guess. */
static void start(struct kfec_order *order, struct kfec_assembly *assembly,
		  const struct kfec_arrival *cell)
{
	unsigned int position = (cell->sn ?: ROUND) % assembly->matrix.code->cells;

	order->started = true;
	kfec_assembly_open(assembly, cell->index);
	place(order, assembly, cell->first ? 0 : position, cell);
}

static bool place_first(struct kfec_order *order, struct kfec_assembly *assembly,
			const struct kfec_cell_queue *queue)
{
	if (!order->started) {
		start(order, assembly, queue->cells);
		return true;
	}

	switch (judge(order, assembly, queue)) {
	case ACCEPT:
		return accept(order, assembly, queue->cells);
	case DROP:
		drop(order, assembly, queue->cells);
		return true;
	default:
		return false;
	}
}

const struct kfec_order_ops kfec_short_sn_ops = {
	.place_expected = place_expected,
	.place_first = place_first,
};
