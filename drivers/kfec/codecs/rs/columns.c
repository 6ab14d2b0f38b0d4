// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Words that lie across buffers and share their erasures.
 *
 * A batch is cut into slices. Symbols of one byte are coded where they lie, by
 * lanes.c. Words of wider symbols are copied out, by singly.c.
 */
#include <linux/string.h>

#include "codecs/rs/internal.h"

/* The predictions of a slice should stay in the first-level cache. */
#define SLICE_BYTES	8192U

/* A plan with this many factors is a step's work by itself. */
#define LARGE_PLAN	8000U

/* In &kfec_rs_columns.causes: the word is past repair, so it is not judged. */
#define FAILED	U8_MAX

/* Lanes @from to @from + @count of a slice. */
struct span {
	unsigned int from;
	unsigned int count;
};

/* A product has its words in lanes, so a step takes more of them. */
static unsigned int slice_max(const struct kfec_rs *rs)
{
	unsigned int width = min(SLICE_BYTES / rs->roots, 8 * rs->step_words);

	return max(round_down(width, KFEC_RS_SLICE_UNIT), KFEC_RS_SLICE_UNIT);
}

static u8 **lay_out_rows(struct kfec_arena *arena, unsigned int count, unsigned int width)
{
	u8 **rows = kfec_arena_take(arena, count * sizeof(*rows));
	u8 *bytes = kfec_arena_take(arena, count * width);
	unsigned int i;

	for (i = 0; rows && i < count; i++)
		rows[i] = bytes + i * width;
	return rows;
}

void kfec_rs_columns_lay_out(const struct kfec_rs *rs, struct kfec_rs_columns *columns,
			     struct kfec_arena *arena)
{
	struct kfec_rs_plan *plan = &columns->plan;
	const unsigned int n = rs->k + rs->roots;

	columns->words = kfec_rs_batch_lay_out(rs, arena);
	columns->erasures = kfec_arena_take(arena, rs->roots * sizeof(u16));
	columns->pace = (struct kfec_rs_pace){};
	columns->singly = false;
	if (rs->symbol_bytes > 1 || rs->roots > KFEC_RS_CHECKED_ROOTS || !rs->scalar_words)
		columns->gathered = kfec_arena_take(arena, kfec_rs_batch_size(rs) *
							   n * rs->symbol_bytes);
	if (rs->symbol_bytes > 1)
		return;

	plan->targets = kfec_arena_take(arena, rs->roots);
	plan->sources = kfec_arena_take(arena, rs->k);
	plan->erased = kfec_arena_take(arena, n);
	plan->factors = kfec_arena_take(arena, rs->k * rs->roots);
	if (rs->roots <= KFEC_RS_CHECKED_ROOTS)
		plan->checks = kfec_arena_take(arena, rs->roots * rs->roots);
	if (rs->monomials)
		plan->work = kfec_arena_take(arena, rs->roots * n);
	columns->sources = kfec_arena_take(arena, rs->k * sizeof(u8 *));
	columns->predicted = lay_out_rows(arena, rs->roots, slice_max(rs));
	columns->syndromes = lay_out_rows(arena, rs->roots, KFEC_RS_SLICE_UNIT);
	columns->causes = kfec_arena_take(arena, slice_max(rs));
}

static const struct kfec_rs_ops *lane_ops(const struct kfec_rs_slice *slice, unsigned int width)
{
	return width >= slice->ops->width_min ? slice->ops : &kfec_rs_scalar_ops;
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

static void fill_erasures(const struct kfec_rs_slice *slice, unsigned int count)
{
	const struct kfec_gf_ops *ops = lane_ops(slice, count)->gf;
	int *status = slice->batch->status;
	unsigned int j, lane;

	for (j = 0; j < slice->columns->n_erasures; j++) {
		u8 *old = target(slice, j, 0), *new = slice->columns->predicted[j];

		for (lane = 0; status && lane < count; lane++)
			status[slice->first + lane] += old[lane] != new[lane];
		slice->counts->corrected += ops->overwrite(old, new, count);
	}
	slice->counts->blocks += count;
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
static unsigned int decode(const struct kfec_rs_slice *slice)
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

static int check_symbols(const struct kfec_rs_slice *slice, unsigned int n_buffers)
{
	const struct kfec_rs *rs = slice->rs;
	unsigned int position;
	size_t valid;

	if (kfec_rs_fills_bytes(rs))
		return 0;

	for (position = 0; position < n_buffers; position++) {
		valid = kfec_rs_count_valid(rs, kfec_rs_slice_at(slice, position, 0), slice->width);
		if (valid < slice->width && !slice->columns->plan.erased[position])
			return kfec_rs_check_symbols(rs, kfec_rs_slice_at(slice, position, valid),
						     1, position, slice->error);
	}
	return 0;
}

static void fail_all(const struct kfec_rs_slice *slice)
{
	unsigned int lane;

	for (lane = 0; lane < slice->width; lane++)
		kfec_rs_slice_set_status(slice, lane, -EBADMSG);
	if (slice->batch->causes)
		memset(slice->batch->causes + slice->first, KFEC_CAUSE_NONE, slice->width);
	slice->counts->blocks += slice->width;
	slice->counts->failed += slice->width;
}

static unsigned int slice_width(const struct kfec_rs *rs, const struct kfec_rs_ops *ops,
				size_t left)
{
	unsigned int most = slice_max(rs), products;

	if (!ops->width_min || left < ops->width_min) {
		/* Judging a word and checking its symbols cost as much as four more roots. */
		products = (rs->k + rs->roots) * (rs->roots + 4);
		most = clamp(round_down(rs->scalar_products / products, KFEC_GF_SCALAR_WIDTH),
			     KFEC_GF_SCALAR_WIDTH, most);
		return min_t(size_t, left, most);
	}
	if (left <= most)
		return left;
	/* Leave no rest too narrow for a vector. */
	if (left < most + KFEC_RS_SLICE_UNIT / 2)
		return most - KFEC_RS_SLICE_UNIT / 2;
	return most;
}

/* Readies the plan and its sources. True if the plan took the step: call again. */
static bool plan_batch(const struct kfec_rs_slice *slice)
{
	struct kfec_rs_columns *columns = slice->columns;
	const u8 *positions = columns->plan.sources;
	const unsigned int len = slice->batch->len;
	u8 *const *buffers = slice->batch->buffers;
	const struct kfec_rs *rs = slice->rs;
	u8 **sources = columns->sources;
	unsigned int i;

	if (kfec_rs_plan_make(rs, slice->ops, &columns->plan, len, columns->erasures,
			      columns->n_erasures) &&
	    (len + rs->roots) * rs->roots >= LARGE_PLAN)
		return true;

	for (i = 0; i < len; i++)
		sources[i] = buffers[positions[i]];
	return false;
}

/*
 * Does one step's share of @batch from word @first on, and returns how many
 * words that was, which may be none, or -EINVAL. The caller has checked the
 * batch's length and put its erasures in @columns. After none, it goes on with the
 * same word unless @columns is laid out again or its @pace is cleared.
 * The words' outcomes are added to @counts. @error may be NULL.
 */
long kfec_rs_columns_run(const struct kfec_rs *rs, struct kfec_rs_columns *columns,
			 const struct kfec_impl *impl, enum kfec_direction direction,
			 const struct kfec_columns *batch, size_t first,
			 struct kfec_totals *counts, struct kfec_error *error)
{
	const struct kfec_rs_ops *ops = kfec_rs_loops(impl);
	const struct kfec_rs_slice slice = {
		rs, columns, ops, counts, error, batch, first,
		slice_width(rs, ops, batch->width - first)
	};

	if (columns->n_erasures > rs->roots) {
		fail_all(&slice);
		return slice.width;
	}

	if (rs->symbol_bytes == 1 && !first && plan_batch(&slice))
		return 0;
	if (rs->symbol_bytes > 1 || columns->singly)
		return kfec_rs_singly_run(&slice, direction);

	if (check_symbols(&slice, batch->len + (direction == KFEC_DECODE ? rs->roots : 0)))
		return -EINVAL;
	if (direction == KFEC_DECODE)
		return decode(&slice);

	predict(&slice, batch->buffers + batch->len, first);
	counts->blocks += slice.width;
	return slice.width;
}
