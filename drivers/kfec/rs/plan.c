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
	plan->factors = kfec_arena_take(arena, rs->k * rs->roots);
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
	unsigned int position, i, n_sources = 0, n_targets = plan->n_erasures;
	u8 erased[(U8_MAX + 1) / BITS_PER_BYTE] = {};

	for (i = 0; i < plan->n_erasures; i++) {
		plan->targets[i] = erasures[i];
		erased[erasures[i] / 8] |= BIT(erasures[i] % 8);
	}

	for (position = 0; position < plan->len + rs->roots; position++) {
		if (erased[position / 8] & BIT(position % 8))
			continue;
		if (n_sources < plan->len)
			plan->sources[n_sources++] = position;
		else
			plan->targets[n_targets++] = position;
	}
}

/* Returns log w, and leaves log(X + Xu) for each target u in @gaps. */
static unsigned int weigh(const struct kfec_rs *rs, const u8 *target_locators,
			  unsigned int power, u8 *gaps)
{
	const struct kfec_gf *gf = &rs->gf;
	const u16 locator = kfec_gf_exp(gf, rs->locator_log[power]);
	unsigned int j, log = gf->order - rs->forney_log[power];

	/* A target meets itself as the logarithm of 0, which the table gives as 0. */
	for (j = 0; j < rs->roots; j++) {
		gaps[j] = kfec_gf_log(gf, locator ^ target_locators[j]);
		log = kfec_gf_wrap(gf, log + gaps[j]);
	}
	return log;
}

/* @erasures are distinct and at most n - k. Costs nothing if the plan holds. */
void kfec_rs_plan_make(const struct kfec_rs *rs, struct kfec_rs_plan *plan, unsigned int len,
		       const u16 *erasures, unsigned int n_erasures)
{
	const struct kfec_gf gf = rs->gf;
	const unsigned int roots = rs->roots, last = len + roots - 1;
	u8 locators[U8_MAX], weights[U8_MAX];
	u8 *factors = plan->factors;
	unsigned int i, j, weight;

	if (is_planned(plan, len, erasures, n_erasures))
		return;
	plan->len = len;
	plan->n_erasures = n_erasures;
	choose_positions(rs, plan, erasures);

	for (j = 0; j < roots; j++)
		locators[j] = kfec_gf_exp(&gf, rs->locator_log[last - plan->targets[j]]);
	for (j = 0; j < roots; j++)
		weights[j] = weigh(rs, locators, last - plan->targets[j], factors);

	for (i = 0; i < len; i++, factors += roots) {
		weight = gf.order + weigh(rs, locators, last - plan->sources[i], factors);
		for (j = 0; j < roots; j++)
			factors[j] = kfec_gf_exp(&gf, weight -
						 kfec_gf_wrap(&gf, weights[j] + factors[j]));
	}
}
