/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_RS_QUEUE_H
#define KFEC_RS_QUEUE_H

#include "rs/params.h"

/**
 * struct kfec_rs_interleaved - a block of a stream
 * @data: symbol b belongs to word b mod depth
 * @parity: likewise
 * @marks: NULL, or erasure marks for the data and then the parity
 * @data_len: symbols in @data
 * @frame: when decoding, gathers the outcome of its words
 */
struct kfec_rs_interleaved {
	u8 *data;
	u8 *parity;
	const u8 *marks;
	unsigned int data_len;
	struct kfec_frame *frame;
};

/**
 * struct kfec_rs_queue - words that wait to be coded together; empty between steps
 * @words: from kfec_rs_batch_lay_out()
 * @owners: the frame of each
 * @len: how many
 */
struct kfec_rs_queue {
	struct kfec_rs_word *words;
	struct kfec_frame *owners[KFEC_RS_BATCH];
	unsigned int len;
};

void kfec_rs_queue_add(struct kfec_rs_queue *queue, struct kfec_call *call, bool decoding,
		       const struct kfec_rs_interleaved *block, unsigned int index);
void kfec_rs_queue_run(struct kfec_rs_queue *queue, struct kfec_call *call, bool decoding);

#endif /* KFEC_RS_QUEUE_H */
