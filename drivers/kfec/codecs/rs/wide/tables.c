// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Builds the tables of the vector code for wide symbols. Their basis is always conventional. */
#include "codecs/rs/wide/wide.h"

void kfec_rs_wide_lay_out(struct kfec_rs *rs, struct kfec_arena *arena)
{
	const size_t rows = rs->roots + 1 + kfec_vecs(rs->roots) * KFEC_RS_WIDE_SLICE;

	rs->wide = kfec_arena_take(arena, sizeof(*rs->wide) + rows * sizeof(*rs->wide->rows));
}

static void fill_multiples(const struct kfec_gf *gf, struct kfec_rs_wide_multiples *multiples,
			   u16 symbol)
{
	unsigned int nibble;
	u16 product;

	for (nibble = 0; nibble < ARRAY_SIZE(multiples->low); nibble++) {
		product = kfec_gf_mul(gf, symbol, nibble);
		multiples->low[nibble] = product;
		multiples->high[nibble] = product >> 8;
	}
}

static void set_element(struct kfec_rs_wide_row *row, unsigned int lane, u16 element)
{
	unsigned int i;

	for (i = 0; i < KFEC_RS_WIDE_NIBBLES; i++)
		row->nibbles[i][lane] = (element >> 4 * i) & 15;
}

static u16 get_element(const struct kfec_rs_wide_row *row, unsigned int lane)
{
	unsigned int i, element = 0;

	for (i = 0; i < KFEC_RS_WIDE_NIBBLES; i++)
		element |= row->nibbles[i][lane] << 4 * i;
	return element;
}

/* Term @j of the parity in row @place; past the last row or term, 0. */
static u16 parity_term(const struct kfec_rs *rs, unsigned int place, unsigned int j)
{
	if (place == KFEC_RS_WIDE_SLICE || j == rs->roots)
		return 0;
	return get_element(kfec_rs_wide_parity(rs, j / KFEC_VEC_BYTES) + place, j % KFEC_VEC_BYTES);
}

/* Each row is x times the one after it, modulo the generator. */
static void fill_parity(const struct kfec_rs *rs)
{
	unsigned int place, j;
	u16 feedback = 1;

	for (place = KFEC_RS_WIDE_SLICE; place--;) {
		for (j = 0; j < rs->roots; j++)
			set_element(kfec_rs_wide_parity(rs, j / KFEC_VEC_BYTES) + place,
				    j % KFEC_VEC_BYTES,
				    parity_term(rs, place + 1, j + 1) ^
				    kfec_gf_mul_exp(&rs->gf, feedback, rs->generator_log[j]));
		feedback = parity_term(rs, place, 0);
		cond_resched();
	}
}

void kfec_rs_wide_fill(struct kfec_rs *rs)
{
	const struct kfec_gf *gf = &rs->gf;
	unsigned int i, lane;

	for (i = 0; i <= U8_MAX; i++) {
		fill_multiples(gf, &rs->wide->multiples[0][i], i);
		fill_multiples(gf, &rs->wide->multiples[1][i], (i << 8) & gf->order);
	}
	for (i = 0; i <= rs->roots; i++) {
		for (lane = 0; lane < KFEC_VEC_BYTES; lane++)
			set_element(&rs->wide->rows[i], lane,
				    kfec_gf_exp(gf, rs->locator_log[i] * lane % gf->order));
		cond_resched();
	}
	fill_parity(rs);
}
