/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The datagrams of a packet link; Documentation/packets.rst has the format. */
#ifndef KFEC_PACKET_WIRE_H
#define KFEC_PACKET_WIRE_H

#include <linux/kfec_packet.h>

/* The code works on symbols: a packet after its length, which ends the header. */
#define KFEC_WIRE_LENGTH_BYTES	2
#define KFEC_WIRE_SYMBOL_AT	(KFEC_PACKET_HEADER - KFEC_WIRE_LENGTH_BYTES)
#define KFEC_WIRE_SYMBOL_MAX	(KFEC_WIRE_LENGTH_BYTES + KFEC_LINK_MTU_MAX)

enum kfec_wire_kind {
	KFEC_WIRE_DATA,
	KFEC_WIRE_REPAIR,
	KFEC_WIRE_REPORT,
};

/**
 * struct kfec_wire_header - what stands before a symbol
 * @session: differs each time that a sender is made
 * @first: the number of the group's first packet
 * @kind: data or repair
 * @wants_report: the sender follows the loss
 * @interleave: blocks in the group
 * @lane: which of them
 * @index: among the block's data packets, or among its repair packets
 * @count: of a repair packet, the data packets in the block; else 0
 */
struct kfec_wire_header {
	u32 session;
	u32 first;
	enum kfec_wire_kind kind;
	bool wants_report;
	u8 interleave;
	u8 lane;
	u8 index;
	u8 count;
};

/* Of @packets that @session sent since the last report, @missed did not arrive. */
struct kfec_wire_report {
	u32 session;
	u32 packets;
	u32 missed;
};

/* The number of data packet @index in the block. */
static inline u32 kfec_wire_number(const struct kfec_wire_header *header, unsigned int index)
{
	return header->first + header->lane + index * header->interleave;
}

void kfec_wire_put_header(u8 *to, const struct kfec_wire_header *header);
bool kfec_wire_get_header(struct kfec_wire_header *header, const u8 *datagram, size_t len);
void kfec_wire_put_report(u8 *to, const struct kfec_wire_report *report);
bool kfec_wire_get_report(struct kfec_wire_report *report, const u8 *datagram, size_t len);

#endif /* KFEC_PACKET_WIRE_H */
