/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Stage 3 in lock step. The transform gives the locator's value at every position. Each word's
 * first root then goes into one row, its second into the next, and so on, and Forney's formula
 * takes a row at a time.
 */
#ifndef KFEC_RS_LANES_ERRORS_H
#define KFEC_RS_LANES_ERRORS_H

#include <linux/errno.h>

/* With fewer dirty words than this in a vector, solving each by itself is faster. */
#define DIRTY_MIN	6

/* Rows of positions that find_positions() keeps in registers. */
#define SLOTS	4

/**
 * struct work - what &kfec_rs_lanes.work holds in stages 2 and 3
 * @syndromes: during stage 2, their multiples
 * @values: after it, a row for each point of the transform
 * @locators: from stage 2
 * @coefficients: for evaluate()
 * @factor: for forney()
 * @by_square: likewise
 */
struct work {
	union {
		struct multiples syndromes[KFEC_RS_LANE_ROOTS];
		struct vec values[KFEC_GF_FFT_POINTS];
	};
	struct locators locators;
	struct vec coefficients[TERMS];
	struct multiples factor;
	struct multiples by_square;
};

static_assert(sizeof(struct work) <= KFEC_RS_LANE_WORK * KFEC_RS_LANES, "the work must fit");

/* Replaces the value at each position by the number of roots up to there. Returns the last. */
static __always_inline struct vec count_roots(struct vec *values, const u8 *rows, size_t first,
					      size_t n)
{
	struct vec count = {};

	for (; first < n; first++) {
		count = vec_subtract(count, vec_cmpeq(values[rows[first]], vec_repeat(0)));
		values[rows[first]] = count;
	}
	return count;
}

/* Root i lies as far from the end as there are positions that count more than i roots. */
static __always_inline void find_positions(u8 *to, const struct vec *counts, const u8 *rows,
					   size_t first, size_t n, unsigned int slot)
{
	struct vec after[SLOTS] = {}, count;
	unsigned int i;

#pragma GCC unroll 2
	for (; first < n; first++) {
		count = counts[rows[first]];
#pragma GCC unroll 4
		for (i = 0; i < SLOTS; i++)
			after[i] = vec_subtract(after[i], vec_cmpgt(count, vec_repeat(slot + i)));
	}
#pragma GCC unroll 4
	for (i = 0; i < SLOTS; i++)
		vec_store(to + i * KFEC_RS_LANES, vec_subtract(vec_repeat(n), after[i]));
}

/* Forney's formula at @positions, for locators of at most degree @top. */
static __always_inline struct vec forney(const struct kfec_rs *rs, struct work *work,
					 struct vec positions, size_t top, const unsigned int bits)
{
	const struct vec *evaluator = work->locators.evaluator, *locator = work->locators.locator;
	const struct kfec_rs_lane_tables *tables = rs->lanes;
	const unsigned int n = rs->k + rs->roots;
	const struct vec point = look_up(tables->root_points, n, positions);
	struct multiples *factor = &work->factor, *by_square = &work->by_square;
	size_t i = (top - 1) & ~1;
	struct vec even = evaluator[i], odd = evaluator[i + 1], slope = locator[i + 1];

	find_multiples(&rs->gf, factor, point, bits);
	if (i)
		find_multiples(&rs->gf, by_square, product(factor, point, bits), bits);

	/* Horner's rule in the point's square, for three sums that hide each other's latency. */
	for (; i; i -= 2) {
		even = vec_xor(evaluator[i - 2], product(by_square, even, bits));
		odd = vec_xor(evaluator[i - 1], product(by_square, odd, bits));
		slope = vec_xor(locator[i - 1], product(by_square, slope, bits));
	}
	even = vec_xor(even, product(factor, odd, bits));

	/* The divisor is the slope times X^(fcr - 1), which with fcr = 0 is the point. */
	if (rs->fcr > 1)
		find_multiples(&rs->gf, factor, look_up(tables->forney, n, positions), bits);
	if (rs->fcr != 1)
		slope = product(factor, slope, bits);
	find_multiples(&rs->gf, factor, even, bits);
	return product(factor, look_up(tables->inverses, rs->gf.order + 1, slope), bits);
}

static noinline_for_stack void find_values(const struct kfec_rs *rs, struct work *work, u8 *to,
					   const u8 *positions, unsigned int top)
{
	if (rs->gf.bits <= FEW_BITS)
		vec_store(to, forney(rs, work, vec_load(positions), top, FEW_BITS));
	else
		vec_store(to, forney(rs, work, vec_load(positions), top, BITS_PER_BYTE));
}

static void correct_vec(const struct kfec_rs *rs, struct kfec_rs_lanes *lanes, unsigned int lane)
{
	const u8 *rows = rs->lanes->root_rows;
	struct work *work = (void *)lanes->work;
	const size_t n = rs->k + rs->roots;
	struct vec degree, good;
	unsigned int top, slot;
	u8 *values;

	top = find_locators(rs, &work->locators, work->syndromes, *lanes->checks + lane);
	evaluate(rs, work->values, work->locators.locator, top + 1, work->coefficients);

	/* A locator has no more roots than @top, so a word of a higher degree fails here too. */
	degree = work->locators.degree;
	good = vec_cmpeq(degree, count_roots(work->values, rows, lanes->first, n));
	vec_store(lanes->status + lane, vec_select(good, degree, vec_repeat(-EBADMSG)));
	work->locators.degree = vec_and(good, degree);

	kfec_rs_lanes_widen(lanes, top);
	for (slot = 0; slot < top; slot += SLOTS)
		find_positions(lanes->positions[slot] + lane, work->values, rows, lanes->first, n,
			       slot);
	for (slot = 0; slot < top; slot++) {
		values = lanes->values[slot] + lane;
		find_values(rs, work, values, lanes->positions[slot] + lane, top);
		vec_store(values, vec_and(vec_load(values),
					  vec_cmpgt(work->locators.degree, vec_repeat(slot))));
	}
}

static u64 correct(const struct kfec_rs *rs, struct kfec_rs_lanes *lanes, u64 dirty)
{
	unsigned int lane;
	u64 done = 0;

	for (lane = 0; lane < lanes->count; lane += WIDTH) {
		if (__builtin_popcountll(dirty >> lane & ALL_LANES) < DIRTY_MIN)
			continue;
		correct_vec(rs, lanes, lane);
		done |= ALL_LANES << lane;
	}
	return done;
}

static __always_inline struct vec is_below(struct vec vec, unsigned int end)
{
	return vec_cmpeq(vec_min(vec, vec_repeat(end - 1)), vec);
}

static void repair(const struct kfec_rs *rs, struct kfec_rs_lanes *lanes, u8 *data)
{
	u8 *positions = lanes->work[0], *values = lanes->work[KFEC_RS_LANE_ERRORS], *word;
	const size_t k = rs->k, count = lanes->count, slots = lanes->slots;
	struct vec in_data;
	size_t at, slot, i;
	u64 places, bytes;

	/* An error in the parity becomes one of 0 at position 0, so that no branch is needed. */
	for (at = 0; at < slots * KFEC_RS_LANES; at += WIDTH) {
		in_data = is_below(vec_load((u8 *)lanes->positions + at), k);
		vec_store(positions + at, vec_and(in_data, vec_load((u8 *)lanes->positions + at)));
		vec_store(values + at, vec_and(in_data, vec_load((u8 *)lanes->values + at)));
	}

	for (slot = 0; slot < slots; slot++, positions += KFEC_RS_LANES, values += KFEC_RS_LANES) {
		for (word = data, at = 0; at + sizeof(u64) <= count; at += sizeof(u64)) {
			places = get_unaligned_le64(positions + at);
			bytes = get_unaligned_le64(values + at);
#pragma GCC unroll 8
			for (i = 0; i < sizeof(u64); i++, word += k, places >>= 8, bytes >>= 8)
				word[(u8)places] ^= bytes;
		}
		for (; at < count; at++, word += k)
			word[positions[at]] ^= values[at];
	}
}

#endif /* KFEC_RS_LANES_ERRORS_H */
