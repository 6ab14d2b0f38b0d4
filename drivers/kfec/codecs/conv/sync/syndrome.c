// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Ranks alignments by the code's parity check on the signs alone, which a few
 * shifts give for 64 positions, and so for all phases, at once. Page's
 * cumulative sum ("Continuous inspection schemes", 1954) then tells both that
 * a signal has begun and where.
 */
#include <linux/math64.h>
#include <linux/string.h>

#include "codecs/conv/sync/internal.h"
#include "compat.h"

#define WORDS		(KFEC_NODE_HOP / 64)

/* Evidence is measured against its standard deviation in a hop of noise. */
#define DEVIATION	((int)KFEC_NODE_HOP)
#define DRIFT		DEVIATION
#define ALARM		(3 * DEVIATION)
#define LEAK_HOPS	64

void kfec_syndrome_reset(struct kfec_syndrome_test *syndromes, const struct kfec_hypotheses *set)
{
	memset(syndromes->scores, 0, set->count * sizeof(*syndromes->scores));
}

/* Returns false if they are all alike, which says nothing about alignment. */
static bool read_signs(const struct kfec_soft_ring *ring, u64 from, u64 *signs)
{
	s8 values[KFEC_NODE_HOP + KFEC_NODE_CHECK_SPAN];
	u64 any = 0, all = ~0ULL;
	unsigned int word, byte;

	kfec_soft_ring_get(ring, from, sizeof(values), values);
	for (word = 0; word <= WORDS; word++) {
		u64 bits = 0;

		for (byte = 0; byte < 64; byte += 8)
			bits |= (u64)kfec_soft_signs(get_unaligned_le64(values + 64 * word + byte))
				<< byte;
		signs[word] = bits;
		any |= bits;
		all &= bits;
	}
	return any && ~all;
}

/* Every layout's check is then a few xors. */
static void shift_signs(struct kfec_syndrome_test *syndromes, const u64 *signs)
{
	unsigned int word, tap;

	for (word = 0; word < WORDS; word++) {
		u64 low = signs[word], high = signs[word + 1];

		for (tap = 0; tap < KFEC_NODE_CHECK_SPAN; tap++) {
			syndromes->shifted[tap][word] = low;
			low = low >> 1 | high << 63;
			high >>= 1;
		}
	}
}

/* Adds up, for each phase, the checks that start there and are odd. */
static void count_odd(const struct kfec_syndrome_test *syndromes,
		      const struct kfec_node_layout *layout,
		      u64 from, u16 *odd)
{
	unsigned int period = layout->period, stride = 64 % period, word, place;
	u64 parity[WORDS] = {}, taps;
	u32 phase;

	for (taps = layout->check; taps; taps &= taps - 1)
		for (word = 0; word < WORDS; word++)
			parity[word] ^= syndromes->shifted[__ffs64(taps)][word];
	memset(odd, 0, period * sizeof(*odd));
	div_u64_rem(from, period, &phase);
	for (word = 0; word < WORDS; word++) {
		for (place = 0; place < period; place++) {
			odd[phase] += hweight64(parity[word] >> place & layout->comb);
			phase = phase + 1 == period ? 0 : phase + 1;
		}
		phase += stride;
		phase -= phase >= period ? period : 0;
	}
}

static void add_evidence(struct kfec_syndrome_score *score, int evidence)
{
	score->cusum = clamp(score->cusum + evidence - DRIFT, 0, 64 * ALARM);
	score->hops = score->cusum ? min(score->hops + 1, 1024U) : 0;
	score->leaky_sum += evidence - score->leaky_sum / LEAK_HOPS;
}

static void score_layout(struct kfec_syndrome_test *syndromes, const struct kfec_hypotheses *set,
			 const struct kfec_node_layout *layout, u64 from)
{
	int expected = KFEC_NODE_HOP * layout->weight / layout->period;
	unsigned int index = layout->first, phase, sign;
	u16 odd[KFEC_NODE_CHECK_SPAN];

	count_odd(syndromes, layout, from, odd);
	for (phase = 0; phase < layout->period; phase++) {
		int excess = 2 * odd[phase] * layout->weight - expected;

		for (sign = 0; sign < layout->signs; sign++, index++)
			add_evidence(&syndromes->scores[index],
				     set->all[index].odd ? excess : -excess);
	}
}

/* Screens the hop at @from. Returns the alignment that is most worth a trial, or -1. */
int kfec_syndrome_hop(struct kfec_syndrome_test *syndromes, const struct kfec_hypotheses *set,
		      const struct kfec_soft_ring *ring, u64 from)
{
	int best = -1, top = ALARM;
	u64 signs[WORDS + 1];
	unsigned int i;

	if (!read_signs(ring, from, signs)) {
		kfec_syndrome_reset(syndromes, set);
		return -1;
	}
	shift_signs(syndromes, signs);
	for (i = 0; i < set->n_layouts; i++)
		if (set->layouts[i].check)
			score_layout(syndromes, set, &set->layouts[i], from);
	for (i = 0; i < set->count; i++) {
		if (syndromes->scores[i].cusum > top) {
			top = syndromes->scores[i].cusum;
			best = i;
		}
	}
	return best;
}

/* After a failed trial, no alignment is named again without new evidence. */
void kfec_syndrome_reject(struct kfec_syndrome_test *syndromes, const struct kfec_hypotheses *set,
			  unsigned int index)
{
	unsigned int i;

	for (i = 0; i < set->count; i++)
		syndromes->scores[i].cusum = min(syndromes->scores[i].cusum, ALARM);
	syndromes->scores[index].cusum = ALARM - DRIFT;
}

/* The likeliest alignment of a signal too weak to raise an alarm. */
unsigned int kfec_syndrome_best(const struct kfec_syndrome_test *syndromes,
				const struct kfec_hypotheses *set)
{
	unsigned int best = 0, i;

	for (i = 1; i < set->count; i++)
		if (syndromes->scores[i].leaky_sum > syndromes->scores[best].leaky_sum)
			best = i;
	return best;
}
