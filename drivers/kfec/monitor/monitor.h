/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Stream monitors: each shows the lock and counters of a driver's named stream. */
#ifndef KFEC_MONITOR_MONITOR_H
#define KFEC_MONITOR_MONITOR_H

#include "core/code.h"

struct kfec_monitor;

/* May sleep. Returns an ERR_PTR() on failure. */
struct kfec_monitor *kfec_monitor_create(const char *name, struct kfec_code *code,
					 enum kfec_direction direction, struct kfec_error *error);
/* May sleep; takes NULL. */
void kfec_monitor_destroy(struct kfec_monitor *monitor);
/* In any context but NMI, by the stream's one caller. Cheap enough for every cell. */
void kfec_monitor_publish(struct kfec_monitor *monitor, const struct kfec_totals *totals);
/* May sleep. The stream's profile has changed: it now has @code, and is outdated for a @reason. */
void kfec_monitor_set_code(struct kfec_monitor *monitor, struct kfec_code *code,
			   const struct kfec_error *reason);

/**
 * struct kfec_monitor_snapshot - a named stream at one moment
 * @totals: as last published
 * @lock_losses: how often &kfec_totals.locked has fallen to 0
 * @name: as kfec_spec_name() gives it
 * @profile: the name of the profile that its spec asked for, or NULL
 * @interim: its code is that of the interim spec
 * @outdated: NULL, or why it has kept a code that the profile no longer gives
 * @info: its code
 * @direction: with @name, tells it from all others
 */
struct kfec_monitor_snapshot {
	struct kfec_totals totals;
	u64 lock_losses;
	const char *name;
	const char *profile;
	bool interim;
	const char *outdated;
	const struct kfec_code_info *info;
	enum kfec_direction direction;
};

enum kfec_monitor_event {
	KFEC_MONITOR_LOCK,
	KFEC_MONITOR_FAILURE,
	KFEC_MONITOR_CODE,
};

/* May sleep. */
typedef void kfec_monitor_listener_t(enum kfec_monitor_event event,
				     const struct kfec_monitor_snapshot *snap);

/* Once, before there are streams. */
void kfec_monitors_listen(kfec_monitor_listener_t *function);

extern struct mutex kfec_monitors_lock;

/* These need the lock, and a snapshot's pointers last while it is held. */
bool kfec_monitor_snapshot_at(unsigned int index, struct kfec_monitor_snapshot *snap);
unsigned int kfec_monitors_generation(void);

#endif /* KFEC_MONITOR_MONITOR_H */
