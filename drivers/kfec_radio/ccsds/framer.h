/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CCSDS_FRAMER_H
#define KFEC_CCSDS_FRAMER_H

#include <linux/bitops.h>

#include "ccsds/ccsds.h"

/* Frames in a row that may be missing before their rhythm is forgotten. */
#define KFEC_FRAMER_MISSES_MAX	4

/* Bits after a frame that a verdict may wait for: the next marker, even if it is late. */
#define KFEC_FRAMER_AHEAD_BITS	(2 * KFEC_CCSDS_MARKER_BITS)

/* As far back as a frame can be misread and still be repaired. */
#define KFEC_FRAMER_HISTORY	(16 * KFEC_CCSDS_DEPTH_MAX + 8)
#define KFEC_FRAMER_BYTES	(2 * KFEC_CCSDS_FRAME_MAX + KFEC_FRAMER_HISTORY)

/**
 * struct kfec_framer - finds frames in one run of bits
 * @ccsds: the chain
 * @start: the place in the run of the first bit of @bits
 * @end: the place after the last
 * @cursor: where a marker is sought next
 * @expected: where the next frame should start, while @period is set
 * @period: the length in bits of the last frame; 0 with no lock
 * @misses: expected frames in a row that did not show their marker
 * @polarity: that of the last frame
 * @ended: no bits follow
 * @level: the last bit before NRZ-M is undone
 * @last: where the last frame started, until one has proven the code
 * @spacing: the bits from the last frame but one to the last
 * @proven: a frame has shown that the code is the sender's. This and @sent_len
 *	outlast the run.
 * @sent_len: the data bytes that the sender's frames seem to have instead, or 0
 * @bits: with room to read a word past the end
 */
struct kfec_framer {
	const struct kfec_ccsds *ccsds;
	u64 start;
	u64 end;
	u64 cursor;
	u64 expected;
	unsigned int period;
	unsigned int misses;
	u8 polarity;
	bool ended;
	bool level;
	u64 last;
	u64 spacing;
	bool proven;
	unsigned int sent_len;
	u8 bits[KFEC_FRAMER_BYTES + sizeof(u64)];
};

/**
 * enum kfec_candidate_kind - what came of a marker
 * @KFEC_CANDIDATE_NONE: there is none yet, or its frame is not whole yet
 * @KFEC_CANDIDATE_RETRY: its frame is in the block as it came, and is worth more
 *	work, after which kfec_framer_settle() must be called
 * @KFEC_CANDIDATE_FALSE: it was no frame's
 * @KFEC_CANDIDATE_FAILED: its frame is past repair, or the evidence is against it
 * @KFEC_CANDIDATE_SUSPECT: its frame is in the block, but looks slipped, turned or stuck
 * @KFEC_CANDIDATE_GOOD: its frame is in the block; with a cause, it is unverified
 */
enum kfec_candidate_kind {
	KFEC_CANDIDATE_NONE,
	KFEC_CANDIDATE_RETRY,
	KFEC_CANDIDATE_FALSE,
	KFEC_CANDIDATE_FAILED,
	KFEC_CANDIDATE_SUSPECT,
	KFEC_CANDIDATE_GOOD,
};

/**
 * struct kfec_marker_candidate - a marker, and its frame
 * @at: its place in the run
 * @bits: the frame's length
 * @errors: wrong bits in the marker
 * @polarity: 0xff if the bits are inverted, else 0
 * @expected: it came where the last frames said it would
 * @header_errors: wrong bits in the header
 * @corrected: bytes corrected
 * @kind: what came of it
 * @cause: as in &struct kfec_frame
 * @detail: likewise
 * @overlap: bits at the frame's end that may be the next frame's; at most half the parity
 * @proves: if it is ok, then the code is the sender's
 */
struct kfec_marker_candidate {
	u64 at;
	unsigned int bits;
	unsigned int errors;
	u8 polarity;
	bool expected;
	int header_errors;
	int corrected;
	enum kfec_candidate_kind kind;
	enum kfec_cause cause;
	unsigned int detail;
	unsigned int overlap;
	bool proves;
};

/* At least 57 bits from @at on, the first one highest. */
static inline u64 kfec_framer_peek(const struct kfec_framer *framer, u64 at)
{
	return get_unaligned_be64(framer->bits + (at - framer->start) / 8) << at % 8;
}

/* The bits from @at on that differ from the marker's. */
static inline u32 kfec_framer_marker_errors(const struct kfec_framer *framer, u64 at, u8 polarity)
{
	return kfec_framer_peek(framer, at) >> 32 ^ framer->ccsds->marker ^ (s8)polarity;
}

/* Byte @i of the candidate's block as it came, upright. */
static inline u8 kfec_framer_byte(const struct kfec_framer *framer,
				  const struct kfec_marker_candidate *candidate, unsigned int i)
{
	return kfec_framer_peek(framer, candidate->at + 8 * (framer->ccsds->head + i)) >> 56 ^
	       candidate->polarity;
}

void kfec_framer_start(struct kfec_framer *framer, const struct kfec_ccsds *ccsds);
void kfec_framer_append(struct kfec_framer *framer, const u8 *bytes, unsigned int len);
bool kfec_framer_next(struct kfec_framer *framer, const struct kfec_impl *impl,
		      struct kfec_ccsds_block *block, struct kfec_marker_candidate *candidate);
void kfec_framer_settle(struct kfec_framer *framer, struct kfec_ccsds_block *block,
			struct kfec_marker_candidate *candidate, bool repaired);
void kfec_framer_judge(const struct kfec_framer *framer, struct kfec_marker_candidate *candidate,
		       struct kfec_ccsds_block *block);

#endif /* KFEC_CCSDS_FRAMER_H */
