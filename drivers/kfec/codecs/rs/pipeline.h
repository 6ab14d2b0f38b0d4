/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_RS_PIPELINE_H
#define KFEC_RS_PIPELINE_H

#include "../../codec.h"
#include "codecs/rs/ops.h"
#include "codecs/rs/pace.h"
#include "memory.h"

/* Words that one step may take. With 0 they are long, and take the paced calls below. */
static inline unsigned int kfec_rs_step_words(const struct kfec_rs *rs,
					      const struct kfec_rs_ops *ops)
{
	return ops->width_min ? rs->step_words : rs->scalar_words;
}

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

/* The same for one word, in portable code and over as many steps as it takes. */
void kfec_rs_encode_paced(const struct kfec_rs *rs, struct kfec_rs_word *word,
			  struct kfec_rs_pace *pace);
void kfec_rs_decode_paced(const struct kfec_rs *rs, struct kfec_rs_word *word,
			  struct kfec_rs_pace *pace);
void kfec_rs_solve_paced(const struct kfec_rs *rs, struct kfec_rs_word *word,
			 struct kfec_rs_pace *pace);

size_t kfec_rs_count_valid(const struct kfec_rs *rs, const u8 *symbols, size_t count);
int kfec_rs_refuse_symbol(const struct kfec_rs *rs, const u8 *symbol, u64 offset,
			  struct kfec_error *error);

/* Adds a word with this status and cause to the totals. */
static inline void kfec_rs_tally(struct kfec_totals *counts, int status, enum kfec_cause cause)
{
	counts->blocks++;
	if (status < 0)
		counts->failed++;
	else
		counts->corrected += status;
	counts->unverified += cause != KFEC_CAUSE_NONE;
}

#endif /* KFEC_RS_PIPELINE_H */
