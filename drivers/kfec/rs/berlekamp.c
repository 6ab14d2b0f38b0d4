// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Stage 2 in portable code: the locator of errors and erasures, by the
 * recursive Berlekamp algorithm.
 *
 * The erasure locator is the initial condition. Each step then makes one pass
 * over the coefficients that are live so far, which updates the locator and the
 * correction polynomial and forms the next step's discrepancy.
 *
 * No step is skipped. Leaving out every second one is right for binary BCH
 * codes only.
 */
#include <linux/string.h>

#include "rs/berlekamp.h"

struct search {
	u16 *locator;
	u16 *correction;
	unsigned int degree;
	unsigned int correction_degree;
	u16 discrepancy;
};

/* Term @i of the locator times the syndromes. */
static u16 convolve(const struct kfec_gf *gf, const struct kfec_rs_word *word,
		    unsigned int i)
{
	unsigned int j;
	u16 sum = 0;

	for (j = 0; j <= i; j++)
		sum ^= kfec_gf_mul(gf, word->locator[j], word->syndromes[i - j]);
	return sum;
}

static void start_from_erasures(const struct kfec_rs *rs, struct kfec_rs_word *word,
				struct search *search)
{
	const size_t size = (rs->roots + 2) * sizeof(u16);
	u16 *locator = word->locator;
	unsigned int i, j, log;

	memset(locator, 0, size);
	locator[0] = kfec_gf_exp(&rs->gf, 0);
	for (i = 0; i < word->n_erasures; i++) {
		log = kfec_rs_erasure_log(rs, word, i);
		for (j = i + 1; j > 0; j--)
			locator[j] ^= kfec_gf_mul_exp(&rs->gf, locator[j - 1], log);
	}

	*search = (struct search){
		.locator = locator,
		.correction = word->work,
		.degree = word->n_erasures,
		.correction_degree = word->n_erasures + 1,
		.discrepancy = convolve(&rs->gf, word, word->n_erasures),
	};
	search->correction[0] = 0;
	memcpy(search->correction + 1, locator, size - sizeof(u16));
}

static void step(const struct kfec_gf *gf, const struct kfec_rs_word *word,
		 struct search *search, unsigned int index)
{
	u16 *locator = search->locator, *correction = search->correction;
	const u16 discrepancy = search->discrepancy;
	bool grow = discrepancy && 2 * search->degree <= index + word->n_erasures;
	unsigned int i = max(search->degree, search->correction_degree);
	u16 next = 0;

	/* Downwards, so that the correction can move up one term in place. */
	do {
		u16 old = locator[i];

		locator[i] ^= kfec_gf_mul(gf, correction[i], discrepancy);
		correction[i + 1] = grow ? kfec_gf_div(gf, old, discrepancy) : correction[i];
		next ^= kfec_gf_mul(gf, locator[i], word->syndromes[index + 1 - i]);
	} while (i--);

	search->discrepancy = next;
	search->correction_degree++;
	if (grow) {
		search->correction_degree = search->degree + 1;
		search->degree = index + 1 + word->n_erasures - search->degree;
	}
}

static void find_locator(const struct kfec_rs *rs, struct kfec_rs_word *word)
{
	struct search search;
	unsigned int i;

	start_from_erasures(rs, word, &search);
	for (i = word->n_erasures; i < rs->roots; i++)
		step(&rs->gf, word, &search, i);

	word->degree = search.degree;
	for (i = 0; i < word->degree; i++)
		word->evaluator[i] = convolve(&rs->gf, word, i);
	word->evaluator[i] = 0;
	word->evaluator[i + 1] = 0;
}

void kfec_rs_berlekamp(const struct kfec_rs *rs, struct kfec_rs_word *const *words,
		       unsigned int count)
{
	while (count--)
		find_locator(rs, *words++);
}
