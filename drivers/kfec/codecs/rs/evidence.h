/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * What a decoded word's syndromes do not prove. Streams, cells and radio chains
 * all judge their words here: see Documentation/verdicts.rst.
 */
#ifndef KFEC_RS_EVIDENCE_H
#define KFEC_RS_EVIDENCE_H

#include <linux/kfec.h>

#include "codecs/rs/ops.h"
#include "codecs/rs/pace.h"

/* A result is ok if unrelated damage would give it less than once in this many times. */
#define KFEC_OK_ODDS	10000
/* The fewest bits of evidence that are rarer than that. */
#define KFEC_OK_BITS	14

bool kfec_rs_weak(const struct kfec_rs *rs, unsigned int len, unsigned int n_errors,
		  unsigned int n_erasures);
unsigned int kfec_rs_count_errors(const struct kfec_rs_word *word);

/*
 * These take a word that decoded and has not been repaired yet, and look at it
 * as repaired. For one that is repaired already, give a status of 0.
 */
u16 kfec_rs_repaired(const struct kfec_rs *rs, const struct kfec_rs_word *word,
		     unsigned int position);
bool kfec_rs_periodic(const struct kfec_rs *rs, const struct kfec_rs_word *word);
void kfec_rs_periodic_paced(const struct kfec_rs *rs, const struct kfec_rs_word *word,
			    struct kfec_rs_pace *pace, bool *periodic);
u16 kfec_rs_partial_syndrome(const struct kfec_rs *rs, const struct kfec_rs_word *word, int index,
			     unsigned int from, unsigned int end);
unsigned int kfec_rs_count_roots(const struct kfec_rs *rs, const struct kfec_rs_word *word,
				 int first, int end);
enum kfec_cause kfec_rs_judge(const struct kfec_rs *rs, const struct kfec_rs_word *word);

/* For a word whose periods have been tested. KFEC_CAUSE_NONE if it failed. */
static inline enum kfec_cause kfec_rs_cause(const struct kfec_rs *rs,
					    const struct kfec_rs_word *word, bool periodic)
{
	if (word->status < 0)
		return KFEC_CAUSE_NONE;
	if (kfec_rs_weak(rs, word->len, kfec_rs_count_errors(word), word->n_erasures))
		return KFEC_CAUSE_WEAK;
	return periodic ? KFEC_CAUSE_STUCK : KFEC_CAUSE_NONE;
}

static inline u16 kfec_rs_received(const struct kfec_rs *rs, const struct kfec_rs_word *word,
				   unsigned int position)
{
	if (position < word->len)
		return kfec_rs_get(rs, word->data + position * word->stride) ^ word->mask;
	return kfec_rs_get(rs, word->parity + (position - word->len) * word->stride);
}

/* kfec_rs_repaired() of the last symbol. */
static inline u16 kfec_rs_tail(const struct kfec_rs *rs, const struct kfec_rs_word *word)
{
	const u16 symbol = kfec_rs_get(rs, word->parity + (rs->roots - 1) * word->stride);

	if (word->status > 0 && word->positions[word->status - 1] == word->len + rs->roots - 1)
		return symbol ^ word->values[word->status - 1];
	return symbol;
}

/*
 * A quick test that passes nearly all clean words, and only words that are ok: their
 * last symbol breaks every period.
 */
static inline bool kfec_rs_plain(const struct kfec_rs *rs, const struct kfec_rs_word *word)
{
	const unsigned int last = word->len + rs->roots - 1;
	const u8 *end = word->parity + (rs->roots - 1) * word->stride;
	unsigned int i;
	u16 tail;

	if (word->status || word->n_erasures || rs->roots < 2 ||
	    rs->roots * rs->gf.bits < KFEC_OK_BITS)
		return false;

	tail = kfec_rs_get(rs, end);
	if (last + 1 < rs->gf.order)
		return tail != kfec_rs_get(rs, end - word->stride);
	for (i = 0; i < rs->n_periods; i++)
		if (tail == kfec_rs_received(rs, word, last - rs->periods[i]))
			return false;
	return true;
}

#endif /* KFEC_RS_EVIDENCE_H */
