/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CELL_RECEIVER_H
#define KFEC_CELL_RECEIVER_H

#include "cell/order.h"

/**
 * struct kfec_receiver - turns cells into blocks of bytes
 * @assembly: the current block
 * @order: where cells belong
 * @ops: the rules for that
 * @queue: cells whose place depends on those that follow
 * @payloads: theirs, in a ring
 * @ring_start: the first cell's place in the ring
 * @header: bytes of header that a cell has; 0 if the link numbers the cells
 * @wary: the header decoder's state
 * @index: cells put so far
 * @settled: nothing is left to do until the next cell or flush
 */
struct kfec_receiver {
	struct kfec_assembly assembly;
	struct kfec_order order;
	const struct kfec_order_ops *ops;
	struct kfec_cell_queue queue;
	u8 *payloads;
	unsigned int ring_start;
	unsigned int header;
	bool wary;
	u64 index;
	bool settled;
};

size_t kfec_receiver_size(const struct kfec_cell_code *code);
void kfec_receiver_init(struct kfec_receiver *receiver, const struct kfec_cell_code *code,
			bool own_numbers);

/* Only when settled. @number counts if the link numbers the cells. */
void kfec_receiver_put(struct kfec_receiver *receiver, const u8 *cell, u64 number, bool bad);
void kfec_receiver_flush(struct kfec_receiver *receiver);
enum kfec_assembly_phase kfec_receiver_advance(struct kfec_receiver *receiver);
const struct kfec_cell_block *kfec_receiver_take(struct kfec_receiver *receiver);

static inline size_t kfec_receiver_cell_size(const struct kfec_receiver *receiver)
{
	return receiver->header + receiver->assembly.grid.code->payload;
}

#endif /* KFEC_CELL_RECEIVER_H */
