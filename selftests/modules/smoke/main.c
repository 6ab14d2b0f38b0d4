// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The test module that needs no KUnit, and so loads into a distribution's kernel. */
#include <linux/module.h>
#include <linux/proc_fs.h>
#include <linux/slab.h>

#include "driver.h"

static const struct entry {
	const char *name;
	int (*write)(struct driver *driver);
} entries[] = {
	{ "kfec_test_calls", calls_write },
	{ "kfec_test_feed", feed_write },
	{ "kfec_test_loop", loop_write },
	{ "kfec_test_radio", radio_write },
};

int driver_open(const char *spec, unsigned int flags, struct kfec_ctx **ctx,
		struct kfec_queue **queue)
{
	struct kfec_code *code = kfec_code_create(spec, NULL);
	struct kfec_queue *new_queue;
	struct kfec_ctx *new_ctx;

	if (IS_ERR(code))
		return PTR_ERR(code);
	new_ctx = kfec_ctx_create(code, flags);
	new_queue = queue ? kfec_queue_create(code, 1) : NULL;
	kfec_code_put(code);
	if (!IS_ERR(new_ctx))
		*ctx = new_ctx;
	if (!IS_ERR_OR_NULL(new_queue))
		*queue = new_queue;
	return PTR_ERR_OR_ZERO(new_ctx) ?: PTR_ERR_OR_ZERO(new_queue);
}

static int entry_open(struct inode *inode, struct file *file)
{
	struct driver *driver = kzalloc(sizeof(*driver), GFP_KERNEL);

	file->private_data = driver;
	return driver ? nonseekable_open(inode, file) : -ENOMEM;
}

static ssize_t entry_write(struct file *file, const char __user *from, size_t len, loff_t *offset)
{
	const struct entry *entry = pde_data(file_inode(file));
	struct driver *driver = file->private_data;
	int ret;

	driver->bytes = memdup_user_nul(from, len);
	if (IS_ERR(driver->bytes))
		return PTR_ERR(driver->bytes);
	driver->len = len;
	ret = entry->write(driver);
	kfree(driver->bytes);
	return ret < 0 ? ret : len;
}

static int entry_release(struct inode *inode, struct file *file)
{
	struct driver *driver = file->private_data;

	kfec_ctx_destroy(driver->ctx);
	kfec_cell_rx_destroy(driver->rx);
	kfec_cell_tx_destroy(driver->tx);
	kfree(driver);
	return 0;
}

static const struct proc_ops entry_ops = {
	.proc_open = entry_open,
	.proc_write = entry_write,
	.proc_release = entry_release,
};

static void remove_entries(int count)
{
	while (count--)
		remove_proc_entry(entries[count].name, NULL);
}

static int __init kfec_test_init(void)
{
	for (int i = 0; i < ARRAY_SIZE(entries); i++) {
		if (!proc_create_data(entries[i].name, 0200, NULL, &entry_ops,
				      (void *)&entries[i])) {
			remove_entries(i);
			return -ENOMEM;
		}
	}
	return 0;
}
module_init(kfec_test_init);

static void __exit kfec_test_exit(void)
{
	remove_entries(ARRAY_SIZE(entries));
}
module_exit(kfec_test_exit);

MODULE_DESCRIPTION("Drivers that use kfec, for tests");
MODULE_LICENSE("Dual MIT/GPL");
