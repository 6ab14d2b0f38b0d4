/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* One line of progress on standard error, shown only on a terminal. */
#ifndef KFEC_COMMON_PROGRESS_H
#define KFEC_COMMON_PROGRESS_H

#include <stdbool.h>

#include "cli.h"

/* Seconds on the monotonic clock. */
double progress_now(void);

/* Whether to call progress_show() now: a few times a second, and not at first. */
bool progress_due(void);

/* Likewise, before reading @fd: it has nothing for now, so the line would go stale. */
bool progress_stalled(int fd);

/* Replaces the line. */
__printf(1, 2) void progress_show(const char *format, ...);

/* Removes the line, if there is one. cli_message() and cli_finish() do so too. */
void progress_clear(void);

#endif /* KFEC_COMMON_PROGRESS_H */
