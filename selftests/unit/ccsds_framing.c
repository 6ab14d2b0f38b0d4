// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Every frame that was sent, and nothing that only looks like one. */
#include <kselftest_harness.h>

#include "radio.h"

#define PLAIN		"ccsds:conv=none"
#define LEN		223
#define FRAME_VALUES	(8 * (4 + 255))

static struct radio radio;
static struct rng rng;
static u8 data[16384];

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

/* For each outcome, the digit of the frame of @len that it is; x, - if left out, or ?. */
static const char *receive(const char *spec, size_t len)
{
	static char seen[RADIO_FRAMES_MAX + 1];
	const struct kfec_frame *frame;
	unsigned int i, digit;

	radio_receive(&radio, spec, usable_impl(0), 1 + rng_below(&rng, 5000));
	for (i = 0, frame = radio.frames; i < radio.n_frames; i++, frame++) {
		seen[i] = frame->status ? 'x' : frame->len ? '?' : '-';
		for (digit = 0; digit < 10 && frame->len == len; digit++)
			if (!memcmp(radio.out + frame->out_offset, data + digit * len, len))
				seen[i] = '0' + digit;
	}
	seen[i] = '\0';
	radio.len = 0;
	return seen;
}

static void spoil_marker(size_t at, unsigned int bits)
{
	while (bits--)
		radio_negate(&radio, at + 2 * bits, at + 2 * bits + 1);
}

/* Turns and mirrors pairs of values, as a QPSK demodulator may. */
static void turn(unsigned int view)
{
	size_t i;

	for (i = 0; i + 1 < radio.len; i += 2) {
		if (view & 1)
			swap(radio.values[i], radio.values[i + 1]);
		radio_negate(&radio, i + !(view & 2), i + 1 + !!(view & 4));
	}
}

TEST_F(link, short_bursts_in_noise_with_random_keys)
{
	static const char *const inner[] = {
		"conv=ccsds", "conv=nasa-dsn", "conv=ccsds-uninverted", "conv=none", "rate=2/3",
		"rate=3/4", "rate=5/6", "rate=7/8",
	};
	unsigned int round, depth, len, skip;
	char spec[160];

	for (round = 0; round < 64; round++) {
		depth = 1 + rng_below(&rng, 5);
		len = depth * (round % 3 ? 223 : 100 + rng_below(&rng, 100));
		sprintf(spec, "ccsds:%s,e=%u,depth=%u,len=%u,diff=%u,mod=%s,randomize=%s",
			inner[round % 8], 8 << rng_below(&rng, 2), depth, len, rng_below(&rng, 2),
			round & 8 ? "qpsk" : "bpsk", rng_below(&rng, 2) ? "1" : "long");

		radio_noise(&radio, 2 * rng_below(&rng, 9000), &rng);
		radio_send(&radio, spec, data, len);
		radio_noise(&radio, 2 * rng_below(&rng, 9000) + 20000, &rng);
		radio_send(&radio, spec, data + len, 2 * len);
		turn(round & 8 ? rng_below(&rng, 8) : round & 16 ? 6 : 0);
		radio_spoil(&radio, 9, &rng);
		skip = rng_below(&rng, 2);
		memmove(radio.values + skip, radio.values, radio.len);
		radio.len += skip;

		ASSERT_STREQ("012", receive(spec, len))
			TH_LOG("round %u: %s", round, spec);
	}
}

TEST_F(link, frames_tell_their_place_and_corrections)
{
	radio_noise(&radio, 1001, &rng);
	radio_send(&radio, PLAIN, data, 3 * LEN);
	radio_negate(&radio, 1001 + FRAME_VALUES + 112, 1001 + FRAME_VALUES + 112 + 8 * 16);
	ASSERT_STREQ("012", receive(PLAIN, LEN));
	EXPECT_EQ(1001 + FRAME_VALUES, radio.frames[1].in_offset);
	EXPECT_EQ(16, radio.frames[1].corrected);
	EXPECT_EQ(16, radio.totals.corrected);
	EXPECT_EQ(1, radio.totals.locked);

	radio_noise(&radio, 5001, &rng);
	radio_send(&radio, "ccsds", data, 3 * LEN);
	ASSERT_STREQ("012", receive("ccsds", LEN));
	EXPECT_EQ(5001 + 2 * FRAME_VALUES, radio.frames[1].in_offset);
}

TEST_F(link, the_flywheel_takes_worse_markers_and_counts_lost_ones)
{
	radio_send(&radio, PLAIN, data, 7 * LEN);
	spoil_marker(0, 4);
	spoil_marker(FRAME_VALUES, 8);
	spoil_marker(2 * FRAME_VALUES, 14);
	spoil_marker(3 * FRAME_VALUES, 8);
	radio_negate(&radio, 4 * FRAME_VALUES + 400, 4 * FRAME_VALUES + 400 + 8 * 17);
	radio.len -= 100;
	EXPECT_STREQ("01x3x5", receive(PLAIN, LEN));
	EXPECT_EQ(2, radio.totals.failed);
}

TEST_F(link, a_fade_of_any_length_is_one_gap_and_a_pause_is_none)
{
	static const char *const specs[] = {
		PLAIN, "ccsds", "ccsds:rate=2/3", "ccsds:rate=3/4,mod=qpsk", "ccsds:rate=5/6",
		"ccsds:rate=7/8", "ccsds:effort=high",
	};
	unsigned int round, i, sent;
	const char *spec;
	size_t period, end;

	for (round = 0; round < 6 * ARRAY_SIZE(specs); round++) {
		spec = specs[round % ARRAY_SIZE(specs)];
		sent = 12 + round;
		radio_noise(&radio, 2 * rng_below(&rng, 50), &rng);
		radio_send(&radio, spec, data, sent * LEN);
		period = radio.len / sent;
		end = radio.len - 7 * period / 2;
		radio.len = 5 * period / 2;
		radio_noise(&radio, end - radio.len, &rng);
		radio.len = end + 7 * period / 2;

		ASSERT_EQ(0, strncmp("01xx", receive(spec, LEN), 4))
			TH_LOG("%s, %u frames", spec, sent);
		ASSERT_EQ(7, radio.n_frames);
		EXPECT_EQ(KFEC_CAUSE_GAP, radio.frames[3].cause);
		EXPECT_EQ(sent - 6, radio.frames[3].detail);
	}

	for (i = 1; i < 16; i++) {
		radio_send(&radio, PLAIN, data, 2 * LEN);
		radio_noise(&radio, 8 * FRAME_VALUES + (i < 8 ? i - 8 : i - 7), &rng);
		radio_send(&radio, PLAIN, data + 2 * LEN, LEN);
		EXPECT_STREQ("012", receive(PLAIN, LEN));
	}
}

TEST_F(link, zeros_are_ok_at_every_depth)
{
	unsigned int depth;
	char spec[32];

	memset(data, 0, sizeof(data));
	for (depth = 1; depth <= 8; depth++) {
		sprintf(spec, "ccsds:depth=%u", depth);
		radio_send(&radio, spec, data, 2 * depth * LEN);
		receive(spec, LEN);
		EXPECT_EQ(2 * depth * LEN, radio.out_len);
		EXPECT_EQ(0, radio.totals.unverified);
	}
}

TEST_F(link, s3_an_inverted_signal_gives_the_data_not_its_complement)
{
	static const char *const specs[] = { "ccsds", PLAIN, "ccsds:diff=1", "ccsds:mod=qpsk" };
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(specs); i++) {
		radio_send(&radio, specs[i], data, 3 * LEN);
		radio_negate(&radio, 0, radio.len);
		EXPECT_STREQ("012", receive(specs[i], LEN));
	}
}

TEST_F(link, polarity_that_turns_over_after_the_marker_gives_no_complement)
{
	unsigned int bytes;

	for (bytes = 1; bytes <= 17; bytes++) {
		radio_send(&radio, PLAIN, data, 3 * LEN);
		radio_negate(&radio, FRAME_VALUES + 32 + 8 * bytes, radio.len);
		ASSERT_STREQ("0x2", receive(PLAIN, LEN));
	}
}

/* The randomiser's sequence, from bit @phase on. */
static void send_sequence(unsigned int phase, size_t len)
{
	s8 *start = radio.values + radio.len;
	size_t n;

	for (n = 0; n < len + phase; n++)
		start[n] = n < 8 ||
			   (start[n - 1] ^ start[n - 3] ^ start[n - 5] ^ start[n - 8]) < 0 ?
			   RADIO_LEVEL : -RADIO_LEVEL;
	memmove(start, start + phase, len);
	radio.len += len;
}

TEST_F(link, constant_input_and_the_randomiser_are_no_frames_even_when_locked)
{
	unsigned int phase, spoiled;

	for (phase = 0; phase < 255; phase++) {
		radio_send(&radio, PLAIN, data, 2 * LEN);
		send_sequence(phase, 3 * FRAME_VALUES);
		ASSERT_STREQ("01", receive(PLAIN, LEN));
	}

	for (spoiled = 2; spoiled <= 8; spoiled++) {
		radio_send(&radio, PLAIN, data, 2 * LEN);
		spoil_marker(FRAME_VALUES, spoiled);
		radio.len = FRAME_VALUES + 32;
		memset(radio.values + radio.len, spoiled % 2 ? 0 : 127, 3 * FRAME_VALUES);
		radio.len += 3 * FRAME_VALUES;
		/* After its own marker, it is what a sender would send for some data. */
		ASSERT_STREQ(spoiled == 2 ? "0-" : "0", receive(PLAIN, LEN));
	}

	memset(data, 0, LEN);
	radio_send(&radio, PLAIN, data, LEN);
	EXPECT_STREQ("0", receive(PLAIN, LEN));
}

/* A false marker some bytes before the true one, whose frame Reed-Solomon accepts. */
TEST_F(link, a_frame_read_early_is_not_believed)
{
	unsigned int bytes, false_errors, true_errors;

	for (bytes = 4; bytes <= 16; bytes++) {
		for (false_errors = 0; false_errors <= 4; false_errors++) {
			true_errors = false_errors < 2 ? false_errors : 3 + bytes % 6;
			radio_bits(&radio, (u8 *)"\x1a\xcf\xfc\x1d", 4);
			spoil_marker(0, false_errors);
			radio_noise(&radio, 8 * (bytes - 4), &rng);
			radio_send(&radio, PLAIN, data, LEN);
			spoil_marker(8 * bytes, true_errors);
			ASSERT_STREQ(true_errors <= 4 ? "0" : "", receive(PLAIN, LEN));
		}
	}
}

TEST_F(link, a_frame_read_late_is_not_believed)
{
	unsigned int bytes;

	for (bytes = 4; bytes <= 10; bytes++) {
		radio_send(&radio, PLAIN, data, 2 * LEN);
		memcpy(radio.values + 8 * bytes, radio.values, 32);
		spoil_marker(8 * bytes, 3);
		spoil_marker(0, 6);
		ASSERT_STREQ("1", receive(PLAIN, LEN));
	}
}

TEST_F(link, silence_after_a_good_marker_is_not_vouched_for)
{
	static const u8 zeros[LEN];
	int level;

	for (level = -100; level <= 100; level += 100) {
		radio_send(&radio, PLAIN, data, 2 * LEN);
		memset(radio.values + FRAME_VALUES + 32, level, FRAME_VALUES - 32);
		ASSERT_STREQ("0-", receive(PLAIN, LEN));
		EXPECT_EQ(0, radio.frames[0].flags);
		EXPECT_EQ(KFEC_FRAME_UNVERIFIED | KFEC_FRAME_WITHHELD, radio.frames[1].flags);
		EXPECT_EQ(KFEC_CAUSE_STUCK, radio.frames[1].cause);
		EXPECT_EQ(1, radio.totals.unverified);
	}

	radio_send(&radio, PLAIN, zeros, LEN);
	receive(PLAIN, LEN);
	EXPECT_EQ(LEN, radio.out_len);
	EXPECT_EQ(0, radio.totals.unverified);
}

TEST_F(link, a_slip_costs_only_its_frame)
{
	static const char *const specs[] = { "ccsds", "ccsds:rate=3/4,mod=qpsk", PLAIN };
	unsigned int i, cut;
	size_t at;

	for (i = 0; i < ARRAY_SIZE(specs); i++) {
		for (cut = 1; cut <= 5; cut++) {
			radio_send(&radio, specs[i], data, 7 * LEN);
			at = radio.len / 2;
			radio.len -= cut;
			memmove(radio.values + at, radio.values + at + cut, radio.len - at);
			ASSERT_STREQ("012x456", receive(specs[i], LEN))
				TH_LOG("%s, %u values cut", specs[i], cut);
		}
	}
}

TEST_F(link, golay_headers_give_each_frame_its_length)
{
	static const unsigned int lens[] = { 1, 223, 40, 41 };
	unsigned int i, at = 0;

	for (i = 0; i < ARRAY_SIZE(lens); at += lens[i++]) {
		radio_noise(&radio, i % 2 * 777, &rng);
		radio_send(&radio, "ax100", data + at, lens[i]);
		spoil_marker(radio.len - 8 * (3 + lens[i] + 32), i);
	}
	receive("ax100", 0);
	ASSERT_EQ(at, radio.out_len);
	EXPECT_EQ(0, memcmp(data, radio.out, at));
	for (i = 0; i < ARRAY_SIZE(lens); i++)
		EXPECT_EQ(lens[i], radio.frames[i].len);

	radio_send(&radio, "ax100", data, 50);
	spoil_marker(32, 4);
	EXPECT_STREQ("x", receive("ax100", 50));
}

TEST_F(link, noise_gives_no_frame_no_failure_and_no_lock)
{
	static const char *const specs[] = { "ccsds", PLAIN, PLAIN ",mod=qpsk", "ax100" };
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(specs); i++) {
		radio_noise(&radio, 400000, &rng);
		EXPECT_STREQ("", receive(specs[i], LEN));
		EXPECT_EQ(0, radio.totals.locked);
	}
}

TEST_F(link, implementations_and_pieces_agree_near_the_threshold)
{
	static struct radio first;
	unsigned int i;

	radio_send(&radio, "ccsds", data, 40 * LEN);
	radio_spoil(&radio, -1.6, &rng);
	first = radio;
	radio_receive(&first, "ccsds", usable_impl(0), RADIO_VALUES_MAX);
	EXPECT_GT(first.totals.failed, 0);
	EXPECT_GT(first.out_len, 0);

	for (i = 0; usable_impl(i); i++) {
		radio_receive(&radio, "ccsds", usable_impl(i), 7 + i);
		ASSERT_EQ(first.n_frames, radio.n_frames);
		EXPECT_EQ(0, memcmp(first.frames, radio.frames, sizeof(radio.frames)));
		EXPECT_EQ(0, memcmp(first.out, radio.out, first.out_len));
	}
}

TEST_HARNESS_MAIN
