// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Short words, which a stream decodes in lock step, against the same words one by one. */
#include <kselftest_harness.h>

#include "rs_trial.h"

#define WORDS	400
#define N_MAX	32

static u8 received[WORDS * N_MAX], expected[WORDS * N_MAX], out[65536];
static struct kfec_frame frames[WORDS];
static int status[WORDS];

/* Runs of clean words, of repairable ones, and of words with up to two errors too many. */
static void draw_words(const struct trial_code *code, struct rng *rng)
{
	struct kfec_ctx *ctx = open_ctx(code->spec, &kfec_impl_scalar);
	static struct trial_word word;
	unsigned int i, j, errors;

	for (i = 0; i < WORDS; i++) {
		errors = i < 130 ? 0 : rng_below(rng, code->roots / 2 + (i < 330 ? 1 : 3));
		trial_word_draw(code, &word, rng, code->k);
		trial_damage(code, &word, rng, 0, errors);
		for (j = 0; j < code->n; j++)
			received[i * code->n + j] = word.symbols[j];
		status[i] = trial_decode(code, ctx, &word);
		for (j = 0; j < code->k; j++)
			expected[i * code->k + j] = word.symbols[j];
	}
	kfec_ctx_destroy(ctx);
}

/* The scalar path has no lanes, and gives the verdicts that the others must. */
static void check(struct __test_metadata *_metadata, const struct trial_code *code,
		  const struct kfec_impl *impl)
{
	struct kfec_io io = { received, NULL, WORDS * code->n, out, sizeof(out), frames, WORDS };
	struct kfec_ctx *ctx = open_ctx(code->spec, impl);
	static struct kfec_frame scalar_frames[WORDS];
	static struct kfec_totals scalar_totals;
	unsigned int i, failed = 0;

	ASSERT_EQ(KFEC_STREAM_END, push_in_pieces(ctx, KFEC_DECODE, &io, sizeof(out)));
	ASSERT_EQ(WORDS * code->k, io.out - out);
	ASSERT_EQ(0, memcmp(expected, out, WORDS * code->k))
		TH_LOG("%s on %s", code->spec, impl->name);

	for (i = 0; i < WORDS; i++) {
		ASSERT_EQ(max(status[i], 0), frames[i].corrected);
		ASSERT_TRUE(status[i] < 0 ? frames[i].status :
					    !frames[i].status || frames[i].cause);
		ASSERT_EQ(i * code->n, frames[i].in_offset);
		failed += !!frames[i].status;
	}
	ASSERT_EQ(failed, kfec_stream_totals(ctx)->failed);

	if (impl == &kfec_impl_scalar) {
		memcpy(scalar_frames, frames, sizeof(frames));
		scalar_totals = *kfec_stream_totals(ctx);
	}
	for (i = 0; i < WORDS; i++) {
		ASSERT_EQ(0, memcmp(&scalar_frames[i], &frames[i], sizeof(*frames)))
			TH_LOG("%s on %s, word %u", code->spec, impl->name, i);
	}
	ASSERT_EQ(0, memcmp(&scalar_totals, kfec_stream_totals(ctx), sizeof(scalar_totals)));
	kfec_ctx_destroy(ctx);
}

TEST(random_short_codes)
{
	unsigned int round, order, j;
	struct trial_code code;
	struct rng rng;

	rng_init(&rng, 1);
	for (round = 0; round < 150; round++) {
		code.poly = primitive_polys[2 + round % 7][round % 2];
		order = BIT(2 + round % 7) - 1;
		code.n = 3 + rng_below(&rng, min_t(u32, order, N_MAX) - 2);
		code.k = code.n - 2 - rng_below(&rng, min(code.n - 2, 7U));
		code.fcr = rng_below(&rng, order);
		code.prim = round % 3 ? 1 : order - 1;
		trial_code_open(&code);
		if (code.poly == 0x187 && round % 4 == 1)
			strcat(code.spec, ",basis=dual");

		draw_words(&code, &rng);
		check(_metadata, &code, &kfec_impl_scalar);
		for (j = 0; usable_impl(j); j++)
			check(_metadata, &code, usable_impl(j));
		trial_code_close(&code);
	}
}

TEST_HARNESS_MAIN
