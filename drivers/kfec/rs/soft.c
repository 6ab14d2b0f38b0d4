// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A word of soft values on its way into the list decoder, and its outcome. */
#include "rs/soft.h"

static bool is_unknown(const s8 *values, unsigned int bits)
{
	while (bits--)
		if (*values++)
			return false;
	return true;
}

/* Full-scale values are how hard symbols travel in a soft format. */
static bool is_hard(const s8 *values, unsigned int symbols, unsigned int bits)
{
	unsigned int i;

	for (; symbols--; values += bits) {
		if (is_unknown(values, bits))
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

	for (i = 0; i < symbols; i++)
		if (is_unknown(values + i * bits, bits))
			soft->erasures[erased++] = i;
	soft->n_erasures = erased;

	if (!is_hard(values, symbols, bits)) {
		kfec_rs_list_load_soft(soft->list, values, bits, len);
		return;
	}

	for (i = 0; i < symbols; i++)
		soft->symbols[i] = kfec_rs_soft_slice(values + i * bits, bits);
	soft->word = (struct kfec_rs_word){
		.data = soft->symbols, .parity = soft->symbols + len, .stride = 1, .len = len,
	};
	kfec_rs_list_load_hard(soft->list, &soft->word, soft->erasures, erased);
}

/* Counts the word that has just ended. Returns its KFEC_FRAME_* bits. */
unsigned int kfec_rs_soft_count(struct kfec_call *call, const struct kfec_rs_soft *soft,
				bool accepted)
{
	const struct kfec_rs_list_entry *best = kfec_rs_list_result(soft->list)->words;
	unsigned int flags = 0;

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
	if (kfec_rs_unverified(kfec_rs_of(call->params), soft->n_erasures)) {
		call->counts.unverified++;
		flags |= KFEC_FRAME_UNVERIFIED;
	}
	return flags;
}
