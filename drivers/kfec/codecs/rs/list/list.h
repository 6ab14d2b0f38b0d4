/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Soft-decision list decoding of one Reed-Solomon word: load it, call
 * kfec_rs_list_step() until it returns true, then read the result. Nothing here
 * allocates or sleeps. Documentation/list.rst gives the method.
 */
#ifndef KFEC_RS_LIST_LIST_H
#define KFEC_RS_LIST_LIST_H

#include "codecs/rs/ops.h"
#include "error.h"
#include "memory.h"

#define KFEC_RS_LIST_BITS_MAX		8
#define KFEC_RS_LIST_MULT_MAX		16
/* Most words on a list; the least likely give way. */
#define KFEC_RS_LIST_WORDS		16
/* Most candidates for a position. */
#define KFEC_RS_LIST_CHOICES		8
/* A probability of one. */
#define KFEC_RS_LIST_CERTAIN		65535U
/* Work is counted in steps. This is the most that one word may take. */
#define KFEC_RS_LIST_BUDGET_MAX		1048576U

enum kfec_rs_list_tier {
	KFEC_RS_TIER_HARD,
	KFEC_RS_TIER_ERASE,
	KFEC_RS_TIER_KV,
	KFEC_RS_TIER_COUNT,
};

#define KFEC_RS_TIERS_ALL		(BIT(KFEC_RS_TIER_COUNT) - 1)

/**
 * struct kfec_rs_list_config - settings, fixed at set-up
 * @mult: the largest multiplicity, from 1
 * @tiers: BIT() of each &enum kfec_rs_list_tier that is on
 * @budget: most steps for a word, or 0 for KFEC_RS_LIST_BUDGET_MAX
 * @no_reencoding: interpolate through every point, which is only slower
 */
struct kfec_rs_list_config {
	unsigned int mult;
	unsigned int tiers;
	unsigned int budget;
	bool no_reencoding;
};

/**
 * struct kfec_rs_list_choice - a value that a position may have
 * @symbol: inside the field
 * @probability: of KFEC_RS_LIST_CERTAIN; 0 marks an unused entry. What a position's
 *	entries leave is shared by its other symbols; a sum above one is scaled down.
 */
struct kfec_rs_list_choice {
	u16 symbol;
	u16 probability;
};

/**
 * struct kfec_rs_list_entry - a codeword on the list
 * @symbols: data then parity, a byte each
 * @cost: 8 x ln(P(the hard decisions) / P(this word)); lower is likelier
 * @changed: symbols that differ from the hard decisions
 * @errors: those of them that are not erased
 * @few_errors: unrelated damage comes this near a codeword less than once in KFEC_OK_ODDS
 * @tier: the one that found it first
 * @mult: the multiplicity that did, for KFEC_RS_TIER_KV
 */
struct kfec_rs_list_entry {
	u8 *symbols;
	u32 cost;
	unsigned int changed;
	unsigned int errors;
	bool few_errors;
	enum kfec_rs_list_tier tier;
	unsigned int mult;
};

/**
 * struct kfec_rs_list_result - valid from the last step until the next load
 * @hard: the hard decisions, data then parity
 * @len: data symbols in a word
 * @n_erased: positions of which nothing is known
 * @count: entries in @words
 * @accepted: the first of @words is the decoder's answer
 * @weak: it is accepted, but chance or a rival is too likely to vouch for it
 * @exhausted: the budget ended the search; @accepted may still be true
 * @steps: the work done
 * @words: most likely first, but an accepted word always leads
 */
struct kfec_rs_list_result {
	const u8 *hard;
	unsigned int len;
	unsigned int n_erased;
	unsigned int count;
	bool accepted;
	bool weak;
	bool exhausted;
	unsigned int steps;
	struct kfec_rs_list_entry words[KFEC_RS_LIST_WORDS];
};

struct kfec_rs_list;

/* Refuses, naming the key, a code or settings past the limits. Needs no tables. */
int kfec_rs_list_check(const struct kfec_rs_shape *shape,
		       const struct kfec_rs_list_config *config, struct kfec_error *error);

/* Takes a decoder from a zeroed @arena, for checked settings. Keeps @rs and copies @config. */
struct kfec_rs_list *kfec_rs_list_lay_out(const struct kfec_rs *rs,
					  const struct kfec_rs_list_config *config,
					  struct kfec_arena *arena);

/*
 * Each of these copies in a word of @len data symbols, 1 to k, and n - k parity
 * symbols, and drops any search under way. They use no vectors.
 *
 * Soft: m values a symbol, MSB first, as 8 x ln(P1/P0); @stride is the number of
 * values from one symbol to the next, so m unless words are interleaved.
 * Hard: @word gives data, parity, stride, len and mask; its erasures are unused.
 * @erasures are positions inside the word, in any order, and may repeat.
 * Choices: @width entries a position, at most KFEC_RS_LIST_CHOICES; repeats add up.
 */
void kfec_rs_list_load_soft(struct kfec_rs_list *list, const s8 *soft, size_t stride,
			    unsigned int len);
void kfec_rs_list_load_hard(struct kfec_rs_list *list, const struct kfec_rs_word *word,
			    const u16 *erasures, unsigned int n_erasures);
void kfec_rs_list_load_choices(struct kfec_rs_list *list,
			       const struct kfec_rs_list_choice *choices, unsigned int width,
			       unsigned int len);

/*
 * After a load, for that word only: lowers the budget, unless @budget is 0. With
 * @whole_list the search goes on through every tier, even after a sure word.
 */
void kfec_rs_list_limit(struct kfec_rs_list *list, unsigned int budget, bool whole_list);

/* A short piece of work, with any @ops each time. Returns true once the word is done. */
bool kfec_rs_list_step(struct kfec_rs_list *list, const struct kfec_rs_ops *ops);

const struct kfec_rs_list_result *kfec_rs_list_result(const struct kfec_rs_list *list);

/* A symbol of which no bit is known is an erasure. */
static inline bool kfec_rs_list_is_unknown(const s8 *values, unsigned int bits)
{
	while (bits--)
		if (*values++)
			return false;
	return true;
}

#endif /* KFEC_RS_LIST_LIST_H */
