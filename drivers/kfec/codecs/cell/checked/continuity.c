// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Puts blocks in their places in the stream.
 *
 * A trailer gives a block's number and offset, and the CRC of all the data before
 * it. That chains each block to the last, so a block of another stream is noticed
 * even if it has the right number, and the last block vouches for the whole. A
 * duplicate is told from a restart by the checks of recent blocks.
 */
#include "codecs/cell/checked/continuity.h"

#define BLOCK_BYTES_MAX	(KFEC_CELLS_MAX * KFEC_CELLS_SIZE_MAX)

/* One cell could be a misinserted cell, unless it begins a stream. */
#define CELLS_MIN	2

static bool is_first(const struct kfec_claim *claim)
{
	const struct kfec_trailer *trailer = &claim->trailer;

	if (!claim->has_trailer)
		return !claim->shape.number;
	return !trailer->number && !trailer->offset && !trailer->before;
}

static bool is_under_way(const struct kfec_continuity *stream)
{
	return stream->state == KFEC_CONTINUITY_ASSUMED || stream->state == KFEC_CONTINUITY_RUNNING;
}

/* Both wrap: the upper half of the range lies behind. */
static u32 blocks_ahead(const struct kfec_continuity *stream, const struct kfec_claim *claim)
{
	return (claim->trailer.number - stream->number) % KFEC_TRAILER_NUMBERS;
}

static u64 bytes_ahead(const struct kfec_continuity *stream, const struct kfec_claim *claim)
{
	return (claim->trailer.offset - stream->offset) % KFEC_TRAILER_OFFSETS;
}

static u32 *history_of(const struct kfec_continuity *stream, u64 number)
{
	return &stream->history[number & (stream->history_len - 1)];
}

/* Whether the block has been delivered, or comes too late to be. */
static bool is_old(const struct kfec_continuity *stream, const struct kfec_claim *claim)
{
	const u32 behind = KFEC_TRAILER_NUMBERS - blocks_ahead(stream, claim);
	const u32 check = *history_of(stream, claim->trailer.number);

	return behind <= stream->remembered &&
	       (check == claim->trailer.check || (!check && !is_first(claim)));
}

/* After a stream's end: whether the block is a copy of one of its own, and no new start. */
static bool is_leftover(const struct kfec_continuity *stream, const struct kfec_claim *claim)
{
	const u32 behind = (stream->number - 1 - claim->shape.number) % KFEC_HEADER_NUMBERS;
	const bool starts = claim->has_head || (claim->verified && !claim->repeats);

	if (claim->has_trailer)
		return is_old(stream, claim) && (!is_first(claim) || claim->repeats || !starts);
	if (behind >= stream->remembered)
		return false;
	return !is_first(claim) || (behind && claim->shape.full && !starts);
}

static enum kfec_block_order classify_outside(const struct kfec_continuity *stream,
					const struct kfec_claim *claim)
{
	const bool ended = stream->state == KFEC_CONTINUITY_ENDED;

	if (ended && is_leftover(stream, claim))
		return KFEC_ORDER_DISCARD;
	/* A shorter stream was written over its start, which could be restored. */
	if (ended && claim->origin == stream->origin)
		return KFEC_ORDER_RESTART;
	if (is_first(claim))
		return KFEC_ORDER_NEXT;

	/* A receiver that joins in mid-block starts with the next, unless it restores this. */
	if (claim->verified || (claim->has_trailer && claim->has_head) ||
	    (claim->has_trailer && claim->trailer.last) || ended)
		return KFEC_ORDER_JOIN;
	return KFEC_ORDER_DISCARD;
}

enum kfec_block_order kfec_continuity_classify(const struct kfec_continuity *stream,
				     const struct kfec_claim *claim)
{
	const bool is_due = claim->shape.number == stream->number % KFEC_HEADER_NUMBERS;
	const u32 blocks = blocks_ahead(stream, claim);
	const u64 bytes = bytes_ahead(stream, claim);

	if (!claim->verified && claim->cells < CELLS_MIN && !(claim->has_head && is_first(claim)))
		return KFEC_ORDER_DISCARD;
	if (!is_under_way(stream))
		return classify_outside(stream, claim);

	/* Its place is known only if it follows a block whose length is. */
	if (!claim->has_trailer)
		return stream->exact && is_due ? KFEC_ORDER_NEXT : KFEC_ORDER_DISCARD;

	if (stream->state == KFEC_CONTINUITY_ASSUMED && blocks >= KFEC_HEADER_NUMBERS &&
	    blocks < KFEC_TRAILER_NUMBERS - stream->remembered)
		return KFEC_ORDER_JOIN;
	if (is_old(stream, claim))
		return KFEC_ORDER_DISCARD;
	if (blocks >= KFEC_TRAILER_NUMBERS / 2 ||
	    bytes > (u64)(blocks + !stream->exact) * BLOCK_BYTES_MAX)
		return claim->verified || is_first(claim) ? KFEC_ORDER_RESTART : KFEC_ORDER_DISCARD;
	if (blocks || bytes)
		return KFEC_ORDER_GAP;
	return stream->chained && claim->trailer.before != stream->crc ? KFEC_ORDER_RESTART :
									 KFEC_ORDER_NEXT;
}

/* Begins a stream at @claim's block. */
static void begin(struct kfec_continuity *stream, const struct kfec_claim *claim)
{
	stream->state = claim->has_trailer ? KFEC_CONTINUITY_RUNNING : KFEC_CONTINUITY_ASSUMED;
	stream->origin = claim->origin;
	stream->number = claim->has_trailer ? claim->trailer.number : claim->shape.number;
	stream->offset = claim->has_trailer ? claim->trailer.offset : 0;
	stream->exact = true;
	stream->chained = false;
	stream->remembered = 0;
}

/* Moves on by @blocks that all have this @check. */
static void pass(struct kfec_continuity *stream, u32 blocks, u32 check)
{
	unsigned int i;

	for (i = 0; i < min(blocks, stream->history_len); i++)
		*history_of(stream, stream->number + i) = check;
	stream->number += blocks;
	stream->remembered = min(stream->remembered + blocks, stream->history_len);
}

static void deliver(struct kfec_continuity *stream, const struct kfec_claim *claim)
{
	pass(stream, 1, claim->has_trailer ? claim->trailer.check : 0);
	stream->offset += claim->len;
	stream->exact = claim->has_trailer || claim->shape.full;
	stream->chained = claim->verified;
	stream->crc = claim->crc;
	if (claim->has_trailer)
		stream->state = claim->trailer.last ? KFEC_CONTINUITY_ENDED : KFEC_CONTINUITY_RUNNING;
}

/* Acts on an @entry other than KFEC_ORDER_DISCARD, and says in @block what and where it is. */
void kfec_continuity_enter(struct kfec_continuity *stream, const struct kfec_claim *claim,
		       enum kfec_block_order entry, struct kfec_cell_block *block)
{
	if (entry == KFEC_ORDER_RESTART || entry == KFEC_ORDER_JOIN || !is_under_way(stream))
		begin(stream, claim);

	*block = (struct kfec_cell_block){
		.status = -EBADMSG,
		.number = stream->number,
		.offset = stream->offset,
		.detail = stream->number,
	};
	switch (entry) {
	case KFEC_ORDER_RESTART:
		block->cause = KFEC_CAUSE_RESTART;
		break;
	case KFEC_ORDER_JOIN:
		block->cause = KFEC_CAUSE_START;
		break;
	case KFEC_ORDER_GAP:
		block->cause = KFEC_CAUSE_GAP;
		block->detail = blocks_ahead(stream, claim);
		block->missing = bytes_ahead(stream, claim);
		pass(stream, block->detail, 0);
		stream->offset += block->missing;
		stream->exact = true;
		stream->chained = false;
		break;
	default:
		block->len = claim->len;
		if (claim->verified) {
			block->status = 0;
			block->detail = 0;
		}
		deliver(stream, claim);
	}
}
