/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * A receiver's copies of what arrived. New records overwrite the oldest, so
 * nothing is ever freed and no traffic can make it grow. A record is named by its
 * place in the endless stream of all records; place 0 is none.
 */
#ifndef KFEC_PACKET_RING_H
#define KFEC_PACKET_RING_H

#include "codecs/packet/mix.h"

#define KFEC_RING_BYTES		(4U << 20)

/**
 * struct kfec_record - one symbol
 * @previous: of a repair packet, the place of the one before it in its block
 * @header: of a repair packet, as it arrived
 * @len: bytes in @symbol
 * @symbol: padded for a mix
 */
struct kfec_record {
	u64 previous;
	struct kfec_wire_header header;
	unsigned int len;
	u8 symbol[] __aligned(KFEC_ALIGN);
};

/* The most that one datagram adds: itself, a whole block, and the waste at the wrap. */
#define KFEC_RING_RESERVE \
	((KFEC_MIX_MAX + 2) * (sizeof(struct kfec_record) + KFEC_WIRE_SYMBOL_MAX + KFEC_ALIGN))

struct kfec_ring {
	u8 bytes[KFEC_RING_BYTES] __aligned(KFEC_ALIGN);
	u64 head;
};

static inline void kfec_ring_init(struct kfec_ring *ring)
{
	ring->head = KFEC_RING_BYTES;
}

/* Whether the record at @place is sure to outlast one more datagram. */
static inline bool kfec_ring_keeps(const struct kfec_ring *ring, u64 place)
{
	return ring->head - place <= KFEC_RING_BYTES - KFEC_RING_RESERVE;
}

static inline struct kfec_record *kfec_ring_at(struct kfec_ring *ring, u64 place)
{
	return (struct kfec_record *)(ring->bytes + place % KFEC_RING_BYTES);
}

/* Returns the place of a new record, with room for a symbol of @len bytes. */
static inline u64 kfec_ring_add(struct kfec_ring *ring, unsigned int len)
{
	unsigned int size = sizeof(struct kfec_record) + kfec_mix_room(len);
	u64 place = ring->head;

	if (place % KFEC_RING_BYTES + size > KFEC_RING_BYTES)
		place = round_up(place, KFEC_RING_BYTES);
	ring->head = place + size;
	kfec_ring_at(ring, place)->len = len;
	return place;
}

#endif /* KFEC_PACKET_RING_H */
