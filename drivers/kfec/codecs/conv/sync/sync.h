/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A Viterbi decoder that finds its own place in a stream of soft values. */
#ifndef KFEC_CONV_SYNC_SYNC_H
#define KFEC_CONV_SYNC_SYNC_H

#include "../../../codec.h"
#include "codecs/conv/sync/hypothesis.h"

/**
 * struct kfec_node_bits - what one turn of the synchroniser decoded
 * @data: set by the caller: room for a window and the depth, in bytes
 * @soft: set by the caller: NULL, or room for the slots of as many steps, which
 *	are the values as they were sent, with 0 for those that were not
 * @len: bytes written to @data; may be 0
 * @code: their code
 * @in_offset: where their values start in the input
 * @in_end: where they end
 * @corrected: values among those whose sign was overruled
 * @first: they begin a run of consecutive bits
 * @last: the run ends with them
 */
struct kfec_node_bits {
	u8 *data;
	s8 *soft;
	unsigned int len;
	const struct kfec_conv_code *code;
	u64 in_offset;
	u64 in_end;
	unsigned int corrected;
	bool first;
	bool last;
};

/**
 * enum kfec_node_reader - who reads the bits, and so what to do in doubt
 * @KFEC_NODE_CHECKED: an outer code. It is given whatever may hold a frame,
 *	under more than one alignment if need be.
 * @KFEC_NODE_UNCHECKED: the user, who is given no stretch of input twice, and
 *	as little noise as may be.
 */
enum kfec_node_reader {
	KFEC_NODE_CHECKED,
	KFEC_NODE_UNCHECKED,
};

struct kfec_node_sync;

size_t kfec_node_sync_size(const struct kfec_hypotheses *set);
void kfec_node_sync_reset(struct kfec_node_sync *sync, const struct kfec_hypotheses *set,
			  enum kfec_node_reader reader);
bool kfec_node_sync_advance(struct kfec_node_sync *sync, struct kfec_call *call,
			    struct kfec_step *step,
			    struct kfec_node_bits *bits);
void kfec_node_sync_start_step(struct kfec_node_sync *sync);
bool kfec_node_sync_step_full(const struct kfec_node_sync *sync);
bool kfec_node_sync_locked(const struct kfec_node_sync *sync);

#endif /* KFEC_CONV_SYNC_SYNC_H */
