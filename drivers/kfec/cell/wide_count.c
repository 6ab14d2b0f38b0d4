// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Placing cells by a count that gives each its block and its place in it.
 *
 * Within a block, order does not matter. A cell for a later block ends the
 * current one only when a second cell bears it out, so that one stray cannot.
 * Cells from the past are dropped, unless so many come in a row that the sender
 * must have started again.
 */
#include "cell/order.h"

#define WITNESSES_AHEAD		2
#define WITNESSES_RESTART	8
/* Cells bear each other out if they are this many blocks apart at most. */
#define NEARBY_BLOCKS		8

static_assert(WITNESSES_RESTART <= KFEC_CELL_QUEUE_MAX, "the queue must hold the witnesses");

enum era { CURRENT, AHEAD, ELSEWHEN };

/* The number nearest to the expected one that has this count. */
u64 kfec_wide_count_extend(struct kfec_order *order, const struct kfec_cell_code *code,
			   const struct kfec_cell_queue *queue, unsigned int count)
{
	unsigned int ahead;

	if (!order->started && !queue->len)
		order->count = count;

	ahead = count - order->count + (count < order->count ? code->range : 0);
	return order->base + order->position + ahead - (ahead > code->range / 2 ? code->range : 0);
}

static enum era era_of(const struct kfec_order *order, const struct kfec_assembly *assembly,
		       const struct kfec_arrival *cell)
{
	u64 offset = cell->number - order->base;

	if (!order->started)
		return AHEAD;
	if (offset < assembly->grid.code->cells)
		return assembly->phase == KFEC_ASSEMBLY_OPEN || offset >= order->position ?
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
		order->count = cell->count + 1;
	}
	kfec_assembly_place(assembly, cell->position, cell);
}

static void open_next(struct kfec_order *order, struct kfec_assembly *assembly,
		      const struct kfec_arrival *cell)
{
	order->base += assembly->grid.code->cells;
	order->position = 0;
	assembly->counts.locked = true;
	kfec_assembly_open(assembly, cell->index);
}

static bool is_in_next(const struct kfec_order *order, const struct kfec_assembly *assembly,
		       const struct kfec_arrival *cell)
{
	return order->started && base_of(cell) == order->base + assembly->grid.code->cells;
}

static bool place_expected(struct kfec_order *order, struct kfec_assembly *assembly,
			   const struct kfec_arrival *cell)
{
	if (assembly->phase == KFEC_ASSEMBLY_CLOSED && is_in_next(order, assembly, cell))
		open_next(order, assembly, cell);
	else if (era_of(order, assembly, cell) != CURRENT)
		return false;

	place(order, assembly, cell);
	return true;
}

/* How many cells at the front of the queue tell the same story as the first. */
static unsigned int count_witnesses(const struct kfec_order *order,
				    const struct kfec_assembly *assembly,
				    const struct kfec_cell_queue *queue)
{
	const u64 nearby = NEARBY_BLOCKS * assembly->grid.code->cells;
	const struct kfec_arrival *cell = queue->cells;
	unsigned int i;

	for (i = 1; i < queue->len; i++)
		if (era_of(order, assembly, &cell[i]) != era_of(order, assembly, cell) ||
		    cell[i].number - base_of(&cell[i - 1]) > nearby)
			break;
	return i;
}

/* Makes @cell's block the next, or with @gap the next but one. */
static void jump(struct kfec_order *order, const struct kfec_assembly *assembly,
		 const struct kfec_arrival *cell, bool gap)
{
	order->position = assembly->grid.code->cells;
	order->base = base_of(cell) - (1 + gap) * order->position;
	order->started = true;
}

static bool place_first(struct kfec_order *order, struct kfec_assembly *assembly,
			const struct kfec_cell_queue *queue)
{
	const struct kfec_arrival *cell = queue->cells;
	enum era era = era_of(order, assembly, cell);
	unsigned int witnesses;

	if (place_expected(order, assembly, cell))
		return true;

	witnesses = count_witnesses(order, assembly, queue);
	if (witnesses < (era == AHEAD ? WITNESSES_AHEAD : WITNESSES_RESTART)) {
		if (witnesses == queue->len && !queue->flushing)
			return false;
		/* The last cell before a flush can have no witness. */
		if (queue->len > 1 || (order->started && !is_in_next(order, assembly, cell))) {
			assembly->counts.misinserted++;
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

const struct kfec_order_ops kfec_wide_count_ops = {
	.place_expected = place_expected,
	.place_first = place_first,
};
