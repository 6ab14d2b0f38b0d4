/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A driver's named stream, as administrators see it. */
#ifndef KFEC_MONITOR_WATCH_H
#define KFEC_MONITOR_WATCH_H

#include "core/code.h"

struct kfec_watch;

/* May sleep. Returns an ERR_PTR() on failure. */
struct kfec_watch *kfec_watch_create(const char *name, struct kfec_code *code,
				     enum kfec_direction direction, struct kfec_error *error);
/* May sleep; takes NULL. */
void kfec_watch_destroy(struct kfec_watch *watch);
/* In any context, by the stream's one caller, as often as for every cell. */
void kfec_watch_publish(struct kfec_watch *watch, const struct kfec_totals *totals);

#endif /* KFEC_MONITOR_WATCH_H */
