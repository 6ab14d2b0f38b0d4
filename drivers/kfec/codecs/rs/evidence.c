// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The verdict on one word that decoded: what its syndromes do not prove. Streams, cells and
 * radio chains all judge their words here.
 *
 * With q field elements, r roots and e erasures, a random word of n symbols lies within v
 * errors of some codeword with the probability
 *
 *	sum over i <= v of C(n - e, i) (q - 1)^i / q^(r - e),
 *
 * the share of the space that the decoding spheres fill. A repair is weak if that probability
 * of miscorrection is not below 1 / KFEC_OK_ODDS.
 *
 * Dead or stuck input is not random, and often is a codeword: all zeros always, and at full
 * length most words whose period divides the length. Such a word is periodic.
 */
#include <linux/math64.h>
#include <linux/string.h>

#include "codecs/rs/internal.h"
#include "compat.h"

/* The probability is below 1 / v!, and 8! exceeds KFEC_OK_ODDS: so many errors are never weak. */
#define ENOUGH_ERRORS	8

/* Probabilities have this many bits after the point. */
#define POINT		30

/* Whether a word of @len data symbols has too little parity left to vouch for its repair. */
bool kfec_rs_weak(const struct kfec_rs *rs, unsigned int len, unsigned int n_errors,
		  unsigned int n_erasures)
{
	const unsigned int bits = rs->gf.bits, places = len + rs->roots - n_erasures;
	const unsigned int spare_bits = (rs->roots - n_erasures - 2 * n_errors) * bits;
	u64 term = 1ULL << POINT, sum = term;
	unsigned int i;

	if (spare_bits >= KFEC_OK_BITS || n_errors >= ENOUGH_ERRORS)
		return false;
	if (rs->lanes && len == rs->k && !n_erasures)
		return rs->lanes->weak >> n_errors & 1;

	/* The sum is kept divided by q^(2 i): @spare_bits has the rest of the denominator. */
	for (i = 1; i <= n_errors; i++) {
		term = div_u64(term * (places + 1 - i) * rs->gf.order >> 2 * bits, i);
		sum = (sum >> 2 * bits) + term;
	}
	return sum * KFEC_OK_ODDS >= 1ULL << (POINT + spare_bits);
}

/* The symbol at @position, as it will be after the repair. */
u16 kfec_rs_repaired(const struct kfec_rs *rs, const struct kfec_rs_word *word,
		     unsigned int position)
{
	const u16 symbol = kfec_rs_received(rs, word, position);
	unsigned int at = 0, span = max(word->status, 0), half;

	/* A bisection that compiles without branches, which errors at random would mispredict. */
	for (; span > 1; span -= half) {
		half = span / 2;
		at += word->positions[at + half] <= position ? half : 0;
	}
	return span && word->positions[at] == position ? symbol ^ word->values[at] : symbol;
}

/* kfec_rs_repaired() for falling positions. @left counts the corrections not yet passed. */
static __always_inline u16 next_repaired(const struct kfec_rs *rs, const struct kfec_rs_word *word,
					 unsigned int position, int *left)
{
	u16 symbol = kfec_rs_received(rs, word, position);

	while (*left > 0 && word->positions[*left - 1] >= position)
		if (word->positions[--*left] == position)
			return symbol ^ word->values[*left];
	return symbol;
}

/*
 * Whether the symbols of powers @from to @end repeat those @period before them. It starts from
 * the end, since parity differs soonest where the data is sparse.
 */
static bool has_period(const struct kfec_rs *rs, const struct kfec_rs_word *word,
		       unsigned int period, unsigned int from, unsigned int end)
{
	int left = word->status, left_before = word->status;
	unsigned int at = kfec_rs_mirror(rs, word, from);

	for (; from < end; from++, at--)
		if (next_repaired(rs, word, at, &left) !=
		    next_repaired(rs, word, at - period, &left_before))
			return false;
	return true;
}

/* Whether it came as all zeros. Sparse data has many such words, so they get a faster loop. */
static bool is_clean_zero(const struct kfec_rs *rs, const struct kfec_rs_word *word)
{
	unsigned int i, seen = word->status;

	for (i = 0; i < rs->roots && !seen; i++)
		seen |= kfec_rs_get(rs, word->parity + i * word->stride);
	if (seen)
		return false;
	if (word->stride == rs->symbol_bytes)
		return !memchr_inv(word->data, 0, word->len * word->stride);
	for (i = 0; i < word->len; i++)
		seen |= kfec_rs_get(rs, word->data + i * word->stride);
	return !seen;
}

bool kfec_rs_periodic(const struct kfec_rs *rs, const struct kfec_rs_word *word)
{
	unsigned int i, period, rounds;
	u16 tail;

	if (word->status < 0 || word->aperiodic)
		return false;
	tail = kfec_rs_tail(rs, word);
	if (!tail && is_clean_zero(rs, word))
		return true;
	for (i = 0; i < kfec_rs_count_periods(rs, word->len); i++) {
		period = kfec_rs_period(rs, word->len, i);
		rounds = word->len + rs->roots - period;
		if (rounds && tail != kfec_rs_repaired(rs, word, rounds - 1))
			continue;
		if (has_period(rs, word, period, 0, rounds))
			return true;
	}
	return false;
}
EXPORT_SYMBOL_KFEC(kfec_rs_periodic);

/* The same for a long word, into its @periodic. */
void kfec_rs_periodic_paced(const struct kfec_rs *rs, struct kfec_rs_word *word,
			    struct kfec_rs_pace *pace)
{
	unsigned int i, period, rounds;

	if (kfec_rs_due_once(pace, 0))
		word->periodic = false;

	for (i = 0; i < kfec_rs_count_periods(rs, word->len); i++) {
		period = kfec_rs_period(rs, word->len, i);
		rounds = word->len + rs->roots - period;
		if (!kfec_rs_due(pace, rounds, 0))
			continue;
		if (word->periodic || word->status < 0 ||
		    !has_period(rs, word, period, pace->from, pace->end))
			kfec_rs_pace_break(pace);
		else
			word->periodic = pace->end == rounds;
	}
}

static unsigned int root_log(const struct kfec_rs *rs, int index)
{
	const unsigned int order = rs->gf.order;

	return (rs->fcr + order + index) % order * rs->locator_log[1] % order;
}

/*
 * The part of the received word's value at beta^(fcr + @index) that comes from its symbols of
 * powers @from to @end. @index is above -2^m.
 */
u16 kfec_rs_partial_syndrome(const struct kfec_rs *rs, const struct kfec_rs_word *word, int index,
			     unsigned int from, unsigned int end)
{
	const struct kfec_gf *gf = &rs->gf;
	const unsigned int step = root_log(rs, index);
	unsigned int at = kfec_rs_mirror(rs, word, from), log = from * step % gf->order;
	u16 sum = 0;

	for (; from < end; from++, log = kfec_gf_wrap(gf, log + step))
		sum ^= kfec_gf_mul_exp(gf, kfec_rs_received(rs, word, at--), log);
	return sum;
}

/*
 * Counts the consecutive roots beta^(fcr + i) of a repaired word, for i from @first up to
 * @end. The code's own are i = 0 to n - k - 1. Reed-Solomon codes are nested, so roots next to
 * those suggest that the sender's code has more parity: a word has each by chance once in 2^m.
 */
unsigned int kfec_rs_count_roots(const struct kfec_rs *rs, const struct kfec_rs_word *word,
				 int first, int end)
{
	int i = first;

	while (i < end && !kfec_rs_partial_syndrome(rs, word, i, 0, word->len + rs->roots))
		i++;
	return i - first;
}
EXPORT_SYMBOL_KFEC(kfec_rs_count_roots);

/* kfec_rs_judge() for a word whose periods have been tested. */
enum kfec_cause kfec_rs_cause(const struct kfec_rs *rs, const struct kfec_rs_word *word,
			      bool periodic)
{
	/* The status counts corrected erasures too; the locator's degree tells them apart. */
	const unsigned int n_errors = word->n_erasures && word->status ?
				      word->degree - word->n_erasures : word->status;

	if (word->status < 0)
		return KFEC_CAUSE_NONE;
	if (kfec_rs_weak(rs, word->len, n_errors, word->n_erasures))
		return KFEC_CAUSE_WEAK;
	return periodic ? KFEC_CAUSE_STUCK : KFEC_CAUSE_NONE;
}

/* Why the word, taken alone, is unverified; KFEC_CAUSE_NONE if it is ok or has failed. */
enum kfec_cause kfec_rs_judge(const struct kfec_rs *rs, const struct kfec_rs_word *word)
{
	return kfec_rs_cause(rs, word, false) ?:
	       kfec_rs_periodic(rs, word) ? KFEC_CAUSE_STUCK : KFEC_CAUSE_NONE;
}
