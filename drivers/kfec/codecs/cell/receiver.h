/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CELL_RECEIVER_H
#define KFEC_CELL_RECEIVER_H

#include "codecs/cell/aal1/aal1.h"

/**
 * struct kfec_receiver - turns cells into blocks of bytes
 * @assembly: the current block
 * @order: where cells belong
 * @ops: the rules for that
 * @checked: in place of those two, for checked cells; else NULL
 * @queue: cells whose place depends on those that follow
 * @payloads: theirs, in a ring
 * @payload_max: bytes in each
 * @ring_start: the first cell's place in the ring
 * @header: bytes of header that a cell has; 0 if the link numbers the cells
 * @wary: the header decoder's state
 * @unreadable: checked cells in a row that had no header
 * @index: cells put so far; of checked cells, bytes
 * @settled: nothing is left to do until the next cell or flush
 */
struct kfec_receiver {
	struct kfec_assembly assembly;
	struct kfec_order order;
	const struct kfec_order_ops *ops;
	struct kfec_checked *checked;
	struct kfec_cell_queue queue;
	u8 *payloads;
	unsigned int payload_max;
	unsigned int ring_start;
	unsigned int header;
	bool wary;
	unsigned int unreadable;
	u64 index;
	bool settled;
};

/* With @any_size it takes checked cells of every size, and not only up to its code's. */
size_t kfec_receiver_size(const struct kfec_cell_code *code, bool any_size);
void kfec_receiver_init(struct kfec_receiver *receiver, const struct kfec_cell_code *code,
			bool any_size, bool own_numbers);

/* Only when settled. @number counts if the link numbers the cells. */
void kfec_receiver_put(struct kfec_receiver *receiver, const u8 *cell, u64 number, bool bad);
void kfec_receiver_flush(struct kfec_receiver *receiver);
void kfec_receiver_finish(struct kfec_receiver *receiver);
enum kfec_block_state kfec_receiver_advance(struct kfec_receiver *receiver);
void kfec_receiver_decode(struct kfec_receiver *receiver, const struct kfec_impl *impl);
const struct kfec_cell_block *kfec_receiver_take(struct kfec_receiver *receiver);

static inline size_t kfec_receiver_cell_size(const struct kfec_receiver *receiver)
{
	return receiver->header + receiver->payload_max;
}

/* Room for the payload of the next cell in the queue. */
static inline u8 *kfec_receiver_next_copy(const struct kfec_receiver *receiver)
{
	return receiver->payloads + receiver->payload_max *
	       ((receiver->ring_start + receiver->queue.len) % KFEC_CELL_QUEUE_MAX);
}

#endif /* KFEC_CELL_RECEIVER_H */
