// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Builds the recovery matrix of one erasure pattern, which then serves many words. It follows
 * from Lagrange interpolation, with no matrix to invert.
 *
 * In a codeword c, the sum of c X^fcr f(X) over all positions is zero for every polynomial f
 * of degree below n - k. Take the f that vanishes at every target but t. With w = X^fcr times
 * the product of X + Xu over all other targets u,
 *
 *	ct = the sum over sources s of cs ws / (wt (Xs + Xt)).
 */
#include <linux/string.h>

#include "codecs/rs/internal.h"

static bool is_current(const struct kfec_rs_recovery *recovery, unsigned int len,
		       const u16 *erasures, unsigned int n_erasures)
{
	if (recovery->len != len || recovery->n_erasures != n_erasures)
		return false;

	while (n_erasures--)
		if (recovery->targets[n_erasures] != erasures[n_erasures])
			return false;
	return true;
}

/* The spare targets rise, so that with no erasure they are the parity in order. */
static void choose_positions(const struct kfec_rs *rs, struct kfec_rs_recovery *recovery,
			     const u16 *erasures)
{
	const unsigned int len = recovery->len, roots = rs->roots;
	u8 *sources = recovery->sources, *erased = recovery->erased;
	unsigned int position, i;

	memset(erased, 0, len + roots);
	for (i = 0; i < recovery->n_erasures; i++) {
		recovery->targets[i] = erasures[i];
		erased[erasures[i]] = i + 1;
	}

	for (position = 0, i = 0; i < len; position++)
		if (!erased[position])
			sources[i++] = position;
	for (i = recovery->n_erasures; i < roots; position++)
		if (!erased[position])
			recovery->targets[i++] = position;
}

/* Returns log w, and leaves log(X + Xu) for each target u in @gaps. */
static __always_inline unsigned int weigh(const struct kfec_rs *rs, const u8 *target_locators,
					  unsigned int power, u8 *gaps)
{
	const struct kfec_gf *gf = &rs->gf;
	const u16 locator = kfec_gf_exp(gf, rs->locator_log[power]);
	unsigned int j, log = gf->order - rs->forney_log[power];

	/* A target meets itself as the logarithm of 0, which the table gives as 0. */
	for (j = 0; j < rs->roots; j++) {
		gaps[j] = kfec_gf_log(gf, locator ^ target_locators[j]);
		log += gaps[j];
	}

	/* Modulo 2^m - 1, the high digit of this sum counts as much as the low. */
	return kfec_gf_wrap(gf, (log & gf->order) + (log >> gf->bits));
}

static noinline_for_stack void fill_factors(const struct kfec_rs *code,
					    const struct kfec_rs_recovery *recovery)
{
	/* Copies, or the compiler would read them again after each byte stored. */
	const struct kfec_rs rs = *code;
	const unsigned int len = recovery->len, roots = rs.roots, last = len + roots - 1;
	const u8 *sources = recovery->sources;
	u8 *factors = recovery->factors;
	u8 locators[U8_MAX], weights[U8_MAX], gaps[U8_MAX];
	unsigned int i, j, weight;

	for (j = 0; j < roots; j++)
		locators[j] = kfec_gf_exp(&rs.gf, rs.locator_log[last - recovery->targets[j]]);
	for (j = 0; j < roots; j++)
		weights[j] = weigh(&rs, locators, last - recovery->targets[j], gaps);

	for (i = 0; i < len; i++, factors += roots) {
		weight = rs.gf.order + weigh(&rs, locators, last - sources[i], gaps);
		for (j = 0; j < roots; j++)
			factors[j] = kfec_gf_exp(&rs.gf, weight -
						 kfec_gf_wrap(&rs.gf, weights[j] + gaps[j]));
	}
}

/* Term i of f / wt for target j, as @terms[i * (n - k) + j]. */
static void expand(const struct kfec_rs *rs, const struct kfec_rs_recovery *recovery, u8 *terms)
{
	const unsigned int roots = rs->roots, last = recovery->len + roots - 1;
	const struct kfec_gf *gf = &rs->gf;
	u8 locators[KFEC_RS_FEW_ROOTS], gaps[KFEC_RS_FEW_ROOTS];
	/* Highest term first, the polynomial that vanishes at every target. */
	u8 all[KFEC_RS_FEW_ROOTS + 1] = { kfec_gf_exp(gf, 0) }, quotient;
	unsigned int i, j, weight;

	for (j = 0; j < roots; j++) {
		locators[j] = kfec_gf_exp(gf, rs->locator_log[last - recovery->targets[j]]);
		for (i = j + 1; i > 0; i--)
			all[i] ^= kfec_gf_mul(gf, all[i - 1], locators[j]);
	}

	for (j = 0; j < roots; j++) {
		weight = weigh(rs, locators, last - recovery->targets[j], gaps);
		for (quotient = 0, i = 0; i < roots; i++) {
			quotient = kfec_gf_mul(gf, quotient, locators[j]) ^ all[i];
			terms[(roots - 1 - i) * roots + j] =
				kfec_gf_mul_exp(gf, quotient, gf->order - weight);
		}
	}
}

/*
 * A factor is X^fcr f(X) / wt at its source, so one product with the code's
 * monomials gives them all. A stream of cells needs this for every block.
 */
static void fill_factors_in_vectors(const struct kfec_rs *rs, const struct kfec_rs_ops *ops,
				    const struct kfec_rs_recovery *recovery)
{
	const unsigned int len = recovery->len, roots = rs->roots, n = rs->k + roots;
	u8 *monomials[KFEC_RS_FEW_ROOTS], *rows[KFEC_RS_FEW_ROOTS];
	u8 terms[KFEC_RS_FEW_ROOTS * KFEC_RS_FEW_ROOTS];
	const struct kfec_gf_product product = {
		.in = monomials,
		.out = rows,
		.factors = terms,
		.n_in = roots,
		.n_out = roots,
		.in_offset = rs->k - len,
		.width = len + roots,
	};
	const u8 *sources = recovery->sources;
	unsigned int i, j;

	for (j = 0; j < roots; j++) {
		monomials[j] = rs->monomials + j * n;
		rows[j] = recovery->work + j * n;
	}
	expand(rs, recovery, terms);
	ops->gf->multiply(&rs->gf, &product);

	for (j = 0; j < roots; j++) {
		u8 *factor = recovery->factors + j;
		const u8 *row = rows[j];

#pragma GCC unroll 4
		for (i = 0; i < len; i++, factor += roots)
			*factor = row[sources[i]];
	}
}

/* A symbol at X adds X^(fcr + i) times itself to syndrome i. */
static void fill_checks(const struct kfec_rs *rs, const struct kfec_rs_recovery *recovery)
{
	unsigned int i, j, power, log;
	u8 *checks = recovery->checks;

	for (j = recovery->n_erasures; j < rs->roots; j++) {
		power = recovery->len + rs->roots - 1 - recovery->targets[j];
		log = rs->gf.order - rs->forney_log[power];
		for (i = 0; i < rs->roots; i++) {
			*checks++ = kfec_gf_exp(&rs->gf, log);
			log = kfec_gf_wrap(&rs->gf, log + rs->locator_log[power]);
		}
	}
}

/* @erasures are distinct and at most n - k. False, at no cost, if @recovery is for them. */
bool kfec_rs_recovery_make(const struct kfec_rs *rs, const struct kfec_rs_ops *ops,
			   struct kfec_rs_recovery *recovery, unsigned int len, const u16 *erasures,
			   unsigned int n_erasures)
{
	if (is_current(recovery, len, erasures, n_erasures))
		return false;
	recovery->len = len;
	recovery->n_erasures = n_erasures;

	choose_positions(rs, recovery, erasures);
	if (rs->monomials && ops->width_min && len + rs->roots >= ops->width_min)
		fill_factors_in_vectors(rs, ops, recovery);
	else
		fill_factors(rs, recovery);
	if (recovery->checks)
		fill_checks(rs, recovery);
	return true;
}
