// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A trial costs two passes of the decoder, so few are made. An alarm of the
 * screen gets one at once, on the stretch that raised it. Between alarms, long
 * trials go by turns to the screen's favourite and to every alignment in order,
 * since unknown values blind the screen long before they stop the decoder.
 */
#include "codecs/conv/sync/search.h"

#define ROUTINE_HOPS	(KFEC_SYNC_TRIAL_MAX / KFEC_SYNC_HOP)
#define CREDIT_MAX	(4 * (int)KFEC_SYNC_TRIAL_MAX)

void kfec_sync_search_start(struct kfec_sync_search *search, const struct kfec_sync_plan *plan,
			    u64 position, unsigned int likeliest)
{
	search->plan = plan;
	search->start = position;
	search->position = position;
	search->hops = 0;
	search->turn = likeliest;
	search->credit = CREDIT_MAX;
	search->last_tries = 0;
	kfec_sync_screen_reset(&search->screen, plan);
}

static unsigned int take_turn(struct kfec_sync_search *search)
{
	unsigned int index = search->turn;

	search->turn = (index + 1) % search->plan->n_alignments;
	return index;
}

/* With several codes most turns would come too late to help, so only the first is taken. */
static bool routine_due(const struct kfec_sync_search *search)
{
	unsigned int round = search->hops / ROUTINE_HOPS;

	return search->plan->n_layouts <= 2 || round == 1 || round % 2 == 0;
}

static unsigned int routine_choice(struct kfec_sync_search *search)
{
	if (search->hops / ROUTINE_HOPS % 2 || !search->plan->layouts[0].check)
		return take_turn(search);
	return kfec_sync_screen_best(&search->screen, search->plan);
}

/* Screens one hop. Returns true if @trial is then worth running. */
bool kfec_sync_search_hop(struct kfec_sync_search *search, const struct kfec_sync_ring *ring,
			  struct kfec_sync_trial *trial)
{
	const struct kfec_sync_plan *plan = search->plan;
	int alarm = kfec_sync_screen_hop(&search->screen, plan, ring, search->position);
	unsigned int len;

	trial->to = min(kfec_sync_search_needs(search), ring->head);
	search->position += KFEC_SYNC_HOP;
	search->credit = min_t(int, search->credit + KFEC_SYNC_HOP / 2, CREDIT_MAX);
	if (alarm >= 0 && search->credit > 0) {
		len = min(search->screen.scores[alarm].hops * KFEC_SYNC_HOP, KFEC_SYNC_TRIAL_MAX);
		search->credit -= len;
		trial->alignment = &plan->alignments[alarm];
		trial->from = search->position - len;
		kfec_sync_screen_refute(&search->screen, plan, alarm);
		return true;
	}
	if (++search->hops % ROUTINE_HOPS || !routine_due(search))
		return false;
	trial->alignment = &plan->alignments[routine_choice(search)];
	trial->from = search->start;
	return true;
}

/*
 * Names the next trial for the end of the input: of the favourite, and then if
 * @thorough of all alignments. Returns false when there is none left.
 */
bool kfec_sync_search_last(struct kfec_sync_search *search, const struct kfec_sync_ring *ring,
			   bool thorough, struct kfec_sync_trial *trial)
{
	const struct kfec_sync_plan *plan = search->plan;
	unsigned int tries = search->last_tries;

	if (search->start >= ring->head || tries > (thorough ? plan->n_alignments : 0))
		return false;
	search->last_tries++;
	trial->alignment = &plan->alignments[tries ? tries - 1 :
					     kfec_sync_screen_best(&search->screen, plan)];
	trial->from = search->start;
	trial->to = ring->head;
	return true;
}
