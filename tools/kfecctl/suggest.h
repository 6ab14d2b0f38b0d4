/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Looks for the spec and format that decode an input on which the user's have failed. */
#ifndef KFECCTL_SUGGEST_H
#define KFECCTL_SUGGEST_H

#include "trial.h"

/* What encode and decode use with no --code. Its decoder takes any checked cells. */
#define DEFAULT_CODE	"file"

/**
 * struct suggestion - what to try instead
 * @spec: as short as it can be written
 * @format: what the input holds
 * @proven: the head of the input decodes so; else it is only a hint, or the nearest fit
 */
struct suggestion {
	char spec[KFEC_SPEC_MAX];
	enum format format;
	bool proven;
};

/* @hint is 0, or the detail of KFEC_CAUSE_CODE. With no suggestion, the spec is "". */
void suggest(struct suggestion *suggestion, const struct kfec_code_info *info, uint32_t hint,
	     const struct file *in, const struct format_options *tried);

#endif /* KFECCTL_SUGGEST_H */
