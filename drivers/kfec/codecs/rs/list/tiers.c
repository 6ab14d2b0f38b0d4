// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The order of the search, cheapest first, until a word is sure or the budget is spent: hard
 * decoding, Forney's generalised minimum distance decoding, then Koetter and Vardy's algebraic
 * soft-decision decoding.
 */
#include "codecs/rs/list/list.h"

/* Products in a step: some 40 us in portable code. */
#define STEP_WORK	32768

enum phase { HARD, WEIGH, TRY_ERASING, ASSIGN, INTERPOLATE, FACTOR, DONE };

static bool is_on(const struct kfec_rs_list *list, enum kfec_tier tier)
{
	return list->config.tiers & BIT(tier);
}

static bool may_stop(const struct kfec_rs_list *list)
{
	return !list->whole_list && kfec_rs_list_sure(list);
}

static void find_syndromes(struct kfec_rs_list *list)
{
	struct kfec_rs_word *word = list->word;

	word->data = list->hard;
	word->parity = list->hard + list->len;
	word->stride = 1;
	word->len = list->len;
	list->ops->find_syndromes(list->rs, word, 1);
	list->work += list->n * list->rs->roots;
}

/* Notes the erased positions as the weakest, and returns how many there are. */
static unsigned int list_erasures(struct kfec_rs_list *list)
{
	const size_t bits = list->rs->gf.bits, n = list->n;
	const s8 *soft = list->soft;
	size_t i, count = 0;

	if (list->input == KFEC_RS_INPUT_SOFT) {
		for (i = 0; i < n; i++, soft += bits)
			if (!*soft && kfec_rs_list_is_unknown(soft, bits))
				list->weakest[count++] = i;
		return count;
	}
	for (i = 0; i < n; i++)
		if (!list->odds[i].count)
			list->weakest[count++] = i;
	return count;
}

/* For soft bits the unreliability is only estimated here, and on the high side. */
static enum phase decode_hard(struct kfec_rs_list *list)
{
	if (list->input == KFEC_RS_INPUT_SOFT)
		list->unreliability = list->ops->slice(list->hard, list->soft, list->rs->gf.bits,
						       list->n);
	else if (list->input == KFEC_RS_INPUT_CHOICES)
		kfec_rs_list_weigh(list);
	list->result.n_erased = list_erasures(list);
	find_syndromes(list);

	if (is_on(list, KFEC_TIER_HARD) && list->result.n_erased <= list->rs->roots &&
	    kfec_rs_list_solve(list, list->result.n_erased, list->candidate)) {
		kfec_rs_list_offer(list, KFEC_TIER_HARD);
		list->proven = true;
	}
	return may_stop(list) ? DONE : WEIGH;
}

/* The multiplicity doubles from run to run, so that the last run is most of the work. */
static enum phase start_run(struct kfec_rs_list *list, unsigned int last)
{
	if (may_stop(list) || !is_on(list, KFEC_TIER_KV) || last == list->config.mult)
		return DONE;
	kfec_rs_list_assign_start(list, clamp(2 * last, 1U, list->config.mult));
	return ASSIGN;
}

static enum phase weigh(struct kfec_rs_list *list)
{
	kfec_rs_list_weigh(list);
	list->erased = 2 - list->rs->roots % 2;
	/* Hard input has no order of reliability. */
	if (is_on(list, KFEC_TIER_ERASE) && list->input != KFEC_RS_INPUT_HARD && !may_stop(list))
		return TRY_ERASING;
	return start_run(list, 0);
}

/* Generalised minimum distance decoding: two more erasures each time. */
static enum phase erase(struct kfec_rs_list *list)
{
	if (kfec_rs_list_solve(list, list->erased, list->candidate))
		kfec_rs_list_offer(list, KFEC_TIER_ERASE);
	list->erased += 2;
	if (list->erased > list->rs->roots || may_stop(list))
		return start_run(list, 0);
	return TRY_ERASING;
}

static enum phase end_run(struct kfec_rs_list *list)
{
	const struct kfec_rs_list_result *result = &list->result;

	if (result->count &&
	    kfec_rs_list_score(list, result->words[0].symbols) > list->assignment.bound)
		list->proven = true;
	return start_run(list, list->assignment.mult);
}

static enum phase advance(struct kfec_rs_list *list)
{
	switch (list->phase) {
	case HARD:
		return decode_hard(list);
	case WEIGH:
		return weigh(list);
	case TRY_ERASING:
		return erase(list);
	case ASSIGN:
		if (!kfec_rs_list_assign(list))
			return ASSIGN;
		if (list->assignment.rows == 1)
			return start_run(list, list->assignment.mult);
		kfec_rs_list_reencode(list);
		kfec_rs_list_interpolate_start(list);
		return INTERPOLATE;
	case INTERPOLATE:
		if (!kfec_rs_list_interpolate(list))
			return INTERPOLATE;
		kfec_rs_list_factor_start(list);
		return FACTOR;
	default:
		return kfec_rs_list_factor(list) ? end_run(list) : FACTOR;
	}
}

bool kfec_rs_list_step(struct kfec_rs_list *list, const struct kfec_rs_ops *ops)
{
	struct kfec_rs_list_result *result = &list->result;

	if (list->phase == DONE)
		return true;

	list->ops = ops;
	list->work = 0;
	while (list->phase != DONE && list->work < STEP_WORK)
		list->phase = advance(list);

	if (++result->steps < list->budget && list->phase != DONE)
		return false;
	result->exhausted = list->phase != DONE;
	kfec_rs_list_judge(list);
	list->phase = DONE;
	return true;
}
