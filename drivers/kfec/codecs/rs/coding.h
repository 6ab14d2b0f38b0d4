/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * What other codecs use of Reed-Solomon, once they have a code (rs.h): decoding
 * a batch of words, the verdict on each, and coding words that lie across buffers.
 */
#ifndef KFEC_RS_CODING_H
#define KFEC_RS_CODING_H

#include "codecs/rs/ops.h"
#include "memory.h"

/*
 * Work on one word that goes on over several steps.
 *
 * The work is a row of loops. Each step goes through the whole row from its start
 * and asks at every loop whether it is due: those that have ended are not, nor is
 * any once the step's budget is spent.
 *
 *	kfec_rs_pace_step(pace, rs, resumed);
 *	if (kfec_rs_due(pace, rounds, cost))
 *		run(pace->from, pace->end);
 *	if (kfec_rs_due_once(pace, cost))
 *		finish();
 *	return kfec_rs_pace_done(pace);
 *
 * Which loops follow may depend on an earlier one's result, if that then stays.
 */
/**
 * struct kfec_rs_pace - how far the work has got
 * @ended: loops that have ended
 * @asked: loops that this step has come to
 * @next: the first round that the loop under way has not run
 * @from: the first round that is due
 * @end: the round after the last that is due
 * @budget: products that this step may still take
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

static inline void kfec_rs_pace_step(struct kfec_rs_pace *pace, const struct kfec_rs *rs,
				     bool resumed)
{
	if (!resumed)
		*pace = (struct kfec_rs_pace){};
	pace->asked = 0;
	pace->started = false;
	pace->budget = rs->scalar_products;
}

static inline bool kfec_rs_pace_done(const struct kfec_rs_pace *pace)
{
	return pace->asked == pace->ended;
}

/* Ends the loop that is due, whatever rounds it has left. */
static inline void kfec_rs_pace_break(struct kfec_rs_pace *pace)
{
	pace->ended = pace->asked;
	pace->next = 0;
}

bool kfec_rs_due(struct kfec_rs_pace *pace, unsigned int rounds, unsigned int cost);

static inline bool kfec_rs_due_once(struct kfec_rs_pace *pace, unsigned int cost)
{
	return kfec_rs_due(pace, 1, cost);
}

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

/* With more roots, the syndromes of a vector of words are too much for one step. */
#define KFEC_RS_CHECKED_ROOTS	64

/**
 * struct kfec_rs_plan - how n - k symbols of a word follow from all the others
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
struct kfec_rs_plan {
	unsigned int len;
	unsigned int n_erasures;
	u8 *targets;
	u8 *sources;
	u8 *erased;
	u8 *factors;
	u8 *checks;
	u8 *work;
};

void kfec_rs_plan_lay_out(const struct kfec_rs *rs, struct kfec_rs_plan *plan,
			  struct kfec_arena *arena);
bool kfec_rs_plan_make(const struct kfec_rs *rs, const struct kfec_rs_ops *ops,
		       struct kfec_rs_plan *plan, unsigned int len, const u16 *erasures,
		       unsigned int n_erasures);

/**
 * struct kfec_rs_columns - working memory for words that lie across buffers
 * @words: for those that must be decoded one by one
 * @gathered: a copy of each such word, unless the lanes can repair all
 * @pace: how far a long one has got
 * @periodic: it has a period
 * @resumed: the last step left it unfinished
 * @singly: the lanes have come to a word that they cannot repair
 * @judges_periods: set by an owner that wants constant and periodic words unverified
 * @erasures: the distinct positions that all words lack
 * @n_erasures: how many; above n - k, @erasures is not filled
 * @plan: the solution for them
 * @sources: the buffers that the plan reads
 * @predicted: for each target of the plan, what it should hold
 * @syndromes: a row for each root, with a lane for each of a few words
 * @causes: an &enum kfec_cause for each lane
 */
struct kfec_rs_columns {
	struct kfec_rs_word *words;
	u8 *gathered;
	struct kfec_rs_pace pace;
	bool periodic;
	bool resumed;
	bool singly;
	bool judges_periods;
	u16 *erasures;
	unsigned int n_erasures;
	struct kfec_rs_plan plan;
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
