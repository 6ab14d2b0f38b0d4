/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Soft-decision list decoding of one Reed-Solomon word: load it, call
 * kfec_rs_list_step() until it returns true, then read the result. Nothing here
 * allocates or sleeps. Documentation/codes/list.rst gives the method.
 *
 * The long algorithms are resumable: each call does a little, adds it to
 * &kfec_rs_list.work, and returns true once nothing is left.
 */
#ifndef KFEC_RS_LIST_LIST_H
#define KFEC_RS_LIST_LIST_H

#include "codecs/rs/internal.h"

#define KFEC_RS_LIST_BITS_MAX		8
#define KFEC_RS_LIST_MULT_MAX		16
/* Work is counted in steps. This is the most that one word may take. */
#define KFEC_RS_LIST_BUDGET_MAX		1048576U

#define KFEC_RS_TIERS_ALL		GENMASK(KFEC_TIER_KV, KFEC_TIER_HARD)

/**
 * struct kfec_rs_list_entry - a codeword on the list
 * @symbols: data then parity, a byte each
 * @cost: 8 x ln(P(the hard decisions) / P(this word)); lower is likelier
 * @changed: symbols that differ from the hard decisions
 * @errors: those of them that are not erased
 * @few_errors: unrelated damage comes this near a codeword less than once in KFEC_OK_ODDS
 * @tier: the one that found it first
 * @mult: the multiplicity that did, for KFEC_TIER_KV
 */
struct kfec_rs_list_entry {
	u8 *symbols;
	u32 cost;
	unsigned int changed;
	unsigned int errors;
	bool few_errors;
	enum kfec_tier tier;
	unsigned int mult;
};

/**
 * struct kfec_rs_list_result - valid from the last step until the next load
 * @n_erased: positions of which nothing is known
 * @count: entries in @words
 * @accepted: the first of @words is the decoder's answer
 * @weak: it is accepted, but chance or a rival is too likely to vouch for it
 * @listed: it is accepted, and hard decoding did not find it
 * @exhausted: the budget ended the search; @accepted may still be true
 * @steps: the work done
 * @words: most likely first, but an accepted word always leads
 */
struct kfec_rs_list_result {
	unsigned int n_erased;
	unsigned int count;
	bool accepted;
	bool weak;
	bool listed;
	bool exhausted;
	unsigned int steps;
	struct kfec_rs_list_entry words[KFEC_RANKED_MAX];
};

#define KFEC_RS_LIST_FIELD	BIT(KFEC_RS_LIST_BITS_MAX)
/* Most powers of y in a polynomial, y^0 included. */
#define KFEC_RS_LIST_ROWS	32
/* Probabilities are fractions of this. */
#define KFEC_RS_LIST_ONE	65536U
/* A nat, and the unit of a cost, in the units of logarithms of probabilities. */
#define KFEC_RS_LIST_NAT	256
#define KFEC_RS_LIST_COST	(KFEC_RS_LIST_NAT / 8)

enum kfec_rs_list_input {
	KFEC_RS_INPUT_SOFT,
	KFEC_RS_INPUT_HARD,
	KFEC_RS_INPUT_CHOICES,
};

/* A position's likeliest symbol comes first. @rest is for each symbol not named. */
struct kfec_rs_odds {
	u32 probability[KFEC_RS_LIST_MULT_MAX + 1];
	u8 symbol[KFEC_RS_LIST_MULT_MAX + 1];
	u8 count;
	u16 rest;
};

struct kfec_rs_point {
	u8 position;
	u8 symbol;
	u8 mult;
};

/**
 * struct kfec_rs_assignment - the multiplicities for one run
 * @points: in order of position
 * @count: entries in @points
 * @mult: the largest multiplicity allowed
 * @next: the position to do next
 * @cost: linear constraints that the points impose
 * @bound: a polynomial of this (1, k - 1)-weighted degree meets them all
 * @rows: powers of y that it may need
 */
struct kfec_rs_assignment {
	struct kfec_rs_point *points;
	unsigned int count;
	unsigned int mult;
	unsigned int next;
	unsigned int cost;
	unsigned int bound;
	unsigned int rows;
};

/**
 * struct kfec_rs_reencoding - the change of coordinates
 * @base: the codeword that is subtracted
 * @fixed: by position, the multiplicity of a point that is re-encoded, or 0
 * @open: the other positions, to which the factorisation adds its suspects
 * @n_open: entries in @open
 * @constraints: those left to interpolate
 * @weight: of z, the new y, in a weighted degree; may be -1
 * @bound: on that degree
 */
struct kfec_rs_reencoding {
	u8 base[KFEC_RS_LIST_FIELD];
	u8 fixed[KFEC_RS_LIST_FIELD];
	u8 open[KFEC_RS_LIST_FIELD];
	unsigned int n_open;
	unsigned int constraints;
	int weight;
	int bound;
};

/**
 * struct kfec_rs_basis - Koetter's polynomials
 * @memory: each has a vector of padding, a discrepancy for each constraint, then its
 *	terms, with x^a z^b at a * rows + b
 * @spare: room for one polynomial's discrepancies
 * @xs: the x of each constraint
 * @stride: bytes from one polynomial to the next
 * @terms_at: bytes from its discrepancies to its terms
 * @degree: weighted; a polynomial past the bound is dropped
 * @stage: what the next call does
 * @row: the polynomial that it works on
 * @index: the point or position
 * @repeat: factors of that position taken so far
 * @constraint: the first not yet set up or met
 * @pivot: the least polynomial that fails it; at the end, the least of all
 */
struct kfec_rs_basis {
	u8 *memory;
	u8 *spare;
	struct kfec_rs_points *xs;
	size_t stride;
	unsigned int terms_at;
	int degree[KFEC_RS_LIST_ROWS];
	unsigned int stage;
	unsigned int row;
	unsigned int index;
	unsigned int repeat;
	unsigned int constraint;
	unsigned int pivot;
};

/* Try @root as term @depth. Lower powers of x than @order are known to vanish. */
struct kfec_rs_branch {
	unsigned int order;
	u8 depth;
	u8 root;
};

/**
 * struct kfec_rs_tree - the search for factors
 * @memory: for each power of y, a polynomial in x
 * @stride: bytes from one to the next
 * @top: the highest power
 * @degree: the weighted degree of the whole
 * @terms: in a root
 * @first_suspect: where the suspects start in &kfec_rs_reencoding.open
 * @stage: what the next call does
 * @row: progress within the stage
 * @index: likewise
 * @depth: terms of @path that are substituted
 * @n_pending: entries in @pending
 * @pending: branches not yet taken; they cannot outnumber the roots
 * @path: the root so far
 * @scale_log: for each open position, from a root's value to a symbol
 */
struct kfec_rs_tree {
	u8 *memory;
	size_t stride;
	unsigned int top;
	unsigned int degree;
	unsigned int terms;
	unsigned int first_suspect;
	unsigned int stage;
	unsigned int row;
	unsigned int index;
	unsigned int depth;
	unsigned int n_pending;
	struct kfec_rs_branch pending[KFEC_RS_LIST_ROWS];
	u8 path[KFEC_RS_LIST_FIELD];
	u8 scale_log[KFEC_RS_LIST_FIELD];
};

/**
 * struct kfec_rs_list - a decoder
 * @rs: the code
 * @ops: the inner loops of this step
 * @config: the settings
 * @rows_max: most powers of y that there is memory for
 * @word: the hard decisions, as the ordinary decoder sees them
 * @field: every element, for exhaustive searches
 * @decay: e^(-i / 8)
 * @p_correct: the probability that a soft value of magnitude i has the right sign
 * @input: how the word was loaded
 * @len: its data symbols
 * @n: all its symbols
 * @soft: its soft bits, or else
 * @odds: its candidates
 * @hard: its likeliest symbols
 * @reliability: the probabilities of @hard
 * @weakest: the n - k positions of least reliability, least first
 * @unreliability: -ln P(@hard), in units of 1 / KFEC_RS_LIST_NAT
 * @phase: what the next call does
 * @erased: positions that the next erasure trial takes
 * @budget: in steps
 * @work: done in this step, in products of two symbols
 * @whole_list: do not stop at a sure word
 * @proven: hard input only: no word as near as the first is missing from the list
 * @assignment: the state of multiplicity.c
 * @reencoding: of reencode.c
 * @basis: of interpolate.c
 * @tree: of factor.c
 * @candidate: a codeword on its way to the list
 * @values: a polynomial's value at each element
 * @result: the list
 */
struct kfec_rs_list {
	const struct kfec_rs *rs;
	const struct kfec_rs_ops *ops;
	struct kfec_rs_list_config config;
	unsigned int rows_max;
	struct kfec_rs_word *word;
	struct kfec_rs_points *field;
	u32 decay[S8_MAX + 2];
	u32 p_correct[S8_MAX + 2];

	enum kfec_rs_list_input input;
	unsigned int len;
	unsigned int n;
	s8 *soft;
	struct kfec_rs_odds *odds;
	u8 hard[KFEC_RS_LIST_FIELD];
	u32 reliability[KFEC_RS_LIST_FIELD];
	u8 weakest[KFEC_RS_LIST_FIELD];
	int unreliability;

	unsigned int phase;
	unsigned int erased;
	unsigned int budget;
	unsigned int work;
	bool whole_list;
	bool proven;
	struct kfec_rs_assignment assignment;
	struct kfec_rs_reencoding reencoding;
	struct kfec_rs_basis basis;
	struct kfec_rs_tree tree;
	u8 candidate[KFEC_RS_LIST_FIELD];
	u8 values[KFEC_RS_LIST_FIELD];
	struct kfec_rs_list_result result;
};

/* Refuses, naming the key, a code or settings past the limits. Needs no tables. */
int kfec_rs_list_check(const struct kfec_rs_shape *shape,
		       const struct kfec_rs_list_config *config, struct kfec_error *error);

/* Puts a decoder first in what it takes from a zeroed @arena. @config has been checked. */
struct kfec_rs_list *kfec_rs_list_lay_out(const struct kfec_rs *rs,
					  const struct kfec_rs_list_config *config,
					  struct kfec_arena *arena);

/*
 * Each of these copies in a word of @len data symbols, 1 to k, and n - k parity symbols, and
 * drops any search under way. They use no vectors.
 *
 * Soft bits are m values a symbol, MSB first, as 8 x ln(P1/P0); load_values() takes them as
 * hard symbols if all are at full scale. A hard word's @erasures are positions inside it, in
 * any order, and may repeat. Choices are @width entries a position, at most
 * KFEC_CANDIDATES_MAX; repeats add up.
 */
void kfec_rs_list_load_soft(struct kfec_rs_list *list, const s8 *soft, unsigned int len);
void kfec_rs_list_load_values(struct kfec_rs_list *list, const s8 *soft, unsigned int len);
void kfec_rs_list_load_hard(struct kfec_rs_list *list, const struct kfec_rs_word *word,
			    const u16 *erasures, unsigned int n_erasures);
void kfec_rs_list_load_choices(struct kfec_rs_list *list, const struct kfec_candidate *choices,
			       unsigned int width, unsigned int len);

/*
 * After a load, for that word only: lowers the budget, unless @budget is 0. With
 * @whole_list the search goes on through every tier, even after a sure word.
 */
void kfec_rs_list_limit(struct kfec_rs_list *list, unsigned int budget, bool whole_list);

/* One step, with any @ops each time. Returns true once the word is done. */
bool kfec_rs_list_step(struct kfec_rs_list *list, const struct kfec_rs_ops *ops);

/* reliability.c */
int kfec_rs_list_ln(u32 value);
void kfec_rs_list_fill_tables(struct kfec_rs_list *list);
void kfec_rs_list_read_choices(const struct kfec_rs_list *list, struct kfec_rs_odds *odds,
			       const struct kfec_candidate *choices, unsigned int width);
void kfec_rs_list_weigh(struct kfec_rs_list *list);
const struct kfec_rs_odds *kfec_rs_list_likely(const struct kfec_rs_list *list,
					       unsigned int position, u32 least,
					       struct kfec_rs_odds *room);
u32 kfec_rs_list_cost(const struct kfec_rs_list *list, unsigned int position, u8 symbol);

/* multiplicity.c */
unsigned int kfec_rs_list_bound(unsigned int cost, unsigned int k, unsigned int *rows);
void kfec_rs_list_assign_start(struct kfec_rs_list *list, unsigned int mult);
bool kfec_rs_list_assign(struct kfec_rs_list *list);
unsigned int kfec_rs_list_score(const struct kfec_rs_list *list, const u8 *symbols);

/* reencode.c */
bool kfec_rs_list_solve(struct kfec_rs_list *list, unsigned int erased, u8 *symbols);
void kfec_rs_list_reencode(struct kfec_rs_list *list);
unsigned int kfec_rs_list_scale_log(struct kfec_rs_list *list, unsigned int position);

/* interpolate.c */
void kfec_rs_list_interpolate_start(struct kfec_rs_list *list);
bool kfec_rs_list_interpolate(struct kfec_rs_list *list);
unsigned int kfec_rs_list_extract(const struct kfec_rs_list *list, unsigned int power, u8 *to);

/* factor.c */
void kfec_rs_list_factor_start(struct kfec_rs_list *list);
bool kfec_rs_list_factor(struct kfec_rs_list *list);

/* rank.c */
void kfec_rs_list_offer(struct kfec_rs_list *list, enum kfec_tier tier);
bool kfec_rs_list_sure(const struct kfec_rs_list *list);
void kfec_rs_list_judge(struct kfec_rs_list *list);

static inline u8 kfec_rs_list_decide(const s8 *values, unsigned int bits)
{
	u8 symbol = 0;

	while (bits--)
		symbol = symbol << 1 | (*values++ > 0);
	return symbol;
}

/* A symbol of which no bit is known is an erasure. */
static inline bool kfec_rs_list_is_unknown(const s8 *values, unsigned int bits)
{
	while (bits--)
		if (*values++)
			return false;
	return true;
}

static inline bool kfec_rs_list_is_erased(const struct kfec_rs_list *list, unsigned int position)
{
	const unsigned int bits = list->rs->gf.bits;

	if (list->input == KFEC_RS_INPUT_SOFT)
		return kfec_rs_list_is_unknown(list->soft + position * bits, bits);
	return !list->odds[position].count;
}

static inline unsigned int kfec_rs_list_x_log(const struct kfec_rs_list *list,
					      unsigned int position)
{
	return list->rs->locator_log[list->n - 1 - position];
}

static inline u8 kfec_rs_list_x(const struct kfec_rs_list *list, unsigned int position)
{
	return kfec_gf_exp(&list->rs->gf, kfec_rs_list_x_log(list, position));
}

static inline unsigned int kfec_rs_list_constraints(unsigned int mult)
{
	return mult * (mult + 1) / 2;
}

static inline void kfec_rs_list_add(struct kfec_rs_list *list, u8 *to, const u8 *from,
				    u8 factor, unsigned int len)
{
	list->ops->gf->add_scaled(&list->rs->gf, to, from, factor, round_up(len, KFEC_VEC_BYTES));
	list->work += len + KFEC_VEC_BYTES;
}

/* Sets &kfec_rs_list.values from @count terms, lowest first. */
static inline void kfec_rs_list_evaluate(struct kfec_rs_list *list, const u8 *terms,
					 unsigned int count)
{
	const struct kfec_gf *gf = &list->rs->gf;

	list->ops->evaluate(gf, list->values, terms, count, list->field,
			    kfec_vecs(gf->order + 1));
	list->work += 2 * count * gf->order;
}

#endif /* KFEC_RS_LIST_LIST_H */
