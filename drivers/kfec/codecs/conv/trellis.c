// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Builds a code's tables for the decoder's inner loops; see &struct kfec_trellis. */
#include <linux/bitops.h>

#include "codecs/conv/code.h"
#include "compat.h"

static void fill_branch(struct kfec_trellis *trellis, const struct kfec_conv_code *code,
			unsigned int butterfly, enum kfec_conv_branch branch)
{
	u32 reg = branch / 2 * trellis->states + 2 * butterfly + branch % 2;
	unsigned int label = kfec_conv_label(code, reg) ^ code->invert;
	u64 *ones = trellis->ones + (size_t)(butterfly / 2 * 2 + branch / 2) * trellis->slots;
	unsigned int pairs = trellis->slots / 2, pair, slot;

	for (slot = 0; slot < trellis->slots; slot++)
		ones[slot] |= (u64)(label >> slot & 1) << 16 * (reg % 4);
	for (pair = 0; pair < pairs; pair++) {
		unsigned int at = (branch * pairs + pair) * trellis->states + 2 * butterfly;
		unsigned int metric = 4 * (pair % 2) + (label >> 2 * pair & 3);

		trellis->picks[at] = 2 * metric;
		trellis->picks[at + 1] = 2 * metric + 1;
	}
}

static void cross_picks(struct kfec_trellis *trellis, unsigned int size)
{
	unsigned int at;

	for (at = 0; at < size; at++)
		trellis->crossed_picks[at] = trellis->picks[(at ^ at >> 1) & 16 ? at ^ 48 : at];
}

static void fill_spread(struct kfec_trellis *trellis, const struct kfec_conv_code *code,
			unsigned int slot)
{
	struct kfec_conv_spread *spread = &trellis->spreads[slot];
	unsigned int i;

	spread->values = 0;
	for (i = 0; i < KFEC_CONV_SPREAD; i++) {
		bool sent = code->sent[slot / trellis->slots] >> slot % trellis->slots & 1;

		spread->source[i] = sent ? spread->values++ : KFEC_CONV_NOT_SENT;
		slot = (slot + 1) % trellis->pattern_slots;
	}
}

/*
 * Any state is k - 1 steps from where the best path was then, so two metrics differ at
 * most in the bits that the heaviest such path from state 0 sends. In lanes each of
 * those is worth up to 1024, and each bit of a pass adds up to 512.
 */
static bool fits_lanes(const struct kfec_conv_code *code)
{
	unsigned int state, reg, weight;

	if (!kfec_conv_is_narrow(code) || code->k < 5)
		return false;
	for (state = 1; state < kfec_conv_states(code); state++) {
		for (weight = 0, reg = state; reg; reg >>= 1)
			weight += hweight32(kfec_conv_label(code, reg));
		if (1024 * weight + 512 * 3 * code->n > 0x8000 - 16)
			return false;
	}
	return true;
}

static void fill_pass_labels(struct kfec_trellis *trellis, const struct kfec_conv_code *code)
{
	unsigned int groups = trellis->states / 8, i;

	trellis->invert = code->invert;
	trellis->swapped = code->generator[0] == 0133;
	trellis->standard = code->k == 7 && code->n == 2 &&
			    code->generator[trellis->swapped] == 0171 &&
			    code->generator[!trellis->swapped] == 0133;
	trellis->newest_label = 8 * kfec_conv_label(code, 1);
	trellis->oldest_label = 8 * kfec_conv_label(code, trellis->states);
	for (i = 0; i < groups * KFEC_CONV_PASS_LABELS; i++) {
		unsigned int group = i / KFEC_CONV_PASS_LABELS, step = i / 4 % 3;
		unsigned int low = kfec_conv_pass_low(step, i % 4);
		unsigned int state = kfec_conv_pass_state(groups, group, step, low);

		trellis->pass_labels[i] = 8 * (kfec_conv_label(code, 2 * state) ^ code->invert);
	}
}

/* The labels of the low byte of @history, slot by slot. */
static u64 byte_labels(const struct kfec_conv_code *code, unsigned int slots, u32 history,
		       u8 invert)
{
	unsigned int step;
	u64 labels = 0;

	for (step = 0; step < 8; step++)
		labels |= (u64)(kfec_conv_label(code, history >> (7 - step)) ^ invert)
			  << step * slots;
	return labels;
}

/* The arena's memory must be zeroed. */
void kfec_trellis_init(struct kfec_trellis *trellis, const struct kfec_conv_code *code,
		       struct kfec_arena *arena)
{
	unsigned int states = kfec_conv_states(code), slots = ALIGN(code->n, 2);
	unsigned int branches = KFEC_CONV_BRANCHES * states / 2, i;
	unsigned int crossed = states == 64 ? branches * slots : 0;

	trellis->k = code->k;
	trellis->states = states;
	trellis->slots = slots;
	trellis->row_words = DIV_ROUND_UP(states, 64);
	trellis->pattern_slots = code->period * slots;
	trellis->pattern_values = kfec_conv_period_bits(code);
	trellis->fits_lanes = fits_lanes(code);
	trellis->narrow = kfec_conv_is_narrow(code);
	trellis->gapless = trellis->pattern_values == trellis->pattern_slots;
	trellis->symmetric = (kfec_conv_label(code, 1) & kfec_conv_label(code, states)) ==
			     (1U << code->n) - 1;

	trellis->ones = kfec_arena_take(arena, sizeof(u64) * branches / 4 * slots);
	trellis->picks = kfec_arena_take(arena, (size_t)branches * slots);
	trellis->crossed_picks = kfec_arena_take(arena, crossed);
	trellis->spreads = kfec_arena_take(arena,
					   trellis->pattern_slots * sizeof(*trellis->spreads));
	if (trellis->fits_lanes)
		trellis->pass_labels = kfec_arena_take(arena, states / 8 * KFEC_CONV_PASS_LABELS);
	if (!arena->base)
		return;

	if (trellis->fits_lanes)
		fill_pass_labels(trellis, code);
	for (i = 0; i < branches; i++)
		fill_branch(trellis, code, i / KFEC_CONV_BRANCHES, i % KFEC_CONV_BRANCHES);
	cross_picks(trellis, crossed);
	for (i = 0; i < trellis->pattern_slots; i++)
		fill_spread(trellis, code, i);
	for (i = 0; i < 256; i++) {
		trellis->expect_own[i] = byte_labels(code, slots, i, code->invert);
		trellis->expect_previous[i] = byte_labels(code, slots, i << 8, 0);
		trellis->expect_older[i] = byte_labels(code, slots, i << 16, 0);
		trellis->expect_both[i] = trellis->expect_own[i] |
					  trellis->expect_previous[i] << 16;
	}
}
EXPORT_SYMBOL_KFEC(kfec_trellis_init);
