/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CONV_SYNC_TRIAL_H
#define KFEC_CONV_SYNC_TRIAL_H

#include "codecs/conv/sync/ring.h"
#include "codecs/conv/viterbi.h"

/* Most values in a trial. */
#define KFEC_METRIC_TEST_MAX	4096U

/**
 * struct kfec_metric_test - how well an alignment explains a stretch of input
 * @hypothesis: the alignment
 * @from: the stretch's first position
 * @to: the position after it
 * @magnitude: the sum of its magnitudes
 * @loss: by how much the growth of the best path's metric falls short of that
 * @reference: the same with the input slipped by one value
 * @score: the lead of @loss over @reference, in units that noise seldom gives
 *	three of
 */
struct kfec_metric_test {
	const struct kfec_hypothesis *hypothesis;
	u64 from;
	u64 to;
	u32 magnitude;
	u32 loss;
	u32 reference;
	unsigned int score;
};

/**
 * struct kfec_metric_work - working memory for trials
 * @viterbi: a decoder that only runs its metrics
 * @memory: room for its arrays, for any code of the plan
 * @values: room for KFEC_METRIC_TEST_MAX values and the slack of a fetch
 * @len: how many of @values the trial has
 * @at: where the next part of those starts
 * @slipped: they are those of the control
 * @fed: @viterbi holds that part
 */
struct kfec_metric_work {
	struct kfec_viterbi viterbi;
	void *memory;
	s8 *values;
	unsigned int len;
	unsigned int at;
	bool slipped;
	bool fed;
};

void kfec_metric_test_start(struct kfec_metric_test *test, struct kfec_metric_work *work,
			    const struct kfec_soft_ring *ring);
bool kfec_metric_test_run(struct kfec_metric_test *test, struct kfec_metric_work *work,
			  const struct kfec_soft_ring *ring, const struct kfec_conv_ops *ops,
			  int *budget);
bool kfec_metric_feed_beginning(const struct kfec_hypothesis *hypothesis,
				struct kfec_metric_work *work,
				const struct kfec_soft_ring *ring,
				const struct kfec_conv_ops *ops);
size_t kfec_node_viterbi_size(const struct kfec_hypotheses *set);
void kfec_node_viterbi_join(struct kfec_viterbi *viterbi, const struct kfec_node_layout *layout,
			    void *memory);

#endif /* KFEC_CONV_SYNC_TRIAL_H */
