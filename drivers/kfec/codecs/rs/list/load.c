// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A word of soft values on its way into the list decoder, and its outcome. */
#include "codecs/rs/internal.h"
#include "codecs/rs/soft.h"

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

/* @values has m for each of @len data symbols and then each parity symbol. */
void kfec_rs_soft_load(const struct kfec_rs *rs, struct kfec_rs_soft *soft, const s8 *values,
		       unsigned int len)
{
	const unsigned int bits = rs->gf.bits, symbols = len + rs->roots;
	unsigned int i, erased = 0;

	if (!is_hard(values, symbols, bits)) {
		kfec_rs_list_load_soft(soft->list, values, bits, len);
		return;
	}

	for (i = 0; i < symbols; i++, values += bits) {
		soft->symbols[i] = kfec_rs_soft_slice(values, bits);
		if (kfec_rs_list_is_unknown(values, bits))
			soft->erasures[erased++] = i;
	}
	soft->word = (struct kfec_rs_word){
		.data = soft->symbols, .parity = soft->symbols + len, .stride = 1, .len = len,
	};
	kfec_rs_list_load_hard(soft->list, &soft->word, soft->erasures, erased);
}

static enum kfec_cause find_cause(const struct kfec_rs *rs,
				  const struct kfec_rs_list_result *result)
{
	u8 *symbols = result->words[0].symbols;
	const struct kfec_rs_word word = {
		.data = symbols, .parity = symbols + result->len, .stride = 1, .len = result->len,
	};

	if (result->weak)
		return KFEC_CAUSE_WEAK;
	return kfec_rs_periodic(rs, &word) ? KFEC_CAUSE_STUCK : KFEC_CAUSE_NONE;
}

/* Counts the word that has just ended, and sets its cause. Returns its KFEC_FRAME_* bits. */
unsigned int kfec_rs_soft_count(struct kfec_call *call, struct kfec_rs_soft *soft, bool accepted)
{
	const struct kfec_rs_list_result *result = kfec_rs_list_result(soft->list);
	const struct kfec_rs_list_entry *best = result->words;
	unsigned int flags = 0;

	soft->n_erasures = result->n_erased;
	soft->cause = accepted ? find_cause(kfec_rs_of(call->params), result) : KFEC_CAUSE_NONE;
	call->counts.blocks++;
	if (!accepted) {
		call->counts.failed++;
		return 0;
	}

	call->counts.corrected += best->changed;
	if (best->tier != KFEC_RS_TIER_HARD) {
		call->counts.listed++;
		flags |= KFEC_FRAME_LISTED;
	}
	if (soft->cause) {
		call->counts.unverified++;
		flags |= KFEC_FRAME_UNVERIFIED;
	}
	return flags;
}
