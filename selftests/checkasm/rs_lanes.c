// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Reed-Solomon words that lie across buffers. */
#include "checkasm.h"
#include "codecs/rs/ops.h"

#define ROWS_MAX	255
#define WIDTH_MAX	300

static void check_mark_periodic(struct trial *t)
{
	const unsigned int n = trial_pick(t, 2, ROWS_MAX), period = trial_pick(t, 1, n - 1);
	const unsigned int width = trial_pick(t, KFEC_VEC_BYTES, WIDTH_MAX);
	u8 *causes = trial_values(t, width, 1, 1), *rows[ROWS_MAX];
	const size_t total = trial_rows(t, rows, n, width);

	trial_describe(t, "%u words of %u, period %u", width, n, period);
	rng_fill(&t->rng, rows[0], total);
	for (unsigned int at = period; at < n; at++)
		memcpy(rows[at], rows[at - period], width);
	for (unsigned int breaks = trial_pick(t, 0, 2 * width); breaks; breaks--)
		rows[0][rng_below(&t->rng, total)] ^= 1;
	TIMED(t, trial_record_number(t, kfec_rs_loops(t->impl)->mark_periodic(causes, rows, n,
									      period, 0, width)));
	trial_record(t, causes, width);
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
	total = trial_rows(t, rows, n, batch.width);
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
	TIMED(t, trial_record_number(t, kfec_decode_columns(t->ctx, &batch)));
	trial_record(t, rows[0], total);
	trial_record(t, batch.status, batch.width * sizeof(int));
}

const struct check rs_lane_checks[] = {
	{ "rs mark_periodic", check_mark_periodic, 200 },
	{ "rs columns", check_columns, 100 },
	{}
};
