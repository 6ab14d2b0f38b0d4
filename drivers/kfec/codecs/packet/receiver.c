// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Taking in datagrams, and rebuilding blocks from them.
 *
 * A block has no structure of its own. Any of its datagrams gives the numbers of
 * its data packets, and so their slots; the first slot leads to its repair packets.
 */
#include "codecs/packet/packet.h"

#define REPORT_PERIOD_MS	100

/* After more late datagrams in a row than this, the window may be restarted. */
#define LATE_RUN_MAX		8

void kfec_packet_receiver_init(struct kfec_packet_receiver *receiver,
			       kfec_packet_deliver_t *deliver, void *owner)
{
	/* One lap on, so that place 0 counts as overwritten. */
	receiver->delivery.ring.head = KFEC_RING_BYTES;
	receiver->delivery.deliver = deliver;
	receiver->delivery.owner = owner;
	receiver->window = receiver->windows;
}

static bool follows(const struct kfec_window *window, u32 session)
{
	return window->used && window->session == session;
}

static void choose_window(struct kfec_packet_receiver *receiver)
{
	const struct kfec_wire_header *header = &receiver->header;
	struct kfec_delivery *delivery = &receiver->delivery;
	struct kfec_window *window = receiver->window;

	if (!follows(window, header->session))
		window = &receiver->windows[window == receiver->windows];
	if (!follows(window, header->session))
		kfec_window_restart(window, delivery, header);

	window->heard = delivery->now;
	receiver->window = window;
}

/* If only late datagrams come for long, a stray one has moved the window too far: restart. */
static void count_late(struct kfec_packet_receiver *receiver)
{
	struct kfec_delivery *delivery = &receiver->delivery;
	struct kfec_window *window = receiver->window;

	delivery->totals.late++;
	if (!window->late_run)
		window->late_since = delivery->now;
	if (window->late_run < LATE_RUN_MAX)
		window->late_run++;
	else if (delivery->now - window->late_since >= KFEC_PACKET_PATIENCE_MS)
		kfec_window_restart(window, delivery, &receiver->header);
}

static struct kfec_slot *slot_of(struct kfec_packet_receiver *receiver, unsigned int index)
{
	return kfec_window_slot(receiver->window, kfec_wire_number(&receiver->header, index));
}

/* NULL if there is no such record any more. */
static struct kfec_record *record_at(struct kfec_packet_receiver *receiver, u64 place)
{
	struct kfec_ring *ring = &receiver->delivery.ring;

	return kfec_ring_keeps(ring, place) ? kfec_ring_at(ring, place) : NULL;
}

static u64 keep(struct kfec_ring *ring, const u8 *symbol, unsigned int len)
{
	u64 place = kfec_ring_add(ring, len);
	struct kfec_record *record = kfec_ring_at(ring, place);

	memcpy(record->symbol, symbol, len);
	kfec_symbol_pad(record->symbol, len);
	return place;
}

/* Lists the block's wanted packets in @gaps, and returns how many. */
static unsigned int list_wanted(struct kfec_packet_receiver *receiver, unsigned int count)
{
	struct kfec_cauchy_gaps *gaps = &receiver->gaps;
	unsigned int i;

	gaps->n_missing = 0;
	for (i = 0; i < count; i++)
		if (kfec_slot_wanted(slot_of(receiver, i)))
			gaps->missing[gaps->n_missing++] = i;
	return gaps->n_missing;
}

static void add_source(struct kfec_packet_receiver *receiver, struct kfec_record *record, u8 point)
{
	receiver->gaps.sources[receiver->product.n_in] = point;
	kfec_product_add(&receiver->product, record->symbol, record->len);
}

/* Call after list_wanted(). Returns whether there are enough symbols to rebuild the block. */
static bool gather_sources(struct kfec_packet_receiver *receiver, struct kfec_record *repair)
{
	const unsigned int count = repair->header.count;
	struct kfec_cauchy_gaps *gaps = &receiver->gaps;
	struct kfec_record *record;
	struct kfec_slot *slot;
	unsigned int i;

	for (i = 0; i < count; i++) {
		slot = slot_of(receiver, i);
		if (kfec_slot_wanted(slot))
			continue;
		record = slot->state == KFEC_SLOT_LOST ? NULL : record_at(receiver, slot->place);
		if (record)
			add_source(receiver, record, i);
		else
			gaps->missing[gaps->n_missing++] = i;
	}

	for (; repair && receiver->product.n_in < count;
	     repair = record_at(receiver, repair->previous))
		add_source(receiver, repair, kfec_cauchy_repair_point(repair->header.index));
	return receiver->product.n_in == count;
}

/* The block contradicts itself, so none of its repair packets can be trusted. */
static void drop_repairs(struct kfec_packet_receiver *receiver)
{
	slot_of(receiver, 0)->repairs = 0;
	receiver->delivery.totals.malformed++;
}

/* Sets up the product, if the latest datagram's block lacks packets and now can be rebuilt. */
static void prepare_repair(struct kfec_packet_receiver *receiver)
{
	struct kfec_record *repair = record_at(receiver, slot_of(receiver, 0)->repairs);
	struct kfec_ring *ring = &receiver->delivery.ring;
	struct kfec_product *product = &receiver->product;
	unsigned int wanted;

	if (!repair)
		return;
	if (repair->header.interleave != receiver->header.interleave) {
		drop_repairs(receiver);
		return;
	}

	wanted = list_wanted(receiver, repair->header.count);
	if (!wanted || !gather_sources(receiver, repair))
		return;
	if (product->width > repair->len) {
		drop_repairs(receiver);
		return;
	}

	for (; product->n_out < wanted; product->n_out++) {
		u64 place = kfec_ring_add(ring, product->width);

		receiver->places[product->n_out] = place;
		product->out[product->n_out] = kfec_ring_at(ring, place)->symbol;
	}
	kfec_cauchy_solve(&receiver->gaps, product);
}

static void put_data(struct kfec_packet_receiver *receiver, const u8 *symbol, unsigned int len)
{
	const u32 number = kfec_wire_number(&receiver->header, receiver->header.index);
	struct kfec_delivery *delivery = &receiver->delivery;
	struct kfec_window *window = receiver->window;
	struct kfec_slot *slot = kfec_window_slot(window, number);

	kfec_window_extend(window, delivery, receiver->header.first, number);
	if (!kfec_window_knows(window, number) || slot->state == KFEC_SLOT_LOST) {
		count_late(receiver);
		return;
	}
	if (!kfec_slot_wanted(slot)) {
		delivery->totals.duplicate++;
		return;
	}

	delivery->totals.received++;
	window->arrivals++;
	window->late_run = 0;
	kfec_window_accept(window, delivery, number, keep(&delivery->ring, symbol, len), symbol);
	if (kfec_window_knows(window, kfec_wire_number(&receiver->header, 0)))
		prepare_repair(receiver);
}

/* False, and counted, if the latest datagram repeats or contradicts its block's repairs. */
static bool is_new_repair(struct kfec_packet_receiver *receiver, unsigned int len)
{
	struct kfec_record *other = record_at(receiver, slot_of(receiver, 0)->repairs);
	const struct kfec_wire_header *header = &receiver->header;

	if (other && (other->len != len || other->header.count != header->count ||
		      other->header.interleave != header->interleave)) {
		drop_repairs(receiver);
		return false;
	}

	for (; other; other = record_at(receiver, other->previous)) {
		if (other->header.index == header->index) {
			receiver->delivery.totals.duplicate++;
			return false;
		}
	}
	return true;
}

static void put_repair(struct kfec_packet_receiver *receiver, const u8 *symbol, unsigned int len)
{
	const struct kfec_wire_header *header = &receiver->header;
	struct kfec_delivery *delivery = &receiver->delivery;
	struct kfec_slot *first = slot_of(receiver, 0);
	struct kfec_record *record;
	u64 place;

	kfec_window_extend(receiver->window, delivery, header->first,
			   kfec_wire_number(header, header->count - 1));
	if (!kfec_window_knows(receiver->window, kfec_wire_number(header, 0))) {
		count_late(receiver);
		return;
	}
	if (!list_wanted(receiver, header->count) || !is_new_repair(receiver, len))
		return;

	place = keep(&delivery->ring, symbol, len);
	record = kfec_ring_at(&delivery->ring, place);
	record->header = *header;
	record->previous = first->repairs;
	first->repairs = place;
	prepare_repair(receiver);
}

static bool make_report(struct kfec_window *window, u32 now, u8 *reply)
{
	struct kfec_wire_report report = { window->session, window->next - window->reported };

	if (!report.packets || now - window->reported_at < REPORT_PERIOD_MS)
		return false;

	report.missed = report.packets - min(report.packets, window->arrivals);
	kfec_wire_put_report(reply, &report);
	window->reported = window->next;
	window->reported_at = now;
	window->arrivals = 0;
	return true;
}

/* If this leaves the product with outputs, run it and call kfec_packet_receiver_take_rebuilt(). */
enum kfec_packet_next kfec_packet_receiver_put(struct kfec_packet_receiver *receiver,
					       const u8 *datagram, size_t len, u8 *reply)
{
	struct kfec_wire_report report;

	kfec_product_reset(&receiver->product);
	if (kfec_wire_get_report(&report, datagram, len))
		return KFEC_PACKET_REPORT;
	if (!kfec_wire_get_header(&receiver->header, datagram, len)) {
		receiver->delivery.totals.malformed++;
		return KFEC_PACKET_DONE;
	}

	choose_window(receiver);
	if (receiver->header.kind == KFEC_WIRE_DATA)
		put_data(receiver, datagram + KFEC_WIRE_SYMBOL_AT, len - KFEC_WIRE_SYMBOL_AT);
	else
		put_repair(receiver, datagram + KFEC_WIRE_SYMBOL_AT, len - KFEC_WIRE_SYMBOL_AT);

	if (receiver->header.wants_report &&
	    make_report(receiver->window, receiver->delivery.now, reply))
		return KFEC_PACKET_REPLY;
	return KFEC_PACKET_DONE;
}

/* A rebuilt symbol must have a length that fits, and only zeros after its packet. */
static bool is_symbol(const u8 *symbol, unsigned int width)
{
	unsigned int len = KFEC_WIRE_LENGTH_BYTES + get_unaligned_be16(symbol);

	return len > KFEC_WIRE_LENGTH_BYTES && len <= width &&
	       !memchr_inv(symbol + len, 0, width - len);
}

void kfec_packet_receiver_take_rebuilt(struct kfec_packet_receiver *receiver)
{
	const struct kfec_product *product = &receiver->product;
	unsigned int i;

	for (i = 0; i < product->n_out; i++) {
		if (!is_symbol(product->out[i], product->width)) {
			drop_repairs(receiver);
			return;
		}
	}

	receiver->delivery.totals.repaired += product->n_out;
	receiver->window->late_run = 0;
	for (i = 0; i < product->n_out; i++)
		kfec_window_accept(receiver->window, &receiver->delivery,
				   kfec_wire_number(&receiver->header, receiver->gaps.missing[i]),
				   receiver->places[i], product->out[i]);
}

/* Does what is due. Returns the milliseconds until more may be, or 0 for never. */
unsigned int kfec_packet_receiver_expire(struct kfec_packet_receiver *receiver)
{
	unsigned int first = kfec_window_expire(&receiver->windows[0], &receiver->delivery);

	return min_not_zero(first, kfec_window_expire(&receiver->windows[1], &receiver->delivery));
}
