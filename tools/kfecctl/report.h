/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What encode and decode tell the user: progress, failed blocks and the summary. */
#ifndef KFECCTL_REPORT_H
#define KFECCTL_REPORT_H

#include <jansson.h>

#include "file.h"
#include "libkfec.h"

/**
 * struct report - the account of one stream
 * @fec: whose stream it is
 * @in: the input
 * @out: the output
 * @failures: under --json, the failed blocks so far; else NULL
 * @n_failures: how many there were, listed or not
 * @live: show progress
 * @started: when, in seconds
 */
struct report {
	struct libkfec *fec;
	const struct file *in;
	const struct file *out;
	json_t *failures;
	uint64_t n_failures;
	bool live;
	double started;
};

void report_begin(struct report *report, struct libkfec *fec, const struct file *in,
		  const struct file *out, bool json);
void report_progress(const struct report *report);
void report_failure(struct report *report, const struct kfec_frame *frame);
void report_end(struct report *report);

#endif /* KFECCTL_REPORT_H */
