/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The harness of the driver API tests. */
#ifndef KFEC_TEST_H
#define KFEC_TEST_H

#include <linux/errno.h>
#include <linux/kfec.h>
#include <linux/list.h>
#include <linux/prandom.h>
#include <linux/proc_fs.h>
#include <linux/string.h>

/**
 * struct test - one test while it runs
 * @random: seeded afresh for each test, so that each can be replayed alone
 * @param: from its &struct test_case
 * @resources: what to release when it ends
 * @subject: the spec of the newest code, shown with a failure
 * @failure: the first failure; empty if there was none
 */
struct test {
	struct rnd_state random;
	const void *param;
	struct list_head resources;
	char subject[96];
	char failure[KFEC_ERROR_MAX + 128];
};

struct test_case {
	const char *name;
	void (*run)(struct test *t);
	const void *param;
};

/* Each suite is an array that ends with an empty entry. */
extern const struct test_case word_tests[];
extern const struct test_case column_tests[];
extern const struct test_case atomic_tests[];
extern const struct test_case fallback_tests[];
extern const struct test_case refusal_tests[];
extern const struct test_case cell_tests[];
extern const struct test_case checked_tests[];
extern const struct test_case queue_tests[];

extern const struct proc_ops feed_ops;
extern const struct proc_ops radio_ops;

__printf(2, 3) void test_fail(struct test *t, const char *format, ...);
bool test_equal(struct test *t, long got, long want, const char *what,
		const char *function, int line);

/* Both give false on failure, and work in any context. */
#define expect_equal(t, got, want) test_equal(t, got, want, #got, __func__, __LINE__)
#define expect(t, condition) test_equal(t, !!(condition), 1, #condition, __func__, __LINE__)

static inline bool test_failed(const struct test *t)
{
	return t->failure[0];
}

/* From @low to @high, both included. */
static inline u32 test_random(struct test *t, u32 low, u32 high)
{
	return low + prandom_u32_state(&t->random) % (high - low + 1);
}

/*
 * These fail the test and give NULL if they cannot deliver. What they do give
 * lasts until the test ends or calls test_release().
 */
void *test_own(struct test *t, void *object, void (*release)(void *object));
void *test_alloc(struct test *t, size_t size);
struct kfec_ctx *test_context(struct test *t, const char *spec);
void test_release(struct test *t);

#endif /* KFEC_TEST_H */
