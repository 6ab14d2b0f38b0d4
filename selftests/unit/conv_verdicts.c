// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Which frames fail as not of the code, and which must not. */
#include "conv.h"

#include <kselftest_harness.h>

static const char *const specs[] = {
	"conv", "conv:rate=3/4", "conv:rate=7/8", "conv:k=3,g=7/5", "conv:invert=0/1",
	"conv:k=9,g=557/663/711", "conv:term=none", "conv:len=200", "conv:len=200,rate=2/3",
	"conv:survivors=trace-forward", "conv:survivors=trace-forward,rate=5/6",
	"conv:term=tail-biting,len=200", "conv:k=5,g=25/27/33/35/37", "conv:sync=1",
};

static struct buffer encode(const char *spec, struct buffer data)
{
	struct kfec_ctx *ctx = open_ctx(spec, usable_impl(0));
	struct buffer coded = run(ctx, KFEC_ENCODE, data, WHOLE);

	kfec_ctx_destroy(ctx);
	return coded;
}

/* Whether every frame of @in fails as not of the code, or a search finds none. Frees @in. */
static bool fails(const char *spec, struct buffer in)
{
	struct kfec_ctx *ctx = open_ctx(spec, usable_impl(0));
	BUFFER out = buffer_new(in.len);
	struct kfec_frame frames[64], *frame;
	struct kfec_io io = { in.at, NULL, in.len, out.at, out.len, frames, ARRAY_SIZE(frames) };
	bool failed = push_in_pieces(ctx, KFEC_DECODE, &io, 999) == KFEC_STREAM_END &&
		      (io.frames == frames) == !!strstr(spec, "sync") &&
		      kfec_stream_totals(ctx)->failed == io.frames - frames;

	for (frame = frames; frame < io.frames; frame++)
		failed &= frame->status == -EBADMSG && frame->cause == KFEC_CAUSE_CODE &&
			  !frame->flags;
	if (!failed)
		printf("# %s\n", spec);
	kfec_ctx_destroy(ctx);
	buffer_free(&in);
	return failed;
}

/* A byte for each bit of @coded. */
static struct buffer unpack(struct buffer coded, u8 zero, u8 one)
{
	struct buffer bytes = buffer_new(8 * coded.len);

	for (size_t i = 0; i < bytes.len; i++)
		bytes.at[i] = bit_at(coded.at, i) ? one : zero;
	return bytes;
}

TEST(noise_and_silence_fail)
{
	struct rng rng;

	rng_init(&rng, 1);
	for (size_t i = 0; i < ARRAY_SIZE(specs); i++) {
		BUFFER data = buffer_random(&rng, 1000);
		BUFFER coded = encode(specs[i], data);
		BUFFER bits = buffer_random(&rng, coded.len);

		EXPECT_TRUE(fails(specs[i], buffer_random(&rng, 8 * coded.len)));
		EXPECT_TRUE(fails(specs[i], unpack(bits, -127, 127)));
		EXPECT_TRUE(fails(specs[i], unpack(bits, -1, 1)));
		EXPECT_TRUE(fails(specs[i], transmit(&rng, bits, 1, 3)));
		EXPECT_TRUE(fails(specs[i], transmit(&rng, bits, 40, 0.5)));
		EXPECT_TRUE(fails(specs[i], buffer_new(8 * coded.len)));
	}
}

TEST(another_code_fails)
{
	static const char *const pairs[][2] = {
		{ "conv:g=133/171", "conv" }, { "conv:g=117/155", "conv" },
		{ "conv:invert=0/1", "conv" }, { "conv:rate=3/4", "conv" },
		{ "conv", "conv:rate=3/4" }, { "conv:rate=5/6", "conv:rate=7/8" },
		{ "conv:k=9,g=753/561", "conv:survivors=trace-forward" },
		{ "conv:k=9,g=753/561", "conv:sync=1" }, { "conv", "conv:k=3,g=7/5" },
		{ "conv:g=133/171,term=tail-biting,len=100", "conv:term=tail-biting,len=100" },
	};
	struct rng rng;

	rng_init(&rng, 2);
	for (size_t i = 0; i < ARRAY_SIZE(pairs); i++) {
		BUFFER data = buffer_random(&rng, 600);
		BUFFER coded = encode(pairs[i][0], data);

		EXPECT_TRUE(fails(pairs[i][1], unpack(coded, -127, 127)));
		EXPECT_TRUE(fails(pairs[i][1], transmit(&rng, coded, 30, 0.4)));
	}
}

/* It is nearer to the code than noise is, but no nearer than a signal too weak to use. */
TEST(text_with_the_generators_swapped_fails)
{
	static const char line[] = "    chardev/   netlink/        | the same codec sources   |\n";
	BUFFER data = buffer_new(4000);
	BUFFER coded = {};

	for (size_t i = 0; i < data.len; i++)
		data.at[i] = line[i % strlen(line)];
	coded = encode("conv", data);
	EXPECT_TRUE(fails("conv:g=133/171", unpack(coded, -127, 127)));
}

TEST(another_format_fails)
{
	struct rng rng;

	rng_init(&rng, 3);
	for (size_t i = 0; i < 2 * ARRAY_SIZE(specs); i++) {
		const char *spec = specs[i / 2];
		BUFFER data = buffer_of_kind(&rng, 1600, i % 2);
		BUFFER coded = encode(spec, data);
		BUFFER few = buffer_random(&rng, strstr(spec, "biting") ? 200 : 2);
		BUFFER little = encode(spec, few);

		EXPECT_TRUE(fails(spec, encode(spec, data)));
		EXPECT_TRUE(fails(spec, unpack(coded, 0, 1)));
		EXPECT_TRUE(fails(spec, unpack(coded, 0, 0xff)));
		EXPECT_TRUE(fails(spec, unpack(little, 0, 1)));
		EXPECT_TRUE(fails(spec, unpack(little, 0, 0xff)));
		/* Without a start in state 0, text is the signal of data that is all ones. */
		if (strstr(spec, "biting"))
			continue;
		EXPECT_TRUE(fails(spec, unpack(coded, '0', '1')));
		EXPECT_TRUE(fails(spec, unpack(little, '0', '1')));
	}
}

TEST(a_short_message_in_packed_bits_fails)
{
	const struct buffer message = { (u8 *)"see you at noon", 15 };

	EXPECT_TRUE(fails("conv", encode("conv", message)));
}

TEST(clean_data_of_any_kind_comes_back_unverified)
{
	static const char *const keys[] = { "", ",survivors=trace-forward" };
	struct rng rng;

	rng_init(&rng, 4);
	for (unsigned int round = 0; round < 6 * CODE_KINDS; round++) {
		struct test_code code = draw_code(&rng, round, round % 5 ? 0 : 1 + round % 23);
		BUFFER data = buffer_of_kind(&rng, 1 + rng_below(&rng, round % 11 < 6 ? 8 : 400),
					     rng_below(&rng, DATA_KINDS));
		BUFFER coded = encode(code.spec, data);
		BUFFER soft = transmit(NULL, coded, round % 13 ? 127 : 1, 0);
		struct kfec_ctx *ctx;
		BUFFER out = {};

		code.keys = keys[rng_below(&rng, ARRAY_SIZE(keys))];
		write_spec(&code);
		ctx = open_ctx(code.spec, usable_impl(0));
		out = run(ctx, KFEC_DECODE, soft, WHOLE);
		EXPECT_TRUE(buffer_equal(out, data) && !kfec_stream_totals(ctx)->failed)
			TH_LOG("%s", code.spec);
		EXPECT_EQ(kfec_stream_totals(ctx)->blocks, kfec_stream_totals(ctx)->unverified);
		kfec_ctx_destroy(ctx);
	}
}

/* At these levels the bit error rate is about 1%. */
TEST(a_weak_signal_fails_no_frame_that_is_right)
{
	static const struct {
		const char *spec;
		double rate, ebn0;
	} cases[] = {
		{ "conv:len=1", 0.5, 1 }, { "conv:len=4", 0.5, 1.5 }, { "conv:len=32", 0.5, 1.8 },
		{ "conv:len=8,rate=7/8", 0.875, 3.8 }, { "conv:len=8,k=3,g=7/5", 0.5, 2.2 },
		{ "conv:len=5,g=133/171/165,term=tail-biting", 1.0 / 3, 1.3 },
		{ "conv", 0.5, 1.8 }, { "conv:survivors=trace-forward", 0.5, 1.8 },
		{ "conv:rate=3/4", 0.75, 2.8 },
	};
	static struct kfec_frame frames[4000];
	struct rng rng;

	rng_init(&rng, 5);
	for (size_t i = 0; i < 3 * ARRAY_SIZE(cases); i++) {
		struct kfec_ctx *ctx = open_ctx(cases[i / 3].spec, usable_impl(0));
		double sigma = sqrt(0.5 / cases[i / 3].rate / pow(10, cases[i / 3].ebn0 / 10));
		BUFFER data = buffer_of_kind(&rng, ARRAY_SIZE(frames), i % 3);
		BUFFER coded = run(ctx, KFEC_ENCODE, data, WHOLE);
		BUFFER soft = transmit(&rng, coded, 32, sigma);
		BUFFER out = buffer_new(data.len);
		struct kfec_io io = { soft.at, NULL, soft.len, out.at, out.len, frames, out.len };

		ASSERT_EQ(KFEC_STREAM_END, push_in_pieces(ctx, KFEC_DECODE, &io, WHOLE));
		for (const struct kfec_frame *frame = frames; frame < io.frames; frame++)
			EXPECT_TRUE(!frame->status ||
				    bit_errors(data.at + frame->out_offset,
					       out.at + frame->out_offset, frame->len) >
				    frame->len / 2)
				TH_LOG("%s", cases[i / 3].spec);
		kfec_ctx_destroy(ctx);
	}
}

/* Data that ends in zeros is a frame of fewer bits with its tail. */
TEST(a_frame_that_is_not_whole_bytes_gives_its_whole_bytes)
{
	static const char *const halves[] = {
		"conv", "conv:k=5,g=23/33", "conv:invert=0/1", "conv:survivors=trace-forward",
	};
	struct rng rng;

	rng_init(&rng, 6);
	for (unsigned int round = 0; round < 7 * 60; round++) {
		const char *spec = halves[round % 4];
		unsigned int odd = 1 + round % 7, tail = round % 4 == 1 ? 4 : 6;
		size_t len = 1 + rng_below(&rng, 150);
		struct kfec_ctx *ctx = open_ctx(spec, usable_impl(0));
		BUFFER data = buffer_random(&rng, len + 1);
		BUFFER coded = {};
		BUFFER soft = {};
		BUFFER out = {};

		data.at[len] &= 0xff00 >> odd;
		coded = run(ctx, KFEC_ENCODE, data, WHOLE);
		soft = transmit(NULL, coded, 127, 0);
		soft.len = 2 * (8 * len + odd + tail);
		out = run(ctx, KFEC_DECODE, soft, WHOLE);
		data.len = len;
		EXPECT_TRUE(buffer_equal(out, data));
		EXPECT_EQ(0, kfec_stream_totals(ctx)->corrected + kfec_stream_totals(ctx)->failed);
		kfec_ctx_destroy(ctx);
	}
}

TEST_HARNESS_MAIN
