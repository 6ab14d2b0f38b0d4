/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Named streams from the side of those who read them. */
#ifndef KFEC_MONITOR_WATCH_TABLE_H
#define KFEC_MONITOR_WATCH_TABLE_H

#include <linux/mutex.h>

#include "monitor/watch.h"

/**
 * struct kfec_watch_view - a named stream at one moment
 * @totals: as last published
 * @lock_losses: how often &kfec_totals.locked has fallen to 0
 * @name: as kfec_spec_name() gives it
 * @profile: the name of the profile that its code was made from, or NULL
 * @info: its code
 * @direction: with @name, tells it from all others
 */
struct kfec_watch_view {
	struct kfec_totals totals;
	u64 lock_losses;
	const char *name;
	const char *profile;
	const struct kfec_code_info *info;
	enum kfec_direction direction;
};

enum kfec_watch_event {
	KFEC_WATCH_LOCK,
	KFEC_WATCH_FAILURE,
};

/* May sleep. */
typedef void kfec_watch_listener_t(enum kfec_watch_event event, const struct kfec_watch_view *view);

/* Once, before there are streams. */
void kfec_watches_listen(kfec_watch_listener_t *function);

extern struct mutex kfec_watches_lock;

/* These need the lock, and a view's pointers last while it is held. */
bool kfec_watch_view_at(unsigned int index, struct kfec_watch_view *view);
unsigned int kfec_watches_generation(void);

#endif /* KFEC_MONITOR_WATCH_TABLE_H */
