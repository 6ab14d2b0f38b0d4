/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * What other codecs use of Reed-Solomon, once they have a code (rs.h): decoding
 * a batch of words, the verdict on each, and coding words that lie across buffers.
 */
#ifndef KFEC_RS_CODING_H
#define KFEC_RS_CODING_H

#include "codecs/rs/ops.h"
#include "memory.h"

/**
 * struct kfec_rs_pace - the progress on a word that takes several steps; see internal.h
 * @ended: loops that have ended
 * @asked: loops that this step has come to
 * @next: the first round that the loop under way has not run
 * @from: the first round that is due
 * @end: the round after the last that is due
 * @budget: field multiplications that this step may still take
 * @started: this step has run some round
 */
struct kfec_rs_pace {
	unsigned int ended;
	unsigned int asked;
	unsigned int next;
	unsigned int from;
	unsigned int end;
	int budget;
	bool started;
};

static inline unsigned int kfec_rs_batch_size(const struct kfec_rs *rs)
{
	return min(rs->step_words, KFEC_RS_BATCH);
}

struct kfec_rs_word *kfec_rs_batch_lay_out(const struct kfec_rs *rs, struct kfec_arena *arena);

void kfec_rs_decode(const struct kfec_rs *rs, const struct kfec_rs_ops *ops,
		    struct kfec_rs_word *words, unsigned int count);
void kfec_rs_repair(const struct kfec_rs *rs, const struct kfec_rs_word *word,
		    bool parity_too);

bool kfec_rs_weak(const struct kfec_rs *rs, unsigned int len, unsigned int n_errors,
		  unsigned int n_erasures);

/* These look at a decoded word as repaired. If it has been already, give a status of 0. */
bool kfec_rs_periodic(const struct kfec_rs *rs, const struct kfec_rs_word *word);
unsigned int kfec_rs_count_roots(const struct kfec_rs *rs, const struct kfec_rs_word *word,
				 int first, int end);
enum kfec_cause kfec_rs_judge(const struct kfec_rs *rs, const struct kfec_rs_word *word);

static inline u16 kfec_rs_received(const struct kfec_rs *rs, const struct kfec_rs_word *word,
				   unsigned int position)
{
	if (position < word->len)
		return kfec_rs_get(rs, word->data + position * word->stride) ^ word->mask;
	return kfec_rs_get(rs, word->parity + (position - word->len) * word->stride);
}

/* With more roots, the syndromes of a vector of words are too much for one step. */
#define KFEC_RS_CHECKED_ROOTS	64

/**
 * struct kfec_rs_recovery - the matrix that gives n - k symbols of a word from the others
 * @len: data symbols in the word, and so sources; 0 before the first use
 * @n_erasures: the first this many targets are erased
 * @targets: n - k positions: the erased ones, then the last of the rest
 * @sources: the other positions
 * @erased: for each position, one more than its index in @targets if it is
 *	erased, else 0
 * @factors: target j is the sum of @factors[i * (n - k) + j] times source i
 * @checks: in the same way, from the targets that are not erased to syndromes;
 *	NULL with more than KFEC_RS_CHECKED_ROOTS
 * @work: with few roots, room for n factors for each target
 *
 * For symbols of one byte only.
 */
struct kfec_rs_recovery {
	unsigned int len;
	unsigned int n_erasures;
	u8 *targets;
	u8 *sources;
	u8 *erased;
	u8 *factors;
	u8 *checks;
	u8 *work;
};

/**
 * struct kfec_rs_columns - working memory for words that lie across buffers
 * @words: for those that must be decoded one by one
 * @lanes: for a code that has them; @words are then theirs
 * @gathered: a copy of each such word, if the code may need one
 * @pace: how far a long one has got
 * @gathering: the next word has errors that cannot be found in lanes
 * @judges_periods: set by an owner that wants constant and periodic words unverified
 * @erasures: the distinct positions that all words lack
 * @n_erasures: how many; above n - k, @erasures is not filled
 * @recovery: the matrix for them
 * @sources: the buffers of its sources
 * @predicted: for each of its targets, what it should hold
 * @syndromes: a row for each root, with a lane for each of a few words
 * @causes: an &enum kfec_cause for each lane
 */
struct kfec_rs_columns {
	struct kfec_rs_word *words;
	struct kfec_rs_lanes *lanes;
	u8 *gathered;
	struct kfec_rs_pace pace;
	bool gathering;
	bool judges_periods;
	u16 *erasures;
	unsigned int n_erasures;
	struct kfec_rs_recovery recovery;
	u8 **sources;
	u8 **predicted;
	u8 **syndromes;
	u8 *causes;
};

void kfec_rs_columns_lay_out(const struct kfec_rs *rs, struct kfec_rs_columns *columns,
			     struct kfec_arena *arena);
long kfec_rs_columns_run(const struct kfec_rs *rs, struct kfec_rs_columns *columns,
			 const struct kfec_impl *impl, enum kfec_direction direction,
			 const struct kfec_columns *batch, size_t first,
			 struct kfec_totals *counts, struct kfec_error *error);

#endif /* KFEC_RS_CODING_H */
