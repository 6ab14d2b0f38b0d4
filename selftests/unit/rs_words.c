// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Batches of words of random codes, on every implementation, against libfec. */
#include <kselftest_harness.h>

#include "rs_trial.h"

#define CODES		150
#define WORDS_MAX	40

struct batch {
	unsigned int count;
	struct trial_word sent[WORDS_MAX];
	struct trial_word received[WORDS_MAX];
	struct trial_word result[WORDS_MAX];
	struct kfec_word words[WORDS_MAX];
	u16 positions[WORDS_MAX][TRIAL_N_MAX];
};

static struct batch batch;

/* Runs of equal lengths and of unequal ones take different paths. */
static void draw_batch(const struct trial_code *code)
{
	unsigned int len = code->k;

	batch.count = 1 + rng_below(&rng, WORDS_MAX);
	for (unsigned int i = 0; i < batch.count; i++) {
		if (!rng_below(&rng, 8))
			len = 1 + rng_below(&rng, code->k);
		trial_word_draw(code, &batch.sent[i], len);
		batch.received[i] = batch.sent[i];
	}
}

static int run_batch(const struct trial_code *code, const struct kfec_impl *impl,
		     enum kfec_direction direction, u16 mask)
{
	SCOPED_CTX ctx = open_ctx(code->spec, impl);
	int err;

	for (unsigned int i = 0; i < batch.count; i++) {
		batch.result[i] = batch.received[i];
		for (unsigned int j = 0; j < batch.result[i].len; j++)
			batch.result[i].symbols[j] ^= mask;
		batch.words[i] = trial_export(code, &batch.result[i]);
		batch.words[i].positions = batch.positions[i];
		batch.words[i].mask = mask;
	}

	err = (direction == KFEC_ENCODE ? kfec_encode : kfec_decode)(ctx, batch.words, batch.count);

	for (unsigned int i = 0; i < batch.count; i++) {
		trial_import(code, &batch.result[i], &batch.words[i]);
		for (unsigned int j = 0; j < batch.result[i].len; j++)
			batch.result[i].symbols[j] ^= mask;
	}
	return err;
}

static u16 draw_mask(const struct trial_code *code)
{
	return rng_below(&rng, 3) ? 0 : rng_below(&rng, BIT(code->bits));
}

/* Checks the count and positions reported; returns the changes outside erasures. */
static unsigned int check_report(struct __test_metadata *_metadata, unsigned int i)
{
	const struct trial_word *before = &batch.received[i];
	unsigned int changed = 0, errors = 0;

	for (unsigned int position = 0; position < TRIAL_N_MAX; position++) {
		if (before->symbols[position] == batch.result[i].symbols[position])
			continue;
		ASSERT_EQ(position, batch.positions[i][changed++]);
		errors += !trial_is_erased(before, position);
	}
	ASSERT_EQ(changed, batch.words[i].status);
	return errors;
}

static void check_restored(struct __test_metadata *_metadata, const struct trial_code *code,
			   enum kfec_direction direction, u16 mask)
{
	for (unsigned int nth = 0; usable_impl(nth); nth++) {
		EXPECT_EQ(0, run_batch(code, usable_impl(nth), direction, mask));
		for (unsigned int i = 0; i < batch.count; i++) {
			ASSERT_TRUE(trial_equal(&batch.sent[i], &batch.result[i]))
				TH_LOG("%s on %s", code->spec, usable_impl(nth)->name);
			if (direction == KFEC_DECODE)
				check_report(_metadata, i);
		}
	}
}

TEST(parity_is_libfecs)
{
	struct trial_code code;

	for (unsigned int round = 0; round < CODES; round++) {
		trial_code_draw(&code, round);
		draw_batch(&code);
		for (unsigned int i = 0; i < batch.count; i++)
			for (unsigned int j = 0; j < code.roots; j++)
				batch.received[i].symbols[batch.sent[i].len + j] = 0xa5;
		check_restored(_metadata, &code, KFEC_ENCODE, draw_mask(&code));
		trial_code_close(&code);
	}
}

TEST(damage_within_capacity_is_repaired)
{
	unsigned int erasures, errors;
	struct trial_code code;

	for (unsigned int round = 0; round < CODES; round++) {
		trial_code_draw(&code, round);
		draw_batch(&code);
		for (unsigned int i = 0; i < batch.count; i++) {
			erasures = rng_below(&rng, 2) ? 0 : rng_below(&rng, code.roots + 1);
			errors = (code.roots - erasures) / 2;
			if (rng_below(&rng, 2))
				errors = rng_below(&rng, errors + 1);
			trial_damage(&code, &batch.received[i], erasures, errors);
		}
		check_restored(_metadata, &code, KFEC_DECODE, draw_mask(&code));
		trial_code_close(&code);
	}
}

static void check_rule(struct __test_metadata *_metadata, const struct trial_code *code,
		       unsigned int i)
{
	if (batch.words[i].status < 0) {
		ASSERT_EQ(-EBADMSG, batch.words[i].status);
		ASSERT_TRUE(trial_equal(&batch.received[i], &batch.result[i]));
		return;
	}
	ASSERT_TRUE(trial_is_codeword(code, &batch.result[i]));
	ASSERT_LE(2 * check_report(_metadata, i) + batch.received[i].n_erasures, code->roots);
}

TEST(past_capacity_there_is_no_false_success)
{
	unsigned int erasures, failures = 0, successes = 0;
	const struct kfec_impl *impl;
	int first_status[WORDS_MAX];
	struct trial_code code;

	for (unsigned int round = 0; round < CODES; round++) {
		trial_code_draw(&code, round);
		draw_batch(&code);
		for (unsigned int i = 0; i < batch.count; i++) {
			erasures = rng_below(&rng, 2) ? 0 : rng_below(&rng, code.roots + 2);
			trial_damage(&code, &batch.received[i], erasures,
				     (code.roots + 2 - erasures) / 2 + rng_below(&rng, 3));
		}

		for (unsigned int j = 0; (impl = usable_impl(j)); j++) {
			run_batch(&code, impl, KFEC_DECODE, 0);
			for (unsigned int i = 0; i < batch.count; i++) {
				check_rule(_metadata, &code, i);
				if (!j)
					first_status[i] = batch.words[i].status;
				ASSERT_EQ(first_status[i], batch.words[i].status);
				failures += first_status[i] < 0;
				successes += first_status[i] >= 0;
			}
		}
		trial_code_close(&code);
	}
	EXPECT_GT(failures, 100);
	EXPECT_GT(successes, 100);
}

TEST(every_mix_within_the_capacity_of_255_223)
{
	struct trial_code code = { .n = 255, .k = 223, .poly = 0x11d, .prim = 1 };
	unsigned int errors;

	trial_code_open(&code);
	for (unsigned int erasures = 0; erasures <= 32; erasures++) {
		for (errors = 0; 2 * errors + erasures <= 32; errors++) {
			trial_word_draw(&code, &batch.sent[errors], code.k);
			batch.received[errors] = batch.sent[errors];
			trial_damage(&code, &batch.received[errors], erasures, errors);
		}
		batch.count = errors;
		check_restored(_metadata, &code, KFEC_DECODE, 0);
	}
	trial_code_close(&code);
}

TEST(dual_basis_is_libfecs_ccsds_code)
{
	u8 sent[255], received[255];

	for (unsigned int nth = 0; usable_impl(nth); nth++) {
		SCOPED_CTX ctx = open_ctx("ccsds-rs", usable_impl(nth));

		for (unsigned int len = 1; len <= 223; len++) {
			struct kfec_word word = { received, received + len, .len = len };

			rng_fill(&rng, sent, len);
			memcpy(received, sent, len);
			encode_rs_ccsds(sent, sent + len, 223 - len);
			ASSERT_EQ(0, kfec_encode(ctx, &word, 1));
			ASSERT_EQ(0, memcmp(sent, received, len + 32));

			for (unsigned int i = 0; i < 16; i++)
				received[i * (len + 32) / 16] ^= 1 + rng_below(&rng, 255);
			ASSERT_EQ(0, kfec_decode(ctx, &word, 1));
			ASSERT_EQ(16, word.status);
			ASSERT_EQ(0, memcmp(sent, received, len + 32));
		}
	}
}

/* Too long for libfec's logarithms, so the oracle is the word that was sent. */
TEST(the_longest_word)
{
	static u16 sent[65535], received[65535];
	struct kfec_word word = { received, received + 65335, .len = 65335 };
	struct kfec_ctx *ctx;

	ctx = open_ctx("rs:n=65535,k=65335,poly=0x1100b,fcr=65535,prim=65534", usable_impl(0));
	rng_fill(&rng, received, sizeof(received));
	ASSERT_EQ(0, kfec_encode(ctx, &word, 1));
	memcpy(sent, received, sizeof(sent));

	for (unsigned int i = 0; i < 100; i++)
		received[i * 65534 / 99] ^= 1 + rng_below(&rng, 65535);
	ASSERT_EQ(0, kfec_decode(ctx, &word, 1));
	EXPECT_EQ(100, word.status);
	EXPECT_EQ(0, memcmp(sent, received, sizeof(sent)));
	kfec_ctx_destroy(ctx);
}

TEST_HARNESS_MAIN
