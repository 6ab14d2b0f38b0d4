// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Writing and checking the headers of datagrams. What arrives may be anything. */
#include "codecs/packet/packet.h"

#define VERSION		1
#define WANTS_REPORT	0x80

/* Offsets in a datagram. */
enum {
	AT_VERSION = 0,
	AT_KIND = 1,
	AT_INTERLEAVE = 2,
	AT_BLOCK = 3,
	AT_SESSION = 4,
	AT_FIRST = 8,
	AT_INDEX = 12,
	AT_COUNT = 13,

	AT_RESERVED = 2,
	AT_PACKETS = 8,
	AT_MISSED = 12,
};

/* Writes KFEC_WIRE_SYMBOL_AT bytes. */
void kfec_wire_put_header(u8 *to, const struct kfec_wire_header *header)
{
	to[AT_VERSION] = VERSION;
	to[AT_KIND] = header->kind | (header->wants_report ? WANTS_REPORT : 0);
	to[AT_INTERLEAVE] = header->interleave;
	to[AT_BLOCK] = header->block;
	put_unaligned_be32(header->session, to + AT_SESSION);
	put_unaligned_be32(header->first, to + AT_FIRST);
	to[AT_INDEX] = header->index;
	to[AT_COUNT] = header->count;
}

/* False unless this is a well-formed data or repair datagram. */
bool kfec_wire_get_header(struct kfec_wire_header *header, const u8 *datagram, size_t len)
{
	if (len <= KFEC_PACKET_HEADER || len > KFEC_PACKET_HEADER + KFEC_LINK_MTU_MAX ||
	    datagram[AT_VERSION] != VERSION)
		return false;

	*header = (struct kfec_wire_header){
		.session = get_unaligned_be32(datagram + AT_SESSION),
		.first = get_unaligned_be32(datagram + AT_FIRST),
		.kind = datagram[AT_KIND] & ~WANTS_REPORT,
		.wants_report = datagram[AT_KIND] & WANTS_REPORT,
		.interleave = datagram[AT_INTERLEAVE],
		.block = datagram[AT_BLOCK],
		.index = datagram[AT_INDEX],
		.count = datagram[AT_COUNT],
	};
	if (header->interleave > KFEC_LINK_INTERLEAVE_MAX || header->block >= header->interleave)
		return false;

	if (header->kind == KFEC_WIRE_REPAIR)
		return header->index < KFEC_LINK_REPAIR_MAX && header->count &&
		       header->count <= KFEC_LINK_DATA_MAX;
	return header->kind == KFEC_WIRE_DATA && header->index < KFEC_LINK_DATA_MAX &&
	       !header->count &&
	       get_unaligned_be16(datagram + KFEC_WIRE_SYMBOL_AT) == len - KFEC_PACKET_HEADER;
}

/* Writes KFEC_PACKET_HEADER bytes. */
void kfec_wire_put_report(u8 *to, const struct kfec_wire_report *report)
{
	to[AT_VERSION] = VERSION;
	to[AT_KIND] = KFEC_WIRE_REPORT;
	put_unaligned_be16(0, to + AT_RESERVED);
	put_unaligned_be32(report->session, to + AT_SESSION);
	put_unaligned_be32(report->packets, to + AT_PACKETS);
	put_unaligned_be32(report->missed, to + AT_MISSED);
}

/* False unless this is a well-formed report. */
bool kfec_wire_get_report(struct kfec_wire_report *report, const u8 *datagram, size_t len)
{
	if (len != KFEC_PACKET_HEADER || datagram[AT_VERSION] != VERSION ||
	    datagram[AT_KIND] != KFEC_WIRE_REPORT || get_unaligned_be16(datagram + AT_RESERVED))
		return false;

	report->session = get_unaligned_be32(datagram + AT_SESSION);
	report->packets = get_unaligned_be32(datagram + AT_PACKETS);
	report->missed = get_unaligned_be32(datagram + AT_MISSED);
	return report->packets && report->missed <= report->packets;
}
