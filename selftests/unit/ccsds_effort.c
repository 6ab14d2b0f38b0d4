// SPDX-License-Identifier: GPL-2.0 OR MIT
/* effort=high gives what effort=normal does and more, but nothing that was not sent. */
#include <kselftest_harness.h>

#include "radio.h"

#define PLAIN		"ccsds:conv=none"
#define LEN		223
#define FRAME_VALUES	(8 * (4 + 255))
#define FRAMES		12
#define FALSE_FRAME	BIT(31)

static struct radio radio;
static struct rng rng;
static u8 data[FRAMES * 8 * 239];

FIXTURE(link) {
	int unused;
};

FIXTURE_SETUP(link)
{
	rng_init(&rng, 1);
	rng_fill(&rng, data, sizeof(data));
}

FIXTURE_TEARDOWN(link)
{
}

/* A bit for each frame of @len that came out, in order and once. */
static u32 receive(const char *spec, const char *effort, size_t len, size_t piece)
{
	unsigned int i, sent = 0;
	char full[200];
	u32 seen = 0;

	sprintf(full, "%s,effort=%s", spec, effort);
	radio_receive(&radio, full, usable_impl(0), piece);
	for (i = 0; i < radio.n_frames; i++) {
		if (!radio.frames[i].len)
			continue;
		while (sent < FRAMES &&
		       memcmp(radio.out + radio.frames[i].out_offset, data + sent * len, len))
			sent++;
		seen |= sent < FRAMES && radio.frames[i].len == len ? BIT(sent) : FALSE_FRAME;
		sent++;
	}
	return seen;
}

static void expect(struct __test_metadata *_metadata, const char *spec, size_t len, u32 normal,
		   u32 high)
{
	EXPECT_EQ(normal, receive(spec, "normal", len, 5000));
	EXPECT_EQ(high, receive(spec, "high", len, 1 + rng_below(&rng, 5000)));
	radio.len = 0;
}

/* Makes @bytes from value @at on wrong, but faintly so. */
static void blur(size_t at, size_t bytes)
{
	size_t i;

	for (i = at; i < at + 8 * bytes; i++)
		radio.values[i] /= -8;
}

TEST_F(link, every_kind_of_chain_gains_however_its_input_is_cut)
{
	/* Each at an Es/N0 at which many of its frames fail. */
	static const struct { const char *keys; double db; } links[] = {
		{ "conv=ccsds", -1.75 }, { "conv=nasa-dsn,diff=1", -1.7 },
		{ "rate=2/3,mod=qpsk", 0.2 }, { "rate=3/4,diff=1,randomize=long", 1.3 },
		{ "rate=5/6,mod=qpsk,randomize=0", 2.4 }, { "rate=7/8", 3.05 },
	};
	static struct kfec_frame frames[RADIO_FRAMES_MAX];
	const size_t len = 4 * LEN;
	unsigned int i, n_frames;
	u32 normal, high;
	char spec[100];

	for (i = 0; i < ARRAY_SIZE(links); i++) {
		sprintf(spec, "ccsds:depth=4,%s", links[i].keys);
		radio.len = 0;
		radio_noise(&radio, 2 * rng_below(&rng, 3000), &rng);
		radio_send(&radio, spec, data, FRAMES * len);
		radio_negate(&radio, 0, i % 2 ? radio.len : 0);
		radio_spoil(&radio, links[i].db, &rng);

		normal = receive(spec, "normal", len, 5000);
		high = receive(spec, "high", len, radio.len);
		EXPECT_EQ(normal, high & (normal | FALSE_FRAME));
		EXPECT_NE(normal, high)
			TH_LOG("%s: %x", spec, high);

		n_frames = radio.n_frames;
		memcpy(frames, radio.frames, sizeof(frames));
		EXPECT_EQ(high, receive(spec, "high", len, 1 + rng_below(&rng, 50)));
		EXPECT_EQ(n_frames, radio.n_frames);
		EXPECT_EQ(0, memcmp(frames, radio.frames, n_frames * sizeof(*frames)));
	}
}

/* 26 erasures leave 48 bits to vouch for a word; with one error besides, only 32. */
TEST_F(link, faint_bytes_are_erased_as_far_as_the_margin_allows)
{
	radio_send(&radio, PLAIN, data, 3 * LEN);
	blur(FRAME_VALUES + 400, 27);
	blur(2 * FRAME_VALUES + 400, 26);
	expect(_metadata, PLAIN, LEN, 0x1, 0x5);
	EXPECT_EQ(26, radio.frames[2].corrected);
	EXPECT_EQ(1, radio.totals.failed);
}

TEST_F(link, faint_bytes_are_found_in_every_view_of_qpsk)
{
	unsigned int view;
	size_t i;

	for (view = 0; view < 4; view++) {
		radio_noise(&radio, 100 + view / 2, &rng);
		radio_send(&radio, PLAIN, data, 3 * LEN);
		for (i = 0; i < 26; i++)
			radio.values[view / 2 + FRAME_VALUES + 500 + 16 * i + i % 2 * 7] /= -8;
		radio_noise(&radio, 100, &rng);
		for (i = view / 2; view % 2 && i + 1 < radio.len; i += 2)
			swap(radio.values[i], radio.values[i + 1]);
		expect(_metadata, PLAIN ",mod=qpsk", LEN, 0x5, 0x7);
	}
}

TEST_F(link, loud_bursts_are_erased_beside_those_of_other_words)
{
	unsigned int i;

	/* The first word has 9 wrong bytes, and the second all 18 beside them. */
	radio_send(&radio, PLAIN ",depth=2", data, 2 * LEN);
	for (i = 0; i < 9; i++)
		radio_negate(&radio, 360 + 160 * i, 360 + 160 * i + 24);
	expect(_metadata, PLAIN ",depth=2", 2 * LEN, 0, 0x1);
}

TEST_F(link, a_spoiled_marker_needs_a_frame_on_either_side)
{
	radio_send(&radio, PLAIN, data, 4 * LEN);
	radio_negate(&radio, FRAME_VALUES, FRAME_VALUES + 20);
	radio_negate(&radio, 3 * FRAME_VALUES, 3 * FRAME_VALUES + 20);
	expect(_metadata, PLAIN, LEN, 0x5, 0x7);
}

TEST_F(link, a_repaired_frame_hides_none_that_starts_inside_it)
{
	radio_send(&radio, PLAIN ",len=200", data, 200);
	blur(400, 16);
	radio.len -= 8 * 4;
	radio_send(&radio, PLAIN ",len=200", data + 200, 200);
	expect(_metadata, PLAIN ",len=200", 200, 0x2, 0x3);
}

TEST_F(link, a_turn_of_polarity_gives_no_complement)
{
	radio_send(&radio, PLAIN, data, 3 * LEN);
	blur(FRAME_VALUES + 32, 20);
	radio_negate(&radio, FRAME_VALUES + 32, radio.len);
	expect(_metadata, PLAIN, LEN, 0x5, 0x5);
}

/* Faint bytes and a marker come where a frame is due, 20 bytes before it. */
TEST_F(link, a_slip_of_whole_bytes_gives_no_shifted_frame)
{
	const size_t slip = 8 * 20;
	size_t i;

	radio_send(&radio, PLAIN, data, LEN);
	memcpy(radio.values + radio.len, radio.values, 32);
	radio_negate(&radio, radio.len, radio.len + 6);
	radio.len += 32;
	radio_noise(&radio, slip - 32, &rng);
	radio_send(&radio, PLAIN, data + LEN, 2 * LEN);
	for (i = 0; i < slip; i++)
		radio.values[FRAME_VALUES + 32 + i] /= 8;
	expect(_metadata, PLAIN, LEN, 0x7, 0x7);
}

TEST_F(link, markers_before_noise_or_silence_give_nothing)
{
	unsigned int i;

	for (i = 0; i < 100; i++) {
		radio_send(&radio, PLAIN, data, LEN);
		radio.len -= FRAME_VALUES - 32;
		radio_noise(&radio, FRAME_VALUES - 32, &rng);
	}
	expect(_metadata, PLAIN ",e=8", 239, 0, 0);
	EXPECT_EQ(100, radio.totals.failed);

	/* Constant input is a codeword but for the faint bytes. */
	radio_send(&radio, PLAIN, data, LEN);
	memset(radio.values + 32, RADIO_LEVEL, FRAME_VALUES - 32);
	blur(400, 20);
	expect(_metadata, PLAIN, LEN, 0, 0);
}

TEST_HARNESS_MAIN
