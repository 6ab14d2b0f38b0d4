/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Decodes the head of an input on trial, to see how well a code and a format fit it. */
#ifndef KFECCTL_TRIAL_H
#define KFECCTL_TRIAL_H

#include "format.h"
#include "libkfec.h"

/* Chance gives this many bits of evidence less than once in 10,000 trials. */
#define TRIAL_EVIDENCE	14
/* Signs that are not random, as in text, pass that over many trials, but not this. */
#define TRIAL_PROOF	(4 * TRIAL_EVIDENCE)

/**
 * struct fit - the outcome of a trial; all zeros if the format cannot be read
 * @good: blocks that are ok
 * @failed: blocks that failed
 * @decoded: bytes of data
 * @compared: values that were compared with that data, encoded again. A radio
 *	chain may start anywhere, so none of its values are.
 * @exact: no sign among them differed
 * @evidence: -log2 of the chance that random signs come as near to some codeword
 * @varied: the same, only where the data varies: a constant run fits most codes
 */
struct fit {
	uint64_t good;
	uint64_t failed;
	size_t decoded;
	size_t compared;
	bool exact;
	double evidence;
	double varied;
};

/* A trial runs in this process, so that the kernel counts only real work. NULL if refused. */
struct libkfec *trial_open(const char *spec);

/* The bytes of a head that a trial of this code can use. */
size_t trial_bytes(const struct kfec_code_info *info, enum format format);

struct fit trial_run(struct libkfec *fec, const struct file *in,
		     enum format format, bool invert);

#endif /* KFECCTL_TRIAL_H */
