// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Stage 2 in portable code: the locator of errors and erasures, by the
 * recursive Berlekamp algorithm of Y. H. Kim, Y. M. Chung and S. U. Lee.
 *
 * The erasure locator is the initial condition. Each step then makes one pass
 * over the coefficients that can be non-zero, which updates the locator and the
 * correction polynomial and forms the next step's discrepancy.
 *
 * No step is skipped. Leaving out every second one is right for binary BCH
 * codes only.
 */
#include <linux/string.h>

#include "codecs/rs/internal.h"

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

static void add_erasure(const struct kfec_rs *rs, struct kfec_rs_word *word, unsigned int index)
{
	const unsigned int log = kfec_rs_erasure_log(rs, word, index);
	u16 *locator = word->locator;
	unsigned int i;

	for (i = index + 1; i > 0; i--)
		locator[i] ^= kfec_gf_mul_exp(&rs->gf, locator[i - 1], log);
}

static void start_from_erasures(const struct kfec_rs *rs, struct kfec_rs_word *word)
{
	u16 *correction = word->work;

	word->degree = word->n_erasures;
	word->correction_degree = word->n_erasures + 1;
	word->discrepancy = convolve(&rs->gf, word, word->n_erasures);
	correction[0] = 0;
	memcpy(correction + 1, word->locator, (rs->roots + 1) * sizeof(u16));
}

static void step(const struct kfec_gf *gf, struct kfec_rs_word *word, unsigned int index)
{
	u16 *locator = word->locator, *correction = word->work;
	const u16 *syndromes = word->syndromes, discrepancy = word->discrepancy;
	bool grow = discrepancy && 2 * word->degree <= index + word->n_erasures;
	unsigned int i = max_t(unsigned int, word->degree, word->correction_degree);
	u16 next = 0;

	/* Downwards, so that the correction can move up one term in place. */
	do {
		u16 old = locator[i];

		locator[i] ^= kfec_gf_mul(gf, correction[i], discrepancy);
		correction[i + 1] = grow ? kfec_gf_div(gf, old, discrepancy) : correction[i];
		next ^= kfec_gf_mul(gf, locator[i], syndromes[index + 1 - i]);
	} while (i--);

	word->discrepancy = next;
	word->correction_degree++;
	if (grow) {
		word->correction_degree = word->degree + 1;
		word->degree = index + 1 + word->n_erasures - word->degree;
	}
}

void kfec_rs_berlekamp(const struct kfec_rs *rs, struct kfec_rs_word *word, unsigned int from,
		       unsigned int end)
{
	const struct kfec_gf gf = rs->gf;

	if (!from) {
		memset(word->locator, 0, (rs->roots + 2) * sizeof(u16));
		word->locator[0] = kfec_gf_exp(&gf, 0);
	}
	for (; from < min(end, word->n_erasures); from++)
		add_erasure(rs, word, from);
	if (from == word->n_erasures)
		start_from_erasures(rs, word);
	for (; from < end; from++)
		step(&gf, word, from);
}

void kfec_rs_form_evaluator(const struct kfec_rs *rs, struct kfec_rs_word *word, unsigned int from,
			    unsigned int end)
{
	for (; from < end; from++)
		word->evaluator[from] = convolve(&rs->gf, word, from);
	word->evaluator[end] = 0;
	word->evaluator[end + 1] = 0;
}
