// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Which specs make a convolutional code, and what is said about them. */
#include "conv.h"

#include <kselftest_harness.h>

static struct kfec_code_info info_of(const char *spec)
{
	SCOPED_CTX ctx = open_ctx(spec, usable_impl(0));

	return *kfec_code_info(ctx->code);
}

/* The best short codes, as in any textbook, and the punctured codes of DVB-S. */
TEST(free_distances_match_the_published_ones)
{
	static const struct {
		const char *spec;
		unsigned int distance;
	} codes[] = {
		{ "conv:k=3,g=5/7", 5 },		{ "conv:k=4,g=15/17", 6 },
		{ "conv:k=5,g=23/35", 7 },		{ "conv:k=6,g=53/75", 8 },
		{ "conv:k=7,g=133/171", 10 },		{ "conv:k=8,g=247/371", 10 },
		{ "conv:k=9,g=561/753", 12 },		{ "conv:k=3,g=5/7/7", 8 },
		{ "conv:k=4,g=13/15/17", 10 },		{ "conv:k=5,g=25/33/37", 12 },
		{ "conv:k=6,g=47/53/75", 13 },		{ "conv:k=7,g=133/145/175", 15 },
		{ "conv:k=8,g=225/331/367", 16 },	{ "conv:k=9,g=557/663/711", 18 },
		{ "conv:k=3,g=5/7/7/7", 10 },		{ "conv:k=4,g=13/15/15/17", 13 },
		{ "conv:k=5,g=25/27/33/37", 16 },	{ "conv:k=6,g=53/67/71/75", 18 },
		{ "conv:k=7,g=135/135/147/163", 20 },	{ "conv:k=8,g=235/275/313/357", 22 },
		{ "conv:k=9,g=463/535/733/745", 24 },	{ "conv:invert=0/1", 10 },
		{ "conv:rate=2/3", 6 },			{ "conv:rate=3/4", 5 },
		{ "conv:rate=5/6", 4 },			{ "conv:rate=7/8", 3 },
		{ "conv:k=10,g=1167/1545", 12 },	{ "conv:k=11,g=2335/3661", 14 },
		{ "conv:k=12,g=4335/5723", 15 },	{ "conv:k=13,g=10533/17661", 16 },
		{ "conv:k=14,g=21675/27123", 16 },	{ CASSINI, 56 },
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(codes); i++) {
		EXPECT_EQ(codes[i].distance, info_of(codes[i].spec).distance)
			TH_LOG("%s", codes[i].spec);
	}
}

TEST(info_describes_rate_and_frames)
{
	struct kfec_code_info info = info_of("conv:puncture=101101/110110,len=2");

	EXPECT_EQ(KFEC_CODE_SOFT, info.flags);
	EXPECT_EQ(3, info.rate_data);
	EXPECT_EQ(4, info.rate_coded);
	EXPECT_EQ(2, info.frame_data_bytes);
	EXPECT_EQ(4, info.frame_coded_bytes);

	info = info_of("conv:g=133/171/165");
	EXPECT_EQ(3, info.rate_coded);
	EXPECT_EQ(0, info.frame_coded_bytes);
	EXPECT_STREQ("conv:k=7,g=133/171/165,invert=0/0/0,rate=1/3,term=zero", info.spec);

	info = info_of("conv:k=9,g=463/535/733/745,len=268435456");
	EXPECT_EQ(4 * 268435457, info.frame_coded_bytes);
}

TEST(a_resolved_spec_resolves_to_itself)
{
	for (unsigned int round = 0; round < CODE_KINDS; round++) {
		struct test_code code = draw_code(round, round % 5);
		struct kfec_code_info first = info_of(code.spec), second = info_of(first.spec);

		EXPECT_EQ(0, memcmp(&first, &second, sizeof(first)))
			TH_LOG("%s", code.spec);
	}
}

TEST(refusals_name_the_key_and_the_cause)
{
	static const struct {
		const char *spec;
		const char *key;
		const char *cause;
	} cases[] = {
		{ "conv:k=2,g=3/1", "k", "3" },
		{ "conv:k=16", "k", "15" },
		{ "conv:k=5", "g:", "7 bits, but k=5" },
		{ "conv:k=9", "g:", "7 bits, but k=9" },
		{ "conv:g=171", "g:", "2 to 6" },
		{ "conv:g=171/133/165/117/135/155/147", "g", "6" },
		{ "conv:g=171/0", "g", "1" },
		{ "conv:g=171/139", "g", "octal" },
		{ "conv:g=170/132", "g:", "oldest" },
		{ "conv:g=171/171", "g:", "catastrophic" },
		{ "conv:k=3,g=6/5", "g:", "catastrophic" },
		{ "conv:k=3,g=6/5,rate=3/4", "g:", "catastrophic" },
		{ "conv:invert=1", "invert:", "each of the 2" },
		{ "conv:g=133/171/165,invert=0/0", "invert:", "each of the 3" },
		{ "conv:invert=0/2", "invert", "1" },
		{ "conv:g=133/171/165,rate=2/3", "rate:", "needs 2 generators" },
		{ "conv:g=133/171/165,rate=1/2", "rate:", "needs 2 generators" },
		{ "conv:rate=1/3", "rate:", "needs 3 generators" },
		{ "conv:rate=4/5", "rate", "7/8" },
		{ "conv:rate=3/4,puncture=101/110", "rate", "puncture" },
		{ "conv:puncture=101", "puncture:", "a row for each" },
		{ "conv:puncture=101/11", "puncture:", "equally long" },
		{ "conv:puncture=101/100", "puncture:", "column 2" },
		{ "conv:puncture=10/01", "puncture:", "no redundancy" },
		/* The data 0101... makes generator 5 silent, and 7 in every second step. */
		{ "conv:k=3,g=7/5,puncture=10/11", "puncture:", "catastrophic" },
		{ "conv:k=3,g=7/5,rate=2/3", "rate:", "catastrophic" },
		{ "conv:k=3,g=7/3,puncture=110/111,term=none", "term:", "newest" },
		{ "conv:term=tail-biting,len=2049", "len:", "at most 2048" },
		{ "conv:k=10,g=1167/1545,term=tail-biting,len=257", "len:", "at most 256" },
		{ "conv:k=10,g=1167/1545,term=tail-biting,len=1", "len:", "cannot be decoded" },
		{ "conv:term=tail-biting,depth=64", "depth:", "tail-biting" },
		{ "conv:term=tail-biting,survivors=trace-forward", "survivors:", "tail-biting" },
		{ "conv:depth=15", "depth", "16" },
		{ "conv:depth=1025", "depth", "1024" },
		{ "conv:len=0", "len", "1" },
		{ "conv:len=268435457", "len", "268435456" },
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(cases); i++) {
		EXPECT_TRUE(is_refused(cases[i].spec, cases[i].key));
		EXPECT_TRUE(is_refused(cases[i].spec, cases[i].cause));
	}
}

static unsigned int polynomial_gcd(unsigned int a, unsigned int b)
{
	while (a && b) {
		if (a < b)
			swap(a, b);
		a ^= b << (__builtin_clz(b) - __builtin_clz(a));
	}
	return a | b;
}

/* Massey and Sain: unpunctured, a code is catastrophic if its generators share a factor. */
TEST(exactly_the_catastrophic_generators_are_refused)
{
	char spec[64];

	for (unsigned int a = 041; a < 0100; a += 2) {
		for (unsigned int b = 1; b < 0100; b++) {
			snprintf(spec, sizeof(spec), "conv:k=6,g=%o/%o", a, b);
			EXPECT_EQ(polynomial_gcd(a, b) == 1, is_accepted(spec))
				TH_LOG("%s", spec);
		}
	}
}

TEST_HARNESS_MAIN
