/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * A code's tables for decoding.
 *
 * The decoder sees a step as a fixed number of slots, one soft value each: the
 * generators, rounded up to pairs. A slot that is not sent holds 0.
 *
 * Butterfly j joins the states j and j + states / 2 to 2j and 2j + 1.
 */
#ifndef KFEC_CONV_TRELLIS_H
#define KFEC_CONV_TRELLIS_H

#include "codecs/conv/code.h"
#include "memory.h"

/* Slots that one entry of the depuncturing table fills. */
#define KFEC_CONV_SPREAD	16
#define KFEC_CONV_NOT_SENT	0x80

enum kfec_conv_branch {
	KFEC_CONV_LOW_TO_EVEN,
	KFEC_CONV_LOW_TO_ODD,
	KFEC_CONV_HIGH_TO_EVEN,
	KFEC_CONV_HIGH_TO_ODD,
	KFEC_CONV_BRANCHES
};

/**
 * struct kfec_conv_spread - how input fills the slots from one place in the pattern
 * @source: for each slot, which of the coming values it takes, or KFEC_CONV_NOT_SENT
 * @values: how many values that uses
 * @next: the place in the pattern after these slots
 */
struct kfec_conv_spread {
	u8 source[KFEC_CONV_SPREAD];
	u16 values;
	u16 next;
};

/**
 * struct kfec_trellis - a code, laid out for the inner loops
 * @k: constraint length
 * @states: 2^(k - 1)
 * @slots: soft values in a step, 2, 4 or 6
 * @row_words: words in a step's decisions
 * @pattern_slots: slots in the puncturing pattern
 * @narrow: see kfec_conv_is_narrow()
 * @gapless: every slot is sent
 * @symmetric: every generator taps both ends of the register, so the four
 *	branches of a butterfly carry one label and its complement
 * @ones: the labels as 16-bit lanes, [state / 4][from low, from high][slot]: a
 *	lane is 1 if the branch into its state sends a 1 in that slot
 * @picks: the labels as byte shuffles, [branch][pair of slots][butterfly][2]. They
 *	pick from four little-endian 16-bit branch metrics for each pair. The
 *	first two pairs share a table, and the third has its own.
 * @crossed_picks: for 64 states only, @picks with butterflies 8 to 15 and 16 to
 *	23 exchanged
 * @spreads: [slot of the pattern]
 * @expect_own: a data byte's share of its eight labels, with slot i as bit i
 * @expect_previous: the share of the byte before it, to be xored in
 * @expect_older: the share of the byte before that; 0 in a narrow code
 */
struct kfec_trellis {
	unsigned int k;
	unsigned int states;
	unsigned int slots;
	unsigned int row_words;
	unsigned int pattern_slots;
	bool narrow;
	bool gapless;
	bool symmetric;
	u64 *ones;
	u8 *picks;
	u8 *crossed_picks;
	struct kfec_conv_spread *spreads;
	u64 expect_own[256];
	u64 expect_previous[256];
	u64 expect_older[256];
};

void kfec_trellis_init(struct kfec_trellis *trellis, const struct kfec_conv_code *code,
		       struct kfec_arena *arena);

/* The coded bits of the byte at @data, which has another before it, in a narrow code. */
static inline u64 kfec_trellis_expect(const struct kfec_trellis *trellis, const u8 *data)
{
	return trellis->expect_own[data[0]] ^ trellis->expect_previous[data[-1]];
}

#endif /* KFEC_CONV_TRELLIS_H */
