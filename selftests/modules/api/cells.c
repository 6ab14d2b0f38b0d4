// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The cell API: a sender joined to a receiver by a bad link, and the rules for names. */
#include <linux/err.h>
#include <linux/kfec_cell.h>
#include <linux/kfec_netlink.h>
#include <linux/sched.h>

#include "places.h"

#define CELL_MAX	256
#define BLOCKS		3

/**
 * struct trial - a link, and what must come of it
 * @spec: the code
 * @len: bytes to send
 * @flags: for both ends
 * @first: the first cell that is hit
 * @lost: how many are lost from there on
 * @bad: how many after those arrive spoilt, and marked so
 * @failed: blocks that must be flagged; the others must be exact
 * @unverified: blocks that must be flagged as that
 */
struct trial {
	const char *spec;
	size_t len;
	unsigned int flags, first, lost, bad, failed, unverified;
};

struct link {
	const struct trial *trial;
	struct kfec_cell_tx *tx;
	struct kfec_cell_rx *rx;
	u8 *data;
	size_t delivered;
	unsigned int number, failed, unverified;
	u8 cell[CELL_MAX];
};

static void release_tx(void *tx)
{
	kfec_cell_tx_destroy(tx);
}

static void release_rx(void *rx)
{
	kfec_cell_rx_destroy(rx);
}

static void *own(struct test *t, void *end, void (*release)(void *end))
{
	return expect_equal(t, PTR_ERR_OR_ZERO(end), 0) ? test_own(t, end, release) : NULL;
}

static void collect(struct test *t, struct link *link)
{
	const struct kfec_cell_block *block;

	while ((block = kfec_cell_rx_get(link->rx))) {
		if (!expect(t, link->delivered + block->len <= link->trial->len))
			return;
		if (!block->status)
			expect(t, !memcmp(block->data, link->data + link->delivered, block->len));
		link->failed += block->status == -EBADMSG;
		link->unverified += !!(block->flags & KFEC_FRAME_UNVERIFIED);
		link->delivered += block->len;
	}
}

static void carry(struct test *t, struct link *link)
{
	const struct trial *trial = link->trial;
	size_t size = kfec_cell_tx_cell_size(link->tx);

	for (; kfec_cell_tx_get(link->tx, link->cell); link->number++) {
		unsigned int hit = link->number - trial->first, flags = 0;
		int ret;

		if (hit < trial->lost)
			continue;
		if (hit < trial->lost + trial->bad) {
			memset(link->cell + size / 2, 0x5a, size / 2);
			flags = KFEC_CELL_BAD;
		}
		if (trial->flags & KFEC_CELL_OWN_NUMBERS)
			ret = kfec_cell_rx_put_numbered(link->rx, link->cell, link->number, flags);
		else
			ret = kfec_cell_rx_put(link->rx, link->cell, flags);
		expect_equal(t, ret, 0);
		collect(t, link);
	}
}

static void transfer(struct test *t, void *data)
{
	struct link *link = data;
	size_t done = 0, taken = 1, len = link->trial->len;

	while (done < len && expect(t, taken)) {
		taken = kfec_cell_tx_write(link->tx, link->data + done,
					   min_t(size_t, len - done, test_random(t, 1, 700)));
		done += taken;
		carry(t, link);
	}
	kfec_cell_tx_flush(link->tx);
	carry(t, link);
	kfec_cell_rx_flush(link->rx);
	collect(t, link);
}

static void run_trial(struct test *t, const struct trial *trial, place_fn place)
{
	struct link *link = test_alloc(t, sizeof(*link));
	const struct kfec_totals *totals;

	if (!link)
		return;
	strscpy(t->subject, trial->spec, sizeof(t->subject));
	link->trial = trial;
	link->data = test_alloc(t, trial->len);
	link->tx = own(t, kfec_cell_tx_create(trial->spec, "t", trial->flags, NULL), release_tx);
	link->rx = own(t, kfec_cell_rx_create(trial->spec, "t", trial->flags, NULL), release_rx);
	if (test_failed(t) || !expect(t, kfec_cell_tx_cell_size(link->tx) <= CELL_MAX))
		return;
	expect_equal(t, kfec_cell_rx_cell_size(link->rx), kfec_cell_tx_cell_size(link->tx));
	prandom_bytes_state(&t->random, link->data, trial->len);
	place(&(struct errand) { t, transfer, link });

	totals = kfec_cell_rx_totals(link->rx);
	expect_equal(t, link->delivered, trial->len);
	expect_equal(t, link->failed, trial->failed);
	expect_equal(t, link->unverified, trial->unverified);
	expect_equal(t, totals->failed, trial->failed);
	expect_equal(t, totals->cells, link->number - trial->lost);
	expect_equal(t, totals->lost, trial->lost + trial->bad);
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

static void expect_refusal(struct test *t, const char *name, int err, const char *word)
{
	struct kfec_error error = {};
	struct kfec_cell_tx *tx = kfec_cell_tx_create("aal1", name, 0, &error);

	expect_equal(t, PTR_ERR_OR_ZERO(tx), err);
	expect(t, strstr(error.text, word));
	if (!IS_ERR(tx))
		kfec_cell_tx_destroy(tx);
}

static void names(struct test *t)
{
	own(t, kfec_cell_tx_create("aal1", "Up.0", 0, NULL), release_tx);
	own(t, kfec_cell_rx_create("aal1", "up.0", 0, NULL), release_rx);
	own(t, kfec_cell_tx_create("aal1", NULL, 0, NULL), release_tx);
	own(t, kfec_cell_tx_create("aal1", NULL, 0, NULL), release_tx);
	expect_refusal(t, "UP.0", -EEXIST, "up.0");
	expect_refusal(t, "", -EINVAL, "name");
	expect_refusal(t, "a\"b", -EINVAL, "name");
	expect_refusal(t, "01234567890123456789012345678901", -EINVAL, "31");
	test_release(t);
	own(t, kfec_cell_tx_create("aal1", "up.0", 0, NULL), release_tx);
}

/* A tiny code, as each stream makes its own. */
static void name_limit(struct test *t)
{
	char name[KFEC_NAME_MAX];
	int i;

	for (i = 0; i < KFEC_STREAMS_MAX && !test_failed(t); i++) {
		snprintf(name, sizeof(name), "%d", i);
		own(t, kfec_cell_tx_create("aal1:data=7,repair=1,cell=1", name, 0, NULL),
		    release_tx);
		cond_resched();
	}
	expect_refusal(t, "one-more", -ENOSPC, "4096");
}

#define LONG(...)	(&(const struct trial) { "aal1", BLOCKS * 5828, __VA_ARGS__ })

static const struct trial short_blocks = {
	"aal1:cell=100,data=10,repair=3,seq=8", 2345, .first = 14, .lost = 2, .unverified = 1,
};

const struct test_case cell_tests[] = {
	{ "a clean link", everywhere, LONG() },
	{ "S5: cells 6 to 9 lost", everywhere, LONG(.first = 6, .lost = 4, .unverified = 1) },
	{ "S5: five cells lost", everywhere, LONG(.first = 134, .lost = 5, .failed = 1) },
	{ "three cells marked bad", everywhere, LONG(.first = 130, .bad = 3, .unverified = 1) },
	{ "lost and bad cells add up", everywhere,
	  LONG(.first = 130, .lost = 2, .bad = 3, .failed = 1) },
	{ "own numbers: a lost and a bad cell", everywhere,
	  LONG(.flags = KFEC_CELL_OWN_NUMBERS, .lost = 1, .bad = 1) },
	{ "own numbers show eight lost in a row", everywhere,
	  LONG(.flags = KFEC_CELL_OWN_NUMBERS, .first = 140, .lost = 8, .failed = 1) },
	{ "a wide count keeps the exact length", everywhere, &short_blocks },
	{ "the rules for names", names },
	{ "the limit on names", name_limit },
	{}
};
