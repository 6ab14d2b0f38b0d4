/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The latest bits from the inner decoder, each at the place where it was in
 * time. A short loss of lock leaves a gap rather than a new start, and so costs
 * no more than the burst of errors that the interleaver is there to spread.
 */
#ifndef KFEC_DVBS_TAPE_H
#define KFEC_DVBS_TAPE_H

#include "dvbs/forney.h"
#include "framing/inner.h"

#define KFEC_DVB_ROW_BITS	(8ULL * KFEC_FORNEY_WORD)
/* The tape keeps at least this many rows before its end. */
#define KFEC_DVB_BUFFER_ROWS	96
#define KFEC_DVB_BUFFER_KEPT	(KFEC_DVB_BUFFER_ROWS * (size_t)KFEC_FORNEY_WORD)

/**
 * struct kfec_dvb_buffer - a stretch of bits at one rate; zeros before the first
 * @start: the place of the first bit of @bytes, a multiple of 8
 * @end: the place after the last bit
 * @origin: where the first segment was in the chain's input
 * @rate_data: as in &struct kfec_segment
 * @rate_coded: likewise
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

/* Empties the tape and winds it to where @segment goes. */
void kfec_dvb_buffer_begin(struct kfec_dvb_buffer *buffer, const struct kfec_segment *segment);
/* Winds it to where @segment, a first one, goes; false if that is too far off. */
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

#endif /* KFEC_DVBS_TAPE_H */
