// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A cell driver. The first write to an open file, "NAME SPEC", makes a receiver
 * and a sender of that name. Later writes are cells, which reach the receiver
 * in a hard interrupt; the sender sends on what it restores.
 */
#include <linux/string.h>

#include "driver.h"

static int feed_start(struct driver *driver, char *line)
{
	const char *name = strsep(&line, " ");
	struct kfec_cell_rx *rx;
	struct kfec_cell_tx *tx;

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
