/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The evidence that one block of a stream gives, gathered word by word as it is decoded. */
#ifndef KFEC_RS_BLOCK_H
#define KFEC_RS_BLOCK_H

#include "codecs/rs/coding.h"
#include "codecs/rs/params.h"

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

#endif /* KFEC_RS_BLOCK_H */
