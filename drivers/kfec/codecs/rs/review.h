/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The verdicts on a stream's blocks, each in the light of its neighbours. */
#ifndef KFEC_RS_REVIEW_H
#define KFEC_RS_REVIEW_H

#include "codecs/rs/block.h"

/* Most blocks whose verdict waits for later ones. Their data does not wait. */
#define KFEC_RS_HELD	8

/* Linearly independent words that together may show a code with more parity. */
#define KFEC_RS_WITNESSES	12

struct kfec_rs_held {
	struct kfec_frame frame;
	u16 failed;
	u16 unverified;
	u8 doubts;
};

/**
 * struct kfec_rs_review - what a stream's blocks have shown so far
 * @doubts: those of the held blocks, and those that the next inherits
 * @slipped: the kind of slip that is established, if any
 * @late_bits: evidence that input was inserted
 * @early_bits: evidence that input was dropped
 * @steady_bits: evidence against an insertion, from blocks that differ and start alike
 * @wiping: the last block ended in a wiped run
 * @run: constant blocks in a row, up to the last
 * @padding: bytes of zeros since parity that ended in too many, or 0
 * @extra_roots: most roots beside the code's that all probed words have
 * @n_witnesses: entries in @witnesses
 * @witnesses: for each such word, the ratio of its last two symbols
 * @aligned: the signature of the last live block that inherited no doubt; 0 if it raised one
 * @count: blocks so far, where they go to &kfec_step.evidence
 * @last: the block before, unless @doubts is 0
 * @n_held: entries in @held
 * @held: oldest first
 */
struct kfec_rs_review {
	u8 doubts;
	u8 slipped;
	u8 late_bits;
	u8 early_bits;
	u8 steady_bits;
	bool wiping;
	u32 run;
	u32 padding;
	u16 extra_roots;
	u16 n_witnesses;
	u16 witnesses[KFEC_RS_WITNESSES];
	u64 aligned;
	size_t count;
	struct kfec_rs_block last;
	unsigned int n_held;
	struct kfec_rs_held held[KFEC_RS_HELD + 1];
};

/* Tells a block from the same one rotated. */
static inline u64 kfec_rs_signature(u16 head, u16 before_tail, u16 tail)
{
	return (u64)head << 32 | (u32)before_tail << 16 | tail;
}

/*
 * Whether a block that raises no doubt is settled at once. Its caller may then
 * report it, and need only set &kfec_rs_review.aligned.
 */
static inline bool kfec_rs_review_calm(const struct kfec_rs_review *review,
				       const struct kfec_step *step)
{
	return !review->doubts && !review->extra_roots && !step->evidence;
}

void kfec_rs_review_reset(struct kfec_rs_review *review);
void kfec_rs_review_add(struct kfec_rs_review *review, struct kfec_call *call,
			struct kfec_step *step, const struct kfec_rs_block *block);
void kfec_rs_review_adopt(struct kfec_rs_review *review, struct kfec_call *call,
			  struct kfec_step *step, const void *evidence);
bool kfec_rs_review_end(struct kfec_rs_review *review, struct kfec_call *call,
			struct kfec_step *step, size_t left, u16 next);

#endif /* KFEC_RS_REVIEW_H */
