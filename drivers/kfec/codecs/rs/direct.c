// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Stages 2 and 3 for codes with four roots: positions and values straight from
 * the syndromes, after C. Kim's direct decoder, with no iteration and no search.
 *
 * Syndrome i is the sum of Y X^i over the bad symbols, where Y is the symbol's
 * error times X^fcr, so the first root matters only at the very end. Adding X
 * times each syndrome to the next cancels the symbol at X. Kim calls those
 * sums A1 to A3: an error is at X if what remains looks like a single error,
 * A2^2 = A1 A3. The hardware tries every X; here that quadratic is solved.
 *
 * Erasures are cancelled in the same way first, each at the price of a syndrome.
 */
#include <linux/errno.h>

#include "codecs/rs/internal.h"

#define ROOTS	KFEC_RS_DIRECT_ROOTS

/* From @sums[i] on, the first i bad symbols are cancelled. */
struct damage {
	u16 sums[ROOTS];
	u16 locators[ROOTS];
	unsigned int powers[ROOTS];
};

static __always_inline void cancel(const struct kfec_gf *gf, struct damage *damage,
				   const unsigned int index, const unsigned int n_sums)
{
	unsigned int i, log = kfec_gf_log(gf, damage->locators[index]);

#pragma GCC unroll 4
	for (i = n_sums - 1; i > index; i--)
		damage->sums[i] ^= kfec_gf_mul_exp(gf, damage->sums[i - 1], log);
}

/* Fails for a place that is erased, or is in padding that was never sent. */
static __always_inline bool add_error(const struct kfec_rs *rs, const struct kfec_rs_word *word,
				      struct damage *damage, const unsigned int index, u16 locator)
{
	unsigned int i;

#pragma GCC unroll 4
	for (i = 0; i < index; i++)
		if (damage->locators[i] == locator)
			return false;

	damage->locators[index] = locator;
	damage->powers[index] = rs->powers[locator];
	return damage->powers[index] < word->len + ROOTS;
}

/* One error makes each sum X times the one before. */
static __always_inline bool find_one(const struct kfec_rs *rs, const struct kfec_rs_word *word,
				     struct damage *damage, const unsigned int index)
{
	const u16 *sums = damage->sums;
	unsigned int i;
	u16 locator;

	if (!sums[index])
		return false;
	locator = kfec_gf_div(&rs->gf, sums[index + 1], sums[index]);

#pragma GCC unroll 4
	for (i = index + 2; i < ROOTS; i++)
		if (sums[i] != kfec_gf_mul(&rs->gf, sums[i - 1], locator))
			return false;
	return add_error(rs, word, damage, index, locator);
}

/*
 * A2^2 = A1 A3 is a X^2 + b X + c = 0, with the syndromes' three minors for
 * coefficients. X = y b / a turns that into y^2 + y = a c / b^2.
 */
static __always_inline bool find_two(const struct kfec_rs *rs, const struct kfec_rs_word *word,
				     struct damage *damage, u16 a)
{
	const struct kfec_gf *gf = &rs->gf;
	const u16 *s = damage->sums;
	u16 b = kfec_gf_mul(gf, s[0], s[3]) ^ kfec_gf_mul(gf, s[1], s[2]);
	u16 c = kfec_gf_mul(gf, s[1], s[3]) ^ kfec_gf_mul(gf, s[2], s[2]);
	u16 y, both, first;

	if (!b)
		return false;
	both = kfec_gf_div(gf, b, a);
	y = rs->quadratic[kfec_gf_div(gf, c, kfec_gf_mul(gf, b, both))];
	first = kfec_gf_mul(gf, y, both);

	/* With no solution y is zero, which is no symbol's locator. */
	if (!add_error(rs, word, damage, 0, first) || !add_error(rs, word, damage, 1, first ^ both))
		return false;
	cancel(gf, damage, 0, 2);
	return true;
}

/* Undoes the cancelling, last first, which leaves each symbol's Y in its sum. */
static __always_inline int report(const struct kfec_rs *rs, struct kfec_rs_word *word,
				  struct damage *damage, const int count)
{
	const struct kfec_gf *gf = &rs->gf;
	u16 *sums = damage->sums;
	int i, j, rank;

#pragma GCC unroll 4
	for (i = count - 2; i >= 0; i--) {
#pragma GCC unroll 4
		for (j = i + 1; j < count; j++) {
			sums[j] = kfec_gf_div(gf, sums[j],
					      damage->locators[i] ^ damage->locators[j]);
			sums[i] ^= sums[j];
		}
	}

#pragma GCC unroll 4
	for (i = 0; i < count; i++) {
		/* A sort would branch, and errors fall at random. */
#pragma GCC unroll 4
		for (rank = 0, j = 0; j < count; j++)
			rank += damage->powers[j] > damage->powers[i];
		word->positions[rank] = kfec_rs_mirror(rs, word, damage->powers[i]);
		word->values[rank] = kfec_gf_mul_exp(gf, sums[i],
						     rs->forney_log[damage->powers[i]]);
	}
	word->degree = count;
	return count;
}

static __always_inline int solve(const struct kfec_rs *rs, struct kfec_rs_word *word,
				 const unsigned int n_erasures)
{
	const struct kfec_gf *gf = &rs->gf;
	const u16 *s = word->syndromes;
	struct damage damage = { .sums = { s[0], s[1], s[2], s[3] } };
	u16 minor, rest = 0;
	unsigned int i;

#pragma GCC unroll 4
	for (i = 0; i < n_erasures; i++) {
		damage.powers[i] = kfec_rs_mirror(rs, word, word->erasures[i]);
		damage.locators[i] = kfec_gf_exp(gf, rs->locator_log[damage.powers[i]]);
		cancel(gf, &damage, i, ROOTS);
	}

#pragma GCC unroll 4
	for (i = n_erasures; i < ROOTS; i++)
		rest |= damage.sums[i];
	if (!rest)
		return report(rs, word, &damage, n_erasures);

	minor = n_erasures ? 0 : kfec_gf_mul(gf, s[0], s[2]) ^ kfec_gf_mul(gf, s[1], s[1]);
	if (minor)
		return find_two(rs, word, &damage, minor) ? report(rs, word, &damage, 2) : -EBADMSG;
	if (n_erasures + 2 <= ROOTS && find_one(rs, word, &damage, n_erasures))
		return report(rs, word, &damage, n_erasures + 1);
	return -EBADMSG;
}

/* With the count a constant, every loop unrolls and the sums stay in registers. */
static int solve_any(const struct kfec_rs *rs, struct kfec_rs_word *word)
{
	switch (word->n_erasures) {
	case 0:
		return solve(rs, word, 0);
	case 1:
		return solve(rs, word, 1);
	case 2:
		return solve(rs, word, 2);
	case 3:
		return solve(rs, word, 3);
	default:
		return solve(rs, word, ROOTS);
	}
}

/* For words with at most four erasures. Sets what stage 3 does. */
void kfec_rs_direct(const struct kfec_rs *rs, struct kfec_rs_word *const *words,
		    unsigned int count)
{
	for (; count--; words++)
		(*words)->status = solve_any(rs, *words);
}
