/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* How far a stream of checked cells has come, and where each block belongs in it. */
#ifndef KFEC_CELL_LEDGER_H
#define KFEC_CELL_LEDGER_H

#include <linux/kfec_cell.h>

#include "codecs/cell/checked/wire.h"

/**
 * struct kfec_claim - what a block says of itself
 * @shape: from its headers
 * @trailer: if @has_trailer
 * @len: bytes of data; without a trailer, the fewest that it can have
 * @crc: the stream's, through the block, if @verified
 * @origin: where it begins in the input, or would if its first cells had come
 * @cells: how many of its cells came
 * @has_head: the first of them did
 * @repeats: it began by repeating only a part of the block before
 * @has_trailer: its trailer came, or was restored, and passed its own check
 * @verified: the whole block passed its check
 */
struct kfec_claim {
	struct kfec_shape shape;
	struct kfec_trailer trailer;
	size_t len;
	u32 crc;
	u64 origin;
	unsigned int cells;
	bool has_head;
	bool repeats;
	bool has_trailer;
	bool verified;
};

/**
 * enum kfec_continuity_state - where a receiver is
 * @KFEC_CONTINUITY_IDLE: no stream has begun
 * @KFEC_CONTINUITY_ASSUMED: one has, by the headers of failed blocks alone
 * @KFEC_CONTINUITY_RUNNING: a trailer has given the place in it
 * @KFEC_CONTINUITY_ENDED: its last block has come
 */
enum kfec_continuity_state {
	KFEC_CONTINUITY_IDLE,
	KFEC_CONTINUITY_ASSUMED,
	KFEC_CONTINUITY_RUNNING,
	KFEC_CONTINUITY_ENDED,
};

/**
 * struct kfec_continuity - a receiver's account of its stream
 * @state: see there
 * @origin: that of the stream's first block
 * @number: of the block that is due
 * @offset: where its data starts; if not @exact, it starts no earlier
 * @exact: the length of the block before is known
 * @chained: that block was verified, so @crc is known
 * @crc: the stream's so far
 * @remembered: blocks before @number that @history has
 * @history_len: entries in @history, a power of two
 * @history: the check of each recent block, by its number; 0 if it was lost
 */
struct kfec_continuity {
	enum kfec_continuity_state state;
	u64 origin;
	u64 number;
	u64 offset;
	bool exact;
	bool chained;
	u32 crc;
	unsigned int remembered;
	unsigned int history_len;
	u32 *history;
};

/**
 * enum kfec_block_order - what to do with a block
 * @KFEC_ORDER_DISCARD: nothing: it is a duplicate, or a fragment with no place
 * @KFEC_ORDER_RESTART: first report that another stream has taken over
 * @KFEC_ORDER_JOIN: first report that the stream's start is missing
 * @KFEC_ORDER_GAP: first report the data that is missing before it
 * @KFEC_ORDER_NEXT: it is next
 */
enum kfec_block_order {
	KFEC_ORDER_DISCARD,
	KFEC_ORDER_RESTART,
	KFEC_ORDER_JOIN,
	KFEC_ORDER_GAP,
	KFEC_ORDER_NEXT,
};

enum kfec_block_order kfec_continuity_classify(const struct kfec_continuity *stream,
				     const struct kfec_claim *claim);
void kfec_continuity_enter(struct kfec_continuity *stream, const struct kfec_claim *claim,
		       enum kfec_block_order entry, struct kfec_cell_block *block);

#endif /* KFEC_CELL_LEDGER_H */
