/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The erasure code for packets, behind <linux/kfec_packet.h>.
 * Documentation/codes/packets.rst has the wire format, and defines groups and blocks.
 */
#ifndef KFEC_CODECS_PACKET_H
#define KFEC_CODECS_PACKET_H

#include <linux/kfec_packet.h>
#include <linux/string.h>

#include "gf/buffer.h"
#include "memory.h"

#define KFEC_WIRE_POLY		0x11d

/* The code works on symbols: a packet after its length, which ends the header. */
#define KFEC_WIRE_LENGTH_BYTES	2
#define KFEC_WIRE_SYMBOL_AT	(KFEC_PACKET_HEADER - KFEC_WIRE_LENGTH_BYTES)
#define KFEC_WIRE_SYMBOL_MAX	(KFEC_WIRE_LENGTH_BYTES + KFEC_LINK_MTU_MAX)

enum kfec_wire_kind {
	KFEC_WIRE_DATA,
	KFEC_WIRE_REPAIR,
	KFEC_WIRE_REPORT,
};

/**
 * struct kfec_wire_header - what stands before a symbol
 * @session: differs each time that a sender is made
 * @first: the number of the group's first packet
 * @kind: data or repair
 * @wants_report: the sender adapts its repair packets to the reported loss
 * @interleave: blocks in the group
 * @block: which of them
 * @index: among the block's data packets, or among its repair packets
 * @count: of a repair packet, the data packets in the block; else 0
 */
struct kfec_wire_header {
	u32 session;
	u32 first;
	enum kfec_wire_kind kind;
	bool wants_report;
	u8 interleave;
	u8 block;
	u8 index;
	u8 count;
};

/* Of @packets that @session sent since the last report, @missed did not arrive. */
struct kfec_wire_report {
	u32 session;
	u32 packets;
	u32 missed;
};

/* The number of data packet @index in the block. */
static inline u32 kfec_wire_number(const struct kfec_wire_header *header, unsigned int index)
{
	return header->first + header->block + index * header->interleave;
}

void kfec_wire_put_header(u8 *to, const struct kfec_wire_header *header);
bool kfec_wire_get_header(struct kfec_wire_header *header, const u8 *datagram, size_t len);
void kfec_wire_put_report(u8 *to, const struct kfec_wire_report *report);
bool kfec_wire_get_report(struct kfec_wire_report *report, const u8 *datagram, size_t len);

/* The most inputs or outputs of a product, and bytes of each that one call of gf/ gets. */
#define KFEC_PRODUCT_MAX	128
#define KFEC_PRODUCT_SLICE	2048U

/**
 * struct kfec_product - a GF matrix product of symbols of unequal length, done in steps
 * @zeros: stands for a symbol that has ended
 * @in: the symbols, each padded by kfec_symbol_pad()
 * @in_len: their lengths
 * @out: each with kfec_symbol_room() for @width
 * @slice: where the next part of each input lies
 * @factors: @out[j] is the sum of @factors[i * @n_out + j] times @in[i]
 * @gf: the field, modulo KFEC_WIRE_POLY
 * @n_in: entries in @in
 * @n_out: entries in @out
 * @width: the longest of @in_len
 * @done: bytes of each output that are made
 */
struct kfec_product {
	u8 zeros[KFEC_PRODUCT_SLICE] __aligned(KFEC_ALIGN);
	u8 *in[KFEC_PRODUCT_MAX];
	u16 in_len[KFEC_PRODUCT_MAX];
	u8 *out[KFEC_PRODUCT_MAX];
	u8 *slice[KFEC_PRODUCT_MAX];
	u8 factors[KFEC_PRODUCT_MAX * KFEC_PRODUCT_MAX];
	struct kfec_gf gf;
	unsigned int n_in;
	unsigned int n_out;
	unsigned int width;
	unsigned int done;
};

/* Symbols are worked on in whole cache lines, so no loop has a tail. */
static inline unsigned int kfec_symbol_room(unsigned int len)
{
	return ALIGN(len, KFEC_ALIGN);
}

static inline void kfec_symbol_pad(u8 *symbol, unsigned int len)
{
	memset(symbol + len, 0, kfec_symbol_room(len) - len);
}

static inline void kfec_product_reset(struct kfec_product *product)
{
	product->n_in = 0;
	product->n_out = 0;
	product->width = 0;
	product->done = 0;
}

static inline void kfec_product_add(struct kfec_product *product, u8 *symbol, unsigned int len)
{
	product->in[product->n_in] = symbol;
	product->in_len[product->n_in++] = len;
	product->width = max(product->width, len);
}

static inline bool kfec_product_due(const struct kfec_product *product)
{
	return product->done < product->width;
}

void kfec_product_step(struct kfec_product *product, const struct kfec_impl *impl);

/* Each packet of a block has an evaluation point in the field; that of data packet i is i. */
static inline u8 kfec_cauchy_repair_point(unsigned int index)
{
	return KFEC_LINK_DATA_MAX + index;
}

/**
 * struct kfec_cauchy_gaps - a block that lacks data packets
 * @sources: the point of each input of the product: data, then @n_missing repair packets
 * @missing: the points of the other data packets; first those that the product is to make
 * @n_missing: how many
 */
struct kfec_cauchy_gaps {
	u8 sources[KFEC_PRODUCT_MAX];
	u8 missing[KFEC_PRODUCT_MAX];
	unsigned int n_missing;
};

void kfec_cauchy_encode(struct kfec_product *product);
void kfec_cauchy_solve(const struct kfec_cauchy_gaps *gaps, struct kfec_product *product);

/**
 * struct kfec_loss - what a sender has been told of its losses; starts as zeros
 * @packets: the recent packets reported on, in 1/256 of a packet
 * @missed: those that did not arrive, in the same unit
 * @chance: scratch: the probability of each number of losses in a block
 */
struct kfec_loss {
	u32 packets;
	u32 missed;
	u32 chance[KFEC_LINK_REPAIR_MAX + 1];
};

void kfec_loss_note(struct kfec_loss *loss, const struct kfec_wire_report *report);
unsigned int kfec_loss_repair(struct kfec_loss *loss, const struct kfec_packet_settings *settings);

/* A sender's memory for one group, from which KFEC_LINK_GROUP_MAX() is derived. */
#define KFEC_GROUP_BYTES	(2U << 20)

/**
 * struct kfec_packet_sender - fills a group of blocks, then makes its repair packets
 * @store: a place for each packet of the group: the data, then the repair
 * @product: the block being encoded
 * @settings: in force; zeros until the first are set
 * @loss: as reported
 * @session: see &struct kfec_wire_header
 * @first: the number of the group's first packet
 * @stride: bytes from one place to the next
 * @filled: data packets in the group
 * @repair: repair packets for each block, unless @stale
 * @stale: settings or reports have come since @repair was chosen
 * @blocks: blocks in the group once it has ended, else 0
 * @encoded: those of them that have been given to @product
 * @unsent: their repair packets that have not been taken
 * @taken: those that have
 * @widths: each block's longest symbol
 */
struct kfec_packet_sender {
	u8 store[KFEC_GROUP_BYTES] __aligned(KFEC_ALIGN);
	struct kfec_product product;
	struct kfec_packet_settings settings;
	struct kfec_loss loss;
	u32 session;
	u32 first;
	unsigned int stride;
	unsigned int filled;
	unsigned int repair;
	bool stale;
	unsigned int blocks;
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
bool kfec_packet_sender_prepare(struct kfec_packet_sender *sender);
const u8 *kfec_packet_sender_get(struct kfec_packet_sender *sender, size_t *len);
void kfec_packet_sender_report(struct kfec_packet_sender *sender, const u8 *datagram);
unsigned int kfec_packet_sender_repair(struct kfec_packet_sender *sender);

/*
 * A receiver's copies of what arrived. New records overwrite the oldest, so
 * nothing is ever freed and no traffic can make it grow. A record is named by its
 * place: its byte offset if the ring never wrapped. Place 0 means no record.
 */
#define KFEC_RING_BYTES		(4U << 20)

/**
 * struct kfec_record - one symbol
 * @previous: of a repair packet, the place of the one before it in its block
 * @header: of a repair packet, as it arrived
 * @len: bytes in @symbol
 * @symbol: padded for a product
 */
struct kfec_record {
	u64 previous;
	struct kfec_wire_header header;
	unsigned int len;
	u8 symbol[] __aligned(KFEC_ALIGN);
};

/* The most that one datagram adds: itself, a whole block, and the waste at the wrap. */
#define KFEC_RING_RESERVE \
	((KFEC_PRODUCT_MAX + 2) * (sizeof(struct kfec_record) + KFEC_WIRE_SYMBOL_MAX + KFEC_ALIGN))

struct kfec_ring {
	u8 bytes[KFEC_RING_BYTES] __aligned(KFEC_ALIGN);
	u64 head;
};

/* Whether the record at @place is sure to outlast one more datagram. */
static inline bool kfec_ring_keeps(const struct kfec_ring *ring, u64 place)
{
	return ring->head - place <= KFEC_RING_BYTES - KFEC_RING_RESERVE;
}

static inline struct kfec_record *kfec_ring_at(struct kfec_ring *ring, u64 place)
{
	return (struct kfec_record *)(ring->bytes + place % KFEC_RING_BYTES);
}

/* Returns the place of a new record, with room for a symbol of @len bytes. */
static inline u64 kfec_ring_add(struct kfec_ring *ring, unsigned int len)
{
	unsigned int size = sizeof(struct kfec_record) + kfec_symbol_room(len);
	u64 place = ring->head;

	if (place % KFEC_RING_BYTES + size > KFEC_RING_BYTES)
		place = round_up(place, KFEC_RING_BYTES);
	ring->head = place + size;
	kfec_ring_at(ring, place)->len = len;
	return place;
}

/* Packets remembered: four of the largest groups. */
#define KFEC_WINDOW_PACKETS	8192U

/**
 * enum kfec_slot_state - the fate of a packet
 * @KFEC_SLOT_UNHEARD: sent before the session was first heard: delivered if it
 *	comes, but never counted as lost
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
 * @place: of its record; while it is missing, the ring's head when it was first missed
 * @repairs: for the first of a block, the place of the block's latest repair packet
 * @since: when it was first missed, in ms
 * @state: its fate
 */
struct kfec_slot {
	u64 place;
	u64 repairs;
	u32 since;
	enum kfec_slot_state state;
};

/**
 * struct kfec_delivery - the delivery state, which a receiver's windows share
 * @ring: the records
 * @deliver: takes each packet
 * @owner: for @deliver
 * @hold_ms: how long a missing packet holds up later ones
 * @now: the time of the call under way, in ms
 * @totals: the counters
 */
struct kfec_delivery {
	struct kfec_ring ring;
	kfec_packet_deliver_t *deliver;
	void *owner;
	unsigned int hold_ms;
	u32 now;
	struct kfec_packet_totals totals;
};

/**
 * struct kfec_window - the receive window of one session: the fate of its recent packets
 * @slots: for the KFEC_WINDOW_PACKETS numbers before @next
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
struct kfec_window {
	struct kfec_slot slots[KFEC_WINDOW_PACKETS];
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

/* Serial number arithmetic: numbers wrap, so each has half of the others before it. */
static inline bool kfec_number_before(u32 a, u32 b)
{
	return (s32)(a - b) < 0;
}

static inline bool kfec_window_knows(const struct kfec_window *window, u32 number)
{
	return window->next - 1 - number < KFEC_WINDOW_PACKETS;
}

static inline struct kfec_slot *kfec_window_slot(struct kfec_window *window, u32 number)
{
	return &window->slots[number % KFEC_WINDOW_PACKETS];
}

static inline bool kfec_slot_wanted(const struct kfec_slot *slot)
{
	return slot->state == KFEC_SLOT_UNHEARD || slot->state == KFEC_SLOT_MISSING;
}

void kfec_window_restart(struct kfec_window *window, struct kfec_delivery *delivery,
			 const struct kfec_wire_header *header);
void kfec_window_extend(struct kfec_window *window, struct kfec_delivery *delivery, u32 group,
			u32 last);
void kfec_window_accept(struct kfec_window *window, struct kfec_delivery *delivery, u32 number,
			u64 place, const u8 *symbol);
unsigned int kfec_window_expire(struct kfec_window *window, struct kfec_delivery *delivery);

/**
 * struct kfec_packet_receiver - the receiving end of a packet link
 * @delivery: where its packets go
 * @windows: two, so that neither a stray datagram nor a straggler from before a
 *	restart disturbs the present session
 * @product: the block being rebuilt, while it has outputs
 * @window: the window of the latest datagram
 * @header: that datagram's header
 * @gaps: what its block lacks
 * @places: where the outputs of @product are in the ring
 */
struct kfec_packet_receiver {
	struct kfec_delivery delivery;
	struct kfec_window windows[2];
	struct kfec_product product;
	struct kfec_window *window;
	struct kfec_wire_header header;
	struct kfec_cauchy_gaps gaps;
	u64 places[KFEC_PRODUCT_MAX];
};

void kfec_packet_receiver_init(struct kfec_packet_receiver *receiver,
			       kfec_packet_deliver_t *deliver, void *owner);
enum kfec_packet_next kfec_packet_receiver_put(struct kfec_packet_receiver *receiver,
					       const u8 *datagram, size_t len, u8 *reply);
void kfec_packet_receiver_take_rebuilt(struct kfec_packet_receiver *receiver);
unsigned int kfec_packet_receiver_expire(struct kfec_packet_receiver *receiver);

#endif /* KFEC_CODECS_PACKET_H */
