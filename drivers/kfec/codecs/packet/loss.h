/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_PACKET_LOSS_H
#define KFEC_PACKET_LOSS_H

#include "codecs/packet/wire.h"

/**
 * struct kfec_loss - what a sender has been told of its losses; starts as zeros
 * @packets: the recent packets reported on, in 1/256 of a packet
 * @missed: those that did not arrive
 * @chance: scratch: that of each number of losses in a block
 */
struct kfec_loss {
	u32 packets;
	u32 missed;
	u32 chance[KFEC_LINK_REPAIR_MAX + 1];
};

void kfec_loss_note(struct kfec_loss *loss, const struct kfec_wire_report *report);
unsigned int kfec_loss_repair(struct kfec_loss *loss, const struct kfec_packet_settings *settings);

#endif /* KFEC_PACKET_LOSS_H */
