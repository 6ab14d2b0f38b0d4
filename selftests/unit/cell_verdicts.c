// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Outages, restarts and the wrong code, on sparse data too: what may be ok, and the causes. */
#include <kselftest_harness.h>

#include "cell_trial.h"

#define BLOCKS	4

enum kind { RANDOM, LETTERS, ONE_BYTE, CONSTANT, ZEROS, KINDS };

static void send(const char *spec, unsigned int flags, unsigned int blocks, enum kind kind)
{
	size_t size;

	link_open(spec, flags, blocks);
	size = wire.info.frame_data_bytes;
	for (unsigned int i = 0; kind != RANDOM && i < blocks; i++) {
		u8 *block = wire.data + i * size;

		memset(block, kind == CONSTANT ? 'a' + i : 0, size);
		if (kind == LETTERS)
			memset(block, 'a' + i, wire.info.data_symbols / 2 + 2);
		if (kind == ONE_BYTE)
			block[rng_below(&rng, size)] = 1 + i;
	}
	link_encode(wire.data_len);
}

static bool was_sent(unsigned int got)
{
	for (unsigned int sent = 0; sent < wire.n_cells / wire.block_cells; sent++)
		if (link_compare(got, sent) != WRONG)
			return true;
	return false;
}

/* The first block that is ok but was not sent, or has no cause though it is unverified; or -1. */
static int find_false_block(void)
{
	for (unsigned int i = 0; i < wire.n_blocks; i++) {
		const struct kfec_cell_block *block = &wire.blocks[i];

		if (!was_sent(i) || (block->status ? block->flags : !block->flags != !block->cause))
			return (int)i;
	}
	return -1;
}

static bool all_ok(void)
{
	return !link_totals()->failed && !link_totals()->unverified;
}

static void sweep_outages(struct __test_metadata *_metadata, enum kind kind)
{
	const unsigned int n = wire.block_cells;
	const unsigned int round = strstr(wire.spec, "seq") ? 256 - 256 % n : 8;
	const unsigned int lengths[] = { 7, 8, 16, n - 8, n - 1, n, n + 1, round - 1, round };

	for (unsigned int first = n; first < 2 * n; first++) {
		/* Everywhere near the edges of the block, and here and there between. */
		if ((first + 10) % n >= 20 && first % 16 != 2)
			continue;

		for (unsigned int i = 0; i < ARRAY_SIZE(lengths); i++) {
			unsigned int len = lengths[i], whole;

			/* Without the next block's mark, AAL1's count has nothing to go by. */
			link_lose_run(first, len, 2 * n);
			ASSERT_EQ(-1, find_false_block())
				TH_LOG("%s %d: %u from %u and a mark", wire.spec, kind, len, first);
			link_lose_run(first, len, UINT_MAX);
			ASSERT_EQ(-1, find_false_block())
				TH_LOG("%s %d: %u from %u", wire.spec, kind, len, first);

			/* After whole blocks and whole rounds, only the data can tell. */
			whole = ((first + len) / n - DIV_ROUND_UP(first, n)) * n;
			if ((len >= n && whole && !(whole % round)) ||
			    (kind != RANDOM && (len + 1) % n < 3 && (len + 1) % round < 3))
				continue;
			ASSERT_TRUE(!all_ok() || wire.out_len == wire.data_len)
				TH_LOG("%s %d: %u from %u hidden", wire.spec, kind, len, first);
		}
	}
}

TEST(no_outage_mixes_or_hides_blocks)
{
	static const struct {
		const char *spec;
		unsigned int blocks;
	} codes[] = {
		{ "aal1:cell=4", BLOCKS }, { "aal1:cell=4,data=14,repair=6", 6 },
		{ "aal1:cell=3,data=28,repair=12", 5 }, { "aal1:cell=4,data=36,seq=8", 10 },
		{ "aal1:cell=2,data=243,repair=12", BLOCKS },
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(codes); i++) {
		for (enum kind kind = RANDOM; kind < ZEROS; kind++) {
			send(codes[i].spec, 0, codes[i].blocks, kind);
			sweep_outages(_metadata, kind);
		}
	}
}

/* The next block's zeros take the places of the repair cells. */
TEST(sparse_data_that_slips_is_not_ok)
{
	for (unsigned int at = 0; at < 124; at++) {
		send("aal1:cell=4", 0, 2, ZEROS);
		wire.data[at] = 1;
		link_encode(wire.data_len);
		link_lose_run(at < 20 ? 121 : 5, 8, 128);
		ASSERT_EQ(-1, find_false_block())
			TH_LOG("a byte at %u", at);
	}
}

TEST(a_block_is_as_good_as_its_weakest_row)
{
	/* Lost cells, errors in a row, and whether chance gives that under once in 10,000. */
	static const unsigned int cases[][3] = {
		{ 0, 1, true }, { 0, 2, false }, { 1, 0, true }, { 1, 1, false },
		{ 2, 0, true }, { 2, 1, false }, { 3, 0, false }, { 4, 0, false },
	};

	for (unsigned int i = 0; i < 2 * ARRAY_SIZE(cases); i++) {
		const unsigned int *each = cases[i / 2];

		/* The row is in the second step. */
		send("aal1:cell=200,seq=16", 0, 1, RANDOM);
		for (unsigned int j = 0; j < each[1]; j++)
			link_cell(50 + j)[180] ^= 0x10;
		link_listen();
		for (unsigned int j = 0; j < wire.n_cells; j++) {
			bool lost = j - 20 < each[0];

			link_cell(j)[180] ^= lost;
			if (!lost || i % 2)
				link_put(link_cell(j), 0, lost ? KFEC_CELL_BAD : 0);
		}
		link_flush();
		EXPECT_STREQ(each[2] ? "e" : "u", link_outcomes(0));
		EXPECT_EQ(each[2] ? KFEC_CAUSE_NONE : KFEC_CAUSE_WEAK, wire.blocks[0].cause);
	}
}

TEST(clean_data_is_ok_unless_it_is_a_constant_codeword)
{
	static const char *const specs[] = {
		"aal1", "aal1:seq=16", "aal1:data=85,repair=3", "aal1:cell=300,data=8,repair=9",
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(specs); i++) {
		for (enum kind kind = RANDOM; kind < KINDS; kind++) {
			const char *expected = kind == ZEROS && i != 1 ? "u" : "e";

			send(specs[i], 0, 40, kind);
			link_lose(NULL, 0);
			EXPECT_EQ(40, strspn(link_outcomes(0), expected))
				TH_LOG("%s, kind %d: %s", wire.spec, kind, link_outcomes(0));
		}
	}
}

/* With its missing symbols, each row has a period of 15, and so twelve more roots. */
TEST(periodic_data_is_not_taken_for_another_code)
{
	send("aal1:data=240", 0, 2, RANDOM);
	for (size_t i = 0; i < wire.data_len; i++)
		wire.data[i] = i % 15 < 4 ? 1 + i % 15 + i / 240 : 0;
	link_encode(wire.data_len);
	link_lose(NULL, 0);
	EXPECT_STREQ("ee", link_outcomes(0));
}

TEST(another_split_of_the_block_fails_and_is_named)
{
	static const struct {
		const char *sender, *receiver;
		unsigned int repair;
		enum kind kinds;
	} cases[] = {
		{ "aal1:data=120,repair=8", "aal1", 8, ZEROS },
		{ "aal1:data=122,repair=6,seq=16", "aal1:seq=16", 6, KINDS },
		{ "aal1:data=123,repair=5", "aal1", 5, LETTERS },
		{ "aal1:data=28,repair=100", "aal1", 0, ZEROS },
		{ "aal1", "aal1:data=112,repair=16", 4, ONE_BYTE },
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(cases); i++) {
		for (enum kind kind = RANDOM; kind < cases[i].kinds; kind++) {
			send(cases[i].sender, 0, BLOCKS, kind);
			wire.spec = cases[i].receiver;
			link_lose_run(300, 1, UINT_MAX);
			ASSERT_EQ(BLOCKS, wire.n_blocks);
			for (unsigned int j = 0; j < BLOCKS; j++) {
				EXPECT_EQ(-EBADMSG, wire.blocks[j].status);
				EXPECT_EQ(KFEC_CAUSE_CODE, wire.blocks[j].cause);
				EXPECT_EQ(cases[i].repair, wire.blocks[j].detail)
					TH_LOG("case %u, kind %d, block %u", i, kind, j);
			}
		}
	}
}

TEST(a_change_of_code_in_mid_stream_is_found_and_so_is_its_end)
{
	send("aal1", 0, 2, RANDOM);
	link_lose(NULL, 0);
	send("aal1:data=120,repair=8", 0, 2, RANDOM);
	link_pass(0, wire.n_cells);
	send("aal1", 0, 1, RANDOM);
	link_pass(0, wire.n_cells);

	ASSERT_EQ(5, wire.n_blocks);
	for (unsigned int i = 2; i < 4; i++)
		EXPECT_EQ(KFEC_CAUSE_CODE, wire.blocks[i].cause);
	EXPECT_EQ(EXACT, link_compare(4, 0));
}

/* The first sender stops after @stop cells, and a second sends two blocks. */
static void restart(struct __test_metadata *_metadata, const char *spec, unsigned int flags,
		    enum kind kind, unsigned int stop, bool flush)
{
	unsigned int whole;

	send(spec, flags, 3, RANDOM);
	whole = stop / wire.block_cells;
	link_listen();
	link_pass(0, stop);
	if (flush)
		link_flush();
	for (unsigned int i = 0; i < whole; i++)
		ASSERT_EQ(EXACT, link_compare(i, i));

	send(spec, flags, 2, kind);
	link_pass(0, wire.n_cells);
	link_flush();
	/* One cell of a block is no more than a stray. */
	ASSERT_GE(wire.n_blocks, 2 + whole + (stop % wire.block_cells > 1))
		TH_LOG("%s, kind %d, after %u, flush %d", spec, kind, stop, flush);
	for (unsigned int i = 0; i < 2; i++) {
		ASSERT_GE(UNVERIFIED, link_compare(wire.n_blocks - 2 + i, i))
			TH_LOG("%s, kind %d, after %u, flush %d", spec, kind, stop, flush);
	}
}

TEST(no_block_of_a_restarted_sender_vanishes)
{
	static const char *const specs[] = {
		"aal1:cell=5,data=4,repair=2,seq=16", "aal1:cell=5,data=20,seq=8",
		"aal1:cell=5,data=2,repair=5,seq=16", "aal1:cell=5,data=20", "aal1:cell=5,data=13",
		"aal1:cell=5,data=4,repair=2",
	};

	for (unsigned int i = 0; i <= ARRAY_SIZE(specs); i++) {
		unsigned int flags = i == ARRAY_SIZE(specs) ? KFEC_CELL_OWN_NUMBERS : 0, end;
		const char *spec = specs[i % ARRAY_SIZE(specs)];

		send(spec, flags, 3, RANDOM);
		end = wire.n_cells;
		for (unsigned int stop = 1; stop <= end; stop++)
			for (unsigned int way = 0; way < 4; way++)
				restart(_metadata, spec, flags, way / 2 ? LETTERS : RANDOM, stop,
					way % 2);
	}
}

/* The same block each time, and it is not held back for more witnesses. */
TEST(senders_of_one_short_block_each_are_all_heard)
{
	static const char *const specs[][2] = {
		{ "aal1:data=4,repair=2,seq=16", "eee" },
		/* Here an outage of 246 cells would look the same. */
		{ "aal1:data=4,repair=2,seq=8", "euu" },
		{ "aal1:data=4,repair=2", "euu" },
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(specs); i++) {
		send(specs[i][0], 0, 1, RANDOM);
		link_listen();
		for (unsigned int j = 0; j < 3; j++) {
			link_pass(0, wire.n_cells);
			ASSERT_EQ(j + 1, wire.n_blocks);
			EXPECT_EQ(specs[i][1][j] == 'e' ? EXACT : UNVERIFIED, link_compare(j, 0));
		}
	}
}

TEST(a_known_gap_fails_with_that_cause)
{
	/* AAL1's count is out of step with blocks of ten cells. */
	send("aal1:data=6", 0, BLOCKS, RANDOM);
	link_lose_run(10, 10, UINT_MAX);
	EXPECT_STREQ("eFee", link_outcomes(0));
	EXPECT_EQ(KFEC_CAUSE_GAP, wire.blocks[1].cause);

	/* Only the block that the receiver joined in goes unreported. */
	send("aal1:data=6,seq=16", 0, 6, RANDOM);
	link_listen();
	link_pass(7, 9);
	link_pass(40, 60);
	EXPECT_STREQ("FFFee", link_outcomes(1));
	for (unsigned int i = 0; i < 3; i++)
		EXPECT_EQ(KFEC_CAUSE_GAP, wire.blocks[i].cause);
}

/* The byte stream of cells loses @shift bytes at @at, or with a negative one repeats them. */
static void slip(size_t at, int shift)
{
	memmove(wire.cells + at, wire.cells + at + shift, wire.n_cells * wire.cell_size - at);
	link_listen();
	link_pass(0, wire.n_cells - 1);
}

static unsigned int count_slips(void)
{
	unsigned int count = 0;

	for (unsigned int i = 0; i < wire.n_blocks; i++)
		count += wire.blocks[i].status && wire.blocks[i].cause == KFEC_CAUSE_SLIP;
	return count;
}

static const char *const counts[] = { "aal1", "aal1:cell=46,seq=8", "aal1:cell=45,seq=16" };

TEST(a_slip_loses_the_lock_and_is_named)
{
	static const int shifts[] = { 1, 2, 23, -1, -2, -30 };

	for (unsigned int i = 0; i < ARRAY_SIZE(counts) * KINDS * ARRAY_SIZE(shifts) * 4; i++) {
		/* Every fourth is between two blocks. */
		size_t at = 128 * 48 + (i % 4 ? rng_below(&rng, 256 * 48) : 0);

		send(counts[i / 4 % ARRAY_SIZE(counts)], 0, BLOCKS, i / 12 % KINDS);
		slip(at, shifts[i / 12 / KINDS]);
		EXPECT_EQ(0, link_totals()->locked) TH_LOG("case %u", i);
		link_flush();
		EXPECT_LT(0, count_slips()) TH_LOG("case %u", i);
	}
}

TEST(a_wipe_or_noise_loses_the_lock_for_a_time_and_is_no_slip)
{
	for (unsigned int i = 0; i < 2 * ARRAY_SIZE(counts); i++) {
		send(counts[i / 2], 0, BLOCKS, RANDOM);
		memset(link_cell(150), 0, 100 * wire.cell_size);
		if (i % 2)
			rng_fill(&rng, link_cell(150), 100 * wire.cell_size);
		link_listen();
		link_pass(0, 250);
		EXPECT_EQ(0, link_totals()->locked);
		link_pass(250, wire.n_cells);
		link_flush();
		EXPECT_EQ(1, link_totals()->locked);
		EXPECT_EQ(0, count_slips());
		EXPECT_EQ(EXACT, link_compare(wire.n_blocks - 1, BLOCKS - 1));
	}
}

TEST_HARNESS_MAIN
