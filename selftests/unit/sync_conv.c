// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The conv codec with sync=1. */
#include "conv.h"

#include <kselftest_harness.h>

static struct buffer send(struct rng *rng, const char *spec, struct buffer data, double sigma)
{
	struct kfec_ctx *ctx = open_ctx(spec, usable_impl(0));
	BUFFER coded = run(ctx, KFEC_ENCODE, data, WHOLE);

	kfec_ctx_destroy(ctx);
	return transmit(rng, coded, 40, sigma);
}

static struct buffer receive(const char *spec, struct buffer soft, size_t piece,
			     struct kfec_totals *totals)
{
	struct kfec_ctx *ctx = open_ctx(spec, usable_impl(0));
	struct buffer out = buffer_new(kfec_code_bound(ctx->code, KFEC_DECODE, soft.len));
	struct kfec_io io = { .in = soft.at, .in_len = soft.len, .out = out.at,
			      .out_len = out.len };

	if (push_in_pieces(ctx, KFEC_DECODE, &io, piece) != KFEC_STREAM_END)
		abort();
	out.len -= io.out_len;
	*totals = *kfec_stream_totals(ctx);
	kfec_ctx_destroy(ctx);
	return out;
}

/* Whether @out holds @len bytes from @data, at any bit and in either polarity. */
static bool holds(struct buffer out, const u8 *data, size_t len)
{
	BUFFER shifted = buffer_new(out.len - 1);
	unsigned int view;
	size_t i;

	for (view = 0; view < 16; view++) {
		for (i = 0; i < shifted.len; i++)
			shifted.at[i] = (out.at[i] << 8 | out.at[i + 1]) >> view / 2 ^ -(view & 1);
		if (memmem(shifted.at, shifted.len, data, len))
			return true;
	}
	return false;
}

static const char *const specs[] = {
	"conv:sync=1", "conv:sync=1,rate=2/3", "conv:sync=1,rate=3/4", "conv:sync=1,rate=5/6",
	"conv:sync=1,rate=7/8", "conv:sync=1,invert=0/1,term=none", "conv:sync=1,k=3,g=7/5",
	"conv:sync=1,k=5,g=23/35", "conv:sync=1,k=9,g=557/663/711", "conv:sync=1,k=9,g=753/561",
	"conv:sync=1,puncture=1111011110/1101111011", "conv:sync=1,k=5,g=25/27/33/37",
	/* A pattern of more than 32 steps. */
	"conv:sync=1,puncture=1010101010101010101010101010101010/1111111111111111111111111111111111",
};

TEST(a_clean_stream_comes_back_exactly)
{
	struct kfec_totals totals;
	struct rng rng;
	size_t i;

	rng_init(&rng, 1);
	for (i = 0; i < 4 * ARRAY_SIZE(specs); i++) {
		BUFFER data = buffer_random(&rng, 64 + rng_below(&rng, 3000));
		BUFFER soft = send(&rng, specs[i / 4], data, 0);
		BUFFER out = receive(specs[i / 4], soft, i % 2 ? WHOLE : 37, &totals);

		/* The tail and the padding may make one byte more. */
		ASSERT_LE(out.len - data.len, 1)
			TH_LOG("%s", specs[i / 4]);
		EXPECT_EQ(0, memcmp(out.at, data.at, data.len))
			TH_LOG("%s", specs[i / 4]);
		EXPECT_EQ(1, totals.blocks);
		EXPECT_EQ(1, totals.locked);
		EXPECT_EQ(0, totals.skipped);
	}
}

TEST(a_slip_costs_little_and_nothing_is_written_twice)
{
	struct kfec_totals totals;
	struct rng rng;
	size_t i, at;

	rng_init(&rng, 2);
	for (i = 0; i < ARRAY_SIZE(specs); i++) {
		BUFFER data = buffer_random(&rng, 4000);
		BUFFER soft = send(&rng, specs[i], data, 0.25);
		BUFFER out = {};

		/* One value is lost at the start and one half-way, and the rest are negated. */
		soft.len -= 2;
		for (at = 0; at < soft.len; at++)
			soft.at[at] = -soft.at[at + 1 + (at > soft.len / 2)];
		out = receive(specs[i], soft, WHOLE, &totals);
		EXPECT_TRUE(holds(out, data.at + 8, 1980) && holds(out, data.at + 2300, 1690))
			TH_LOG("%s", specs[i]);
		EXPECT_LE(out.len, data.len + 2);
		/* A trial across the slip may pick a phase that half fits, for a window. */
		EXPECT_TRUE(totals.blocks == 2 || totals.blocks == 3)
			TH_LOG("%s", specs[i]);
	}
}

TEST(noise_is_skipped_and_counted)
{
	struct kfec_totals totals;
	BUFFER noise = {};
	BUFFER data = {};
	BUFFER soft = {};
	BUFFER none = {};
	BUFFER out = {};
	struct rng rng;

	rng_init(&rng, 3);
	noise = buffer_random(&rng, 300000);
	none = receive("conv:sync=1", noise, WHOLE, &totals);
	EXPECT_EQ(0, none.len + totals.blocks + totals.locked + totals.channel_values);
	EXPECT_EQ(noise.len, totals.skipped);

	data = buffer_random(&rng, 1000);
	soft = send(&rng, "conv", data, 0.5);
	memcpy(noise.at + 150001, soft.at, soft.len);
	out = receive("conv:sync=1", noise, WHOLE, &totals);
	EXPECT_TRUE(holds(out, data.at + 4, data.len - 8));
	EXPECT_LE(out.len, data.len + 512);
	EXPECT_EQ(noise.len - 16 * out.len, totals.skipped);
	EXPECT_EQ(0, totals.locked);
}

TEST(constant_input_ends_a_lock)
{
	BUFFER constant = buffer_new(200000);
	struct kfec_totals totals;
	BUFFER data = {};
	BUFFER soft = {};
	BUFFER out = {};
	struct rng rng;

	rng_init(&rng, 4);
	data = buffer_random(&rng, 1000);
	soft = send(&rng, "conv", data, 0);
	memset(constant.at, 40, constant.len);
	memcpy(constant.at, soft.at, soft.len);
	out = receive("conv:sync=1", constant, WHOLE, &totals);
	EXPECT_TRUE(holds(out, data.at + 1, data.len - 2));
	EXPECT_EQ(0, totals.locked);
}

TEST(what_cannot_be_searched_is_refused)
{
	EXPECT_FALSE(is_accepted("conv:sync=1,len=10"));
	EXPECT_FALSE(is_accepted("conv:sync=1,term=tail-biting"));
	EXPECT_FALSE(is_accepted("conv:sync=1,survivors=trace-forward"));
	EXPECT_FALSE(is_accepted("conv:sync=1,depth=64"));
	EXPECT_FALSE(is_accepted("conv:sync=1,k=10,g=1167/1545"));
	EXPECT_TRUE(is_accepted("conv:sync=0,len=10"));
}

TEST_HARNESS_MAIN
