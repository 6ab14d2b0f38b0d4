/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CONV_SYNC_RUN_H
#define KFEC_CONV_SYNC_RUN_H

#include "codecs/conv/sync/ring.h"
#include "codecs/conv/sync/sync.h"
#include "codecs/conv/sync/ambiguity.h"
#include "codecs/conv/viterbi.h"

/* Most values that the decoder is fed at once. */
#define KFEC_NODE_FEED_MAX	(KFEC_NODE_GENERATORS_MAX * 8 * KFEC_VITERBI_OUT_MAX + 8)

/* A level is a deficit as a share of the magnitude. This is all of it. */
#define KFEC_NODE_LOSS_ONE	0x10000

/**
 * struct kfec_node_run - the decoder, under one alignment
 * @ring: set by the owner: the input
 * @memory: likewise: kfec_node_viterbi_size() bytes
 * @values: likewise: room for a feed and the slack of a fetch, not kept between calls
 * @hypothesis: NULL if there is no run
 * @origin: the position of its first step
 * @position: that of the first step not yet decided
 * @fed: that of the first value not yet fed
 * @steps: the steps of the last feed
 * @magnitude: the decoder's before that feed
 * @metric: likewise
 * @resolved_at: where it last changed to its twin alignment
 * @begun: set by the owner once some of its bits are out
 * @tail: likewise, if it ends with a zero tail
 * @ambiguity: the watch for the twin's markers
 * @viterbi: the decoder
 */
struct kfec_node_run {
	const struct kfec_soft_ring *ring;
	void *memory;
	s8 *values;

	const struct kfec_hypothesis *hypothesis;
	u64 origin;
	u64 position;
	u64 fed;
	u64 steps;
	u64 magnitude;
	s64 metric;
	u64 resolved_at;
	bool begun;
	bool tail;
	struct kfec_ambiguity ambiguity;
	struct kfec_viterbi viterbi;
};

/* The earliest position that is safe from the input which the next windows take. */
static inline u64 kfec_node_run_oldest(const struct kfec_node_run *run)
{
	return kfec_node_back(run->ring->head, KFEC_SOFT_RING - 2 * KFEC_NODE_FEED_MAX);
}

/* The steps of the run that its next window needs. */
static inline u64 kfec_node_run_window_steps(const struct kfec_node_run *run)
{
	return run->viterbi.decided + KFEC_VITERBI_WINDOW + run->viterbi.depth + KFEC_VITERBI_HELD;
}

void kfec_node_run_start(struct kfec_node_run *run, const struct kfec_hypothesis *hypothesis,
			 u64 from);
u64 kfec_node_run_window_end(const struct kfec_node_run *run);
u64 kfec_node_run_next_position(const struct kfec_node_run *run);
void kfec_node_run_feed(struct kfec_node_run *run, const struct kfec_conv_ops *ops, u64 steps);
u32 kfec_node_run_loss(const struct kfec_node_run *run);
void kfec_node_run_decide(struct kfec_node_run *run, const struct kfec_conv_ops *ops, bool last,
			  struct kfec_node_bits *bits);
bool kfec_node_run_resolve(struct kfec_node_run *run, const struct kfec_node_marker *marker,
			   const struct kfec_node_bits *bits);

#endif /* KFEC_CONV_SYNC_RUN_H */
