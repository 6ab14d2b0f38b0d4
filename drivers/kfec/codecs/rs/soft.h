/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What the words and the stream of decoder=list share. */
#ifndef KFEC_RS_SOFT_H
#define KFEC_RS_SOFT_H

#include "codecs/rs/list/list.h"

/**
 * struct kfec_rs_soft - a list decoder, and the word that it has
 * @list: the decoder
 * @word: that word, if it came as hard symbols
 * @cause: once it has been counted, why it is unverified, or KFEC_CAUSE_NONE
 * @n_erasures: likewise, its positions of which nothing is known
 * @erasures: room for them
 * @symbols: room for the hard symbols of a word of full-scale values
 */
struct kfec_rs_soft {
	struct kfec_rs_list *list;
	struct kfec_rs_word word;
	enum kfec_cause cause;
	unsigned int n_erasures;
	u16 erasures[KFEC_SOFT_SYMBOLS_MAX];
	u8 symbols[KFEC_SOFT_SYMBOLS_MAX];
};

void kfec_rs_soft_load(const struct kfec_rs *rs, struct kfec_rs_soft *soft, const s8 *values,
		       unsigned int len);
unsigned int kfec_rs_soft_count(struct kfec_call *call, struct kfec_rs_soft *soft, bool accepted);

static inline u8 kfec_rs_soft_slice(const s8 *values, unsigned int bits)
{
	u8 symbol = 0;

	while (bits--)
		symbol = symbol << 1 | (*values++ > 0);
	return symbol;
}

#endif /* KFEC_RS_SOFT_H */
