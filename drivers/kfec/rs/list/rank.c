// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The ranked list, and the tests of its first word: see Acceptance in Documentation/list.rst. */
#include <linux/string.h>

#include "rs/list/state.h"

/* ln 2, rounded down. */
#define BIT_NATS	177
/* The odds against chance that end the search, and that accept a word, as powers of 2. */
#define SURE_BITS	14
#define ACCEPT_BITS	4
/* The odds that the first word needs against the rest of the list. */
#define RIVAL_ODDS	2

static void price(struct kfec_rs_list *list, struct kfec_rs_list_entry *entry)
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
		}
	}
	list->work += list->n + 32 * entry->changed;
}

/* Puts the candidate in its place on the list, unless it is there already. */
void kfec_rs_list_offer(struct kfec_rs_list *list, enum kfec_rs_list_tier tier)
{
	struct kfec_rs_list_result *result = &list->result;
	struct kfec_rs_list_entry entry = {
		.tier = tier,
		.mult = tier == KFEC_RS_TIER_KV ? list->assignment.mult : 0,
	};
	unsigned int at;

	for (at = 0; at < result->count; at++)
		if (!memcmp(result->words[at].symbols, list->candidate, list->n))
			return;

	price(list, &entry);
	if (at < KFEC_RS_LIST_WORDS)
		result->count++;
	else if (entry.cost >= result->words[--at].cost)
		return;

	entry.symbols = result->words[at].symbols;
	memcpy(entry.symbols, list->candidate, list->n);
	for (; at && result->words[at - 1].cost > entry.cost; at--)
		result->words[at] = result->words[at - 1];
	result->words[at] = entry;
}

/* ln(q^(n - k) * P(the hard decisions)): what the parity has to spare. */
static int headroom(const struct kfec_rs_list *list)
{
	return (int)(list->rs->roots * list->rs->gf.bits) * BIT_NATS - list->doubt;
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

/*
 * A burst of confident errors has a cost that says nothing. Fewer than (n * q)^e
 * patterns have e errors, and that is a measure of chance too.
 */
static bool has_few_errors(const struct kfec_rs_list *list)
{
	int bits = list->result.words[0].changed * (list->rs->gf.bits + fls(list->n));

	return headroom(list) >= (bits + SURE_BITS) * BIT_NATS;
}

/* Whether a longer search is pointless. */
bool kfec_rs_list_sure(const struct kfec_rs_list *list)
{
	if (!list->result.count)
		return false;
	if (list->input == KFEC_RS_INPUT_HARD)
		return list->proven;
	return beats_rivals(list) && (beats_chance(list, SURE_BITS) || has_few_errors(list));
}

/* Puts first the word that lies within half the distance, if there is one. */
static bool fall_back(struct kfec_rs_list *list)
{
	struct kfec_rs_list_entry *words = list->result.words;
	unsigned int at = 0;

	while (at < list->result.count && 2 * words[at].changed > list->rs->roots)
		at++;
	if (at == list->result.count)
		return false;
	for (; at; at--)
		swap(words[at], words[at - 1]);
	return true;
}

/* The verdict, once the search is over. */
bool kfec_rs_list_accept(struct kfec_rs_list *list)
{
	if (!list->result.count)
		return false;
	if (list->input == KFEC_RS_INPUT_HARD)
		return list->proven && beats_rivals(list);
	if (beats_chance(list, ACCEPT_BITS))
		return beats_rivals(list);
	/* The soft values explain no codeword, so their sizes say nothing: a burst, perhaps. */
	return headroom(list) > 0 && fall_back(list);
}
