// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Decodes a block's rows, and judges the block by the weakest one repaired.
 *
 * Rows of zeros are ordinary in sparse data, and count against a block only if
 * an error was corrected in them. But one row must have parity that is not
 * zero: sparse data that lost its repair cells, or slipped ahead of them, has
 * the next block's zeros in their place, and so is still a codeword.
 */
#include <linux/string.h>

#include "codecs/cell/aal1/verdict.h"
#include "codecs/rs/coding.h"

#define EDGES		2

/* The edges are watched in this many rows, which is sample enough. */
#define EDGE_ROWS	128U

void kfec_cell_evidence_lay_out(struct kfec_cell_evidence *evidence,
				const struct kfec_cell_code *code, struct kfec_arena *arena)
{
	size_t rows = kfec_interleaver_step_rows(code);

	evidence->changed = kfec_arena_take(arena, code->payload * sizeof(*evidence->changed));
	evidence->before = kfec_arena_take(arena, (EDGES + code->rs.roots) * rows);
}

void kfec_cell_evidence_begin(struct kfec_cell_evidence *evidence, const struct kfec_interleaver *matrix)
{
	const unsigned int count = matrix->columns.n_erasures, end = matrix->code->cells - 1;
	const struct kfec_rs *rs = &matrix->code->rs;
	const u16 *erasures = matrix->columns.erasures;
	unsigned int i;

	memset(evidence->edge_errors, 0, sizeof(evidence->edge_errors));
	evidence->has_parity = false;
	evidence->failed = false;
	kfec_mismatch_begin(&evidence->mismatch);

	evidence->cause = KFEC_CAUSE_WEAK;
	if (count > rs->roots || kfec_rs_weak(rs, matrix->code->data, 0, count))
		return;
	evidence->cause = KFEC_CAUSE_NONE;

	for (i = 0; i < count && erasures[i] == i; i++)
		;
	evidence->edges[0] = i;
	for (i = 0; i < count && erasures[count - 1 - i] == end - i; i++)
		;
	evidence->edges[1] = end - i;
}

/* The cell that line @index of &kfec_cell_evidence.before was copied from. */
static const u8 *watched(const struct kfec_cell_evidence *evidence, const struct kfec_interleaver *matrix,
			 unsigned int index)
{
	return matrix->cells[index < EDGES ? evidence->edges[index] :
					   matrix->columns.erasures[index - EDGES]];
}

static unsigned int first_line(unsigned int row)
{
	return row < EDGE_ROWS ? 0 : EDGES;
}

/* @before is the row's byte in line 0, and lines are @width apart. */
static void judge_repair(struct kfec_cell_evidence *evidence, const struct kfec_interleaver *matrix,
			 unsigned int row, const u8 *before, unsigned int width)
{
	const unsigned int n_erasures = matrix->columns.n_erasures;
	unsigned int i, n_errors = evidence->changed[row];
	const struct kfec_rs *rs = &matrix->code->rs;
	struct kfec_rs_word word;

	for (i = EDGES; i < EDGES + n_erasures; i++)
		n_errors -= before[i * width] != watched(evidence, matrix, i)[row];
	if (!n_errors)
		return;

	for (i = first_line(row); i < EDGES; i++)
		evidence->edge_errors[i] += before[i * width] != watched(evidence, matrix, i)[row];
	word = kfec_interleaver_row(matrix, row);
	if (kfec_rs_weak(rs, word.len, n_errors, n_erasures))
		evidence->cause = KFEC_CAUSE_WEAK;
	else if (kfec_rs_periodic(rs, &word))
		evidence->cause = KFEC_CAUSE_STUCK;
}

/*
 * One of the rows done, from @row on, that does not end in zeros; or the first
 * row not done. AAL1's count slips by a whole round, so earlier parity proves nothing.
 */
static unsigned int find_parity(const struct kfec_interleaver *matrix, unsigned int row)
{
	const struct kfec_cell_code *code = matrix->code;
	unsigned int position = code->cells - min(code->rs.roots, KFEC_CELL_SHORT_RANGE);
	const u8 *found;

	for (; position < code->cells; position++) {
		found = memchr_inv(matrix->cells[position] + row, 0, matrix->done - row);
		if (found)
			return found - matrix->cells[position];
	}
	return matrix->done;
}

static void judge_parity(struct kfec_cell_evidence *evidence, const struct kfec_interleaver *matrix,
			 unsigned int row)
{
	const struct kfec_rs *rs = &matrix->code->rs;
	struct kfec_rs_word word;

	for (; !evidence->has_parity || kfec_mismatch_wants_rows(&evidence->mismatch); row++) {
		row = find_parity(matrix, row);
		if (row == matrix->done)
			return;

		word = kfec_interleaver_row(matrix, row);
		if (!evidence->has_parity) {
			evidence->has_parity = true;
			if (kfec_rs_periodic(rs, &word)) {
				evidence->cause = KFEC_CAUSE_STUCK;
				return;
			}
		}
		if (kfec_mismatch_wants_rows(&evidence->mismatch))
			kfec_mismatch_add(&evidence->mismatch, rs, &word, evidence->failed);
	}
}

/* One step. Returns the bytes that it changed. */
unsigned int kfec_cell_evidence_decode(struct kfec_cell_evidence *evidence, struct kfec_interleaver *matrix,
				       const struct kfec_impl *impl)
{
	const unsigned int first = matrix->done, width = kfec_interleaver_step_end(matrix) - first;
	struct kfec_totals rows;
	unsigned int i;

	for (i = first_line(first); !evidence->cause && i < EDGES + matrix->columns.n_erasures; i++)
		memcpy(evidence->before + i * width, watched(evidence, matrix, i) + first, width);

	kfec_interleaver_decode(matrix, impl, evidence->cause ? NULL : evidence->changed, &rows);
	evidence->failed |= !!rows.failed;

	if (rows.corrected && !evidence->failed)
		for (i = first; i < matrix->done && !evidence->cause; i++)
			judge_repair(evidence, matrix, i, evidence->before + i - first, width);
	if (matrix->columns.n_erasures <= matrix->code->rs.roots)
		judge_parity(evidence, matrix, first);
	return rows.corrected;
}

/* Why a block that did not fail is unverified, or KFEC_CAUSE_NONE. */
enum kfec_cause kfec_cell_evidence_end(const struct kfec_cell_evidence *evidence,
				       const struct kfec_cell_code *code)
{
	if (evidence->cause)
		return evidence->cause;
	if (!evidence->has_parity)
		return KFEC_CAUSE_STUCK;

	/* An outage that the count did not show leaves cells of another block at one end. */
	if (2 * max(evidence->edge_errors[0], evidence->edge_errors[1]) >
	    min(code->payload, EDGE_ROWS))
		return KFEC_CAUSE_GAP;
	return KFEC_CAUSE_NONE;
}
