// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Delivering each packet once, in order if asked, and giving up the missing ones. */
#include "codecs/packet/packet.h"

static_assert(KFEC_LINK_WAIT_MS_MAX < KFEC_PACKET_PATIENCE_MS, "a flush must come in time");

static void deliver(struct kfec_outlet *outlet, struct kfec_slot *slot, const u8 *symbol)
{
	slot->state = KFEC_SLOT_DELIVERED;
	outlet->deliver(outlet->owner, symbol + KFEC_WIRE_LENGTH_BYTES, get_unaligned_be16(symbol));
}

static void release(struct kfec_outlet *outlet, struct kfec_slot *slot)
{
	if (slot->state == KFEC_SLOT_HELD)
		deliver(outlet, slot, kfec_ring_at(&outlet->ring, slot->place)->symbol);
}

static void give_up(struct kfec_outlet *outlet, struct kfec_slot *slot)
{
	if (slot->state != KFEC_SLOT_MISSING)
		return;
	slot->state = KFEC_SLOT_LOST;
	outlet->totals.lost++;
}

/* Stops waiting for anything before @end, which is not past the known packets. */
static void settle(struct kfec_track *track, struct kfec_outlet *outlet, u32 end)
{
	for (; kfec_number_before(track->ordered, end); track->ordered++)
		release(outlet, kfec_track_slot(track, track->ordered));
	for (; kfec_number_before(track->settled, end); track->settled++)
		give_up(outlet, kfec_track_slot(track, track->settled));
}

static void move_to(struct kfec_track *track, u32 number)
{
	track->next = number;
	track->ordered = number;
	track->settled = number;
}

/* Ends whatever @track was following, and follows the sender of @header. */
void kfec_track_restart(struct kfec_track *track, struct kfec_outlet *outlet,
			const struct kfec_wire_header *header)
{
	settle(track, outlet, track->next);
	memset(track, 0, sizeof(*track));
	track->used = true;
	track->session = header->session;
	track->group = header->first;
	track->heard = outlet->now;
	track->reported = header->first;
	track->reported_at = outlet->now;
	move_to(track, header->first);
}

/* Takes note that packets up to @last, whose group starts at @group, have been sent. */
void kfec_track_extend(struct kfec_track *track, struct kfec_outlet *outlet, u32 group, u32 last)
{
	const u32 oldest = last + 1 - KFEC_TRACK_WINDOW;

	if (kfec_number_before(last, track->next))
		return;
	track->group = group;

	if (kfec_number_before(track->next, oldest)) {
		settle(track, outlet, track->next);
		outlet->totals.lost += oldest - track->next;
		move_to(track, oldest);
	}
	settle(track, outlet, oldest);

	do {
		*kfec_track_slot(track, track->next) = (struct kfec_slot){
			.place = outlet->ring.head,
			.since = outlet->now,
			.state = KFEC_SLOT_MISSING,
		};
	} while (track->next++ != last);
}

/* Takes a wanted packet. @symbol is it too, and is what gets delivered if it need not wait. */
void kfec_track_accept(struct kfec_track *track, struct kfec_outlet *outlet, u32 number,
		       u64 place, const u8 *symbol)
{
	struct kfec_slot *slot = kfec_track_slot(track, number);

	slot->place = place;
	if (outlet->hold_ms && kfec_number_before(track->ordered, number))
		slot->state = KFEC_SLOT_HELD;
	else
		deliver(outlet, slot, symbol);
}

static unsigned int time_left(const struct kfec_outlet *outlet, u32 since, unsigned int limit)
{
	u32 waited = outlet->now - since;

	return waited < limit ? limit - waited : 0;
}

static unsigned int keep_order(struct kfec_track *track, struct kfec_outlet *outlet)
{
	struct kfec_slot *slot;
	unsigned int left;

	for (; track->ordered != track->next; track->ordered++) {
		slot = kfec_track_slot(track, track->ordered);
		release(outlet, slot);
		if (slot->state != KFEC_SLOT_MISSING)
			continue;

		/* What it holds up must go before the ring overwrites it. */
		left = time_left(outlet, slot->since, outlet->hold_ms);
		if (left && kfec_ring_keeps(&outlet->ring, slot->place))
			return left;
	}
	return 0;
}

static unsigned int count_losses(struct kfec_track *track, struct kfec_outlet *outlet)
{
	struct kfec_slot *slot;
	unsigned int left;
	bool may_grow;

	for (; track->settled != track->ordered; track->settled++) {
		slot = kfec_track_slot(track, track->settled);
		if (slot->state != KFEC_SLOT_MISSING)
			continue;

		/* On a slow link a group takes long, and its repair packets come last. */
		may_grow = !kfec_number_before(track->settled, track->group);
		left = time_left(outlet, may_grow ? track->heard : slot->since,
				 KFEC_PACKET_PATIENCE_MS);
		if (left)
			return left;
		give_up(outlet, slot);
	}
	return 0;
}

/* Does what is due. Returns the milliseconds until more may be, or 0 for never. */
unsigned int kfec_track_expire(struct kfec_track *track, struct kfec_outlet *outlet)
{
	unsigned int order = keep_order(track, outlet);

	return min_not_zero(order, count_losses(track, outlet));
}
