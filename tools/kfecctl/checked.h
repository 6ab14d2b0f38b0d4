/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What a checked stream has lost, and where: its part of &struct failures. */
#ifndef KFECCTL_CHECKED_H
#define KFECCTL_CHECKED_H

#include "failures.h"

/**
 * struct checked_losses - starts as zeros
 * @next: the number of the block that is due
 * @cause: of the last record
 * @first: the first of a run of failed blocks that is not yet printed
 * @blocks: how many it has
 * @in_offset: where it starts in the input
 * @offset: and in the output
 * @len: its bytes there
 * @arrived: those that are not just zeros for lost cells
 * @entry: under --json, that of the last failed block; NULL if it is not listed
 * @ranges: how many ranges are listed in all
 */
struct checked_losses {
	uint64_t next;
	unsigned int cause;
	uint64_t first, blocks;
	uint64_t in_offset, offset, len, arrived;
	json_t *entry;
	size_t ranges;
};

/* Takes every record of the stream. */
void checked_add(struct checked_losses *losses, struct failures *failures,
		 const struct kfec_frame *frame);

/* Prints the run that is under way, if there is one. */
void checked_flush(struct checked_losses *losses, struct failures *failures);

#endif /* KFECCTL_CHECKED_H */
