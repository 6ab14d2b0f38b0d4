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

static bool comes_back(struct rng *rng, const char *spec, size_t len, unsigned int kind)
{
	BUFFER data = buffer_of_kind(rng, len, kind);
	BUFFER soft = send(rng, spec, data, 0);
	struct kfec_totals totals;
	BUFFER out = receive(spec, soft, rng_below(rng, 2) ? WHOLE : 37, &totals);

	if (buffer_equal(out, data) && totals.blocks == 1 && totals.unverified == 1 &&
	    !totals.skipped)
		return true;
	printf("# %s: %zu bytes of kind %u gave %zu in %llu frames, skipped %llu\n", spec, len,
	       kind, out.len, totals.blocks, totals.skipped);
	return false;
}

TEST(a_clean_stream_comes_back_exactly)
{
	struct rng rng;
	size_t i, len;

	rng_init(&rng, 1);
	for (i = 0; i < DATA_KINDS * ARRAY_SIZE(specs); i++) {
		const char *spec = specs[i / DATA_KINDS];

		EXPECT_TRUE(comes_back(&rng, spec, 1 + rng_below(&rng, 30), i % DATA_KINDS));
		EXPECT_TRUE(comes_back(&rng, spec, 1 + rng_below(&rng, 3000), i % DATA_KINDS));
	}
	/* More than the decoder can go back over, and every end around a window's. */
	for (i = 0; i < DATA_KINDS; i++)
		EXPECT_TRUE(comes_back(&rng, "conv:sync=1,rate=3/4", 30000, i));
	for (len = 120; len < 150; len++) {
		EXPECT_TRUE(comes_back(&rng, "conv:sync=1,term=none", len, 0));
		EXPECT_TRUE(comes_back(&rng, "conv:sync=1,invert=0/1", len, 0));
	}
}

/* Each of these has two alignments that fit any signal alike. */
TEST(the_end_of_a_stream_keeps_its_alignment)
{
	struct rng rng;
	size_t len;

	rng_init(&rng, 5);
	for (len = 760; len < 900; len += 7) {
		EXPECT_TRUE(comes_back(&rng, "conv:sync=1,k=3,g=7/5,rate=3/4", len, 0));
		EXPECT_TRUE(comes_back(&rng, "conv:sync=1,k=4,g=17/13,rate=7/8", len, 0));
	}
	EXPECT_TRUE(comes_back(&rng, "conv:sync=1,k=3,g=7/5,rate=3/4", 26760, 0));
	/* This input ends before the first window does. */
	EXPECT_TRUE(comes_back(&rng, "conv:sync=1,k=5,g=23/24/17/32,invert=1/1/0/0,term=none",
			       132, 4));
}

TEST(every_code_comes_back_exactly)
{
	unsigned int round;
	struct rng rng;

	rng_init(&rng, 6);
	for (round = 0; round < 2 * CODE_KINDS; round++) {
		struct test_code code = draw_code(&rng, round, 0);

		code.keys = ",sync=1";
		write_spec(&code);
		EXPECT_TRUE(comes_back(&rng, code.spec, 1 + rng_below(&rng, round % 5 ? 1500 : 20),
				       rng_below(&rng, DATA_KINDS)));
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
