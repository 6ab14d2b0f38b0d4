// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A trial costs two passes of the decoder, so few are made. An alarm of the
 * screen gets one at once, on the stretch that raised it. Between alarms, long
 * trials go by turns to the screen's favourite and to every alignment in order,
 * since unknown values blind the screen long before they stop the decoder.
 */
#include "codecs/conv/sync/internal.h"

#define ROUTINE_HOPS	(KFEC_METRIC_TEST_MAX / KFEC_NODE_HOP)
#define CREDIT_MAX	(4 * (int)KFEC_METRIC_TEST_MAX)

void kfec_node_search_start(struct kfec_node_search *search, const struct kfec_hypotheses *set,
			    u64 position, unsigned int likeliest)
{
	search->set = set;
	search->start = position;
	search->position = position;
	search->hops = 0;
	search->next_index = likeliest;
	search->credit = CREDIT_MAX;
	search->final_tests = 0;
	kfec_syndrome_reset(&search->syndromes, set);
}

static unsigned int round_robin(struct kfec_node_search *search)
{
	unsigned int index = search->next_index;

	search->next_index = (index + 1) % search->set->count;
	return index;
}

/* With several codes most turns would come too late to help, so only the first is taken. */
static bool routine_due(const struct kfec_node_search *search)
{
	unsigned int round = search->hops / ROUTINE_HOPS;

	return search->set->n_layouts <= 2 || round == 1 || round % 2 == 0;
}

static unsigned int routine_choice(struct kfec_node_search *search)
{
	if (search->hops / ROUTINE_HOPS % 2 || !search->set->layouts[0].check)
		return round_robin(search);
	return kfec_syndrome_best(&search->syndromes, search->set);
}

/* Screens one hop. Returns true if @test is then worth running. */
bool kfec_node_search_hop(struct kfec_node_search *search, const struct kfec_soft_ring *ring,
			  struct kfec_metric_test *test)
{
	const struct kfec_hypotheses *set = search->set;
	int alarm = kfec_syndrome_hop(&search->syndromes, set, ring, search->position);
	unsigned int len;

	test->to = min(kfec_node_search_needs(search), ring->head);
	search->position += KFEC_NODE_HOP;
	search->credit = min_t(int, search->credit + KFEC_NODE_HOP / 2, CREDIT_MAX);
	if (alarm >= 0 && search->credit > 0) {
		len = min(search->syndromes.scores[alarm].hops * KFEC_NODE_HOP,
			  KFEC_METRIC_TEST_MAX);
		search->credit -= len;
		test->hypothesis = &set->all[alarm];
		test->from = search->position - len;
		kfec_syndrome_reject(&search->syndromes, set, alarm);
		return true;
	}
	if (++search->hops % ROUTINE_HOPS || !routine_due(search))
		return false;
	test->hypothesis = &set->all[routine_choice(search)];
	test->from = search->start;
	return true;
}

/*
 * Names the next trial for the end of the input: of the favourite, and then if
 * @thorough of all alignments. Returns false when there is none left.
 */
bool kfec_node_search_last(struct kfec_node_search *search, const struct kfec_soft_ring *ring,
			   bool thorough, struct kfec_metric_test *test)
{
	const struct kfec_hypotheses *set = search->set;
	unsigned int tries = search->final_tests;

	if (search->start >= ring->head || tries > (thorough ? set->count : 0))
		return false;
	search->final_tests++;
	test->hypothesis = &set->all[tries ? tries - 1 :
					     kfec_syndrome_best(&search->syndromes, set)];
	test->from = search->start;
	test->to = ring->head;
	return true;
}
