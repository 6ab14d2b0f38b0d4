// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Stream monitors. A named stream's caller copies its totals to its monitor under
 * a sequence count, and so never waits for a reader. A work item compares them
 * with what it last reported: changes may merge, but the last is never missed.
 *
 * A decoder has no clock, and keeps its lock when its input stops. Here such a
 * stream counts as having lost it, until more comes.
 */
#include <linux/err.h>
#include <linux/export.h>
#include <linux/jiffies.h>
#include <linux/kfec_netlink.h>
#include <linux/mutex.h>
#include <linux/seqlock.h>
#include <linux/workqueue.h>

#include "core/code.h"
#include "core/spec.h"
#include "core/stream.h"
#include "memory.h"
#include "monitor/follower.h"

/* The least time between two reports of one stream. */
#define REPORT_INTERVAL	(HZ / 4)
/* With no input for this long, lock is lost. A cell takes under 2 s at 300 bit/s. */
#define SILENCE_MAX	(5 * HZ)

struct kfec_monitor {
	seqcount_t sequence;			/* guards the next two */
	struct kfec_monitor_snapshot now;
	u64 dead_at;				/* jiffies at which silence ends the lock */
	char name[KFEC_NAME_MAX];
	struct kfec_code *code;			/* this and the next under kfec_monitors_lock */
	struct kfec_error outdated;		/* why; else empty */

	struct delayed_work silence_work;
	struct delayed_work report_work;
	struct kfec_monitor_snapshot reported;
	u64 quiet_until;			/* jiffies of the earliest next report */

	struct kfec_observer observer;		/* for kfec_stream_name() */
	struct kfec_follower *follower;		/* likewise */
	struct kfec_totals earlier;		/* up to the last reset, so counters only rise */
};

/* Guards the table, and keeps events in order. */
DEFINE_MUTEX(kfec_monitors_lock);

static struct kfec_monitor *table[KFEC_STREAMS_MAX];	/* oldest first */
static unsigned int n_monitors;
static unsigned int generation;
static kfec_monitor_listener_t *listener;

void __init kfec_monitors_listen(kfec_monitor_listener_t *function)
{
	listener = function;
}

/*
 * Returns the jiffies until silence would end the lock, or 0. Readers and the
 * writer read the clock under the sequence count, so a loss once seen stays counted.
 */
static unsigned long take_snapshot(struct kfec_monitor *monitor, struct kfec_monitor_snapshot *snap)
{
	unsigned int start;
	s64 left;

	do {
		start = read_seqcount_begin(&monitor->sequence);
		*snap = monitor->now;
		left = monitor->dead_at - get_jiffies_64();
	} while (read_seqcount_retry(&monitor->sequence, start));

	if (snap->totals.locked && left <= 0) {
		snap->totals.locked = 0;
		snap->lock_losses++;
	}
	return snap->totals.locked ? left : 0;
}

static void describe(struct kfec_monitor *monitor, struct kfec_monitor_snapshot *snap)
{
	lockdep_assert_held(&kfec_monitors_lock);
	take_snapshot(monitor, snap);
	snap->info = &monitor->code->info;
	snap->profile = kfec_code_profile(monitor->code);
	snap->interim = kfec_code_is_interim(monitor->code);
	snap->outdated = monitor->outdated.text[0] ? monitor->outdated.text : NULL;
}

bool kfec_monitor_snapshot_at(unsigned int index, struct kfec_monitor_snapshot *snap)
{
	lockdep_assert_held(&kfec_monitors_lock);
	if (index >= n_monitors)
		return false;
	describe(table[index], snap);
	return true;
}

/* Changes whenever the table does, and is never 0. */
unsigned int kfec_monitors_generation(void)
{
	lockdep_assert_held(&kfec_monitors_lock);
	return generation * 2 + 1;
}

static void report_changes(struct kfec_monitor *monitor)
{
	struct kfec_monitor_snapshot *old = &monitor->reported, snap;

	mutex_lock(&kfec_monitors_lock);
	describe(monitor, &snap);
	if (snap.totals.locked != old->totals.locked || snap.lock_losses != old->lock_losses)
		listener(KFEC_MONITOR_LOCK, &snap);
	if (snap.totals.failed != old->totals.failed)
		listener(KFEC_MONITOR_FAILURE, &snap);
	*old = snap;
	mutex_unlock(&kfec_monitors_lock);
}

void kfec_monitor_set_code(struct kfec_monitor *monitor, struct kfec_code *code,
			   const struct kfec_error *reason)
{
	struct kfec_monitor_snapshot snap;
	bool news;

	mutex_lock(&kfec_monitors_lock);
	news = reason || monitor->outdated.text[0] ||
	       strcmp(code->info.spec, monitor->code->info.spec) ||
	       kfec_code_is_interim(code) != kfec_code_is_interim(monitor->code);
	kfec_code_put(monitor->code);
	monitor->code = kfec_code_get(code);
	strscpy(monitor->outdated.text, reason ? reason->text : "", sizeof(monitor->outdated.text));
	if (news) {
		describe(monitor, &snap);
		listener(KFEC_MONITOR_CODE, &snap);
	}
	mutex_unlock(&kfec_monitors_lock);
}

static void report_when_due(struct work_struct *work)
{
	struct kfec_monitor *monitor = container_of(work, struct kfec_monitor, report_work.work);
	u64 now = get_jiffies_64();

	if (time_before64(now, monitor->quiet_until)) {
		schedule_delayed_work(&monitor->report_work, monitor->quiet_until - now);
		return;
	}
	monitor->quiet_until = now + REPORT_INTERVAL;
	report_changes(monitor);
}

static void report_when_dead(struct work_struct *work)
{
	struct kfec_monitor *monitor = container_of(work, struct kfec_monitor, silence_work.work);
	struct kfec_monitor_snapshot snap;
	unsigned long left = take_snapshot(monitor, &snap);

	schedule_delayed_work(left ? &monitor->silence_work : &monitor->report_work, left);
}

void kfec_monitor_publish(struct kfec_monitor *monitor, const struct kfec_totals *totals)
{
	struct kfec_monitor_snapshot *now = &monitor->now;
	bool was_locked = now->totals.locked, failures = totals->failed != now->totals.failed;
	bool revived = false;

	/* Readers are tasks, so only preemption could leave one spinning on us. */
	preempt_disable();
	raw_write_seqcount_begin(&monitor->sequence);
	if (totals->bytes_in != now->totals.bytes_in) {
		u64 time = get_jiffies_64();

		revived = time_after_eq64(time, monitor->dead_at);
		monitor->dead_at = time + SILENCE_MAX;
	}
	now->lock_losses += was_locked && (revived || !totals->locked);
	now->totals = *totals;
	raw_write_seqcount_end(&monitor->sequence);
	preempt_enable();

	if (likely(!failures && !revived && was_locked == !!totals->locked))
		return;
	schedule_delayed_work(&monitor->report_work, 0);
	if (totals->locked)
		schedule_delayed_work(&monitor->silence_work, SILENCE_MAX);
}

/* The index of @monitor, or of another that has its name; else n_monitors. */
static unsigned int position_of(const struct kfec_monitor *monitor)
{
	unsigned int i;

	for (i = 0; i < n_monitors; i++)
		if (table[i]->now.direction == monitor->now.direction &&
		    !strcmp(table[i]->name, monitor->name))
			break;
	return i;
}

static int insert(struct kfec_monitor *monitor, struct kfec_error *error)
{
	int ret = 0;

	mutex_lock(&kfec_monitors_lock);
	if (position_of(monitor) < n_monitors) {
		kfec_error_set(error, "%s stream '%s' exists already",
			       monitor->now.direction == KFEC_ENCODE ? "sending" : "receiving",
			       monitor->name);
		ret = -EEXIST;
	} else if (n_monitors == KFEC_STREAMS_MAX) {
		kfec_error_set(error, "there are %u named streams already, which is the limit",
			       KFEC_STREAMS_MAX);
		ret = -ENOSPC;
	} else {
		table[n_monitors++] = monitor;
		generation++;
	}
	mutex_unlock(&kfec_monitors_lock);
	return ret;
}

struct kfec_monitor *kfec_monitor_create(const char *name, struct kfec_code *code,
					 enum kfec_direction direction, struct kfec_error *error)
{
	struct kfec_monitor *monitor = kfec_zalloc(sizeof(*monitor));
	int ret;

	if (!monitor) {
		kfec_error_set(error, "out of memory");
		return ERR_PTR(-ENOMEM);
	}
	seqcount_init(&monitor->sequence);
	INIT_DELAYED_WORK(&monitor->report_work, report_when_due);
	INIT_DELAYED_WORK(&monitor->silence_work, report_when_dead);
	monitor->quiet_until = get_jiffies_64();
	monitor->dead_at = get_jiffies_64() + SILENCE_MAX;
	monitor->now.name = monitor->name;
	monitor->now.direction = direction;
	monitor->code = code;

	ret = kfec_spec_name(name, monitor->name, error) ?: insert(monitor, error);
	if (ret) {
		kvfree(monitor);
		return ERR_PTR(ret);
	}
	kfec_code_get(code);
	return monitor;
}

void kfec_monitor_destroy(struct kfec_monitor *monitor)
{
	unsigned int at;

	if (!monitor)
		return;

	kfec_follower_destroy(monitor->follower);
	/* While the name is still taken, so that a successor's events come after. */
	cancel_delayed_work_sync(&monitor->silence_work);
	cancel_delayed_work_sync(&monitor->report_work);
	report_changes(monitor);

	mutex_lock(&kfec_monitors_lock);
	at = position_of(monitor);
	n_monitors--;
	memmove(table + at, table + at + 1, (n_monitors - at) * sizeof(*table));
	generation++;
	mutex_unlock(&kfec_monitors_lock);
	kfec_code_put(monitor->code);
	kvfree(monitor);
}

static void stream_updated(struct kfec_observer *observer, const struct kfec_totals *totals,
			   bool resetting)
{
	struct kfec_monitor *monitor = container_of(observer, struct kfec_monitor, observer);
	struct kfec_totals sum = monitor->earlier;

	kfec_totals_add(&sum, totals);
	if (resetting) {
		sum.locked = 0;
		monitor->earlier = sum;
	}
	kfec_monitor_publish(monitor, &sum);
}

static void stream_ended(struct kfec_observer *observer)
{
	kfec_monitor_destroy(container_of(observer, struct kfec_monitor, observer));
}

static int keep_code(const struct kfec_code *old, const struct kfec_code *new,
		     struct kfec_error *error)
{
	return kfec_refuse(error, "this stream keeps its code until its driver makes it again");
}

/* A decoder of checked cells takes whatever is sent, so any such code describes it. */
static int check_decoder(const struct kfec_code *old, const struct kfec_code *new,
			 struct kfec_error *error)
{
	if (old->info.flags & new->info.flags & KFEC_CODE_CHECKED)
		return 0;
	return keep_code(old, new, error);
}

/**
 * kfec_stream_name() - show a stream's lock and counters over netlink
 * @ctx: a context whose stream has no name yet
 * @name: as a profile's; unique among the streams of its direction
 *
 * The name lasts over a reset, which does not lower the counters, until the
 * next kfec_stream_start(). Each push then updates them, and so must not be
 * made from an NMI. If the code's profile changes, the stream keeps its code and
 * is listed as outdated.
 *
 * Context: May sleep.
 * Return: 0, -EINVAL, -EEXIST, -ENOSPC or -ENOMEM.
 */
int kfec_stream_name(struct kfec_ctx *ctx, const char *name)
{
	struct kfec_stream *stream = ctx->stream;
	struct kfec_follower *follower;
	struct kfec_monitor *monitor;
	kfec_follower_check_t *check;

	if (!stream || stream->observer || !name)
		return kfec_refuse(&ctx->error, "this needs a name, and a started stream with none");
	monitor = kfec_monitor_create(name, ctx->code, stream->direction, &ctx->error);
	if (IS_ERR(monitor))
		return PTR_ERR(monitor);
	check = stream->direction == KFEC_DECODE ? check_decoder : keep_code;
	follower = kfec_follower_create(ctx->code, monitor, check, &ctx->error);
	if (IS_ERR(follower)) {
		kfec_monitor_destroy(monitor);
		return PTR_ERR(follower);
	}

	monitor->follower = follower;
	monitor->observer.update = stream_updated;
	monitor->observer.destroy = stream_ended;
	stream->observer = &monitor->observer;
	stream_updated(stream->observer, &stream->at.totals, false);
	return 0;
}
EXPORT_SYMBOL_GPL(kfec_stream_name);
