// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Ranks the codewords found by likelihood, and tests the first against chance and against the
 * others. See Acceptance in Documentation/codes/list.rst.
 */
#include <linux/string.h>

#include "codecs/rs/list/list.h"

/* ln 2 x KFEC_RS_LIST_NAT, rounded down. */
#define BIT_NATS	177
/* Bits of evidence against chance that a word needs to be accepted; KFEC_OK_BITS make it ok. */
#define ACCEPT_BITS	4
/* The odds that the first word needs against the rest of the list. */
#define RIVAL_ODDS	2

static void find_cost(struct kfec_rs_list *list, struct kfec_rs_list_entry *entry)
{
	const u8 *symbols = list->candidate;
	unsigned int at, i;

	for (at = 0; at < list->n; at += sizeof(u64)) {
		if (get_unaligned_le64(symbols + at) == get_unaligned_le64(list->hard + at))
			continue;
		for (i = at; i < min_t(unsigned int, at + sizeof(u64), list->n); i++) {
			if (symbols[i] == list->hard[i])
				continue;
			entry->cost += kfec_rs_list_cost(list, i, symbols[i]);
			entry->changed++;
			entry->errors += !kfec_rs_list_is_erased(list, i);
		}
	}
	list->work += list->n + 32 * entry->changed;
}

/* Whether hard decoding finds this word. At most one word is that near. */
static bool is_within_radius(const struct kfec_rs_list *list,
			     const struct kfec_rs_list_entry *entry)
{
	return 2 * entry->errors + list->result.n_erased <= list->rs->roots;
}

/*
 * The number of errors measures chance whatever the soft values' scale. Past the
 * radius, the C(n, v) q^v patterns of v errors are set against q^(n - k) syndromes,
 * with the erasures taken off n. That is at least all the patterns of up to v.
 */
static bool has_few_errors(struct kfec_rs_list *list, const struct kfec_rs_list_entry *entry)
{
	const unsigned int erased = list->result.n_erased;
	const int spare = (int)(list->rs->roots - erased - entry->errors);
	int lead = (spare * (int)list->rs->gf.bits - KFEC_OK_BITS) * BIT_NATS;
	unsigned int i;

	if (is_within_radius(list, entry))
		return !kfec_rs_weak(list->rs, list->len, entry->errors, erased);
	for (i = 0; i < entry->errors && lead >= 0; i++)
		lead -= kfec_rs_list_ln(list->n - erased - i) - kfec_rs_list_ln(i + 1);
	list->work += 64 * i;
	return lead >= 0;
}

/* Frees the last place of a full list, unless @cost is too high. Hard decoding's word stays. */
static bool make_room(struct kfec_rs_list *list, u32 cost)
{
	struct kfec_rs_list_entry *last = &list->result.words[KFEC_RANKED_MAX - 1];
	struct kfec_rs_list_entry *dropped = last - is_within_radius(list, last);

	if (cost >= dropped->cost)
		return false;
	swap(*dropped, *last);
	return true;
}

/* Puts the candidate in its place on the list, unless it is there already. */
void kfec_rs_list_offer(struct kfec_rs_list *list, enum kfec_tier tier)
{
	struct kfec_rs_list_result *result = &list->result;
	struct kfec_rs_list_entry entry = {
		.tier = tier,
		.mult = tier == KFEC_TIER_KV ? list->assignment.mult : 0,
	};
	unsigned int at;

	for (at = 0; at < result->count; at++)
		if (!memcmp(result->words[at].symbols, list->candidate, list->n))
			return;

	find_cost(list, &entry);
	if (at < KFEC_RANKED_MAX)
		result->count++;
	else if (is_within_radius(list, &entry) || make_room(list, entry.cost))
		at--;
	else
		return;

	entry.few_errors = has_few_errors(list, &entry);
	entry.symbols = result->words[at].symbols;
	memcpy(entry.symbols, list->candidate, list->n);
	for (; at && result->words[at - 1].cost > entry.cost; at--)
		result->words[at] = result->words[at - 1];
	result->words[at] = entry;
}

/* ln(q^(n - k) * P(the hard decisions)): the evidence left for a word of no cost. */
static int headroom(const struct kfec_rs_list *list)
{
	return (int)(list->rs->roots * list->rs->gf.bits) * BIT_NATS - list->unreliability;
}

/* Whether q^(n - k) * P(the first word) reaches 2^@bits. */
static bool beats_chance(const struct kfec_rs_list *list, int bits)
{
	return headroom(list) - (int)list->result.words[0].cost * KFEC_RS_LIST_COST >=
	       bits * BIT_NATS;
}

static bool beats_rivals(const struct kfec_rs_list *list)
{
	const struct kfec_rs_list_result *result = &list->result;
	u32 i, gap, rivals = 0;

	for (i = 1; i < result->count; i++) {
		gap = result->words[i].cost - result->words[0].cost;
		if (gap < ARRAY_SIZE(list->decay))
			rivals += list->decay[gap];
	}
	return rivals * RIVAL_ODDS <= KFEC_RS_LIST_ONE;
}

static bool is_verified(const struct kfec_rs_list *list)
{
	return beats_rivals(list) &&
	       (list->result.words[0].few_errors ||
		(list->input != KFEC_RS_INPUT_HARD && beats_chance(list, KFEC_OK_BITS)));
}

/* Whether a longer search is pointless. */
bool kfec_rs_list_sure(const struct kfec_rs_list *list)
{
	if (!list->result.count)
		return false;
	return list->input == KFEC_RS_INPUT_HARD ? list->proven : is_verified(list);
}

static bool is_credible(const struct kfec_rs_list *list)
{
	if (!beats_rivals(list))
		return false;
	if (list->input == KFEC_RS_INPUT_HARD)
		return list->proven;
	return list->result.words[0].few_errors || beats_chance(list, ACCEPT_BITS);
}

/*
 * Soft values may be at any scale, so the word of hard decoding gives way only
 * to a credible one that is far likelier: by KFEC_OK_BITS, and by half the cost,
 * which no scale changes. A miscorrection overrules confident bits, and loses.
 */
static bool overrules(const struct kfec_rs_list *list, const struct kfec_rs_list_entry *hard)
{
	const u32 cost = list->result.words[0].cost;

	return is_credible(list) &&
	       hard->cost >= 2 * cost + KFEC_OK_BITS * BIT_NATS / KFEC_RS_LIST_COST;
}

/* Gives the verdict, once the search is over, and puts an accepted word first. */
void kfec_rs_list_judge(struct kfec_rs_list *list)
{
	struct kfec_rs_list_result *result = &list->result;
	struct kfec_rs_list_entry *words = result->words;
	unsigned int hard = 0;

	while (hard < result->count && !is_within_radius(list, &words[hard]))
		hard++;
	result->accepted = hard < result->count || (result->count && is_credible(list));
	result->weak = result->accepted && !is_verified(list);
	if (hard && hard < result->count && !overrules(list, &words[hard])) {
		result->weak = true;
		for (; hard; hard--)
			swap(words[hard], words[hard - 1]);
	}
	result->listed = result->accepted && words->tier != KFEC_TIER_HARD;
}
