/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CELL_ASSEMBLY_H
#define KFEC_CELL_ASSEMBLY_H

#include <linux/kfec_cell.h>
#include <linux/string.h>

#include "codecs/cell/aal1/verdict.h"
#include "codecs/cell/aal1/slip.h"

/**
 * struct kfec_arrival - a cell that has come
 * @payload: its bytes after the header
 * @index: how many cells came before it
 * @number: with a wide count, its place in the stream
 * @sn: its header's count
 * @position: with a wide count, its place in its block
 * @first: it starts a block, by AAL1's header; with a wide count, it is in the
 *	block that a sender starts with
 * @bad: its payload is not to be trusted
 */
struct kfec_arrival {
	const u8 *payload;
	u64 index;
	u64 number;
	u16 sn;
	u8 position;
	bool first;
	bool bad;
};

/**
 * enum kfec_alignment - how sure it is that a block's cells are in their places
 * @KFEC_ALIGNMENT_CONFIRMED: the next block started where it should
 * @KFEC_ALIGNMENT_ASSUMED: nothing speaks against it
 * @KFEC_ALIGNMENT_DOUBTFUL: only spare parity can vouch for the block
 * @KFEC_ALIGNMENT_BROKEN: they are not
 * @KFEC_ALIGNMENT_REMNANT: these cells are the end of a block already given up
 */
enum kfec_alignment {
	KFEC_ALIGNMENT_CONFIRMED,
	KFEC_ALIGNMENT_ASSUMED,
	KFEC_ALIGNMENT_DOUBTFUL,
	KFEC_ALIGNMENT_BROKEN,
	KFEC_ALIGNMENT_REMNANT,
};

enum kfec_slot {
	SLOT_EMPTY,
	SLOT_GOOD,
	SLOT_BAD,
	SLOT_DISPUTED,	/* two different cells claimed it */
};

/**
 * enum kfec_block_state - the life of a block
 * @KFEC_BLOCK_CLOSED: it has been dealt with, or there is none yet
 * @KFEC_BLOCK_OPEN: it takes cells
 * @KFEC_BLOCK_DECODING: kfec_assembly_decode() has work to do
 * @KFEC_BLOCK_READY: its outcome waits to be taken
 */
enum kfec_block_state {
	KFEC_BLOCK_CLOSED,
	KFEC_BLOCK_OPEN,
	KFEC_BLOCK_DECODING,
	KFEC_BLOCK_READY,
};

/**
 * struct kfec_assembly - the block being received
 * @matrix: its cells, and then its data
 * @evidence: what decoding its rows has shown
 * @slip: what its headers have shown
 * @range: cells are numbered modulo this; 0 if the link's numbers do not wrap
 * @counts: the whole stream's; only ever added to, but for the lock
 * @slots: what is known of each cell
 * @phase: see there
 * @alignment: the worst that has been found
 * @good: cells that can be used
 * @arrived: cells that have a slot, usable or not
 * @first_index: the index of the first of those
 * @patient: the block waits for the next one, however complete it is
 * @after_break: the count broke off just before it, and no failed block shows that
 * @break_ahead: the count has broken off since it was closed
 * @joined: no block from here on can be the one that the receiver joined in
 * @block: the outcome
 */
struct kfec_assembly {
	struct kfec_interleaver matrix;
	struct kfec_cell_evidence evidence;
	struct kfec_slip slip;
	unsigned int range;
	struct kfec_totals counts;
	u8 *slots;
	enum kfec_block_state phase;
	enum kfec_alignment alignment;
	unsigned int good;
	unsigned int arrived;
	u64 first_index;
	bool patient;
	bool after_break;
	bool break_ahead;
	bool joined;
	struct kfec_cell_block block;
};

void kfec_assembly_lay_out(struct kfec_assembly *assembly, const struct kfec_cell_code *code,
			   struct kfec_arena *arena);

void kfec_assembly_open(struct kfec_assembly *assembly, u64 index);
void kfec_assembly_reopen(struct kfec_assembly *assembly, unsigned int from, unsigned int to,
			  u64 index);
void kfec_assembly_note_break(struct kfec_assembly *assembly);
void kfec_assembly_place(struct kfec_assembly *assembly, unsigned int position,
			 const struct kfec_arrival *cell);
bool kfec_assembly_holds(const struct kfec_assembly *assembly, unsigned int position,
			 const struct kfec_arrival *cell);
bool kfec_assembly_disputes(const struct kfec_assembly *assembly, const struct kfec_arrival *cell);
void kfec_assembly_judge(struct kfec_assembly *assembly, enum kfec_alignment alignment);
bool kfec_assembly_close(struct kfec_assembly *assembly, enum kfec_alignment alignment);
bool kfec_assembly_flush(struct kfec_assembly *assembly, u64 index);
void kfec_assembly_decode(struct kfec_assembly *assembly, const struct kfec_impl *impl);

/* Takes the lock on this @evidence, unless the cells' own boundaries are lost. */
static inline void kfec_assembly_lock(struct kfec_assembly *assembly, bool evidence)
{
	assembly->counts.locked = (assembly->counts.locked || evidence) && !assembly->slip.lost;
}

static inline bool kfec_assembly_is_taken(const struct kfec_assembly *assembly,
					  unsigned int position)
{
	return assembly->slots[position] != SLOT_EMPTY;
}

/* For a good cell, and an empty slot of an open block other than its last. */
static inline void kfec_assembly_fill(struct kfec_assembly *assembly, unsigned int position,
				      const u8 *payload)
{
	assembly->slots[position] = SLOT_GOOD;
	assembly->arrived++;
	assembly->good++;
	memcpy(assembly->matrix.cells[position], payload, assembly->matrix.code->payload);
}

/* Whether the block must be restored and taken before any other cell is placed. */
static inline bool kfec_assembly_busy(const struct kfec_assembly *assembly)
{
	return assembly->phase >= KFEC_BLOCK_DECODING;
}

#endif /* KFEC_CELL_ASSEMBLY_H */
