// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The packet API: a sender or a receiver, and the SIMD sections that its products run in. */
#include <linux/err.h>
#include <linux/export.h>

#include "codecs/packet/packet.h"
#include "core/code.h"
#include "core/simd.h"

struct kfec_packet_tx {
	struct kfec_packet_sender sender;
	struct kfec_section section;
};

struct kfec_packet_rx {
	struct kfec_packet_receiver receiver;
	struct kfec_section section;
};

/* The work counts for the rs codec, with one byte of each symbol as a word. */
static void run_product(struct kfec_section *section, struct kfec_product *product,
			enum kfec_direction direction)
{
	struct kfec_totals counts = {};
	const struct kfec_impl *impl;

	while (kfec_product_due(product)) {
		impl = kfec_section_begin(section, kfec_impl_current());
		kfec_product_step(product, impl);
		kfec_section_end(section, impl);
		if (!kfec_product_due(product)) {
			counts.blocks = product->width;
			counts.bytes_in = product->width * product->n_in;
			counts.bytes_out = product->width * product->n_out;
		}
		kfec_codec_account(kfec_rs_codecs, direction, &counts, section->fallback);
	}
}

/**
 * kfec_packet_tx_create() - make the sending end of a packet link
 * @session: a random number, by which a receiver tells this sender from the last
 * @number: that of its first packet; any will do
 *
 * It takes no packet until kfec_packet_tx_set() has succeeded.
 *
 * Context: May sleep.
 * Return: the sender, or ERR_PTR(-ENOMEM).
 */
struct kfec_packet_tx *kfec_packet_tx_create(u32 session, u32 number)
{
	struct kfec_packet_tx *tx = kfec_zalloc(sizeof(*tx));

	if (!tx || kfec_gf_init(&tx->sender.product.gf, KFEC_WIRE_POLY, KFEC_GF_CONVENTIONAL)) {
		kvfree(tx);
		return ERR_PTR(-ENOMEM);
	}

	tx->sender.session = session;
	tx->sender.first = number;
	return tx;
}
EXPORT_SYMBOL_GPL(kfec_packet_tx_create);

/**
 * kfec_packet_tx_destroy() - free a sender
 * @tx: the sender, or NULL
 *
 * Context: May sleep.
 */
void kfec_packet_tx_destroy(struct kfec_packet_tx *tx)
{
	if (tx)
		kfec_gf_cleanup(&tx->sender.product.gf);
	kvfree(tx);
}
EXPORT_SYMBOL_GPL(kfec_packet_tx_destroy);

/**
 * kfec_packet_tx_set() - choose how the next packets are protected
 * @tx: the sender
 * @settings: the choice, which the receiver need not be told
 *
 * Return: 0; -EINVAL for a value out of range; -E2BIG for a group of more than
 * KFEC_LINK_GROUP_MAX() packets; or -EBUSY if a group is under way, in which case
 * flush it and take its repair packets first.
 */
int kfec_packet_tx_set(struct kfec_packet_tx *tx, const struct kfec_packet_settings *settings)
{
	return kfec_packet_sender_set(&tx->sender, settings);
}
EXPORT_SYMBOL_GPL(kfec_packet_tx_set);

/**
 * kfec_packet_tx_put() - give a sender a packet
 * @tx: the sender
 * @packet: the packet, which it copies
 * @len: its length
 * @header: receives what to send before it, in the same datagram
 *
 * Follow it with kfec_packet_tx_get() until that returns NULL.
 *
 * Return: the packet's place in its group, where 0 is the moment to start a flush
 * timer; -EMSGSIZE if it is empty or too long; or -EBUSY if repair packets wait.
 */
int kfec_packet_tx_put(struct kfec_packet_tx *tx, const void *packet, size_t len,
		       u8 header[KFEC_PACKET_HEADER])
{
	return kfec_packet_sender_put(&tx->sender, packet, len, header);
}
EXPORT_SYMBOL_GPL(kfec_packet_tx_put);

/**
 * kfec_packet_tx_flush() - end the group that a sender is filling
 * @tx: the sender
 *
 * Each block that has a packet gets all its repair packets. Follow it with
 * kfec_packet_tx_get() until that returns NULL.
 */
void kfec_packet_tx_flush(struct kfec_packet_tx *tx)
{
	kfec_packet_sender_flush(&tx->sender);
}
EXPORT_SYMBOL_GPL(kfec_packet_tx_flush);

/**
 * kfec_packet_tx_get() - take the next repair datagram from a sender
 * @tx: the sender
 * @len: receives its length
 *
 * Return: the datagram, valid until the next call on @tx, or NULL if none is due.
 */
const u8 *kfec_packet_tx_get(struct kfec_packet_tx *tx, size_t *len)
{
	while (kfec_packet_sender_prepare(&tx->sender))
		run_product(&tx->section, &tx->sender.product, KFEC_ENCODE);
	return kfec_packet_sender_get(&tx->sender, len);
}
EXPORT_SYMBOL_GPL(kfec_packet_tx_get);

/**
 * kfec_packet_tx_report() - tell a sender how many of its packets arrive
 * @tx: the sender
 * @report: a datagram for which kfec_packet_rx_put() gave %KFEC_PACKET_REPORT
 */
void kfec_packet_tx_report(struct kfec_packet_tx *tx, const u8 report[KFEC_PACKET_HEADER])
{
	kfec_packet_sender_report(&tx->sender, report);
}
EXPORT_SYMBOL_GPL(kfec_packet_tx_report);

/**
 * kfec_packet_tx_repair() - find how much protection a sender has chosen
 * @tx: the sender
 *
 * Return: the repair packets that it now gives a block.
 */
unsigned int kfec_packet_tx_repair(struct kfec_packet_tx *tx)
{
	return kfec_packet_sender_repair(&tx->sender);
}
EXPORT_SYMBOL_GPL(kfec_packet_tx_repair);

/**
 * kfec_packet_rx_create() - make the receiving end of a packet link
 * @deliver: called with each packet, once
 * @owner: passed to it
 *
 * It serves a sender with any settings, and never takes more memory.
 *
 * Context: May sleep.
 * Return: the receiver, or ERR_PTR(-ENOMEM).
 */
struct kfec_packet_rx *kfec_packet_rx_create(kfec_packet_deliver_t *deliver, void *owner)
{
	struct kfec_packet_rx *rx = kfec_zalloc(sizeof(*rx));

	if (!rx || kfec_gf_init(&rx->receiver.product.gf, KFEC_WIRE_POLY, KFEC_GF_CONVENTIONAL)) {
		kvfree(rx);
		return ERR_PTR(-ENOMEM);
	}

	kfec_packet_receiver_init(&rx->receiver, deliver, owner);
	return rx;
}
EXPORT_SYMBOL_GPL(kfec_packet_rx_create);

/**
 * kfec_packet_rx_destroy() - free a receiver, and whatever it holds
 * @rx: the receiver, or NULL
 *
 * Context: May sleep.
 */
void kfec_packet_rx_destroy(struct kfec_packet_rx *rx)
{
	if (rx)
		kfec_gf_cleanup(&rx->receiver.product.gf);
	kvfree(rx);
}
EXPORT_SYMBOL_GPL(kfec_packet_rx_destroy);

/**
 * kfec_packet_rx_set_order() - have a receiver keep packets in order
 * @rx: the receiver
 * @hold_ms: the longest that a missing packet holds up later ones; at first 0
 *
 * Follow it with kfec_packet_rx_expire().
 *
 * Return: 0, or -EINVAL above KFEC_LINK_WAIT_MS_MAX.
 */
int kfec_packet_rx_set_order(struct kfec_packet_rx *rx, unsigned int hold_ms)
{
	if (hold_ms > KFEC_LINK_WAIT_MS_MAX)
		return -EINVAL;
	rx->receiver.delivery.hold_ms = hold_ms;
	return 0;
}
EXPORT_SYMBOL_GPL(kfec_packet_rx_set_order);

/**
 * kfec_packet_rx_put() - give a receiver a datagram
 * @rx: the receiver
 * @datagram: anything at all
 * @len: its length
 * @now: the time
 * @reply: receives a datagram for the peer, with %KFEC_PACKET_REPLY
 *
 * This delivers the packet in it, and those that it rebuilds or releases. Follow
 * it with kfec_packet_rx_expire() to learn when more is due.
 *
 * Return: what is left to do.
 */
enum kfec_packet_next kfec_packet_rx_put(struct kfec_packet_rx *rx, const void *datagram,
					 size_t len, u32 now, u8 reply[KFEC_PACKET_HEADER])
{
	struct kfec_packet_receiver *receiver = &rx->receiver;
	enum kfec_packet_next next;

	receiver->delivery.now = now;
	next = kfec_packet_receiver_put(receiver, datagram, len, reply);
	if (receiver->product.n_out) {
		run_product(&rx->section, &receiver->product, KFEC_DECODE);
		kfec_packet_receiver_take_rebuilt(receiver);
	}
	kfec_packet_receiver_expire(receiver);
	return next;
}
EXPORT_SYMBOL_GPL(kfec_packet_rx_put);

/**
 * kfec_packet_rx_expire() - let a receiver's time pass
 * @rx: the receiver
 * @now: the time
 *
 * This delivers packets that have been held long enough, and counts losses.
 *
 * Return: in how many milliseconds to call it again, or 0 if nothing waits.
 */
unsigned int kfec_packet_rx_expire(struct kfec_packet_rx *rx, u32 now)
{
	rx->receiver.delivery.now = now;
	return kfec_packet_receiver_expire(&rx->receiver);
}
EXPORT_SYMBOL_GPL(kfec_packet_rx_expire);

/**
 * kfec_packet_rx_totals() - count what a receiver has done
 * @rx: the receiver
 *
 * Return: its counters, which last as long as it does.
 */
const struct kfec_packet_totals *kfec_packet_rx_totals(const struct kfec_packet_rx *rx)
{
	return &rx->receiver.delivery.totals;
}
EXPORT_SYMBOL_GPL(kfec_packet_rx_totals);
