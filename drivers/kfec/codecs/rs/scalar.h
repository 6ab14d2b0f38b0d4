/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The loops of portable coding. Each call runs rounds @from to @end of one, and
 * keeps in the word what the next needs. A round takes a few times n - k products.
 */
#ifndef KFEC_RS_SCALAR_H
#define KFEC_RS_SCALAR_H

#include "codecs/rs/ops.h"

/* A round for each data symbol. Encoding ends with the second, which is one round. */
void kfec_rs_divide(const struct kfec_rs *rs, struct kfec_rs_word *word, unsigned int from,
		    unsigned int end);
void kfec_rs_write_parity(const struct kfec_rs *rs, const struct kfec_rs_word *word);

/* A round for each root. */
void kfec_rs_sum_syndromes(const struct kfec_rs *rs, struct kfec_rs_word *word, unsigned int from,
			   unsigned int end);
void kfec_rs_berlekamp(const struct kfec_rs *rs, struct kfec_rs_word *word, unsigned int from,
		       unsigned int end);

/* A round for each symbol. It has found all the roots if none is missing at the end. */
void kfec_rs_chien(const struct kfec_rs *rs, struct kfec_rs_word *word, unsigned int from,
		   unsigned int end);

/* As many rounds as the locator's degree. */
void kfec_rs_form_evaluator(const struct kfec_rs *rs, struct kfec_rs_word *word, unsigned int from,
			    unsigned int end);
void kfec_rs_forney(const struct kfec_rs *rs, struct kfec_rs_word *word, unsigned int from,
		    unsigned int end);

#endif /* KFEC_RS_SCALAR_H */
