/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Tells the format of a soft decoder's input from its head, when --format is not given. */
#ifndef KFECCTL_RECOGNISE_H
#define KFECCTL_RECOGNISE_H

#include "trial.h"

/*
 * Returns whether the head is enough to tell by, as it is once it is full or the
 * input has ended, and if so sets the format in @options. @fec is for trials.
 */
bool recognise_format(struct libkfec *fec, const struct file *in, struct format_options *options);

#endif /* KFECCTL_RECOGNISE_H */
