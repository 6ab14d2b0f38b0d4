// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The portable inner loops of the Viterbi decoder, which define what the others must give. */
#include <linux/bitops.h>
#include <linux/string.h>

#include "codecs/conv/ops.h"
#include "compat.h"

#define LOW_7_BITS	0x7f7f7f7f7f7f7f7fULL
#define LANES		0x0001000100010001ULL
#define GUARDS		(LANES << 15)
#define MIDDLE		0x4000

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
		*phase = (*phase + KFEC_CONV_SPREAD) % trellis->pattern_slots;
	}
	return used;
}

/*
 * The forward pass keeps four states in a 64-bit word, as little-endian lanes
 * of 15 bits with a guard bit. A lane sums the soft values where its path sends
 * a 1, which is half the correlation but for a term that all paths share.
 */
static __always_inline int lane(const u16 *at)
{
	return get_unaligned_le16(at);
}

static __always_inline u64 each_twice(const u16 *two)
{
	return ((u64)lane(&two[0]) | (u64)lane(&two[1]) << 32) * 0x10001;
}

static __always_inline u64 score(const u64 *ones, const s8 *values, size_t slots)
{
	u64 sum = ones[0] * values[0] + ones[1] * values[1];

	if (slots > 2)
		sum += ones[2] * values[2] + ones[3] * values[3];
	return slots > 4 ? sum + ones[4] * values[4] + ones[5] * values[5] : sum;
}

/* Keeps the better path in each lane, and shifts the four decisions into @row. */
static __always_inline u64 survivors(u64 from_low, u64 from_high, u64 *row)
{
	u64 lead = (from_low | GUARDS) - from_high;
	u64 low_stays = lead & GUARDS;

	*row = *row << 4 | (low_stays ^ GUARDS) * 0x0000200040008001ULL >> 60;
	return from_high + (lead & (low_stays - (low_stays >> 15)));
}

/* Returns how much the correlation of state 0 grew. */
static __always_inline int step(const struct kfec_trellis *trellis, const s8 *soft,
				const u16 *old, u16 *new, u64 *row, size_t slots, bool symmetric)
{
	const s8 values[] = { soft[0], soft[1], slots > 2 ? soft[2] : 0, slots > 2 ? soft[3] : 0,
			      slots > 4 ? soft[4] : 0, slots > 4 ? soft[5] : 0 };
	u64 shift = LANES * (MIDDLE - lane(&old[0]));
	int total = values[0] + values[1] + values[2] + values[3] + values[4] + values[5];
	u64 both = 2 * shift + LANES * total;
	size_t half = trellis->states / 2, quad = half / 2;
	const u64 *ones = trellis->ones + 2 * slots * quad;
	u64 word = 0;

	while (quad--) {
		u64 low, high;

		ones -= 2 * slots;
		low = shift + score(ones, values, slots);
		high = symmetric ? both - low : shift + score(ones + slots, values, slots);
		low += each_twice(old + 2 * quad);
		high += each_twice(old + half + 2 * quad);
		put_unaligned_le64(survivors(low, high, &word), new + 4 * quad);
		if (quad % 16 == 0)
			row[quad / 16] = word;
	}
	return 2 * (lane(&new[0]) - MIDDLE) - total;
}

static int scalar_forward(const struct kfec_trellis *trellis, const struct kfec_conv_paths *paths,
			  const s8 *soft, u64 *rows, unsigned int steps)
{
	u16 *old = (u16 *)paths->work, *new = old + trellis->states;
	unsigned int state;
	int grown = 0;

	for (state = 0; state < trellis->states; state++)
		put_unaligned_le16(MIDDLE + paths->metrics[state] / 2, &old[state]);
	for (; steps; steps--, soft += trellis->slots, rows += trellis->row_words) {
		if (trellis->slots == 2 && trellis->symmetric)
			grown += step(trellis, soft, old, new, rows, 2, true);
		else if (trellis->slots == 2)
			grown += step(trellis, soft, old, new, rows, 2, false);
		else if (trellis->slots == 4 && trellis->symmetric)
			grown += step(trellis, soft, old, new, rows, 4, true);
		else if (trellis->slots == 4)
			grown += step(trellis, soft, old, new, rows, 4, false);
		else if (trellis->symmetric)
			grown += step(trellis, soft, old, new, rows, 6, true);
		else
			grown += step(trellis, soft, old, new, rows, 6, false);
		swap(old, new);
	}
	for (state = 0; state < trellis->states; state++)
		paths->metrics[state] = 2 * (lane(&old[state]) - lane(&old[0]));
	return grown;
}

static unsigned int scalar_best(const struct kfec_trellis *trellis, const s16 *metrics)
{
	unsigned int best = 0, state;
	s16 top = metrics[0];

	for (state = 1; state < trellis->states; state++) {
		best = metrics[state] > top ? state : best;
		top = max(top, metrics[state]);
	}
	return best;
}

static unsigned int scalar_magnitude(const s8 *soft, unsigned int count)
{
	unsigned int sum = 0;

	for (; count >= 8; count -= 8, soft += 8) {
		u64 values = get_unaligned_le64(soft), negative = (values & ~LOW_7_BITS) >> 7;

		values = (values ^ negative * 0xff) + negative;
		sum += ((values & LANES * 0xff) + (values >> 8 & LANES * 0xff)) * LANES >> 48;
	}
	for (; count; count--, soft++)
		sum += *soft < 0 ? -*soft : *soft;
	return sum;
}

static void scalar_follow(const struct kfec_trellis *trellis, const u64 *rows, unsigned int steps,
			  u32 *words)
{
	size_t states = trellis->states, state;
	u32 *old = words, *new = words + states;

	for (; steps; steps--, rows += trellis->row_words) {
		for (state = 0; state < states; state++) {
			size_t from_high = rows[state / 64] >> state % 64 & 1;

			new[state] = old[(from_high * states + state) / 2];
		}
		swap(old, new);
	}
	if (old != words)
		memcpy(words, old, states * sizeof(*words));
}

/* The top bit of each byte, gathered into one byte. */
static u64 top_bits(u64 bytes)
{
	return (bytes & ~LOW_7_BITS) * 0x0002040810204081ULL >> 56;
}

static unsigned int scalar_mismatches(const struct kfec_trellis *trellis, const s8 *soft,
				      const u8 *data, unsigned int len)
{
	unsigned int count = 0, i;

	for (; len; len--, data++) {
		u64 expected = kfec_trellis_expect(trellis, data), negative = 0, known = 0;

		if (!trellis->narrow)
			expected ^= trellis->expect_older[data[-2]];
		for (i = 0; i < trellis->slots; i++, soft += 8) {
			u64 values = get_unaligned_le64(soft);

			negative |= top_bits(values) << 8 * i;
			known |= top_bits(values | ((values & LOW_7_BITS) + LOW_7_BITS)) << 8 * i;
		}
		count += hweight64(known & ~(negative ^ expected));
	}
	return count;
}

const struct kfec_conv_ops kfec_conv_scalar_ops = {
	.k_min = KFEC_CONV_K_MIN,
	.spread = scalar_spread,
	.forward = scalar_forward,
	.best = scalar_best,
	.magnitude = scalar_magnitude,
	.follow = scalar_follow,
	.mismatches = scalar_mismatches,
};
