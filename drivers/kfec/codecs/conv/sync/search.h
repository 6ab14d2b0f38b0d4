/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CONV_SYNC_SEARCH_H
#define KFEC_CONV_SYNC_SEARCH_H

#include "codecs/conv/sync/syndrome.h"
#include "codecs/conv/sync/metric.h"

/**
 * struct kfec_node_search - the choice of which alignment to try, and on what
 * @set: the alignments
 * @start: the position at which it began
 * @position: that of the next hop
 * @hops: hops since the start
 * @next_index: the alignment whose turn is next, whatever the screen says
 * @credit: values that alarms may still have tried
 * @final_tests: trials made at the end of the input
 * @syndromes: the ranking
 */
struct kfec_node_search {
	const struct kfec_hypotheses *set;
	u64 start;
	u64 position;
	unsigned int hops;
	unsigned int next_index;
	int credit;
	unsigned int final_tests;
	struct kfec_syndrome_test syndromes;
};

/* The position up to which the next hop reads. */
static inline u64 kfec_node_search_needs(const struct kfec_node_search *search)
{
	return search->position + KFEC_NODE_HOP + KFEC_NODE_CHECK_SPAN;
}

void kfec_node_search_start(struct kfec_node_search *search, const struct kfec_hypotheses *set,
			    u64 position, unsigned int likeliest);
bool kfec_node_search_hop(struct kfec_node_search *search, const struct kfec_soft_ring *ring,
			  struct kfec_metric_test *test);
bool kfec_node_search_last(struct kfec_node_search *search, const struct kfec_soft_ring *ring,
			   bool thorough, struct kfec_metric_test *test);

#endif /* KFEC_CONV_SYNC_SEARCH_H */
