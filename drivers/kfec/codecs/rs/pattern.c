// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Decodes words that come one at a time with the same bad positions, as those across a bad block
 * of a disk do. The positions are solved once, as erasures.
 *
 * Vector code gets a word's syndromes from its remainder by a matrix. In that one's place goes
 * a matrix that gives the erased symbols' errors, and then checks that are all zero if there
 * is no other error. With G the product of x + Xu over the erasures u, a remainder's symbol at
 * X adds itself times
 *
 *	X^fcr G(X) / ((X + Xt) Xt^fcr G'(Xt))	to the error at erasure t, and
 *	X^(fcr + i) G(X)			to check i.
 */
#include <linux/string.h>

#include "codecs/rs/pattern.h"

/* The matrix costs about as much as decoding this many words without it. */
#define REPEATS	8

/* Returns NULL for a code that cannot have one: its cells are in the conventional basis. */
struct kfec_rs_pattern *kfec_rs_pattern_lay_out(const struct kfec_rs *rs, struct kfec_arena *arena)
{
	if (!rs->syndromes.cells || rs->roots > KFEC_VEC_BYTES || kfec_gf_exp(&rs->gf, 0) != 1)
		return NULL;
	return kfec_arena_take(arena, sizeof(struct kfec_rs_pattern) +
				      rs->roots * sizeof(struct kfec_rs_cells));
}

static void set(struct kfec_rs_cells *row, unsigned int column, u8 element)
{
	row->low[column] = element & 15;
	row->high[column] = element >> 4;
}

/* The logarithm of X^fcr times the product of X + Xu over the erasures that are not at X. */
static unsigned int weigh(const struct kfec_rs *rs, const u8 *locators, unsigned int count,
			  unsigned int power)
{
	const u8 locator = kfec_gf_exp(&rs->gf, rs->locator_log[power]);
	unsigned int log = rs->gf.order - rs->forney_log[power];

	while (count--)
		if (locators[count] != locator)
			log += kfec_gf_log(&rs->gf, locators[count] ^ locator);
	return log % rs->gf.order;
}

static noinline_for_stack void solve(const struct kfec_rs *rs, struct kfec_rs_pattern *pattern)
{
	const unsigned int count = pattern->count, last = pattern->len + rs->roots - 1;
	u8 locators[KFEC_VEC_BYTES], weights[KFEC_VEC_BYTES], locator;
	struct kfec_rs_cells *row = pattern->cells;
	const struct kfec_gf *gf = &rs->gf;
	unsigned int i, j, rank, power, log;
	const u8 *erased;

	for (i = 0; i < count; i++) {
		for (rank = 0, j = 0; j < count; j++)
			rank += pattern->positions[j] < pattern->positions[i];
		pattern->rising[rank] = pattern->positions[i];
		locators[rank] = kfec_gf_exp(gf, rs->locator_log[last - pattern->positions[i]]);
	}
	for (i = 0; i < count; i++)
		weights[i] = weigh(rs, locators, count, last - pattern->rising[i]);

	memset(row, 0, rs->roots * sizeof(*row));
	for (power = rs->roots; power--; row++) {
		locator = kfec_gf_exp(gf, rs->locator_log[power]);
		erased = memchr(locators, locator, count);
		if (erased) {
			set(row, erased - locators, 1);
			continue;
		}

		log = weigh(rs, locators, count, power);
		for (i = 0; i < count; i++)
			set(row, i, kfec_gf_div(gf, kfec_gf_exp(gf, log + gf->order - weights[i]),
						locator ^ locators[i]));
		for (; i < rs->roots; i++, log = kfec_gf_wrap(gf, log + rs->locator_log[power]))
			set(row, i, kfec_gf_exp(gf, log));
	}

	pattern->rs = *rs;
	pattern->rs.syndromes.cells = pattern->cells;
}

static void note(const struct kfec_rs *rs, struct kfec_rs_pattern *pattern, unsigned int len,
		 const u16 *positions, unsigned int count)
{
	if (!kfec_rs_pattern_is(pattern, len, positions, count)) {
		pattern->len = len;
		pattern->count = count;
		pattern->repeats = 0;
		memcpy(pattern->positions, positions, count * sizeof(u16));
	} else if (pattern->repeats < REPEATS && ++pattern->repeats == REPEATS) {
		solve(rs, pattern);
	}
}

/* Fails if the word has an error anywhere else. */
static bool apply(const struct kfec_rs_ops *ops, const struct kfec_rs_pattern *pattern,
		  struct kfec_rs_word *word)
{
	const u16 *results = word->syndromes;
	unsigned int i, kept = 0;

	ops->find_syndromes(&pattern->rs, word, 1);
	if (word->dirty) {
		for (i = pattern->count; i < pattern->rs.roots; i++)
			if (results[i])
				return false;
		for (i = 0; i < pattern->count; i++) {
			word->positions[kept] = pattern->rising[i];
			word->values[kept] = results[i];
			kept += results[i] != 0;
		}
	}
	word->status = kept;
	word->degree = word->n_erasures ?: kept;
	word->aperiodic = false;
	return true;
}

/* kfec_rs_decode() for one word. It is @known if its erasures are the pattern. */
void kfec_rs_pattern_decode(const struct kfec_rs *rs, const struct kfec_rs_ops *ops,
			    struct kfec_rs_pattern *pattern, struct kfec_rs_word *word, bool known)
{
	/* Within the code's bound, a repair is the only one however it was guessed. */
	const bool guess = !word->n_erasures && word->len == pattern->len &&
			   2 * pattern->count <= rs->roots;

	if ((known || guess) && pattern->repeats == REPEATS && ops->width_min &&
	    apply(ops, pattern, word))
		return;

	kfec_rs_decode(rs, ops, word, 1);
	if (word->status > 0 && word->n_erasures)
		note(rs, pattern, word->len, word->erasures, word->n_erasures);
	else if (word->status > 0)
		note(rs, pattern, word->len, word->positions, word->status);
}
