// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The sending end of a packet link. Packets go to the blocks of a group in turn,
 * and so do the repair packets, so a burst of losses falls on all blocks alike.
 */
#include <linux/errno.h>

#include "codecs/packet/packet.h"

/* Each symbol starts a cache line, and the line before has room for its header. */
static u8 *symbol_at(struct kfec_packet_sender *sender, unsigned int place)
{
	return sender->store + place * sender->stride + KFEC_ALIGN;
}

static u8 *repair_symbol(struct kfec_packet_sender *sender, unsigned int block, unsigned int index)
{
	return symbol_at(sender, sender->filled + index * sender->blocks + block);
}

static struct kfec_wire_header header_of(const struct kfec_packet_sender *sender,
					 enum kfec_wire_kind kind, unsigned int block,
					 unsigned int index)
{
	return (struct kfec_wire_header){
		.session = sender->session,
		.first = sender->first,
		.kind = kind,
		.wants_report = sender->settings.repair_min < sender->settings.repair_max,
		.interleave = sender->settings.interleave,
		.block = block,
		.index = index,
	};
}

int kfec_packet_sender_set(struct kfec_packet_sender *sender,
			   const struct kfec_packet_settings *settings)
{
	if (!settings->max_len || settings->max_len > KFEC_LINK_MTU_MAX ||
	    !settings->data || settings->data > KFEC_LINK_DATA_MAX ||
	    !settings->interleave || settings->interleave > KFEC_LINK_INTERLEAVE_MAX ||
	    settings->repair_min > settings->repair_max ||
	    settings->repair_max > KFEC_LINK_REPAIR_MAX)
		return -EINVAL;
	if ((settings->data + settings->repair_max) * settings->interleave >
	    KFEC_LINK_GROUP_MAX(settings->max_len))
		return -E2BIG;
	if (sender->filled)
		return -EBUSY;

	sender->settings = *settings;
	sender->stride = KFEC_ALIGN + kfec_symbol_room(KFEC_WIRE_LENGTH_BYTES + settings->max_len);
	sender->stale = true;
	return 0;
}

/* The number stays as it is while an ended group is being sent. */
unsigned int kfec_packet_sender_repair(struct kfec_packet_sender *sender)
{
	if (sender->stale && !sender->blocks) {
		sender->repair = kfec_loss_repair(&sender->loss, &sender->settings);
		sender->stale = false;
	}
	return sender->repair;
}

void kfec_packet_sender_report(struct kfec_packet_sender *sender, const u8 *datagram)
{
	struct kfec_wire_report report;

	if (!kfec_wire_get_report(&report, datagram, KFEC_PACKET_HEADER) ||
	    report.session != sender->session)
		return;
	kfec_loss_note(&sender->loss, &report);
	sender->stale = true;
}

static void start_group(struct kfec_packet_sender *sender)
{
	sender->first += sender->filled;
	sender->filled = 0;
	sender->blocks = 0;
	sender->encoded = 0;
	sender->taken = 0;
}

void kfec_packet_sender_flush(struct kfec_packet_sender *sender)
{
	unsigned int repair;

	if (!sender->filled || sender->blocks)
		return;

	repair = kfec_packet_sender_repair(sender);
	sender->blocks = min(sender->filled, sender->settings.interleave);
	sender->unsent = repair * sender->blocks;
	if (!sender->unsent)
		start_group(sender);
}

int kfec_packet_sender_put(struct kfec_packet_sender *sender, const u8 *packet, size_t len,
			   u8 *header)
{
	const struct kfec_packet_settings *settings = &sender->settings;
	const unsigned int place = sender->filled;
	struct kfec_wire_header fields;
	u8 *symbol;

	if (!len || len > settings->max_len)
		return -EMSGSIZE;
	if (sender->blocks)
		return -EBUSY;

	fields = header_of(sender, KFEC_WIRE_DATA, place % settings->interleave,
			   place / settings->interleave);
	kfec_wire_put_header(header, &fields);
	put_unaligned_be16(len, header + KFEC_WIRE_SYMBOL_AT);

	symbol = symbol_at(sender, place);
	put_unaligned_be16(len, symbol);
	memcpy(symbol + KFEC_WIRE_LENGTH_BYTES, packet, len);
	kfec_symbol_pad(symbol, KFEC_WIRE_LENGTH_BYTES + len);

	if (++sender->filled == settings->data * settings->interleave)
		kfec_packet_sender_flush(sender);
	return place;
}

/* Sets up the product for the next block that needs encoding, if there is one. */
bool kfec_packet_sender_prepare(struct kfec_packet_sender *sender)
{
	const unsigned int block = sender->encoded;
	struct kfec_product *product = &sender->product;
	unsigned int place;
	u8 *symbol;

	if (block == sender->blocks)
		return false;

	kfec_product_reset(product);
	for (place = block; place < sender->filled; place += sender->settings.interleave) {
		symbol = symbol_at(sender, place);
		kfec_product_add(product, symbol,
				 KFEC_WIRE_LENGTH_BYTES + get_unaligned_be16(symbol));
	}
	for (; product->n_out < sender->repair; product->n_out++)
		product->out[product->n_out] = repair_symbol(sender, block, product->n_out);
	kfec_cauchy_encode(product);

	sender->widths[sender->encoded++] = product->width;
	return true;
}

/* The next repair datagram, once every product has run. */
const u8 *kfec_packet_sender_get(struct kfec_packet_sender *sender, size_t *len)
{
	struct kfec_wire_header fields;
	u8 *datagram;

	if (!sender->unsent)
		return NULL;

	fields = header_of(sender, KFEC_WIRE_REPAIR,
			   (sender->filled + sender->taken) % sender->blocks,
			   sender->taken / sender->blocks);
	fields.count = DIV_ROUND_UP(sender->filled - fields.block, fields.interleave);
	datagram = repair_symbol(sender, fields.block, fields.index) - KFEC_WIRE_SYMBOL_AT;
	kfec_wire_put_header(datagram, &fields);
	*len = KFEC_WIRE_SYMBOL_AT + sender->widths[fields.block];

	sender->taken++;
	if (!--sender->unsent)
		start_group(sender);
	return datagram;
}
