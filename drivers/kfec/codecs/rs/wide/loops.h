/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The loops of wide.h, written once for every architecture. Include this after its vec.h. */
#ifndef KFEC_RS_WIDE_LOOPS_H
#define KFEC_RS_WIDE_LOOPS_H

#include "codecs/rs/wide/elements.h"
#include "codecs/rs/vector/locator.h"

#define TERMS_PER_VEC	(KFEC_VEC_BYTES / sizeof(u16))

static __always_inline struct elements sum_rows(const struct kfec_rs *rs, const u16 *symbols,
						const struct kfec_rs_wide_row *rows,
						unsigned int count, const unsigned int nibbles)
{
	struct row_sum sum = {};

#pragma GCC unroll 4
	while (count--)
		row_sum_add(&sum, rs, *symbols++, rows++, nibbles);
	return row_sum_end(rs, &sum, nibbles);
}

/* Adds @count symbols, each times its row, to the 32 terms of @from, and writes them @to. */
static void add_rows(const struct kfec_rs *rs, u16 *to, const u16 *from, const u16 *symbols,
		     const struct kfec_rs_wide_row *rows, unsigned int count)
{
	const struct elements sum = rs->gf.bits <= 12 ? sum_rows(rs, symbols, rows, count, 3) :
							sum_rows(rs, symbols, rows, count, 4);

	elements_store(to, elements_add(sum, elements_load(from)));
}

static __always_inline void clear_terms(u16 *terms, unsigned int count)
{
	unsigned int i;

	for (i = 0; i < count; i += TERMS_PER_VEC)
		vec_store(terms + i, vec_repeat(0));
}

/* Data symbols @from on, plus the terms that they push out of the remainder. */
static __always_inline void find_feedback(const struct kfec_rs_word *word, unsigned int from,
					  unsigned int count, u16 *feedback)
{
	const u8 *data = word->data + from * word->stride;
	const u16 *remainder = word->work;
	unsigned int i = 0;

	if (word->stride == sizeof(u16) && !word->mask)
		for (; i + TERMS_PER_VEC <= count; i += TERMS_PER_VEC)
			vec_store(feedback + i, vec_xor(vec_load(data + i * sizeof(u16)),
							vec_load(remainder + i)));
	for (; i < count; i++)
		feedback[i] = get_unaligned_le16(data + i * word->stride) ^ word->mask ^
			      remainder[i];
}

/* A slice of symbols at a time, as a CRC is computed. Zeros follow the remainder, to shift in. */
void kfec_rs_wide_divide(const struct kfec_rs *rs, struct kfec_rs_word *word, unsigned int from,
			 unsigned int end)
{
	u16 feedback[KFEC_RS_WIDE_SLICE], *remainder = word->work;
	unsigned int i, count;

	if (!from)
		clear_terms(remainder, rs->roots);
	clear_terms(remainder + rs->roots, KFEC_VEC_BYTES);
	clear_terms(remainder + round_up(rs->roots, KFEC_VEC_BYTES), KFEC_RS_WIDE_SLICE);

	for (; from < end; from += count) {
		count = (end - from - 1) % KFEC_RS_WIDE_SLICE + 1;
		find_feedback(word, from, count, feedback);
		for (i = 0; i < rs->roots; i += KFEC_VEC_BYTES)
			add_rows(rs, remainder + i, remainder + i + count, feedback,
				 kfec_rs_wide_parity(rs, i / KFEC_VEC_BYTES + 1) - count, count);
	}
}

/*
 * Adds to @values those of a polynomial at alpha^@log times beta^lane. It has the powers @from
 * to @end, whose terms are @gap apart in @terms.
 */
static void evaluate(const struct kfec_rs *rs, u16 *values, const u16 *terms, int gap,
		     unsigned int from, unsigned int end, unsigned int log)
{
	unsigned int i, count, power_log = from * log % rs->gf.order;
	const struct kfec_gf gf = rs->gf;
	u16 scaled[KFEC_RS_WIDE_SLICE];

	for (; from < end; from += count) {
		count = min(end - from, KFEC_RS_WIDE_SLICE);
		for (i = 0; i < count; i++, terms += gap) {
			scaled[i] = kfec_gf_mul_exp(&gf, *terms, power_log);
			power_log = kfec_gf_wrap(&gf, power_log + log);
		}
		add_rows(rs, values, values, scaled, rs->wide->rows + from, count);
	}
}

void kfec_rs_wide_sum_syndromes(const struct kfec_rs *rs, struct kfec_rs_word *word,
				unsigned int from, unsigned int end)
{
	const unsigned int order = rs->gf.order;
	u16 *remainder = word->work, any = 0;
	unsigned int i;

	if (!from) {
		clear_terms(word->syndromes, rs->roots);
		word->dirty = false;
	}
	for (i = from; i < end; i++) {
		remainder[i] ^= get_unaligned_le16(word->parity + i * word->stride);
		any |= remainder[i];
	}
	if (!any)
		return;

	word->dirty = true;
	for (i = 0; i < rs->roots; i += KFEC_VEC_BYTES)
		evaluate(rs, word->syndromes + i, remainder + end - 1, -1, rs->roots - end,
			 rs->roots - from, (rs->fcr + i) % order * rs->locator_log[1] % order);
	/* The last vector has values past the code's roots. */
	for (i = rs->roots; i % KFEC_VEC_BYTES; i++)
		word->syndromes[i] = 0;
}

/* The powers rise from the last lane to the first, since the roots are the inverses of X. */
void kfec_rs_wide_chien(const struct kfec_rs *rs, struct kfec_rs_word *word, unsigned int from,
			unsigned int end)
{
	const unsigned int last = KFEC_VEC_BYTES - 1, order = rs->gf.order;
	u16 values[KFEC_VEC_BYTES];
	unsigned int log, lane;
	u32 roots;

	if (!from)
		word->missing = word->degree;
	for (; word->missing && from < end; from += KFEC_VEC_BYTES) {
		log = (rs->locator_log[from] + last * rs->locator_log[1]) % order;
		clear_terms(values, ARRAY_SIZE(values));
		evaluate(rs, values, word->locator, 1, 0, word->degree + 1,
			 kfec_gf_wrap(&rs->gf, order - log));

		for (roots = elements_zero(elements_load(values)); roots; roots &= ~BIT(lane)) {
			lane = last - __builtin_clz(roots);
			if (from + last - lane < end)
				word->positions[--word->missing] =
					kfec_rs_mirror(rs, word, from + last - lane);
		}
	}
}

void kfec_rs_wide_find_locators(const struct kfec_rs *rs, struct kfec_rs_word *const *words,
				unsigned int count)
{
	find_locators(rs, words, count);
}

#endif /* KFEC_RS_WIDE_LOOPS_H */
