// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The bit buffer: the inner decoder's latest bits, each placed by its time in the input.
 * A short loss of lock leaves a run of zeros instead of a new start, and so costs no more
 * than the burst of errors that the interleaver is there to spread.
 */
#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/string.h>

#include "compat.h"
#include "dvbs/dvb.h"

/* A blank row, so that a packet whose first bits were missed can be repaired. */
#define LEADER_BITS	KFEC_DVB_ROW_BITS
/* No packet reaches across a longer gap. */
#define GAP_BITS_MAX	(KFEC_FORNEY_BRANCHES * KFEC_DVB_ROW_BITS)

void kfec_dvb_buffer_begin(struct kfec_dvb_buffer *buffer, const struct kfec_segment *segment)
{
	memset(buffer->bytes, 0, LEADER_BITS / 8 + 1);
	buffer->start = 0;
	buffer->end = LEADER_BITS;
	buffer->origin = segment->in_offset;
	buffer->rate_data = segment->rate_data;
	buffer->rate_coded = segment->rate_coded;
}

/* Returns the byte that holds the end, with room for @bits more after it. */
static u8 *make_room(struct kfec_dvb_buffer *buffer, size_t bits)
{
	size_t used = (buffer->end - buffer->start) / 8;

	if (used + bits / 8 + 2 * sizeof(u32) > sizeof(buffer->bytes)) {
		memmove(buffer->bytes, buffer->bytes + used - KFEC_DVB_BUFFER_KEPT,
			KFEC_DVB_BUFFER_KEPT + 1);
		buffer->start += 8 * (used - KFEC_DVB_BUFFER_KEPT);
		used = KFEC_DVB_BUFFER_KEPT;
	}
	return buffer->bytes + used;
}

bool kfec_dvb_buffer_seek(struct kfec_dvb_buffer *buffer, const struct kfec_segment *segment)
{
	u64 place;

	if (segment->rate_data != buffer->rate_data || segment->rate_coded != buffer->rate_coded ||
	    segment->in_offset < buffer->origin)
		return false;

	place = LEADER_BITS + div_u64((segment->in_offset - buffer->origin) * buffer->rate_data,
				      buffer->rate_coded);
	if (place < buffer->start || place > buffer->end + GAP_BITS_MAX)
		return false;
	if (place > buffer->end)
		memset(make_room(buffer, place - buffer->end) + 1, 0,
		       (place - buffer->end) / 8 + 1);
	buffer->end = place;
	return true;
}

void kfec_dvb_buffer_append(struct kfec_dvb_buffer *buffer, const struct kfec_segment *segment)
{
	unsigned int len = DIV_ROUND_UP(segment->bits, 8), shift = buffer->end % 8, i;
	u8 *to = make_room(buffer, segment->bits);
	u8 carry = *to & ~(0xff >> shift);

	for (i = 0; i < len; i += sizeof(u32)) {
		u32 bits = get_unaligned_be32(segment->data + i);

		put_unaligned_be32((u32)carry << 24 | bits >> shift, to + i);
		carry = bits << (8 - shift);
	}
	to[i] = carry;
	buffer->end += segment->bits;
}

u64 kfec_dvb_buffer_offset(const struct kfec_dvb_buffer *buffer, u64 place)
{
	u64 reach = buffer->origin * buffer->rate_data + place * buffer->rate_coded;
	u64 leader = LEADER_BITS * buffer->rate_coded;

	return reach > leader ? div_u64(reach - leader, buffer->rate_data) : 0;
}
