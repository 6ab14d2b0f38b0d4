// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A pump in a driver. This one's link is a loop that loses cells: loading it
 * sends a message round, and logs what came out. "kfecctl stats" lists its
 * streams until it is unloaded.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/kfec_pump.h>
#include <linux/module.h>

static char *spec = "cells";
module_param(spec, charp, 0444);
MODULE_PARM_DESC(spec, "the code, or @profile to leave it to the administrator");

static unsigned int lose_every = 3;
module_param(lose_every, uint, 0444);
MODULE_PARM_DESC(lose_every, "the link loses one cell in this many; 0 for none");

static struct kfec_pump *pump;
static unsigned int cells_sent;
static DECLARE_WAIT_QUEUE_HEAD(writers);

/* A real driver returns 0 when its ring is full, and receives in its interrupt. */
static size_t transmit(void *priv, const u8 *cell, size_t len)
{
	if ((!lose_every || (cells_sent + 1) % lose_every) && !kfec_pump_receive(pump, cell, len))
		return 0;
	cells_sent++;
	return len;
}

static void write_wakeup(void *priv)
{
	wake_up(&writers);
}

static void receive_wakeup(void *priv)
{
	kfec_pump_transmit_wakeup(pump);
}

static bool deliver(void *priv, const struct kfec_cell_block *block)
{
	if (block->status && block->len)
		pr_info("block %llu: %zu bytes are damaged\n", block->number, block->len);
	else if (block->status)
		pr_info("data is missing at byte %llu, cause %u\n", block->offset, block->cause);
	else
		pr_info("received \"%.*s\"%s\n", (int)block->len, block->data,
			block->flags & KFEC_FRAME_UNVERIFIED ? ", unverified" : "");
	return true;
}

static const struct kfec_pump_ops ops = {
	.transmit = transmit,
	.write_wakeup = write_wakeup,
	.deliver = deliver,
	.receive_wakeup = receive_wakeup,
};

static int __init example_init(void)
{
	static const char message[] =
		"Cells get lost on the way, yet every byte of this message arrives.";
	const struct kfec_pump_config config = {
		.spec = spec, .name = "example", .send_ms = 20, .receive_ms = 500, .ops = &ops,
	};
	struct kfec_error error;

	pump = kfec_pump_create(&config, &error);
	if (IS_ERR(pump)) {
		pr_err("%s\n", error.text);
		return PTR_ERR(pump);
	}
	kfec_pump_write(pump, message, strlen(message));

	/* Until its link closes, a real driver leaves flushing to the timers. */
	kfec_pump_flush(pump, true);
	wait_event(writers, !kfec_pump_pending(pump));
	kfec_pump_receive_flush(pump, true);
	return 0;
}

static void __exit example_exit(void)
{
	kfec_pump_destroy(pump);
}

module_init(example_init);
module_exit(example_exit);
MODULE_DESCRIPTION("An example of a driver that uses kfec");
MODULE_LICENSE("Dual MIT/GPL");
