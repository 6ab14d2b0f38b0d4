// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A driver for scripts to steer. The first write to an open file, "NAME SPEC",
 * makes a receiver and a sender of that name. Later writes are cells, which
 * reach the receiver in a hard interrupt; the sender sends on what it restores.
 */
#include <linux/err.h>
#include <linux/fs.h>
#include <linux/kfec_cell.h>
#include <linux/slab.h>

#include "places.h"

struct feed {
	struct kfec_cell_rx *rx;
	struct kfec_cell_tx *tx;
	struct test test;
	u8 *cells;
	size_t len;
};

static int feed_start(struct feed *feed, char *line)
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
	feed->rx = rx;
	feed->tx = tx;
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

static void receive(struct test *t, void *data)
{
	const struct kfec_cell_block *block;
	struct feed *feed = data;
	size_t at;

	for (at = 0; at < feed->len; at += kfec_cell_rx_cell_size(feed->rx)) {
		expect_equal(t, kfec_cell_rx_put(feed->rx, feed->cells + at, 0), 0);
		while ((block = kfec_cell_rx_get(feed->rx)))
			send_on(feed->tx, block, feed->cells);
	}
}

static int feed_cells(struct feed *feed, u8 *cells, size_t len)
{
	if (len % kfec_cell_rx_cell_size(feed->rx))
		return -EINVAL;
	feed->cells = cells;
	feed->len = len;
	place_hardirq(&(struct errand) { &feed->test, receive, feed });
	return test_failed(&feed->test) ? -EIO : 0;
}

static ssize_t feed_write(struct file *file, const char __user *from, size_t len, loff_t *offset)
{
	struct feed *feed = file->private_data;
	char *copy = memdup_user_nul(from, len);
	int ret;

	if (IS_ERR(copy))
		return PTR_ERR(copy);
	ret = feed->rx ? feed_cells(feed, (u8 *)copy, len) : feed_start(feed, copy);
	kfree(copy);
	return ret ?: len;
}

static int feed_open(struct inode *inode, struct file *file)
{
	struct feed *feed = kzalloc(sizeof(*feed), GFP_KERNEL);

	file->private_data = feed;
	return feed ? nonseekable_open(inode, file) : -ENOMEM;
}

static int feed_release(struct inode *inode, struct file *file)
{
	struct feed *feed = file->private_data;

	if (feed->rx) {
		kfec_cell_rx_destroy(feed->rx);
		kfec_cell_tx_destroy(feed->tx);
	}
	kfree(feed);
	return 0;
}

const struct proc_ops feed_ops = {
	.proc_open = feed_open,
	.proc_write = feed_write,
	.proc_release = feed_release,
};
