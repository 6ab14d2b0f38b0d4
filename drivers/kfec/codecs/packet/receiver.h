/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_PACKET_RECEIVER_H
#define KFEC_PACKET_RECEIVER_H

#include "codecs/packet/cauchy.h"
#include "codecs/packet/track.h"

/**
 * struct kfec_packet_receiver - the receiving end of a packet link
 * @outlet: where its packets go
 * @tracks: two, so that neither a stray datagram nor a straggler from before a
 *	restart disturbs the present session
 * @mix: the block being rebuilt, while it has outputs
 * @gf: the field
 * @track: that of the latest datagram
 * @header: that of the latest datagram
 * @gaps: in its block
 * @places: of the outputs of @mix
 */
struct kfec_packet_receiver {
	struct kfec_outlet outlet;
	struct kfec_track tracks[2];
	struct kfec_mix mix;
	const struct kfec_gf *gf;
	struct kfec_track *track;
	struct kfec_wire_header header;
	struct kfec_cauchy_gaps gaps;
	u64 places[KFEC_MIX_MAX];
};

void kfec_packet_receiver_init(struct kfec_packet_receiver *receiver, const struct kfec_gf *gf,
			       kfec_packet_deliver_t *deliver, void *owner);
enum kfec_packet_next kfec_packet_receiver_put(struct kfec_packet_receiver *receiver,
					       const u8 *datagram, size_t len, u8 *reply);
void kfec_packet_receiver_take_rebuilt(struct kfec_packet_receiver *receiver);
unsigned int kfec_packet_receiver_expire(struct kfec_packet_receiver *receiver);

#endif /* KFEC_PACKET_RECEIVER_H */
