/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_RS_PIPELINE_H
#define KFEC_RS_PIPELINE_H

#include "../codec.h"
#include "memory.h"
#include "rs/ops.h"

static inline unsigned int kfec_rs_batch_size(const struct kfec_rs *rs)
{
	return min(rs->step_words, KFEC_RS_BATCH);
}

/* Whether every value that a symbol's bytes can hold is in the field. */
static inline bool kfec_rs_fills_bytes(const struct kfec_rs *rs)
{
	return rs->gf.bits % BITS_PER_BYTE == 0;
}

struct kfec_rs_word *kfec_rs_batch_lay_out(const struct kfec_rs *rs, struct kfec_arena *arena);

void kfec_rs_decode(const struct kfec_rs *rs, const struct kfec_rs_ops *ops,
		    struct kfec_rs_word *words, unsigned int count);
void kfec_rs_solve(const struct kfec_rs *rs, const struct kfec_rs_ops *ops,
		   struct kfec_rs_word *words, unsigned int count);
void kfec_rs_repair(const struct kfec_rs *rs, const struct kfec_rs_word *word,
		    bool parity_too);

size_t kfec_rs_count_valid(const struct kfec_rs *rs, const u8 *symbols, size_t count);
int kfec_rs_refuse_symbol(const struct kfec_rs *rs, const u8 *symbol, u64 offset,
			  struct kfec_error *error);

/* With all its parity spent on erasures, any word at all decodes. */
static inline bool kfec_rs_unverified(const struct kfec_rs *rs, unsigned int n_erasures)
{
	return n_erasures == rs->roots;
}

static inline void kfec_rs_count(const struct kfec_rs *rs, const struct kfec_rs_word *word,
				 struct kfec_totals *counts)
{
	counts->blocks++;
	if (word->status < 0)
		counts->failed++;
	else
		counts->corrected += word->status;
	counts->unverified += kfec_rs_unverified(rs, word->n_erasures);
}

#endif /* KFEC_RS_PIPELINE_H */
