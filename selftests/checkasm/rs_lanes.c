// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Reed-Solomon words that lie across buffers. */
#include <string.h>

#include "checkasm.h"
#include "codecs/rs/ops.h"

#define ROWS_MAX	255
#define WIDTH_MAX	300
/* No implementation has a greater width_min. */
#define WIDTH_MIN	KFEC_VEC_BYTES

/* Points @rows into a new buffer, each @pitch after the last. Returns the buffer's length. */
static size_t make_rows(struct trial *t, u8 **rows, unsigned int count, unsigned int len)
{
	size_t pitch = len + rng_below(&t->rng, 4), total = (count - 1) * pitch + len;

	rows[0] = trial_buffer(t, total, 1);
	for (unsigned int i = 1; i < count; i++)
		rows[i] = rows[i - 1] + pitch;
	return total;
}

static void check_multiply(struct trial *t)
{
	const struct kfec_gf *gf = &trial_open_rs(t, 7, 1)->gf;
	u8 *in[ROWS_MAX], *out[ROWS_MAX], *factors;
	struct kfec_rs_product product = { in, out };
	size_t in_len, out_len;

	product.n_in = trial_pick(t, 1, rng_below(&t->rng, 8) ? 20 : ROWS_MAX);
	product.n_out = trial_pick(t, 1, rng_below(&t->rng, 8) ? 20 : ROWS_MAX);
	product.in_offset = trial_pick(t, 0, 70);
	product.out_offset = trial_pick(t, 0, 70);
	product.width = trial_pick(t, WIDTH_MIN, WIDTH_MAX);
	trial_describe(t, ", %u rows to %u, %u wide", product.n_in, product.n_out, product.width);

	in_len = make_rows(t, in, product.n_in, product.in_offset + product.width);
	out_len = make_rows(t, out, product.n_out, product.out_offset + product.width);
	factors = trial_buffer(t, product.n_in * product.n_out, 1);
	product.factors = factors;
	trial_fill(t, in[0], in_len, gf->order);
	trial_fill(t, factors, product.n_in * product.n_out, gf->order);

	trial_start(t);
	kfec_rs_loops(t->impl)->multiply(gf, &product);
	trial_stop(t);
	trial_record(t, out[0], out_len);
}

static void check_overwrite(struct trial *t)
{
	unsigned int len = trial_pick(t, WIDTH_MIN, rng_below(&t->rng, 8) ? WIDTH_MAX : 20000);
	u8 *to = trial_buffer(t, len, 1), *from = trial_buffer(t, len, 1);
	unsigned int changed;

	trial_describe(t, "%u bytes", len);
	trial_fill(t, to, len, rng_u32(&t->rng));
	trial_fill(t, from, len, rng_u32(&t->rng));
	trial_start(t);
	changed = kfec_rs_loops(t->impl)->overwrite(to, from, len);
	trial_stop(t);
	trial_record_number(t, changed);
	trial_record(t, to, len);
}

static void check_mark_periodic(struct trial *t)
{
	const unsigned int n = trial_pick(t, 2, ROWS_MAX), period = trial_pick(t, 1, n - 1);
	const unsigned int width = trial_pick(t, KFEC_VEC_BYTES, WIDTH_MAX);
	u8 *causes = trial_buffer(t, width, 1), *rows[ROWS_MAX];
	const size_t total = make_rows(t, rows, n, width);

	trial_describe(t, "%u words of %u, period %u", width, n, period);
	trial_fill(t, causes, width, 1);
	rng_fill(&t->rng, rows[0], total);
	for (unsigned int at = period; at < n; at++)
		memcpy(rows[at], rows[at - period], width);
	for (unsigned int breaks = trial_pick(t, 0, 2 * width); breaks; breaks--)
		rows[0][rng_below(&t->rng, total)] ^= 1;
	trial_start(t);
	trial_record_number(t, kfec_rs_loops(t->impl)->mark_periodic(causes, rows, n, period, 0, width));
	trial_stop(t);
	trial_record(t, causes, width);
}

/* The scalar implementation has none, so the definition stands in for it. */
static void check_transpose(struct trial *t)
{
	unsigned int lines = trial_pick(t, 1, ROWS_MAX), len = trial_pick(t, 1, ROWS_MAX);
	size_t from_stride = len + trial_pick(t, 0, 9), to_stride = lines + trial_pick(t, 0, 9);
	size_t from_len = (lines - 1) * from_stride + len, to_len = (len - 1) * to_stride + lines;
	u8 *from = trial_buffer(t, from_len, 1), *to = trial_buffer(t, to_len, 1);
	const struct kfec_rs_ops *ops = kfec_rs_loops(t->impl);

	trial_describe(t, "%u lines of %u", lines, len);
	rng_fill(&t->rng, from, from_len);
	trial_start(t);
	if (!ops->transpose || !ops->transpose(to, to_stride, from, from_stride, lines, len))
		for (unsigned int y = 0; y < lines; y++)
			for (unsigned int x = 0; x < len; x++)
				to[x * to_stride + y] = from[y * from_stride + x];
	trial_stop(t);
	trial_record(t, to, to_len);
}

/* The whole path, for the plans, which only vector implementations make by products. */
static void check_columns(struct trial *t)
{
	const struct kfec_rs *rs = trial_open_rs(t, 255, 12);
	u16 erasures[ROWS_MAX];
	u8 *rows[ROWS_MAX];
	struct kfec_columns batch = { rows, erasures };
	unsigned int n, wanted = trial_pick(t, 0, rs->roots);
	size_t total;

	batch.width = trial_pick(t, 1, WIDTH_MAX);
	batch.len = trial_pick(t, 1, rs->k);
	batch.status = trial_buffer(t, batch.width * sizeof(int), sizeof(int));
	n = batch.len + rs->roots;
	total = make_rows(t, rows, n, batch.width);
	trial_describe(t, ", %zu words of %u, %u erased", batch.width, batch.len, wanted);
	trial_fill(t, rows[0], total, rs->gf.order);
	trial_record_number(t, kfec_encode_columns(t->ctx, &batch));
	trial_record(t, rows[0], total);

	for (unsigned int at = 0; at < n; at++) {
		if (rng_below(&t->rng, n - at) < wanted - batch.n_erasures) {
			erasures[batch.n_erasures++] = at;
			memset(rows[at], 0, batch.width);
		}
	}
	for (unsigned int errors = trial_pick(t, 0, 2 * batch.width); errors; errors--)
		rows[0][rng_below(&t->rng, total)] ^= 1;
	trial_start(t);
	trial_record_number(t, kfec_decode_columns(t->ctx, &batch));
	trial_stop(t);
	trial_record(t, rows[0], total);
	trial_record(t, batch.status, batch.width * sizeof(int));
}

const struct check rs_lane_checks[] = {
	{ "rs multiply", check_multiply, 200 },
	{ "rs overwrite", check_overwrite, 200 },
	{ "rs mark_periodic", check_mark_periodic, 200 },
	{ "rs transpose", check_transpose, 200 },
	{ "rs columns", check_columns, 100 },
	{}
};
