// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Gives the list decoder a word: soft bits, hard symbols, or candidates for each symbol. */
#include <linux/string.h>

#include "codecs/rs/list/list.h"

static void start_word(struct kfec_rs_list *list, enum kfec_rs_list_input input,
		       unsigned int len)
{
	list->input = input;
	list->len = len;
	list->n = len + list->rs->roots;
	list->phase = 0;
	list->budget = list->config.budget ?: KFEC_RS_LIST_BUDGET_MAX;
	list->whole_list = false;
	list->proven = false;
	list->result.count = 0;
	list->result.accepted = false;
	list->result.exhausted = false;
	list->result.steps = 0;
}

void kfec_rs_list_load_soft(struct kfec_rs_list *list, const s8 *soft, unsigned int len)
{
	start_word(list, KFEC_RS_INPUT_SOFT, len);
	memcpy(list->soft, soft, list->n * list->rs->gf.bits);
}

static __always_inline void set_hard(struct kfec_rs_list *list, size_t position, u8 symbol,
				     bool erased)
{
	struct kfec_rs_odds *odds = &list->odds[position];

	list->hard[position] = symbol;
	odds->symbol[0] = symbol;
	odds->probability[0] = KFEC_RS_LIST_ONE;
	odds->count = 1;
	odds->rest = 1;
	if (erased)
		kfec_rs_list_read_choices(list, odds, NULL, 0);
}

/* Full-scale values are how hard symbols travel in a soft format. */
static bool is_hard(const s8 *values, unsigned int symbols, unsigned int bits)
{
	unsigned int i;

	for (; symbols--; values += bits) {
		if (kfec_rs_list_is_unknown(values, bits))
			continue;
		for (i = 0; i < bits; i++)
			if (values[i] < S8_MAX && values[i] > -S8_MAX)
				return false;
	}
	return true;
}

void kfec_rs_list_load_values(struct kfec_rs_list *list, const s8 *soft, unsigned int len)
{
	const unsigned int bits = list->rs->gf.bits;
	size_t i;

	if (!is_hard(soft, len + list->rs->roots, bits)) {
		kfec_rs_list_load_soft(list, soft, len);
		return;
	}
	start_word(list, KFEC_RS_INPUT_HARD, len);
	for (i = 0; i < list->n; i++, soft += bits)
		set_hard(list, i, kfec_rs_list_decide(soft, bits),
			 kfec_rs_list_is_unknown(soft, bits));
}

void kfec_rs_list_load_hard(struct kfec_rs_list *list, const struct kfec_rs_word *word,
			    const u16 *erasures, unsigned int n_erasures)
{
	bool erased[U8_MAX] = {};
	size_t i;

	/* The list may repeat its positions thousands of times. */
	for (i = 0; i < n_erasures; i++)
		erased[erasures[i]] = true;

	start_word(list, KFEC_RS_INPUT_HARD, word->len);
	for (i = 0; i < list->n; i++)
		set_hard(list, i, kfec_rs_received(list->rs, word, i) & list->rs->gf.order,
			 erased[i]);
}

void kfec_rs_list_load_choices(struct kfec_rs_list *list, const struct kfec_candidate *choices,
			       unsigned int width, unsigned int len)
{
	struct kfec_rs_odds *odds = list->odds;
	size_t i;

	start_word(list, KFEC_RS_INPUT_CHOICES, len);
	for (i = 0; i < list->n; i++) {
		kfec_rs_list_read_choices(list, &odds[i], choices + i * width, width);
		list->hard[i] = odds[i].count ? odds[i].symbol[0] : 0;
	}
}

void kfec_rs_list_limit(struct kfec_rs_list *list, unsigned int budget, bool whole_list)
{
	if (budget)
		list->budget = min(list->budget, budget);
	list->whole_list = whole_list;
}
