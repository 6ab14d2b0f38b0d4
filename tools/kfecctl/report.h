/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What encode and decode tell the user: progress, failed blocks and the summary. */
#ifndef KFECCTL_REPORT_H
#define KFECCTL_REPORT_H

#include <jansson.h>

#include "checked.h"
#include "cli.h"
#include "reception.h"
#include "suggest.h"

/**
 * struct report - the account of one stream
 * @fec: whose stream it is
 * @in: the input
 * @out: the output
 * @failures: the blocks that were lost
 * @checked: more of them, for a checked code
 * @summary: the JSON summary, once the stream has ended; else NULL
 * @form: what is written
 * @searching: the stream is a decoder that searches for a signal
 * @reception: how that is faring
 * @flushed: an encoder has been flushed
 * @live: show progress
 * @shares_terminal: the output goes to the terminal too
 * @started: when, in seconds
 */
struct report {
	struct libkfec *fec;
	const struct file *in;
	const struct file *out;
	struct failures failures;
	struct checked_losses checked;
	json_t *summary;
	enum frames_form form;
	bool searching;
	struct reception reception;
	bool flushed;
	bool live;
	bool shares_terminal;
	double started;
};

static inline bool report_is_checked(const struct report *report)
{
	return libkfec_info(report->fec)->flags & KFEC_CODE_CHECKED;
}

/* Whether a checked decoder has had input, and found no cell in it. */
static inline bool report_found_no_cell(const struct report *report)
{
	return report->checked.cause == KFEC_CAUSE_CODE;
}

/* The caller has set @fec, @in, @out, @form and @searching, and zeroed the rest. */
void report_begin(struct report *report, bool json);
void report_progress(struct report *report);
void report_before_read(struct report *report);
void report_before_write(const struct report *report);
/* Takes the record of every frame if @searching, else of the failed ones at least. */
void report_frame(struct report *report, const struct kfec_frame *frame);
/* Gives the summary of a stream whose coded side had @format. */
void report_end(struct report *report, enum format format);

/* After that: a message, or under --json a member of the summary. Takes over @value. */
__printf(4, 5) void report_note(struct report *report, const char *member, json_t *value,
				const char *format, ...);

/* Likewise: the one likeliest cause of the losses. With @try_others, that may be another spec. */
void report_cause(struct report *report, const struct format_options *coded, bool try_others);

#endif /* KFECCTL_REPORT_H */
