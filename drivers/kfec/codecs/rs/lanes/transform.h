/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The linear maps on rows: matrix products, the sums of a word, and a polynomial's values. */
#ifndef KFEC_RS_LANES_TRANSFORM_H
#define KFEC_RS_LANES_TRANSFORM_H

/* Rows that stay in registers, through three levels of the transform. */
#define RADIX	8

/* A change of basis is triangular: an output needs no later input, or no earlier one. */
enum shape { FULL, LOWER, UPPER };

/* Gives a group of outputs from @count inputs. Each row is @vecs vectors. */
static __always_inline void multiply_group(const struct kfec_gf *gf, const u8 *factors,
					   size_t pitch, struct vec *out, const struct vec *in,
					   size_t count, const size_t vecs)
{
	struct vec sums[KFEC_RS_LANE_GROUP * ROW_VECS] = {};
	size_t i;

	for (; count--; in += vecs, factors += pitch) {
#pragma GCC unroll 8
		for (i = 0; i < KFEC_RS_LANE_GROUP * vecs; i++)
			sums[i] = vec_xor(sums[i], scale(scaler_load(gf, factors[i / vecs]),
							 in[i % vecs]));
	}
#pragma GCC unroll 8
	for (i = 0; i < KFEC_RS_LANE_GROUP * vecs; i++)
		out[i] = sums[i];
}

static __always_inline void multiply(const struct kfec_gf *field,
				     const struct kfec_rs_lane_matrix *matrix, enum shape shape,
				     struct vec *out, size_t n_out, const struct vec *in,
				     size_t n_in, const size_t vecs)
{
	const struct kfec_gf gf = *field;
	size_t j, from, end;

	for (j = 0; j < n_out; j += KFEC_RS_LANE_GROUP) {
		from = shape == UPPER ? j : 0;
		end = shape == LOWER ? min_t(size_t, j + KFEC_RS_LANE_GROUP, n_in) : n_in;
		multiply_group(&gf, matrix->factors + from * matrix->pitch + j, matrix->pitch,
			       out + j * vecs, in + from * vecs, end - from, vecs);
	}
}

/* From @count whole rows to the checks. Doing all lanes at once loads each factor only once. */
static noinline_for_stack void multiply_rows(const struct kfec_rs *rs, struct kfec_rs_lanes *lanes,
					     const struct kfec_rs_lane_matrix *matrix,
					     enum shape shape, const void *rows, size_t count)
{
	multiply(&rs->gf, matrix, shape, (void *)lanes->checks, rs->roots, rows, count, ROW_VECS);
}

static __always_inline struct scaler skew_load(const struct kfec_gf *gf,
					       const struct kfec_gf_fft *fft, unsigned int level,
					       size_t first)
{
	return scaler_load(gf, kfec_gf_fft_skew(fft, level, first));
}

static __always_inline void transposed_butterfly(struct scaler skew, struct vec *a, struct vec *b)
{
	*a = vec_xor(*a, *b);
	*b = vec_xor(*b, scale(skew, *a));
}

/* One level of the transform, or of its transpose, on RADIX @rows from point @first on. */
static __always_inline void butterflies(const struct kfec_gf *gf, const struct kfec_gf_fft *fft,
					struct vec *rows, size_t first, const unsigned int level,
					const bool transposed)
{
	const unsigned int half = BIT(level);
	struct scaler skew;
	unsigned int i;

#pragma GCC unroll 8
	for (i = 0; i < RADIX; i++) {
		if (i & half)
			continue;
		if (!(i % half))
			skew = skew_load(gf, fft, level, first + i);
		if (transposed) {
			transposed_butterfly(skew, &rows[i], &rows[i + half]);
		} else {
			rows[i] = vec_xor(rows[i], scale(skew, rows[i + half]));
			rows[i + half] = vec_xor(rows[i + half], rows[i]);
		}
	}
}

/* The first three levels of the transposed transform, for RADIX points from @first on. */
static __always_inline void start_sums(const struct kfec_gf *gf,
				       const struct kfec_rs_lane_tables *tables, struct vec *to,
				       const struct vec *symbols, size_t first, bool weighted,
				       const bool add)
{
	struct vec rows[RADIX];
	size_t i;

#pragma GCC unroll 8
	for (i = 0; i < RADIX; i++)
		rows[i] = symbols[tables->rows[first + i] * ROW_VECS];
	if (weighted) {
#pragma GCC unroll 8
		for (i = 0; i < RADIX; i++)
			rows[i] = scale(scaler_load(gf, tables->weights[first + i]), rows[i]);
	}
	butterflies(gf, &tables->fft, rows, first, 0, true);
	butterflies(gf, &tables->fft, rows, first, 1, true);
	butterflies(gf, &tables->fft, rows, first, 2, true);
#pragma GCC unroll 8
	for (i = 0; i < RADIX; i++)
		to[i * ROW_VECS] = add ? vec_xor(to[i * ROW_VECS], rows[i]) : rows[i];
}

/* The other @levels for the @run of points from @first on, which is then added to the @sums. */
static __always_inline void end_sums(const struct kfec_gf *gf, const struct kfec_gf_fft *fft,
				     struct vec *sums, const struct vec *run, size_t first,
				     size_t vecs, const unsigned int levels)
{
	const struct scaler low = skew_load(gf, fft, 3, first);
	const struct scaler high = skew_load(gf, fft, 3, levels > 4 ? first + 2 * RADIX : 0);
	const struct scaler top = skew_load(gf, fft, 4, levels > 4 ? first : 0);
	const size_t gap = RADIX * ROW_VECS, count = BIT(levels) / RADIX;
	struct vec rows[4];
	size_t at, i;

	for (at = 0; at < gap; at += ROW_VECS + 1 - vecs) {
#pragma GCC unroll 4
		for (i = 0; i < count; i++)
			rows[i] = run[at + i * gap];
		transposed_butterfly(low, &rows[0], &rows[1]);
		if (levels > 4) {
			transposed_butterfly(high, &rows[2], &rows[3]);
			transposed_butterfly(top, &rows[0], &rows[2]);
			transposed_butterfly(top, &rows[1], &rows[3]);
		}
#pragma GCC unroll 4
		for (i = 0; i < count; i++)
			sums[at + i * gap] = vec_xor(sums[at + i * gap], rows[i]);
	}
}

/* Leaves the sums in the first rows of the work. One run at a time keeps within the cache. */
static noinline_for_stack void find_sums(const struct kfec_rs *rs, struct kfec_rs_lanes *lanes)
{
	struct vec *sums = (void *)lanes->work, *run = sums + KFEC_RS_LANE_ROOTS * ROW_VECS;
	const struct kfec_rs_lane_tables *tables = rs->lanes;
	const size_t size = BIT(tables->levels), vecs = DIV_ROUND_UP(lanes->count, WIDTH);
	const struct vec *symbols = (void *)lanes->symbols;
	const struct kfec_gf gf = rs->gf;
	const bool weighted = rs->fcr;
	size_t first, i, vec;

#pragma GCC unroll 8
	for (i = 0; i < size * ROW_VECS; i++)
		sums[i] = vec_repeat(0);

	for (first = 0; first <= gf.order; first += size) {
		if (size == RADIX) {
			for (vec = 0; vec < vecs; vec++)
				start_sums(&gf, tables, sums + vec, symbols + vec, first, weighted,
					   true);
			continue;
		}
		for (vec = 0; vec < vecs; vec++)
			for (i = 0; i < size; i += RADIX)
				start_sums(&gf, tables, run + i * ROW_VECS + vec, symbols + vec,
					   first + i, weighted, false);
		if (size == 32)
			end_sums(&gf, &tables->fft, sums, run, first, vecs, 5);
		else
			end_sums(&gf, &tables->fft, sums, run, first, vecs, 4);
	}
}

/* @row times the transform's polynomial W_@level at the point 2^@bit. */
static __always_inline struct vec times_subspace(const struct kfec_gf *gf,
						 const struct kfec_gf_fft *fft, struct vec row,
						 unsigned int level, unsigned int bit)
{
	if (bit <= level)
		return bit == level ? row : vec_repeat(0);
	return scale(skew_load(gf, fft, level, BIT(bit)), row);
}

/*
 * The transform's top @level, for at most 2^(@level + 1) + 1 @coefficients. Its skew is additive
 * in the point, so it takes one product for each bit of the point, and otherwise only sums.
 */
static __always_inline void spread(const struct kfec_gf *gf, const struct kfec_gf_fft *fft,
				   struct vec *values, const struct vec *coefficients,
				   unsigned int level)
{
	const size_t size = BIT(level);
	unsigned int bit;
	struct vec step;
	size_t i, at;

	for (i = 0; i < size; i++) {
		values[i] = coefficients[i];
		for (bit = level; bit < gf->bits; bit++) {
			step = times_subspace(gf, fft, coefficients[size + i], level, bit);
			if (!i)
				step = vec_xor(step, times_subspace(gf, fft, coefficients[2 * size],
								    level + 1, bit));
			for (at = i; at < BIT(bit); at += size)
				values[BIT(bit) + at] = vec_xor(values[at], step);
		}
	}
}

static __always_inline void end_values(const struct kfec_gf *gf, const struct kfec_gf_fft *fft,
				       struct vec *values, const unsigned int levels)
{
	struct vec rows[RADIX];
	size_t first, i;

	for (first = 0; first <= gf->order; first += RADIX) {
#pragma GCC unroll 8
		for (i = 0; i < RADIX; i++)
			rows[i] = values[first + i];
		if (levels > 2)
			butterflies(gf, fft, rows, first, 2, false);
		if (levels > 1)
			butterflies(gf, fft, rows, first, 1, false);
		butterflies(gf, fft, rows, first, 0, false);
#pragma GCC unroll 8
		for (i = 0; i < RADIX; i++)
			values[first + i] = rows[i];
	}
}

/* Room for the terms of a polynomial, as multiply() writes them. */
#define TERMS	(KFEC_RS_LANE_ERRORS + KFEC_RS_LANE_GROUP)

/* A polynomial's @values at each 1 / X, in the order of &kfec_rs_lane_tables.root_rows. */
static noinline_for_stack void evaluate(const struct kfec_rs *rs, struct vec *values,
					const struct vec *terms, unsigned int count,
					struct vec *coefficients)
{
	const struct kfec_rs_lane_tables *tables = rs->lanes;
	const struct kfec_gf gf = rs->gf;
	unsigned int i, level = 0;

	if (!tables->levels) {
		multiply(&gf, &tables->terms, FULL, values, rs->k + rs->roots, terms, count, 1);
		return;
	}

	while (count > (2 << level) + 1)
		level++;
	multiply(&gf, &tables->terms, UPPER, coefficients, count, terms, count, 1);
	for (i = count; i <= 2 << level; i++)
		coefficients[i] = vec_repeat(0);

	spread(&gf, &tables->fft, values, coefficients, level);
	if (level == 3)
		end_values(&gf, &tables->fft, values, 3);
	else if (level == 2)
		end_values(&gf, &tables->fft, values, 2);
	else if (level == 1)
		end_values(&gf, &tables->fft, values, 1);
}

#endif /* KFEC_RS_LANES_TRANSFORM_H */
