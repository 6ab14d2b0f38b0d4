/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CONV_SYNC_TWIN_H
#define KFEC_CONV_SYNC_TWIN_H

#include "codecs/conv/sync/hypothesis.h"

/* Times in a row that a marker with a spacing must be seen. */
#define KFEC_AMBIGUITY_REPEATS	6

/**
 * struct kfec_ambiguity - a watch for markers that only the twin alignment would give
 * @mask: by how the twin's changes of bit differ, for 32 bits from each step of the pattern
 * @period: steps in the pattern
 * @step: that of the next bit
 * @last: the last 32 bits
 * @changes: their changes, as the twin would have them
 * @column: the next word's place in the marker's spacing
 * @streaks: for each place, the bits at which 1, 2, ... markers in a row have ended
 */
struct kfec_ambiguity {
	u32 mask[8];
	unsigned int period;
	unsigned int step;
	u32 last;
	u32 changes;
	unsigned int column;
	u32 streaks[KFEC_NODE_SPACING_MAX / 32][KFEC_AMBIGUITY_REPEATS];
};

void kfec_ambiguity_start(struct kfec_ambiguity *search, const struct kfec_node_layout *layout);
bool kfec_ambiguity_seen(struct kfec_ambiguity *search, const struct kfec_node_marker *marker,
			 const u8 *data, unsigned int len);

#endif /* KFEC_CONV_SYNC_TWIN_H */
