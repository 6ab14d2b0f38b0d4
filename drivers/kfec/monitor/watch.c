// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The table of named streams. A stream's caller copies its totals here under a
 * sequence count, and so never waits for a reader. A work item compares them
 * with what it last reported: changes may merge, but the last is never missed.
 *
 * A decoder has no clock, and keeps its lock when its input stops. Here such a
 * stream counts as having lost it, until more comes.
 */
#include <linux/err.h>
#include <linux/jiffies.h>
#include <linux/kfec_netlink.h>
#include <linux/mutex.h>
#include <linux/seqlock.h>
#include <linux/workqueue.h>

#include "core/lifetime.h"
#include "core/spec.h"
#include "memory.h"
#include "monitor/watch_table.h"

/* The least time between two reports of one stream. */
#define REPORT_INTERVAL	(HZ / 4)
/* Time with no input after which a stream is dead: over twice a cell's at 300 bit/s. */
#define SILENCE_MAX	(5 * HZ)

struct kfec_watch {
	seqcount_t sequence;
	struct kfec_watch_view now;
	u64 dead_at;
	struct kfec_code *code;
	char name[KFEC_NAME_MAX];

	struct delayed_work silence_work;
	struct delayed_work report_work;
	struct kfec_watch_view reported;
	u64 quiet_until;
};

/* Guards the table. */
DEFINE_MUTEX(kfec_watches_lock);

static struct kfec_watch *table[KFEC_STREAMS_MAX];	/* oldest first */
static unsigned int n_watches;
static unsigned int generation;
static kfec_watch_listener_t *listener;

void __init kfec_watches_listen(kfec_watch_listener_t *function)
{
	listener = function;
}

/*
 * Returns the jiffies for which the lock lasts with no more input. Readers and the
 * writer read the clock under the sequence count, so a loss once seen stays counted.
 */
static unsigned long take_view(struct kfec_watch *watch, struct kfec_watch_view *view)
{
	unsigned int start;
	s64 left;

	do {
		start = read_seqcount_begin(&watch->sequence);
		*view = watch->now;
		left = watch->dead_at - get_jiffies_64();
	} while (read_seqcount_retry(&watch->sequence, start));

	if (view->totals.locked && left <= 0) {
		view->totals.locked = 0;
		view->lock_losses++;
	}
	return view->totals.locked ? left : 0;
}

bool kfec_watch_view_at(unsigned int index, struct kfec_watch_view *view)
{
	lockdep_assert_held(&kfec_watches_lock);
	if (index >= n_watches)
		return false;
	take_view(table[index], view);
	return true;
}

/* Changes whenever the table does, and is never 0. */
unsigned int kfec_watches_generation(void)
{
	lockdep_assert_held(&kfec_watches_lock);
	return generation * 2 + 1;
}

static void report_changes(struct kfec_watch *watch)
{
	struct kfec_watch_view *old = &watch->reported, view;

	take_view(watch, &view);
	if (view.totals.locked != old->totals.locked || view.lock_losses != old->lock_losses)
		listener(KFEC_WATCH_LOCK, &view);
	if (view.totals.failed != old->totals.failed)
		listener(KFEC_WATCH_FAILURE, &view);
	*old = view;
}

static void report_when_due(struct work_struct *work)
{
	struct kfec_watch *watch = container_of(work, struct kfec_watch, report_work.work);
	u64 now = get_jiffies_64();

	if (time_before64(now, watch->quiet_until)) {
		schedule_delayed_work(&watch->report_work, watch->quiet_until - now);
		return;
	}
	watch->quiet_until = now + REPORT_INTERVAL;
	report_changes(watch);
}

static void report_when_dead(struct work_struct *work)
{
	struct kfec_watch *watch = container_of(work, struct kfec_watch, silence_work.work);
	struct kfec_watch_view view;
	unsigned long left = take_view(watch, &view);

	schedule_delayed_work(left ? &watch->silence_work : &watch->report_work, left);
}

void kfec_watch_publish(struct kfec_watch *watch, const struct kfec_totals *totals)
{
	struct kfec_watch_view *now = &watch->now;
	bool was_locked = now->totals.locked, failures = totals->failed != now->totals.failed;
	bool revived = false;

	/* Readers are tasks, so only preemption could leave one spinning on us. */
	preempt_disable();
	raw_write_seqcount_begin(&watch->sequence);
	if (totals->bytes_in != now->totals.bytes_in) {
		u64 time = get_jiffies_64();

		revived = time_after_eq64(time, watch->dead_at);
		watch->dead_at = time + SILENCE_MAX;
	}
	now->lock_losses += was_locked && (revived || !totals->locked);
	now->totals = *totals;
	raw_write_seqcount_end(&watch->sequence);
	preempt_enable();

	if (likely(!failures && !revived && was_locked == !!totals->locked))
		return;
	schedule_delayed_work(&watch->report_work, 0);
	if (totals->locked)
		schedule_delayed_work(&watch->silence_work, SILENCE_MAX);
}

/* The index of @watch, or of another that has its name; else n_watches. */
static unsigned int position_of(const struct kfec_watch *watch)
{
	unsigned int i;

	for (i = 0; i < n_watches; i++)
		if (table[i]->now.direction == watch->now.direction &&
		    !strcmp(table[i]->name, watch->name))
			break;
	return i;
}

static int insert(struct kfec_watch *watch, struct kfec_error *error)
{
	int ret = 0;

	mutex_lock(&kfec_watches_lock);
	if (position_of(watch) < n_watches) {
		kfec_error_set(error, "%s stream '%s' exists already",
			       watch->now.direction == KFEC_ENCODE ? "sending" : "receiving",
			       watch->name);
		ret = -EEXIST;
	} else if (n_watches == KFEC_STREAMS_MAX) {
		kfec_error_set(error, "there are %u named streams already, which is the limit",
			       KFEC_STREAMS_MAX);
		ret = -ENOSPC;
	} else {
		table[n_watches++] = watch;
		generation++;
	}
	mutex_unlock(&kfec_watches_lock);
	return ret;
}

static void watch_free(struct kfec_watch *watch)
{
	kfec_code_put(watch->code);
	kvfree(watch);
}

struct kfec_watch *kfec_watch_create(const char *name, struct kfec_code *code,
				     enum kfec_direction direction, struct kfec_error *error)
{
	struct kfec_watch *watch = kfec_zalloc(sizeof(*watch));
	int ret;

	if (!watch) {
		kfec_error_set(error, "out of memory");
		return ERR_PTR(-ENOMEM);
	}
	seqcount_init(&watch->sequence);
	INIT_DELAYED_WORK(&watch->report_work, report_when_due);
	INIT_DELAYED_WORK(&watch->silence_work, report_when_dead);
	watch->quiet_until = get_jiffies_64();
	watch->dead_at = get_jiffies_64() + SILENCE_MAX;
	watch->code = kfec_code_get(code);
	watch->now.name = watch->name;
	watch->now.profile = kfec_code_profile(code);
	watch->now.info = &code->info;
	watch->now.direction = direction;

	ret = kfec_spec_name(name, watch->name, error) ?: insert(watch, error);
	if (ret) {
		watch_free(watch);
		return ERR_PTR(ret);
	}
	return watch;
}

void kfec_watch_destroy(struct kfec_watch *watch)
{
	unsigned int at;

	if (!watch)
		return;

	/* While the name is still taken, so that a successor's events come after. */
	cancel_delayed_work_sync(&watch->silence_work);
	cancel_delayed_work_sync(&watch->report_work);
	report_changes(watch);

	mutex_lock(&kfec_watches_lock);
	at = position_of(watch);
	n_watches--;
	memmove(table + at, table + at + 1, (n_watches - at) * sizeof(*table));
	generation++;
	mutex_unlock(&kfec_watches_lock);
	watch_free(watch);
}
