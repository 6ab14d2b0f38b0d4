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

/* One cell could be a stray, unless it begins a stream. */
#define CELLS_MIN	2

static bool is_first(const struct kfec_claim *claim)
{
	const struct kfec_trailer *trailer = &claim->trailer;

	if (!claim->has_trailer)
		return !claim->shape.number;
	return !trailer->number && !trailer->offset && !trailer->before;
}

static bool is_under_way(const struct kfec_ledger *ledger)
{
	return ledger->state == KFEC_LEDGER_ASSUMED || ledger->state == KFEC_LEDGER_RUNNING;
}

/* Both wrap: the upper half of the range lies behind. */
static u32 blocks_ahead(const struct kfec_ledger *ledger, const struct kfec_claim *claim)
{
	return (claim->trailer.number - ledger->number) % KFEC_TRAILER_NUMBERS;
}

static u64 bytes_ahead(const struct kfec_ledger *ledger, const struct kfec_claim *claim)
{
	return (claim->trailer.offset - ledger->offset) % KFEC_TRAILER_OFFSETS;
}

static u32 *history_of(const struct kfec_ledger *ledger, u64 number)
{
	return &ledger->history[number & (ledger->history_len - 1)];
}

/* Whether the block has been delivered, or comes too late to be. */
static bool is_old(const struct kfec_ledger *ledger, const struct kfec_claim *claim)
{
	const u32 behind = KFEC_TRAILER_NUMBERS - blocks_ahead(ledger, claim);
	const u32 check = *history_of(ledger, claim->trailer.number);

	return behind <= ledger->remembered &&
	       (check == claim->trailer.check || (!check && !is_first(claim)));
}

/* After a stream's end: whether the block is a copy of one of its own, and no new start. */
static bool is_leftover(const struct kfec_ledger *ledger, const struct kfec_claim *claim)
{
	const u32 behind = (ledger->number - 1 - claim->shape.number) % KFEC_HEADER_NUMBERS;
	const bool starts = claim->has_head || (claim->verified && !claim->repeats);

	if (claim->has_trailer)
		return is_old(ledger, claim) && (!is_first(claim) || claim->repeats || !starts);
	if (behind >= ledger->remembered)
		return false;
	return !is_first(claim) || (behind && claim->shape.full && !starts);
}

static enum kfec_entry classify_outside(const struct kfec_ledger *ledger,
					const struct kfec_claim *claim)
{
	const bool ended = ledger->state == KFEC_LEDGER_ENDED;

	if (ended && is_leftover(ledger, claim))
		return KFEC_ENTRY_DROP;
	/* A shorter stream was written over its start, which could be restored. */
	if (ended && claim->origin == ledger->origin)
		return KFEC_ENTRY_RESTART;
	if (is_first(claim))
		return KFEC_ENTRY_DELIVER;

	/* A receiver that joins in mid-block starts with the next, unless it restores this. */
	if (claim->verified || (claim->has_trailer && claim->has_head) ||
	    (claim->has_trailer && claim->trailer.last) || ended)
		return KFEC_ENTRY_JOIN;
	return KFEC_ENTRY_DROP;
}

enum kfec_entry kfec_ledger_classify(const struct kfec_ledger *ledger,
				     const struct kfec_claim *claim)
{
	const bool is_due = claim->shape.number == ledger->number % KFEC_HEADER_NUMBERS;
	const u32 blocks = blocks_ahead(ledger, claim);
	const u64 bytes = bytes_ahead(ledger, claim);

	if (!claim->verified && claim->cells < CELLS_MIN && !(claim->has_head && is_first(claim)))
		return KFEC_ENTRY_DROP;
	if (!is_under_way(ledger))
		return classify_outside(ledger, claim);

	/* Its place is known only if it follows a block whose length is. */
	if (!claim->has_trailer)
		return ledger->exact && is_due ? KFEC_ENTRY_DELIVER : KFEC_ENTRY_DROP;

	if (ledger->state == KFEC_LEDGER_ASSUMED && blocks >= KFEC_HEADER_NUMBERS &&
	    blocks < KFEC_TRAILER_NUMBERS - ledger->remembered)
		return KFEC_ENTRY_JOIN;
	if (is_old(ledger, claim))
		return KFEC_ENTRY_DROP;
	if (blocks >= KFEC_TRAILER_NUMBERS / 2 ||
	    bytes > (u64)(blocks + !ledger->exact) * BLOCK_BYTES_MAX)
		return claim->verified || is_first(claim) ? KFEC_ENTRY_RESTART : KFEC_ENTRY_DROP;
	if (blocks || bytes)
		return KFEC_ENTRY_GAP;
	return ledger->chained && claim->trailer.before != ledger->crc ? KFEC_ENTRY_RESTART :
									 KFEC_ENTRY_DELIVER;
}

/* Begins a stream at @claim's block. */
static void begin(struct kfec_ledger *ledger, const struct kfec_claim *claim)
{
	ledger->state = claim->has_trailer ? KFEC_LEDGER_RUNNING : KFEC_LEDGER_ASSUMED;
	ledger->origin = claim->origin;
	ledger->number = claim->has_trailer ? claim->trailer.number : claim->shape.number;
	ledger->offset = claim->has_trailer ? claim->trailer.offset : 0;
	ledger->exact = true;
	ledger->chained = false;
	ledger->remembered = 0;
}

/* Moves on by @blocks that all have this @check. */
static void pass(struct kfec_ledger *ledger, u32 blocks, u32 check)
{
	unsigned int i;

	for (i = 0; i < min(blocks, ledger->history_len); i++)
		*history_of(ledger, ledger->number + i) = check;
	ledger->number += blocks;
	ledger->remembered = min(ledger->remembered + blocks, ledger->history_len);
}

static void deliver(struct kfec_ledger *ledger, const struct kfec_claim *claim)
{
	pass(ledger, 1, claim->has_trailer ? claim->trailer.check : 0);
	ledger->offset += claim->len;
	ledger->exact = claim->has_trailer || claim->shape.full;
	ledger->chained = claim->verified;
	ledger->crc = claim->crc;
	if (claim->has_trailer)
		ledger->state = claim->trailer.last ? KFEC_LEDGER_ENDED : KFEC_LEDGER_RUNNING;
}

/* Acts on an @entry other than KFEC_ENTRY_DROP, and says in @block what and where it is. */
void kfec_ledger_enter(struct kfec_ledger *ledger, const struct kfec_claim *claim,
		       enum kfec_entry entry, struct kfec_cell_block *block)
{
	if (entry == KFEC_ENTRY_RESTART || entry == KFEC_ENTRY_JOIN || !is_under_way(ledger))
		begin(ledger, claim);

	*block = (struct kfec_cell_block){
		.status = -EBADMSG,
		.number = ledger->number,
		.offset = ledger->offset,
		.detail = ledger->number,
	};
	switch (entry) {
	case KFEC_ENTRY_RESTART:
		block->cause = KFEC_CAUSE_RESTART;
		break;
	case KFEC_ENTRY_JOIN:
		block->cause = KFEC_CAUSE_START;
		break;
	case KFEC_ENTRY_GAP:
		block->cause = KFEC_CAUSE_GAP;
		block->detail = blocks_ahead(ledger, claim);
		block->missing = bytes_ahead(ledger, claim);
		pass(ledger, block->detail, 0);
		ledger->offset += block->missing;
		ledger->exact = true;
		ledger->chained = false;
		break;
	default:
		block->len = claim->len;
		if (claim->verified) {
			block->status = 0;
			block->detail = 0;
		}
		deliver(ledger, claim);
	}
}
