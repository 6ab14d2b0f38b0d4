// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The outer code of one block: byte b belongs to word b modulo the depth. */
#include "frame/ccsds.h"

static_assert(KFEC_CCSDS_DEPTH_MAX <= KFEC_RS_BATCH, "a block's words are one batch");

/* Points a word at its bytes. */
struct kfec_rs_word *kfec_ccsds_block_word(const struct kfec_ccsds *ccsds,
					   struct kfec_ccsds_block *block, unsigned int index)
{
	struct kfec_rs_word *word = &block->words[index];

	word->data = block->bytes + index;
	word->parity = word->data + block->len;
	word->stride = ccsds->depth;
	word->len = block->len / ccsds->depth;
	return word;
}

static void point_words(const struct kfec_ccsds *ccsds, struct kfec_ccsds_block *block)
{
	unsigned int i;

	for (i = 0; i < ccsds->depth; i++)
		kfec_ccsds_block_word(ccsds, block, i);
}

void kfec_ccsds_block_encode(const struct kfec_ccsds *ccsds, const struct kfec_impl *impl,
			     struct kfec_ccsds_block *block)
{
	point_words(ccsds, block);
	impl->rs->encode(&ccsds->rs, block->words, ccsds->depth);
}

/* Returns the bytes corrected, or -EBADMSG if any word is past repair. */
int kfec_ccsds_block_decode(const struct kfec_ccsds *ccsds, const struct kfec_impl *impl,
			    struct kfec_ccsds_block *block)
{
	unsigned int i;
	int corrected = 0;

	point_words(ccsds, block);
	kfec_rs_decode(&ccsds->rs, impl->rs, block->words, ccsds->depth);
	for (i = 0; i < ccsds->depth; i++) {
		if (block->words[i].status < 0)
			return -EBADMSG;
		kfec_rs_repair(&ccsds->rs, &block->words[i], true);
		corrected += block->words[i].status;
	}
	return corrected;
}

/*
 * Whether a good block could have come from no signal at all. Constant bytes are
 * a codeword, and so is the short randomiser's sequence from any place, and so
 * are their sums. In all of them a word's symbols obey the randomiser's rule,
 * give or take a constant.
 */
bool kfec_ccsds_block_is_trivial(const struct kfec_ccsds *ccsds,
				 const struct kfec_ccsds_block *block)
{
	const u8 *at = block->bytes, *end = at + block->len + ccsds->parity;
	const size_t depth = ccsds->depth;
	int constant = -1;

	for (; at + 8 * depth < end; at += depth) {
		u8 sum = at[8 * depth] ^ at[7 * depth] ^ at[5 * depth] ^ at[3 * depth] ^ at[0];

		if (constant >= 0 && sum != constant)
			return false;
		constant = sum;
	}
	return true;
}

/* Whether each word of a good block came in as one byte over and over, as from a dead receiver. */
bool kfec_ccsds_block_is_silence(const struct kfec_ccsds *ccsds,
				 const struct kfec_ccsds_block *block)
{
	const unsigned int depth = ccsds->depth;
	unsigned int i;

	for (i = depth; i < block->len + ccsds->parity; i++)
		if ((block->bytes[i] ^ ccsds->sequence[i]) !=
		    (block->bytes[i - depth] ^ ccsds->sequence[i - depth]))
			return false;
	return true;
}
