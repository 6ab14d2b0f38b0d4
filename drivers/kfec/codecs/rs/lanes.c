// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Words of byte symbols across buffers, each in its own SIMD lane.
 *
 * One product predicts the erased symbols and as many others as there is parity
 * to spare. A word in which those others match has no error, and is done. In any
 * other, the mismatch is all that parts it from a codeword, so a second, small
 * product gives its syndromes. Where that and the word's repair are too much for
 * the step, the lanes end before the word, and columns.c takes it singly.
 */
#include <linux/string.h>

#include "codecs/rs/internal.h"

/* In &kfec_rs_columns.causes: the word is past repair, so it is not judged. */
#define FAILED	U8_MAX

/* Lanes @from to @from + @count of a slice. */
struct span {
	unsigned int from;
	unsigned int count;
};

static const struct kfec_rs_ops *lane_ops(const struct kfec_rs_slice *slice, unsigned int width)
{
	const struct kfec_rs_ops *ops = slice->ops;

	return width >= ops->width_min ? ops : &kfec_rs_scalar_ops;
}

static void predict(const struct kfec_rs_slice *slice, u8 *const *out, size_t out_offset)
{
	const struct kfec_rs_columns *columns = slice->columns;
	const struct kfec_gf_product product = {
		.in = columns->sources,
		.out = out,
		.factors = columns->plan.factors,
		.n_in = slice->batch->len,
		.n_out = slice->rs->roots,
		.in_offset = slice->first,
		.out_offset = out_offset,
		.width = slice->width,
	};

	lane_ops(slice, slice->width)->gf->multiply(&slice->rs->gf, &product);
}

void kfec_rs_lanes_encode(const struct kfec_rs_slice *slice)
{
	predict(slice, slice->batch->buffers + slice->batch->len, slice->first);
}

static u8 *target(const struct kfec_rs_slice *slice, unsigned int j, unsigned int lane)
{
	return slice->batch->buffers[slice->columns->plan.targets[j]] + slice->first + lane;
}

static bool has_no_error(const struct kfec_rs_slice *slice, struct span span)
{
	const struct kfec_rs_columns *columns = slice->columns;
	unsigned int j;

	for (j = columns->n_erasures; j < slice->rs->roots; j++)
		if (memcmp(columns->predicted[j] + span.from, target(slice, j, span.from),
			   span.count))
			return false;
	return true;
}

static void add_bytes(u8 *to, const u8 *from, unsigned int len)
{
	for (; len >= sizeof(u64); len -= sizeof(u64), to += sizeof(u64), from += sizeof(u64))
		put_unaligned_le64(get_unaligned_le64(to) ^ get_unaligned_le64(from), to);
	while (len--)
		*to++ ^= *from++;
}

/* Those of the words as they would be with their erased symbols as predicted. */
static void find_syndromes(const struct kfec_rs_slice *slice, struct span span)
{
	const struct kfec_rs_columns *columns = slice->columns;
	const struct kfec_gf_product product = {
		.in = columns->predicted + columns->n_erasures,
		.out = columns->syndromes,
		.factors = columns->plan.checks,
		.n_in = slice->rs->roots - columns->n_erasures,
		.n_out = slice->rs->roots,
		.in_offset = span.from,
		.width = span.count,
	};
	unsigned int j;

	for (j = columns->n_erasures; j < slice->rs->roots; j++)
		add_bytes(columns->predicted[j] + span.from, target(slice, j, span.from),
			  span.count);
	lane_ops(slice, span.count)->gf->multiply(&slice->rs->gf, &product);
}

static bool take_syndromes(const struct kfec_rs_slice *slice, struct kfec_rs_word *word,
			   unsigned int index)
{
	u8 *const *rows = slice->columns->syndromes;
	const unsigned int roots = slice->rs->roots;
	u16 *syndromes = word->syndromes;
	unsigned int i, any = 0;

	for (i = 0; i < roots; i++) {
		any |= rows[i][index];
		syndromes[i] = rows[i][index];
	}
	word->dirty = any;
	return any;
}

/* Mends errors in place and erasures in their predictions; counts only the former. */
static int mend(const struct kfec_rs_slice *slice, const struct kfec_rs_word *word,
		unsigned int lane)
{
	u8 *const *buffers = slice->batch->buffers, *const *predicted = slice->columns->predicted;
	const u8 *erased = slice->columns->plan.erased;
	const size_t at = slice->first + lane;
	int i, count = word->status, errors = 0;

	for (i = 0; i < count; i++) {
		unsigned int position = word->positions[i], j = erased[position];
		u8 *symbol = j ? predicted[j - 1] + lane : buffers[position] + at;

		*symbol ^= word->values[i];
		errors += !j;
	}
	return errors;
}

/* A word past repair stays as it came, so its predictions are taken back. */
static void give_up(const struct kfec_rs_slice *slice, unsigned int lane)
{
	unsigned int j;

	for (j = 0; j < slice->columns->n_erasures; j++)
		slice->columns->predicted[j][lane] = *target(slice, j, lane);
	slice->counts->failed++;
}

static u8 judge_repair(const struct kfec_rs_slice *slice, unsigned int n_errors)
{
	return kfec_rs_weak(slice->rs, slice->batch->len, n_errors, slice->columns->n_erasures) ?
	       KFEC_CAUSE_WEAK : KFEC_CAUSE_NONE;
}

static void solve(const struct kfec_rs_slice *slice, const u16 *lanes, unsigned int count)
{
	struct kfec_rs_word *word = slice->columns->words;
	struct kfec_totals *counts = slice->counts;
	int status;
	u8 *cause;

	kfec_rs_solve(slice->rs, slice->ops, word, count);
	for (; count--; word++, lanes++) {
		status = word->status;
		cause = &slice->columns->causes[*lanes];
		counts->unverified -= *cause == KFEC_CAUSE_WEAK;
		if (status < 0) {
			give_up(slice, *lanes);
			*cause = FAILED;
		} else {
			status = mend(slice, word, *lanes);
			counts->corrected += status;
			*cause = judge_repair(slice, status);
		}
		counts->unverified += *cause == KFEC_CAUSE_WEAK;
		kfec_rs_slice_set_status(slice, *lanes, status);
	}
}

/* Each word with errors costs one of @budget. Returns how many lanes that covered. */
static unsigned int correct(const struct kfec_rs_slice *slice, struct span span,
			    unsigned int *budget)
{
	const unsigned int batch_size = kfec_rs_batch_size(slice->rs);
	struct kfec_rs_word *words = slice->columns->words;
	unsigned int i, n_waiting = 0;
	u16 waiting[KFEC_RS_BATCH];

	find_syndromes(slice, span);
	for (i = 0; i < batch_size; i++)
		kfec_rs_slice_describe(slice, &words[i]);

	for (i = 0; i < span.count && *budget; i++) {
		if (!take_syndromes(slice, &words[n_waiting], i))
			continue;
		--*budget;
		waiting[n_waiting++] = span.from + i;
		if (n_waiting == batch_size) {
			solve(slice, waiting, n_waiting);
			n_waiting = 0;
		}
	}
	solve(slice, waiting, n_waiting);
	return i;
}

static void add_erasures_to_status(const struct kfec_rs_slice *slice, unsigned int count)
{
	int *status = slice->batch->status + slice->first;
	unsigned int j, lane;

	for (j = 0; j < slice->columns->n_erasures; j++) {
		const u8 *old = target(slice, j, 0), *new = slice->columns->predicted[j];

		for (lane = 0; lane < count; lane++)
			status[lane] += old[lane] != new[lane];
	}
}

static void fill_erasures(const struct kfec_rs_slice *slice, unsigned int count)
{
	const struct kfec_rs_ops *ops = lane_ops(slice, count);
	const struct kfec_rs_columns *columns = slice->columns;
	struct kfec_totals *counts = slice->counts;
	unsigned int j;

	if (slice->batch->status)
		add_erasures_to_status(slice, count);
	for (j = 0; j < columns->n_erasures; j++)
		counts->corrected += ops->gf->overwrite(target(slice, j, 0), columns->predicted[j],
							count);
	counts->blocks += count;
}

static void judge_periods(const struct kfec_rs_slice *slice, unsigned int count)
{
	const struct kfec_rs_ops *ops = lane_ops(slice, count);
	const struct kfec_columns *batch = slice->batch;
	const struct kfec_rs *rs = slice->rs;
	unsigned int i;

	for (i = 0; i < kfec_rs_count_periods(rs, batch->len); i++)
		slice->counts->unverified +=
			ops->mark_periodic(slice->columns->causes, batch->buffers,
					   batch->len + rs->roots,
					   kfec_rs_period(rs, batch->len, i), slice->first, count);
}

/* @clean is the cause of a word with no errors; solve() has counted where others differ. */
static void judge(const struct kfec_rs_slice *slice, unsigned int count, u8 clean)
{
	const u8 *causes = slice->columns->causes;
	u8 *to = slice->batch->causes;
	unsigned int lane;

	if (clean)
		slice->counts->unverified += count;
	else if (slice->columns->judges_periods)
		judge_periods(slice, count);

	for (lane = 0; to && lane < count; lane++)
		to[slice->first + lane] = causes[lane] == FAILED ? KFEC_CAUSE_NONE : causes[lane];
}

static unsigned int count_clean(const struct kfec_rs_slice *slice)
{
	const struct kfec_rs_columns *columns = slice->columns;
	unsigned int j, lane, end = slice->width;

	for (j = columns->n_erasures; j < slice->rs->roots; j++) {
		const u8 *predicted = columns->predicted[j], *received = target(slice, j, 0);

		for (lane = 0; lane < end && predicted[lane] == received[lane];)
			lane++;
		end = lane;
	}
	return end;
}

/* Returns how many words it did: few if many of them need Berlekamp's algorithm. */
static unsigned int correct_all(const struct kfec_rs_slice *slice)
{
	const struct kfec_rs *rs = slice->rs;
	unsigned int budget = kfec_rs_step_words(rs, slice->ops);
	struct span span;

	if (!budget || !slice->columns->plan.checks) {
		slice->columns->singly = true;
		return count_clean(slice);
	}

	if (rs->decoder == KFEC_RS_DIRECT)
		budget = slice->width;
	for (span.from = 0; span.from < slice->width && budget; span.from += span.count) {
		span.count = min(slice->width - span.from, KFEC_RS_SLICE_UNIT);
		if (!has_no_error(slice, span))
			span.count = correct(slice, span, &budget);
	}
	return span.from;
}

/* Returns how many words it did, which may be none. */
unsigned int kfec_rs_lanes_decode(const struct kfec_rs_slice *slice)
{
	const u8 clean = judge_repair(slice, 0);
	unsigned int count = slice->width;

	if (slice->batch->status)
		memset(slice->batch->status + slice->first, 0, count * sizeof(int));
	memset(slice->columns->causes, clean, count);
	predict(slice, slice->columns->predicted, 0);

	if (!has_no_error(slice, (struct span){ 0, count }))
		count = correct_all(slice);
	fill_erasures(slice, count);
	judge(slice, count, clean);
	return count;
}
