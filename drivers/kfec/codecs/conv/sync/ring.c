// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A ring of the latest soft values, which can be read as any hypothesis sees them. */
#include <linux/string.h>

#include "codecs/conv/sync/internal.h"
#include "compat.h"

#define EVEN_BYTES	0x00ff00ff00ff00ffULL
#define SIGN_BITS	0x8080808080808080ULL

/* @len is at most the ring's size. */
void kfec_soft_ring_put(struct kfec_soft_ring *ring, const u8 *values, size_t len)
{
	size_t at = ring->head % KFEC_SOFT_RING;
	size_t first = min_t(size_t, len, KFEC_SOFT_RING - at);

	memcpy(ring->values + at, values, first);
	memcpy(ring->values, values + first, len - first);
	ring->head += len;
}

/* Values before the start of the input and past its end read as unknown. */
void kfec_soft_ring_get(const struct kfec_soft_ring *ring, u64 from, size_t len, s8 *to)
{
	u64 start = max_t(u64, from, KFEC_NODE_ORIGIN), end = min(from + len, ring->head);
	size_t at = start % KFEC_SOFT_RING, first;

	if (start != from || end != from + len)
		memset(to, 0, len);
	if (start >= end)
		return;
	to += start - from;
	first = min_t(size_t, end - start, KFEC_SOFT_RING - at);
	memcpy(to, ring->values + at, first);
	memcpy(to + first, ring->values, end - start - first);
}

/* Negates the bytes of @values under @mask; -128 becomes 127. */
static u64 negate_bytes(u64 values, u64 mask)
{
	u64 flipped = values ^ mask;
	u64 low = (flipped & ~SIGN_BITS) + ((mask & SIGN_BITS) >> 7);

	return (low ^ (flipped & SIGN_BITS)) - ((low & ~flipped & SIGN_BITS) >> 7);
}

/* Undoes the negation and swap of @hypothesis on whole pairs, the first at position @from. */
void kfec_hypothesis_undo(const struct kfec_hypothesis *hypothesis, u64 from, size_t len, s8 *to)
{
	u64 even = from & 1 ? ~EVEN_BYTES : EVEN_BYTES;
	u64 mask = (hypothesis->negate & KFEC_NEGATE_EVEN ? even : 0) |
		   (hypothesis->negate & KFEC_NEGATE_ODD ? ~even : 0);
	size_t i;

	if (mask)
		for (i = 0; i < len + 1; i += 8)
			put_unaligned_le64(negate_bytes(get_unaligned_le64(to + i), mask), to + i);
	if (!hypothesis->layout->swapped)
		return;
	for (i = 0; i < len; i += 8) {
		u64 values = get_unaligned_le64(to + i);

		put_unaligned_le64((values & EVEN_BYTES) << 8 | (values >> 8 & EVEN_BYTES), to + i);
	}
}

/* Reads values as @hypothesis sees them. A pair starts at @from. */
void kfec_soft_ring_fetch(const struct kfec_soft_ring *ring,
			  const struct kfec_hypothesis *hypothesis, u64 from, size_t len, s8 *to)
{
	kfec_soft_ring_get(ring, from, round_up(len, 2), to);
	kfec_hypothesis_undo(hypothesis, from, len, to);
}
