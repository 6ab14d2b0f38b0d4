/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What the KUnit suites of the driver API share. */
#ifndef KFEC_TEST_H
#define KFEC_TEST_H

#include <kunit/test.h>
#include <linux/kfec.h>
#include <linux/kfec_cell.h>

#include "../smoke/places.h"

int test_init(struct kunit *test);
void test_exit(struct kunit *test);

/* The suite takes the name of its array of cases. */
#define TEST_SUITE(cases)				\
	static struct kunit_suite cases##_suite = {	\
		.name = #cases,				\
		.init = test_init,			\
		.exit = test_exit,			\
		.test_cases = (cases),			\
	};						\
	kunit_test_suite(cases##_suite)

/* Seeded afresh for each case, so that each can be replayed alone. @high is included. */
u32 test_random(u32 low, u32 high);
void test_random_bytes(void *bytes, size_t len);

/* These end the case if they cannot deliver. What they give lasts until it ends. */
void *test_own(struct kunit *test, void *object, kunit_action_t *release);
void *test_alloc(struct kunit *test, size_t size);
struct kfec_code *test_code(struct kunit *test, const char *spec);
struct kfec_ctx *test_context(struct kunit *test, const char *spec);
struct kfec_cell_rx *test_receiver(struct kunit *test, const char *spec, const char *name,
				   unsigned int flags);
struct kfec_cell_tx *test_sender(struct kunit *test, const char *spec, const char *name,
				 unsigned int flags);
void test_destroy_sender(void *tx);

/*
 * Runs @errand in the place that is the case's parameter, or skips the case. An errand
 * only reports what it saw, since a KUnit expectation that fails may sleep.
 */
int test_run_there(struct kunit *test, int (*errand)(void *data), void *data);
void test_describe_place(const enum place *place, char *description);

#endif /* KFEC_TEST_H */
