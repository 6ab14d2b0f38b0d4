/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The product with a Cauchy matrix in n log n, over reg.h or reg_512.h. The method is Lin,
 * Chung and Han's erasure decoder.
 *
 * Take the polynomial F that is c(s) w(s) at each source s, and zero at every other point
 * below 2^levels. At those others its derivative is the sum of c(s) w(s) / (s + t). So the
 * inverse additive FFT (gf/fft.h) gives F, and the forward one the values of F'.
 *
 * If the targets lie within a smaller group A of 2^j rows, as in encoding, the transforms
 * stop at that size. The polynomial through F on any other such group B then adds itself,
 * times the constant W_j' / W_j(A + B), to F' on A.
 *
 * Each point has a row of KFEC_GF_ROW_BYTES. A pass over the rows does two levels.
 */
#ifndef KFEC_GF_VECTOR_TRANSFORM_H
#define KFEC_GF_VECTOR_TRANSFORM_H

#include <linux/bitops.h>

#include "gf/buffer.h"

#define ROW		((size_t)KFEC_GF_ROW_BYTES)
#define ROW_REGS	(KFEC_GF_ROW_BYTES / sizeof(struct reg))

/**
 * struct job - a transform, with what follows from its points
 * @gf: a copy, so that its pointers need no second load
 * @tables: the transform's
 * @rows: likewise
 * @sources: a bit for each four rows, set if a source is among them
 * @targets: likewise
 * @first: the first point of the group that has all the targets
 * @size: the points in it, a power of two
 */
struct job {
	struct kfec_gf gf;
	const struct kfec_gf_transform_tables *tables;
	u8 *rows;
	u64 sources;
	u64 targets;
	unsigned int first;
	unsigned int size;
};

/* Whether @quads has a bit for any of the @count rows from @first on. */
static __always_inline bool has_rows(u64 quads, unsigned int first, unsigned int count)
{
	return quads >> first / 4 << (64 - count / 4);
}

static __always_inline void butterfly(struct reg *a, struct reg *b, struct reg_scaler skew,
				      const bool skewed, const bool forward)
{
	if (!forward)
		*b = reg_xor(*b, *a);
	if (skewed)
		reg_add_scaled(a, skew, *b);
	if (forward)
		*b = reg_xor(*b, *a);
}

/* Two levels of the 4 * @quarter @rows. @skews starts at the first of those. */
static __always_inline void transform_group(const struct kfec_gf *gf, const u8 *skews, u8 *rows,
					    size_t quarter, const bool skewed, const bool forward)
{
	const struct reg_scaler low = reg_scaler_load(gf, skews[quarter]);
	const struct reg_scaler outer = reg_scaler_load(gf, skews[2 * quarter]);
	const struct reg_scaler high = reg_scaler_load(gf, skews[3 * quarter]);
	const size_t apart = quarter * ROW;
	struct reg a, b, c, d;
	size_t at;

#pragma GCC unroll 2
	for (at = 0; at < apart; at += sizeof(a), rows += sizeof(a)) {
		a = reg_load(rows);
		b = reg_load(rows + apart);
		c = reg_load(rows + 2 * apart);
		d = reg_load(rows + 3 * apart);
		if (forward) {
			butterfly(&a, &c, outer, skewed, true);
			butterfly(&b, &d, outer, skewed, true);
		}
		butterfly(&a, &b, low, skewed, forward);
		butterfly(&c, &d, high, true, forward);
		if (!forward) {
			butterfly(&a, &c, outer, skewed, false);
			butterfly(&b, &d, outer, skewed, false);
		}
		reg_store(rows, a);
		reg_store(rows + apart, b);
		reg_store(rows + 2 * apart, c);
		reg_store(rows + 3 * apart, d);
	}
}

/* Groups with no source are all zeros, and those with no target are not wanted. */
static __always_inline void transform_pass(const struct job *job, size_t quarter,
					   const bool forward)
{
	const unsigned int count = 4 * quarter;
	const unsigned int end = forward ? job->first + job->size : job->tables->points;
	const u64 quads = forward ? job->targets : job->sources;
	const u8 *skews = job->tables->fft.skews;
	unsigned int first = forward ? job->first : 0;
	const struct kfec_gf gf = job->gf;
	u8 *rows = job->rows;

	/* The skew of the first group of each level is zero. */
	if (!first && has_rows(quads, 0, count))
		transform_group(&gf, skews, rows, quarter, false, forward);
	for (first = max(first, count); first < end; first += count)
		if (has_rows(quads, first, count))
			transform_group(&gf, skews + first, rows + first * ROW, quarter, true,
					forward);
}

/* With an odd number of levels, the top one of the group from @first on is left over. */
static __always_inline void transform_top(const struct job *job, unsigned int first,
					  const bool forward)
{
	const struct reg_scaler skew =
		reg_scaler_load(&job->gf, job->tables->fft.skews[first + job->size / 2]);
	const size_t apart = job->size / 2 * ROW;
	u8 *row = job->rows + first * ROW, *end = row + apart;
	struct reg a, b;

	for (; row < end; row += sizeof(a)) {
		a = reg_load(row);
		b = reg_load(row + apart);
		butterfly(&a, &b, skew, first, forward);
		reg_store(row, a);
		reg_store(row + apart, b);
	}
}

static noinline_for_stack void interpolate(const struct job *job)
{
	unsigned int quarter, first;

	transform_pass(job, 1, false);
	for (quarter = 4; 4 * quarter <= job->size; quarter *= 4)
		transform_pass(job, quarter, false);
	for (first = 0; quarter < job->size && first < job->tables->points; first += job->size)
		if (has_rows(job->sources, first, job->size))
			transform_top(job, first, false);
}

static noinline_for_stack void evaluate(const struct job *job)
{
	unsigned int count = BIT(round_down(__ffs(job->size), 2));

	if (count < job->size)
		transform_top(job, job->first, true);
	for (; count > 4; count /= 4)
		transform_pass(job, count / 4, true);
	transform_pass(job, 1, true);
}

static __always_inline void scale_row(const struct kfec_gf *gf, u8 *to, const struct reg *row,
				      u8 factor)
{
	const struct reg_scaler scaler = reg_scaler_load(gf, factor);
	unsigned int x;

#pragma GCC unroll 2
	for (x = 0; x < ROW_REGS; x++)
		reg_store(to + x * sizeof(*row), reg_scale(scaler, row[x]));
}

static __always_inline void store_row(u8 *to, const struct reg *row)
{
	unsigned int x;

#pragma GCC unroll 2
	for (x = 0; x < ROW_REGS; x++)
		reg_store(to + x * sizeof(*row), row[x]);
}

static __always_inline void add_row(struct reg *sum, const u8 *from)
{
	unsigned int x;

#pragma GCC unroll 2
	for (x = 0; x < ROW_REGS; x++)
		sum[x] = reg_xor(sum[x], reg_load(from + x * sizeof(*sum)));
}

static __always_inline void copy_scaled(const struct kfec_gf *gf, u8 *to, const u8 *from, u8 factor)
{
	struct reg row[ROW_REGS] = {};

	add_row(row, from);
	scale_row(gf, to, row, factor);
}

/*
 * With each scaled by its slope, coefficient i of F' is the sum of those of F whose index has
 * one more bit than i. So it can replace that of F, in rising order. Four rows go together.
 */
static __always_inline void differentiate_rows(const struct job *job, const bool scaled)
{
	const struct kfec_gf_transform_tables *tables = job->tables;
	u8 *row = job->rows + job->first * ROW;
	const unsigned int points = job->size;
	const struct kfec_gf field = job->gf;
	size_t i, j, bits;

	for (i = 0; scaled && i < points; i++)
		copy_scaled(&field, row + i * ROW, row + i * ROW, tables->slopes[i]);

	for (i = 0; i < points; i += 4, row += 4 * ROW) {
		struct reg sums[4][ROW_REGS] = {};

		add_row(sums[0], row + ROW);
		add_row(sums[0], row + 2 * ROW);
		add_row(sums[1], row + 3 * ROW);
		add_row(sums[2], row + 3 * ROW);
		for (bits = (points - 4 - i) * ROW; bits; bits &= bits - 1)
#pragma GCC unroll 4
			for (j = 0; j < 4; j++)
				add_row(sums[j], row + (bits & -bits) + j * ROW);
#pragma GCC unroll 4
		for (j = 0; j < 4; j++)
			if (scaled)
				scale_row(&field, row + j * ROW, sums[j],
					  tables->inverse_slopes[i + j]);
			else
				store_row(row + j * ROW, sums[j]);
	}
}

static noinline_for_stack void differentiate(const struct job *job)
{
	if (job->tables->cantor)
		differentiate_rows(job, false);
	else
		differentiate_rows(job, true);
}

/* W' / W(@apart), for two groups that lie so far apart. */
static u8 group_factor(const struct job *job, unsigned int apart)
{
	u8 w = job->tables->fft.skews[apart | job->size];

	/* A skew is W at the lower half of a group of twice the size. At the upper it is 1 more. */
	if (apart & job->size)
		w ^= kfec_gf_exp(&job->gf, 0);
	return kfec_gf_div(&job->gf, job->tables->slopes[job->size], w);
}

static noinline_for_stack void add_other_groups(const struct job *job)
{
	u8 *to = job->rows + job->first * ROW;
	const unsigned int size = job->size;
	struct reg_scaler scaler;
	unsigned int first;
	struct reg sum;
	const u8 *from;
	size_t at;

	for (first = 0; first < job->tables->points; first += size) {
		if (first == job->first || !has_rows(job->sources, first, size))
			continue;
		scaler = reg_scaler_load(&job->gf, group_factor(job, first ^ job->first));
		from = job->rows + first * ROW;
#pragma GCC unroll 2
		for (at = 0; at < size * ROW; at += sizeof(sum)) {
			sum = reg_load(to + at);
			reg_add_scaled(&sum, scaler, reg_load(from + at));
			reg_store(to + at, sum);
		}
	}
}

/* No processor follows so many streams by itself, so each asks for its next row. */
static noinline_for_stack void load_rows(const struct job *job,
					 const struct kfec_gf_transform *transform, u8 *const *in,
					 size_t at)
{
	const struct kfec_gf_points sources = *transform->sources, targets = *transform->targets;
	const u8 *row_of = job->tables->row_of;
	const struct reg zeros[ROW_REGS] = {};
	const struct kfec_gf field = job->gf;
	u8 *rows = job->rows;
	size_t i;

	for (i = 0; i < sources.count; i++) {
		__builtin_prefetch(in[i] + at + 2 * ROW - 1, 0, 2);
		copy_scaled(&field, rows + row_of[sources.x[i]] * ROW, in[i] + at,
			    kfec_gf_exp(&field, sources.weights[i]));
	}
	for (i = 0; i < targets.count; i++)
		store_row(rows + row_of[targets.x[i]] * ROW, zeros);
	for (i = sources.count + targets.count; i < job->tables->points; i++)
		store_row(rows + row_of[i] * ROW, zeros);
}

static noinline_for_stack void store_rows(const struct job *job,
					  const struct kfec_gf_transform *transform, u8 *const *out,
					  size_t at)
{
	const u8 *rows = job->rows, *row_of = job->tables->row_of;
	const struct kfec_gf_points targets = *transform->targets;
	const struct kfec_gf field = job->gf;
	size_t j;

	for (j = 0; j < targets.count; j++) {
		__builtin_prefetch(out[j] + at + 2 * ROW - 1, 1, 2);
		copy_scaled(&field, out[j] + at, rows + row_of[targets.x[j]] * ROW,
			    kfec_gf_exp(&field, field.order - targets.weights[j]));
	}
}

static u64 find_quads(const struct kfec_gf_transform *transform,
		      const struct kfec_gf_points *points)
{
	unsigned int i;
	u64 quads = 0;

	for (i = 0; i < points->count; i++)
		quads |= BIT_ULL(transform->tables->row_of[points->x[i]] / 4);
	return quads;
}

/* The last columns overlap those before them. */
static void multiply_by_fft(const struct kfec_gf *gf, const struct kfec_gf_product *product,
			    const struct kfec_gf_transform *transform)
{
	struct job job = {
		*gf, transform->tables, transform->rows,
		find_quads(transform, transform->sources), find_quads(transform, transform->targets)
	};
	const unsigned int lowest = __ffs64(job.targets), highest = fls64(job.targets) - 1;
	size_t done, at;

	job.size = 4 << fls(lowest ^ highest);
	job.first = round_down(4 * lowest, job.size);

	for (done = 0; done < product->width; done += ROW) {
		at = min(done, product->width - ROW);
		load_rows(&job, transform, product->in, product->in_offset + at);
		interpolate(&job);
		if (has_rows(job.sources, job.first, job.size))
			differentiate(&job);
		add_other_groups(&job);
		evaluate(&job);
		store_rows(&job, transform, product->out, product->out_offset + at);
	}
}

#endif /* KFEC_GF_VECTOR_TRANSFORM_H */
