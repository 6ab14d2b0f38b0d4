/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What the files of the dvb-s codec share. */
#ifndef KFEC_DVBS_DVB_H
#define KFEC_DVBS_DVB_H

#include "framing/chain.h"

/*
 * Forney's convolutional interleaver, with 12 branches of 17j bytes.
 *
 * Cut its output into rows as long as a word. Byte i of word w is then byte i of
 * row w + i mod 12, so neither direction needs the delay lines themselves.
 */
#define KFEC_FORNEY_BRANCHES	12
#define KFEC_FORNEY_WORD	204

#define KFEC_DVB_PACKET		188
#define KFEC_DVB_SYNC		0x47
#define KFEC_DVB_GROUP_SYNC	0xb8
/* Packets in a period of the energy dispersal. */
#define KFEC_DVB_GROUP		8
/* Most packets in a step. */
#define KFEC_DVB_BATCH		8U

/**
 * struct kfec_dvb - a dvb-s code
 * @chain: the two codes
 * @dispersal: what is xored with each packet of a group, sync byte included
 */
struct kfec_dvb {
	struct kfec_chain chain;
	u8 dispersal[KFEC_DVB_GROUP][KFEC_DVB_PACKET];
};

/* The words of one step; it lies in a stream's state, before their arrays. */
struct kfec_dvb_batch {
	struct kfec_rs_word *words;
	unsigned int size;
	u8 bytes[KFEC_DVB_BATCH][KFEC_FORNEY_WORD];
};

/* Points the words, which follow the @own bytes of @state, at the bytes of @batch. */
void kfec_dvb_batch_init(const struct kfec_dvb *dvb, struct kfec_dvb_batch *batch, void *state,
			 size_t own);

/* Applies or removes the dispersal of packet @phase of a group. */
void kfec_dvb_disperse(const struct kfec_dvb *dvb, unsigned int phase, const u8 *from, u8 *to);

#define KFEC_DVB_ROW_BITS	(8ULL * KFEC_FORNEY_WORD)
/* The bit buffer keeps at least this many rows before its end. */
#define KFEC_DVB_BUFFER_ROWS	96
#define KFEC_DVB_BUFFER_KEPT	(KFEC_DVB_BUFFER_ROWS * (size_t)KFEC_FORNEY_WORD)

/**
 * struct kfec_dvb_buffer - the latest bits at one rate; a place counts bits from its start
 * @start: the place of the first bit of @bytes, a multiple of 8
 * @end: the place after the last bit
 * @origin: where the first segment was in the chain's input
 * @rate_data: as in &struct kfec_segment
 * @rate_coded: see @rate_data
 * @bytes: the bits
 */
struct kfec_dvb_buffer {
	u64 start;
	u64 end;
	u64 origin;
	u8 rate_data;
	u8 rate_coded;
	u8 bytes[2 * KFEC_DVB_BUFFER_KEPT];
};

/* Empties the buffer, so that it starts with @segment. */
void kfec_dvb_buffer_begin(struct kfec_dvb_buffer *buffer, const struct kfec_segment *segment);
/* Moves the end to where @segment, which begins a run, belongs; false if that is out of reach. */
bool kfec_dvb_buffer_seek(struct kfec_dvb_buffer *buffer, const struct kfec_segment *segment);
void kfec_dvb_buffer_append(struct kfec_dvb_buffer *buffer, const struct kfec_segment *segment);
/* Where the bit at @place was in the chain's input. */
u64 kfec_dvb_buffer_offset(const struct kfec_dvb_buffer *buffer, u64 place);

static inline const u8 *kfec_dvb_buffer_at(const struct kfec_dvb_buffer *buffer, u64 place)
{
	return buffer->bytes + (place - buffer->start) / 8;
}

static inline u8 kfec_dvb_buffer_byte(const struct kfec_dvb_buffer *buffer, u64 place)
{
	const u8 *at = kfec_dvb_buffer_at(buffer, place);

	return (at[0] << 8 | at[1]) >> (8 - place % 8);
}

/* From the first bit of a packet to the last. */
#define KFEC_DVB_SPAN_BITS	(KFEC_FORNEY_BRANCHES * KFEC_DVB_ROW_BITS)
/* Rows after a packet's last in which the sync bytes may return from a fade. */
#define KFEC_DVB_FLYWHEEL	24

/**
 * struct kfec_dvb_place - where a packet starts
 * @bit: the place in the bit buffer
 * @flip: 0xff if the bits are inverted, else 0
 * @phase: which packet of its dispersal group it is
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

/* These need the whole span of the packet to be in the buffer. */

/* Whether a signal starts at &kfec_dvb_place.bit; if so, sets the rest. */
bool kfec_dvb_sync_find(const struct kfec_dvb_buffer *buffer, struct kfec_dvb_place *place);
/* Sets the likeliest dispersal phase, and returns whether it leads by a safe margin. */
bool kfec_dvb_sync_phase(const struct kfec_dvb_buffer *buffer, struct kfec_dvb_place *place);
/* Whether the signal was there when the packet began. */
bool kfec_dvb_sync_begins(const struct kfec_dvb_buffer *buffer, const struct kfec_dvb_place *place);
/* Whether the signal outlasted the packet. With @ended the buffer will not grow. */
enum kfec_dvb_verdict kfec_dvb_sync_judge(const struct kfec_dvb_buffer *buffer,
					  const struct kfec_dvb_place *place, bool ended);
/* Whether a transmitter's flush follows the packet: null packets, or zeros. */
bool kfec_dvb_sync_flushed(const struct kfec_dvb *dvb, const struct kfec_dvb_buffer *buffer,
			   const struct kfec_dvb_place *place);
/* Whether the packet is a transmitter's first, which meets an interleaver full of zeros. */
bool kfec_dvb_sync_starts(const struct kfec_dvb_buffer *buffer, const struct kfec_dvb_place *place);

extern const struct kfec_stream_ops kfec_dvb_encoder_ops;
extern const struct kfec_stream_ops kfec_dvb_outer_ops;

#endif /* KFEC_DVBS_DVB_H */
