// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The portable inner loops, which define what the others must give. */
#include <linux/bitops.h>
#include <linux/string.h>

#include "compat.h"
#include "conv/ops.h"

#define LOW_7_BITS	0x7f7f7f7f7f7f7f7fULL

static size_t scalar_spread(const struct kfec_trellis *trellis, unsigned int *phase,
			    const s8 *values, s8 *soft, unsigned int count)
{
	size_t used = 0;
	unsigned int i;

	for (; count; count--, soft += KFEC_CONV_SPREAD) {
		const struct kfec_conv_spread *spread = &trellis->spreads[*phase];

		for (i = 0; i < KFEC_CONV_SPREAD; i++) {
			u8 source = spread->source[i];

			soft[i] = source == KFEC_CONV_NOT_SENT ? 0 : values[used + source];
		}
		used += spread->values;
		*phase = spread->next;
	}
	return used;
}

/* Each label's correlation with a step's values, less @shift. */
static void score_labels(const s8 *soft, unsigned int slots, int shift, int *score)
{
	unsigned int slot, label;

	score[0] = -shift;
	for (slot = 0; slot < slots; slot++) {
		for (label = 0; label < 1U << slot; label++) {
			score[label | 1U << slot] = score[label] + soft[slot];
			score[label] -= soft[slot];
		}
	}
}

/* Keeps the better path, and shifts the decision into @row. */
static __always_inline s16 survivor(int from_low, int from_high, u64 *row)
{
	*row = 2 * *row + (from_high > from_low);
	return max(from_low, from_high);
}

static __always_inline void step(const struct kfec_trellis *trellis, const int *score,
				 const s16 *old, s16 *new, u64 *row, bool symmetric)
{
	size_t butterflies = trellis->states / 2, j = butterflies;
	const u8 *labels = trellis->labels;
	u64 word = 0;

	while (j--) {
		const u8 *label = &labels[j * KFEC_CONV_BRANCHES];
		int low = old[j], high = old[butterflies + j];
		int low_even = score[label[KFEC_CONV_LOW_TO_EVEN]];
		int low_odd = score[label[KFEC_CONV_LOW_TO_ODD]];
		int high_even = symmetric ? low_odd : score[label[KFEC_CONV_HIGH_TO_EVEN]];
		int high_odd = symmetric ? low_even : score[label[KFEC_CONV_HIGH_TO_ODD]];

		new[2 * j + 1] = survivor(low + low_odd, high + high_odd, &word);
		new[2 * j] = survivor(low + low_even, high + high_even, &word);
		row[j / 32] = word;
	}
}

static void scalar_forward(const struct kfec_trellis *trellis, const struct kfec_conv_paths *paths,
			   const s8 *soft, u64 *rows, unsigned int steps)
{
	int score[1 << KFEC_CONV_GENERATORS_MAX];
	s16 *old = paths->metrics, *new = paths->work;
	unsigned int state;
	s16 shift;

	for (; steps; steps--, soft += trellis->slots, rows += trellis->row_words) {
		score_labels(soft, trellis->slots, old[0], score);
		if (trellis->symmetric)
			step(trellis, score, old, new, rows, true);
		else
			step(trellis, score, old, new, rows, false);
		swap(old, new);
	}
	shift = old[0];
	for (state = 0; state < trellis->states; state++)
		paths->metrics[state] = old[state] - shift;
}

/* The top bit of each byte, gathered into one byte. */
static unsigned int top_bits(u64 bytes)
{
	return (bytes & ~LOW_7_BITS) * 0x0002040810204081ULL >> 56;
}

static unsigned int scalar_mismatches(const struct kfec_trellis *trellis, const s8 *soft,
				      const u8 *data, unsigned int len)
{
	unsigned int count = 0, i;

	for (; len; len--, data++) {
		u32 negative = 0, known = 0;

		for (i = 0; i < trellis->slots; i++, soft += 8) {
			u64 values = get_unaligned_le64(soft);

			negative |= top_bits(values) << 8 * i;
			known |= top_bits(values | ((values & LOW_7_BITS) + LOW_7_BITS)) << 8 * i;
		}
		count += hweight32(known & ~(negative ^ kfec_trellis_expect(trellis, data)));
	}
	return count;
}

const struct kfec_conv_ops kfec_conv_scalar_ops = {
	.k_min = KFEC_CONV_K_MIN,
	.spread = scalar_spread,
	.forward = scalar_forward,
	.mismatches = scalar_mismatches,
};
