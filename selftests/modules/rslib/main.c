// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A caller of <linux/rslib.h>, for whichever module provides it. Reading /proc/kfec_rslib_test
 * gives a transcript of seeded calls, a line for each code. Writing a name runs that test of
 * contexts.c.
 */
#include <linux/module.h>
#include <linux/proc_fs.h>
#include <linux/string.h>

#include "test.h"

unsigned int rslib_test_seed = 1;
module_param_named(seed, rslib_test_seed, uint, 0644);

unsigned int rslib_test_place;
module_param_named(place, rslib_test_place, uint, 0644);
MODULE_PARM_DESC(place, "the enum place from which to encode and decode");

bool rslib_test_oracle;
module_param_named(oracle, rslib_test_oracle, bool, 0644);
MODULE_PARM_DESC(oracle, "record a repair past the bound as a failure");

static unsigned int codes = 300;
module_param(codes, uint, 0644);

static void *start(struct seq_file *file, loff_t *at)
{
	return *at < codes ? at : NULL;
}

static void *next(struct seq_file *file, void *item, loff_t *at)
{
	++*at;
	return start(file, at);
}

static void stop(struct seq_file *file, void *item)
{
}

static int show(struct seq_file *file, void *item)
{
	return rslib_test_transcribe(file, *(loff_t *)item);
}

static const struct seq_operations lines = {
	.start = start, .next = next, .stop = stop, .show = show,
};

static int test_open(struct inode *inode, struct file *file)
{
	return seq_open(file, &lines);
}

static ssize_t test_write(struct file *file, const char __user *from, size_t len, loff_t *at)
{
	char *name = memdup_user_nul(from, len);
	int err;

	if (IS_ERR(name))
		return PTR_ERR(name);
	err = rslib_test_run(strim(name));
	kfree(name);
	return err ?: len;
}

static const struct proc_ops ops = {
	.proc_open = test_open,
	.proc_read = seq_read,
	.proc_write = test_write,
	.proc_lseek = seq_lseek,
	.proc_release = seq_release,
};

static int __init test_init(void)
{
	return proc_create(KBUILD_MODNAME, 0600, NULL, &ops) ? 0 : -ENOMEM;
}
module_init(test_init);

static void __exit test_exit(void)
{
	remove_proc_entry(KBUILD_MODNAME, NULL);
}
module_exit(test_exit);

MODULE_DESCRIPTION("Tests of the Reed-Solomon library's calls");
MODULE_LICENSE("Dual MIT/GPL");
