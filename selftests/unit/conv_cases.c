// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Known answers, and a recording from a satellite. */
#include "conv.h"

#include <kselftest_harness.h>

/* Whether every implementation turns @in into @expected, given @piece bytes at a time. */
static bool gives(const char *spec, enum kfec_direction direction, struct buffer in,
		  struct buffer expected, size_t piece)
{
	bool same = true;
	unsigned int i;

	for (i = 0; usable_impl(i); i++) {
		struct kfec_ctx *ctx = open_ctx(spec, usable_impl(i));
		BUFFER out = run(ctx, direction, in, piece);

		same &= buffer_equal(out, expected);
		kfec_ctx_destroy(ctx);
	}
	return same;
}

static bool gives_hex(const char *spec, enum kfec_direction direction, const char *in,
		      const char *expected)
{
	BUFFER in_bytes = from_hex(in);
	BUFFER expected_bytes = from_hex(expected);

	return gives(spec, direction, in_bytes, expected_bytes, WHOLE) &&
	       gives(spec, direction, in_bytes, expected_bytes, 1);
}

/* Whether the first @count bits of @coded, as soft values, decode to @data. */
static bool bits_decode_to(const char *spec, const char *coded, size_t count, const char *data)
{
	BUFFER bits = from_hex(coded);
	BUFFER soft = transmit(NULL, bits, 100, 0);
	BUFFER expected = from_hex(data);

	soft.len = count;
	return gives(spec, KFEC_DECODE, soft, expected, WHOLE) &&
	       gives(spec, KFEC_DECODE, soft, expected, 1);
}

TEST(c1_generator_order_and_direction)
{
	EXPECT_TRUE(gives_hex("conv:k=7,g=171/133", KFEC_ENCODE, "80", "ef1c0000"));
	EXPECT_TRUE(gives_hex("conv:g=133/171", KFEC_ENCODE, "80", "df2c0000"));
	EXPECT_TRUE(gives_hex("conv:g=117/155", KFEC_ENCODE, "80", "d3ec0000"));
	EXPECT_TRUE(gives_hex("conv:invert=0/1", KFEC_ENCODE, "80", "ba495550"));
	EXPECT_TRUE(gives_hex("conv", KFEC_ENCODE, "b5", "e269cb70"));
	EXPECT_TRUE(bits_decode_to("conv", "e269cb70", 28, "b5"));
	EXPECT_TRUE(bits_decode_to("conv", "e269cb70", 32, "b5"));
}

TEST(c2_soft_values)
{
	EXPECT_TRUE(gives_hex("conv", KFEC_DECODE,
			      "7f7f7f8080807f80807f7f807f80807f7f7f80807f807f7f807f7f7f", "b5"));
	EXPECT_TRUE(gives_hex("conv", KFEC_DECODE,
			      "6464649c9c9cfb050564fb05fb9c9c6464649c9c649c64649c646464", "b5"));
	EXPECT_TRUE(gives_hex("conv", KFEC_DECODE,
			      "6464649c9c9c9c6464649c649c9c9c6464649c9c649c64649c646464", "a5"));
}

TEST(c3_puncturing_through_the_tail)
{
	static const struct {
		const char *spec[2];
		size_t bits;
		const char *coded;
	} cases[] = {
		{ { "conv:rate=2/3", "conv:puncture=10/11" }, 33, "eba6c4bf00" },
		{ { "conv:rate=3/4", "conv:puncture=101/110" }, 30, "e24e18f0" },
		{ { "conv:rate=5/6", "conv:puncture=10101/11010" }, 27, "e5f662c0" },
		{ { "conv:rate=7/8", "conv:puncture=1000101/1111010" }, 26, "f6b98f00" },
	};
	unsigned int i;

	for (i = 0; i < 2 * ARRAY_SIZE(cases); i++) {
		const char *spec = cases[i / 2].spec[i % 2], *coded = cases[i / 2].coded;

		EXPECT_TRUE(gives_hex(spec, KFEC_ENCODE, "c35a", coded));
		EXPECT_TRUE(bits_decode_to(spec, coded, cases[i / 2].bits, "c35a"));
		EXPECT_TRUE(bits_decode_to(spec, coded, 4 * strlen(coded), "c35a"));
	}
}

TEST(c4_short_tail_biting_block)
{
	const char *spec = "conv:k=7,g=133/171/165,term=tail-biting,len=1";
	struct kfec_ctx *ctx = open_ctx(spec, usable_impl(0));
	BUFFER data = buffer_new(256);
	BUFFER coded = {};
	BUFFER soft = {};
	unsigned int i;

	EXPECT_TRUE(gives_hex("conv:k=7,g=133/171/165,term=tail-biting", KFEC_ENCODE, "a7",
			      "4dfa97"));
	for (i = 0; i < data.len; i++)
		data.at[i] = i;
	coded = run(ctx, KFEC_ENCODE, data, WHOLE);
	soft = transmit(NULL, coded, 100, 0);
	EXPECT_TRUE(gives(spec, KFEC_DECODE, soft, data, WHOLE));
	kfec_ctx_destroy(ctx);
}

TEST(a_frame_of_18_bits)
{
	EXPECT_TRUE(bits_decode_to("conv:k=5,g=23/33", "e730e9aaa430", 44, "c0ff"));
}

TEST(too_little_input_gives_nothing)
{
	EXPECT_TRUE(gives_hex("conv", KFEC_ENCODE, "", ""));
	EXPECT_TRUE(gives_hex("conv:len=4", KFEC_ENCODE, "", ""));
	EXPECT_TRUE(gives_hex("conv", KFEC_DECODE, "", ""));
	EXPECT_TRUE(bits_decode_to("conv", "e269cb70", 27, ""));
	EXPECT_TRUE(bits_decode_to("conv:len=1", "e269cb70e269cb70", 59, "b5"));
	EXPECT_TRUE(bits_decode_to("conv:len=1", "e269cb70e269cb70", 60, "b5b5"));
}

static bool long_stream_survives(const struct kfec_impl *impl, size_t len, size_t piece)
{
	struct kfec_ctx *ctx = open_ctx("conv", impl);
	BUFFER data = buffer_new(len);
	BUFFER coded = {};
	BUFFER soft = {};
	BUFFER decoded = {};
	bool counted;
	size_t i;

	for (i = 0; i < len; i++)
		data.at[i] = i;
	coded = run(ctx, KFEC_ENCODE, data, piece);
	soft = buffer_new(16 * len + 12);
	for (i = 0; i < soft.len; i++)
		soft.at[i] = bit_at(coded.at, i) == !!(i % 32) ? 100 : -100;
	decoded = run(ctx, KFEC_DECODE, soft, piece);
	counted = kfec_stream_totals(ctx)->corrected == DIV_ROUND_UP(soft.len, 32);
	kfec_ctx_destroy(ctx);
	return counted && buffer_equal(decoded, data);
}

/* The full length runs on the best implementation only, to keep the test short. */
TEST(c5_long_stream)
{
	static const size_t pieces[] = { 1, 7, 4097, WHOLE };
	unsigned int i, j;

	if (usable_impl(1))
		EXPECT_TRUE(long_stream_survives(usable_impl(0), 4 << 20, 4097));
	for (i = 0; usable_impl(i); i++)
		for (j = 0; j < ARRAY_SIZE(pieces); j++)
			EXPECT_TRUE(long_stream_survives(usable_impl(i), 16 << 10, pieces[j]));
}

static struct buffer read_capture(const char *name)
{
	struct buffer buffer = buffer_new(1 << 16);
	char path[4096];
	FILE *file;

	snprintf(path, sizeof(path), "%s/captures/%s", getenv("KFEC_SHARED") ?: "../shared", name);
	file = fopen(path, "rb");
	buffer.len = file ? fread(buffer.at, 1, buffer.len, file) : 0;
	if (file)
		fclose(file);
	return buffer;
}

TEST(by70_1_recording)
{
	BUFFER soft = read_capture("by70-1-aligned.s8");
	BUFFER expected = read_capture("by70-1-aligned.bin");
	unsigned int i;

	if (!soft.len)
		SKIP(return, "no captures/by70-1-aligned.s8 under KFEC_SHARED");
	for (i = 0; usable_impl(i); i++) {
		struct kfec_ctx *ctx = open_ctx("conv", usable_impl(i));
		BUFFER decoded = run(ctx, KFEC_DECODE, soft, WHOLE);

		EXPECT_TRUE(buffer_equal(decoded, expected));
		EXPECT_EQ(1219, kfec_stream_totals(ctx)->corrected);
		EXPECT_EQ(1, kfec_stream_totals(ctx)->unverified);
		kfec_ctx_destroy(ctx);
	}
}

TEST_HARNESS_MAIN
