/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CCSDS_RETRY_H
#define KFEC_CCSDS_RETRY_H

#include "ccsds/framer.h"
#include "codecs/conv/bcjr.h"

/* Bits whose soft values are kept: a frame, the next marker and a segment, or more. */
#define KFEC_RETRY_KEPT		0x8000U

enum kfec_retry_phase {
	KFEC_RETRY_IDLE,
	KFEC_RETRY_INNER,
	KFEC_RETRY_WORDS,
};

/**
 * enum kfec_retry_strategy - how a round gets its bytes, and which it erases first
 * @KFEC_RETRY_PLAIN: from the inner decoder; those that it is least sure of
 * @KFEC_RETRY_LIMITED: the same, with no soft value larger than their mean size
 * @KFEC_RETRY_NEIGHBOURS: as they are; those beside bytes corrected in other words
 * @KFEC_RETRY_STRATEGIES: how many there are
 */
enum kfec_retry_strategy {
	KFEC_RETRY_PLAIN,
	KFEC_RETRY_LIMITED,
	KFEC_RETRY_NEIGHBOURS,
	KFEC_RETRY_STRATEGIES
};

/**
 * struct kfec_retry - further work on a frame that did not decode
 * @ccsds: the chain
 * @block: the frame, which is repaired in place
 * @phase: what the next turn does
 * @polarity: as in &struct kfec_marker_candidate
 * @open: a bit for each word not yet decoded
 * @was_open: what @open was when this round began
 * @begun: the words have been tried as they came, and the rounds have begun
 * @fruitless: rounds in a row that have added no word
 * @strategy: that of this round
 * @word: the word in hand
 * @erased: its symbols that the next try erases
 * @burst_reliability: for each byte of the block, less the nearer it is to corrected ones
 * @head: soft values taken since the start
 * @origin: what @head was at the start of the run
 * @ring: the latest of them
 * @bcjr: the inner decoder, which holds the frame as it was sent, from its marker on
 */
struct kfec_retry {
	const struct kfec_ccsds *ccsds;
	struct kfec_ccsds_block *block;
	enum kfec_retry_phase phase;
	u8 polarity;
	unsigned int open;
	unsigned int was_open;
	bool begun;
	unsigned int fruitless;
	enum kfec_retry_strategy strategy;
	unsigned int word;
	unsigned int erased;
	u16 burst_reliability[KFEC_CCSDS_BLOCK_MAX];
	u32 head;
	u32 origin;
	s8 ring[KFEC_RETRY_KEPT * KFEC_BCJR_SLOTS];
	struct kfec_bcjr bcjr;
};

void kfec_retry_reset(struct kfec_retry *retry, const struct kfec_ccsds *ccsds,
		      struct kfec_ccsds_block *block);
/* Takes a segment of soft values. */
void kfec_retry_keep(struct kfec_retry *retry, const struct kfec_segment *segment);
/* Says that the values so far end @bits into the run. */
void kfec_retry_align(struct kfec_retry *retry, u64 bits);
/*
 * Starts on the block, as it was received, of a run of @end bits. With no inner
 * code, bit i of the run had value (i ^ @swap) - @lag.
 */
void kfec_retry_start(struct kfec_retry *retry, const struct kfec_marker_candidate *candidate,
		      u64 end,
		      bool swap, bool lag);
/* Does a little work. Once idle, it has repaired the block unless a word is still open. */
void kfec_retry_advance(struct kfec_retry *retry, const struct kfec_impl *impl);

#endif /* KFEC_CCSDS_RETRY_H */
