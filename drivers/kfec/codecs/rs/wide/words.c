// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Whole words of wide symbols, from the vector loops. */
#include <linux/errno.h>

#include "codecs/rs/internal.h"
#include "codecs/rs/wide/wide.h"

static void encode(const struct kfec_rs *rs, struct kfec_rs_word *word, unsigned int count)
{
	for (; count--; word++) {
		kfec_rs_wide_divide(rs, word, 0, word->len);
		kfec_rs_write_parity(rs, word);
	}
}

static void find_syndromes(const struct kfec_rs *rs, struct kfec_rs_word *word,
			   unsigned int count)
{
	for (; count--; word++) {
		kfec_rs_wide_divide(rs, word, 0, word->len);
		kfec_rs_wide_sum_syndromes(rs, word, 0, rs->roots);
	}
}

/* The roots are too few and far apart for vectors to speed up Forney's formula. */
static void find_errors(const struct kfec_rs *rs, struct kfec_rs_word *const *words,
			unsigned int count)
{
	for (; count--; words++) {
		kfec_rs_wide_chien(rs, *words, 0, (*words)->len + rs->roots);
		kfec_rs_finish_errors(rs, *words);
	}
}

const struct kfec_rs_ops kfec_rs_wide_ops = {
	.encode = encode,
	.find_syndromes = find_syndromes,
	.find_locators = kfec_rs_wide_find_locators,
	.find_errors = find_errors,
	.divide = kfec_rs_wide_divide,
	.sum_syndromes = kfec_rs_wide_sum_syndromes,
	.chien = kfec_rs_wide_chien,
	.width_min = KFEC_VEC_BYTES,
};
