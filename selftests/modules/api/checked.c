// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The cell API with the cells codec: what a driver is given and told, wherever it calls from. */
#include <linux/err.h>
#include <linux/kfec_cell.h>

#include "places.h"

/* The default geometry, from Documentation/codes/cells-format.rst. */
#define SIZE		48
#define PAYLOAD		(SIZE - 8)
#define CELLS		128
#define BLOCK		(108 * PAYLOAD - 20)
/* Four full blocks, and a short one with 3 data cells and 20 repair cells. */
#define LEN		(4 * BLOCK + 100)
#define STREAM_CELLS	(4 * CELLS + 23)

#define SIZE_MAX_SENT	64
#define CELLS_MAX	1100
#define OUTCOMES_MAX	32

/**
 * struct link - a stream's cells, and what a receiver has made of them
 * @rx: the receiver
 * @data: what was sent
 * @cells: its cells, each followed by zeros
 * @n_cells: how many
 * @whole: bytes in the blocks that were ok
 * @outcomes: the blocks and reports, whose data and maps have gone
 * @letters: one for each: see letter_of()
 * @map: of the last failed block
 */
struct link {
	struct kfec_cell_rx *rx;
	u8 data[LEN];
	u8 cells[CELLS_MAX][SIZE_MAX_SENT];
	unsigned int n_cells;
	size_t whole;
	struct kfec_cell_block outcomes[OUTCOMES_MAX];
	char letters[OUTCOMES_MAX + 1];
	u8 map[CELLS];
};

/* @other is a second sender's spec, or NULL. Its cells follow those of the first. */
struct trial {
	void (*run)(struct test *t, void *link);
	const char *letters;
	const char *other;
};

static void release_rx(void *rx)
{
	kfec_cell_rx_destroy(rx);
}

static void encode(struct test *t, struct link *link, const char *spec)
{
	struct kfec_cell_tx *tx = kfec_cell_tx_create(spec, NULL, 0, NULL);
	size_t done = 0;

	if (!expect_equal(t, PTR_ERR_OR_ZERO(tx), 0))
		return;
	while (done < LEN && expect(t, link->n_cells < CELLS_MAX)) {
		done += kfec_cell_tx_write(tx, link->data + done, LEN - done);
		if (done == LEN)
			kfec_cell_tx_finish(tx);
		while (link->n_cells < CELLS_MAX &&
		       kfec_cell_tx_get(tx, link->cells[link->n_cells]))
			link->n_cells++;
	}
	kfec_cell_tx_destroy(tx);
}

static char letter_of(const struct kfec_cell_block *block)
{
	static const char letters[] = {
		[KFEC_CAUSE_NONE] = 'F', [KFEC_CAUSE_CUT] = 'C', [KFEC_CAUSE_GAP] = 'G',
		[KFEC_CAUSE_START] = 'S', [KFEC_CAUSE_RESTART] = 'R', [KFEC_CAUSE_SIZE] = 'Z',
	};

	if (!block->status)
		return block->flags ? '?' : '.';
	return (block->cause < sizeof(letters) ? letters[block->cause] : 0) ?: '?';
}

/* Each byte is the one sent, or a zero where the map says so. */
static void check_data(struct test *t, struct link *link, const struct kfec_cell_block *block)
{
	size_t i;

	if (!expect(t, block->offset + block->len <= LEN) ||
	    !expect(t, block->len <= kfec_cell_rx_block_max(link->rx)))
		return;
	for (i = 0; i < block->len; i++) {
		bool arrived = !block->status || block->map[i / block->cell_len];

		expect_equal(t, block->data[i], arrived ? link->data[block->offset + i] : 0);
	}
	if (block->map)
		memcpy(link->map, block->map, DIV_ROUND_UP(block->len, block->cell_len));
	link->whole += block->status ? 0 : block->len;
}

static void collect(struct test *t, struct link *link)
{
	const struct kfec_cell_block *block;

	while ((block = kfec_cell_rx_get(link->rx))) {
		size_t n = strlen(link->letters);

		if (!expect(t, n < OUTCOMES_MAX))
			return;
		link->outcomes[n] = *block;
		link->letters[n] = letter_of(block);
		check_data(t, link, block);
	}
}

/* Cells @first up to @end arrive. */
static void pass(struct test *t, struct link *link, unsigned int first, unsigned int end)
{
	for (; first < end; first++) {
		expect_equal(t, kfec_cell_rx_put(link->rx, link->cells[first], 0), 0);
		collect(t, link);
	}
}

/* The rest arrive from @first on, and the link closes. */
static const struct kfec_totals *close(struct test *t, struct link *link, unsigned int first)
{
	pass(t, link, first, link->n_cells);
	kfec_cell_rx_finish(link->rx);
	collect(t, link);
	return kfec_cell_rx_totals(link->rx);
}

static void lose_all_repair(struct test *t, void *data)
{
	struct link *link = data;

	pass(t, link, 0, CELLS + 30);
	expect_equal(t, close(t, link, CELLS + 50)->lost, 20);
	expect_equal(t, link->whole, LEN);
}

static void spoil_and_lose(struct test *t, void *data)
{
	struct link *link = data;
	int i;

	for (i = 0; i < 7; i++)
		link->cells[10 * i][SIZE - 1] ^= 0x81;
	pass(t, link, 0, 80);
	memset(link->cells[80] + 8, 0, PAYLOAD);
	expect_equal(t, kfec_cell_rx_put(link->rx, link->cells[80], KFEC_CELL_BAD), 0);
	collect(t, link);
	expect_equal(t, close(t, link, 86)->lost, 6);
	expect(t, link->outcomes[0].corrected >= 7);
	expect_equal(t, link->whole, LEN);
}

static void lose_too_many(struct test *t, void *data)
{
	struct link *link = data;
	int i;

	pass(t, link, 0, CELLS + 30);
	expect_equal(t, close(t, link, CELLS + 51)->failed, 1);
	expect_equal(t, link->outcomes[1].number, 1);
	expect_equal(t, link->outcomes[1].len, BLOCK);
	expect_equal(t, link->outcomes[1].cell_len, PAYLOAD);
	for (i = 0; i < 108; i++)
		expect_equal(t, !link->map[i], i >= 30 && i < 51);
}

static void lose_two_blocks(struct test *t, void *data)
{
	struct link *link = data;

	pass(t, link, 0, CELLS);
	expect_equal(t, close(t, link, 3 * CELLS)->failed, 2);
	expect_equal(t, link->outcomes[1].offset, BLOCK);
	expect_equal(t, link->outcomes[1].missing, 2 * BLOCK);
	expect_equal(t, link->outcomes[1].detail, 2);
}

static void wipe_a_block(struct test *t, void *data)
{
	struct link *link = data;

	memset(link->cells[CELLS], 0, CELLS * sizeof(*link->cells));
	pass(t, link, 0, CELLS + 1);
	expect(t, kfec_cell_rx_totals(link->rx)->locked);
	pass(t, link, CELLS + 1, 2 * CELLS);
	expect(t, !kfec_cell_rx_totals(link->rx)->locked);
	pass(t, link, 2 * CELLS, 3 * CELLS);
	expect(t, kfec_cell_rx_totals(link->rx)->locked);
	expect_equal(t, close(t, link, 3 * CELLS)->skipped, CELLS * SIZE);
}

static void lose_both_ends(struct test *t, void *data)
{
	struct link *link = data;

	link->n_cells = 4 * CELLS;
	close(t, link, 2 * CELLS);
	expect_equal(t, link->outcomes[0].number, 2);
	expect_equal(t, link->outcomes[3].offset, 4 * BLOCK);
}

static void repeat(struct test *t, void *data)
{
	struct link *link = data;

	pass(t, link, 0, 41);
	pass(t, link, 40, 3 * CELLS);
	pass(t, link, CELLS, 2 * CELLS);
	/* The block is known for a duplicate once its data cells have come. */
	expect(t, close(t, link, 3 * CELLS)->misinserted >= 1 + 108);
	expect_equal(t, link->whole, LEN);
}

static void change_geometry(struct test *t, void *data)
{
	struct link *link = data;

	/* The second stream's first block loses more than the receiver's own spec repairs. */
	pass(t, link, 0, STREAM_CELLS + 20);
	expect_equal(t, close(t, link, STREAM_CELLS + 50)->lost, 30);
	expect_equal(t, link->whole, 2 * LEN);
}

static void restart(struct test *t, void *data)
{
	struct link *link = data;

	pass(t, link, 0, 2 * CELLS);
	close(t, link, STREAM_CELLS);
	expect_equal(t, link->whole, 2 * BLOCK + LEN);
}

static void send_too_large(struct test *t, void *data)
{
	struct link *link = data;

	expect_equal(t, close(t, link, 0)->failed, 2);
	expect_equal(t, link->outcomes[5].detail, 64);
}

static void run_trial(struct test *t, const struct trial *trial, place_fn place)
{
	struct kfec_cell_rx *rx = kfec_cell_rx_create("cells", "t", 0, NULL);
	struct link *link;

	if (!expect_equal(t, PTR_ERR_OR_ZERO(rx), 0) || !test_own(t, rx, release_rx))
		return;
	link = test_alloc(t, sizeof(*link));
	if (!link)
		return;
	link->rx = rx;
	prandom_bytes_state(&t->random, link->data, LEN);
	encode(t, link, "cells");
	if (trial->other)
		encode(t, link, trial->other);
	place(&(struct errand) { t, trial->run, link });
	if (strcmp(link->letters, trial->letters))
		test_fail(t, "the outcomes are %s, not %s", link->letters, trial->letters);
}

static void everywhere(struct test *t)
{
	static const place_fn places[] = {
		place_task, place_softirq, place_hardirq,
#if HAVE_FPU_SECTIONS
		place_hardirq_in_fpu_section,
#endif
	};
	int i;

	for (i = 0; i < ARRAY_SIZE(places) && !test_failed(t); i++) {
		run_trial(t, t->param, places[i]);
		test_release(t);
	}
}

#define TRIAL(...)	(&(const struct trial) { __VA_ARGS__ })
#define LARGE_BLOCKS	"cells:data=220,repair=35"

const struct test_case checked_tests[] = {
	{ "as many cells lost as there are repair cells", everywhere,
	  TRIAL(lose_all_repair, ".....") },
	{ "errors, a bad cell and lost cells together", everywhere,
	  TRIAL(spoil_and_lose, ".....") },
	{ "a block past repair has its number and a map", everywhere,
	  TRIAL(lose_too_many, ".F...") },
	{ "a gap is one report", everywhere, TRIAL(lose_two_blocks, ".G..") },
	{ "dead input loses the lock", everywhere, TRIAL(wipe_a_block, ".G...") },
	{ "a missing start and a missing end", everywhere, TRIAL(lose_both_ends, "S..C") },
	{ "a cell and a block that come twice", everywhere, TRIAL(repeat, ".....") },
	{ "a change of geometry", everywhere, TRIAL(change_geometry, ".......", LARGE_BLOCKS) },
	{ "a restart", everywhere, TRIAL(restart, "..R..", LARGE_BLOCKS) },
	{ "cells that are too large", everywhere,
	  TRIAL(send_too_large, ".....ZZ", "cells:size=64,data=200") },
	{}
};
