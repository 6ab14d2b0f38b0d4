/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Finding where each cell belongs, from counts that wrap and cells that lie. */
#ifndef KFEC_CELL_ORDER_H
#define KFEC_CELL_ORDER_H

#include "codecs/cell/aal1/block.h"

#define KFEC_CELL_QUEUE_MAX	10

/* Most cells lost in a row that a receiver makes up for with failed blocks. */
#define KFEC_CELL_OUTAGE_MAX	65536

/* With @flushing set, no cell is expected after these. */
struct kfec_cell_queue {
	struct kfec_arrival cells[KFEC_CELL_QUEUE_MAX];
	unsigned int len;
	bool flushing;
};

/**
 * struct kfec_order - what the next cell should be
 * @started: a cell has been placed
 * @sn: its count
 * @position: its place in the current block; the block's length at its end
 * @base: with a wide count, the number of the current block's first cell
 * @blocks_missed: with AAL1's count, whole blocks already given up in this gap
 * @rival_from: with AAL1's count, where in the block a mark was dropped
 * @rival_to: where that place would be in a block that the mark started
 * @uneasy: with AAL1's count, for how many more cells a recent misinserted cell matters
 */
struct kfec_order {
	bool started;
	unsigned int sn;
	unsigned int position;
	u64 base;
	unsigned int blocks_missed;
	unsigned int rival_from;
	unsigned int rival_to;
	unsigned int uneasy;
};

/**
 * struct kfec_order_ops - the rules for one kind of count
 * @place_expected: place @cell if that is safe without waiting for another, as
 *	it is for most; returns whether it did
 * @place_first: returns true once it has placed or dropped the queue's first
 *	cell. Returns false if that needs more cells, or has made the assembly
 *	busy, in which case it must be called again with the same queue.
 */
struct kfec_order_ops {
	bool (*place_expected)(struct kfec_order *order, struct kfec_assembly *assembly,
			       const struct kfec_arrival *cell);
	bool (*place_first)(struct kfec_order *order, struct kfec_assembly *assembly,
			    const struct kfec_cell_queue *queue);
};

extern const struct kfec_order_ops kfec_short_sn_ops;
extern const struct kfec_order_ops kfec_wide_sn_ops;

u64 kfec_wide_sn_extend(struct kfec_order *order, const struct kfec_cell_code *code,
			   const struct kfec_cell_queue *queue, unsigned int count);

static inline bool kfec_cell_queue_can_wait(const struct kfec_cell_queue *queue)
{
	return !queue->flushing && queue->len < KFEC_CELL_QUEUE_MAX;
}

#endif /* KFEC_CELL_ORDER_H */
