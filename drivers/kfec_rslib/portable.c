// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Coding from the codec's own tables, for codes that kfec lacks and calls that find no context.
 * The symbol that has p others after it has the locator X = beta^p.
 */
#include <linux/errno.h>
#include <linux/string.h>

#include "internal.h"

/* Continues the division by the generator whose remainder is in the parity. */
void kfec_rslib_portable_encode(const struct rs_codec *rs, const struct kfec_rslib_word *word)
{
	const int last = rs->nroots - 1;
	u16 *par = word->par, feedback;
	int i, j;

	for (i = 0; i < word->len; i++) {
		feedback = kfec_rslib_data(rs, word, i) ^ (par[0] & rs->nn);
		for (j = 0; j < last; j++)
			par[j] = par[j + 1] ^ kfec_rslib_scale(rs, feedback, rs->genpoly[last - j]);
		par[last] = kfec_rslib_scale(rs, feedback, rs->genpoly[0]);
	}
}

/* Returns whether any is not zero. */
bool kfec_rslib_portable_syndromes(struct rs_control *control, const struct kfec_rslib_word *word)
{
	u16 *syndromes = kfec_rslib_array(control, KFEC_RSLIB_SYNDROMES), symbol;
	const struct rs_codec *rs = control->codec;
	const unsigned int first = kfec_rslib_beta(rs, rs->fcr);
	unsigned int root;
	int position, i;

	memset(syndromes, 0, rs->nroots * sizeof(u16));
	for (position = 0; position < word->len + rs->nroots; position++) {
		symbol = kfec_rslib_symbol(rs, word, position);
		for (root = first, i = 0; i < rs->nroots; i++) {
			syndromes[i] = kfec_rslib_scale(rs, syndromes[i], root) ^ symbol;
			root = kfec_rslib_wrap(rs, root + rs->prim);
		}
	}
	return memchr_inv(syndromes, 0, rs->nroots * sizeof(u16));
}

/* Term @index of the syndromes times a locator of at most this @degree. */
static u16 convolve(const struct rs_codec *rs, const u16 *syndromes, const u16 *locator,
		    int degree, int index)
{
	u16 sum = 0;
	int i;

	for (i = min(degree, index); i >= 0; i--)
		if (locator[i])
			sum ^= kfec_rslib_scale(rs, syndromes[index - i], rs->index_of[locator[i]]);
	return sum;
}

/* Berlekamp's algorithm, started from the erasures. Returns the errors plus the erasures. */
static int find_locator(struct rs_control *control, const struct kfec_rslib_word *word)
{
	const u16 *syndromes = kfec_rslib_array(control, KFEC_RSLIB_SYNDROMES);
	u16 *correction = kfec_rslib_array(control, KFEC_RSLIB_CORRECTION);
	u16 *locator = kfec_rslib_array(control, KFEC_RSLIB_LOCATOR);
	const struct rs_codec *rs = control->codec;
	const int last = word->len + rs->nroots - 1;
	u16 discrepancy, old;
	int degree, step, i;
	unsigned int log;
	bool grow;

	memset(locator, 0, (rs->nroots + 1) * sizeof(u16));
	locator[0] = rs->alpha_to[0];
	for (degree = 0; degree < word->no_eras; degree++) {
		log = kfec_rslib_beta(rs, last - kfec_rslib_erasure(rs, word, degree));
		for (i = degree; i >= 0; i--)
			locator[i + 1] ^= kfec_rslib_scale(rs, locator[i], log);
	}
	memcpy(correction, locator, (rs->nroots + 1) * sizeof(u16));

	for (step = degree; step < rs->nroots; step++) {
		discrepancy = convolve(rs, syndromes, locator, degree, step);
		log = rs->index_of[discrepancy];
		grow = discrepancy && 2 * degree <= step + word->no_eras;

		for (i = step + 1; i >= 0; i--) {
			old = locator[i];
			correction[i] = i ? correction[i - 1] : 0;
			if (discrepancy)
				locator[i] ^= kfec_rslib_scale(rs, correction[i], log);
			if (grow)
				correction[i] = kfec_rslib_scale(rs, old, rs->nn - log);
		}
		if (grow)
			degree = step + 1 + word->no_eras - degree;
	}
	return degree;
}

/* Chien's search, over the word alone. Says whether the locator has all its roots there. */
static bool find_positions(struct rs_control *control, int n, int degree)
{
	const u16 *locator = kfec_rslib_array(control, KFEC_RSLIB_LOCATOR);
	u16 *positions = kfec_rslib_array(control, KFEC_RSLIB_POSITIONS);
	u16 *steps = kfec_rslib_array(control, KFEC_RSLIB_CORRECTION);
	u16 *logs = kfec_rslib_array(control, KFEC_RSLIB_VALUES);
	const struct rs_codec *rs = control->codec;
	int i, terms = 0;
	u16 sum;

	for (i = 1; i <= degree; i++) {
		if (!locator[i])
			continue;
		logs[terms] = rs->index_of[locator[i]];
		steps[terms++] = rs->nn - kfec_rslib_beta(rs, i);
	}

	while (degree && n--) {
		for (sum = locator[0], i = 0; i < terms; i++) {
			sum ^= rs->alpha_to[logs[i]];
			logs[i] = kfec_rslib_wrap(rs, logs[i] + steps[i]);
		}
		if (!sum)
			positions[--degree] = n;
	}
	return !degree;
}

/* For a word whose syndromes are not all zero, and whose erasures are distinct and inside it. */
int kfec_rslib_portable_decode(struct rs_control *control, const struct kfec_rslib_word *word)
{
	const u16 *syndromes = kfec_rslib_array(control, KFEC_RSLIB_SYNDROMES);
	const u16 *locator = kfec_rslib_array(control, KFEC_RSLIB_LOCATOR);
	u16 *evaluator = kfec_rslib_array(control, KFEC_RSLIB_CORRECTION);
	u16 *positions = kfec_rslib_array(control, KFEC_RSLIB_POSITIONS);
	u16 *values = kfec_rslib_array(control, KFEC_RSLIB_VALUES);
	const struct rs_codec *rs = control->codec;
	const int n = word->len + rs->nroots, degree = find_locator(control, word);
	unsigned int inverse, log;
	int i, j, count = 0;
	u16 value, odd;

	if (2 * degree - word->no_eras > rs->nroots || !find_positions(control, n, degree))
		return -EBADMSG;
	for (i = 0; i < degree; i++)
		evaluator[i] = convolve(rs, syndromes, locator, degree, i);

	/* Forney's formula: at 1 / X, X^-fcr times the evaluator over the locator's odd terms. */
	for (i = 0; i < degree; i++) {
		inverse = rs->nn - kfec_rslib_beta(rs, n - 1 - positions[i]);
		for (value = 0, odd = 0, j = degree; j > 0; j--) {
			value = kfec_rslib_scale(rs, value, inverse) ^ evaluator[j - 1];
			odd = kfec_rslib_scale(rs, odd ^ (j % 2 ? locator[j] : 0), inverse);
		}
		log = (inverse * rs->fcr + rs->nn - rs->index_of[odd]) % rs->nn;

		/* An erased symbol that was right all along is no correction. */
		positions[count] = positions[i];
		values[count] = kfec_rslib_scale(rs, value, log);
		count += value != 0;
	}
	return count;
}
