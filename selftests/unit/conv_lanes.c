// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Decoding ahead in lanes gives what the portable decoder does, which has none. */
#include <kselftest_harness.h>

#include "conv.h"

static struct run got, expected;

/* A signal, with stretches of hostile values and of silence, so that some lanes miss. */
static struct bytes damaged_signal(struct kfec_ctx *ctx, struct bytes data)
{
	struct bytes soft;

	if (stream_run(&got, ctx, KFEC_ENCODE, data, WHOLE) != KFEC_STREAM_END)
		abort();
	soft = transmit(got.out, 20 + rng_below(&rng, 108), rng_below(&rng, 70) / 100.0);
	for (unsigned int i = rng_below(&rng, 6); i; i--) {
		size_t len = 1 + rng_below(&rng, soft.len / 8);
		u8 *at = soft.data + rng_below(&rng, soft.len - len);

		if (i % 3)
			memcpy(at, hostile_values(len).data, len);
		else
			memset(at, 0, len);
	}
	soft.len -= rng_below(&rng, 2) * rng_below(&rng, 3000);
	return soft;
}

static bool same_runs(void)
{
	return got.result == expected.result && bytes_equal(got.out, expected.out) &&
	       got.n_frames == expected.n_frames &&
	       !memcmp(got.frames, expected.frames, got.n_frames * sizeof(*got.frames)) &&
	       !memcmp(&got.totals, &expected.totals, sizeof(got.totals));
}

static bool agrees(const char *spec, struct bytes soft)
{
	SCOPED_CTX plain = open_ctx(spec, &kfec_impl_scalar);
	SCOPED_CTX fast = open_ctx(spec, usable_impl(0));

	stream_run(&expected, plain, KFEC_DECODE, soft, WHOLE);
	stream_run(&got, fast, KFEC_DECODE, soft, WHOLE);
	if (!same_runs())
		return false;
	stream_run(&got, fast, KFEC_DECODE, soft, 10000 + rng_below(&rng, 60000));
	return same_runs();
}

TEST(any_code_and_frame)
{
	for (unsigned int round = 0; round < 2 * CODE_KINDS; round++) {
		unsigned int len = round % 3 ? 20 + rng_below(&rng, round % 2 ? 150 : 1000) : 0;
		struct test_code code = draw_code(round, len);
		SCOPED_CTX ctx = open_ctx(code.spec, usable_impl(0));
		struct bytes data = draw_data(5000, rng_below(&rng, DATA_KINDS));

		EXPECT_TRUE(agrees(code.spec, damaged_signal(ctx, data)))
			TH_LOG("%s", code.spec);
	}
}

/* These put the end of a frame at and around each other place where a lane stops. */
TEST(frames_that_end_near_a_stop)
{
	static const unsigned int lengths[] = { 60, 127, 128, 129, 139, 140, 141, 255, 256, 268 };

	for (unsigned int i = 0; i < 2 * ARRAY_SIZE(lengths); i++) {
		char spec[40];

		snprintf(spec, sizeof(spec), "conv:len=%u,term=%s", lengths[i / 2],
			 i % 2 ? "none" : "zero");
		SCOPED_CTX ctx = open_ctx(spec, usable_impl(0));

		EXPECT_TRUE(agrees(spec, damaged_signal(ctx, bytes_random(&rng, 9000))))
			TH_LOG("%s", spec);
	}
}

TEST(synchronisers_that_slip)
{
	static const char *const specs[] = {
		"conv:sync=1", "conv:sync=1,rate=5/6", "conv:sync=1,k=9,g=753/561,rate=3/4",
		"ccsds:depth=2", "dvb-s:rate=2/3", "dvb-s:rate=5/6",
	};

	for (unsigned int i = 0; i < 3 * ARRAY_SIZE(specs); i++) {
		SCOPED_CTX ctx = open_ctx(specs[i / 3], usable_impl(0));
		struct bytes data = bytes_random(&rng, 188 * 223UL), soft;
		size_t slip;

		for (size_t at = 0; at < data.len; at += 188)
			data.data[at] = 0x47;
		soft = damaged_signal(ctx, data);
		slip = rng_below(&rng, --soft.len);
		memmove(soft.data + slip, soft.data + slip + 1, soft.len - slip);
		for (size_t at = soft.len / 2; at < soft.len; at += 1 + i % 3)
			soft.data[at] = ~soft.data[at];
		EXPECT_TRUE(agrees(specs[i / 3], soft))
			TH_LOG("%s", specs[i / 3]);
	}
}

/* A caller that ran out of room need not offer the same input again. */
TEST(input_that_changes_after_it_was_seen)
{
	SCOPED_CTX ctx = open_ctx("conv", usable_impl(0));
	struct bytes first = damaged_signal(ctx, bytes_random(&rng, 9000));
	struct bytes second = damaged_signal(ctx, bytes_random(&rng, 9000));
	struct bytes out = bytes_new(10000);
	struct kfec_io io = {
		.in = first.data, .in_len = first.len, .out = out.data, .out_len = 9,
	};
	size_t used;

	ASSERT_EQ(0, kfec_stream_start(ctx, KFEC_DECODE, 0));
	ASSERT_EQ(0, kfec_stream_push(ctx, &io));
	used = first.len - io.in_len;
	/* The next window's warm-up is unchanged, so only its values tell it apart. */
	memcpy(second.data, first.data, used + 500);
	io.in = second.data + used;
	io.in_len = second.len - used;
	io.out_len = 9990;
	io.finish = true;
	ASSERT_EQ(KFEC_STREAM_END, kfec_stream_push(ctx, &io));
	SCOPED_CTX plain = open_ctx("conv", &kfec_impl_scalar);

	stream_run(&expected, plain, KFEC_DECODE, second, WHOLE);
	EXPECT_TRUE(bytes_equal(expected.out, bytes_of(out.data, io.out - out.data)));
}

TEST_HARNESS_MAIN
