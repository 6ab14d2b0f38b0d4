// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The continuity check, which finds each decoded block's place in the stream.
 *
 * A trailer gives a block's number and offset, and the CRC of all the data before
 * it. That chains each block to the last, so a block of another stream is noticed
 * even if it has the right number, and the last block's CRC covers the whole. A
 * duplicate is told from a restart by the checks of recent blocks.
 */
#include "codecs/cell/cell.h"

#define BLOCK_BYTES_MAX	(KFEC_CELLS_MAX * KFEC_CELLS_SIZE_MAX)

/* A failed block of one cell could be a misinserted cell, unless it begins a stream. */
#define CELLS_MIN	2

static bool has_head(const struct kfec_checked_block *block)
{
	return block->slots[0] != KFEC_SLOT_EMPTY;
}

static bool is_first(const struct kfec_checked_block *block)
{
	const struct kfec_trailer *trailer = &block->trailer;

	if (!block->has_trailer)
		return !block->shape.number;
	return !trailer->number && !trailer->offset && !trailer->before;
}

static bool is_under_way(const struct kfec_continuity *stream)
{
	return stream->state == KFEC_CONTINUITY_ASSUMED || stream->state == KFEC_CONTINUITY_RUNNING;
}

/* This and bytes_ahead() wrap: the upper half of the range lies behind. */
static u32 blocks_ahead(const struct kfec_continuity *stream,
			const struct kfec_checked_block *block)
{
	return (block->trailer.number - stream->number) % KFEC_TRAILER_NUMBERS;
}

static u64 bytes_ahead(const struct kfec_continuity *stream, const struct kfec_checked_block *block)
{
	return (block->trailer.offset - stream->offset) % KFEC_TRAILER_OFFSETS;
}

static u32 *history_of(const struct kfec_continuity *stream, u64 number)
{
	return &stream->history[number & (stream->history_len - 1)];
}

/* Whether the block has been delivered, or comes too late to be. */
static bool is_old(const struct kfec_continuity *stream, const struct kfec_checked_block *block)
{
	const u32 behind = KFEC_TRAILER_NUMBERS - blocks_ahead(stream, block);
	const u32 check = *history_of(stream, block->trailer.number);

	return behind <= stream->remembered &&
	       (check == block->trailer.check || (!check && !is_first(block)));
}

/* After a stream's end: whether the block is a copy of one of its own, and no new start. */
static bool is_leftover(const struct kfec_continuity *stream,
			const struct kfec_checked_block *block)
{
	const u32 behind = (stream->number - 1 - block->shape.number) % KFEC_HEADER_NUMBERS;
	const bool starts = has_head(block) || (block->verified && !block->repeats);

	if (block->has_trailer)
		return is_old(stream, block) && (!is_first(block) || block->repeats || !starts);
	if (behind >= stream->remembered)
		return false;
	return !is_first(block) || (behind && block->shape.full && !starts);
}

/* Before any stream, or after the end of one. */
static enum kfec_block_order classify_outside(const struct kfec_continuity *stream,
					      const struct kfec_checked_block *block)
{
	const bool ended = stream->state == KFEC_CONTINUITY_ENDED;

	if (ended && is_leftover(stream, block))
		return KFEC_ORDER_DISCARD;
	/* A shorter stream was written over the start of this one, and could be repaired. */
	if (ended && block->origin == stream->origin)
		return KFEC_ORDER_RESTART;
	if (is_first(block))
		return KFEC_ORDER_NEXT;

	/* A receiver that joins in mid-block starts with the next, unless it repairs this. */
	if (block->verified || (block->has_trailer && has_head(block)) ||
	    (block->has_trailer && block->trailer.last) || ended)
		return KFEC_ORDER_JOIN;
	return KFEC_ORDER_DISCARD;
}

enum kfec_block_order kfec_continuity_classify(const struct kfec_continuity *stream,
					       const struct kfec_checked_block *block)
{
	const bool is_expected = block->shape.number == stream->number % KFEC_HEADER_NUMBERS;
	const u32 blocks = blocks_ahead(stream, block);
	const u64 bytes = bytes_ahead(stream, block);

	if (!block->verified && block->arrived < CELLS_MIN && !(has_head(block) && is_first(block)))
		return KFEC_ORDER_DISCARD;
	if (!is_under_way(stream))
		return classify_outside(stream, block);

	/* Its place is known only if it follows a block whose length is. */
	if (!block->has_trailer)
		return stream->exact && is_expected ? KFEC_ORDER_NEXT : KFEC_ORDER_DISCARD;

	/* Headers alone give a number only modulo 128, so block 0 may have been a later one. */
	if (stream->state == KFEC_CONTINUITY_ASSUMED && blocks >= KFEC_HEADER_NUMBERS &&
	    blocks < KFEC_TRAILER_NUMBERS - stream->remembered)
		return KFEC_ORDER_JOIN;
	if (is_old(stream, block))
		return KFEC_ORDER_DISCARD;
	/* It lies behind, or further ahead than the blocks between could reach. */
	if (blocks >= KFEC_TRAILER_NUMBERS / 2 ||
	    bytes > (u64)(blocks + !stream->exact) * BLOCK_BYTES_MAX)
		return block->verified || is_first(block) ? KFEC_ORDER_RESTART : KFEC_ORDER_DISCARD;
	if (blocks || bytes)
		return KFEC_ORDER_GAP;
	return stream->chained && block->trailer.before != stream->crc ? KFEC_ORDER_RESTART :
									 KFEC_ORDER_NEXT;
}

/* Begins a stream at @block. */
static void begin(struct kfec_continuity *stream, const struct kfec_checked_block *block)
{
	stream->state = block->has_trailer ? KFEC_CONTINUITY_RUNNING : KFEC_CONTINUITY_ASSUMED;
	stream->origin = block->origin;
	stream->number = block->has_trailer ? block->trailer.number : block->shape.number;
	stream->offset = block->has_trailer ? block->trailer.offset : 0;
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

/* For any @order but KFEC_ORDER_DISCARD. Describes the block or the discontinuity in @outcome. */
void kfec_continuity_advance(struct kfec_continuity *stream, const struct kfec_checked_block *block,
			     enum kfec_block_order order, struct kfec_cell_block *outcome)
{
	if (order == KFEC_ORDER_RESTART || order == KFEC_ORDER_JOIN || !is_under_way(stream))
		begin(stream, block);

	*outcome = (struct kfec_cell_block){
		.status = -EBADMSG,
		.number = stream->number,
		.offset = stream->offset,
		.detail = stream->number,
	};
	switch (order) {
	case KFEC_ORDER_RESTART:
		outcome->cause = KFEC_CAUSE_RESTART;
		break;
	case KFEC_ORDER_JOIN:
		outcome->cause = KFEC_CAUSE_START;
		break;
	case KFEC_ORDER_GAP:
		outcome->cause = KFEC_CAUSE_GAP;
		outcome->detail = blocks_ahead(stream, block);
		outcome->missing = bytes_ahead(stream, block);
		pass(stream, outcome->detail, 0);
		stream->offset += outcome->missing;
		stream->exact = true;
		stream->chained = false;
		break;
	default:
		outcome->len = block->len;
		if (block->verified) {
			outcome->status = 0;
			outcome->detail = 0;
		}
		pass(stream, 1, block->has_trailer ? block->trailer.check : 0);
		stream->offset += block->len;
		stream->exact = block->has_trailer || block->shape.full;
		stream->chained = block->verified;
		stream->crc = block->crc;
		if (block->has_trailer)
			stream->state = block->trailer.last ? KFEC_CONTINUITY_ENDED :
							      KFEC_CONTINUITY_RUNNING;
	}
}
