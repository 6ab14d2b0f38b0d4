/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CONV_SYNC_SEARCH_H
#define KFEC_CONV_SYNC_SEARCH_H

#include "codecs/conv/sync/screen.h"
#include "codecs/conv/sync/trial.h"

/**
 * struct kfec_sync_search - the choice of which alignment to try, and on what
 * @plan: the alignments
 * @start: the position at which it began
 * @position: that of the next hop
 * @hops: hops since the start
 * @turn: the alignment whose turn is next, whatever the screen says
 * @credit: values that alarms may still have tried
 * @last_tries: trials made at the end of the input
 * @screen: the ranking
 */
struct kfec_sync_search {
	const struct kfec_sync_plan *plan;
	u64 start;
	u64 position;
	unsigned int hops;
	unsigned int turn;
	int credit;
	unsigned int last_tries;
	struct kfec_sync_screen screen;
};

/* The position up to which the next hop reads. */
static inline u64 kfec_sync_search_needs(const struct kfec_sync_search *search)
{
	return search->position + KFEC_SYNC_HOP + KFEC_SYNC_CHECK_SPAN;
}

void kfec_sync_search_start(struct kfec_sync_search *search, const struct kfec_sync_plan *plan,
			    u64 position, unsigned int likeliest);
bool kfec_sync_search_hop(struct kfec_sync_search *search, const struct kfec_sync_ring *ring,
			  struct kfec_sync_trial *trial);
bool kfec_sync_search_last(struct kfec_sync_search *search, const struct kfec_sync_ring *ring,
			   bool thorough, struct kfec_sync_trial *trial);

#endif /* KFEC_CONV_SYNC_SEARCH_H */
