/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_RS_QUEUE_H
#define KFEC_RS_QUEUE_H

#include "codecs/rs/block.h"

/**
 * struct kfec_rs_interleaved - a block of a stream
 * @data: symbol b belongs to word b mod depth
 * @parity: likewise
 * @marks: NULL, or erasure marks for the data and then the parity
 * @data_len: symbols in @data
 * @evidence: when decoding, gathers the outcome of its words
 */
struct kfec_rs_interleaved {
	u8 *data;
	u8 *parity;
	const u8 *marks;
	unsigned int data_len;
	struct kfec_rs_block *evidence;
};

/**
 * struct kfec_rs_queue - words that wait to be coded together; empty between steps
 * @words: from kfec_rs_batch_lay_out()
 * @owners: the block of each
 * @indices: its number in that block
 * @repair_parity: the parity is no caller's input, so it may be repaired too
 * @len: how many
 * @resumed: the last step left a long word unfinished, which is the first of @words
 * @pace: how far it has got
 * @periodic: it has been found to be
 */
struct kfec_rs_queue {
	struct kfec_rs_word *words;
	struct kfec_rs_block *owners[KFEC_RS_BATCH];
	u16 indices[KFEC_RS_BATCH];
	bool repair_parity;
	unsigned int len;
	bool resumed;
	struct kfec_rs_pace pace;
	bool periodic;
};

void kfec_rs_queue_add(struct kfec_rs_queue *queue, struct kfec_call *call, bool decoding,
		       const struct kfec_rs_interleaved *block, unsigned int index);
void kfec_rs_queue_run(struct kfec_rs_queue *queue, struct kfec_call *call, bool decoding);
bool kfec_rs_queue_run_long(struct kfec_rs_queue *queue, struct kfec_call *call, bool decoding,
			    const struct kfec_rs_interleaved *block, unsigned int index);

#endif /* KFEC_RS_QUEUE_H */
