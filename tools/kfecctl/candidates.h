/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Reads lines of "position symbol probability". */
#ifndef KFECCTL_CANDIDATES_H
#define KFECCTL_CANDIDATES_H

#include "file.h"
#include "libkfec.h"

/* Starts as zeros, which is a word of which nothing is known. */
struct candidates {
	struct kfec_candidate at[KFEC_SOFT_SYMBOLS_MAX][KFEC_CANDIDATES_MAX];
};

/* For a full word of a list code. Returns an exit status. */
int candidates_read(struct candidates *candidates, struct file *file,
		    const struct kfec_code_info *info);

#endif /* KFECCTL_CANDIDATES_H */
