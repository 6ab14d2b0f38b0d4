/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* How a decoder that searches for a signal is faring: lock, error rate and frames. */
#ifndef KFECCTL_RECEPTION_H
#define KFECCTL_RECEPTION_H

#include <jansson.h>

#include "libkfec.h"

/**
 * struct reception - what the totals do not tell; starts as zeros
 * @values: the stream's total of judged values when @rate was last taken
 * @errors: its total of errors then
 * @rate: the rate over the stretch that ended there
 * @measured: @rate belongs to the present lock
 * @locked: the lock when input was last asked for; finishing a stream drops it
 */
struct reception {
	uint64_t values;
	uint64_t errors;
	double rate;
	bool measured;
	bool locked;
};

/* Replaces the progress line; @position says how far the input has come. */
void reception_show(struct reception *reception, const struct libkfec *fec, const char *position);

/* The summary, as a message or as members added to @summary. */
void reception_print(const struct reception *reception, const struct libkfec *fec);
void reception_describe(const struct reception *reception, const struct libkfec *fec,
			json_t *summary);

/* Fails, saying what to check, if the input called @name gave nothing good. */
int reception_judge(const struct libkfec *fec, const char *name);

#endif /* KFECCTL_RECEPTION_H */
