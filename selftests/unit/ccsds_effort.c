// SPDX-License-Identifier: GPL-2.0 OR MIT
/* effort=high gives what effort=normal does and more, but nothing that was not sent. */
#include "radio.h"

#define FRAMES		12
#define FALSE_FRAME	BIT(31)

/* A bit for each frame of @len that came out, in order and once. */
static u32 receive(const char *spec, const char *effort, size_t len, size_t piece)
{
	unsigned int sent = 0;
	char full[200];
	u32 seen = 0;

	sprintf(full, "%s,effort=%s", spec, effort);
	stream_decode(&got, full, radio, piece);
	for (unsigned int i = 0; i < got.n_frames; i++) {
		if (!got.frames[i].len)
			continue;
		while (sent < FRAMES &&
		       memcmp(got.out.data + got.frames[i].out_offset, data + sent * len, len))
			sent++;
		seen |= sent < FRAMES && got.frames[i].len == len ? BIT(sent) : FALSE_FRAME;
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

static void weaken(size_t at, int divisor)
{
	radio.data[at] = (s8)radio.data[at] / divisor;
}

/* Makes @bytes from value @at on wrong, but faintly so. */
static void blur(size_t at, size_t bytes)
{
	for (size_t i = at; i < at + 8 * bytes; i++)
		weaken(i, -8);
}

TEST_F(link, every_kind_of_chain_gains_however_its_input_is_cut)
{
	/* Each at an Es/N0 at which many of its frames fail. */
	static const struct { const char *keys; double db; } links[] = {
		{ "conv=ccsds", -1.75 }, { "conv=nasa-dsn,diff=1", -1.7 },
		{ "rate=2/3,mod=qpsk", 0.2 }, { "rate=3/4,diff=1,randomize=long", 1.3 },
		{ "rate=5/6,mod=qpsk,randomize=0", 2.4 }, { "rate=7/8", 2.9 },
	};
	static struct run whole;
	const size_t len = 4 * LEN;
	u32 normal, high;
	char spec[100];

	for (unsigned int i = 0; i < ARRAY_SIZE(links); i++) {
		sprintf(spec, "ccsds:depth=4,%s", links[i].keys);
		radio.len = 0;
		radio_noise(2 * rng_below(&rng, 3000));
		radio_send(spec, data, FRAMES * len);
		channel_negate(radio, 0, i % 2 ? radio.len : 0);
		radio_spoil(links[i].db);

		normal = receive(spec, "normal", len, 5000);
		high = receive(spec, "high", len, radio.len);
		EXPECT_EQ(normal, high & (normal | FALSE_FRAME));
		EXPECT_NE(normal, high)
			TH_LOG("%s: %x", spec, high);

		whole = got;
		EXPECT_EQ(high, receive(spec, "high", len, 1 + rng_below(&rng, 50)));
		EXPECT_TRUE(same_frames(&whole, &got));
	}
}

/* 26 erasures leave 48 bits to vouch for a word; with one error besides, only 32. */
TEST_F(link, faint_bytes_are_erased_as_far_as_the_margin_allows)
{
	radio_send(PLAIN, data, 3 * LEN);
	blur(FRAME_VALUES + 400, 27);
	blur(2 * FRAME_VALUES + 400, 26);
	expect(_metadata, PLAIN, LEN, 0x1, 0x5);
	EXPECT_EQ(26, got.frames[2].corrected);
	EXPECT_EQ(1, got.totals.failed);
}

TEST_F(link, faint_bytes_are_found_in_every_view_of_qpsk)
{
	for (unsigned int view = 0; view < 4; view++) {
		radio_noise(100 + view / 2);
		radio_send(PLAIN, data, 3 * LEN);
		for (size_t i = 0; i < 26; i++)
			weaken(view / 2 + FRAME_VALUES + 500 + 16 * i + i % 2 * 7, -8);
		radio_noise(100);
		channel_turn(bytes_of(radio.data + view / 2, radio.len - view / 2), view % 2 * 4);
		expect(_metadata, PLAIN ",mod=qpsk", LEN, 0x5, 0x7);
	}
}

TEST_F(link, loud_bursts_are_erased_beside_those_of_other_words)
{
	/* The first word has 9 wrong bytes, and the second all 18 beside them. */
	radio_send(PLAIN ",depth=2", data, 2 * LEN);
	for (unsigned int i = 0; i < 9; i++)
		channel_negate(radio, 360 + 160 * i, 360 + 160 * i + 24);
	expect(_metadata, PLAIN ",depth=2", 2 * LEN, 0, 0x1);
}

TEST_F(link, a_spoiled_marker_needs_a_frame_on_either_side)
{
	radio_send(PLAIN, data, 4 * LEN);
	channel_negate(radio, FRAME_VALUES, FRAME_VALUES + 20);
	channel_negate(radio, 3 * FRAME_VALUES, 3 * FRAME_VALUES + 20);
	expect(_metadata, PLAIN, LEN, 0x5, 0x7);
}

TEST_F(link, a_repaired_frame_hides_none_that_starts_inside_it)
{
	radio_send(PLAIN ",len=200", data, 200);
	blur(400, 16);
	radio.len -= 8 * 4;
	radio_send(PLAIN ",len=200", data + 200, 200);
	expect(_metadata, PLAIN ",len=200", 200, 0x2, 0x3);
}

TEST_F(link, a_turn_of_polarity_gives_no_complement)
{
	radio_send(PLAIN, data, 3 * LEN);
	blur(FRAME_VALUES + 32, 20);
	channel_negate(radio, FRAME_VALUES + 32, radio.len);
	expect(_metadata, PLAIN, LEN, 0x5, 0x5);
}

/* Faint bytes and a marker come where a frame is due, 20 bytes before it. */
TEST_F(link, a_slip_of_whole_bytes_gives_no_shifted_frame)
{
	const size_t slip = 8 * 20;

	radio_send(PLAIN, data, LEN);
	bytes_append(&radio, radio.data, 32);
	channel_negate(radio, FRAME_VALUES, FRAME_VALUES + 6);
	radio_noise(slip - 32);
	radio_send(PLAIN, data + LEN, 2 * LEN);
	for (size_t i = 0; i < slip; i++)
		weaken(FRAME_VALUES + 32 + i, 8);
	expect(_metadata, PLAIN, LEN, 0x7, 0x7);
}

TEST_F(link, markers_before_noise_or_silence_give_nothing)
{
	for (unsigned int i = 0; i < 100; i++) {
		radio_send(PLAIN, data, LEN);
		radio.len -= FRAME_VALUES - 32;
		radio_noise(FRAME_VALUES - 32);
	}
	expect(_metadata, PLAIN ",e=8", 239, 0, 0);
	EXPECT_EQ(100, got.totals.failed);

	/* Constant input is a codeword but for the faint bytes. */
	radio_send(PLAIN, data, LEN);
	memset(radio.data + 32, RADIO_LEVEL, FRAME_VALUES - 32);
	blur(400, 20);
	expect(_metadata, PLAIN, LEN, 0, 0);
}

TEST_HARNESS_MAIN
