// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Properties of the decoder that hold for every code. */
#include "conv.h"

#include <kselftest_harness.h>

/* A random code, with any way of keeping the survivors. */
static struct test_code draw_decoder(struct rng *rng, unsigned int round, unsigned int len)
{
	static const char *const keys[] = { "", "", ",depth=1024", ",survivors=trace-forward" };
	struct test_code code = draw_code(rng, round, len);

	code.keys = keys[rng_below(rng, ARRAY_SIZE(keys))];
	write_spec(&code);
	return code;
}

TEST(short_frames_are_maximum_likelihood)
{
	unsigned int round, i;
	struct rng rng;

	rng_init(&rng, 1);
	for (round = 0; round < 3 * CODE_KINDS; round++) {
		struct test_code code = draw_code(&rng, round, 0);
		struct kfec_ctx *ctx = open_ctx(code.spec, usable_impl(0));
		size_t len = round % 37 ? 1 : 2;
		BUFFER soft = hostile_values(&rng, frame_bits(&code, len));
		long best = best_correlation(ctx, soft, len);

		for (i = 0; (ctx->pinned = usable_impl(i)); i++) {
			BUFFER decoded = run(ctx, KFEC_DECODE, soft, WHOLE);
			BUFFER coded = run(ctx, KFEC_ENCODE, decoded, WHOLE);

			ASSERT_EQ(len, decoded.len);
			EXPECT_EQ(best, correlation(soft.at, coded.at, soft.len))
				TH_LOG("%s on %s", code.spec, ctx->pinned->name);
		}
		kfec_ctx_destroy(ctx);
	}
}

/* Decodes with a new piece size, alignment and implementation for each push. */
static struct buffer decode_erratically(struct rng *rng, struct kfec_ctx *ctx, struct buffer soft)
{
	struct buffer out = buffer_new(kfec_code_bound(ctx->code, KFEC_DECODE, soft.len));
	struct kfec_io io = { .out = out.at, .out_len = out.len };
	size_t done = 0;

	if (kfec_stream_start(ctx, KFEC_DECODE, 0))
		abort();
	while (!io.finish) {
		size_t wanted = rng_below(rng, rng_below(rng, 2) ? 40 : 3000);
		size_t len = min(wanted, soft.len - done), offset = rng_below(rng, 32);
		BUFFER piece = buffer_new(offset + len);

		io.in = memcpy(piece.at + offset, soft.at + done, len);
		io.in_len = len;
		io.finish = done == soft.len;
		ctx->pinned = usable_impl(rng_below(rng, 2)) ?: usable_impl(0);
		if (kfec_stream_push(ctx, &io) != (io.finish ? KFEC_STREAM_END : 0) || io.in_len)
			abort();
		done += len;
	}
	return out;
}

TEST(every_implementation_and_cut_gives_the_same)
{
	unsigned int round, i;
	struct rng rng;

	rng_init(&rng, 2);
	for (round = 0; round < 3 * CODE_KINDS; round++) {
		unsigned int len = rng_below(&rng, 2) ? 0 : 1 + rng_below(&rng, 300);
		struct test_code code = draw_decoder(&rng, round, len);
		struct kfec_ctx *ctx = open_ctx(code.spec, &kfec_impl_scalar);
		BUFFER soft = hostile_values(&rng, rng_below(&rng, 4000 * code.n));
		BUFFER expected = run(ctx, KFEC_DECODE, soft, WHOLE);
		struct kfec_totals totals = *kfec_stream_totals(ctx);
		BUFFER mixed = decode_erratically(&rng, ctx, soft);

		EXPECT_TRUE(buffer_equal(mixed, expected))
			TH_LOG("%s", code.spec);
		EXPECT_EQ(0, memcmp(&totals, kfec_stream_totals(ctx), sizeof(totals)));
		for (i = 0; (ctx->pinned = usable_impl(i)) != &kfec_impl_scalar; i++) {
			BUFFER decoded = run(ctx, KFEC_DECODE, soft, 1 + rng_below(&rng, 5000));

			EXPECT_TRUE(buffer_equal(decoded, expected))
				TH_LOG("%s on %s", code.spec, ctx->pinned->name);
			EXPECT_EQ(0, memcmp(&totals, kfec_stream_totals(ctx), sizeof(totals)));
		}
		kfec_ctx_destroy(ctx);
	}
}

/* A clean signal at full scale makes the metrics grow and spread the fastest. */
TEST(clean_full_scale_input_comes_back)
{
	unsigned int round, i;
	struct rng rng;

	rng_init(&rng, 3);
	for (round = 0; round < CODE_KINDS; round++) {
		struct test_code code = draw_decoder(&rng, round, round % 5 ? 0 : 1 + round);
		struct kfec_ctx *ctx = open_ctx(code.spec, usable_impl(0));
		BUFFER data = buffer_random(&rng, 1 + rng_below(&rng, 500));
		BUFFER coded = run(ctx, KFEC_ENCODE, data, 1 + rng_below(&rng, 100));
		BUFFER soft = transmit(NULL, coded, 128, 0);

		for (i = 0; (ctx->pinned = usable_impl(i)); i++) {
			BUFFER decoded = run(ctx, KFEC_DECODE, soft, WHOLE);

			EXPECT_TRUE(buffer_equal(decoded, data))
				TH_LOG("%s on %s", code.spec, ctx->pinned->name);
			EXPECT_EQ(0, kfec_stream_totals(ctx)->corrected);
		}
		kfec_ctx_destroy(ctx);
	}
}

/* Every length that ends near the first window's edge, with each amount of trailing junk. */
TEST(frames_may_end_anywhere_around_a_window)
{
	struct kfec_ctx *ctx = open_ctx("conv", usable_impl(0));
	struct rng rng;
	size_t len, junk;

	rng_init(&rng, 4);
	for (len = 125; len < 145; len++) {
		BUFFER data = buffer_random(&rng, len);
		BUFFER coded = run(ctx, KFEC_ENCODE, data, WHOLE);
		BUFFER clean = transmit(NULL, coded, 20, 0);

		for (junk = 0; junk < 16; junk++) {
			BUFFER soft = buffer_random(&rng, 16 * len + 12 + junk);
			BUFFER decoded = {};

			memcpy(soft.at, clean.at, soft.len - junk);
			decoded = run(ctx, KFEC_DECODE, soft, WHOLE);
			EXPECT_TRUE(buffer_equal(decoded, data));
			EXPECT_EQ(0, kfec_stream_totals(ctx)->corrected);
		}
	}
	kfec_ctx_destroy(ctx);
}

TEST(frames_report_their_place_and_corrections)
{
	struct kfec_frame frames[200];
	unsigned int round, i;
	struct rng rng;

	rng_init(&rng, 5);
	for (round = 0; round < CODE_KINDS; round++) {
		size_t len = 1 + rng_below(&rng, round % 5 ? 4 : 400), total = 1 + len * 2 + round;
		struct test_code code = draw_decoder(&rng, round, len);
		struct kfec_ctx *ctx = open_ctx(code.spec, usable_impl(0));
		size_t pitch = ALIGN(frame_bits(&code, len), 8), count = DIV_ROUND_UP(total, len);
		BUFFER soft = hostile_values(&rng,
					     8 * kfec_code_bound(ctx->code, KFEC_ENCODE, total));
		BUFFER data = buffer_new(total);
		BUFFER coded = {};
		struct kfec_io io = { .in = soft.at, .in_len = soft.len, .out = data.at,
				      .out_len = total, .frames = frames, .frames_len = count };

		/* With no padding, noise cannot pass for a last frame with odd bits. */
		io.in_len = (count - 1) * pitch + frame_bits(&code, total - (count - 1) * len);
		ASSERT_EQ(KFEC_STREAM_END, push_in_pieces(ctx, KFEC_DECODE, &io, WHOLE));
		ASSERT_EQ(0, io.frames_len);
		EXPECT_EQ(count, kfec_stream_totals(ctx)->unverified +
				 kfec_stream_totals(ctx)->failed);
		coded = run(ctx, KFEC_ENCODE, data, WHOLE);
		EXPECT_EQ(count, kfec_stream_totals(ctx)->blocks);
		for (i = 0; i < count; i++) {
			struct kfec_frame expected = {
				.in_offset = i * pitch,
				.out_offset = i * len,
				.len = min(len, total - i * len),
				.status = frames[i].status ? -EBADMSG : 0,
				.flags = frames[i].status ? 0 : KFEC_FRAME_UNVERIFIED,
				.cause = frames[i].status ? KFEC_CAUSE_CODE : KFEC_CAUSE_UNCHECKED,
			};

			expected.corrected = wrong_signs(soft.at + i * pitch,
							 coded.at + i * pitch / 8,
							 frame_bits(&code, expected.len));
			EXPECT_EQ(0, memcmp(&expected, &frames[i], sizeof(expected)))
				TH_LOG("%s, frame %u", code.spec, i);
		}
		kfec_ctx_destroy(ctx);
	}
}

/* Bytes that come out for @count values, while more may follow. */
static size_t output_so_far(const char *spec, size_t count)
{
	struct kfec_ctx *ctx = open_ctx(spec, usable_impl(0));
	BUFFER soft = buffer_new(count);
	BUFFER out = buffer_new(count);
	struct kfec_io io = { .in = soft.at, .in_len = count, .out = out.at, .out_len = count };

	if (kfec_stream_start(ctx, KFEC_DECODE, 0) || kfec_stream_push(ctx, &io))
		abort();
	kfec_ctx_destroy(ctx);
	return count - io.out_len;
}

TEST(a_live_stream_waits_only_as_long_as_the_manual_says)
{
	EXPECT_EQ(128, output_so_far("conv", 2 * (1024 + 96 + 8)));
	EXPECT_EQ(256, output_so_far("conv", 2 * (2048 + 96 + 8)));
	EXPECT_EQ(10, output_so_far("conv:len=10", 2 * (80 + 6)));
	EXPECT_EQ(2, output_so_far("conv:len=2,rate=7/8", 26));
	EXPECT_EQ(0, output_so_far("conv:survivors=trace-forward", 2 * (72 + 8) - 1));
	EXPECT_EQ(3, output_so_far("conv:survivors=trace-forward", 2 * (72 + 8)));
	EXPECT_EQ(6, output_so_far("conv:survivors=trace-forward", 2 * (96 + 8)));
	EXPECT_EQ(1, output_so_far("conv:survivors=trace-forward,depth=16", 2 * (24 + 8)));
	EXPECT_EQ(128, output_so_far("conv:depth=20", 2 * (1024 + 32 + 8)));
	EXPECT_EQ(5, output_so_far("conv:term=tail-biting,len=5", 2 * 40));
}

TEST_HARNESS_MAIN
