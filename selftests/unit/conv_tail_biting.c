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
	unsigned int step, ones = 1;

	for (unsigned int byte = 1; byte < 256 && ones; byte++) {
		for (ones = 0, step = 0; step < 8; step++) {
			unsigned int reg = 0;

			for (unsigned int i = 0; i < code->k; i++)
				reg = reg << 1 | (byte >> (step - i) % 8 & 1);
			for (unsigned int i = 0; i < code->n; i++)
				ones += is_sent(code, step, i) &&
					__builtin_parity(reg & code->generator[i]);
		}
	}
	return !ones;
}

TEST(up_to_k_7_exactly_the_ambiguous_lengths_are_refused)
{
	unsigned int refused = 0;

	for (unsigned int round = 0; round < 1000; round++) {
		struct test_code code = { .k = 3 + round % 5, .n = 2, .tail = 1 };

		draw_generators(&code, round & 1, true);
		make_tail_biting(&code, 1);
		refused += !is_accepted(code.spec);
		EXPECT_NE(some_byte_sends_only_zeros(&code), is_accepted(code.spec))
			TH_LOG("%s", code.spec);
	}
	EXPECT_GT(refused, 10);
}

TEST(up_to_k_7_decoding_is_maximum_likelihood)
{
	for (unsigned int round = 0; round < 200; round++) {
		struct test_code code = { .k = 3 + round % 5, .n = 2 + round / 5 % 5, .tail = 1 };
		size_t len = round % 67 ? 1 : 2;

		draw_generators(&code, round & 1, round & 2);
		make_tail_biting(&code, len);
		if (is_accepted(code.spec))
			EXPECT_TRUE(is_maximum_likelihood(&code, len));
	}
}

/* A frame that is less likely than the one sent is one that maximum likelihood might mend. */
TEST(at_k_9_few_errors_are_due_to_the_limit_on_trials)
{
	SCOPED_CTX ctx = open_ctx("conv:k=9,g=561/753,term=tail-biting", usable_impl(0));
	unsigned int wrong = 0, less_likely = 0;

	for (unsigned int round = 0; round < 1000; round++) {
		struct bytes data = bytes_random(&rng, 5);
		struct bytes coded = stream_exact(ctx, KFEC_ENCODE, data, WHOLE);
		struct bytes soft = transmit(coded, 32, 0.89);
		struct bytes decoded = stream_exact(ctx, KFEC_DECODE, soft, WHOLE);
		struct bytes recoded = stream_exact(ctx, KFEC_ENCODE, decoded, WHOLE);

		wrong += !bytes_equal(decoded, data);
		less_likely += correlation(soft.data, recoded.data, soft.len) <
			       correlation(soft.data, coded.data, soft.len);
	}
	TH_LOG("at 1 dB, %u frames are wrong and %u less likely", wrong, less_likely);
	EXPECT_GT(wrong, 50);
	EXPECT_LE(less_likely, wrong / 10);
}

/* Three frames and a shorter one, at any scale. */
TEST(every_accepted_length_is_exact_without_noise)
{
	unsigned int round, ran = 0;

	for (round = 0; round < CODE_KINDS + WIDE_KINDS; round++) {
		struct test_code code = round < CODE_KINDS ? draw_code(round, 0) :
							     draw_wide_code(round, 0);
		size_t last = 1 + rng_below(&rng, 3), len = last + 1 + rng_below(&rng, 3);
		struct bytes data = bytes_random(&rng, 3 * len + last);
		struct bytes coded, soft;
		struct kfec_ctx *ctx;

		make_tail_biting(&code, last);
		if (!is_accepted(code.spec))
			continue;
		make_tail_biting(&code, len);
		if (!is_accepted(code.spec))
			continue;
		ctx = open_ctx(code.spec, usable_impl(0));
		coded = stream_exact(ctx, KFEC_ENCODE, data, 1 + rng_below(&rng, 9));
		soft = transmit(coded, round % 3 ? 128 : 1, 0);
		EXPECT_TRUE(all_give(ctx, soft, data, 1 + rng_below(&rng, 99), 0));
		kfec_ctx_destroy(ctx);
		ran++;
	}
	EXPECT_GT(ran, round * 3 / 4);
}

/* Whether @len bytes, and their coded form at rate 1/2, end in @cause after @good bytes. */
static bool both_stop(const char *spec, size_t len, size_t good, const char *cause)
{
	SCOPED_CTX ctx = open_ctx(spec, usable_impl(0));
	static struct run got;
	bool alike = true;

	for (int decode = 0; decode < 2; decode++) {
		int result = stream_run(&got, ctx, decode ? KFEC_DECODE : KFEC_ENCODE,
					bytes_new(decode ? 16 * len : len), 1000);

		alike &= cause ? result == -EINVAL && strstr(ctx->error.text, cause) :
				 result == KFEC_STREAM_END;
		alike &= got.out.len == (decode ? good : 2 * good);
	}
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
