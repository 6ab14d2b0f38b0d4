// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Taking in datagrams, and rebuilding blocks from them.
 *
 * A block has no structure of its own. Any of its datagrams gives the numbers of
 * its data packets, and so their slots; the first slot leads to its repair packets.
 */
#include "codecs/packet/packet.h"

#define REPORT_PERIOD_MS	100

/* Late datagrams in a row that do not yet put the track in doubt. */
#define LATE_RUN_MAX		8

void kfec_packet_receiver_init(struct kfec_packet_receiver *receiver, const struct kfec_gf *gf,
			       kfec_packet_deliver_t *deliver, void *owner)
{
	kfec_ring_init(&receiver->outlet.ring);
	receiver->outlet.deliver = deliver;
	receiver->outlet.owner = owner;
	receiver->gf = gf;
	receiver->track = receiver->tracks;
}

static bool follows(const struct kfec_track *track, u32 session)
{
	return track->used && track->session == session;
}

static void choose_track(struct kfec_packet_receiver *receiver)
{
	const struct kfec_wire_header *header = &receiver->header;
	struct kfec_outlet *outlet = &receiver->outlet;
	struct kfec_track *track = receiver->track;

	if (!follows(track, header->session))
		track = &receiver->tracks[track == receiver->tracks];
	if (!follows(track, header->session))
		kfec_track_restart(track, outlet, header);

	track->heard = outlet->now;
	receiver->track = track;
}

/* If nothing else comes for long, it is the track that is wrong. */
static void count_late(struct kfec_packet_receiver *receiver)
{
	struct kfec_outlet *outlet = &receiver->outlet;
	struct kfec_track *track = receiver->track;

	outlet->totals.late++;
	if (!track->late_run)
		track->late_since = outlet->now;
	if (track->late_run < LATE_RUN_MAX)
		track->late_run++;
	else if (outlet->now - track->late_since >= KFEC_PACKET_PATIENCE_MS)
		kfec_track_restart(track, outlet, &receiver->header);
}

static struct kfec_slot *slot_of(struct kfec_packet_receiver *receiver, unsigned int index)
{
	return kfec_track_slot(receiver->track, kfec_wire_number(&receiver->header, index));
}

/* NULL if there is no such record any more. */
static struct kfec_record *record_at(struct kfec_packet_receiver *receiver, u64 place)
{
	struct kfec_ring *ring = &receiver->outlet.ring;

	return kfec_ring_keeps(ring, place) ? kfec_ring_at(ring, place) : NULL;
}

static u64 keep(struct kfec_ring *ring, const u8 *symbol, unsigned int len)
{
	u64 place = kfec_ring_add(ring, len);
	struct kfec_record *record = kfec_ring_at(ring, place);

	memcpy(record->symbol, symbol, len);
	kfec_mix_pad(record->symbol, len);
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
	receiver->gaps.sources[receiver->mix.n_in] = point;
	kfec_mix_add(&receiver->mix, record->symbol, record->len);
}

/* After list_wanted(). Returns whether that found as many symbols as the block has data. */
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

	for (; repair && receiver->mix.n_in < count; repair = record_at(receiver, repair->previous))
		add_source(receiver, repair, kfec_cauchy_repair_point(repair->header.index));
	return receiver->mix.n_in == count;
}

static void disown_block(struct kfec_packet_receiver *receiver)
{
	slot_of(receiver, 0)->repairs = 0;
	receiver->outlet.totals.malformed++;
}

/* Sets up the mix, if the latest datagram's block lacks packets and now can be rebuilt. */
static void plan_repair(struct kfec_packet_receiver *receiver)
{
	struct kfec_record *repair = record_at(receiver, slot_of(receiver, 0)->repairs);
	struct kfec_ring *ring = &receiver->outlet.ring;
	struct kfec_mix *mix = &receiver->mix;
	unsigned int wanted;

	if (!repair)
		return;
	if (repair->header.interleave != receiver->header.interleave) {
		disown_block(receiver);
		return;
	}

	wanted = list_wanted(receiver, repair->header.count);
	if (!wanted || !gather_sources(receiver, repair))
		return;
	if (mix->width > repair->len) {
		disown_block(receiver);
		return;
	}

	for (; mix->n_out < wanted; mix->n_out++) {
		receiver->places[mix->n_out] = kfec_ring_add(ring, mix->width);
		mix->out[mix->n_out] = kfec_ring_at(ring, receiver->places[mix->n_out])->symbol;
	}
	kfec_cauchy_solve(receiver->gf, &receiver->gaps, mix);
}

static void put_data(struct kfec_packet_receiver *receiver, const u8 *symbol, unsigned int len)
{
	const u32 number = kfec_wire_number(&receiver->header, receiver->header.index);
	struct kfec_outlet *outlet = &receiver->outlet;
	struct kfec_track *track = receiver->track;
	struct kfec_slot *slot = kfec_track_slot(track, number);

	kfec_track_extend(track, outlet, receiver->header.first, number);
	if (!kfec_track_knows(track, number) || slot->state == KFEC_SLOT_LOST) {
		count_late(receiver);
		return;
	}
	if (!kfec_slot_wanted(slot)) {
		outlet->totals.duplicate++;
		return;
	}

	outlet->totals.received++;
	track->arrivals++;
	track->late_run = 0;
	kfec_track_accept(track, outlet, number, keep(&outlet->ring, symbol, len), symbol);
	if (kfec_track_knows(track, kfec_wire_number(&receiver->header, 0)))
		plan_repair(receiver);
}

/* Counts the reason if the latest datagram does not belong with its block's other repairs. */
static bool is_new_repair(struct kfec_packet_receiver *receiver, unsigned int len)
{
	struct kfec_record *other = record_at(receiver, slot_of(receiver, 0)->repairs);
	const struct kfec_wire_header *header = &receiver->header;

	if (other && (other->len != len || other->header.count != header->count ||
		      other->header.interleave != header->interleave)) {
		disown_block(receiver);
		return false;
	}

	for (; other; other = record_at(receiver, other->previous)) {
		if (other->header.index == header->index) {
			receiver->outlet.totals.duplicate++;
			return false;
		}
	}
	return true;
}

static void put_repair(struct kfec_packet_receiver *receiver, const u8 *symbol, unsigned int len)
{
	const struct kfec_wire_header *header = &receiver->header;
	struct kfec_outlet *outlet = &receiver->outlet;
	struct kfec_slot *first = slot_of(receiver, 0);
	struct kfec_record *record;
	u64 place;

	kfec_track_extend(receiver->track, outlet, header->first,
			  kfec_wire_number(header, header->count - 1));
	if (!kfec_track_knows(receiver->track, kfec_wire_number(header, 0))) {
		count_late(receiver);
		return;
	}
	if (!list_wanted(receiver, header->count) || !is_new_repair(receiver, len))
		return;

	place = keep(&outlet->ring, symbol, len);
	record = kfec_ring_at(&outlet->ring, place);
	record->header = *header;
	record->previous = first->repairs;
	first->repairs = place;
	plan_repair(receiver);
}

static bool make_report(struct kfec_track *track, u32 now, u8 *reply)
{
	struct kfec_wire_report report = { track->session, track->next - track->reported };

	if (!report.packets || now - track->reported_at < REPORT_PERIOD_MS)
		return false;

	report.missed = report.packets - min(report.packets, track->arrivals);
	kfec_wire_put_report(reply, &report);
	track->reported = track->next;
	track->reported_at = now;
	track->arrivals = 0;
	return true;
}

/* If this leaves the mix with outputs, run it and call kfec_packet_receiver_take_rebuilt(). */
enum kfec_packet_next kfec_packet_receiver_put(struct kfec_packet_receiver *receiver,
					       const u8 *datagram, size_t len, u8 *reply)
{
	struct kfec_wire_report report;

	kfec_mix_reset(&receiver->mix);
	if (kfec_wire_get_report(&report, datagram, len))
		return KFEC_PACKET_REPORT;
	if (!kfec_wire_get_header(&receiver->header, datagram, len)) {
		receiver->outlet.totals.malformed++;
		return KFEC_PACKET_DONE;
	}

	choose_track(receiver);
	if (receiver->header.kind == KFEC_WIRE_DATA)
		put_data(receiver, datagram + KFEC_WIRE_SYMBOL_AT, len - KFEC_WIRE_SYMBOL_AT);
	else
		put_repair(receiver, datagram + KFEC_WIRE_SYMBOL_AT, len - KFEC_WIRE_SYMBOL_AT);

	if (receiver->header.wants_report &&
	    make_report(receiver->track, receiver->outlet.now, reply))
		return KFEC_PACKET_REPLY;
	return KFEC_PACKET_DONE;
}

/* A length that fits, and only zeros after that much. */
static bool is_symbol(const u8 *symbol, unsigned int width)
{
	unsigned int len = KFEC_WIRE_LENGTH_BYTES + get_unaligned_be16(symbol);

	return len > KFEC_WIRE_LENGTH_BYTES && len <= width &&
	       !memchr_inv(symbol + len, 0, width - len);
}

void kfec_packet_receiver_take_rebuilt(struct kfec_packet_receiver *receiver)
{
	const struct kfec_mix *mix = &receiver->mix;
	unsigned int i;

	for (i = 0; i < mix->n_out; i++) {
		if (!is_symbol(mix->out[i], mix->width)) {
			disown_block(receiver);
			return;
		}
	}

	receiver->outlet.totals.repaired += mix->n_out;
	receiver->track->late_run = 0;
	for (i = 0; i < mix->n_out; i++)
		kfec_track_accept(receiver->track, &receiver->outlet,
				  kfec_wire_number(&receiver->header, receiver->gaps.missing[i]),
				  receiver->places[i], mix->out[i]);
}

/* Does what is due. Returns the milliseconds until more may be, or 0 for never. */
unsigned int kfec_packet_receiver_expire(struct kfec_packet_receiver *receiver)
{
	unsigned int first = kfec_track_expire(&receiver->tracks[0], &receiver->outlet);

	return min_not_zero(first, kfec_track_expire(&receiver->tracks[1], &receiver->outlet));
}
