// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The receive window: delivers each packet once, in order if asked, and gives up lost ones. */
#include "codecs/packet/packet.h"

static_assert(KFEC_LINK_WAIT_MS_MAX < KFEC_PACKET_PATIENCE_MS, "a flush must come in time");

static void deliver(struct kfec_delivery *delivery, struct kfec_slot *slot, const u8 *symbol)
{
	slot->state = KFEC_SLOT_DELIVERED;
	delivery->deliver(delivery->owner, symbol + KFEC_WIRE_LENGTH_BYTES,
			  get_unaligned_be16(symbol));
}

static void release(struct kfec_delivery *delivery, struct kfec_slot *slot)
{
	if (slot->state == KFEC_SLOT_HELD)
		deliver(delivery, slot, kfec_ring_at(&delivery->ring, slot->place)->symbol);
}

static void give_up(struct kfec_delivery *delivery, struct kfec_slot *slot)
{
	if (slot->state != KFEC_SLOT_MISSING)
		return;
	slot->state = KFEC_SLOT_LOST;
	delivery->totals.lost++;
}

/* Stops waiting for anything before @end, which is not past the known packets. */
static void settle(struct kfec_window *window, struct kfec_delivery *delivery, u32 end)
{
	for (; kfec_number_before(window->ordered, end); window->ordered++)
		release(delivery, kfec_window_slot(window, window->ordered));
	for (; kfec_number_before(window->settled, end); window->settled++)
		give_up(delivery, kfec_window_slot(window, window->settled));
}

static void move_to(struct kfec_window *window, u32 number)
{
	window->next = number;
	window->ordered = number;
	window->settled = number;
}

/* Ends whatever @window was following, and follows the sender of @header. */
void kfec_window_restart(struct kfec_window *window, struct kfec_delivery *delivery,
			 const struct kfec_wire_header *header)
{
	settle(window, delivery, window->next);
	memset(window, 0, sizeof(*window));
	window->used = true;
	window->session = header->session;
	window->group = header->first;
	window->heard = delivery->now;
	window->reported = header->first;
	window->reported_at = delivery->now;
	move_to(window, header->first);
}

/* Takes note that packets up to @last, whose group starts at @group, have been sent. */
void kfec_window_extend(struct kfec_window *window, struct kfec_delivery *delivery, u32 group,
			u32 last)
{
	const u32 oldest = last + 1 - KFEC_WINDOW_PACKETS;

	if (kfec_number_before(last, window->next))
		return;
	window->group = group;

	if (kfec_number_before(window->next, oldest)) {
		settle(window, delivery, window->next);
		delivery->totals.lost += oldest - window->next;
		move_to(window, oldest);
	}
	settle(window, delivery, oldest);

	do {
		*kfec_window_slot(window, window->next) = (struct kfec_slot){
			.place = delivery->ring.head,
			.since = delivery->now,
			.state = KFEC_SLOT_MISSING,
		};
	} while (window->next++ != last);
}

/* Takes a wanted packet, stored at @place. If it need not wait, delivers it from @symbol. */
void kfec_window_accept(struct kfec_window *window, struct kfec_delivery *delivery, u32 number,
			u64 place, const u8 *symbol)
{
	struct kfec_slot *slot = kfec_window_slot(window, number);

	slot->place = place;
	if (delivery->hold_ms && kfec_number_before(window->ordered, number))
		slot->state = KFEC_SLOT_HELD;
	else
		deliver(delivery, slot, symbol);
}

static unsigned int time_left(const struct kfec_delivery *delivery, u32 since, unsigned int limit)
{
	u32 waited = delivery->now - since;

	return waited < limit ? limit - waited : 0;
}

/* These two return the milliseconds until they have more to do, or 0. */
static unsigned int keep_order(struct kfec_window *window, struct kfec_delivery *delivery)
{
	struct kfec_slot *slot;
	unsigned int left;

	for (; window->ordered != window->next; window->ordered++) {
		slot = kfec_window_slot(window, window->ordered);
		release(delivery, slot);
		if (slot->state != KFEC_SLOT_MISSING)
			continue;

		/* The packets held behind it must be delivered before the ring wraps. */
		left = time_left(delivery, slot->since, delivery->hold_ms);
		if (left && kfec_ring_keeps(&delivery->ring, slot->place))
			return left;
	}
	return 0;
}

static unsigned int count_losses(struct kfec_window *window, struct kfec_delivery *delivery)
{
	struct kfec_slot *slot;
	unsigned int left;
	bool may_grow;

	for (; window->settled != window->ordered; window->settled++) {
		slot = kfec_window_slot(window, window->settled);
		if (slot->state != KFEC_SLOT_MISSING)
			continue;

		/* On a slow link a group takes long, and its repair packets come last. */
		may_grow = !kfec_number_before(window->settled, window->group);
		left = time_left(delivery, may_grow ? window->heard : slot->since,
				 KFEC_PACKET_PATIENCE_MS);
		if (left)
			return left;
		give_up(delivery, slot);
	}
	return 0;
}

/* Does what is due. Returns the milliseconds until more may be, or 0 for never. */
unsigned int kfec_window_expire(struct kfec_window *window, struct kfec_delivery *delivery)
{
	unsigned int order = keep_order(window, delivery);

	return min_not_zero(order, count_losses(window, delivery));
}
