/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What the files of the rs codec's streams share. */
#ifndef KFEC_RS_STREAM_H
#define KFEC_RS_STREAM_H

#include "codecs/rs/internal.h"

/* Symbols at each end where a slip shows: the outermost alone could be right by chance. */
#define KFEC_RS_EDGE	3

/* Most data that a stream keeps as received, in case a block's repairs turn out false. */
#define KFEC_RS_REVOKE_MAX	16384U

/**
 * struct kfec_rs_edge - the start or the end of a block
 * @received: the outermost symbol
 * @repaired: the same after decoding
 * @run: bytes that are equal there, as received; 0 until a word is found damaged
 * @wiped: symbols corrected within that run
 * @turned: symbols corrected there, in a row, that were just inverted
 */
struct kfec_rs_edge {
	u16 received;
	u16 repaired;
	u16 run;
	u16 wiped;
	u16 turned;
};

/**
 * struct kfec_rs_block - a block that is being decoded, or has been
 * @frame: its outcome, taken alone
 * @input: its bytes, while it is being decoded
 * @head: its start
 * @tail: its end
 * @before_tail: the last word's last symbol but one, after decoding
 * @failed: words past repair
 * @unverified: words that are weakly checked or periodic
 * @zeros: fewest zeros that the parity of a live word ends in
 * @extra_roots: roots that its last word has beside the code's, if @probed
 * @above: those of them that lie above the code's last
 * @probe_at: symbols of the value being tried that are in @probe_sum
 * @probe_sum: that value so far
 * @misses: values tried that were no roots
 * @probed: see kfec_rs_probe()
 * @live: it has a word that is not periodic
 * @rotatable: a slip could have left it as it is
 * @misplaced: it is short, and its first word did not fit its parity, as after a cut
 * @replaced: it is short, and a repair replaced a word's data and kept its parity
 */
struct kfec_rs_block {
	struct kfec_frame frame;
	const u8 *input;
	struct kfec_rs_edge head;
	struct kfec_rs_edge tail;
	u16 before_tail;
	u16 failed;
	u16 unverified;
	u16 zeros;
	u16 extra_roots;
	u16 above;
	u16 probe_at;
	u16 probe_sum;
	u8 misses;
	bool probed;
	bool live;
	bool rotatable;
	bool misplaced;
	bool replaced;
};

static inline void kfec_rs_block_init(struct kfec_rs_block *block, const u8 *input, u64 in_offset,
				      u64 out_offset, size_t len)
{
	*block = (struct kfec_rs_block){
		.frame = { .in_offset = in_offset, .out_offset = out_offset, .len = len },
		.input = input,
		.zeros = U16_MAX,
	};
}

static inline bool kfec_rs_block_is_short(const struct kfec_rs_params *params,
					  const struct kfec_rs_block *block)
{
	return block->frame.len < params->rs.k * params->depth * params->rs.symbol_bytes;
}

void kfec_rs_block_add_paced(const struct kfec_rs_params *params, struct kfec_rs_block *block,
			     unsigned int index, const struct kfec_rs_word *word,
			     struct kfec_rs_pace *pace, bool *periodic);
void kfec_rs_block_examine(const struct kfec_rs_params *params, struct kfec_rs_block *block,
			   unsigned int index, const struct kfec_rs_word *word, bool weak);
bool kfec_rs_block_revoke(struct kfec_rs_block *block);
bool kfec_rs_probe(const struct kfec_rs_params *params, struct kfec_rs_block *block,
		   unsigned int limit);

/* Takes word @index of @block, decoded and not yet repaired; the words come in order. */
static inline void kfec_rs_block_add(const struct kfec_rs_params *params,
				     struct kfec_rs_block *block, unsigned int index,
				     const struct kfec_rs_word *word)
{
	const struct kfec_rs *rs = &params->rs;
	const u8 *end = word->parity + (rs->roots - 1) * word->stride;
	const u16 tail = kfec_rs_get(rs, end);

	if (!index && tail && kfec_rs_plain(rs, word)) {
		block->head.received = kfec_rs_get(rs, word->data);
		block->head.repaired = block->head.received;
		block->zeros = 0;
		block->live = true;
	}

	/* After a word that is ok, a clean one that does not end in zero adds nothing. */
	if (!word->status && !word->n_erasures && tail && !block->zeros && !block->unverified &&
	    rs->roots > 1) {
		if (index == params->depth - 1) {
			block->tail.received = tail;
			block->tail.repaired = tail;
			block->before_tail = kfec_rs_get(rs, end - word->stride);
		}
		return;
	}
	kfec_rs_block_examine(params, block, index, word,
			      kfec_rs_cause(rs, word, false) == KFEC_CAUSE_WEAK);
}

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

/**
 * struct kfec_rs_interleaved - a block of a stream
 * @data: symbol b belongs to word b mod depth
 * @parity: likewise
 * @marks: NULL, or erasure marks for the data and then the parity
 * @data_len: symbols in @data
 * @evidence: when decoding, gathers the outcome of its words
 */
struct kfec_rs_interleaved {
	u8 *data;
	u8 *parity;
	const u8 *marks;
	unsigned int data_len;
	struct kfec_rs_block *evidence;
};

/**
 * struct kfec_rs_queue - words that wait to be coded together; empty between steps
 * @words: from kfec_rs_batch_lay_out()
 * @owners: the block of each
 * @indices: its number in that block
 * @repair_parity: the parity is no caller's input, so it may be repaired too
 * @len: how many
 * @resumed: the last step left a long word unfinished, which is the first of @words
 * @pace: how far it has got
 * @periodic: it has been found to be
 */
struct kfec_rs_queue {
	struct kfec_rs_word *words;
	struct kfec_rs_block *owners[KFEC_RS_BATCH];
	u16 indices[KFEC_RS_BATCH];
	bool repair_parity;
	unsigned int len;
	bool resumed;
	struct kfec_rs_pace pace;
	bool periodic;
};

void kfec_rs_queue_add(struct kfec_rs_queue *queue, struct kfec_call *call, bool decoding,
		       const struct kfec_rs_interleaved *block, unsigned int index);
void kfec_rs_queue_run(struct kfec_rs_queue *queue, struct kfec_call *call, bool decoding);
bool kfec_rs_queue_run_long(struct kfec_rs_queue *queue, struct kfec_call *call, bool decoding,
			    const struct kfec_rs_interleaved *block, unsigned int index);

/* Words decoded at a time, and bytes read or written past the last of them. */
#define KFEC_RS_SHORT_WORDS	KFEC_RS_LANES
#define KFEC_RS_SHORT_SLACK	KFEC_VEC_BYTES

struct kfec_rs_short;

/* Returns NULL for a code whose words are too long to gain by it. */
struct kfec_rs_short *kfec_rs_short_lay_out(const struct kfec_rs *rs, struct kfec_arena *arena);
u64 kfec_rs_short_decode(const struct kfec_rs *rs, const struct kfec_rs_ops *ops,
			 struct kfec_rs_short *words, const u8 *in, u8 *data);
const s8 *kfec_rs_short_status(const struct kfec_rs_short *words);
u64 kfec_rs_short_signature(const struct kfec_rs *rs, const struct kfec_rs_short *words,
			    unsigned int lane);
void kfec_rs_short_describe(const struct kfec_rs *rs, const struct kfec_rs_short *words,
			    const u8 *in, unsigned int lane, struct kfec_rs_word *word);

#endif /* KFEC_RS_STREAM_H */
