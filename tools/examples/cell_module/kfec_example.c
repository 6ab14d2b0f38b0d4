// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The cell API in a driver. This one's link is a loop that loses cells: loading
 * it sends a message round, and logs what came out. "kfecctl stats" lists its
 * streams until it is unloaded.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/kfec_cell.h>
#include <linux/module.h>
#include <linux/slab.h>

static char *spec = "cells";
module_param(spec, charp, 0444);
MODULE_PARM_DESC(spec, "the code, or @profile to leave it to the administrator");

static unsigned int lose_every = 3;
module_param(lose_every, uint, 0444);
MODULE_PARM_DESC(lose_every, "the link loses one cell in this many; 0 for none");

static struct kfec_cell_tx *tx;
static struct kfec_cell_rx *rx;
static unsigned int cells_sent;
static void *cell;

/* One cell, or a flush, can release several blocks: take them all. */
static void deliver_blocks(void)
{
	const struct kfec_cell_block *block;

	while ((block = kfec_cell_rx_get(rx))) {
		if (block->status && block->len)
			pr_info("block %llu: %zu bytes are damaged\n", block->number, block->len);
		else if (block->status)
			pr_info("data is missing at byte %llu, cause %u\n", block->offset,
				block->cause);
		else if (block->len)
			pr_info("received \"%.*s\"%s\n", (int)block->len, block->data,
				block->flags & KFEC_FRAME_UNVERIFIED ? ", unverified" : "");
	}
}

/* What a real driver's receive interrupt does. */
static void receive_cell(const void *arrived)
{
	kfec_cell_rx_put(rx, arrived, 0);
	deliver_blocks();
}

/* A real driver stops when its ring is full, and goes on from its interrupt. */
static void transmit_cells(void)
{
	while (kfec_cell_tx_get(tx, cell))
		if (!lose_every || ++cells_sent % lose_every)
			receive_cell(cell);
}

static void send_message(const char *data, size_t len)
{
	while (len) {
		size_t taken = kfec_cell_tx_write(tx, data, len);

		data += taken;
		len -= taken;
		transmit_cells();
	}

	/* Until its link closes, a real driver flushes each end from a timer instead. */
	kfec_cell_tx_finish(tx);
	transmit_cells();
	kfec_cell_rx_finish(rx);
	deliver_blocks();
}

static int __init example_init(void)
{
	static const char message[] =
		"Cells get lost on the way, yet every byte of this message arrives.";
	struct kfec_error error = { "out of memory" };
	int err;

	tx = kfec_cell_tx_create(spec, "example", 0, &error);
	err = PTR_ERR_OR_ZERO(tx);
	if (err)
		goto fail;
	rx = kfec_cell_rx_create(spec, "example", 0, &error);
	err = PTR_ERR_OR_ZERO(rx);
	if (err)
		goto destroy_tx;
	cell = kmalloc(kfec_cell_tx_cell_size(tx), GFP_KERNEL);
	if (cell) {
		send_message(message, strlen(message));
		return 0;
	}

	err = -ENOMEM;
	kfec_cell_rx_destroy(rx);
destroy_tx:
	kfec_cell_tx_destroy(tx);
fail:
	pr_err("%s\n", error.text);
	return err;
}

static void __exit example_exit(void)
{
	kfree(cell);
	kfec_cell_rx_destroy(rx);
	kfec_cell_tx_destroy(tx);
}

module_init(example_init);
module_exit(example_exit);
MODULE_DESCRIPTION("An example of kfec's cell API");
MODULE_LICENSE("Dual MIT/GPL");
