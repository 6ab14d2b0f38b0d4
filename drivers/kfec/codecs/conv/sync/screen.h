/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CONV_SYNC_SCREEN_H
#define KFEC_CONV_SYNC_SCREEN_H

#include "codecs/conv/sync/ring.h"

/**
 * struct kfec_sync_score - how well one alignment's parity checks hold
 * @burst: evidence in the last @hops, less what chance might give
 * @hops: hops since @burst was zero
 * @steady: a slowly fading sum of the evidence
 */
struct kfec_sync_score {
	s32 burst;
	u32 hops;
	s32 steady;
};

/**
 * struct kfec_sync_screen - a cheap ranking of all alignments
 * @scores: one for each alignment of the plan
 * @shifted: the signs of a hop, from each value that a check may span
 */
struct kfec_sync_screen {
	struct kfec_sync_score scores[KFEC_SYNC_ALIGNMENTS_MAX];
	u64 shifted[KFEC_SYNC_CHECK_SPAN][KFEC_SYNC_HOP / 64];
};

void kfec_sync_screen_reset(struct kfec_sync_screen *screen, const struct kfec_sync_plan *plan);
int kfec_sync_screen_hop(struct kfec_sync_screen *screen, const struct kfec_sync_plan *plan,
			 const struct kfec_sync_ring *ring, u64 from);
void kfec_sync_screen_refute(struct kfec_sync_screen *screen, const struct kfec_sync_plan *plan,
			     unsigned int index);
unsigned int kfec_sync_screen_best(const struct kfec_sync_screen *screen,
				   const struct kfec_sync_plan *plan);

#endif /* KFEC_CONV_SYNC_SCREEN_H */
