// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Two cell drivers. The first write to an open file, "NAME SPEC", makes a receiver
 * and a sender of that name, or of none if it is "-". The rest runs in a hard interrupt.
 *
 * Later writes to the feed are cells for the receiver; the sender sends on what it restores.
 *
 * Those to the loop are "BYTES LOST": the sender takes that many bytes, and the receiver
 * all but the first LOST cells of each block. Blocks stay half filled and half sent until
 * BYTES is 0. The write fails with EBADMSG unless the bytes arrive as they were sent.
 */
#include <linux/hash.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "driver.h"

static int feed_start(struct driver *driver, char *line)
{
	const char *name = strsep(&line, " ");
	struct kfec_cell_rx *rx;
	struct kfec_cell_tx *tx;

	if (!strcmp(name, "-"))
		name = NULL;
	rx = kfec_cell_rx_create(line ?: "", name, 0, NULL);
	if (IS_ERR(rx))
		return PTR_ERR(rx);
	tx = kfec_cell_tx_create(line, name, 0, NULL);
	if (IS_ERR(tx)) {
		kfec_cell_rx_destroy(rx);
		return PTR_ERR(tx);
	}
	driver->rx = rx;
	driver->tx = tx;
	return 0;
}

static void send_on(struct kfec_cell_tx *tx, const struct kfec_cell_block *block, u8 *scratch)
{
	size_t done = 0;

	while (done < block->len) {
		done += kfec_cell_tx_write(tx, block->data + done, block->len - done);
		while (kfec_cell_tx_get(tx, scratch))
			continue;
	}
}

static int receive(void *data)
{
	const struct kfec_cell_block *block;
	struct driver *driver = data;

	for (size_t at = 0; at < driver->len; at += kfec_cell_rx_cell_size(driver->rx)) {
		if (kfec_cell_rx_put(driver->rx, driver->bytes + at, 0))
			return -EIO;
		while ((block = kfec_cell_rx_get(driver->rx)))
			send_on(driver->tx, block, driver->bytes);
	}
	return 0;
}

int feed_write(struct driver *driver)
{
	if (!driver->rx)
		return feed_start(driver, driver->bytes);
	if (driver->len % kfec_cell_rx_cell_size(driver->rx))
		return -EINVAL;
	return kfec_test_run_in(PLACE_HARDIRQ, receive, driver);
}

#define LOOP_CELL	48
#define HEADER_INDEX	5

struct round {
	struct driver *driver;
	unsigned int bytes, lost;
};

static int check_blocks(struct driver *driver)
{
	const struct kfec_cell_block *block;

	while ((block = kfec_cell_rx_get(driver->rx))) {
		if (block->status)
			return -EBADMSG;
		for (size_t i = 0; i < block->len; i++)
			if (block->data[i] != hash_32(driver->received++, 8))
				return -EBADMSG;
	}
	return 0;
}

/* Returns 1 if there was a cell, else 0 or an errno. */
static int pass_cell(struct driver *driver, unsigned int lost)
{
	u8 cell[LOOP_CELL];

	if (!kfec_cell_tx_get(driver->tx, cell))
		return 0;
	if (cell[HEADER_INDEX] < lost)
		return 1;
	return kfec_cell_rx_put(driver->rx, cell, 0) ?: check_blocks(driver) ?: 1;
}

static int drain(struct driver *driver, unsigned int lost)
{
	int ret;

	kfec_cell_tx_flush(driver->tx);
	do {
		ret = pass_cell(driver, lost);
	} while (ret > 0);
	kfec_cell_rx_flush(driver->rx);
	return ret ?: check_blocks(driver) ?: driver->received == driver->sent ? 0 : -EBADMSG;
}

static int go_round(void *data)
{
	const struct round *round = data;
	struct driver *driver = round->driver;
	const u64 end = driver->sent + round->bytes;
	u8 piece[97];
	int ret = 0;

	if (!round->bytes)
		return drain(driver, round->lost);

	while (ret >= 0 && driver->sent < end) {
		size_t len = min_t(u64, sizeof(piece), end - driver->sent);

		for (size_t i = 0; i < len; i++)
			piece[i] = hash_32(driver->sent + i, 8);
		driver->sent += kfec_cell_tx_write(driver->tx, piece, len);
		ret = pass_cell(driver, round->lost);
	}
	return ret;
}

int loop_write(struct driver *driver)
{
	struct round round = { driver };

	if (!driver->rx)
		return feed_start(driver, driver->bytes);
	if (sscanf(driver->bytes, "%u %u", &round.bytes, &round.lost) != 2 ||
	    kfec_cell_tx_cell_size(driver->tx) != LOOP_CELL)
		return -EINVAL;
	return kfec_test_run_in(PLACE_HARDIRQ, go_round, &round);
}
