// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The cell API: what a driver is given and told over a bad link, wherever it calls from. */
#include "test.h"

/* Three blocks of aal1's default geometry. */
#define AAL1_LEN	(3 * 5828)

/* The default geometry of cells, from Documentation/codes/cells-format.rst. */
#define SIZE		48
#define PAYLOAD		(SIZE - 8)
#define CELLS		128
#define BLOCK		(108 * PAYLOAD - 20)
/* Four full blocks, and a short one with 3 data cells and 20 repair cells. */
#define LEN		(4 * BLOCK + 100)
#define STREAM_CELLS	(4 * CELLS + 23)

#define DATA_MAX	20000
#define SIZE_MAX_SENT	128
#define CELLS_MAX	1100
#define OUTCOMES_MAX	32
#define WIDE_COUNT	"aal1:cell=100,data=10,repair=3,seq=8"
#define LARGE_BLOCKS	"cells:data=220,repair=35"

/**
 * struct link - a stream's cells, and what a receiver has made of them
 * @tx: the newest sender
 * @rx: the receiver
 * @totals: the receiver's
 * @aal1: the code is aal1, whose streams end with a flush and whose blocks have no map
 * @flags: of both ends
 * @data: what was sent
 * @len: how much
 * @cells: its cells, each followed by zeros
 * @bad: the flags that each arrives with
 * @n_cells: how many
 * @next: the next cell to arrive
 * @end: where the present run of arrivals stops
 * @delivered: bytes in all blocks
 * @whole: bytes in the blocks that were ok
 * @outcomes: the blocks and reports, whose data and maps have gone
 * @letters: one for each: see letter_of(); or ! if its data is wrong
 * @map: of the last failed block
 */
struct link {
	struct kfec_cell_tx *tx;
	struct kfec_cell_rx *rx;
	const struct kfec_totals *totals;
	bool aal1;
	u8 data[DATA_MAX], cells[CELLS_MAX][SIZE_MAX_SENT], bad[CELLS_MAX];
	unsigned int flags, n_cells, next, end;
	size_t len, delivered, whole;
	struct kfec_cell_block outcomes[OUTCOMES_MAX];
	char letters[OUTCOMES_MAX + 1];
	u8 map[CELLS];
};

static void take_cells(struct link *link)
{
	while (link->n_cells < CELLS_MAX && kfec_cell_tx_get(link->tx, link->cells[link->n_cells]))
		link->n_cells++;
}

static int send(void *data)
{
	struct link *link = data;
	size_t taken;

	for (size_t done = 0; done < link->len; done += taken) {
		taken = kfec_cell_tx_write(link->tx, link->data + done,
					   min_t(size_t, link->len - done, test_random(1, 700)));
		if (!taken)
			return -EBUSY;
		take_cells(link);
	}
	if (link->aal1)
		kfec_cell_tx_flush(link->tx);
	else
		kfec_cell_tx_finish(link->tx);
	take_cells(link);
	return link->n_cells < CELLS_MAX ? 0 : -ENOSPC;
}

/* Adds a new sender's cells to those that the link has. */
static void encode(struct kunit *test, struct link *link, const char *spec)
{
	link->tx = test_sender(test, spec, link->n_cells ? NULL : "t", link->flags);
	KUNIT_ASSERT_LE(test, kfec_cell_tx_cell_size(link->tx), SIZE_MAX_SENT);
	KUNIT_ASSERT_EQ(test, test_run_there(test, send, link), 0);
}

static struct link *open_link(struct kunit *test, const char *spec, unsigned int flags, size_t len)
{
	struct link *link = test_alloc(test, sizeof(*link));

	link->rx = test_receiver(test, spec, "t", flags);
	link->aal1 = strstarts(spec, "aal1");
	link->flags = flags;
	link->len = len;
	test_random_bytes(link->data, len);
	encode(test, link, spec);
	KUNIT_ASSERT_EQ(test, kfec_cell_rx_cell_size(link->rx), kfec_cell_tx_cell_size(link->tx));
	return link;
}

static char letter_of(const struct kfec_cell_block *block)
{
	static const char letters[] = {
		[KFEC_CAUSE_NONE] = 'F', [KFEC_CAUSE_CUT] = 'C', [KFEC_CAUSE_GAP] = 'G',
		[KFEC_CAUSE_START] = 'S', [KFEC_CAUSE_RESTART] = 'R', [KFEC_CAUSE_SIZE] = 'Z',
	};

	if (block->flags & KFEC_FRAME_UNVERIFIED)
		return block->status ? '?' : 'U';
	if (block->status != -EBADMSG)
		return block->status || block->flags ? '?' : '.';
	return (block->cause < sizeof(letters) ? letters[block->cause] : 0) ?: '?';
}

/* Each byte is the one sent, or a zero where the map says so. */
static bool check_data(struct link *link, const struct kfec_cell_block *block)
{
	size_t offset = link->aal1 ? link->delivered : block->offset;

	link->delivered += block->len;
	if (offset + block->len > link->len || block->len > kfec_cell_rx_block_max(link->rx))
		return false;
	if (link->aal1 && block->status)
		return true;
	for (size_t i = 0; i < block->len; i++) {
		bool arrived = !block->status || block->map[i / block->cell_len];

		if (block->data[i] != (arrived ? link->data[offset + i] : 0))
			return false;
	}
	if (block->map)
		memcpy(link->map, block->map, DIV_ROUND_UP(block->len, block->cell_len));
	link->whole += block->status ? 0 : block->len;
	return true;
}

static int collect(struct link *link)
{
	const struct kfec_cell_block *block;

	while ((block = kfec_cell_rx_get(link->rx))) {
		size_t n = strlen(link->letters);

		if (n == OUTCOMES_MAX)
			return -ENOSPC;
		link->outcomes[n] = *block;
		link->letters[n] = check_data(link, block) ? letter_of(block) : '!';
	}
	link->totals = kfec_cell_rx_totals(link->rx);
	return 0;
}

static int receive(void *data)
{
	struct link *link = data;
	int err = 0;

	for (unsigned int i = link->next; i < link->end && !err; i++) {
		if (link->flags & KFEC_CELL_OWN_NUMBERS)
			err = kfec_cell_rx_put_numbered(link->rx, link->cells[i], i, link->bad[i]);
		else
			err = kfec_cell_rx_put(link->rx, link->cells[i], link->bad[i]);
		err = err ?: collect(link);
	}
	return err;
}

static int finish(void *data)
{
	struct link *link = data;

	if (link->aal1)
		kfec_cell_rx_flush(link->rx);
	else
		kfec_cell_rx_finish(link->rx);
	return collect(link);
}

/* Cells @first up to @end arrive. */
static void pass(struct kunit *test, struct link *link, unsigned int first, unsigned int end)
{
	link->next = first;
	link->end = end;
	KUNIT_ASSERT_EQ(test, test_run_there(test, receive, link), 0);
}

/* The rest arrive from @first on, and the link closes, with these outcomes in all. */
static void close(struct kunit *test, struct link *link, unsigned int first, const char *letters)
{
	pass(test, link, first, link->n_cells);
	KUNIT_ASSERT_EQ(test, test_run_there(test, finish, link), 0);
	KUNIT_EXPECT_STREQ(test, link->letters, letters);
}

static void each_repair_cell_restores_a_lost_one(struct kunit *test)
{
	struct link *link = open_link(test, "cells", 0, LEN);

	pass(test, link, 0, CELLS + 30);
	close(test, link, CELLS + 50, ".....");
	KUNIT_EXPECT_EQ(test, link->totals->lost, 20);
	KUNIT_EXPECT_EQ(test, link->whole, LEN);
}

static void errors_and_bad_and_lost_cells_mix(struct kunit *test)
{
	struct link *link = open_link(test, "cells", 0, LEN);

	for (int i = 0; i < 7; i++)
		link->cells[10 * i][SIZE - 1] ^= 0x81;
	memset(link->cells[80] + 8, 0, PAYLOAD);
	link->bad[80] = KFEC_CELL_BAD;
	pass(test, link, 0, 81);
	close(test, link, 86, ".....");
	KUNIT_EXPECT_EQ(test, link->totals->lost, 6);
	KUNIT_EXPECT_GE(test, link->outcomes[0].corrected, 7);
	KUNIT_EXPECT_EQ(test, link->whole, LEN);
}

static void a_failed_block_has_a_number_and_a_map(struct kunit *test)
{
	struct link *link = open_link(test, "cells", 0, LEN);

	pass(test, link, 0, CELLS + 30);
	close(test, link, CELLS + 51, ".F...");
	KUNIT_EXPECT_EQ(test, link->totals->failed, 1);
	KUNIT_EXPECT_EQ(test, link->outcomes[1].number, 1);
	KUNIT_EXPECT_EQ(test, link->outcomes[1].len, BLOCK);
	KUNIT_EXPECT_EQ(test, link->outcomes[1].cell_len, PAYLOAD);
	for (int i = 0; i < 108; i++)
		KUNIT_EXPECT_EQ(test, !link->map[i], i >= 30 && i < 51);
}

static void a_gap_is_one_report(struct kunit *test)
{
	struct link *link = open_link(test, "cells", 0, LEN);

	pass(test, link, 0, CELLS);
	close(test, link, 3 * CELLS, ".G..");
	KUNIT_EXPECT_EQ(test, link->totals->failed, 2);
	KUNIT_EXPECT_EQ(test, link->outcomes[1].offset, BLOCK);
	KUNIT_EXPECT_EQ(test, link->outcomes[1].missing, 2 * BLOCK);
	KUNIT_EXPECT_EQ(test, link->outcomes[1].detail, 2);
}

static void dead_input_loses_the_lock(struct kunit *test)
{
	struct link *link = open_link(test, "cells", 0, LEN);

	memset(link->cells[CELLS], 0, CELLS * sizeof(*link->cells));
	pass(test, link, 0, CELLS + 1);
	KUNIT_EXPECT_TRUE(test, link->totals->locked);
	pass(test, link, CELLS + 1, 2 * CELLS);
	KUNIT_EXPECT_FALSE(test, link->totals->locked);
	pass(test, link, 2 * CELLS, 3 * CELLS);
	KUNIT_EXPECT_TRUE(test, link->totals->locked);
	close(test, link, 3 * CELLS, ".G...");
	KUNIT_EXPECT_EQ(test, link->totals->skipped, CELLS * SIZE);
}

static void a_missing_start_and_end_are_reported(struct kunit *test)
{
	struct link *link = open_link(test, "cells", 0, LEN);

	link->n_cells = 4 * CELLS;
	close(test, link, 2 * CELLS, "S..C");
	KUNIT_EXPECT_EQ(test, link->outcomes[0].number, 2);
	KUNIT_EXPECT_EQ(test, link->outcomes[3].offset, 4 * BLOCK);
}

static void what_comes_twice_is_delivered_once(struct kunit *test)
{
	struct link *link = open_link(test, "cells", 0, LEN);

	pass(test, link, 0, 41);
	pass(test, link, 40, 3 * CELLS);
	pass(test, link, CELLS, 2 * CELLS);
	close(test, link, 3 * CELLS, ".....");
	/* The block is known for a duplicate once its data cells have come. */
	KUNIT_EXPECT_GE(test, link->totals->misinserted, 1 + 108);
	KUNIT_EXPECT_EQ(test, link->whole, LEN);
}

static void a_change_of_geometry_is_followed(struct kunit *test)
{
	struct link *link = open_link(test, "cells", 0, LEN);

	encode(test, link, LARGE_BLOCKS);
	/* The second stream's first block loses more than the receiver's own spec repairs. */
	pass(test, link, 0, STREAM_CELLS + 20);
	close(test, link, STREAM_CELLS + 50, ".......");
	KUNIT_EXPECT_EQ(test, link->totals->lost, 30);
	KUNIT_EXPECT_EQ(test, link->whole, 2 * LEN);
}

static void a_restart_is_reported(struct kunit *test)
{
	struct link *link = open_link(test, "cells", 0, LEN);

	encode(test, link, LARGE_BLOCKS);
	pass(test, link, 0, 2 * CELLS);
	close(test, link, STREAM_CELLS, "..R..");
	KUNIT_EXPECT_EQ(test, link->whole, 2 * BLOCK + LEN);
}

static void too_large_cells_are_reported(struct kunit *test)
{
	struct link *link = open_link(test, "cells", 0, LEN);

	encode(test, link, "cells:size=64,data=200");
	close(test, link, 0, ".....ZZ");
	KUNIT_EXPECT_EQ(test, link->totals->failed, 2);
	KUNIT_EXPECT_EQ(test, link->outcomes[5].detail, 64);
}

/* From cell @first on, @lost cells are lost, and then @bad ones arrive spoilt and marked so. */
static void hit(struct kunit *test, struct link *link, unsigned int first, unsigned int lost,
		unsigned int bad, const char *letters)
{
	size_t size = kfec_cell_rx_cell_size(link->rx);

	for (int i = first + lost; i < first + lost + bad; i++) {
		memset(link->cells[i] + size / 2, 0x5a, size / 2);
		link->bad[i] = KFEC_CELL_BAD;
	}
	pass(test, link, 0, first);
	close(test, link, first + lost, letters);
	KUNIT_EXPECT_EQ(test, link->delivered, link->len);
	KUNIT_EXPECT_EQ(test, link->totals->failed, !!strpbrk(letters, "FG"));
	KUNIT_EXPECT_EQ(test, link->totals->cells, link->n_cells - lost);
	KUNIT_EXPECT_EQ(test, link->totals->lost, lost + bad);
}

static void a_clean_link_is_exact(struct kunit *test)
{
	hit(test, open_link(test, "aal1", 0, AAL1_LEN), 0, 0, 0, "...");
}

static void four_lost_cells_are_restored(struct kunit *test)
{
	hit(test, open_link(test, "aal1", 0, AAL1_LEN), 6, 4, 0, "U..");
}

static void five_lost_cells_fail_a_block(struct kunit *test)
{
	hit(test, open_link(test, "aal1", 0, AAL1_LEN), 134, 5, 0, ".G.");
}

static void three_bad_cells_are_restored(struct kunit *test)
{
	hit(test, open_link(test, "aal1", 0, AAL1_LEN), 130, 0, 3, ".U.");
}

static void lost_and_bad_cells_add_up(struct kunit *test)
{
	hit(test, open_link(test, "aal1", 0, AAL1_LEN), 130, 2, 3, ".F.");
}

static void own_numbers_place_a_lost_and_a_bad_cell(struct kunit *test)
{
	hit(test, open_link(test, "aal1", KFEC_CELL_OWN_NUMBERS, AAL1_LEN), 0, 1, 1, "...");
}

static void own_numbers_show_eight_lost_in_a_row(struct kunit *test)
{
	hit(test, open_link(test, "aal1", KFEC_CELL_OWN_NUMBERS, AAL1_LEN), 140, 8, 0, ".G.");
}

static void a_wide_count_keeps_the_exact_length(struct kunit *test)
{
	hit(test, open_link(test, WIDE_COUNT, 0, 2345), 14, 2, 0, ".U.");
}

static const enum place places[] = {
	PLACE_TASK, PLACE_SOFTIRQ, PLACE_HARDIRQ, PLACE_HARDIRQ_IN_FPU_SECTION,
};

KUNIT_ARRAY_PARAM(places, places, test_describe_place);

static struct kunit_case kfec_cells[] = {
	KUNIT_CASE_PARAM(each_repair_cell_restores_a_lost_one, places_gen_params),
	KUNIT_CASE_PARAM(errors_and_bad_and_lost_cells_mix, places_gen_params),
	KUNIT_CASE_PARAM(a_failed_block_has_a_number_and_a_map, places_gen_params),
	KUNIT_CASE_PARAM(a_gap_is_one_report, places_gen_params),
	KUNIT_CASE_PARAM(dead_input_loses_the_lock, places_gen_params),
	KUNIT_CASE_PARAM(a_missing_start_and_end_are_reported, places_gen_params),
	KUNIT_CASE_PARAM(what_comes_twice_is_delivered_once, places_gen_params),
	KUNIT_CASE_PARAM(a_change_of_geometry_is_followed, places_gen_params),
	KUNIT_CASE_PARAM(a_restart_is_reported, places_gen_params),
	KUNIT_CASE_PARAM(too_large_cells_are_reported, places_gen_params),
	{}
};

static struct kunit_case kfec_aal1[] = {
	KUNIT_CASE_PARAM(a_clean_link_is_exact, places_gen_params),
	KUNIT_CASE_PARAM(four_lost_cells_are_restored, places_gen_params),
	KUNIT_CASE_PARAM(five_lost_cells_fail_a_block, places_gen_params),
	KUNIT_CASE_PARAM(three_bad_cells_are_restored, places_gen_params),
	KUNIT_CASE_PARAM(lost_and_bad_cells_add_up, places_gen_params),
	KUNIT_CASE_PARAM(own_numbers_place_a_lost_and_a_bad_cell, places_gen_params),
	KUNIT_CASE_PARAM(own_numbers_show_eight_lost_in_a_row, places_gen_params),
	KUNIT_CASE_PARAM(a_wide_count_keeps_the_exact_length, places_gen_params),
	{}
};

TEST_SUITE(kfec_cells);
TEST_SUITE(kfec_aal1);
