// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Placing cells by a count that gives each its block and its place in it.
 *
 * Within a block, order does not matter. A cell for a later block ends the
 * current one only when a second cell bears it out, so that one misinserted cell cannot.
 * Cells from the past are dropped, unless so many come in a row that the sender
 * must have started again. That can happen within the sender's first block too,
 * and then shows as a run of cells whose places are taken.
 */
#include "codecs/cell/aal1/aal1.h"

#define WITNESSES_AHEAD		2
#define WITNESSES_RESTART	8U
/* Cells bear each other out if they are this many blocks apart at most. */
#define NEARBY_BLOCKS		8

static_assert(WITNESSES_RESTART <= KFEC_CELL_QUEUE_MAX, "the queue must hold the witnesses");

enum era { CURRENT, AHEAD, ELSEWHEN };

/* The number nearest to the expected one that has this count. */
u64 kfec_wide_sn_extend(struct kfec_order *order, const struct kfec_cell_code *code,
			   const struct kfec_cell_queue *queue, unsigned int count)
{
	unsigned int ahead;

	if (!order->started && !queue->len)
		order->sn = count;

	ahead = count - order->sn + (count < order->sn ? code->range : 0);
	return order->base + order->position + ahead - (ahead > code->range / 2 ? code->range : 0);
}

static enum era era_of(const struct kfec_order *order, const struct kfec_assembly *assembly,
		       const struct kfec_arrival *cell)
{
	u64 offset = cell->number - order->base;

	if (!order->started)
		return AHEAD;
	if (offset < assembly->matrix.code->cells)
		return assembly->phase == KFEC_BLOCK_OPEN || offset >= order->position ?
		       CURRENT : ELSEWHEN;
	return offset - order->position <= KFEC_CELL_OUTAGE_MAX ? AHEAD : ELSEWHEN;
}

static u64 base_of(const struct kfec_arrival *cell)
{
	return cell->number - cell->position;
}

static void place(struct kfec_order *order, struct kfec_assembly *assembly,
		  const struct kfec_arrival *cell)
{
	if (cell->position >= order->position) {
		order->position = cell->position + 1;
		order->sn = cell->sn + 1;
	}
	kfec_assembly_place(assembly, cell->position, cell);
}

static void open_next(struct kfec_order *order, struct kfec_assembly *assembly,
		      const struct kfec_arrival *cell)
{
	order->base += assembly->matrix.code->cells;
	order->position = 0;
	kfec_assembly_lock(assembly, true);
	kfec_assembly_open(assembly, cell->index);
}

static bool is_in_next(const struct kfec_order *order, const struct kfec_assembly *assembly,
		       const struct kfec_arrival *cell)
{
	return order->started && base_of(cell) == order->base + assembly->matrix.code->cells;
}

/* Whether a cell of the open block could begin another that has the same numbers. */
static bool may_begin_again(const struct kfec_order *order, const struct kfec_assembly *assembly,
			    const struct kfec_arrival *cell)
{
	const struct kfec_cell_code *code = assembly->matrix.code;

	if (cell->position >= order->position || cell->position > code->rs.roots)
		return false;
	/* A late cell that completes the block is not kept waiting. */
	return assembly->good + 1 < code->cells || kfec_assembly_is_taken(assembly, cell->position);
}

static bool place_expected(struct kfec_order *order, struct kfec_assembly *assembly,
			   const struct kfec_arrival *cell)
{
	if (assembly->phase == KFEC_BLOCK_CLOSED && is_in_next(order, assembly, cell))
		open_next(order, assembly, cell);
	else if (era_of(order, assembly, cell) != CURRENT || may_begin_again(order, assembly, cell))
		return false;

	place(order, assembly, cell);
	return true;
}

/* A short block is evidence enough once it can be restored, and most of it has come. */
static unsigned int witnesses_for_restart(const struct kfec_cell_code *code)
{
	return min(max(code->data, code->cells / 2 + 1), WITNESSES_RESTART);
}

/* How many cells at the front of the queue tell the same story as the first. */
static unsigned int count_witnesses(const struct kfec_order *order,
				    const struct kfec_assembly *assembly,
				    const struct kfec_cell_queue *queue)
{
	const u64 nearby = NEARBY_BLOCKS * assembly->matrix.code->cells;
	const struct kfec_arrival *cell = queue->cells;
	unsigned int i;
	enum era era;

	for (i = 1; i < queue->len; i++) {
		era = era_of(order, assembly, &cell[i]);
		/* The old block may have been flushed short of where the new one has got to. */
		if (era == CURRENT && assembly->phase == KFEC_BLOCK_CLOSED)
			era = ELSEWHEN;
		if (era != era_of(order, assembly, cell) ||
		    cell[i].number - base_of(&cell[i - 1]) > nearby)
			break;
	}
	return i;
}

/* Makes @cell's block the next, or with @gap the next but one. */
static void jump(struct kfec_order *order, struct kfec_assembly *assembly,
		 const struct kfec_arrival *cell, bool gap)
{
	if (order->started)
		kfec_assembly_note_break(assembly);
	order->position = assembly->matrix.code->cells;
	order->base = base_of(cell) - (1 + gap) * order->position;
	order->started = true;
}

/*
 * For a cell that may begin the open block again. Two claims to places that are
 * taken say so, if one differs. Copies could be duplicates, and it takes more.
 */
static bool place_or_restart(struct kfec_order *order, struct kfec_assembly *assembly,
			     const struct kfec_cell_queue *queue)
{
	const struct kfec_arrival *cell = queue->cells;
	unsigned int i, claims = 0, needed = UINT_MAX;

	if (cell->first)
		needed = witnesses_for_restart(assembly->matrix.code);
	for (i = 0; i < queue->len; i++) {
		if (cell[i].number - order->base >= order->position ||
		    (i && cell[i].number <= cell[i - 1].number))
			break;
		if (!kfec_assembly_is_taken(assembly, cell[i].position))
			continue;
		claims++;
		if (kfec_assembly_disputes(assembly, &cell[i]))
			needed = WITNESSES_AHEAD;
	}

	if (claims >= needed) {
		kfec_assembly_close(assembly, KFEC_ALIGNMENT_CONFIRMED);
		jump(order, assembly, cell, !cell->first);
		return false;
	}
	if (i == queue->len && kfec_cell_queue_can_wait(queue))
		return false;

	/* The first cell may be all that an outage left of an earlier block. */
	if (order->position == 1 && kfec_assembly_disputes(assembly, cell))
		kfec_assembly_note_break(assembly);
	place(order, assembly, cell);
	return true;
}

static void drop(const struct kfec_order *order, struct kfec_assembly *assembly,
		 const struct kfec_arrival *cell)
{
	assembly->counts.misinserted++;
	/* It may be all that an outage left of a later block with the same numbers. */
	if (base_of(cell) == order->base && kfec_assembly_disputes(assembly, cell))
		kfec_assembly_note_break(assembly);
}

static bool place_first(struct kfec_order *order, struct kfec_assembly *assembly,
			const struct kfec_cell_queue *queue)
{
	const struct kfec_arrival *cell = queue->cells;
	enum era era = era_of(order, assembly, cell);
	unsigned int witnesses;

	if (place_expected(order, assembly, cell))
		return true;
	if (era == CURRENT)
		return place_or_restart(order, assembly, queue);

	witnesses = count_witnesses(order, assembly, queue);
	if (witnesses < (era == AHEAD ? WITNESSES_AHEAD :
					witnesses_for_restart(assembly->matrix.code))) {
		if (witnesses == queue->len && !queue->flushing)
			return false;
		/* The last cell before a flush can have no witness. */
		if (queue->len > 1 || (order->started && !is_in_next(order, assembly, cell))) {
			drop(order, assembly, cell);
			return true;
		}
	}

	if (kfec_assembly_close(assembly, KFEC_ALIGNMENT_CONFIRMED))
		return false;

	/* An outage too long to measure leaves one failed block, so that it shows. */
	if (!order->started || era == ELSEWHEN)
		jump(order, assembly, cell, order->started && !cell->first);
	if (place_expected(order, assembly, cell))
		return true;

	open_next(order, assembly, cell);
	return !kfec_assembly_close(assembly, KFEC_ALIGNMENT_BROKEN);
}

const struct kfec_order_ops kfec_wide_sn_ops = {
	.place_expected = place_expected,
	.place_first = place_first,
};
