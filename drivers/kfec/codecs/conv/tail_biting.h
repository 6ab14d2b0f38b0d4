/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CONV_TAIL_BITING_H
#define KFEC_CONV_TAIL_BITING_H

#include "codecs/conv/viterbi.h"
#include "error.h"

/* Bytes in a frame, all of whose survivors are kept: up to k = 9, and above. */
#define KFEC_TAIL_BITING_LEN_MAX	2048U
#define KFEC_TAIL_BITING_WIDE_LEN_MAX	256U

/**
 * struct kfec_tail_biting_lengths - the frames that a code can carry, in bytes
 * @longest: the limit
 * @decodable: bit len % 8 of byte len / 8 is set if every frame of that length,
 *	received without noise, decodes to itself
 */
struct kfec_tail_biting_lengths {
	unsigned int longest;
	u8 decodable[KFEC_TAIL_BITING_LEN_MAX / 8 + 1];
};

/**
 * struct kfec_tail_biting - the search for a frame's start state
 * @bounds: for each state not yet tried, the most that its path could reach
 * @base: to be added to @bounds
 * @top: the metric of the best tail-biting path so far
 * @tried: states tried
 */
struct kfec_tail_biting {
	s16 *bounds;
	s64 base;
	s64 top;
	unsigned int tried;
};

void kfec_tail_biting_survey(struct kfec_tail_biting_lengths *lengths,
			     const struct kfec_conv_code *code);
int kfec_tail_biting_check(const struct kfec_tail_biting_lengths *lengths, u64 len,
			   struct kfec_error *error);
void kfec_tail_biting_init(struct kfec_tail_biting *search, struct kfec_viterbi *viterbi,
			   const struct kfec_trellis *trellis, unsigned int len,
			   struct kfec_arena *arena);
void kfec_tail_biting_start(struct kfec_tail_biting *search, struct kfec_viterbi *viterbi);
size_t kfec_tail_biting_end(struct kfec_tail_biting *search, struct kfec_viterbi *viterbi,
			    const struct kfec_conv_ops *ops, u8 *out);

#endif /* KFEC_CONV_TAIL_BITING_H */
