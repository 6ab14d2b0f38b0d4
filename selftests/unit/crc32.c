// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The user engine's CRC-32, against the standard's check value and a bit at a time. */
#include <kselftest_harness.h>
#include <linux/crc32.h>

#include "random.h"

TEST(check_value)
{
	EXPECT_EQ(0xcbf43926, ~crc32_le(~0U, (const u8 *)"123456789", 9));
}

TEST(every_length_and_alignment)
{
	static u8 bytes[1100];
	struct rng rng;

	rng_seed(&rng, 1);
	rng_fill(&rng, bytes, sizeof(bytes));
	for (size_t start = 0; start < 16; start++) {
		u32 seed = start * 0x9e3779b9, crc = seed;

		for (size_t len = 0; start + len < sizeof(bytes); len++) {
			ASSERT_EQ(crc, crc32_le(seed, bytes + start, len));
			crc ^= bytes[start + len];
			for (int bit = 0; bit < 8; bit++)
				crc = crc >> 1 ^ (crc & 1 ? 0xedb88320 : 0);
		}
	}
}

TEST_HARNESS_MAIN
