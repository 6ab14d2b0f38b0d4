/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CONV_SYNC_SCREEN_H
#define KFEC_CONV_SYNC_SCREEN_H

#include "codecs/conv/sync/ring.h"

/**
 * struct kfec_syndrome_score - how well one alignment's parity checks hold
 * @cusum: evidence in the last @hops, less what chance might give
 * @hops: hops since @cusum was zero
 * @leaky_sum: a slowly fading sum of the evidence
 */
struct kfec_syndrome_score {
	s32 cusum;
	u32 hops;
	s32 leaky_sum;
};

/**
 * struct kfec_syndrome_test - a cheap ranking of all alignments
 * @scores: one for each alignment of the plan
 * @shifted: the signs of a hop, from each value that a check may span
 */
struct kfec_syndrome_test {
	struct kfec_syndrome_score scores[KFEC_HYPOTHESES_MAX];
	u64 shifted[KFEC_NODE_CHECK_SPAN][KFEC_NODE_HOP / 64];
};

void kfec_syndrome_reset(struct kfec_syndrome_test *syndromes, const struct kfec_hypotheses *set);
int kfec_syndrome_hop(struct kfec_syndrome_test *syndromes, const struct kfec_hypotheses *set,
		      const struct kfec_soft_ring *ring, u64 from);
void kfec_syndrome_reject(struct kfec_syndrome_test *syndromes, const struct kfec_hypotheses *set,
			  unsigned int index);
unsigned int kfec_syndrome_best(const struct kfec_syndrome_test *syndromes,
				const struct kfec_hypotheses *set);

#endif /* KFEC_CONV_SYNC_SCREEN_H */
