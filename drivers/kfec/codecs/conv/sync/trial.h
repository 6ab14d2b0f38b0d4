/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CONV_SYNC_TRIAL_H
#define KFEC_CONV_SYNC_TRIAL_H

#include "codecs/conv/sync/ring.h"
#include "codecs/conv/viterbi.h"

/* Most values in a trial. */
#define KFEC_SYNC_TRIAL_MAX	4096U

/**
 * struct kfec_sync_trial - how well an alignment explains a stretch of input
 * @alignment: the alignment
 * @from: the stretch's first position
 * @to: the position after it
 * @magnitude: the sum of its magnitudes
 * @deficit: by how much the growth of the best path's metric falls short of that
 * @control: the same with the input slipped by one value
 * @score: the lead of @deficit over @control, in units that noise seldom gives
 *	three of
 */
struct kfec_sync_trial {
	const struct kfec_sync_alignment *alignment;
	u64 from;
	u64 to;
	u32 magnitude;
	u32 deficit;
	u32 control;
	unsigned int score;
};

/**
 * struct kfec_sync_bench - working memory for trials
 * @viterbi: a decoder that only runs its metrics
 * @memory: room for its arrays, for any code of the plan
 * @values: room for KFEC_SYNC_TRIAL_MAX values and the slack of a fetch
 * @len: how many of @values the trial has
 * @at: where the next part of those starts
 * @slipped: they are those of the control
 * @fed: @viterbi holds that part
 */
struct kfec_sync_bench {
	struct kfec_viterbi viterbi;
	void *memory;
	s8 *values;
	unsigned int len;
	unsigned int at;
	bool slipped;
	bool fed;
};

void kfec_sync_trial_start(struct kfec_sync_trial *trial, struct kfec_sync_bench *bench,
			   const struct kfec_sync_ring *ring);
bool kfec_sync_trial_run(struct kfec_sync_trial *trial, struct kfec_sync_bench *bench,
			 const struct kfec_sync_ring *ring, const struct kfec_conv_ops *ops,
			 int *budget);
bool kfec_sync_trial_feed_beginning(const struct kfec_sync_alignment *alignment,
				    struct kfec_sync_bench *bench,
				    const struct kfec_sync_ring *ring,
				    const struct kfec_conv_ops *ops);
size_t kfec_sync_viterbi_size(const struct kfec_sync_plan *plan);
void kfec_sync_viterbi_join(struct kfec_viterbi *viterbi, const struct kfec_sync_layout *layout,
			    void *memory);

#endif /* KFEC_CONV_SYNC_TRIAL_H */
