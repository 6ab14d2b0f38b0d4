/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Berlekamp's algorithm and Chien's search for short words, one word in each lane.
 *
 * Both factors of a product differ from lane to lane, which no table can serve.
 * So one factor is multiplied by each single-bit element, and the other's bits
 * select among those multiples. Berlekamp's algorithm takes its inversionless
 * form, and selects by masks where it would branch.
 */
#ifndef KFEC_RS_VECTOR_LOCKSTEP_H
#define KFEC_RS_VECTOR_LOCKSTEP_H

/* A factor times each element that has a single bit set. */
struct multiples {
	struct vec by_bit[BITS_PER_BYTE];
};

struct lockstep {
	struct multiples syndromes[KFEC_RS_LANE_ROOTS];
	struct multiples discrepancy;
	struct multiples divisor;
	struct vec locator[KFEC_RS_LANE_ERRORS + 1];
	struct vec correction[KFEC_RS_LANE_ERRORS + 1];
};

static_assert(sizeof(struct lockstep) <= KFEC_RS_LANE_WORK, "the work must fit");

static __always_inline void find_multiples(const struct kfec_gf *gf, struct multiples *to,
					   struct vec factor, const unsigned int bits)
{
	unsigned int bit;

#pragma GCC unroll 8
	for (bit = 0; bit < bits; bit++)
		to->by_bit[bit] = scale(scaler_load(gf, BIT(bit) & gf->order), factor);
}

static __always_inline struct vec add_product(struct vec sum, const struct multiples *factor,
					      struct vec other, const unsigned int bits)
{
	unsigned int bit;

#pragma GCC unroll 8
	for (bit = 0; bit < bits; bit++)
		sum = vec_xor(sum, vec_where_bit(factor->by_bit[bit], other, bit));
	return sum;
}

/* Term @index of the locator times the syndromes. */
static __always_inline struct vec convolve(const struct lockstep *work, unsigned int index,
					   unsigned int most, const unsigned int bits)
{
	struct vec sum = vec_repeat(0);
	unsigned int i;

	for (i = 0; i <= min(index, most); i++)
		sum = add_product(sum, &work->syndromes[index - i], work->locator[i], bits);
	return sum;
}

/*
 * Iteration @index of the algorithm; returns the new degree. Terms above @most,
 * the most errors that the code corrects, appear only in words that fail anyway.
 */
static __always_inline struct vec advance(const struct kfec_gf *gf, struct lockstep *work,
					  struct vec degree, unsigned int index,
					  unsigned int most, const unsigned int bits)
{
	struct vec discrepancy = convolve(work, index, most, bits);
	struct vec stay = vec_or(vec_cmpgt(degree, vec_repeat(index / 2)),
				 vec_cmpeq(discrepancy, vec_repeat(0)));
	unsigned int i, top = min(index + 1, most);

	find_multiples(gf, &work->discrepancy, discrepancy, bits);
	for (i = top; i; i--) {
		struct vec old = work->locator[i], lower = work->correction[i - 1];
		struct vec kept = add_product(vec_repeat(0), &work->divisor, old, bits);

		work->locator[i] = add_product(kept, &work->discrepancy, lower, bits);
		work->correction[i] = vec_select(stay, lower, old);
	}
	work->correction[0] = vec_select(stay, vec_repeat(0), work->locator[0]);
	work->locator[0] = add_product(vec_repeat(0), &work->divisor, work->locator[0], bits);

#pragma GCC unroll 8
	for (i = 0; i < bits; i++)
		work->divisor.by_bit[i] = vec_select(stay, work->divisor.by_bit[i],
						     work->discrepancy.by_bit[i]);
	return vec_select(stay, degree, vec_subtract(vec_repeat(index + 1), degree));
}

static __always_inline void search_vec(const struct kfec_rs *rs, struct kfec_rs_lanes *lanes,
				       unsigned int at, const unsigned int bits)
{
	const unsigned int roots = rs->roots, most = roots / 2;
	const struct vec one = vec_repeat(kfec_gf_exp(&rs->gf, 0));
	struct lockstep *work = (void *)lanes->work;
	struct vec degree = vec_repeat(0);
	const struct kfec_gf gf = rs->gf;
	unsigned int i;

	for (i = 0; i < roots; i++)
		find_multiples(&gf, &work->syndromes[i], vec_load(lanes->syndromes[i] + at), bits);
	find_multiples(&gf, &work->divisor, one, bits);
	for (i = 0; i <= most; i++) {
		work->locator[i] = i ? vec_repeat(0) : one;
		work->correction[i] = work->locator[i];
	}

	for (i = 0; i < roots; i++)
		degree = advance(&gf, work, degree, i, most, bits);

	vec_store(lanes->degree + at, degree);
	for (i = 0; i <= most; i++)
		vec_store(lanes->locator[i] + at, work->locator[i]);
	for (i = 0; i < most; i++)
		vec_store(lanes->evaluator[i] + at, convolve(work, i, most, bits));
}

static bool find_lane_locators(const struct kfec_rs *rs, struct kfec_rs_lanes *lanes)
{
	struct vec any = vec_repeat(0);
	unsigned int at;

	for (at = 0; at < rs->roots * KFEC_RS_LANES; at += KFEC_VEC_BYTES)
		any = vec_or(any, vec_load((u8 *)lanes->syndromes + at));
	if (!~vec_equal(any, vec_repeat(0)))
		return false;

	/* A word this short is usually over GF(32) or less, which needs only 5 multiples. */
	for (at = 0; at < KFEC_RS_LANES; at += KFEC_VEC_BYTES) {
		if (rs->gf.bits <= 5)
			search_vec(rs, lanes, at, 5);
		else
			search_vec(rs, lanes, at, BITS_PER_BYTE);
	}
	return true;
}

static void find_lane_roots(const struct kfec_rs *rs, struct kfec_rs_lanes *lanes)
{
	const unsigned int n = rs->k + rs->roots;
	unsigned int at, power, i;

	for (at = 0; at < KFEC_RS_LANES; at += KFEC_VEC_BYTES) {
		struct vec roots[KFEC_RS_LANE_ERRORS] = {}, count = {}, found;

		for (power = 0; power < n; power++) {
			found = vec_cmpeq(vec_load(lanes->even_values[power] + at),
					  vec_load(lanes->odd_values[power] + at));
			count = vec_subtract(count, found);
#pragma GCC unroll 4
			for (i = KFEC_RS_LANE_ERRORS - 1; i; i--)
				roots[i] = vec_select(found, roots[i - 1], roots[i]);
			roots[0] = vec_select(found, vec_repeat(power), roots[0]);
		}

		vec_store(lanes->n_roots + at, count);
#pragma GCC unroll 4
		for (i = 0; i < KFEC_RS_LANE_ERRORS; i++)
			vec_store(lanes->roots[i] + at, roots[i]);
	}
}

#endif /* KFEC_RS_VECTOR_LOCKSTEP_H */
