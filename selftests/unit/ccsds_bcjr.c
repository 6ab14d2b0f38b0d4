// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The decoder with pins, against a trial of every path. */
#include <kselftest_harness.h>

#include "ccsds/decoder.h"
#include "unit.h"

#define LEN	16
/* The last byte of a window. It is left free, or else the next is. */
#define FREE	7

static struct kfec_conv_code code = { .k = 7, .n = 2, .generator = { 0171, 0133 }, .invert = 2 };
static struct kfec_bcjr bcjr;

/* The correlation of bytes @from to @to, whose encoder starts with @reg. */
static int score(const u8 *bytes, unsigned int from, unsigned int to, u32 reg, int limit)
{
	unsigned int label, bit;
	int sum = 0, value;

	for (unsigned int step = 8 * from; step < 8 * to; step++) {
		bit = bit_at(bytes, step);
		reg = reg << 1 | (bit ^ (bcjr.differential & reg));
		label = kfec_conv_label(&code, reg) ^ code.invert;
		for (unsigned int slot = 0; slot < 2; slot++) {
			value = clamp_t(int, bcjr.soft[2 * step + slot], -limit, limit);
			sum += label >> slot & 1 ? value : -value;
		}
	}
	return sum;
}

static void decode(int limit)
{
	kfec_bcjr_start(&bcjr, limit);
	while (!kfec_bcjr_advance(&bcjr))
		;
}

TEST(a_free_byte_and_its_weight_are_those_of_brute_force)
{
	int best[256], limit, rival;
	unsigned int i, at;
	u8 bytes[LEN];

	for (unsigned int round = 0; round < 8; round++) {
		at = FREE + round / 4;
		limit = round & 2 ? 50 : 128;
		kfec_bcjr_init(&bcjr, &code, round & 1);
		bcjr.len = LEN;
		rng_fill(&rng, (u8 *)bcjr.soft, 16 * LEN);
		rng_fill(&rng, bytes, LEN);
		memcpy(bcjr.bytes, bytes, LEN);
		for (i = 0; i < LEN; i++)
			bcjr.reliability[i] = i == at ? 0 : KFEC_BCJR_PINNED;
		decode(limit);

		for (i = 0; i < 256; i++) {
			bytes[at] = i;
			best[i] = -0x100000;
			for (unsigned int reg = 0; reg < KFEC_BCJR_STATES; reg++)
				best[i] = max(best[i], score(bytes, 0, LEN, reg, limit));
		}
		for (i = 0, rival = -0x100000; i < 256; i++)
			rival = i == bcjr.bytes[at] ? rival : max(rival, best[i]);
		EXPECT_EQ(best[bcjr.bytes[at]] - rival, bcjr.reliability[at]);
	}
}

TEST(pins_hold_against_the_longest_and_loudest_signal)
{
	/* These values are those of all ones. */
	kfec_bcjr_init(&bcjr, &code, false);
	bcjr.len = KFEC_BCJR_BYTES_MAX;
	for (unsigned int i = 0; i < sizeof(bcjr.soft); i++)
		bcjr.soft[i] = i % 2 ? -127 : 127;
	memset(bcjr.bytes, 0, sizeof(bcjr.bytes));
	for (unsigned int i = 0; i < bcjr.len; i++)
		bcjr.reliability[i] = i < bcjr.len - 32 ? KFEC_BCJR_PINNED : 0;
	decode(128);
	EXPECT_EQ(0, bcjr.bytes[bcjr.len - 33]);
	EXPECT_EQ(0xff, bcjr.bytes[bcjr.len - 16]);
	/* The free distance is 10. */
	EXPECT_EQ(10 * 2 * 127, bcjr.reliability[bcjr.len - 16]);
}

TEST_HARNESS_MAIN
