// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Tests of the driver API, written as any driver would use it. Reading
 * /proc/kfec_test/SUITE runs that suite and gives its TAP.
 */
#include <linux/err.h>
#include <linux/module.h>
#include <linux/proc_fs.h>
#include <linux/seq_file.h>
#include <linux/sizes.h>
#include <linux/slab.h>

#include "test.h"

#define RADIO_NAME	KBUILD_MODNAME "_radio"
#define FEED_NAME	KBUILD_MODNAME "_feed"

static ulong seed = 1;
module_param(seed, ulong, 0600);
MODULE_PARM_DESC(seed, "Seed of every random choice");

static const struct suite {
	const char *name;
	const struct test_case *cases;
} suites[] = {
	{ "words", word_tests },
	{ "columns", column_tests },
	{ "atomic", atomic_tests },
	{ "fallback", fallback_tests },
	{ "refusals", refusal_tests },
	{ "cells", cell_tests },
	{ "checked", checked_tests },
	{ "queue", queue_tests },
};

struct test_resource {
	struct list_head link;
	void *object;
	void (*release)(void *object);
};

static struct proc_dir_entry *directory;

void test_fail(struct test *t, const char *format, ...)
{
	va_list args;

	if (test_failed(t))
		return;
	va_start(args, format);
	vscnprintf(t->failure, sizeof(t->failure), format, args);
	va_end(args);
}

bool test_equal(struct test *t, long got, long want, const char *what,
		const char *function, int line)
{
	if (got != want)
		test_fail(t, "%s:%d: %s is %ld, not %ld", function, line, what, got, want);
	return got == want;
}

void *test_own(struct test *t, void *object, void (*release)(void *object))
{
	struct test_resource *resource;

	if (!expect(t, object))
		return NULL;
	resource = kmalloc(sizeof(*resource), GFP_KERNEL);
	if (!expect(t, resource)) {
		release(object);
		return NULL;
	}
	resource->object = object;
	resource->release = release;
	list_add(&resource->link, &t->resources);
	return object;
}

void test_release(struct test *t)
{
	struct test_resource *resource, *next;

	list_for_each_entry_safe(resource, next, &t->resources, link) {
		resource->release(resource->object);
		kfree(resource);
	}
	INIT_LIST_HEAD(&t->resources);
	cond_resched();
}

static void release_memory(void *memory)
{
	kvfree(memory);
}

void *test_alloc(struct test *t, size_t size)
{
	return test_own(t, kvzalloc(size, GFP_KERNEL), release_memory);
}

static void release_context(void *ctx)
{
	kfec_ctx_destroy(ctx);
}

struct kfec_ctx *test_context(struct test *t, const char *spec)
{
	struct kfec_error error;
	struct kfec_code *code;
	struct kfec_ctx *ctx;

	strscpy(t->subject, spec, sizeof(t->subject));
	code = kfec_code_create(spec, &error);
	if (IS_ERR(code)) {
		test_fail(t, "no code (%ld): %s", PTR_ERR(code), error.text);
		return NULL;
	}
	ctx = kfec_ctx_create(code, 0);
	kfec_code_put(code);
	if (!expect_equal(t, PTR_ERR_OR_ZERO(ctx), 0))
		return NULL;
	return test_own(t, ctx, release_context);
}

static void run_case(struct seq_file *tap, const struct test_case *test, int number)
{
	struct test t = { .param = test->param };

	INIT_LIST_HEAD(&t.resources);
	prandom_seed_state(&t.random, seed * 1000 + number);
	test->run(&t);
	test_release(&t);

	seq_printf(tap, "%sok %d %s\n", test_failed(&t) ? "not " : "", number, test->name);
	if (test_failed(&t))
		seq_printf(tap, "# %s\n# seed %lu, code %s\n", t.failure, seed, t.subject);
}

static int run_suite(struct seq_file *tap, void *unused)
{
	const struct suite *suite = tap->private;
	int i;

	for (i = 0; suite->cases[i].name; i++)
		run_case(tap, &suite->cases[i], i + 1);
	seq_printf(tap, "1..%d\n", i);
	return 0;
}

static int open_suite(struct inode *inode, struct file *file)
{
	/* seq_file would run the suite again if its output did not fit. */
	return single_open_size(file, run_suite, pde_data(inode), SZ_64K);
}

static const struct proc_ops suite_ops = {
	.proc_open = open_suite,
	.proc_read = seq_read,
	.proc_lseek = seq_lseek,
	.proc_release = single_release,
};

static int __init kfec_test_init(void)
{
	int i;

	directory = proc_mkdir(KBUILD_MODNAME, NULL);
	if (!directory)
		return -ENOMEM;
	for (i = 0; i < ARRAY_SIZE(suites); i++) {
		if (!proc_create_data(suites[i].name, 0400, directory, &suite_ops,
				      (void *)&suites[i])) {
			proc_remove(directory);
			return -ENOMEM;
		}
	}
	if (!proc_create(FEED_NAME, 0200, NULL, &feed_ops)) {
		proc_remove(directory);
		return -ENOMEM;
	}
	if (!proc_create(RADIO_NAME, 0200, NULL, &radio_ops)) {
		remove_proc_entry(FEED_NAME, NULL);
		proc_remove(directory);
		return -ENOMEM;
	}
	return 0;
}
module_init(kfec_test_init);

static void __exit kfec_test_exit(void)
{
	remove_proc_entry(RADIO_NAME, NULL);
	remove_proc_entry(FEED_NAME, NULL);
	proc_remove(directory);
}
module_exit(kfec_test_exit);

MODULE_DESCRIPTION("Tests of the kfec driver API");
MODULE_LICENSE("Dual MIT/GPL");
