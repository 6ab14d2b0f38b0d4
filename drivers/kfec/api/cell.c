// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The cell API: a sender or a receiver, with a context to run its steps in. */
#include <linux/err.h>
#include <linux/export.h>

#include "api/cell.h"
#include "codecs/cell/cell.h"
#include "core/context.h"
#include "core/spec.h"
#include "monitor/follower.h"

/**
 * struct end - what the two ends have in common
 * @first: the code that it was made with, whose tables a receiver keeps
 * @ctx: has the latest code, whose profile counts the work
 * @monitor: NULL for a stream with no name
 * @follower: NULL unless its spec named a profile
 */
struct end {
	struct kfec_code *first;
	struct kfec_ctx *ctx;
	struct kfec_monitor *monitor;
	struct kfec_follower *follower;
};

struct kfec_cell_tx {
	struct end end;
	struct kfec_sender sender __aligned(KFEC_ALIGN);
};

/* @bytes_in and @blocks are the receiver's totals when the code's counters last had them. */
struct kfec_cell_rx {
	struct end end;
	u64 bytes_in;
	u64 blocks;
	struct kfec_receiver receiver __aligned(KFEC_ALIGN);
};

static struct kfec_code *create_code(const char *spec, unsigned int flags,
				     struct kfec_error *error)
{
	struct kfec_code *code;

	if (flags & ~KFEC_CELL_OWN_NUMBERS)
		return ERR_PTR(kfec_refuse(error, "unknown flags %#x", flags));

	code = kfec_code_create(spec, error);
	if (IS_ERR(code))
		return code;

	if (!(code->info.flags & KFEC_CODE_CELLS))
		kfec_error_set(error, "%s is no code for cells: use cells or aal1",
			       code->info.codec);
	else if (flags & KFEC_CELL_OWN_NUMBERS && code->info.flags & KFEC_CODE_CHECKED)
		kfec_error_set(error, "cells always has headers: for a link's own numbers use aal1");
	else
		return code;
	kfec_code_put(code);
	return ERR_PTR(-EINVAL);
}

/* Only checked cells tell the receiver their geometry, and a driver's cells have one size. */
static int check_change(const struct kfec_code *old, const struct kfec_code *new,
			struct kfec_error *error)
{
	const struct kfec_cell_code *from = old->params, *to = new->params;

	if (new->codec != old->codec)
		return kfec_refuse(error, "a running stream cannot change from %s to %s",
				   old->info.codec, new->info.codec);
	if (!from->checked)
		return kfec_refuse(error, "a running stream of %s cannot change, as its far end would not follow",
				   old->info.codec);
	if (to->size != from->size)
		return kfec_refuse(error, "size=%u: the driver's cells have %u bytes", to->size,
				   from->size);
	return 0;
}

static void destroy_end(struct end *end)
{
	kfec_follower_destroy(end->follower);
	kfec_monitor_destroy(end->monitor);
	kfec_ctx_destroy(end->ctx);
	kfec_code_put(end->first);
	kvfree(end);
}

static int attach(struct end *end, const char *name, enum kfec_direction direction,
		  struct kfec_error *error)
{
	struct kfec_ctx *ctx = kfec_ctx_create(end->first, 0);
	struct kfec_follower *follower;
	struct kfec_monitor *monitor;

	if (IS_ERR(ctx)) {
		kfec_error_set(error, "out of memory");
		return -ENOMEM;
	}
	end->ctx = ctx;

	monitor = name ? kfec_monitor_create(name, end->first, direction, error) : NULL;
	if (IS_ERR(monitor))
		return PTR_ERR(monitor);
	end->monitor = monitor;

	/* An unnamed receiver needs one too, to count for a profile that appears later. */
	follower = kfec_follower_create(end->first, monitor, check_change, error);
	if (IS_ERR(follower))
		return PTR_ERR(follower);
	end->follower = follower;
	return 0;
}

/* Takes over the reference to @code. @size is that of the whole sender or receiver. */
static void *create_end(struct kfec_code *code, size_t size, const char *name,
			enum kfec_direction direction, struct kfec_error *error)
{
	struct end *end = kfec_zalloc_pages(size);
	int err;

	if (!end) {
		kfec_code_put(code);
		kfec_error_set(error, "out of memory");
		return ERR_PTR(-ENOMEM);
	}
	end->first = code;
	err = attach(end, name, direction, error);
	if (err) {
		destroy_end(end);
		return ERR_PTR(err);
	}
	return end;
}

/* Returns whether the context has a newer code. */
static bool follow(struct end *end)
{
	return end->follower && kfec_follower_exchange(end->follower, &end->ctx->code);
}

static void publish(const struct end *end, const struct kfec_totals *totals)
{
	if (end->monitor)
		kfec_monitor_publish(end->monitor, totals);
}

/**
 * kfec_cell_tx_create() - make the sending end of a cell stream
 * @spec: a spec of cells or aal1, or a profile that names one
 * @name: NULL, or the name under which administrators see the stream
 * @flags: 0 or %KFEC_CELL_OWN_NUMBERS
 * @error: NULL, or where the reason for a failure goes
 *
 * A sender of cells follows its profile. Once that is replaced, or appears in place of
 * an interim spec, each new block has the new geometry. The size of a cell never changes.
 *
 * Context: May sleep.
 * Return: the sender, or an ERR_PTR(): -EEXIST if a sender has that name, or as
 * kfec_code_create().
 */
struct kfec_cell_tx *kfec_cell_tx_create(const char *spec, const char *name,
					 unsigned int flags, struct kfec_error *error)
{
	struct kfec_code *code = create_code(spec, flags, error);
	char profile[KFEC_NAME_MAX];
	struct kfec_cell_tx *tx;
	bool adaptive;
	size_t size;

	if (IS_ERR(code))
		return ERR_CAST(code);

	adaptive = code->info.flags & KFEC_CODE_CHECKED &&
		   kfec_spec_profile(spec, profile, NULL) > 0;
	size = adaptive ? kfec_sender_size_adaptive(code->params) : kfec_sender_size(code->params);
	tx = create_end(code, offsetof(struct kfec_cell_tx, sender) + size, name, KFEC_ENCODE,
			error);
	if (IS_ERR(tx))
		return tx;

	if (adaptive)
		kfec_sender_init_adaptive(&tx->sender, code->params);
	else
		kfec_sender_init(&tx->sender, code->params, flags & KFEC_CELL_OWN_NUMBERS);
	return tx;
}
EXPORT_SYMBOL_GPL(kfec_cell_tx_create);

/**
 * kfec_cell_tx_destroy() - free a sender, and whatever it has not sent
 * @tx: the sender, or NULL
 *
 * Context: May sleep.
 */
void kfec_cell_tx_destroy(struct kfec_cell_tx *tx)
{
	if (tx)
		destroy_end(&tx->end);
}
EXPORT_SYMBOL_GPL(kfec_cell_tx_destroy);

/**
 * kfec_cell_tx_info() - describe the code that a sender was made with
 * @tx: the sender
 *
 * One that has followed its profile since then has blocks of another size.
 *
 * Return: a description that lasts as long as @tx.
 */
const struct kfec_code_info *kfec_cell_tx_info(const struct kfec_cell_tx *tx)
{
	return kfec_code_info(tx->end.first);
}
EXPORT_SYMBOL_GPL(kfec_cell_tx_info);

/**
 * kfec_cell_tx_pads() - find whether flushing a sender adds to its data
 * @tx: the sender
 *
 * Return: whether the receiver delivers the zeros that fill a flushed block.
 */
bool kfec_cell_tx_pads(const struct kfec_cell_tx *tx)
{
	const struct kfec_cell_code *code = tx->end.first->params;

	return !code->wide && !code->checked;
}
EXPORT_SYMBOL_GPL(kfec_cell_tx_pads);

/**
 * kfec_cell_tx_cell_size() - find the size of a sender's cells
 * @tx: the sender
 *
 * Return: the bytes in a cell, its header included.
 */
size_t kfec_cell_tx_cell_size(const struct kfec_cell_tx *tx)
{
	return tx->sender.cell_size;
}
EXPORT_SYMBOL_GPL(kfec_cell_tx_cell_size);

/* aal1 is offered only the code that it has, so its sender keeps the first one's tables. */
static void follow_between_blocks(struct kfec_cell_tx *tx)
{
	if (kfec_sender_between_blocks(&tx->sender) && follow(&tx->end) &&
	    tx->end.first->info.flags & KFEC_CODE_CHECKED)
		kfec_sender_adapt(&tx->sender, tx->end.ctx->code->params);
}

/**
 * kfec_cell_tx_write() - give a sender bytes
 * @tx: the sender
 * @data: the bytes
 * @len: how many
 *
 * Return: how many it took, which is less than @len when a block is full. It
 * takes more once kfec_cell_tx_get() has begun on that block.
 */
size_t kfec_cell_tx_write(struct kfec_cell_tx *tx, const void *data, size_t len)
{
	follow_between_blocks(tx);
	len = kfec_sender_write(&tx->sender, data, len);
	tx->sender.counts.bytes_in += len;
	return len;
}
EXPORT_SYMBOL_GPL(kfec_cell_tx_write);

/**
 * kfec_cell_tx_flush() - end the block that a sender is filling
 * @tx: the sender
 *
 * Everything written so far can then be had from kfec_cell_tx_get(). With
 * nothing written since the last block, this does nothing.
 *
 * Return: how many zeros the receiver will deliver after the data. That is 0
 * but for aal1 with seq=3.
 */
size_t kfec_cell_tx_flush(struct kfec_cell_tx *tx)
{
	return kfec_sender_flush(&tx->sender);
}
EXPORT_SYMBOL_GPL(kfec_cell_tx_flush);

/**
 * kfec_cell_tx_finish() - end a sender's stream
 * @tx: the sender
 *
 * As kfec_cell_tx_flush(). With cells, the last block also says that the stream is
 * whole, and what is written once it has been taken begins another.
 */
void kfec_cell_tx_finish(struct kfec_cell_tx *tx)
{
	follow_between_blocks(tx);
	kfec_sender_finish(&tx->sender);
}
EXPORT_SYMBOL_GPL(kfec_cell_tx_finish);

static void encode_step(struct kfec_cell_tx *tx)
{
	struct kfec_sender *sender = &tx->sender;
	unsigned int len = sender->len;
	struct kfec_call call;

	kfec_call_begin(tx->end.ctx, &call, NULL);
	kfec_sender_encode(sender, call.impl);
	if (sender->unsent) {
		call.counts.blocks = 1;
		call.counts.bytes_in = len;
		call.counts.bytes_out = sender->unsent * sender->cell_size;
	}
	kfec_call_end(tx->end.ctx, &call, KFEC_ENCODE);
}

/**
 * kfec_cell_tx_get() - take the next cell from a sender
 * @tx: the sender
 * @cell: room for kfec_cell_tx_cell_size() bytes
 *
 * Return: whether there was one.
 */
bool kfec_cell_tx_get(struct kfec_cell_tx *tx, void *cell)
{
	struct kfec_sender *sender = &tx->sender;

	while (kfec_sender_due(sender))
		encode_step(tx);
	if (!kfec_sender_get(sender, cell))
		return false;

	sender->counts.bytes_out += sender->cell_size;
	publish(&tx->end, &sender->counts);
	return true;
}
EXPORT_SYMBOL_GPL(kfec_cell_tx_get);

/* Takes over the reference to @code. */
static struct kfec_cell_rx *create_rx(struct kfec_code *code, const char *name, unsigned int flags,
				      struct kfec_error *error)
{
	struct kfec_cell_rx *rx;
	size_t size;

	size = offsetof(struct kfec_cell_rx, receiver) + kfec_receiver_size(code->params, false);
	rx = create_end(code, size, name, KFEC_DECODE, error);
	if (!IS_ERR(rx))
		kfec_receiver_init(&rx->receiver, code->params, false,
				   flags & KFEC_CELL_OWN_NUMBERS);
	return rx;
}

/**
 * kfec_cell_rx_create() - make the receiving end of a cell stream
 * @spec: a spec of cells or aal1, or a profile that names one
 * @name: NULL, or the name under which administrators see the stream
 * @flags: 0 or %KFEC_CELL_OWN_NUMBERS
 * @error: NULL, or where the reason for a failure goes
 *
 * Context: May sleep.
 * Return: the receiver, or an ERR_PTR(): -EEXIST if a receiver has that name, or
 * as kfec_code_create().
 */
struct kfec_cell_rx *kfec_cell_rx_create(const char *spec, const char *name,
					 unsigned int flags, struct kfec_error *error)
{
	struct kfec_code *code = create_code(spec, flags, error);

	return IS_ERR(code) ? ERR_CAST(code) : create_rx(code, name, flags, error);
}
EXPORT_SYMBOL_GPL(kfec_cell_rx_create);

/* A receiver that shares the code, and so the tables, that @tx was made with. */
struct kfec_cell_rx *kfec_cell_rx_create_beside(const struct kfec_cell_tx *tx, const char *name,
						struct kfec_error *error)
{
	return create_rx(kfec_code_get(tx->end.first), name, 0, error);
}

/**
 * kfec_cell_rx_destroy() - free a receiver, and whatever it has not delivered
 * @rx: the receiver, or NULL
 *
 * Context: May sleep.
 */
void kfec_cell_rx_destroy(struct kfec_cell_rx *rx)
{
	if (rx)
		destroy_end(&rx->end);
}
EXPORT_SYMBOL_GPL(kfec_cell_rx_destroy);

/**
 * kfec_cell_rx_info() - describe the code that a receiver was made with
 * @rx: the receiver
 *
 * Return: a description that lasts as long as @rx.
 */
const struct kfec_code_info *kfec_cell_rx_info(const struct kfec_cell_rx *rx)
{
	return kfec_code_info(rx->end.first);
}
EXPORT_SYMBOL_GPL(kfec_cell_rx_info);

/**
 * kfec_cell_rx_cell_size() - find the size of a receiver's cells
 * @rx: the receiver
 *
 * Return: the bytes in a cell, its header included.
 */
size_t kfec_cell_rx_cell_size(const struct kfec_cell_rx *rx)
{
	return rx->receiver.cell_size;
}
EXPORT_SYMBOL_GPL(kfec_cell_rx_cell_size);

/**
 * kfec_cell_rx_block_max() - find how large a receiver's blocks can be
 * @rx: the receiver
 *
 * Return: the most bytes of data in a block, whatever geometry the sender takes.
 */
size_t kfec_cell_rx_block_max(const struct kfec_cell_rx *rx)
{
	const struct kfec_cell_code *code = rx->end.first->params;

	return code->checked ? (KFEC_CELLS_MAX - 1) * code->payload - KFEC_CELLS_TRAILER :
			       code->capacity;
}
EXPORT_SYMBOL_GPL(kfec_cell_rx_block_max);

static int put(struct kfec_cell_rx *rx, const void *cell, u64 number, unsigned int flags)
{
	struct kfec_receiver *receiver = &rx->receiver;

	if (flags & ~KFEC_CELL_BAD)
		return -EINVAL;
	if (!receiver->settled)
		return -EBUSY;

	receiver->counts.bytes_in += receiver->cell_size;
	kfec_receiver_put(receiver, cell, number, flags & KFEC_CELL_BAD);
	return 0;
}

/**
 * kfec_cell_rx_put() - give a receiver a cell
 * @rx: the receiver
 * @cell: kfec_cell_rx_cell_size() bytes, which it copies
 * @flags: 0 or %KFEC_CELL_BAD
 *
 * Follow it with kfec_cell_rx_get() until that returns NULL.
 *
 * Return: 0, -EBUSY if that was left undone the last time, or -EINVAL for an
 * unknown flag or a receiver with %KFEC_CELL_OWN_NUMBERS.
 */
int kfec_cell_rx_put(struct kfec_cell_rx *rx, const void *cell, unsigned int flags)
{
	return rx->receiver.header ? put(rx, cell, 0, flags) : -EINVAL;
}
EXPORT_SYMBOL_GPL(kfec_cell_rx_put);

/**
 * kfec_cell_rx_put_numbered() - give a receiver a cell that the link numbered
 * @rx: a receiver with %KFEC_CELL_OWN_NUMBERS
 * @cell: kfec_cell_rx_cell_size() bytes, which it copies
 * @number: how many cells the sender gave before this one; it does not wrap
 * @flags: 0 or %KFEC_CELL_BAD
 *
 * Return: as kfec_cell_rx_put().
 */
int kfec_cell_rx_put_numbered(struct kfec_cell_rx *rx, const void *cell, u64 number,
			      unsigned int flags)
{
	return rx->receiver.header ? -EINVAL : put(rx, cell, number, flags);
}
EXPORT_SYMBOL_GPL(kfec_cell_rx_put_numbered);

/**
 * kfec_cell_rx_flush() - make a receiver stop waiting
 * @rx: the receiver
 *
 * The cells that its block still lacks count as lost, and are dropped if they do
 * come. Follow it with kfec_cell_rx_get() until that returns NULL.
 */
void kfec_cell_rx_flush(struct kfec_cell_rx *rx)
{
	kfec_receiver_flush(&rx->receiver, KFEC_INPUT_FLUSHED);
}
EXPORT_SYMBOL_GPL(kfec_cell_rx_flush);

/**
 * kfec_cell_rx_finish() - tell a receiver that no more cells will come
 * @rx: the receiver
 *
 * As kfec_cell_rx_flush(). With cells, a stream that has not ended is reported as cut.
 */
void kfec_cell_rx_finish(struct kfec_cell_rx *rx)
{
	kfec_receiver_flush(&rx->receiver, KFEC_INPUT_ENDED);
}
EXPORT_SYMBOL_GPL(kfec_cell_rx_finish);

/* Returns whether an outcome is ready. That for a gap counts as its blocks, which may be none. */
static bool decode_step(struct kfec_cell_rx *rx)
{
	struct kfec_receiver *receiver = &rx->receiver;
	const struct kfec_cell_block *block = &receiver->outcome;
	struct kfec_call call;

	follow(&rx->end);
	kfec_call_begin(rx->end.ctx, &call, NULL);
	if (receiver->state == KFEC_BLOCK_DECODING)
		kfec_receiver_decode(receiver, call.impl);
	if (receiver->state == KFEC_BLOCK_READY) {
		call.counts.blocks = receiver->counts.blocks - rx->blocks;
		call.counts.bytes_in = receiver->counts.bytes_in - rx->bytes_in;
		call.counts.bytes_out = block->len;
		call.counts.corrected = block->corrected;
		call.counts.failed = block->status ? call.counts.blocks : 0;
		call.counts.unverified = !!(block->flags & KFEC_FRAME_UNVERIFIED);
		receiver->counts.bytes_out += block->len;
		rx->blocks = receiver->counts.blocks;
		rx->bytes_in = receiver->counts.bytes_in;
	}
	kfec_call_end(rx->end.ctx, &call, KFEC_DECODE);
	return receiver->state == KFEC_BLOCK_READY;
}

/**
 * kfec_cell_rx_get() - take the next block from a receiver
 * @rx: the receiver
 *
 * Blocks come in order, those that failed included. One cell can release a few, or
 * with aal1 thousands when it ends an outage. Each call decodes one, so a caller in
 * an interrupt can leave the rest for later, and hold back its cells until then.
 *
 * Return: the block, or NULL if the receiver needs more cells.
 */
const struct kfec_cell_block *kfec_cell_rx_get(struct kfec_cell_rx *rx)
{
	struct kfec_receiver *receiver = &rx->receiver;

	while (!receiver->settled) {
		kfec_receiver_advance(receiver);
		if (!receiver->settled && decode_step(rx))
			break;
	}

	publish(&rx->end, &receiver->counts);
	return receiver->settled ? NULL : kfec_receiver_take(receiver);
}
EXPORT_SYMBOL_GPL(kfec_cell_rx_get);

/**
 * kfec_cell_rx_totals() - count what a receiver has done
 * @rx: the receiver
 *
 * Return: its counters and lock state, valid until the next call on @rx.
 */
const struct kfec_totals *kfec_cell_rx_totals(const struct kfec_cell_rx *rx)
{
	return &rx->receiver.counts;
}
EXPORT_SYMBOL_GPL(kfec_cell_rx_totals);

/* For a pump, which finds the cells of a serial line itself. */
struct kfec_receiver *kfec_cell_rx_receiver(struct kfec_cell_rx *rx)
{
	return &rx->receiver;
}
