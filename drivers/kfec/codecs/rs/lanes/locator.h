/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Stage 2 in lock step: Berlekamp's algorithm, which selects by masks where it would branch.
 *
 * Both factors of a product differ from lane to lane, which no table can serve. So one factor
 * is multiplied by each element with a single bit set, and the other's bits select among those
 * multiples.
 */
#ifndef KFEC_RS_LANES_LOCATOR_H
#define KFEC_RS_LANES_LOCATOR_H

/* Fields of up to this many bits have loops of their own. */
#define FEW_BITS	5

struct multiples {
	struct vec by_bit[BITS_PER_BYTE];
};

/**
 * struct locators - the polynomials of a vector of words
 * @locator: its constant term is one
 * @evaluator: the locator times the syndromes
 * @corrections: the correction polynomial, which is multiplied by x by starting a term earlier
 * @degree: the errors in each word, if it can be repaired
 * @inverse: of the discrepancy that the correction had
 * @by_inverse: its multiples
 */
struct locators {
	struct vec locator[KFEC_RS_LANE_ERRORS + 1];
	struct vec evaluator[KFEC_RS_LANE_ERRORS + 1];
	struct vec corrections[KFEC_RS_LANE_ROOTS + KFEC_RS_LANE_ERRORS + 1];
	struct vec degree;
	struct vec inverse;
	struct multiples by_inverse;
};

static __always_inline void find_multiples(const struct kfec_gf *gf, struct multiples *to,
					   struct vec factor, const unsigned int bits)
{
	unsigned int bit;

#pragma GCC unroll 8
	for (bit = 0; bit < bits; bit++)
		to->by_bit[bit] = scale(scaler_load(gf, BIT(bit) & gf->order), factor);
}

static __always_inline struct vec product(const struct multiples *factor, struct vec other,
					  const unsigned int bits)
{
	struct vec sum = vec_repeat(0);
	unsigned int bit;

#pragma GCC unroll 8
	for (bit = 0; bit < bits; bit++)
		sum = vec_xor(sum, vec_where_bit(factor->by_bit[bit], other, bit));
	return sum;
}

/* Entry @x of a @table of @size bytes, which is padded to a multiple of 16. */
static __always_inline struct vec look_up(const u8 *table, unsigned int size, struct vec x)
{
	const struct vec low = vec_low_nibbles(x);
	struct vec high = vec_high_nibbles(x), sum = vec_repeat(0), part;
	const u8 *end = table + size;

#pragma GCC unroll 4
	for (; table < end; table += 16) {
		part = table_look_up(table_load(table), low);
		sum = vec_xor(sum, vec_and(part, vec_cmpeq(high, vec_repeat(0))));
		high = vec_subtract(high, vec_repeat(1));
	}
	return sum;
}

/* Adds to @sum the locator's terms 1 to @top, times the syndromes before @syndrome. */
static __always_inline struct vec convolve(struct vec sum, const struct vec *locator,
					   const struct multiples *syndrome, unsigned int top,
					   const unsigned int bits)
{
	for (; top; top--)
		sum = vec_xor(sum, product(--syndrome, *++locator, bits));
	return sum;
}

/*
 * Returns the highest degree, but at most the errors that the code corrects: further terms appear
 * only in words that fail anyway. @syndromes is for its own use.
 */
static __always_inline unsigned int run_berlekamp(const struct kfec_rs *rs, struct locators *work,
						  struct multiples *syndromes, const u8 *checks,
						  const unsigned int bits)
{
	const struct vec zero = vec_repeat(0), one = vec_repeat(kfec_gf_exp(&rs->gf, 0));
	const unsigned int roots = rs->roots, most = roots / 2;
	struct vec *correction = work->corrections + roots;
	struct vec discrepancy, stay, old;
	const struct kfec_gf gf = rs->gf;
	unsigned int index, i, top = 0;
	struct multiples ratio;

	for (i = 0; i <= most; i++) {
		work->locator[i] = i ? zero : one;
		correction[i] = i ? zero : one;
	}
	work->degree = zero;
	work->inverse = one;
	find_multiples(&gf, &work->by_inverse, one, bits);

	for (index = 0; index < roots; index++) {
		*--correction = zero;
		discrepancy = vec_load(checks + index * KFEC_RS_LANES);
		find_multiples(&gf, &syndromes[index], discrepancy, bits);
		discrepancy = convolve(discrepancy, work->locator, &syndromes[index], top, bits);
		stay = vec_cmpeq(discrepancy, zero);
		if (mask_bits(stay) == ALL_LANES)
			continue;

		stay = vec_or(stay, vec_cmpgt(work->degree, vec_repeat(index / 2)));
		work->degree = vec_select(stay, work->degree,
					  vec_subtract(vec_repeat(index + 1), work->degree));
		while (top < most && mask_bits(vec_cmpgt(work->degree, vec_repeat(top))))
			top++;

		find_multiples(&gf, &ratio, product(&work->by_inverse, discrepancy, bits), bits);
		for (i = 1; i <= top; i++) {
			old = work->locator[i];
			work->locator[i] = vec_xor(old, product(&ratio, correction[i], bits));
			correction[i] = vec_select(stay, correction[i], old);
		}
		if (mask_bits(stay) == ALL_LANES)
			continue;
		*correction = vec_select(stay, zero, one);
		work->inverse = vec_select(stay, work->inverse,
					   look_up(rs->lanes->inverses, gf.order + 1, discrepancy));
		find_multiples(&gf, &work->by_inverse, work->inverse, bits);
	}

	for (i = 0; i < top; i++)
		work->evaluator[i] = convolve(vec_load(checks + i * KFEC_RS_LANES), work->locator,
					      &syndromes[i], i, bits);
	work->evaluator[top] = zero;
	return top;
}

static noinline_for_stack unsigned int find_locators(const struct kfec_rs *rs,
						     struct locators *work,
						     struct multiples *syndromes, const u8 *checks)
{
	if (rs->gf.bits <= FEW_BITS)
		return run_berlekamp(rs, work, syndromes, checks, FEW_BITS);
	return run_berlekamp(rs, work, syndromes, checks, BITS_PER_BYTE);
}

#endif /* KFEC_RS_LANES_LOCATOR_H */
