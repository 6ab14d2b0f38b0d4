// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * How many repair packets a block needs. The loss rate is a moving average of the
 * receiver's reports. Losses are taken to be independent, so those in a block have
 * a binomial distribution, which is built up one packet at a time in fixed point.
 */
#include <linux/math64.h>

#include "codecs/packet/packet.h"

/* One packet, in the unit of &struct kfec_loss. */
#define PACKET		256U
/* Old reports fade over this many packets, and one report never outweighs the rest. */
#define MEMORY		(1024 * PACKET)
#define REPORT_MAX	(MEMORY / 2)

/* A probability of 1. */
#define CERTAIN_SHIFT	31
#define CERTAIN		((u32)BIT(CERTAIN_SHIFT))
/* The aim: one block in a thousand is past repair. */
#define ENOUGH		(CERTAIN - CERTAIN / 1000)

void kfec_loss_note(struct kfec_loss *loss, const struct kfec_wire_report *report)
{
	u32 weight = min_t(u64, (u64)report->packets * PACKET, REPORT_MAX);
	u32 kept = min(loss->packets, MEMORY - weight);

	if (kept < loss->packets)
		loss->missed = div_u64((u64)loss->missed * kept, loss->packets);
	loss->missed += div_u64((u64)report->missed * weight, report->packets);
	loss->packets = kept + weight;
}

/* Makes the block one packet longer, which is lost with probability @rate. */
static void add_packet(u32 *chance, unsigned int most, u32 rate)
{
	u32 carried = 0, moved;
	unsigned int i;

	for (i = 0; i <= most; i++) {
		moved = (u64)chance[i] * rate >> CERTAIN_SHIFT;
		chance[i] += carried - moved;
		carried = moved;
	}
}

static u32 sum_up_to(const u32 *chance, unsigned int last)
{
	unsigned int i;
	u32 sum = 0;

	for (i = 0; i <= last; i++)
		sum += chance[i];
	return sum;
}

/* The fewest repair packets that meet the aim, within the range of @settings. */
unsigned int kfec_loss_repair(struct kfec_loss *loss, const struct kfec_packet_settings *settings)
{
	/* Laplace's estimate: a half at first, so that a new link starts safe. */
	u32 rate = div_u64((u64)(loss->missed + PACKET) * CERTAIN, loss->packets + 2 * PACKET);
	const unsigned int most = settings->repair_max;
	unsigned int i, repair;

	memset(loss->chance, 0, sizeof(loss->chance));
	loss->chance[0] = CERTAIN;
	for (i = 0; i < settings->data + settings->repair_min; i++)
		add_packet(loss->chance, most, rate);

	for (repair = settings->repair_min; repair < most; repair++) {
		if (sum_up_to(loss->chance, repair) >= ENOUGH)
			break;
		add_packet(loss->chance, most, rate);
	}
	return repair;
}
