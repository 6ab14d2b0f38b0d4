// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Arithmetic over whole buffers. */
#include "checkasm.h"
#include "codecs/rs/rs.h"
#include "gf/buffer.h"

#define ROWS_MAX	255
#define WIDTH_MAX	300

static void check_multiply(struct trial *t)
{
	const struct kfec_gf *gf = &trial_open_rs(t, 7, 1)->gf;
	u8 *in[ROWS_MAX], *out[ROWS_MAX];
	struct kfec_gf_product product = { in, out };
	size_t in_len, out_len;

	product.n_in = trial_pick(t, 1, rng_below(&t->rng, 8) ? 20 : ROWS_MAX);
	product.n_out = trial_pick(t, 1, rng_below(&t->rng, 8) ? 20 : ROWS_MAX);
	product.in_offset = trial_pick(t, 0, 70);
	product.out_offset = trial_pick(t, 0, 70);
	product.width = trial_pick(t, KFEC_VEC_BYTES, WIDTH_MAX);
	trial_describe(t, ", %u rows to %u, %u wide", product.n_in, product.n_out, product.width);

	in_len = trial_rows(t, in, product.n_in, product.in_offset + product.width);
	out_len = trial_rows(t, out, product.n_out, product.out_offset + product.width);
	product.factors = trial_values(t, product.n_in * product.n_out, 1, gf->order);
	trial_fill(t, in[0], in_len, gf->order);

	TIMED(t, kfec_gf_loops(t->impl)->multiply(gf, &product));
	trial_record(t, out[0], out_len);
}

/* Points 0 to @n - 1, whose last are the targets: as they are, turned, or shuffled. */
static void draw_points(struct trial *t, u8 *x, unsigned int n)
{
	const unsigned int start = rng_below(&t->rng, 2) ? rng_below(&t->rng, n) : 0;
	const bool shuffled = !rng_below(&t->rng, 3);

	for (unsigned int i = 0; i < n; i++) {
		unsigned int other = shuffled ? rng_below(&t->rng, i + 1) : i;

		x[i] = x[other];
		x[other] = (start + i) % n;
	}
}

/* Scalar code has no FFT, so this is checked against the product with the matrix itself. */
static void check_multiply_by_fft(struct trial *t)
{
	const struct kfec_gf *gf = &trial_open_rs(t, 7, 1)->gf;
	const unsigned int points = BIT(trial_pick(t, 2, gf->bits)), n = trial_pick(t, 2, points);
	const struct kfec_gf_ops *ops = kfec_gf_loops(t->impl);
	u8 x[KFEC_GF_FFT_POINTS] = {}, weights[KFEC_GF_FFT_POINTS];
	u8 *in[ROWS_MAX], *out[ROWS_MAX], *factors;
	struct kfec_gf_product product = { in, out };
	struct kfec_gf_points sources, targets;
	struct kfec_gf_transform_tables tables;
	struct kfec_gf_transform transform = { &tables, &sources, &targets };
	size_t in_len, out_len;

	product.n_in = trial_pick(t, 1, n - 1);
	product.n_out = n - product.n_in;
	product.in_offset = trial_pick(t, 0, 70);
	product.out_offset = trial_pick(t, 0, 70);
	product.width = trial_pick(t, KFEC_GF_ROW_BYTES, 3 * KFEC_GF_ROW_BYTES);
	if (gf->bits == 8 && !rng_below(&t->rng, 3))
		kfec_gf_transform_init_cantor(&tables, gf);
	else
		kfec_gf_transform_init(&tables, gf, points);
	trial_describe(t, ", %u rows to %u, %u wide, %u points%s", product.n_in, product.n_out,
		       product.width, tables.points, tables.cantor ? ", Cantor" : "");

	draw_points(t, x, n);
	for (unsigned int i = 0; i < n; i++)
		weights[i] = rng_below(&t->rng, gf->order);
	sources = (struct kfec_gf_points){ x, weights, product.n_in };
	targets = (struct kfec_gf_points){ x + sources.count, weights + sources.count,
					   product.n_out };
	factors = trial_buffer(t, product.n_in * product.n_out, 1);
	kfec_gf_cauchy(gf, factors, &sources, &targets);
	product.factors = factors;
	transform.rows = trial_buffer(t, tables.points * KFEC_GF_ROW_BYTES, 1);

	in_len = trial_rows(t, in, product.n_in, product.in_offset + product.width);
	out_len = trial_rows(t, out, product.n_out, product.out_offset + product.width);
	trial_fill(t, in[0], in_len, gf->order);

	if (ops->multiply_by_fft)
		TIMED(t, ops->multiply_by_fft(gf, &product, &transform));
	else
		TIMED(t, ops->multiply(gf, &product));
	trial_record(t, out[0], out_len);
}

static void check_add_scaled(struct trial *t)
{
	const struct kfec_gf *gf = &trial_open_rs(t, 7, 1)->gf;
	unsigned int vecs = trial_pick(t, 0, 12), len = vecs * KFEC_VEC_BYTES;
	unsigned int above = trial_pick(t, 0, len);
	u8 *from = trial_buffer(t, above + len, 1), factor = trial_pick(t, 0, gf->order);

	trial_describe(t, ", %u vectors to %u bytes above", vecs, above);
	trial_fill(t, from, above + len, gf->order);
	TIMED(t, kfec_gf_loops(t->impl)->add_scaled(gf, from + above, from, factor, len));
	trial_record(t, from, above + len);
}

static void check_overwrite(struct trial *t)
{
	unsigned int len = trial_pick(t, KFEC_VEC_BYTES, rng_below(&t->rng, 8) ? WIDTH_MAX : 20000);
	u8 *to = trial_buffer(t, len, 1), *from = trial_buffer(t, len, 1);
	unsigned int changed;

	trial_describe(t, "%u bytes", len);
	trial_fill(t, to, len, rng_u32(&t->rng));
	trial_fill(t, from, len, rng_u32(&t->rng));
	TIMED(t, changed = kfec_gf_loops(t->impl)->overwrite(to, from, len));
	trial_record_number(t, changed);
	trial_record(t, to, len);
}

static void check_transpose(struct trial *t)
{
	unsigned int lines = trial_pick(t, 1, ROWS_MAX), len = trial_pick(t, 1, ROWS_MAX);
	size_t from_stride = len + trial_pick(t, 0, 9), to_stride = lines + trial_pick(t, 0, 9);
	size_t from_len = (lines - 1) * from_stride + len, to_len = (len - 1) * to_stride + lines;
	u8 *from = trial_buffer(t, from_len, 1), *to = trial_buffer(t, to_len, 1);

	trial_describe(t, "%u lines of %u", lines, len);
	rng_fill(&t->rng, from, from_len);
	TIMED(t, kfec_gf_loops(t->impl)->transpose(to, to_stride, from, from_stride, lines, len));
	trial_record(t, to, to_len);
}

const struct check gf_checks[] = {
	{ "gf multiply", check_multiply, 200 },
	{ "gf multiply_by_fft", check_multiply_by_fft, 400 },
	{ "gf add_scaled", check_add_scaled, 100 },
	{ "gf overwrite", check_overwrite, 200 },
	{ "gf transpose", check_transpose, 200 },
	{}
};
