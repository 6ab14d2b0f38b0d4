/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The parts of kfecctl tty. */
#ifndef KFECCTL_TTY_H
#define KFECCTL_TTY_H

#include <linux/kfec_tty.h>

#include "command.h"

enum { OPTION_CODE = OPTION_OWN, OPTION_SPEED, OPTION_FLUSH, OPTION_FLOW, OPTION_NUMBER };

/* The line in a file of sysfs, as a string or a number. NULL if there is no such file. */
json_t *tty_sysfs_read(const char *path, bool numeric);

/* NULL if there is no terminal of that number. */
json_t *tty_describe(unsigned int number);

/* Returns an exit status. */
int tty_attach(const struct arguments *args);

#endif /* KFECCTL_TTY_H */
