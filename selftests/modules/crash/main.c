// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A crash without the reboot, for ramoops: memory that outlives that module, which
 * /proc/kfec_crash reads and writes, and a parameter that has pstore save the log.
 */
#include <linux/io.h>
#include <linux/kmsg_dump.h>
#include <linux/module.h>
#include <linux/proc_fs.h>

#include "compat.h"

#define ORDER	2
#define SIZE	(PAGE_SIZE << ORDER)

static void *memory;
static unsigned long long address;
module_param(address, ullong, 0400);
MODULE_PARM_DESC(address, "Gives the memory's physical address");

static void ignore(struct kmsg_dumper *dumper, DUMP_CAUSE cause)
{
}

/* kmsg_dump() is not exported. The dumper ahead of a new one is the latest, so pstore's. */
static int dump(const char *value, const struct kernel_param *param)
{
	struct kmsg_dumper last = { .dump = ignore }, *pstore;
	int err = kmsg_dump_register(&last);

	if (err)
		return err;
	pstore = list_prev_entry(&last, list);
	local_irq_disable();
	pstore->dump(pstore, DUMP_PANIC);
	local_irq_enable();
	return kmsg_dump_unregister(&last);
}

module_param_call(dump, dump, NULL, NULL, 0200);
MODULE_PARM_DESC(dump, "Write to it once ramoops has loaded, to save the log as at a panic");

static ssize_t memory_read(struct file *file, char __user *to, size_t len, loff_t *at)
{
	return simple_read_from_buffer(to, len, at, memory, SIZE);
}

static ssize_t memory_write(struct file *file, const char __user *from, size_t len, loff_t *at)
{
	return simple_write_to_buffer(memory, SIZE, at, from, len);
}

static const struct proc_ops memory_ops = {
	.proc_read = memory_read,
	.proc_write = memory_write,
	.proc_lseek = default_llseek,
};

static int __init crash_init(void)
{
	memory = (void *)__get_free_pages(GFP_KERNEL | __GFP_ZERO, ORDER);
	if (!memory)
		return -ENOMEM;
	address = virt_to_phys(memory);
	if (proc_create("kfec_crash", 0600, NULL, &memory_ops))
		return 0;
	free_pages((unsigned long)memory, ORDER);
	return -ENOMEM;
}

static void __exit crash_exit(void)
{
	remove_proc_entry("kfec_crash", NULL);
	free_pages((unsigned long)memory, ORDER);
}

module_init(crash_init);
module_exit(crash_exit);

MODULE_DESCRIPTION("Memory and a log dump for ramoops, for tests");
MODULE_LICENSE("Dual MIT/GPL");
