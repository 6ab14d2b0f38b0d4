// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/string.h>

#include "compat.h"
#include "dvbs/tape.h"

/* A blank row, so that a packet whose first bits were missed can be repaired. */
#define LEADER_BITS	KFEC_DVB_ROW_BITS
/* No packet reaches across a longer gap. */
#define GAP_BITS_MAX	(KFEC_FORNEY_BRANCHES * KFEC_DVB_ROW_BITS)

void kfec_dvb_tape_begin(struct kfec_dvb_tape *tape, const struct kfec_piece *piece)
{
	memset(tape->bytes, 0, LEADER_BITS / 8 + 1);
	tape->start = 0;
	tape->end = LEADER_BITS;
	tape->origin = piece->in_offset;
	tape->rate_data = piece->rate_data;
	tape->rate_coded = piece->rate_coded;
}

/* Returns the byte that holds the end, with room for @bits more after it. */
static u8 *make_room(struct kfec_dvb_tape *tape, size_t bits)
{
	size_t used = (tape->end - tape->start) / 8;

	if (used + bits / 8 + 2 * sizeof(u32) > sizeof(tape->bytes)) {
		memmove(tape->bytes, tape->bytes + used - KFEC_DVB_TAPE_KEPT,
			KFEC_DVB_TAPE_KEPT + 1);
		tape->start += 8 * (used - KFEC_DVB_TAPE_KEPT);
		used = KFEC_DVB_TAPE_KEPT;
	}
	return tape->bytes + used;
}

bool kfec_dvb_tape_splice(struct kfec_dvb_tape *tape, const struct kfec_piece *piece)
{
	u64 place;

	if (piece->rate_data != tape->rate_data || piece->rate_coded != tape->rate_coded ||
	    piece->in_offset < tape->origin)
		return false;

	place = LEADER_BITS + div_u64((piece->in_offset - tape->origin) * tape->rate_data,
				      tape->rate_coded);
	if (place < tape->start || place > tape->end + GAP_BITS_MAX)
		return false;
	if (place > tape->end)
		memset(make_room(tape, place - tape->end) + 1, 0, (place - tape->end) / 8 + 1);
	tape->end = place;
	return true;
}

void kfec_dvb_tape_append(struct kfec_dvb_tape *tape, const struct kfec_piece *piece)
{
	unsigned int len = DIV_ROUND_UP(piece->bits, 8), shift = tape->end % 8, i;
	u8 *to = make_room(tape, piece->bits);
	u8 carry = *to & ~(0xff >> shift);

	for (i = 0; i < len; i += sizeof(u32)) {
		u32 bits = get_unaligned_be32(piece->data + i);

		put_unaligned_be32((u32)carry << 24 | bits >> shift, to + i);
		carry = bits << (8 - shift);
	}
	to[i] = carry;
	tape->end += piece->bits;
}

u64 kfec_dvb_tape_offset(const struct kfec_dvb_tape *tape, u64 place)
{
	u64 reach = tape->origin * tape->rate_data + place * tape->rate_coded;
	u64 leader = LEADER_BITS * tape->rate_coded;

	return reach > leader ? div_u64(reach - leader, tape->rate_data) : 0;
}
