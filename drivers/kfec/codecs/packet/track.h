/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What has become of each recent packet of one sender. */
#ifndef KFEC_PACKET_TRACK_H
#define KFEC_PACKET_TRACK_H

#include "codecs/packet/ring.h"

/* Packets remembered: four of the largest groups. */
#define KFEC_TRACK_WINDOW	8192U

/**
 * enum kfec_slot_state - the fate of a packet
 * @KFEC_SLOT_UNHEARD: sent before the track began: welcome, but not missed
 * @KFEC_SLOT_MISSING: a later packet has shown that it was sent
 * @KFEC_SLOT_HELD: waiting for an earlier one
 * @KFEC_SLOT_DELIVERED: done
 * @KFEC_SLOT_LOST: given up
 */
enum kfec_slot_state {
	KFEC_SLOT_UNHEARD,
	KFEC_SLOT_MISSING,
	KFEC_SLOT_HELD,
	KFEC_SLOT_DELIVERED,
	KFEC_SLOT_LOST,
};

/**
 * struct kfec_slot - one packet
 * @place: of its record; while it is missing, the first that a later packet can have
 * @repairs: for the first of a block, the place of the block's latest repair packet
 * @since: when it was first missed
 * @state: its fate
 */
struct kfec_slot {
	u64 place;
	u64 repairs;
	u32 since;
	enum kfec_slot_state state;
};

/**
 * struct kfec_outlet - what a receiver's tracks share
 * @ring: the records
 * @deliver: takes each packet
 * @owner: for @deliver
 * @hold_ms: how long a missing packet holds up later ones
 * @now: the time of the call under way
 * @totals: the counters
 */
struct kfec_outlet {
	struct kfec_ring ring;
	kfec_packet_deliver_t *deliver;
	void *owner;
	unsigned int hold_ms;
	u32 now;
	struct kfec_packet_totals totals;
};

/**
 * struct kfec_track - one session
 * @slots: for the numbers before @next
 * @used: there is a session
 * @session: which
 * @next: one past the highest number known to have been sent
 * @ordered: no packet before this is held, or holds any up
 * @settled: no packet before this is missing
 * @group: the first number of the group that @next - 1 is in
 * @heard: when the last datagram came
 * @late_run: late datagrams since the last that was not
 * @late_since: when the first of those came
 * @reported: @next at the last report
 * @reported_at: when that was
 * @arrivals: data packets since then
 */
struct kfec_track {
	struct kfec_slot slots[KFEC_TRACK_WINDOW];
	bool used;
	u32 session;
	u32 next;
	u32 ordered;
	u32 settled;
	u32 group;
	u32 heard;
	unsigned int late_run;
	u32 late_since;
	u32 reported;
	u32 reported_at;
	u32 arrivals;
};

/* Numbers wrap, so each has half of the others before it. */
static inline bool kfec_number_before(u32 a, u32 b)
{
	return (s32)(a - b) < 0;
}

static inline bool kfec_track_knows(const struct kfec_track *track, u32 number)
{
	return track->next - 1 - number < KFEC_TRACK_WINDOW;
}

static inline struct kfec_slot *kfec_track_slot(struct kfec_track *track, u32 number)
{
	return &track->slots[number % KFEC_TRACK_WINDOW];
}

static inline bool kfec_slot_wanted(const struct kfec_slot *slot)
{
	return slot->state == KFEC_SLOT_UNHEARD || slot->state == KFEC_SLOT_MISSING;
}

void kfec_track_restart(struct kfec_track *track, struct kfec_outlet *outlet,
			const struct kfec_wire_header *header);
void kfec_track_extend(struct kfec_track *track, struct kfec_outlet *outlet, u32 group, u32 last);
void kfec_track_accept(struct kfec_track *track, struct kfec_outlet *outlet, u32 number,
		       u64 place, const u8 *symbol);
unsigned int kfec_track_expire(struct kfec_track *track, struct kfec_outlet *outlet);

#endif /* KFEC_PACKET_TRACK_H */
