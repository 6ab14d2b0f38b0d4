/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* One step's share of a batch of words that lie across buffers. */
#ifndef KFEC_RS_SLICE_H
#define KFEC_RS_SLICE_H

#include "codecs/rs/coding.h"

/* Lanes that are worked on together: two vectors. */
#define KFEC_RS_SLICE_UNIT	64U

/* Words @first to @first + @width of a caller's batch. */
struct kfec_rs_slice {
	const struct kfec_rs *rs;
	struct kfec_rs_columns *columns;
	const struct kfec_rs_ops *ops;
	struct kfec_totals *counts;
	struct kfec_error *error;
	const struct kfec_columns *batch;
	size_t first;
	unsigned int width;
};

static inline size_t kfec_rs_word_bytes(const struct kfec_rs *rs)
{
	return (rs->k + rs->roots) * rs->symbol_bytes;
}

static inline u8 *kfec_rs_slice_at(const struct kfec_rs_slice *slice, unsigned int position,
				   unsigned int lane)
{
	return slice->batch->buffers[position] + (slice->first + lane) * slice->rs->symbol_bytes;
}

static inline void kfec_rs_slice_set_status(const struct kfec_rs_slice *slice, unsigned int lane,
					    int status)
{
	if (slice->batch->status)
		slice->batch->status[slice->first + lane] = status;
}

/* Tells @word what all words of the slice share. */
static inline void kfec_rs_slice_describe(const struct kfec_rs_slice *slice,
					  struct kfec_rs_word *word)
{
	unsigned int i;

	word->len = slice->batch->len;
	word->n_erasures = slice->columns->n_erasures;
	for (i = 0; i < word->n_erasures; i++)
		word->erasures[i] = slice->columns->erasures[i];
}

/* Copies words out to code them. Returns how many it did, which may be none, or -EINVAL. */
long kfec_rs_singly_run(const struct kfec_rs_slice *slice, enum kfec_direction direction);

/* For symbols of one byte, once the plan and its sources are ready. */
void kfec_rs_lanes_encode(const struct kfec_rs_slice *slice);
unsigned int kfec_rs_lanes_decode(const struct kfec_rs_slice *slice);

#endif /* KFEC_RS_SLICE_H */
