// SPDX-License-Identifier: GPL-2.0 OR MIT
/* One block at the receiver: collecting its cells, restoring it, and the verdict. */
#include <linux/string.h>

#include "codecs/cell/aal1/block.h"
#include "codecs/rs/coding.h"

void kfec_assembly_lay_out(struct kfec_assembly *assembly, const struct kfec_cell_code *code,
			   struct kfec_arena *arena)
{
	kfec_interleaver_lay_out(&assembly->matrix, code, arena);
	kfec_cell_evidence_lay_out(&assembly->evidence, code, arena);
	assembly->slots = kfec_arena_take(arena, code->cells);
}

static void start_block(struct kfec_assembly *assembly, u64 index)
{
	assembly->phase = KFEC_BLOCK_OPEN;
	assembly->alignment = KFEC_ALIGNMENT_CONFIRMED;
	assembly->first_index = index;
	assembly->good = 0;
	assembly->arrived = 0;
	assembly->patient = false;
	assembly->after_break = assembly->break_ahead && !assembly->block.status;
	assembly->break_ahead = false;
}

/* @index is that of the cell that shows there to be a new block. */
void kfec_assembly_open(struct kfec_assembly *assembly, u64 index)
{
	start_block(assembly, index);
	memset(assembly->slots, SLOT_EMPTY, assembly->matrix.code->cells);
}

/* Opens a block with the last one's cells from @from on, moved down to @to. */
void kfec_assembly_reopen(struct kfec_assembly *assembly, unsigned int from, unsigned int to,
			  u64 index)
{
	const struct kfec_interleaver *matrix = &assembly->matrix;
	unsigned int i, count = matrix->code->cells - from;
	u8 *slots = assembly->slots;

	start_block(assembly, index);
	if (count)
		memmove(matrix->cells[to], matrix->cells[from], count * matrix->code->payload);
	memmove(slots + to, slots + from, count);
	memset(slots, SLOT_EMPTY, to);
	memset(slots + to + count, SLOT_EMPTY, from - to);

	for (i = to; i < to + count; i++) {
		assembly->arrived += slots[i] != SLOT_EMPTY;
		assembly->good += slots[i] == SLOT_GOOD;
	}
	assembly->first_index -= assembly->arrived;
}

/*
 * The count broke off just before the open block, or before the next if none is
 * open. A restart or a misinserted cell does that, but so does an outage that ends there.
 * One outage in every range of the count does, for each cell that a block can spare.
 */
void kfec_assembly_note_break(struct kfec_assembly *assembly)
{
	const unsigned int places = assembly->matrix.code->rs.roots + 1;

	if (!assembly->range || assembly->range > places * KFEC_OK_ODDS)
		return;
	if (assembly->phase == KFEC_BLOCK_OPEN)
		assembly->after_break = true;
	else
		assembly->break_ahead = true;
}

bool kfec_assembly_holds(const struct kfec_assembly *assembly, unsigned int position,
			 const struct kfec_arrival *cell)
{
	return kfec_assembly_is_taken(assembly, position) &&
	       !memcmp(assembly->matrix.cells[position], cell->payload, assembly->matrix.code->payload);
}

/* With a wide count: whether @cell and another in its place both seem good, and differ. */
bool kfec_assembly_disputes(const struct kfec_assembly *assembly, const struct kfec_arrival *cell)
{
	return !cell->bad && assembly->slots[cell->position] == SLOT_GOOD &&
	       !kfec_assembly_holds(assembly, cell->position, cell);
}

/* Returns whether @cell should replace the one that has its slot. */
static bool settle_claim(struct kfec_assembly *assembly, unsigned int position,
			 const struct kfec_arrival *cell)
{
	u8 *slot = &assembly->slots[position];

	assembly->counts.misinserted++;
	if (cell->bad || *slot != SLOT_GOOD)
		return !cell->bad && *slot == SLOT_BAD;

	if (!kfec_assembly_holds(assembly, position, cell)) {
		*slot = SLOT_DISPUTED;
		assembly->good--;
	}
	return false;
}

/*
 * Rows of full length are codewords however they are rotated. AAL1's count can
 * slip unseen, and a lost cell may be the mark that would have shown it.
 */
static bool may_be_rotated(const struct kfec_assembly *assembly)
{
	const struct kfec_cell_code *code = assembly->matrix.code;

	return code->cells == code->rs.gf.order && assembly->range == KFEC_CELL_SHORT_RANGE &&
	       assembly->good < code->cells;
}

/*
 * A block need not wait for the next if it has all its cells, or if it could
 * still be repaired should its last cell turn out to be a misinserted cell.
 */
static bool can_close_early(const struct kfec_assembly *assembly, unsigned int position)
{
	const struct kfec_cell_code *code = assembly->matrix.code;

	return assembly->good == code->cells ||
	       (position == code->cells - 1 && assembly->good >= code->data + 2 &&
		!may_be_rotated(assembly));
}

/* A cell for a block that has been closed is of no more use. */
void kfec_assembly_place(struct kfec_assembly *assembly, unsigned int position,
			 const struct kfec_arrival *cell)
{
	if (assembly->phase != KFEC_BLOCK_OPEN) {
		assembly->counts.misinserted++;
		return;
	}

	if (assembly->slots[position] == SLOT_EMPTY)
		assembly->arrived++;
	else if (!settle_claim(assembly, position, cell))
		return;

	memcpy(assembly->matrix.cells[position], cell->payload, assembly->matrix.code->payload);
	assembly->slots[position] = cell->bad ? SLOT_BAD : SLOT_GOOD;
	assembly->good += !cell->bad;
	if (!assembly->patient && can_close_early(assembly, position))
		kfec_assembly_close(assembly, KFEC_ALIGNMENT_ASSUMED);
}

void kfec_assembly_judge(struct kfec_assembly *assembly, enum kfec_alignment alignment)
{
	assembly->alignment = max(assembly->alignment, alignment);
}

static void list_erasures(struct kfec_assembly *assembly)
{
	struct kfec_rs_columns *columns = &assembly->matrix.columns;
	const struct kfec_cell_code *code = assembly->matrix.code;
	unsigned int position, found = 0;

	columns->n_erasures = code->cells - assembly->good;
	/* Repairing rows that are out of step would only add to the damage. */
	if (assembly->alignment >= KFEC_ALIGNMENT_BROKEN)
		columns->n_erasures = code->cells;
	if (columns->n_erasures > code->rs.roots)
		return;

	for (position = 0; found < columns->n_erasures; position++)
		if (assembly->slots[position] != SLOT_GOOD)
			columns->erasures[found++] = position;
}

/* Ends the block, if it is open. Returns kfec_assembly_busy(). */
bool kfec_assembly_close(struct kfec_assembly *assembly, enum kfec_alignment alignment)
{
	if (assembly->phase == KFEC_BLOCK_OPEN) {
		kfec_assembly_judge(assembly, alignment);
		list_erasures(assembly);
		kfec_cell_evidence_begin(&assembly->evidence, &assembly->matrix);
		assembly->block = (struct kfec_cell_block){ .data = assembly->matrix.rows };
		assembly->matrix.done = 0;
		assembly->phase = KFEC_BLOCK_DECODING;
	}
	return kfec_assembly_busy(assembly);
}

/*
 * Ends the open block, or else reports a slip that no block has failed for, as when
 * it came between two. Returns whether it did either.
 */
bool kfec_assembly_flush(struct kfec_assembly *assembly, u64 index)
{
	if (kfec_assembly_close(assembly, KFEC_ALIGNMENT_ASSUMED))
		return true;
	if (!assembly->slip.found || assembly->slip.told)
		return false;

	assembly->block = (struct kfec_cell_block){
		.data = assembly->matrix.rows, .status = -EBADMSG, .cause = KFEC_CAUSE_SLIP,
	};
	assembly->slip.told = true;
	assembly->first_index = index;
	assembly->counts.blocks++;
	assembly->counts.failed++;
	assembly->phase = KFEC_BLOCK_READY;
	return true;
}

/* An empty slot still holds a cell of some earlier block. */
static void clear_empty_slots(struct kfec_assembly *assembly)
{
	const struct kfec_interleaver *matrix = &assembly->matrix;
	unsigned int position, left = matrix->code->cells - assembly->arrived;
	unsigned int rows = kfec_interleaver_step_end(matrix) - matrix->done;

	for (position = 0; left; position++) {
		if (assembly->slots[position] != SLOT_EMPTY)
			continue;
		memset(matrix->cells[position] + matrix->done, 0, rows);
		left--;
	}
}

/* Moves the block's length to just past the last byte so far that is not zero. */
static void find_end(struct kfec_assembly *assembly, unsigned int first_row)
{
	const struct kfec_interleaver *matrix = &assembly->matrix;
	size_t start = first_row * matrix->code->data, end = matrix->done * matrix->code->data;

	while (end >= start + sizeof(u64) && !get_unaligned_le64(matrix->rows + end - sizeof(u64)))
		end -= sizeof(u64);
	while (end > start && !matrix->rows[end - 1])
		end--;
	if (end > start)
		assembly->block.len = end;
}

/* A block that failed keeps its full length, unless the cells that tell have come. */
static void settle_length(struct kfec_assembly *assembly)
{
	const struct kfec_cell_code *code = assembly->matrix.code;
	struct kfec_cell_block *block = &assembly->block;
	size_t mark = block->len - 1;
	bool marked = block->len && block->data[mark] == KFEC_CELL_END_MARK;

	if (marked && block->status)
		marked = assembly->slots[mark % code->data] == SLOT_GOOD &&
			 assembly->slots[code->data - 1] == SLOT_GOOD;
	if (code->wide && !marked && !block->status) {
		block->status = -EBADMSG;
		block->cause = KFEC_CAUSE_NONE;
	}
	block->len = marked ? mark : code->capacity;
}

/* Whether the block failed only because the receiver joined in the middle of it. */
static bool is_partial(const struct kfec_assembly *assembly)
{
	if (assembly->joined || !assembly->block.status || assembly->slots[0] != SLOT_EMPTY ||
	    !assembly->arrived || assembly->block.cause == KFEC_CAUSE_CODE)
		return false;
	return assembly->alignment != KFEC_ALIGNMENT_CONFIRMED ||
	       !memchr_inv(assembly->slots, SLOT_EMPTY, assembly->matrix.code->rs.roots + 1);
}

/* Sets the block's status, and its cause if it is not ok. */
static void weigh_evidence(struct kfec_assembly *assembly)
{
	const struct kfec_cell_code *code = assembly->matrix.code;
	struct kfec_cell_block *block = &assembly->block;

	if (assembly->evidence.failed) {
		block->status = -EBADMSG;
		if (assembly->alignment >= KFEC_ALIGNMENT_BROKEN || assembly->arrived < code->data)
			block->cause = KFEC_CAUSE_GAP;
	} else if (assembly->good == code->data && assembly->alignment >= KFEC_ALIGNMENT_DOUBTFUL) {
		block->status = -EBADMSG;
		block->cause = KFEC_CAUSE_SLIP;
	} else if (assembly->after_break) {
		block->cause = KFEC_CAUSE_GAP;
	} else if (assembly->alignment != KFEC_ALIGNMENT_CONFIRMED && may_be_rotated(assembly)) {
		block->cause = KFEC_CAUSE_SLIP;
	} else {
		block->cause = kfec_cell_evidence_end(&assembly->evidence, code);
	}
	kfec_mismatch_end(&assembly->evidence.mismatch, &code->rs, block);
}

static void give_verdict(struct kfec_assembly *assembly)
{
	const struct kfec_cell_code *code = assembly->matrix.code;
	struct kfec_cell_block *block = &assembly->block;
	struct kfec_totals *counts = &assembly->counts;

	weigh_evidence(assembly);
	settle_length(assembly);

	if (is_partial(assembly) || assembly->alignment == KFEC_ALIGNMENT_REMNANT) {
		counts->skipped += assembly->arrived * (code->header + code->payload);
		assembly->phase = KFEC_BLOCK_CLOSED;
		/* Only AAL1's count leaves it to a guess where that block ends. */
		assembly->joined |= assembly->range != KFEC_CELL_SHORT_RANGE;
		return;
	}

	if (block->status && assembly->slip.found) {
		block->cause = KFEC_CAUSE_SLIP;
		block->detail = 0;
		assembly->slip.told = true;
	}
	if (block->cause && !block->status)
		block->flags = KFEC_FRAME_UNVERIFIED;
	counts->blocks++;
	counts->lost += code->cells - assembly->good;
	counts->corrected += block->corrected;
	counts->failed += !!block->status;
	counts->unverified += !!block->flags;
	kfec_assembly_lock(assembly, !block->status);
	assembly->joined = true;
	assembly->phase = KFEC_BLOCK_READY;
}

/* One step, for a block that is due. */
void kfec_assembly_decode(struct kfec_assembly *assembly, const struct kfec_impl *impl)
{
	unsigned int first_row = assembly->matrix.done;

	clear_empty_slots(assembly);
	assembly->block.corrected += kfec_cell_evidence_decode(&assembly->evidence,
							       &assembly->matrix, impl);
	if (assembly->matrix.code->wide)
		find_end(assembly, first_row);
	if (kfec_interleaver_finished(&assembly->matrix))
		give_verdict(assembly);
}
