/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What encode and decode tell the user: progress, failed blocks and the summary. */
#ifndef KFECCTL_REPORT_H
#define KFECCTL_REPORT_H

#include <jansson.h>

#include "file.h"
#include "frames.h"
#include "reception.h"

/* With the wrong code every block fails, and the list must not grow without end. */
#define FAILURES_LISTED	10000

/**
 * struct report - the account of one stream
 * @fec: whose stream it is
 * @in: the input
 * @out: the output
 * @failures: under --json, the failed blocks so far; else NULL
 * @n_failures: how many there were, listed or not
 * @n_frames: frame records so far
 * @form: what is written
 * @searching: the stream is a decoder that searches for a signal
 * @reception: how that is faring
 * @live: show progress
 * @shares_terminal: the output goes to the terminal too
 * @started: when, in seconds
 */
struct report {
	struct libkfec *fec;
	const struct file *in;
	const struct file *out;
	json_t *failures;
	uint64_t n_failures;
	uint64_t n_frames;
	enum frames_form form;
	bool searching;
	struct reception reception;
	bool live;
	bool shares_terminal;
	double started;
};

/* The caller has set @fec, @in, @out, @form and @searching, and zeroed the rest. */
void report_begin(struct report *report, bool json);
void report_progress(struct report *report);
void report_before_read(struct report *report);
void report_before_write(const struct report *report);
/* Takes the record of every frame if @searching, else of the failed ones at least. */
void report_frame(struct report *report, const struct kfec_frame *frame);
void report_end(struct report *report);

#endif /* KFECCTL_REPORT_H */
