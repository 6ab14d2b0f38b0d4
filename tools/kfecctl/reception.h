/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* How a decoder that searches for a signal is faring: lock, error rate and verdicts. */
#ifndef KFECCTL_RECEPTION_H
#define KFECCTL_RECEPTION_H

#include <jansson.h>

#include "libkfec.h"

#define RECEPTION_CAUSES	(KFEC_CAUSE_CODE + 1)

/**
 * struct reception - what the totals do not tell; starts as zeros
 * @values: the stream's total of judged values when @rate was last taken
 * @errors: its total of errors then
 * @rate: the rate over the stretch that ended there
 * @measured: @rate belongs to the present lock
 * @locked: the lock when input was last asked for; finishing a stream drops it
 * @withheld: unverified frames that the stream left out
 * @lost: by cause, the frames that failed or were left out
 * @doubted: by cause, the unverified frames that were written
 * @missing: frames in the gaps
 * @begun: a frame has come
 * @lead: the values before it
 * @offset: where the last frame was in the input
 * @sent_len: the data bytes that the sender's frames seem to have, or 0
 * @sent_spacing: the values from the frame before to the one that said so, or 0
 */
struct reception {
	uint64_t values;
	uint64_t errors;
	double rate;
	bool measured;
	bool locked;
	uint64_t withheld;
	uint64_t lost[RECEPTION_CAUSES];
	uint64_t doubted[RECEPTION_CAUSES];
	uint64_t missing;
	bool begun;
	uint64_t lead;
	uint64_t offset;
	uint32_t sent_len;
	uint64_t sent_spacing;
};

/* Takes the record of every frame, in order. */
void reception_frame(struct reception *reception, const struct kfec_frame *frame);

/* Replaces the progress line; @position says how far the input has come. */
void reception_show(struct reception *reception, const struct libkfec *fec, const char *position);

/* The summary, as a message or as members added to @summary. */
void reception_print(const struct reception *reception, const struct libkfec *fec);
void reception_describe(const struct reception *reception, const struct libkfec *fec,
			json_t *summary);

/* Fails, saying what to check, if the input called @name gave no frame that may be right. */
int reception_judge(const struct reception *reception, const struct libkfec *fec, const char *name);

#endif /* KFECCTL_RECEPTION_H */
