/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The latest soft values, kept so that a decoder can go back to a signal's start. */
#ifndef KFEC_CONV_SYNC_RING_H
#define KFEC_CONV_SYNC_RING_H

#include "codecs/conv/sync/hypothesis.h"

#define KFEC_SOFT_RING		0x20000U

/*
 * The position of the first value. A pattern may start before the input does.
 * The usual periods divide it, so an input that needs no search has phase 0.
 */
#define KFEC_NODE_ORIGIN	1680U

/* Bytes that a fetch may write past its values. */
#define KFEC_NODE_FETCH_SLACK	8

/**
 * struct kfec_soft_ring - the values before position @head
 * @head: the position of the next value
 * @values: each at its position, modulo the size
 */
struct kfec_soft_ring {
	u64 head;
	s8 values[KFEC_SOFT_RING];
};

void kfec_soft_ring_put(struct kfec_soft_ring *ring, const u8 *values, size_t len);
void kfec_soft_ring_get(const struct kfec_soft_ring *ring, u64 from, size_t len, s8 *to);
void kfec_soft_ring_fetch(const struct kfec_soft_ring *ring,
			  const struct kfec_hypothesis *hypothesis, u64 from, size_t len,
			  s8 *to);

/* The position @distance before @position, but not before the first value. */
static inline u64 kfec_node_back(u64 position, u64 distance)
{
	return position > KFEC_NODE_ORIGIN + distance ? position - distance : KFEC_NODE_ORIGIN;
}

/* Bit i is set if byte i of @values is positive. */
static inline u8 kfec_soft_signs(u64 values)
{
	const u64 low = 0x7f7f7f7f7f7f7f7fULL;
	u64 positive = ((values & low) + low) & ~values & ~low;

	return (positive >> 7) * 0x0102040810204080ULL >> 56;
}

#endif /* KFEC_CONV_SYNC_RING_H */
