/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CELL_SURVEY_H
#define KFEC_CELL_SURVEY_H

#include <linux/kfec_cell.h>

#include "codecs/rs/ops.h"

/**
 * struct kfec_mismatch - how many roots the sender's rows have
 * @first: the block's first row that had more or fewer than ours, behind zeros
 *	that bring it to full length
 * @budget: syndromes that may still be computed for this block
 * @rank: of the block's rows so far, or 2 if it is more
 * @roots: the fewest that those had
 * @cut_short: they may have more than the budget let us count
 * @confirmed: some block has shown the code to be ours
 * @foreign: the last block to show anything showed that it is not
 * @foreign_roots: how many that block had, or 0 if unknown
 */
struct kfec_mismatch {
	u8 first[U8_MAX];
	unsigned int budget;
	unsigned int rank;
	unsigned int roots;
	bool cut_short;
	bool confirmed;
	bool foreign;
	unsigned int foreign_roots;
};

void kfec_mismatch_begin(struct kfec_mismatch *mismatch);
void kfec_mismatch_add(struct kfec_mismatch *mismatch, const struct kfec_rs *rs,
		     const struct kfec_rs_word *row, bool failed);
void kfec_mismatch_end(struct kfec_mismatch *mismatch, const struct kfec_rs *rs,
		     struct kfec_cell_block *block);

static inline bool kfec_mismatch_wants_rows(const struct kfec_mismatch *mismatch)
{
	return mismatch->budget;
}

#endif /* KFEC_CELL_SURVEY_H */
