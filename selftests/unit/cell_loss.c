// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Scripted faults on a link. An outcome is a letter for each block: e for exact,
 * u for exact but unverified, F for flagged, and ! for wrong and not flagged.
 */
#include <kselftest_harness.h>

#include "cell_trial.h"

/* The long interleaver with short cells: the counts behave the same, and faster. */
#define LONG	"aal1:cell=8"
#define N	128

FIXTURE(link) {
	int unused;
};

FIXTURE_SETUP(link)
{
	link_open(LONG, 0, 4);
	link_listen();
}

FIXTURE_TEARDOWN(link)
{
	kfec_cell_rx_destroy(wire.rx);
}

/* Every subset of the cells in @places that leaves each block enough. */
static void check_subsets(struct __test_metadata *_metadata, const unsigned int *places,
			  unsigned int n_places)
{
	unsigned int i, count, lost[16];

	for (unsigned int subset = 0; subset < BIT(n_places); subset++) {
		unsigned int each[4] = {}, most = 0;
		char expected[] = "eeee";

		for (count = 0, i = 0; i < n_places; i++) {
			if (!(subset & BIT(i)))
				continue;
			lost[count++] = places[i];
			most = max(most, ++each[places[i] / N]);
			if (each[places[i] / N] >= 3)
				expected[places[i] / N] = 'u';
		}
		/* Eight in a row is past what AAL1's count can show. */
		if (most > 4 || (count == 8 && lost[7] - lost[0] == 7 && !strcmp(wire.spec, LONG)))
			continue;

		expected[wire.n_cells / N] = '\0';
		link_lose(lost, count);
		ASSERT_STREQ(expected, link_outcomes(0))
			TH_LOG("%s: subset %#x from cell %u", wire.spec, subset, *places);
		ASSERT_EQ(count, link_totals()->lost);
		ASSERT_EQ(0, link_totals()->misinserted);
	}
}

TEST_F(link, every_loss_by_position_class)
{
	static const unsigned int places[][12] = {
		{ 0, 1, 2, 3, 6, 7, 8, 9, 123, 124, 126, 127 },
		{ 122, 123, 124, 125, 126, 127, 128, 129, 130, 131, 132, 133 },
		{ 119, 120, 121, 124, 127, 128, 129, 135, 136, 137, 254, 255 },
	};
	static const char *const specs[] = { LONG, LONG ",seq=8" };

	for (unsigned int j = 0; j < ARRAY_SIZE(specs); j++) {
		link_open(specs[j], 0, 2);
		for (unsigned int i = 0; i < ARRAY_SIZE(places); i++)
			check_subsets(_metadata, places[i], ARRAY_SIZE(*places));
	}
}

/* The blocks that an outage spoils are flagged and keep their length. */
TEST_F(link, every_outage_shorter_than_a_block)
{
	unsigned int start, end;
	const char *outcomes, *allowed;

	/* Chance miscorrects every second row of mixed cells, so eight are too few. */
	link_open("aal1:cell=16", 0, 4);
	for (unsigned int first = N; first < 2 * N; first++) {
		for (unsigned int len = 5; len < N - 12; len += len < 24 ? 1 : 3) {
			link_lose_run(first, len, UINT_MAX);
			outcomes = link_outcomes(0);
			ASSERT_EQ(4, strlen(outcomes))
				TH_LOG("%u from %u: %s", len, first, outcomes);

			for (unsigned int block = 0; block < 4; block++) {
				start = clamp(first, block * N, block * N + N);
				end = clamp(first + len, block * N, block * N + N);
				allowed = end - start > 4 ? "F" : end > start ? "euF" : "e";
				ASSERT_NE(NULL, strchr(allowed, outcomes[block]))
					TH_LOG("%u from %u: %s", len, first, outcomes);
			}
		}
	}
}

TEST_F(link, errors_with_losses)
{
	unsigned int lost[] = { N + 3, N + 77 }, row;

	for (row = 1; row < wire.cell_size; row++) {
		link_cell(N + 10 + row)[row] ^= row;
		link_cell(2 * N + row)[row] ^= 0xff;
		link_cell(3 * N - row)[row] ^= 1;
	}
	link_lose(lost, 2);
	EXPECT_STREQ("euue", link_outcomes(0));
	EXPECT_EQ(16, wire.blocks[2].corrected);
}

TEST_F(link, a_stray_or_a_duplicate_anywhere)
{
	const char *allowed;

	for (unsigned int at = 1; at <= wire.n_cells; at += at < 140 || at > 500 ? 1 : 11) {
		/* After the end, a marked stray can only be taken for a block cut short. */
		for (unsigned int like = at == wire.n_cells; like <= 9; like++) {
			link_listen();
			link_pass(0, at);
			if (like == 9)
				link_pass(at - 1, at);
			else
				link_stray(like);
			link_pass(at, wire.n_cells);
			link_flush();
			/* At the edge of a block, it could be what an outage left of another. */
			allowed = (at + 1) % N > 2 || like == 9 ? "e" : "eu";
			ASSERT_EQ(4, strspn(link_outcomes(0), allowed))
				TH_LOG("like %u, before %u", like, at);
			ASSERT_EQ(4, wire.n_blocks);
			ASSERT_EQ(1, link_totals()->misinserted);
		}
	}
}

TEST_F(link, one_bad_header_bit_is_corrected_and_two_cost_the_cell)
{
	for (unsigned int bit = 0; bit < 8; bit++)
		*link_cell(N + 2 * bit) ^= BIT(bit);
	*link_cell(2 * N + 5) ^= 0x41;
	/* Right after a damaged header, none is corrected. */
	*link_cell(2 * N + 6) ^= 0x10;
	link_lose(NULL, 0);
	EXPECT_STREQ("eeee", link_outcomes(0));
	EXPECT_EQ(2, link_totals()->lost);
}

TEST_F(link, joining_anywhere)
{
	static const char *const specs[] = { LONG, LONG ",seq=16" };

	for (unsigned int i = 0; i < ARRAY_SIZE(specs); i++) {
		link_open(specs[i], 0, 3);
		for (unsigned int first = 5; first <= N; first++) {
			link_lose_run(0, first, UINT_MAX);
			ASSERT_STREQ("ee", link_outcomes(1))
				TH_LOG("%s from %u", wire.spec, first);
			ASSERT_EQ((N - first) * wire.cell_size, link_totals()->skipped);
			ASSERT_EQ(1, link_totals()->locked);
		}
	}
}

TEST_F(link, cells_marked_bad_are_erasures_and_keep_the_count)
{
	for (unsigned int i = 0; i < wire.n_cells; i++) {
		bool bad = (i >= 10 && i < 14) || (i >= N && i < N + 16);

		link_cell(i)[1] ^= bad;
		link_put(link_cell(i), 0, bad ? KFEC_CELL_BAD : 0);
	}
	EXPECT_STREQ("uFee", link_outcomes(0));
}

TEST_F(link, a_flush_ends_the_block_once)
{
	link_pass(0, N - 2);
	EXPECT_EQ(0, wire.n_blocks);
	link_flush();
	link_flush();
	EXPECT_STREQ("e", link_outcomes(0));

	link_pass(N - 2, N + 50);
	link_flush();
	link_pass(N + 50, wire.n_cells);
	EXPECT_STREQ("eFee", link_outcomes(0));
}

TEST_F(link, a_cell_is_refused_until_blocks_are_taken)
{
	link_pass(0, N - 1);
	EXPECT_EQ(0, kfec_cell_rx_put(wire.rx, link_cell(N - 1), 0));
	EXPECT_EQ(-EBUSY, kfec_cell_rx_put(wire.rx, link_cell(N), 0));
	link_collect();
	EXPECT_EQ(-EINVAL, kfec_cell_rx_put(wire.rx, link_cell(N), 2));
	EXPECT_EQ(-EINVAL, kfec_cell_rx_put_numbered(wire.rx, link_cell(N), N, 0));
	link_pass(N, wire.n_cells);
	EXPECT_STREQ("eeee", link_outcomes(0));
}

#define SMALL	"aal1:cell=5,data=6,repair=4,seq="

TEST_F(link, a_wide_count_measures_outages_across_its_wrap)
{
	static const char *const specs[] = { SMALL "8", SMALL "16", SMALL "3" };

	for (unsigned int i = 0; i < ARRAY_SIZE(specs); i++) {
		link_open(specs[i], i == 2 ? KFEC_CELL_OWN_NUMBERS : 0, 33);
		link_lose_run(207, 96, UINT_MAX);
		EXPECT_STREQ("eeeeeeeeeeeeeeeeeeeeuFFFFFFFFFuee", link_outcomes(0));
		EXPECT_EQ(96, link_totals()->lost);
		EXPECT_EQ(wire.data_len, wire.out_len);
	}
}

TEST_F(link, an_outage_too_long_to_measure_still_shows)
{
	link_open(SMALL "8", 0, 22);
	link_lose_run(20, 180, UINT_MAX);
	EXPECT_STREQ("eeF!!", link_outcomes(0));
	EXPECT_EQ(EXACT, link_compare(3, 20));
	EXPECT_EQ(EXACT, link_compare(4, 21));
}

TEST_F(link, a_sender_that_starts_again_is_followed)
{
	static const char *const specs[] = { SMALL "3", SMALL "16" };

	for (unsigned int i = 0; i < ARRAY_SIZE(specs); i++) {
		link_open(specs[i], 0, 4);
		link_listen();
		link_pass(0, 33);
		link_pass(0, wire.n_cells);
		ASSERT_EQ(8, wire.n_blocks);
		EXPECT_EQ(FAILED, link_compare(3, 3));
		for (unsigned int block = 0; block < 4; block++)
			EXPECT_EQ(EXACT, link_compare(4 + block, block));
	}
}

TEST_F(link, a_wide_count_takes_a_block_in_any_order)
{
	link_open(SMALL "16", 0, 4);
	link_listen();
	for (unsigned int i = 0; i < wire.n_cells; i++) {
		link_put(link_cell(i / 10 * 10 + 9 - i % 10), 0, 0);
		link_put(link_cell(i / 10 * 10 + 9 - i % 10), 0, 0);
	}
	EXPECT_STREQ("eeee", link_outcomes(0));
	EXPECT_EQ(0, link_totals()->lost);
}

TEST_HARNESS_MAIN
