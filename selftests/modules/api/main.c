// SPDX-License-Identifier: GPL-2.0 OR MIT
/* KUnit suites that use the driver API as any driver would. Loading the module runs them. */
#include <linux/jhash.h>
#include <linux/prandom.h>

#include "test.h"

static ulong seed = 1;
module_param(seed, ulong, 0600);
MODULE_PARM_DESC(seed, "Seed of every random choice");

/* KUnit runs one case at a time. */
static struct rnd_state generator;
static char newest_spec[96];

KUNIT_DEFINE_ACTION_WRAPPER(free_memory, kvfree, void *);
KUNIT_DEFINE_ACTION_WRAPPER(put_code, kfec_code_put, struct kfec_code *);
KUNIT_DEFINE_ACTION_WRAPPER(destroy_context, kfec_ctx_destroy, struct kfec_ctx *);
KUNIT_DEFINE_ACTION_WRAPPER(destroy_receiver, kfec_cell_rx_destroy, struct kfec_cell_rx *);

void test_destroy_sender(void *tx)
{
	kfec_cell_tx_destroy(tx);
}

int test_init(struct kunit *test)
{
	prandom_seed_state(&generator,
			   jhash(test->name, strlen(test->name), seed * 1000 + test->param_index));
	newest_spec[0] = '\0';
	return 0;
}

void test_exit(struct kunit *test)
{
	if (test->status == KUNIT_FAILURE)
		kunit_info(test, "seed %lu, code %s\n", seed, newest_spec);
}

u32 test_random(u32 low, u32 high)
{
	return low + prandom_u32_state(&generator) % (high - low + 1);
}

void test_random_bytes(void *bytes, size_t len)
{
	prandom_bytes_state(&generator, bytes, len);
}

void *test_own(struct kunit *test, void *object, kunit_action_t *release)
{
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, object);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, release, object), 0);
	cond_resched();
	return object;
}

/* Some cases need more than kunit_kzalloc() can be sure to find in one piece. */
void *test_alloc(struct kunit *test, size_t size)
{
	return test_own(test, kvzalloc(size, GFP_KERNEL), free_memory);
}

struct kfec_code *test_code(struct kunit *test, const char *spec)
{
	struct kfec_error error = {};
	struct kfec_code *code = kfec_code_create(spec, &error);

	strscpy(newest_spec, spec, sizeof(newest_spec));
	KUNIT_ASSERT_NOT_ERR_OR_NULL_MSG(test, code, "%s", error.text);
	return test_own(test, code, put_code);
}

/* The context is left with the only reference to its code. */
struct kfec_ctx *test_context(struct kunit *test, const char *spec)
{
	struct kfec_code *code = test_code(test, spec);
	struct kfec_ctx *ctx = test_own(test, kfec_ctx_create(code, 0), destroy_context);

	kunit_release_action(test, put_code, code);
	return ctx;
}

struct kfec_cell_rx *test_receiver(struct kunit *test, const char *spec, const char *name,
				   unsigned int flags)
{
	return test_own(test, kfec_cell_rx_create(spec, name, flags, NULL), destroy_receiver);
}

struct kfec_cell_tx *test_sender(struct kunit *test, const char *spec, const char *name,
				 unsigned int flags)
{
	strscpy(newest_spec, spec, sizeof(newest_spec));
	return test_own(test, kfec_cell_tx_create(spec, name, flags, NULL), test_destroy_sender);
}

int test_run_there(struct kunit *test, int (*errand)(void *data), void *data)
{
	const enum place *place = test->param_value;

	if (!place_exists(*place))
		kunit_skip(test, "this kernel has no FPU sections");
	return kfec_test_run_in(*place, errand, data);
}

void test_describe_place(const enum place *place, char *description)
{
	strscpy(description, kfec_test_place_names[*place], KUNIT_PARAM_DESC_SIZE);
}

MODULE_DESCRIPTION("KUnit tests of the kfec driver API");
MODULE_LICENSE("Dual MIT/GPL");
