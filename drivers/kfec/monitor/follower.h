/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Followers: each keeps one stream's code in step with its profile. */
#ifndef KFEC_MONITOR_FOLLOWER_H
#define KFEC_MONITOR_FOLLOWER_H

#include "monitor/monitor.h"

struct kfec_follower;

/* Returns 0 if a stream can go from @old to @new, whose specs differ; else says why not. */
typedef int kfec_follower_check_t(const struct kfec_code *old, const struct kfec_code *new,
				  struct kfec_error *error);

/*
 * May sleep. @monitor is NULL or outlasts the follower. Returns NULL if @code's spec
 * named no profile, or an ERR_PTR().
 */
struct kfec_follower *kfec_follower_create(struct kfec_code *code, struct kfec_monitor *monitor,
					   kfec_follower_check_t *check, struct kfec_error *error);
/* May sleep; takes NULL. */
void kfec_follower_destroy(struct kfec_follower *follower);

/*
 * In any context, by the stream's one caller. If a newer code waits, exchanges the
 * reference at @code for one to that, and returns true. The old code may then go at once.
 */
bool kfec_follower_exchange(struct kfec_follower *follower, struct kfec_code **code);

/* After the profile @name was added, replaced or deleted; without kfec_profiles_lock. */
void kfec_followers_update(const char *name);

#endif /* KFEC_MONITOR_FOLLOWER_H */
