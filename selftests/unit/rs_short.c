// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Short words, which a stream decodes in lock step, against the same words one by one. */
#include <kselftest_harness.h>

#include "rs_trial.h"

#define WORDS	400
#define N_MAX	32

static u8 received[WORDS * N_MAX], expected[WORDS * N_MAX];
static struct run scalar, vector;
static int status[WORDS];

/* Runs of clean words, of repairable ones, and of words with up to two errors too many. */
static void draw_words(const struct trial_code *code)
{
	SCOPED_CTX ctx = open_ctx(code->spec, &kfec_impl_scalar);
	static struct trial_word word;
	unsigned int errors;

	for (unsigned int i = 0; i < WORDS; i++) {
		errors = i < 130 ? 0 : rng_below(&rng, code->roots / 2 + (i < 330 ? 1 : 3));
		trial_word_draw(code, &word, code->k);
		trial_damage(code, &word, 0, errors);
		for (unsigned int j = 0; j < code->n; j++)
			received[i * code->n + j] = word.symbols[j];
		status[i] = trial_decode(code, ctx, &word);
		for (unsigned int j = 0; j < code->k; j++)
			expected[i * code->k + j] = word.symbols[j];
	}
}

/* The scalar path has no lanes, and gives the verdicts that the others must. */
static void check(struct __test_metadata *_metadata, const struct trial_code *code,
		  const struct kfec_impl *impl)
{
	struct run *got = impl == &kfec_impl_scalar ? &scalar : &vector;
	const struct kfec_frame *frames = got->frames;
	SCOPED_CTX ctx = open_ctx(code->spec, impl);
	unsigned int failed = 0;

	ASSERT_EQ(KFEC_STREAM_END,
		  stream_run(got, ctx, KFEC_DECODE, bytes_of(received, WORDS * code->n), WHOLE));
	ASSERT_TRUE(bytes_equal(bytes_of(expected, WORDS * code->k), got->out))
		TH_LOG("%s on %s", code->spec, impl->name);

	for (unsigned int i = 0; i < WORDS; i++) {
		ASSERT_EQ(max(status[i], 0), frames[i].corrected);
		ASSERT_TRUE(status[i] < 0 ? frames[i].status :
					    !frames[i].status || frames[i].cause);
		ASSERT_EQ(i * code->n, frames[i].in_offset);
		failed += !!frames[i].status;
	}
	ASSERT_EQ(failed, got->totals.failed);
	ASSERT_TRUE(same_frames(&scalar, got))
		TH_LOG("%s on %s", code->spec, impl->name);
	ASSERT_EQ(0, memcmp(&scalar.totals, &got->totals, sizeof(got->totals)));
}

TEST(random_short_codes)
{
	unsigned int order;
	struct trial_code code;

	for (unsigned int round = 0; round < 150; round++) {
		code.poly = primitive_polys[2 + round % 7][round % 2];
		order = BIT(2 + round % 7) - 1;
		code.n = 3 + rng_below(&rng, min_t(u32, order, N_MAX) - 2);
		code.k = code.n - 2 - rng_below(&rng, min(code.n - 2, 7U));
		code.fcr = rng_below(&rng, order);
		code.prim = round % 3 ? 1 : order - 1;
		trial_code_open(&code);
		if (code.poly == 0x187 && round % 4 == 1)
			strcat(code.spec, ",basis=dual");

		draw_words(&code);
		check(_metadata, &code, &kfec_impl_scalar);
		for (unsigned int j = 0; usable_impl(j); j++)
			check(_metadata, &code, usable_impl(j));
		trial_code_close(&code);
	}
}

TEST_HARNESS_MAIN
