// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The block operations of decoder=list. The scratch memory starts with that of
 * the hard operations, which do the encoding and check the words.
 */
#include <linux/string.h>

#include "codecs/rs/list/list.h"

static struct kfec_rs_list *list_of(const struct kfec_call *call)
{
	const struct kfec_rs_params *params = call->params;

	return (void *)((u8 *)call->scratch + params->hard_scratch_size);
}

static size_t lay_out(const struct kfec_rs_params *params, void *memory)
{
	struct kfec_arena arena = { .base = memory, .size = params->hard_scratch_size };

	kfec_rs_list_lay_out(&params->rs, &params->list, &arena);
	return arena.size;
}

static size_t scratch_size(const void *params)
{
	return lay_out(params, NULL);
}

static void scratch_init(const void *params, void *scratch)
{
	kfec_rs_block_ops.scratch_init(params, scratch);
	lay_out(params, scratch);
}

/* Counts the word that has ended with @status, and returns why it is unverified, if it is. */
static enum kfec_cause count_word(struct kfec_call *call, int status)
{
	const struct kfec_rs_list *list = list_of(call);
	u8 *symbols = list->result.words[0].symbols;
	const struct kfec_rs_word word = {
		.data = symbols, .parity = symbols + list->len, .stride = 1, .len = list->len,
	};
	enum kfec_cause cause = KFEC_CAUSE_NONE;

	if (status >= 0) {
		call->counts.listed += list->result.listed;
		if (list->result.weak)
			cause = KFEC_CAUSE_WEAK;
		else if (kfec_rs_periodic(list->rs, &word))
			cause = KFEC_CAUSE_STUCK;
	}
	kfec_rs_tally(&call->counts, status, cause);
	return cause;
}

/* Returns the word's status. */
static int repair(const struct kfec_rs_list *list, struct kfec_word *word)
{
	const struct kfec_rs_list_entry *best = list->result.words;
	u8 *data = word->data, *parity = word->parity;
	unsigned int i;
	int changed = 0;

	/* With more than n - k changes, @positions would have no room. */
	if (!list->result.accepted || best->changed > list->rs->roots)
		return -EBADMSG;

	for (i = 0; i < list->n && changed < best->changed; i++) {
		u8 error = best->symbols[i] ^ list->hard[i];

		if (!error)
			continue;
		*(i < word->len ? &data[i] : &parity[i - word->len]) ^= error;
		if (word->positions)
			word->positions[changed] = i;
		changed++;
	}
	return changed;
}

static size_t run_words(struct kfec_call *call, enum kfec_direction direction,
			struct kfec_word *words, size_t count)
{
	struct kfec_rs_list *list = list_of(call);
	const struct kfec_rs_word *word;

	if (direction == KFEC_ENCODE)
		return kfec_rs_block_ops.words(call, direction, words, count);

	if (!call->resumed) {
		word = kfec_rs_admit(call, direction, words);
		if (!word) {
			words->status = -EINVAL;
			words->cause = KFEC_CAUSE_NONE;
			return 1;
		}
		kfec_rs_list_load_hard(list, word, words->erasures, words->n_erasures);
	}
	if (!kfec_rs_list_step(list, kfec_rs_loops(call->impl)))
		return 0;
	words->status = repair(list, words);
	words->cause = count_word(call, words->status);
	return 1;
}

static int refuse_layout(struct kfec_call *call)
{
	kfec_error_set(call->error, "decoder=list takes words and streams, not columns or syndromes");
	return -EOPNOTSUPP;
}

static long run_columns(struct kfec_call *call, enum kfec_direction direction,
			const struct kfec_columns *batch, size_t first)
{
	if (direction == KFEC_DECODE)
		return refuse_layout(call);
	return kfec_rs_block_ops.columns(call, direction, batch, first);
}

static int locate(struct kfec_call *call, const struct kfec_syndromes *word)
{
	return refuse_layout(call);
}

static int load_candidates(struct kfec_call *call, const struct kfec_soft_word *word)
{
	const struct kfec_rs *rs = kfec_rs_of(call->params);
	const struct kfec_candidate *next = word->candidates;
	unsigned int i;

	for (i = 0; i < (word->len + rs->roots) * word->width; i++, next++)
		if (next->symbol > rs->gf.order)
			return kfec_refuse(call->error, "candidate %#x for position %u is outside the field, 0 to %#x",
					   next->symbol, i / word->width, rs->gf.order);
	kfec_rs_list_load_choices(list_of(call), word->candidates, word->width, word->len);
	return 0;
}

static int load_soft(struct kfec_call *call, const struct kfec_soft_word *word)
{
	if (kfec_rs_check_len(call, word->len))
		return -EINVAL;
	if (!word->soft == !word->candidates)
		return kfec_refuse(call->error, "give either soft values or candidates");
	if (word->soft ? word->width : !word->width || word->width > KFEC_CANDIDATES_MAX)
		return kfec_refuse(call->error, "width must be 1 to %d for candidates, and 0 for soft values",
				   KFEC_CANDIDATES_MAX);
	if (!word->ranked || !word->ranked_len || word->ranked_len > KFEC_RANKED_MAX)
		return kfec_refuse(call->error, "ranked must have room, and ranked_len be 1 to %d",
				   KFEC_RANKED_MAX);

	if (word->soft)
		kfec_rs_list_load_values(list_of(call), word->soft, word->len);
	else if (load_candidates(call, word))
		return -EINVAL;
	kfec_rs_list_limit(list_of(call), word->budget, word->ranked_len > 1);
	return 0;
}

static int give_ranked(struct kfec_call *call, struct kfec_soft_word *word)
{
	const struct kfec_rs_list_result *result = &list_of(call)->result;
	struct kfec_verdict *verdict = &word->verdict;
	unsigned int i;

	verdict->n_ranked = min(result->count, word->ranked_len);
	verdict->steps = result->steps;
	verdict->flags = result->exhausted ? KFEC_VERDICT_EXHAUSTED : 0;
	if (result->listed)
		verdict->flags |= KFEC_VERDICT_LISTED;
	if (count_word(call, result->accepted ? result->words->changed : -EBADMSG))
		verdict->flags |= KFEC_VERDICT_UNVERIFIED;

	for (i = 0; i < verdict->n_ranked; i++) {
		const struct kfec_rs_list_entry *entry = &result->words[i];
		struct kfec_ranked *ranked = &word->ranked[i];

		memset(ranked, 0, sizeof(*ranked));
		ranked->cost = entry->cost;
		ranked->changed = entry->changed;
		ranked->tier = entry->tier;
		memcpy(ranked->symbols, entry->symbols, list_of(call)->n);
	}

	if (result->accepted)
		return 0;
	kfec_error_set(call->error, "%s%s",
		       result->count ? "no word on the list passed the likelihood test" :
				       "no codeword was found",
		       result->exhausted ? " within the budget" : "");
	return -EBADMSG;
}

static int run_soft(struct kfec_call *call, struct kfec_soft_word *word)
{
	if (!call->resumed && load_soft(call, word))
		return -EINVAL;
	if (!kfec_rs_list_step(list_of(call), kfec_rs_loops(call->impl)))
		return -EINPROGRESS;
	return give_ranked(call, word);
}

const struct kfec_block_ops kfec_rs_soft_block_ops = {
	.scratch_size = scratch_size,
	.scratch_init = scratch_init,
	.words = run_words,
	.columns = run_columns,
	.locate = locate,
	.soft = run_soft,
};
