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
#include "gf/cauchy.h"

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

/* Returns log w. */
static __always_inline unsigned int weigh(const struct kfec_rs *rs, const u8 *target_locators,
					  unsigned int power)
{
	const struct kfec_gf *gf = &rs->gf;
	const unsigned int log = gf->order - rs->forney_log[power] +
				 kfec_gf_log_product(gf, kfec_gf_exp(gf, rs->locator_log[power]),
						     target_locators, rs->roots);

	/* Modulo 2^m - 1, the high digit of this sum counts as much as the low. */
	return kfec_gf_wrap(gf, (log & gf->order) + (log >> gf->bits));
}

static noinline_for_stack void fill_factors(const struct kfec_rs *rs,
					    const struct kfec_rs_recovery *recovery)
{
	const unsigned int len = recovery->len, roots = rs->roots, last = len + roots - 1;
	u8 locators[U8_MAX], weights[U8_MAX];
	const struct kfec_gf_points targets = { locators, weights, roots };
	const struct kfec_gf_points sources = { locators + roots, weights + roots, len };
	unsigned int i, power;

	for (i = 0; i < roots; i++)
		locators[i] = kfec_gf_exp(&rs->gf, rs->locator_log[last - recovery->targets[i]]);
	for (i = 0; i <= last; i++) {
		power = last - (i < roots ? recovery->targets[i] : recovery->sources[i - roots]);
		locators[i] = kfec_gf_exp(&rs->gf, rs->locator_log[power]);
		weights[i] = weigh(rs, locators, power);
	}
	kfec_gf_cauchy(&rs->gf, recovery->factors, &sources, &targets);
}

/* Term i of f / wt for target j, as @terms[i * (n - k) + j]. */
static void expand(const struct kfec_rs *rs, const struct kfec_rs_recovery *recovery, u8 *terms)
{
	const unsigned int roots = rs->roots, last = recovery->len + roots - 1;
	const struct kfec_gf *gf = &rs->gf;
	u8 locators[KFEC_RS_FEW_ROOTS];
	/* Highest term first, the polynomial that vanishes at every target. */
	u8 all[KFEC_RS_FEW_ROOTS + 1] = { kfec_gf_exp(gf, 0) }, quotient;
	unsigned int i, j, weight;

	for (j = 0; j < roots; j++) {
		locators[j] = kfec_gf_exp(gf, rs->locator_log[last - recovery->targets[j]]);
		for (i = j + 1; i > 0; i--)
			all[i] ^= kfec_gf_mul(gf, all[i - 1], locators[j]);
	}

	for (j = 0; j < roots; j++) {
		weight = weigh(rs, locators, last - recovery->targets[j]);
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
