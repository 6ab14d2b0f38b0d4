// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * At rate 5/6 the sequence 0101... is a codeword, so QPSK turned by 90 degrees
 * fits the code just as well, and decodes to the data xored with a pattern. Only
 * the outer code's marker can tell these twins apart. It is looked for in the
 * changes from bit to bit, which do not depend on the polarity.
 */
#include <linux/string.h>

#include "codecs/conv/sync/twin.h"
#include "compat.h"

void kfec_sync_twin_start(struct kfec_sync_twin *twin, const struct kfec_sync_layout *layout)
{
	unsigned int step;

	memset(twin, 0, sizeof(*twin));
	twin->period = layout->code->period;
	for (step = 0; step < twin->period; step++)
		twin->mask[step] = kfec_sync_repeated(layout->twin, twin->period, step + 32) ^
				   kfec_sync_repeated(layout->twin, twin->period, step + 31);
}

/* The bits of the low half of @changes at which a marker ends. */
static u32 marker_ends(const struct kfec_sync_marker *marker, u64 changes)
{
	unsigned int bit;
	u32 ends = ~0U;

	for (bit = 0; bit < marker->bits && ends; bit++)
		ends &= changes >> bit ^ ((marker->changes >> bit & 1) - 1);
	return ends;
}

static u32 repeated_ends(struct kfec_sync_twin *twin, unsigned int spacing, u32 ends)
{
	u32 *streaks = twin->streaks[twin->column];
	unsigned int i;

	for (i = KFEC_SYNC_TWIN_REPEATS - 1; i; i--)
		streaks[i] = streaks[i - 1] & ends;
	streaks[0] = ends;
	if (++twin->column == spacing / 32)
		twin->column = 0;
	return streaks[KFEC_SYNC_TWIN_REPEATS - 1];
}

/* Reads the next bytes of a run, ignoring any past the last multiple of four. */
bool kfec_sync_twin_sees(struct kfec_sync_twin *twin, const struct kfec_sync_marker *marker,
			 const u8 *data, unsigned int len)
{
	unsigned int at, stride = 32 % twin->period;
	u32 seen = 0;

	for (at = 0; at + 4 <= len; at += 4) {
		u32 bits = get_unaligned_be32(data + at);
		u32 changes = bits ^ (twin->last << 31 | bits >> 1) ^ twin->mask[twin->step];
		u32 ends = marker_ends(marker, (u64)twin->changes << 32 | changes);

		seen |= marker->spacing ? repeated_ends(twin, marker->spacing, ends) : ends;
		twin->last = bits;
		twin->changes = changes;
		twin->step += stride;
		if (twin->step >= twin->period)
			twin->step -= twin->period;
	}
	return seen;
}
