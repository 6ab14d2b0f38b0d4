// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Continuous decoding: its memory, its metric, and its errors along a stream. */
#include "conv.h"

#include <kselftest_harness.h>

#include "codecs/conv/conv.h"

/* Returns the windows decided. With @by_traceback the registers are left unused. */
static struct bytes windows_of(const struct kfec_conv_params *conv, const struct kfec_impl *impl,
			       struct bytes soft, bool by_traceback)
{
	const struct kfec_conv_ops *ops = kfec_conv_ops_for(&conv->trellis, impl);
	struct bytes memory = bytes_new(1 << 20);
	struct kfec_arena arena = { .base = memory.data };
	struct bytes out = bytes_new(soft.len);
	struct kfec_viterbi viterbi;
	size_t used = 0;

	kfec_viterbi_init_forward(&viterbi, &conv->trellis, conv->depth, &arena);
	if (by_traceback)
		viterbi.origins = NULL;
	kfec_viterbi_start(&viterbi);
	for (out.len = 0; used < soft.len;) {
		used += kfec_viterbi_feed(&viterbi, ops, (s8 *)soft.data + used, soft.len - used,
					  ~0ULL);
		out.len += kfec_viterbi_window(&viterbi, ops, out.data + out.len);
	}
	return out;
}

TEST(the_registers_name_the_state_that_a_traceback_reaches)
{
	for (unsigned int round = 0; round < CODE_KINDS; round++) {
		struct test_code code = draw_code(round, 0);
		struct bytes soft = hostile_values(2000);
		SCOPED_CTX ctx = open_with(&code, round % 5 ? ",depth=16" : ",depth=80");
		struct bytes expected = windows_of(ctx->code->params, usable_impl(0), soft, true);

		EXPECT_GT(expected.len, 40);
		for (unsigned int i = 0; usable_impl(i); i++) {
			struct bytes got = windows_of(ctx->code->params, usable_impl(i), soft,
						      false);

			EXPECT_TRUE(bytes_equal(got, expected))
				TH_LOG("%s on %s", code.spec, usable_impl(i)->name);
		}
	}
}

/* A clean signal is explained in full, at whichever start of the pattern it is joined. */
TEST(a_joined_stream_reports_its_metric_exactly)
{
	struct bytes memory = bytes_new(1 << 20);

	for (unsigned int round = 0; round < CODE_KINDS; round++) {
		struct test_code code = draw_code(round, 0);
		SCOPED_CTX ctx = open_ctx(code.spec, usable_impl(0));
		const struct kfec_conv_params *conv = ctx->code->params;
		struct bytes data = bytes_random(&rng, 100);
		struct bytes coded = stream_exact(ctx, KFEC_ENCODE, data, WHOLE);
		struct bytes soft = transmit(coded, 1 + round, 0);
		size_t period = kfec_conv_period_bits(&conv->code);
		size_t from = rng_below(&rng, 600) / period * period;
		size_t len = kfec_conv_bits_in(&conv->code, 777) - from;
		struct kfec_arena arena = { .base = memory.data };
		struct kfec_viterbi viterbi;

		kfec_viterbi_init(&viterbi, &conv->trellis, KFEC_VITERBI_WINDOW, conv->depth,
				  &arena);
		for (unsigned int i = 0; usable_impl(i); i++) {
			const struct kfec_conv_ops *ops = kfec_conv_ops_for(&conv->trellis,
									    usable_impl(i));

			kfec_viterbi_start(&viterbi);
			kfec_viterbi_rewind(&viterbi, KFEC_VITERBI_ANY_STATE);
			kfec_viterbi_feed(&viterbi, ops, (s8 *)soft.data + from, len, ~0ULL);
			kfec_viterbi_extend(&viterbi, ops, 33);
			kfec_viterbi_extend(&viterbi, ops, kfec_viterbi_steps(&viterbi));
			EXPECT_EQ(len * (1 + round), viterbi.magnitude);
			EXPECT_EQ(viterbi.magnitude, viterbi.metric)
				TH_LOG("%s on %s", code.spec, usable_impl(i)->name);
		}
	}
}

TEST(a_stream_at_k_7_takes_under_a_mebibyte)
{
	static const char *const specs[] = {
		"conv",
		"conv:survivors=trace-forward,depth=1024",
		"conv:g=171/133/165/117/135/155,depth=1024",
		"conv:g=171/133/165/117/135/155,term=tail-biting",
		"conv:g=171/133/165/117,depth=512",
		"conv:g=171/133/165/117,sync=1",
		"ccsds:depth=8,effort=high",
		"dvb-s:rate=auto",
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(specs); i++) {
		SCOPED_CTX ctx = open_ctx(specs[i], usable_impl(0));
		const struct kfec_stream_ops *ops = ctx->code->ops->stream[KFEC_DECODE];
		const void *params = ctx->code->params;

		EXPECT_LT(ops->state_size(params) + ops->out_max(params), 1 << 20);
	}
}

/* Bit errors in the bytes whose offset modulo @period is below @width, scaled to all bytes. */
static size_t errors_at(struct bytes a, struct bytes b, size_t period, size_t width)
{
	size_t errors = 0;

	for (size_t at = 0; at + width <= a.len; at += period)
		errors += bit_errors(a.data + at, b.data + at, width);
	return errors * period / width;
}

TEST(noise_does_no_more_harm_late_or_at_edges)
{
	static const char *const specs[] = { "conv", "conv:survivors=trace-forward" };
	const size_t len = 1 << 17;
	size_t errors[ARRAY_SIZE(specs)];

	for (unsigned int i = 0; i < ARRAY_SIZE(specs); i++) {
		SCOPED_CTX ctx = open_ctx(specs[i], usable_impl(0));
		struct bytes data = (rng_init(&rng, 3), bytes_random(&rng, len));
		struct bytes coded = stream_exact(ctx, KFEC_ENCODE, data, WHOLE);
		struct bytes soft = transmit(coded, 32, 0.84);
		struct bytes whole = stream_exact(ctx, KFEC_DECODE, soft, WHOLE);
		struct bytes cut = stream_exact(ctx, KFEC_DECODE, soft, 4097);
		size_t all = bit_errors(whole.data, data.data, len);

		EXPECT_TRUE(bytes_equal(whole, cut));
		EXPECT_GT(all, 10000);
		EXPECT_GT(errors_at(whole, data, len, len / 2), all * 9 / 10);
		/* All but the last eighth of each window of 1024 bits. */
		EXPECT_GT(errors_at(whole, data, 128, 112), all * 97 / 100);
		errors[i] = all;
	}
	TH_LOG("%zu wrong bits by traceback, %zu by trace-forward", errors[0], errors[1]);
	EXPECT_LT(errors[1], errors[0] * 11 / 10);
}

TEST_HARNESS_MAIN
