/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_RS_COLUMNS_H
#define KFEC_RS_COLUMNS_H

#include "codecs/rs/pipeline.h"
#include "codecs/rs/plan.h"

/**
 * struct kfec_rs_columns - working memory for words that lie across buffers
 * @words: for those that must be decoded one by one
 * @gathered: a copy of each such word, unless the lanes can repair all
 * @pace: how far a long one has got
 * @periodic: it has a period
 * @resumed: the last step left it unfinished
 * @singly: the lanes have come to a word that they cannot repair
 * @judges_periods: set by an owner that wants constant and periodic words unverified
 * @erasures: the distinct positions that all words lack
 * @n_erasures: how many; above n - k, @erasures is not filled
 * @plan: the solution for them
 * @sources: the buffers that the plan reads
 * @predicted: for each target of the plan, what it should hold
 * @syndromes: a row for each root, with a lane for each of a few words
 * @causes: an &enum kfec_cause for each lane
 */
struct kfec_rs_columns {
	struct kfec_rs_word *words;
	u8 *gathered;
	struct kfec_rs_pace pace;
	bool periodic;
	bool resumed;
	bool singly;
	bool judges_periods;
	u16 *erasures;
	unsigned int n_erasures;
	struct kfec_rs_plan plan;
	u8 **sources;
	u8 **predicted;
	u8 **syndromes;
	u8 *causes;
};

void kfec_rs_columns_lay_out(const struct kfec_rs *rs, struct kfec_rs_columns *columns,
			     struct kfec_arena *arena);
long kfec_rs_columns_run(const struct kfec_rs *rs, struct kfec_rs_columns *columns,
			 const struct kfec_impl *impl, enum kfec_direction direction,
			 const struct kfec_columns *batch, size_t first,
			 struct kfec_totals *counts, struct kfec_error *error);

#endif /* KFEC_RS_COLUMNS_H */
