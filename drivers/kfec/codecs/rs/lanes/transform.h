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
			rows[i] = vec_xor(rows[i], rows[i + half]);
			rows[i + half] = vec_xor(rows[i + half], scale(skew, rows[i]));
		} else {
			rows[i] = vec_xor(rows[i], scale(skew, rows[i + half]));
			rows[i + half] = vec_xor(rows[i + half], rows[i]);
		}
	}
}

/*
 * The first three levels of the transposed transform, for every point. If they are @all that it
 * has, adds each run @to the rows of the sums; otherwise leaves the runs there one after another.
 */
static __always_inline void start_sums(const struct kfec_rs *rs, struct vec *to, const u8 *symbols,
				       const bool all)
{
	const struct kfec_rs_lane_tables *tables = rs->lanes;
	const bool weighted = rs->fcr;
	const struct kfec_gf gf = rs->gf;
	struct vec rows[RADIX];
	size_t first, i;

	for (first = 0; first <= gf.order; first += RADIX) {
#pragma GCC unroll 8
		for (i = 0; i < RADIX; i++)
			rows[i] = vec_load(symbols +
					   (size_t)KFEC_RS_LANES * tables->rows[first + i]);
		if (weighted) {
#pragma GCC unroll 8
			for (i = 0; i < RADIX; i++)
				rows[i] = scale(scaler_load(&gf, tables->weights[first + i]),
						rows[i]);
		}
		butterflies(&gf, &tables->fft, rows, first, 0, true);
		butterflies(&gf, &tables->fft, rows, first, 1, true);
		butterflies(&gf, &tables->fft, rows, first, 2, true);
#pragma GCC unroll 8
		for (i = 0; i < RADIX; i++) {
			if (all)
				to[i * ROW_VECS] = vec_xor(to[i * ROW_VECS], rows[i]);
			else
				to[first + i] = rows[i];
		}
	}
}

/* Level 3 of the transposed transform for one of @rows and the one RADIX further on. */
static __always_inline void load_pair(const struct kfec_gf *gf, const struct kfec_gf_fft *fft,
				      struct vec *pair, const struct vec *rows, size_t first)
{
	pair[0] = vec_xor(rows[first], rows[first + RADIX]);
	pair[1] = vec_xor(rows[first + RADIX], scale(skew_load(gf, fft, 3, first), pair[0]));
}

/*
 * The other levels for every RADIX-th of @rows, and the sum of the runs. The skew of the @top
 * level is additive, so it changes from one run to the next in only a few ways. Summation by
 * parts then takes one product for each of those, with the partial sums gathered in @parts.
 */
static __always_inline void end_sums(const struct kfec_gf *gf, const struct kfec_gf_fft *fft,
				     struct vec *to, const struct vec *rows, struct vec (*parts)[2],
				     const unsigned int top)
{
	const size_t half = BIT(top), count = half / RADIX;
	struct vec low[2] = {}, high[2] = {}, a[2], b[2];
	size_t first = gf->order + 1, bit, i;
	struct scaler change;

	for (bit = top + 1; bit < gf->bits; bit++)
		for (i = 0; i < count; i++)
			parts[bit][i] = vec_repeat(0);

	while (first) {
		first -= 2 * half;
		if (count == 2) {
			load_pair(gf, fft, a, rows, first);
			load_pair(gf, fft, b, rows, first + half);
		} else {
			a[0] = rows[first];
			b[0] = rows[first + half];
		}
		bit = __builtin_ctz(first | KFEC_GF_FFT_POINTS);
#pragma GCC unroll 2
		for (i = 0; i < count; i++) {
			high[i] = vec_xor(high[i], b[i]);
			low[i] = vec_xor(low[i], vec_xor(a[i], b[i]));
			parts[bit][i] = vec_xor(parts[bit][i], low[i]);
		}
	}

	for (bit = top + 1; bit < gf->bits; bit++) {
		change = scaler_load(gf, kfec_gf_fft_skew(fft, top, BIT(bit)) ^
					 kfec_gf_fft_skew(fft, top, BIT(bit) - 2 * half));
#pragma GCC unroll 2
		for (i = 0; i < count; i++)
			high[i] = vec_xor(high[i], scale(change, parts[bit][i]));
	}
#pragma GCC unroll 2
	for (i = 0; i < count; i++) {
		to[i * RADIX * ROW_VECS] = low[i];
		to[(half + i * RADIX) * ROW_VECS] = high[i];
	}
}

/* Writes the sums of a vector of words @to rows. Uses @rows for each point, and some more. */
static noinline_for_stack void find_sums(const struct kfec_rs *rs, struct vec *to,
					 const u8 *symbols, struct vec *rows)
{
	struct vec (*parts)[2] = (void *)(rows + KFEC_GF_FFT_POINTS);
	const struct kfec_rs_lane_tables *tables = rs->lanes;
	const struct kfec_gf gf = rs->gf;
	unsigned int i;

	if (tables->levels == 3) {
#pragma GCC unroll 8
		for (i = 0; i < RADIX; i++)
			to[i * ROW_VECS] = vec_repeat(0);
		start_sums(rs, to, symbols, true);
		return;
	}

	start_sums(rs, rows, symbols, false);
	for (i = 0; i < RADIX; i++, to += ROW_VECS) {
		if (tables->levels == 5)
			end_sums(&gf, &tables->fft, to, rows + i, parts, 4);
		else
			end_sums(&gf, &tables->fft, to, rows + i, parts, 3);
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
