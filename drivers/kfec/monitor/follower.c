// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The task that changes a profile makes each follower's new code, and leaves it in a
 * slot. The stream's caller exchanges its old code for that when it suits, and the
 * next change frees the old one. So the caller never waits, allocates or frees.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/atomic.h>
#include <linux/err.h>
#include <linux/list.h>
#include <linux/mutex.h>
#include <linux/printk.h>

#include "memory.h"
#include "monitor/follower.h"

/* In a slot: the code is for the stream to take, and not one that it gave back. */
#define OFFERED	1UL

struct kfec_follower {
	struct list_head node;
	struct kfec_code *code;		/* the last that passed the check */
	struct kfec_monitor *monitor;
	kfec_follower_check_t *check;
	unsigned long slot;		/* 0, or a reference to a code */
};

/* Guards the list, and all of each follower but its slot. */
static DEFINE_MUTEX(followers_lock);
static LIST_HEAD(followers);

static struct kfec_code *code_in(unsigned long slot)
{
	return (struct kfec_code *)(slot & ~OFFERED);
}

bool kfec_follower_exchange(struct kfec_follower *follower, struct kfec_code **code)
{
	if (likely(!(READ_ONCE(follower->slot) & OFFERED)))
		return false;
	/* Only this clears the bit, so what comes out is an offer, if perhaps a later one. */
	*code = code_in(xchg(&follower->slot, (unsigned long)*code));
	return true;
}

static int offer(struct kfec_follower *follower, struct kfec_code *code, struct kfec_error *error)
{
	int err;

	/* An interim spec serves until the profile first appears, and not after that. */
	if (kfec_code_is_interim(code) && !kfec_code_is_interim(follower->code))
		return kfec_refuse(error, "there is no profile '%s'", kfec_code_profile(code));

	/* The same spec is offered too: a profile that was made anew has new counters. */
	if (strcmp(code->info.spec, follower->code->info.spec)) {
		err = follower->check(follower->code, code, error);
		if (err)
			return err;
	}

	kfec_code_put(follower->code);
	follower->code = kfec_code_get(code);
	kfec_code_put(code_in(xchg(&follower->slot, (unsigned long)kfec_code_get(code) | OFFERED)));
	return 0;
}

static void update(struct kfec_follower *follower)
{
	struct kfec_error error;
	struct kfec_code *code = kfec_code_remake(follower->code, &error);
	int err = PTR_ERR_OR_ZERO(code);

	if (!err) {
		err = offer(follower, code, &error);
		kfec_code_put(code);
	}
	if (follower->monitor)
		kfec_monitor_set_code(follower->monitor, follower->code, err ? &error : NULL);
	else if (err)
		pr_warn_ratelimited("an unnamed stream of @%s keeps its code: %s\n",
				    kfec_code_profile(follower->code), error.text);
}

/* Each reads the profile as it now is, so the order of two such calls does not matter. */
void kfec_followers_update(const char *name)
{
	struct kfec_follower *follower;

	mutex_lock(&followers_lock);
	list_for_each_entry(follower, &followers, node) {
		if (!strcmp(kfec_code_profile(follower->code), name))
			update(follower);
		cond_resched();
	}
	mutex_unlock(&followers_lock);
}

struct kfec_follower *kfec_follower_create(struct kfec_code *code, struct kfec_monitor *monitor,
					   kfec_follower_check_t *check, struct kfec_error *error)
{
	struct kfec_follower *follower;

	if (!kfec_code_profile(code))
		return NULL;
	follower = kfec_zalloc(sizeof(*follower));
	if (!follower) {
		kfec_error_set(error, "out of memory");
		return ERR_PTR(-ENOMEM);
	}
	follower->code = kfec_code_get(code);
	follower->monitor = monitor;
	follower->check = check;

	mutex_lock(&followers_lock);
	list_add_tail(&follower->node, &followers);
	if (kfec_code_may_be_outdated(code))
		update(follower);
	mutex_unlock(&followers_lock);
	return follower;
}

void kfec_follower_destroy(struct kfec_follower *follower)
{
	if (!follower)
		return;

	mutex_lock(&followers_lock);
	list_del(&follower->node);
	mutex_unlock(&followers_lock);
	kfec_code_put(code_in(follower->slot));
	kfec_code_put(follower->code);
	kvfree(follower);
}
