/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_FRAME_CCSDS_FRAMER_H
#define KFEC_FRAME_CCSDS_FRAMER_H

#include "frame/ccsds.h"

/* Frames in a row that may be missing before their rhythm is forgotten. */
#define KFEC_FRAMER_MISSES_MAX	4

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
	u8 bits[KFEC_FRAMER_BYTES + sizeof(u64)];
};

/**
 * enum kfec_sighting_kind - what came of a marker
 * @KFEC_SIGHTING_NONE: there is none yet, or its frame is not whole yet
 * @KFEC_SIGHTING_RETRY: its frame is in the block as it came, and is worth more
 *	work, after which kfec_framer_settle() must be called
 * @KFEC_SIGHTING_FALSE: it was no frame's
 * @KFEC_SIGHTING_FAILED: its frame is past repair
 * @KFEC_SIGHTING_GOOD: its frame is in the block
 */
enum kfec_sighting_kind {
	KFEC_SIGHTING_NONE,
	KFEC_SIGHTING_RETRY,
	KFEC_SIGHTING_FALSE,
	KFEC_SIGHTING_FAILED,
	KFEC_SIGHTING_GOOD,
};

/**
 * struct kfec_sighting - a marker, and its frame
 * @at: its place in the run
 * @bits: the frame's length
 * @errors: wrong bits in the marker
 * @polarity: 0xff if the bits are inverted, else 0
 * @expected: it came where the last frames said it would
 * @missed: frames just before it whose markers were lost
 * @header_errors: wrong bits in the header
 * @corrected: bytes corrected
 */
struct kfec_sighting {
	u64 at;
	unsigned int bits;
	unsigned int errors;
	u8 polarity;
	bool expected;
	unsigned int missed;
	int header_errors;
	int corrected;
};

void kfec_framer_start(struct kfec_framer *framer, const struct kfec_ccsds *ccsds);
void kfec_framer_append(struct kfec_framer *framer, const u8 *bytes, unsigned int len);
enum kfec_sighting_kind kfec_framer_next(struct kfec_framer *framer,
					 const struct kfec_impl *impl,
					 struct kfec_ccsds_block *block,
					 struct kfec_sighting *sighting);
enum kfec_sighting_kind kfec_framer_settle(struct kfec_framer *framer,
					   const struct kfec_ccsds_block *block,
					   struct kfec_sighting *sighting, bool repaired);

#endif /* KFEC_FRAME_CCSDS_FRAMER_H */
