/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Vector code for symbols of 9 to 16 bits, one word at a time. Its tables grow with n - k only,
 * so the longest words have them too. An architecture has one set of loops, which serves all
 * its instruction sets.
 */
#ifndef KFEC_RS_WIDE_WIDE_H
#define KFEC_RS_WIDE_WIDE_H

#include "codecs/rs/ops.h"
#include "memory.h"

#define KFEC_RS_WIDE_NIBBLES	4

/* Data symbols that one round of the division takes. A word's work has room for no more. */
#define KFEC_RS_WIDE_SLICE	96U

/* 32 elements of a constant matrix, with each of their nibbles apart, lowest first. */
struct kfec_rs_wide_row {
	u8 nibbles[KFEC_RS_WIDE_NIBBLES][KFEC_VEC_BYTES];
};

/* The low and the high bytes of a symbol times each value of a nibble. */
struct kfec_rs_wide_multiples {
	u8 low[16];
	u8 high[16];
};

/**
 * struct kfec_rs_wide - a code's tables for these loops
 * @multiples: of each value of a symbol's low byte, and of its high byte
 * @rows: first the powers: row j has beta^(j * lane), for j up to n - k. Then, for each vector
 *	of the remainder, the parity of a lone 1 in each of the last KFEC_RS_WIDE_SLICE places.
 */
struct kfec_rs_wide {
	struct kfec_rs_wide_multiples multiples[2][U8_MAX + 1];
	struct kfec_rs_wide_row rows[];
};

static inline struct kfec_rs_wide_row *kfec_rs_wide_parity(const struct kfec_rs *rs,
							   unsigned int vec)
{
	return rs->wide->rows + rs->roots + 1 + vec * KFEC_RS_WIDE_SLICE;
}

void kfec_rs_wide_lay_out(struct kfec_rs *rs, struct kfec_arena *arena);
void kfec_rs_wide_fill(struct kfec_rs *rs);

/* They keep the same state in a word as the portable loops of these names. */
void kfec_rs_wide_divide(const struct kfec_rs *rs, struct kfec_rs_word *word, unsigned int from,
			 unsigned int end);
void kfec_rs_wide_sum_syndromes(const struct kfec_rs *rs, struct kfec_rs_word *word,
				unsigned int from, unsigned int end);
void kfec_rs_wide_chien(const struct kfec_rs *rs, struct kfec_rs_word *word, unsigned int from,
			unsigned int end);

void kfec_rs_wide_find_locators(const struct kfec_rs *rs, struct kfec_rs_word *const *words,
				unsigned int count);

#endif /* KFEC_RS_WIDE_WIDE_H */
