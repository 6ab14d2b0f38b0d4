// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Solves one erasure pattern for many words, with no matrix to invert.
 *
 * In a codeword, the sum of c X^fcr f(X) over all positions is zero for every
 * polynomial f of degree below n - k. Take the f that vanishes at every target
 * but t. With w = X^fcr times the product of X + Xu over all other targets u,
 *
 *	ct = the sum over sources s of cs ws / (wt (Xs + Xt)).
 */
#include <linux/string.h>

#include "rs/plan.h"

void kfec_rs_plan_lay_out(const struct kfec_rs *rs, struct kfec_rs_plan *plan,
			  struct kfec_arena *arena)
{
	plan->targets = kfec_arena_take(arena, rs->roots);
	plan->sources = kfec_arena_take(arena, rs->k);
	plan->erased = kfec_arena_take(arena, rs->k + rs->roots);
	plan->factors = kfec_arena_take(arena, rs->k * rs->roots);
	plan->checks = kfec_arena_take(arena, rs->roots * rs->roots);
}

static bool is_planned(const struct kfec_rs_plan *plan, unsigned int len, const u16 *erasures,
		       unsigned int n_erasures)
{
	if (plan->len != len || plan->n_erasures != n_erasures)
		return false;

	while (n_erasures--)
		if (plan->targets[n_erasures] != erasures[n_erasures])
			return false;
	return true;
}

/* The spare targets rise, so that with no erasure they are the parity in order. */
static void choose_positions(const struct kfec_rs *rs, struct kfec_rs_plan *plan,
			     const u16 *erasures)
{
	const unsigned int len = plan->len, roots = rs->roots;
	u8 *sources = plan->sources, *erased = plan->erased;
	unsigned int position, i;

	memset(erased, 0, len + roots);
	for (i = 0; i < plan->n_erasures; i++) {
		plan->targets[i] = erasures[i];
		erased[erasures[i]] = i + 1;
	}

	/* No branch on the pattern, which is new each time and cannot be predicted. */
	for (position = 0, i = 0; i < len; i += !erased[position++])
		sources[i] = position;
	for (i = plan->n_erasures; i < roots; i += !erased[position++])
		plan->targets[i] = position;
}

/* Returns log w, and leaves log(X + Xu) for each target u in @gaps. */
static __always_inline unsigned int weigh(const struct kfec_rs *rs, const u8 *target_locators,
					  unsigned int power, u8 *gaps, const unsigned int roots)
{
	const struct kfec_gf *gf = &rs->gf;
	const u16 locator = kfec_gf_exp(gf, rs->locator_log[power]);
	unsigned int j, log = gf->order - rs->forney_log[power];

	/* A target meets itself as the logarithm of 0, which the table gives as 0. */
#pragma GCC unroll 4
	for (j = 0; j < roots; j++) {
		gaps[j] = kfec_gf_log(gf, locator ^ target_locators[j]);
		log += gaps[j];
	}

	/* Modulo 2^m - 1, the high digit of this sum counts as much as the low. */
	return kfec_gf_wrap(gf, (log & gf->order) + (log >> gf->bits));
}

static __always_inline void fill_factors(const struct kfec_rs *code,
					 const struct kfec_rs_plan *plan, const unsigned int roots)
{
	/* Copies, or the compiler would read them again after each byte stored. */
	const struct kfec_rs rs = *code;
	const unsigned int len = plan->len, last = len + roots - 1;
	const u8 *sources = plan->sources;
	u8 *factors = plan->factors;

	u8 locators[U8_MAX], weights[U8_MAX], gaps[U8_MAX];
	unsigned int i, j, weight;

	for (j = 0; j < roots; j++)
		locators[j] = kfec_gf_exp(&rs.gf, rs.locator_log[last - plan->targets[j]]);
	for (j = 0; j < roots; j++)
		weights[j] = weigh(&rs, locators, last - plan->targets[j], gaps, roots);

	for (i = 0; i < len; i++, factors += roots) {
		weight = rs.gf.order + weigh(&rs, locators, last - sources[i], gaps, roots);
#pragma GCC unroll 4
		for (j = 0; j < roots; j++)
			factors[j] = kfec_gf_exp(&rs.gf, weight -
						 kfec_gf_wrap(&rs.gf, weights[j] + gaps[j]));
	}
}

/* Four roots protect streams of cells, where every block brings a new pattern. */
static noinline_for_stack void fill_four_factors(const struct kfec_rs *rs,
						 const struct kfec_rs_plan *plan)
{
	fill_factors(rs, plan, 4);
}

static noinline_for_stack void fill_any_factors(const struct kfec_rs *rs,
						const struct kfec_rs_plan *plan)
{
	fill_factors(rs, plan, rs->roots);
}

/* A symbol at X adds X^(fcr + i) times itself to syndrome i. */
static void fill_checks(const struct kfec_rs *rs, const struct kfec_rs_plan *plan)
{
	unsigned int i, j, power, log;
	u8 *checks = plan->checks;

	for (j = plan->n_erasures; j < rs->roots; j++) {
		power = plan->len + rs->roots - 1 - plan->targets[j];
		log = rs->gf.order - rs->forney_log[power];
		for (i = 0; i < rs->roots; i++) {
			*checks++ = kfec_gf_exp(&rs->gf, log);
			log = kfec_gf_wrap(&rs->gf, log + rs->locator_log[power]);
		}
	}
}

/* @erasures are distinct and at most n - k. Costs nothing if the plan holds. */
void kfec_rs_plan_make(const struct kfec_rs *rs, struct kfec_rs_plan *plan, unsigned int len,
		       const u16 *erasures, unsigned int n_erasures)
{
	if (is_planned(plan, len, erasures, n_erasures))
		return;
	plan->len = len;
	plan->n_erasures = n_erasures;

	choose_positions(rs, plan, erasures);
	if (rs->roots == 4)
		fill_four_factors(rs, plan);
	else
		fill_any_factors(rs, plan);
	fill_checks(rs, plan);
}
