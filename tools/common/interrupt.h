/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* SIGINT, SIGTERM and SIGHUP as a request to stop, which ends every input: see file_read(). */
#ifndef KFEC_COMMON_INTERRUPT_H
#define KFEC_COMMON_INTERRUPT_H

#include <stdbool.h>
#include <time.h>

/* What a shell adds to a signal's number to make an exit status. */
#define INTERRUPT_STATUS	128

void interrupt_catch(void);

/* The first signal that was caught, or 0; and its name. */
int interrupt_signal(void);
const char *interrupt_name(void);

/* Waits for input on @fd, a signal or @timeout, which may be NULL. Returns whether input came. */
bool interrupt_wait(int fd, const struct timespec *timeout);

/* Dies of the signal if @status stands for it, so that a calling script stops too. */
int interrupt_exit(int status);

#endif /* KFEC_COMMON_INTERRUPT_H */
