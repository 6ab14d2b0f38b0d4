/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_PACKET_SENDER_H
#define KFEC_PACKET_SENDER_H

#include "codecs/packet/loss.h"
#include "codecs/packet/mix.h"

/* What KFEC_LINK_GROUP_MAX() shares out. */
#define KFEC_GROUP_BYTES	(2U << 20)

/**
 * struct kfec_packet_sender - fills a group of blocks, then makes its repair packets
 * @store: a place for each packet of the group: the data, then the repair
 * @mix: the block being encoded
 * @gf: the field
 * @settings: in force; zeros until the first are set
 * @loss: as reported
 * @session: see &struct kfec_wire_header
 * @first: the number of the group's first packet
 * @stride: bytes from one place to the next
 * @filled: data packets in the group
 * @repair: repair packets for each block, unless @stale
 * @stale: there are new settings or reports
 * @lanes: blocks in the group once it has ended, else 0
 * @encoded: those of them that have been given to @mix
 * @unsent: their repair packets that have not been taken
 * @taken: those that have
 * @widths: each block's longest symbol
 */
struct kfec_packet_sender {
	u8 store[KFEC_GROUP_BYTES] __aligned(KFEC_ALIGN);
	struct kfec_mix mix;
	const struct kfec_gf *gf;
	struct kfec_packet_settings settings;
	struct kfec_loss loss;
	u32 session;
	u32 first;
	unsigned int stride;
	unsigned int filled;
	unsigned int repair;
	bool stale;
	unsigned int lanes;
	unsigned int encoded;
	unsigned int unsent;
	unsigned int taken;
	u16 widths[KFEC_LINK_INTERLEAVE_MAX];
};

int kfec_packet_sender_set(struct kfec_packet_sender *sender,
			   const struct kfec_packet_settings *settings);
int kfec_packet_sender_put(struct kfec_packet_sender *sender, const u8 *packet, size_t len,
			   u8 *header);
void kfec_packet_sender_flush(struct kfec_packet_sender *sender);
bool kfec_packet_sender_plan(struct kfec_packet_sender *sender);
const u8 *kfec_packet_sender_get(struct kfec_packet_sender *sender, size_t *len);
void kfec_packet_sender_report(struct kfec_packet_sender *sender, const u8 *datagram);
unsigned int kfec_packet_sender_repair(struct kfec_packet_sender *sender);

#endif /* KFEC_PACKET_SENDER_H */
