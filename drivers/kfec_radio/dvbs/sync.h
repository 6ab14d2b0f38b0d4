/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What the sync bytes on a tape say. They pass through the interleaver undelayed. */
#ifndef KFEC_DVBS_SYNC_H
#define KFEC_DVBS_SYNC_H

#include "dvbs/dvb.h"
#include "dvbs/buffer.h"

/* From the first bit of a packet to the last. */
#define KFEC_DVB_SPAN_BITS	(KFEC_FORNEY_BRANCHES * KFEC_DVB_ROW_BITS)
/* Rows after a packet's last in which the sync bytes may return from a fade. */
#define KFEC_DVB_FLYWHEEL	24

/**
 * struct kfec_dvb_place - where a packet starts
 * @bit: the place on the tape
 * @flip: 0xff if the bits are inverted, else 0
 * @phase: which packet of its group it is
 */
struct kfec_dvb_place {
	u64 bit;
	u8 flip;
	u8 phase;
};

enum kfec_dvb_verdict {
	KFEC_DVB_UNDECIDED,
	KFEC_DVB_WHOLE,
	KFEC_DVB_CUT,
};

/* These need the whole span of the packet to be on the tape. */

/* Whether a signal starts at &kfec_dvb_place.bit; if so, sets the rest. */
bool kfec_dvb_sync_find(const struct kfec_dvb_buffer *buffer, struct kfec_dvb_place *place);
/* Sets the likeliest phase, and says whether it is beyond doubt. */
bool kfec_dvb_sync_phase(const struct kfec_dvb_buffer *buffer, struct kfec_dvb_place *place);
/* Whether the signal was there when the packet began. */
bool kfec_dvb_sync_begins(const struct kfec_dvb_buffer *buffer, const struct kfec_dvb_place *place);
/* Whether the signal outlasted the packet. With @ended the tape will not grow. */
enum kfec_dvb_verdict kfec_dvb_sync_judge(const struct kfec_dvb_buffer *buffer,
					  const struct kfec_dvb_place *place, bool ended);
/* Whether a transmitter's flush follows the packet: null packets, or zeros. */
bool kfec_dvb_sync_flushed(const struct kfec_dvb *dvb, const struct kfec_dvb_buffer *buffer,
			   const struct kfec_dvb_place *place);
/* Whether the packet is a transmitter's first, which meets an interleaver full of zeros. */
bool kfec_dvb_sync_starts(const struct kfec_dvb_buffer *buffer, const struct kfec_dvb_place *place);

#endif /* KFEC_DVBS_SYNC_H */
