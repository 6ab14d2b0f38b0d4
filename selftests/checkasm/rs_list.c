// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The list decoder's inner loops. */
#include "checkasm.h"
#include "codecs/rs/ops.h"

#define VECS_MAX	12

static struct kfec_rs_points *make_points(struct trial *t, const struct kfec_gf *gf,
					  unsigned int vecs)
{
	struct kfec_rs_points *all = trial_buffer(t, vecs * sizeof(*all), KFEC_VEC_BYTES);

	for (struct kfec_rs_points *points = all; points < all + vecs; points++) {
		trial_fill(t, points->value, KFEC_VEC_BYTES, gf->order);
		for (int i = 0; i < KFEC_VEC_BYTES; i++) {
			points->follows[i] = -rng_below(&t->rng, 2);
			for (int bit = 0; bit < BITS_PER_BYTE; bit++)
				points->multiples[bit][i] =
					kfec_gf_mul(gf, points->value[i], BIT(bit) & gf->order);
		}
	}
	return all;
}

static void check_slice(struct trial *t)
{
	unsigned int bits = trial_pick(t, 3, 8), count = trial_pick(t, 1, 255), doubt;
	s8 *soft = trial_values(t, bits * count, 1, 0xff);
	u8 *symbols = trial_buffer(t, count, 1);

	trial_describe(t, "%u symbols of %u bits", count, bits);
	TIMED(t, doubt = kfec_rs_loops(t->impl)->slice(symbols, soft, bits, count));
	trial_record_number(t, doubt);
	trial_record(t, symbols, count);
}

static void check_times_x(struct trial *t)
{
	const struct kfec_gf *gf = &trial_open_rs(t, 7, 1)->gf;
	unsigned int vecs = trial_pick(t, 1, VECS_MAX), len = vecs * KFEC_VEC_BYTES;
	u8 *from = trial_values(t, 1 + len, 1, gf->order), *to = trial_buffer(t, len, 1);
	const struct kfec_rs_points *points = make_points(t, gf, vecs);

	trial_describe(t, ", %u vectors", vecs);
	TIMED(t, kfec_rs_loops(t->impl)->times_x(gf, to, from + 1, points, vecs));
	trial_record(t, to, len);
}

static void check_evaluate(struct trial *t)
{
	const struct kfec_gf *gf = &trial_open_rs(t, 7, 1)->gf;
	unsigned int vecs = trial_pick(t, 1, 8), count = trial_pick(t, 1, 70);
	u8 *terms = trial_values(t, count, 1, gf->order);
	u8 *values = trial_buffer(t, vecs * KFEC_VEC_BYTES, 1);
	const struct kfec_rs_points *points = make_points(t, gf, vecs);

	trial_describe(t, ", %u terms at %u vectors", count, vecs);
	TIMED(t, kfec_rs_loops(t->impl)->evaluate(gf, values, terms, count, points, vecs));
	trial_record(t, values, vecs * KFEC_VEC_BYTES);
}

const struct check rs_list_checks[] = {
	{ "rs slice", check_slice, 300 },
	{ "rs times_x", check_times_x, 100 },
	{ "rs evaluate", check_evaluate, 100 },
	{}
};
