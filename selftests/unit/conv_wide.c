// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Codes with long registers or many generators, whose metrics spread the furthest. */
#include "conv.h"

#include <kselftest_harness.h>

#include "codecs/conv/conv.h"

TEST(short_frames_are_maximum_likelihood)
{
	for (unsigned int round = 0; round < 2 * WIDE_KINDS; round++) {
		struct test_code code = draw_wide_code(round, 0);

		EXPECT_TRUE(is_maximum_likelihood(&code, 1));
	}
}

TEST(every_implementation_and_cut_gives_the_same)
{
	for (unsigned int round = 0; round < WIDE_KINDS; round++) {
		struct test_code code = draw_wide_code(round, 0);
		size_t len = round % 3 ? 160 : 20;
		struct bytes soft = hostile_values(frame_bits(&code, len));
		const char *keys = round % 3 ? ",depth=128" : ",survivors=trace-forward,depth=64";
		SCOPED_CTX ctx = open_with(&code, keys);
		struct bytes expected = stream_exact(ctx, KFEC_DECODE, soft, WHOLE);
		struct bytes coded = stream_exact(ctx, KFEC_ENCODE, expected, WHOLE);
		size_t wrong = wrong_signs(soft.data, coded.data, soft.len);

		EXPECT_TRUE(all_give(ctx, soft, expected, 1 + rng_below(&rng, 99), wrong));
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

	for (unsigned int i = 0; i < ARRAY_SIZE(specs); i++) {
		SCOPED_CTX ctx = open_ctx(specs[i], usable_impl(0));
		size_t tail = strstr(specs[i], "tail-biting") ? 0 : 14;
		struct bytes data = bytes_random(&rng, 24), soft;

		memset(data.data + 4, 0, 8);
		soft = transmit(stream_exact(ctx, KFEC_ENCODE, data, 5), 128, 0);
		soft.len = (8 * data.len + tail) * kfec_code_info(ctx->code)->rate_coded;
		EXPECT_TRUE(all_give(ctx, soft, data, WHOLE, 0));
	}
}

/* A step runs with preemption off, and a signal is seen only between steps. */
TEST(a_step_at_k_15_and_rate_1_6_covers_at_most_5_bits)
{
	SCOPED_CTX ctx = open_ctx(CASSINI ",len=100", usable_impl(0));
	const struct kfec_stream_ops *ops = &kfec_conv_decode_stream;
	struct kfec_call call = { .params = ctx->code->params, .impl = usable_impl(0) };
	struct bytes state = bytes_new(ALIGN(ops->state_size(call.params), KFEC_ALIGN));
	struct bytes out = bytes_new(ops->out_max(call.params));
	struct bytes soft = bytes_new(6 * 814UL);
	struct kfec_frame frames[KFEC_STEP_FRAMES];
	struct kfec_step step = { .in = soft.data, .in_len = soft.len, .out = out.data,
				  .out_len = out.len, .frames = frames };
	unsigned int steps = 0;

	call.scratch = state.data;
	ops->reset(call.params, state.data);
	do {
		ASSERT_EQ(0, ops->step(&call, &step));
		steps++;
	} while (step.busy && !step.produced);
	EXPECT_EQ(100, step.produced);
	EXPECT_LE(DIV_ROUND_UP(814, 5), steps);
}

TEST_HARNESS_MAIN
