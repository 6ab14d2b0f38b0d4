/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CONV_SYNC_RUN_H
#define KFEC_CONV_SYNC_RUN_H

#include "codecs/conv/sync/ring.h"
#include "codecs/conv/sync/sync.h"
#include "codecs/conv/sync/twin.h"
#include "codecs/conv/viterbi.h"

/* Most values that the decoder is fed at once. */
#define KFEC_SYNC_FEED_MAX	(KFEC_SYNC_GENERATORS_MAX * 8 * KFEC_VITERBI_OUT_MAX + 8)

/* A level is a deficit as a share of the magnitude. This is all of it. */
#define KFEC_SYNC_LEVEL_ONE	0x10000

/**
 * struct kfec_sync_run - the decoder, under one alignment
 * @ring: set by the owner: the input
 * @memory: likewise: kfec_sync_viterbi_size() bytes
 * @values: likewise: room for a feed and the slack of a fetch, not kept between calls
 * @alignment: NULL if there is no run
 * @origin: the position of its first step
 * @position: that of the first step not yet decided
 * @fed: that of the first value not yet fed
 * @steps: the steps of the last feed
 * @magnitude: the decoder's before that feed
 * @metric: likewise
 * @turned: where it last changed to its twin alignment
 * @begun: set by the owner once some of its bits are out
 * @tail: likewise, if it ends with a zero tail
 * @twin: the watch for the twin's markers
 * @viterbi: the decoder
 */
struct kfec_sync_run {
	const struct kfec_sync_ring *ring;
	void *memory;
	s8 *values;

	const struct kfec_sync_alignment *alignment;
	u64 origin;
	u64 position;
	u64 fed;
	u64 steps;
	u64 magnitude;
	s64 metric;
	u64 turned;
	bool begun;
	bool tail;
	struct kfec_sync_twin twin;
	struct kfec_viterbi viterbi;
};

/* The earliest position that is safe from the input which the next windows take. */
static inline u64 kfec_sync_run_oldest(const struct kfec_sync_run *run)
{
	return kfec_sync_back(run->ring->head, KFEC_SYNC_RING - 2 * KFEC_SYNC_FEED_MAX);
}

/* The steps of the run that its next window needs. */
static inline u64 kfec_sync_run_window_steps(const struct kfec_sync_run *run)
{
	return run->viterbi.decided + KFEC_VITERBI_WINDOW + run->viterbi.depth + KFEC_VITERBI_HELD;
}

void kfec_sync_run_start(struct kfec_sync_run *run, const struct kfec_sync_alignment *alignment,
			 u64 from);
u64 kfec_sync_run_window_end(const struct kfec_sync_run *run);
u64 kfec_sync_run_next_position(const struct kfec_sync_run *run);
void kfec_sync_run_feed(struct kfec_sync_run *run, const struct kfec_conv_ops *ops, u64 steps);
u32 kfec_sync_run_level(const struct kfec_sync_run *run);
void kfec_sync_run_decide(struct kfec_sync_run *run, const struct kfec_conv_ops *ops, bool last,
			  struct kfec_sync_bits *bits);
bool kfec_sync_run_turn_to_twin(struct kfec_sync_run *run, const struct kfec_sync_marker *marker,
				const struct kfec_sync_bits *bits);

#endif /* KFEC_CONV_SYNC_RUN_H */
