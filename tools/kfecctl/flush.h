/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* When an encoder of a live input sends a short block: see --flush. */
#ifndef KFECCTL_FLUSH_H
#define KFECCTL_FLUSH_H

#include "file.h"
#include "libkfec.h"

/**
 * struct flush_timer - starts as zeros, which never flushes
 * @quiet_ms: how long the input may be quiet
 * @sent: the stream's input when it was last flushed
 * @block: full blocks since then, as last seen
 * @deadline: by when the block under way goes, in seconds; 0 if there is none
 */
struct flush_timer {
	uint64_t quiet_ms;
	uint64_t sent;
	uint64_t block;
	double deadline;
};

/* @text is NULL, or the value of --flush. Returns an exit status. */
int flush_parse(struct flush_timer *timer, const char *text, const struct kfec_code_info *info);

/* Waits until @in has more, or a flush is due. Returns true for that, and takes it as done. */
bool flush_await(struct flush_timer *timer, const struct libkfec *fec, const struct file *in);

#endif /* KFECCTL_FLUSH_H */
