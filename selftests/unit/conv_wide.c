// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Codes with long registers or many generators, whose metrics spread the furthest. */
#include "conv.h"

#include <kselftest_harness.h>

#include "codecs/conv/conv.h"

TEST(short_frames_are_maximum_likelihood)
{
	unsigned int round, i;
	struct rng rng;

	rng_init(&rng, 1);
	for (round = 0; round < 2 * WIDE_KINDS; round++) {
		struct test_code code = draw_wide_code(&rng, round, 0);
		struct kfec_ctx *ctx = open_ctx(code.spec, usable_impl(0));
		BUFFER soft = hostile_values(&rng, frame_bits(&code, 1));
		long best = best_correlation(ctx, soft, 1);

		for (i = 0; (ctx->pinned = usable_impl(i)); i++) {
			BUFFER decoded = run(ctx, KFEC_DECODE, soft, WHOLE);
			BUFFER coded = run(ctx, KFEC_ENCODE, decoded, WHOLE);

			EXPECT_EQ(best, correlation(soft.at, coded.at, soft.len))
				TH_LOG("%s on %s", code.spec, ctx->pinned->name);
		}
		kfec_ctx_destroy(ctx);
	}
}

/* Whether every implementation gives @expected, and counts the signs that it contradicts. */
static bool all_give(struct kfec_ctx *ctx, struct buffer soft, struct buffer expected, size_t piece)
{
	BUFFER coded = run(ctx, KFEC_ENCODE, expected, WHOLE);
	size_t wrong = wrong_signs(soft.at, coded.at, soft.len);
	bool same = true;
	unsigned int i;

	for (i = 0; (ctx->pinned = usable_impl(i)); i++) {
		BUFFER decoded = run(ctx, KFEC_DECODE, soft, piece);

		same &= buffer_equal(decoded, expected) &&
			kfec_stream_totals(ctx)->corrected == wrong;
	}
	return same;
}

TEST(every_implementation_and_cut_gives_the_same)
{
	unsigned int round;
	struct rng rng;

	rng_init(&rng, 2);
	for (round = 0; round < WIDE_KINDS; round++) {
		struct test_code code = draw_wide_code(&rng, round, 0);
		size_t len = round % 3 ? 160 : 20;
		BUFFER soft = hostile_values(&rng, frame_bits(&code, len));
		BUFFER expected = {};
		struct kfec_ctx *ctx;

		code.keys = round % 3 ? ",depth=128" : ",survivors=trace-forward,depth=64";
		write_spec(&code);
		ctx = open_ctx(code.spec, usable_impl(0));
		expected = run(ctx, KFEC_DECODE, soft, WHOLE);
		EXPECT_TRUE(all_give(ctx, soft, expected, 1 + rng_below(&rng, 99)))
			TH_LOG("%s", code.spec);
		kfec_ctx_destroy(ctx);
	}
}

/* Generators of nearly all ones make one wrong bit cost nearly all that 14 steps can. */
TEST(full_scale_does_not_overflow)
{
	static const char *const specs[] = {
		CASSINI,
		"conv:k=15,g=77777/77777/77777/77777/77777/77775",
		"conv:k=15,g=77777/77777/77777/77775,invert=1/1/1/1",
		"conv:k=15,g=77777/77777/77777/77777/77777/77775,term=tail-biting",
	};
	struct rng rng;
	unsigned int i;

	rng_init(&rng, 3);
	for (i = 0; i < ARRAY_SIZE(specs); i++) {
		struct kfec_ctx *ctx = open_ctx(specs[i], usable_impl(0));
		size_t tail = strstr(specs[i], "tail-biting") ? 0 : 14;
		BUFFER data = buffer_random(&rng, 24);
		BUFFER coded = {};
		BUFFER soft = {};

		memset(data.at + 4, 0, 8);
		coded = run(ctx, KFEC_ENCODE, data, 5);
		soft = transmit(NULL, coded, 128, 0);
		soft.len = (8 * data.len + tail) * kfec_code_info(ctx->code)->rate_coded;
		EXPECT_TRUE(all_give(ctx, soft, data, WHOLE))
			TH_LOG("%s", specs[i]);
		kfec_ctx_destroy(ctx);
	}
}

/* A step runs with preemption off, and a signal is seen only between steps. */
TEST(a_step_at_k_15_and_rate_1_6_covers_at_most_5_bits)
{
	struct kfec_ctx *ctx = open_ctx(CASSINI ",len=100", usable_impl(0));
	const struct kfec_stream_ops *ops = &kfec_conv_decode_stream;
	struct kfec_call call = { .params = ctx->code->params, .impl = usable_impl(0) };
	BUFFER state = buffer_new(ops->state_size(call.params));
	BUFFER out = buffer_new(ops->out_max(call.params));
	BUFFER soft = buffer_new(6 * 814UL);
	struct kfec_frame frames[KFEC_STEP_FRAMES];
	struct kfec_step step = { .in = soft.at, .in_len = soft.len, .out = out.at,
				  .out_len = out.len, .frames = frames };
	unsigned int steps = 0;

	call.scratch = state.at;
	ops->reset(call.params, state.at);
	do {
		ASSERT_EQ(0, ops->step(&call, &step));
		steps++;
	} while (step.busy && !step.produced);
	EXPECT_EQ(100, step.produced);
	EXPECT_LE(DIV_ROUND_UP(814, 5), steps);
	kfec_ctx_destroy(ctx);
}

TEST_HARNESS_MAIN
