/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Arithmetic on 32 wide symbols, kept as a vector of low bytes and one of high bytes. A product
 * with a constant is two look-ups for each nibble. The names are those of vector/elements.h.
 */
#ifndef KFEC_RS_WIDE_ELEMENTS_H
#define KFEC_RS_WIDE_ELEMENTS_H

#include "codecs/rs/wide/wide.h"

struct elements {
	struct vec low;
	struct vec high;
};

static __always_inline struct elements elements_load(const u16 *from)
{
	return (struct elements){ vec_load_bytes(from, 0), vec_load_bytes(from, 8) };
}

static __always_inline void elements_store(u16 *to, struct elements elements)
{
	vec_store_bytes(to, elements.low, elements.high);
}

static __always_inline struct elements elements_repeat(u16 element)
{
	return (struct elements){ vec_repeat(element), vec_repeat(element >> 8) };
}

static __always_inline u16 elements_get(const struct elements *elements, unsigned int lane)
{
	return ((const u8 *)&elements->low)[lane] | ((const u8 *)&elements->high)[lane] << 8;
}

static __always_inline struct elements elements_add(struct elements a, struct elements b)
{
	return (struct elements){ vec_xor(a.low, b.low), vec_xor(a.high, b.high) };
}

static __always_inline u32 elements_zero(struct elements elements)
{
	return vec_equal(vec_or(elements.low, elements.high), vec_repeat(0));
}

static __always_inline struct elements elements_shift_up(struct elements elements,
							 struct elements *below)
{
	return (struct elements){
		vec_shift_up(elements.low, &below->low),
		vec_shift_up(elements.high, &below->high),
	};
}

/* A symbol times each value of a nibble. */
struct multiples {
	struct table low;
	struct table high;
};

static __always_inline struct multiples multiples_load(const struct kfec_rs *rs, size_t symbol)
{
	const struct kfec_rs_wide_multiples *a = rs->wide->multiples[0] + (symbol & U8_MAX);
	const struct kfec_rs_wide_multiples *b = rs->wide->multiples[1] + (symbol >> 8);

	return (struct multiples){
		table_xor(table_load(a->low), table_load(b->low)),
		table_xor(table_load(a->high), table_load(b->high)),
	};
}

static __always_inline struct elements multiples_look_up(struct multiples multiples,
							 struct vec nibbles)
{
	return (struct elements){
		table_look_up(multiples.low, nibbles),
		table_look_up(multiples.high, nibbles),
	};
}

/* A constant, with its multiples for each nibble of the other operand. */
struct factor {
	struct multiples nibbles[KFEC_RS_WIDE_NIBBLES];
};

static __always_inline struct factor factor_load(const struct kfec_rs *rs, u16 element)
{
	const struct kfec_gf *gf = &rs->gf;

	return (struct factor){ {
		multiples_load(rs, element),
		multiples_load(rs, kfec_gf_mul_exp(gf, element, 4)),
		multiples_load(rs, kfec_gf_mul_exp(gf, element, 8)),
		multiples_load(rs, kfec_gf_mul_exp(gf, element, 12)),
	} };
}

static __always_inline struct elements elements_scale(const struct factor *factor,
						      struct elements elements)
{
	struct elements low, high;

	low = elements_add(multiples_look_up(factor->nibbles[0], vec_low_nibbles(elements.low)),
			   multiples_look_up(factor->nibbles[1], vec_high_nibbles(elements.low)));
	high = elements_add(multiples_look_up(factor->nibbles[2], vec_low_nibbles(elements.high)),
			    multiples_look_up(factor->nibbles[3], vec_high_nibbles(elements.high)));
	return elements_add(low, high);
}

/* A sum of symbols times rows. Each nibble's share gets its power of alpha once, at the end. */
struct row_sum {
	struct elements shares[KFEC_RS_WIDE_NIBBLES];
};

static __always_inline void row_sum_add(struct row_sum *sum, const struct kfec_rs *rs, u16 symbol,
					const struct kfec_rs_wide_row *row,
					const unsigned int nibbles)
{
	const struct multiples multiples = multiples_load(rs, symbol);
	struct elements product;
	unsigned int i;

#pragma GCC unroll 4
	for (i = 0; i < nibbles; i++) {
		product = multiples_look_up(multiples, vec_load(row->nibbles[i]));
		sum->shares[i] = elements_add(sum->shares[i], product);
	}
}

static __always_inline struct elements row_sum_end(const struct kfec_rs *rs,
						   const struct row_sum *sum,
						   const unsigned int nibbles)
{
	const struct factor alpha_4 = factor_load(rs, BIT(4));
	struct elements total = sum->shares[nibbles - 1];
	int i;

#pragma GCC unroll 4
	for (i = nibbles - 2; i >= 0; i--)
		total = elements_add(elements_scale(&alpha_4, total), sum->shares[i]);
	return total;
}

#endif /* KFEC_RS_WIDE_ELEMENTS_H */
