// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Tail-biting frames, beside brute force. */
#include "conv.h"

#include <kselftest_harness.h>

static void make_tail_biting(struct test_code *code, unsigned int len)
{
	code->tail = 0;
	code->tail_biting = true;
	code->len = len;
	write_spec(code);
}

/* From the definition: the register wraps around the frame. */
static bool some_byte_sends_only_zeros(const struct test_code *code)
{
	unsigned int byte, step, i, ones = 1;

	for (byte = 1; byte < 256 && ones; byte++) {
		for (ones = 0, step = 0; step < 8; step++) {
			unsigned int reg = 0;

			for (i = 0; i < code->k; i++)
				reg = reg << 1 | (byte >> (step - i) % 8 & 1);
			for (i = 0; i < code->n; i++)
				ones += is_sent(code, step, i) &&
					__builtin_parity(reg & code->generator[i]);
		}
	}
	return !ones;
}

TEST(up_to_k_7_exactly_the_ambiguous_lengths_are_refused)
{
	unsigned int round, refused = 0;
	struct rng rng;

	rng_init(&rng, 1);
	for (round = 0; round < 1000; round++) {
		struct test_code code = { .k = 3 + round % 5, .n = 2, .tail = 1 };

		draw_generators(&rng, &code, round & 1, true);
		make_tail_biting(&code, 1);
		refused += !is_accepted(code.spec);
		EXPECT_NE(some_byte_sends_only_zeros(&code), is_accepted(code.spec))
			TH_LOG("%s", code.spec);
	}
	EXPECT_GT(refused, 10);
}

TEST(up_to_k_7_decoding_is_maximum_likelihood)
{
	unsigned int round, i;
	struct rng rng;

	rng_init(&rng, 2);
	for (round = 0; round < 200; round++) {
		struct test_code code = { .k = 3 + round % 5, .n = 2 + round / 5 % 5, .tail = 1 };
		size_t len = round % 67 ? 1 : 2;
		struct kfec_ctx *ctx;
		BUFFER soft = {};
		long best;

		draw_generators(&rng, &code, round & 1, round & 2);
		make_tail_biting(&code, len);
		if (!is_accepted(code.spec))
			continue;
		ctx = open_ctx(code.spec, usable_impl(0));
		soft = hostile_values(&rng, frame_bits(&code, len));
		best = best_correlation(ctx, soft, len);
		for (i = 0; (ctx->pinned = usable_impl(i)); i++) {
			BUFFER decoded = run(ctx, KFEC_DECODE, soft, WHOLE);
			u64 corrected = kfec_stream_totals(ctx)->corrected;
			BUFFER coded = run(ctx, KFEC_ENCODE, decoded, WHOLE);

			EXPECT_EQ(best, correlation(soft.at, coded.at, soft.len))
				TH_LOG("%s on %s", code.spec, ctx->pinned->name);
			EXPECT_EQ(wrong_signs(soft.at, coded.at, soft.len), corrected);
		}
		kfec_ctx_destroy(ctx);
	}
}

/* A frame that is less likely than the one sent is one that maximum likelihood might mend. */
TEST(at_k_9_few_errors_are_due_to_the_limit_on_trials)
{
	struct kfec_ctx *ctx = open_ctx("conv:k=9,g=561/753,term=tail-biting", usable_impl(0));
	unsigned int round, wrong = 0, less_likely = 0;
	struct rng rng;

	rng_init(&rng, 3);
	for (round = 0; round < 1000; round++) {
		BUFFER data = buffer_random(&rng, 5);
		BUFFER coded = run(ctx, KFEC_ENCODE, data, WHOLE);
		BUFFER soft = transmit(&rng, coded, 32, 0.89);
		BUFFER decoded = run(ctx, KFEC_DECODE, soft, WHOLE);
		BUFFER recoded = run(ctx, KFEC_ENCODE, decoded, WHOLE);

		wrong += !buffer_equal(decoded, data);
		less_likely += correlation(soft.at, recoded.at, soft.len) <
			       correlation(soft.at, coded.at, soft.len);
	}
	TH_LOG("at 1 dB, %u frames are wrong and %u less likely", wrong, less_likely);
	EXPECT_GT(wrong, 50);
	EXPECT_LE(less_likely, wrong / 10);
	kfec_ctx_destroy(ctx);
}

/* Three frames and a shorter one, at any scale. */
TEST(every_accepted_length_is_exact_without_noise)
{
	unsigned int round, ran = 0, i;
	struct rng rng;

	rng_init(&rng, 4);
	for (round = 0; round < CODE_KINDS + WIDE_KINDS; round++) {
		struct test_code code = round < CODE_KINDS ? draw_code(&rng, round, 0) :
							     draw_wide_code(&rng, round, 0);
		size_t last = 1 + rng_below(&rng, 3), len = last + 1 + rng_below(&rng, 3);
		BUFFER data = buffer_random(&rng, 3 * len + last);
		BUFFER coded = {};
		BUFFER soft = {};
		struct kfec_ctx *ctx;

		make_tail_biting(&code, last);
		if (!is_accepted(code.spec))
			continue;
		make_tail_biting(&code, len);
		if (!is_accepted(code.spec))
			continue;
		ctx = open_ctx(code.spec, usable_impl(0));
		coded = run(ctx, KFEC_ENCODE, data, 1 + rng_below(&rng, 9));
		soft = transmit(NULL, coded, round % 3 ? 128 : 1, 0);
		for (i = 0; (ctx->pinned = usable_impl(i)); i++) {
			BUFFER decoded = run(ctx, KFEC_DECODE, soft, 1 + rng_below(&rng, 99));

			EXPECT_TRUE(buffer_equal(decoded, data))
				TH_LOG("%s on %s", code.spec, ctx->pinned->name);
			EXPECT_EQ(0, kfec_stream_totals(ctx)->corrected);
		}
		kfec_ctx_destroy(ctx);
		ran++;
	}
	EXPECT_GT(ran, round * 3 / 4);
}

/* Whether @len bytes, and their coded form at rate 1/2, end in @cause after @good bytes. */
static bool both_stop(const char *spec, size_t len, size_t good, const char *cause)
{
	struct kfec_ctx *ctx = open_ctx(spec, usable_impl(0));
	BUFFER zeros = buffer_new(16 * len);
	BUFFER out = buffer_new(2 * len);
	bool alike = true;
	int decode;

	for (decode = 0; decode < 2; decode++) {
		struct kfec_io io = { .in = zeros.at, .in_len = decode ? 16 * len : len,
				      .out = out.at, .out_len = out.len };
		int result = push_in_pieces(ctx, decode ? KFEC_DECODE : KFEC_ENCODE, &io, 1000);

		alike &= cause ? result == -EINVAL && strstr(ctx->error.text, cause) :
				 result == KFEC_STREAM_END;
		alike &= out.len - io.out_len == (decode ? good : 2 * good);
	}
	kfec_ctx_destroy(ctx);
	return alike;
}

TEST(encoder_and_decoder_refuse_alike)
{
	EXPECT_TRUE(both_stop("conv:term=tail-biting", 2048, 2048, NULL));
	EXPECT_TRUE(both_stop("conv:term=tail-biting", 2049, 0, "at most 2048"));
	EXPECT_TRUE(both_stop("conv:term=tail-biting", 99999, 0, "at most 2048"));
	EXPECT_TRUE(both_stop("conv:term=tail-biting,len=2048", 6145, 6145, NULL));
	EXPECT_TRUE(both_stop("conv:k=10,g=1167/1545,term=tail-biting", 257, 0, "at most 256"));
	EXPECT_TRUE(both_stop("conv:k=10,g=1167/1545,term=tail-biting,len=4", 9, 8, "length 1"));
}

TEST_HARNESS_MAIN
