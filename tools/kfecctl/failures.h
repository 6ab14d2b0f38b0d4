/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The blocks and frames that a decoder lost: as JSON, or as a line for each run of them. */
#ifndef KFECCTL_FAILURES_H
#define KFECCTL_FAILURES_H

#include <jansson.h>

#include "frames.h"

/* With the wrong code every block fails, and the JSON list must not grow without end. */
#define FAILURES_LISTED	10000

/**
 * struct failure_run - neighbours that share a line
 * @first: the index of the first
 * @end: that of the one after the last
 * @offset: where they start: in the input if they were searched for, else in the output
 * @end_offset: where they end in the output
 * @fates: what became of their data, as bits; 0 once the run is printed
 * @causes: a bit for each &enum kfec_cause among them
 * @plain: how many have no cause but their damage
 */
struct failure_run {
	uint64_t first, end;
	uint64_t offset, end_offset;
	unsigned int fates;
	unsigned int causes;
	uint64_t plain;
};

/**
 * struct failures - the caller sets the first four, and zeroes the rest
 * @info: the code
 * @totals: of the stream
 * @form: what is written
 * @list: under --json, an array for the failed blocks; else NULL
 * @count: how many there were, listed or not
 * @frames: records so far
 * @run: the last one
 * @lines: runs and gaps so far
 * @causes: a bit for each cause so far
 * @by_cause: how many losses had each
 * @details: the first detail of each cause
 */
struct failures {
	const struct kfec_code_info *info;
	const struct kfec_totals *totals;
	enum frames_form form;
	json_t *list;
	uint64_t count;
	uint64_t frames;
	struct failure_run run;
	uint64_t lines;
	unsigned int causes;
	uint64_t by_cause[KFEC_CAUSE_CODE + 1];
	uint32_t details[KFEC_CAUSE_CODE + 1];
};

/* Takes the record of every frame of a code that searches, else of the failed ones at least. */
void failures_add(struct failures *failures, const struct kfec_frame *frame);

/* Counts a line, and returns whether to print it. */
bool failures_take_line(struct failures *failures);

/* Prints the run that is under way, if there is one. */
void failures_flush(struct failures *failures);

/* At the end, prints the cause of most losses, if any has one; with @wrong_code, that one. */
void failures_explain(const struct failures *failures, bool wrong_code);

/* Whether the input looks as if it were not coded at all. */
bool failures_look_uncoded(const struct failures *failures);

static inline uint64_t failures_ok_blocks(const struct failures *failures)
{
	uint64_t others = failures->totals->failed + failures->totals->unverified;

	return failures->totals->blocks > others ? failures->totals->blocks - others : 0;
}

#endif /* KFECCTL_FAILURES_H */
