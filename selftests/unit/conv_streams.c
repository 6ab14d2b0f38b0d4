// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Properties of the decoder that hold for every code. */
#include "conv.h"

#include <kselftest_harness.h>

/* A random code, with any way of keeping the survivors. */
static struct test_code draw_decoder(unsigned int round, unsigned int len)
{
	static const char *const keys[] = { "", "", ",depth=1024", ",survivors=trace-forward" };
	struct test_code code = draw_code(round, len);

	code.keys = keys[rng_below(&rng, ARRAY_SIZE(keys))];
	write_spec(&code);
	return code;
}

TEST(short_frames_are_maximum_likelihood)
{
	for (unsigned int round = 0; round < 3 * CODE_KINDS; round++) {
		struct test_code code = draw_code(round, 0);

		EXPECT_TRUE(is_maximum_likelihood(&code, round % 37 ? 1 : 2));
	}
}

/* Decodes with a new piece size, alignment and implementation for each push. */
static struct bytes decode_erratically(struct kfec_ctx *ctx, struct bytes soft)
{
	struct bytes out = bytes_new(kfec_code_bound(ctx->code, KFEC_DECODE, soft.len));
	struct kfec_io io = { .out = out.data, .out_len = out.len };
	size_t done = 0;

	if (kfec_stream_start(ctx, KFEC_DECODE, 0))
		abort();
	while (!io.finish) {
		size_t wanted = rng_below(&rng, rng_below(&rng, 2) ? 40 : 3000);
		size_t len = min(wanted, soft.len - done), offset = rng_below(&rng, 32);
		u8 *piece = malloc(offset + len);

		io.in = memcpy(piece + offset, soft.data + done, len);
		io.in_len = len;
		io.finish = done == soft.len;
		ctx->pinned = usable_impl(rng_below(&rng, 2)) ?: usable_impl(0);
		if (kfec_stream_push(ctx, &io) != (io.finish ? KFEC_STREAM_END : 0) || io.in_len)
			abort();
		free(piece);
		done += len;
	}
	return out;
}

TEST(every_implementation_and_cut_gives_the_same)
{
	for (unsigned int round = 0; round < 3 * CODE_KINDS; round++) {
		unsigned int len = rng_below(&rng, 2) ? 0 : 1 + rng_below(&rng, 300);
		struct test_code code = draw_decoder(round, len);
		SCOPED_CTX ctx = open_ctx(code.spec, &kfec_impl_scalar);
		struct bytes soft = hostile_values(rng_below(&rng, 4000 * code.n));
		struct bytes expected = stream_exact(ctx, KFEC_DECODE, soft, WHOLE);
		struct kfec_totals totals = *kfec_stream_totals(ctx);
		struct bytes mixed = decode_erratically(ctx, soft);

		EXPECT_TRUE(bytes_equal(mixed, expected))
			TH_LOG("%s", code.spec);
		EXPECT_EQ(0, memcmp(&totals, kfec_stream_totals(ctx), sizeof(totals)));
		for (unsigned int i = 0; (ctx->pinned = usable_impl(i)) != &kfec_impl_scalar; i++) {
			struct bytes decoded = stream_exact(ctx, KFEC_DECODE, soft,
							    1 + rng_below(&rng, 5000));

			EXPECT_TRUE(bytes_equal(decoded, expected))
				TH_LOG("%s on %s", code.spec, ctx->pinned->name);
			EXPECT_EQ(0, memcmp(&totals, kfec_stream_totals(ctx), sizeof(totals)));
		}
	}
}

/* A clean signal at full scale makes the metrics grow and spread the fastest. */
TEST(clean_full_scale_input_comes_back)
{
	for (unsigned int round = 0; round < CODE_KINDS; round++) {
		struct test_code code = draw_decoder(round, round % 5 ? 0 : 1 + round);
		SCOPED_CTX ctx = open_ctx(code.spec, usable_impl(0));
		struct bytes data = bytes_random(&rng, 1 + rng_below(&rng, 500));
		struct bytes coded = stream_exact(ctx, KFEC_ENCODE, data, 1 + rng_below(&rng, 100));
		struct bytes soft = transmit(coded, 128, 0);

		EXPECT_TRUE(all_give(ctx, soft, data, WHOLE, 0));
	}
}

/* Every length that ends near the first window's edge, with each amount of trailing junk. */
TEST(frames_may_end_anywhere_around_a_window)
{
	SCOPED_CTX ctx = open_ctx("conv", usable_impl(0));

	for (size_t len = 125; len < 145; len++) {
		struct bytes data = bytes_random(&rng, len);
		struct bytes coded = stream_exact(ctx, KFEC_ENCODE, data, WHOLE);
		struct bytes clean = transmit(coded, 20, 0);

		for (size_t junk = 0; junk < 16; junk++) {
			struct bytes soft = bytes_random(&rng, 16 * len + 12 + junk);

			memcpy(soft.data, clean.data, soft.len - junk);
			EXPECT_TRUE(bytes_equal(stream_exact(ctx, KFEC_DECODE, soft, WHOLE), data));
			EXPECT_EQ(0, kfec_stream_totals(ctx)->corrected);
		}
	}
}

TEST(frames_report_their_place_and_corrections)
{
	static struct run got;
	const struct kfec_frame *frames = got.frames;

	for (unsigned int round = 0; round < CODE_KINDS; round++) {
		size_t len = 1 + rng_below(&rng, round % 5 ? 4 : 400), total = 1 + len * 2 + round;
		struct test_code code = draw_decoder(round, len);
		SCOPED_CTX ctx = open_ctx(code.spec, usable_impl(0));
		size_t pitch = ALIGN(frame_bits(&code, len), 8), count = DIV_ROUND_UP(total, len);
		struct bytes soft = hostile_values(8 * kfec_code_bound(ctx->code, KFEC_ENCODE,
								       total));
		struct bytes coded;

		/* With no padding, noise cannot pass for a last frame with odd bits. */
		soft.len = (count - 1) * pitch + frame_bits(&code, total - (count - 1) * len);
		ASSERT_EQ(KFEC_STREAM_END, stream_run(&got, ctx, KFEC_DECODE, soft, WHOLE));
		ASSERT_EQ(count, got.n_frames);
		EXPECT_EQ(count, got.totals.unverified + got.totals.failed);
		coded = stream_exact(ctx, KFEC_ENCODE, got.out, WHOLE);
		EXPECT_EQ(count, kfec_stream_totals(ctx)->blocks);
		for (unsigned int i = 0; i < count; i++) {
			struct kfec_frame expected = {
				.in_offset = i * pitch,
				.out_offset = i * len,
				.len = min(len, total - i * len),
				.status = frames[i].status ? -EBADMSG : 0,
				.flags = frames[i].status ? 0 : KFEC_FRAME_UNVERIFIED,
				.cause = frames[i].status ? KFEC_CAUSE_CODE : KFEC_CAUSE_UNCHECKED,
			};

			expected.corrected = wrong_signs(soft.data + i * pitch,
							 coded.data + i * pitch / 8,
							 frame_bits(&code, expected.len));
			EXPECT_EQ(0, memcmp(&expected, &frames[i], sizeof(expected)))
				TH_LOG("%s, frame %u", code.spec, i);
		}
	}
}

/* Bytes that come out for @count values, while more may follow. */
static size_t output_so_far(const char *spec, size_t count)
{
	SCOPED_CTX ctx = open_ctx(spec, usable_impl(0));
	struct bytes soft = bytes_new(count);
	struct bytes out = bytes_new(count);
	struct kfec_io io = { .in = soft.data, .in_len = count, .out = out.data, .out_len = count };

	if (kfec_stream_start(ctx, KFEC_DECODE, 0) || kfec_stream_push(ctx, &io))
		abort();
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
