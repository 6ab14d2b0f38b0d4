// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Decodes an aal1 block's rows, and judges the block by the weakest one repaired.
 *
 * Rows of zeros are ordinary in sparse data, and count against a block only if
 * an error was corrected in them. But one row must have parity that is not
 * zero: sparse data that lost its repair cells, or slipped ahead of them, has
 * the next block's zeros in their place, and so is still a codeword.
 */
#include "codecs/cell/cell.h"

#define EDGES		2
/* Errors in the edge cells are counted in this many rows, which is sample enough. */
#define EDGE_ROWS	128U

void kfec_aal1_lay_out(struct kfec_receiver *rx, struct kfec_arena *arena)
{
	struct kfec_aal1_evidence *evidence = &rx->aal1.evidence;
	const struct kfec_cell_code *code = rx->code;
	const size_t rows = kfec_interleaver_step_rows(code);

	kfec_interleaver_lay_out(&rx->matrix, code, arena);
	evidence->changed = kfec_arena_take(arena, code->payload * sizeof(*evidence->changed));
	evidence->before = kfec_arena_take(arena, (EDGES + code->repair) * rows);
	rx->aal1.block.slots = kfec_arena_take(arena, code->cells);
}

static void list_erasures(struct kfec_receiver *rx)
{
	const struct kfec_aal1_block *block = &rx->aal1.block;
	struct kfec_rs_columns *columns = &rx->matrix.columns;
	unsigned int position, found = 0;

	columns->n_erasures = rx->code->cells - block->good;
	/* Repairing cells that are out of place would only add to the damage. */
	if (block->alignment >= KFEC_ALIGNMENT_BROKEN)
		columns->n_erasures = rx->code->cells;
	if (columns->n_erasures > rx->code->repair)
		return;

	for (position = 0; found < columns->n_erasures; position++)
		if (block->slots[position] != KFEC_SLOT_GOOD)
			columns->erasures[found++] = position;
}

void kfec_aal1_decode_begin(struct kfec_receiver *rx)
{
	struct kfec_aal1_evidence *evidence = &rx->aal1.evidence;
	const u16 *erasures = rx->matrix.columns.erasures;
	const struct kfec_cell_code *code = rx->code;
	unsigned int i, count;

	list_erasures(rx);
	kfec_mismatch_begin(&rx->aal1.mismatch);
	*evidence = (struct kfec_aal1_evidence){ evidence->changed, evidence->before };
	rx->outcome = (struct kfec_cell_block){ .data = rx->matrix.rows };
	rx->matrix.done = 0;
	rx->state = KFEC_BLOCK_DECODING;

	count = rx->matrix.columns.n_erasures;
	if (count > code->repair || kfec_rs_weak(&code->rs, code->data, 0, count)) {
		evidence->cause = KFEC_CAUSE_WEAK;
		return;
	}
	for (i = 0; i < count && erasures[i] == i; i++)
		;
	evidence->edges[0] = i;
	for (i = 0; i < count && erasures[count - 1 - i] == code->cells - 1 - i; i++)
		;
	evidence->edges[1] = code->cells - 1 - i;
}

/* A row as it lies in the cells. */
static struct kfec_rs_word row_word(const struct kfec_receiver *rx, unsigned int row)
{
	return (struct kfec_rs_word){
		.data = rx->matrix.cells[0] + row,
		.parity = rx->matrix.cells[rx->code->data] + row,
		.stride = rx->code->payload,
		.len = rx->code->data,
	};
}

/* The cell that column @index of &kfec_aal1_evidence.before is a copy of. */
static const u8 *saved_cell(const struct kfec_receiver *rx, unsigned int index)
{
	return rx->matrix.cells[index < EDGES ? rx->aal1.evidence.edges[index] :
						rx->matrix.columns.erasures[index - EDGES]];
}

static unsigned int first_saved(unsigned int row)
{
	return row < EDGE_ROWS ? 0 : EDGES;
}

/* Judges a repaired row by its errors outside the erasures. Its saved bytes are @stride apart. */
static void judge_repair(struct kfec_receiver *rx, unsigned int row, const u8 *before,
			 unsigned int stride)
{
	const unsigned int n_erasures = rx->matrix.columns.n_erasures;
	struct kfec_aal1_evidence *evidence = &rx->aal1.evidence;
	unsigned int i, n_errors = evidence->changed[row];
	struct kfec_rs_word word;

	for (i = EDGES; i < EDGES + n_erasures; i++)
		n_errors -= before[i * stride] != saved_cell(rx, i)[row];
	if (!n_errors)
		return;

	for (i = first_saved(row); i < EDGES; i++)
		evidence->edge_errors[i] += before[i * stride] != saved_cell(rx, i)[row];
	word = row_word(rx, row);
	if (kfec_rs_weak(&rx->code->rs, word.len, n_errors, n_erasures))
		evidence->cause = KFEC_CAUSE_WEAK;
	else if (kfec_rs_periodic(&rx->code->rs, &word))
		evidence->cause = KFEC_CAUSE_STUCK;
}

/*
 * A decoded row, from @row on, with parity that is not zero; or the first row not decoded.
 * Only the last eight cells count: those are what a loss unseen by a short SN replaces.
 */
static unsigned int find_parity(const struct kfec_interleaver *matrix, unsigned int row)
{
	const struct kfec_cell_code *code = matrix->code;
	unsigned int position = code->cells - min(code->repair, KFEC_CELL_SHORT_RANGE);
	const u8 *found;

	for (; position < code->cells; position++) {
		found = memchr_inv(matrix->cells[position] + row, 0, matrix->done - row);
		if (found)
			return found - matrix->cells[position];
	}
	return matrix->done;
}

/* Tests the first such row for a period, and the first few for another code. */
static void judge_parity(struct kfec_receiver *rx, unsigned int row)
{
	struct kfec_aal1_evidence *evidence = &rx->aal1.evidence;
	struct kfec_mismatch *mismatch = &rx->aal1.mismatch;
	struct kfec_rs_word word;

	for (; !evidence->has_parity || mismatch->budget; row++) {
		row = find_parity(&rx->matrix, row);
		if (row == rx->matrix.done)
			return;

		word = row_word(rx, row);
		if (!evidence->has_parity) {
			evidence->has_parity = true;
			if (kfec_rs_periodic(&rx->code->rs, &word)) {
				evidence->cause = KFEC_CAUSE_STUCK;
				return;
			}
		}
		if (mismatch->budget)
			kfec_mismatch_add(mismatch, &rx->code->rs, &word, evidence->failed);
	}
}

/* Why a block that decoded is unverified, or KFEC_CAUSE_NONE. */
static enum kfec_cause find_doubt(const struct kfec_receiver *rx)
{
	const struct kfec_aal1_evidence *evidence = &rx->aal1.evidence;

	if (rx->aal1.block.after_gap)
		return KFEC_CAUSE_GAP;
	if (rx->aal1.block.alignment != KFEC_ALIGNMENT_CONFIRMED && kfec_aal1_may_be_rotated(rx))
		return KFEC_CAUSE_SLIP;
	if (evidence->cause)
		return evidence->cause;
	if (!evidence->has_parity)
		return KFEC_CAUSE_STUCK;

	/* An outage that the SN did not show leaves cells of another block at one end. */
	if (2 * max(evidence->edge_errors[0], evidence->edge_errors[1]) >
	    min(rx->code->payload, EDGE_ROWS))
		return KFEC_CAUSE_GAP;
	return KFEC_CAUSE_NONE;
}

/* With a wide SN, moves the outcome's length to just past the last byte so far that is not zero. */
static void find_end(struct kfec_receiver *rx, unsigned int first_row)
{
	size_t start = first_row * rx->code->data, end = rx->matrix.done * rx->code->data;
	const u8 *rows = rx->matrix.rows;

	while (end >= start + sizeof(u64) && !get_unaligned_le64(rows + end - sizeof(u64)))
		end -= sizeof(u64);
	while (end > start && !rows[end - 1])
		end--;
	if (end > start)
		rx->outcome.len = end;
}

/* Data stops at the end mark. In a failed block, its cell and the last data cell must be good. */
static void settle_length(struct kfec_receiver *rx)
{
	const struct kfec_cell_code *code = rx->code;
	struct kfec_cell_block *outcome = &rx->outcome;
	const u8 *slots = rx->aal1.block.slots;
	size_t mark = outcome->len - 1;
	bool marked = outcome->len && outcome->data[mark] == KFEC_CELL_END_MARK;

	if (marked && outcome->status)
		marked = slots[mark % code->data] == KFEC_SLOT_GOOD &&
			 slots[code->data - 1] == KFEC_SLOT_GOOD;
	if (code->wide && !marked && !outcome->status) {
		outcome->status = -EBADMSG;
		outcome->cause = KFEC_CAUSE_NONE;
	}
	outcome->len = marked ? mark : code->capacity;
}

/* Whether the block failed only because the receiver joined in the middle of it. */
static bool is_partial(const struct kfec_receiver *rx)
{
	const struct kfec_aal1_block *block = &rx->aal1.block;

	if (rx->aal1.joined || !rx->outcome.status || block->slots[0] != KFEC_SLOT_EMPTY ||
	    !block->arrived || rx->outcome.cause == KFEC_CAUSE_CODE)
		return false;
	return block->alignment != KFEC_ALIGNMENT_CONFIRMED ||
	       !memchr_inv(block->slots, KFEC_SLOT_EMPTY, rx->code->repair + 1);
}

static void give_verdict(struct kfec_receiver *rx)
{
	const struct kfec_aal1_block *block = &rx->aal1.block;
	struct kfec_cell_block *outcome = &rx->outcome;
	const struct kfec_cell_code *code = rx->code;

	if (rx->aal1.evidence.failed) {
		outcome->status = -EBADMSG;
		if (block->alignment >= KFEC_ALIGNMENT_BROKEN || block->arrived < code->data)
			outcome->cause = KFEC_CAUSE_GAP;
	} else if (block->good == code->data && block->alignment >= KFEC_ALIGNMENT_DOUBTFUL) {
		outcome->status = -EBADMSG;
		outcome->cause = KFEC_CAUSE_SLIP;
	} else {
		outcome->cause = find_doubt(rx);
	}
	kfec_mismatch_end(&rx->aal1.mismatch, &code->rs, outcome);
	settle_length(rx);

	if (is_partial(rx) || block->alignment == KFEC_ALIGNMENT_REMNANT) {
		rx->counts.skipped += block->arrived * code->size;
		rx->state = KFEC_BLOCK_CLOSED;
		/* With a short SN this block's end was a guess, so the next may be partial too. */
		rx->aal1.joined |= !kfec_receiver_has_short_sn(rx);
		return;
	}

	if (outcome->status && rx->aal1.slip.state >= KFEC_SLIP_FOUND) {
		outcome->cause = KFEC_CAUSE_SLIP;
		outcome->detail = 0;
		rx->aal1.slip.state = KFEC_SLIP_REPORTED;
	}
	if (outcome->cause && !outcome->status)
		outcome->flags = KFEC_FRAME_UNVERIFIED;
	rx->counts.lost += code->cells - block->good;
	rx->aal1.joined = true;
	kfec_aal1_lock(rx, !outcome->status);
	kfec_receiver_report(rx, 1, KFEC_BLOCK_CLOSED);
}

/* An empty slot still holds a cell of some earlier block. */
static void clear_empty_slots(struct kfec_receiver *rx, unsigned int first_row, unsigned int rows)
{
	unsigned int position, left = rx->code->cells - rx->aal1.block.arrived;

	for (position = 0; left; position++) {
		if (rx->aal1.block.slots[position] != KFEC_SLOT_EMPTY)
			continue;
		memset(rx->matrix.cells[position] + first_row, 0, rows);
		left--;
	}
}

/* One step. Once a row has left the block unverified, later repairs need no judging. */
void kfec_aal1_decode(struct kfec_receiver *rx, const struct kfec_impl *impl)
{
	struct kfec_aal1_evidence *evidence = &rx->aal1.evidence;
	struct kfec_interleaver *matrix = &rx->matrix;
	const unsigned int first = matrix->done, width = kfec_interleaver_step_end(matrix) - first;
	const unsigned int n_erasures = matrix->columns.n_erasures;
	struct kfec_totals rows;
	unsigned int i;

	clear_empty_slots(rx, first, width);
	for (i = first_saved(first); !evidence->cause && i < EDGES + n_erasures; i++)
		memcpy(evidence->before + i * width, saved_cell(rx, i) + first, width);

	rows = kfec_interleaver_run(matrix, impl, KFEC_DECODE,
				    evidence->cause ? NULL : evidence->changed);
	rx->outcome.corrected += rows.corrected;
	evidence->failed |= !!rows.failed;

	if (rows.corrected && !evidence->failed)
		for (i = first; i < matrix->done && !evidence->cause; i++)
			judge_repair(rx, i, evidence->before + i - first, width);
	if (n_erasures <= rx->code->repair)
		judge_parity(rx, first);
	if (rx->code->wide)
		find_end(rx, first);
	if (kfec_interleaver_finished(matrix))
		give_verdict(rx);
}
