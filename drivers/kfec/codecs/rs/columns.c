// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Codes words that lie across buffers and share their erasures, each word in a SIMD lane. A
 * step takes one stripe of the batch.
 *
 * One product with the recovery matrix (erasures.c) predicts the erased symbols, and as many
 * others as there is parity to spare. A word in which those others match has no error. In any
 * other, the mismatch is its difference from a codeword, so a second, small product gives its
 * syndromes, and stages 2 and 3 follow.
 *
 * With no erasures and many roots, the transform of lanes/ is faster than that matrix.
 *
 * Words go to gather.c if their symbols are wider than a byte, or if they have errors and
 * finding them here would take more than a step.
 */
#include <linux/string.h>

#include "codecs/rs/internal.h"

/* The predictions of a stripe should stay in the first-level cache. */
#define STRIPE_BYTES	8192U

/* Lanes whose syndromes are found together: a vector pair. */
#define STRIPE_UNIT	64U

/* A recovery matrix with this many factors is a step's work by itself. */
#define LARGE_MATRIX	8000U

/* In &kfec_rs_columns.causes: the word is past repair, so it is not judged. */
#define FAILED	U8_MAX

/* Lanes @from to @from + @count of a stripe. */
struct span {
	unsigned int from;
	unsigned int count;
};

/* A matrix product costs far less a word than decoding, so a step takes 8 times as many. */
static unsigned int stripe_max(const struct kfec_rs *rs)
{
	unsigned int width = min(STRIPE_BYTES / rs->roots, 8 * rs->step_words);

	return max(round_down(width, STRIPE_UNIT), STRIPE_UNIT);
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
	struct kfec_rs_recovery *recovery = &columns->recovery;
	const unsigned int n = rs->k + rs->roots;

	columns->words = kfec_rs_batch_lay_out(rs, arena);
	columns->lanes = kfec_rs_lanes_lay_out(rs, arena, &columns->words);
	columns->erasures = kfec_arena_take(arena, rs->roots * sizeof(u16));
	columns->pace = (struct kfec_rs_pace){};
	columns->gathering = false;
	if (rs->symbol_bytes > 1 || rs->roots > KFEC_RS_CHECKED_ROOTS || !rs->scalar_words)
		columns->gathered = kfec_arena_take(arena, kfec_rs_batch_size(rs) *
							   n * rs->symbol_bytes);
	if (rs->symbol_bytes > 1)
		return;

	recovery->targets = kfec_arena_take(arena, rs->roots);
	recovery->sources = kfec_arena_take(arena, rs->k);
	recovery->erased = kfec_arena_take(arena, n);
	recovery->factors = kfec_arena_take(arena, rs->k * rs->roots);
	if (rs->roots <= KFEC_RS_CHECKED_ROOTS)
		recovery->checks = kfec_arena_take(arena, rs->roots * rs->roots);
	if (rs->monomials)
		recovery->work = kfec_arena_take(arena, rs->roots * n);
	columns->sources = kfec_arena_take(arena, rs->k * sizeof(u8 *));
	columns->predicted = lay_out_rows(arena, rs->roots, stripe_max(rs));
	columns->syndromes = lay_out_rows(arena, rs->roots, STRIPE_UNIT);
	columns->causes = kfec_arena_take(arena, stripe_max(rs));
}

static const struct kfec_rs_ops *lane_ops(const struct kfec_rs_stripe *stripe, unsigned int width)
{
	return width >= stripe->ops->width_min ? stripe->ops : &kfec_rs_scalar_ops;
}

static void predict(const struct kfec_rs_stripe *stripe, u8 *const *out, size_t out_offset)
{
	const struct kfec_rs_columns *columns = stripe->columns;
	const struct kfec_gf_product product = {
		.in = columns->sources,
		.out = out,
		.factors = columns->recovery.factors,
		.n_in = stripe->batch->len,
		.n_out = stripe->rs->roots,
		.in_offset = stripe->first,
		.out_offset = out_offset,
		.width = stripe->width,
	};

	lane_ops(stripe, stripe->width)->gf->multiply(&stripe->rs->gf, &product);
}

static u8 *target(const struct kfec_rs_stripe *stripe, unsigned int j, unsigned int lane)
{
	return stripe->batch->buffers[stripe->columns->recovery.targets[j]] + stripe->first + lane;
}

static bool has_no_error(const struct kfec_rs_stripe *stripe, struct span span)
{
	const struct kfec_rs_columns *columns = stripe->columns;
	unsigned int j;

	for (j = columns->n_erasures; j < stripe->rs->roots; j++)
		if (memcmp(columns->predicted[j] + span.from, target(stripe, j, span.from),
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

/* The syndromes of the words with their erased symbols as predicted. */
static void find_syndromes(const struct kfec_rs_stripe *stripe, struct span span)
{
	const struct kfec_rs_columns *columns = stripe->columns;
	const struct kfec_gf_product product = {
		.in = columns->predicted + columns->n_erasures,
		.out = columns->syndromes,
		.factors = columns->recovery.checks,
		.n_in = stripe->rs->roots - columns->n_erasures,
		.n_out = stripe->rs->roots,
		.in_offset = span.from,
		.width = span.count,
	};
	unsigned int j;

	for (j = columns->n_erasures; j < stripe->rs->roots; j++)
		add_bytes(columns->predicted[j] + span.from, target(stripe, j, span.from),
			  span.count);
	lane_ops(stripe, span.count)->gf->multiply(&stripe->rs->gf, &product);
}

static bool take_syndromes(const struct kfec_rs_stripe *stripe, struct kfec_rs_word *word,
			   unsigned int index)
{
	u8 *const *rows = stripe->columns->syndromes;
	const unsigned int roots = stripe->rs->roots;
	u16 *syndromes = word->syndromes;
	unsigned int i, any = 0;

	for (i = 0; i < roots; i++) {
		any |= rows[i][index];
		syndromes[i] = rows[i][index];
	}
	word->dirty = any;
	return any;
}

/* Corrects errors in place, and erasures in their predictions. Returns the number of errors. */
static int apply_values(const struct kfec_rs_stripe *stripe, const struct kfec_rs_word *word,
			unsigned int lane)
{
	u8 *const *buffers = stripe->batch->buffers, *const *predicted = stripe->columns->predicted;
	const u8 *erased = stripe->columns->recovery.erased;
	const size_t at = stripe->first + lane;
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
static void fail_word(const struct kfec_rs_stripe *stripe, unsigned int lane)
{
	unsigned int j;

	for (j = 0; j < stripe->columns->n_erasures; j++)
		stripe->columns->predicted[j][lane] = *target(stripe, j, lane);
	stripe->counts->failed++;
}

static u8 judge_repair(const struct kfec_rs_stripe *stripe, unsigned int n_errors)
{
	return kfec_rs_weak(stripe->rs, stripe->batch->len, n_errors, stripe->columns->n_erasures) ?
	       KFEC_CAUSE_WEAK : KFEC_CAUSE_NONE;
}

/* Repairs and counts the @word in @lane, which has been solved. */
static void finish_word(const struct kfec_rs_stripe *stripe, const struct kfec_rs_word *word,
			unsigned int lane)
{
	struct kfec_totals *counts = stripe->counts;
	u8 *cause = &stripe->columns->causes[lane];
	int status = word->status;

	counts->unverified -= *cause == KFEC_CAUSE_WEAK;
	if (status < 0) {
		fail_word(stripe, lane);
		*cause = FAILED;
	} else {
		status = apply_values(stripe, word, lane);
		counts->corrected += status;
		*cause = judge_repair(stripe, status);
	}
	counts->unverified += *cause == KFEC_CAUSE_WEAK;
	kfec_rs_stripe_set_status(stripe, lane, status);
}

static void solve(const struct kfec_rs_stripe *stripe, const u16 *lanes, unsigned int count)
{
	struct kfec_rs_word *word = stripe->columns->words;

	kfec_rs_solve(stripe->rs, stripe->ops, word, count);
	while (count--)
		finish_word(stripe, word++, *lanes++);
}

/* Each word with errors costs one of @budget. Returns how many lanes that covered. */
static unsigned int correct(const struct kfec_rs_stripe *stripe, struct span span,
			    unsigned int *budget)
{
	const unsigned int batch_size = kfec_rs_batch_size(stripe->rs);
	struct kfec_rs_word *words = stripe->columns->words;
	unsigned int i, n_waiting = 0;
	u16 waiting[KFEC_RS_BATCH];

	find_syndromes(stripe, span);
	for (i = 0; i < batch_size; i++)
		kfec_rs_stripe_describe(stripe, &words[i]);

	for (i = 0; i < span.count && *budget; i++) {
		if (!take_syndromes(stripe, &words[n_waiting], i))
			continue;
		--*budget;
		waiting[n_waiting++] = span.from + i;
		if (n_waiting == batch_size) {
			solve(stripe, waiting, n_waiting);
			n_waiting = 0;
		}
	}
	solve(stripe, waiting, n_waiting);
	return i;
}

static void fill_erasures(const struct kfec_rs_stripe *stripe, unsigned int count)
{
	const struct kfec_gf_ops *ops = lane_ops(stripe, count)->gf;
	int *status = stripe->batch->status;
	unsigned int j, lane;

	for (j = 0; j < stripe->columns->n_erasures; j++) {
		u8 *old = target(stripe, j, 0), *new = stripe->columns->predicted[j];

		for (lane = 0; status && lane < count; lane++)
			status[stripe->first + lane] += old[lane] != new[lane];
		stripe->counts->corrected += ops->overwrite(old, new, count);
	}
	stripe->counts->blocks += count;
}

static void judge_periods(const struct kfec_rs_stripe *stripe, unsigned int count)
{
	const struct kfec_rs_ops *ops = lane_ops(stripe, count);
	const struct kfec_columns *batch = stripe->batch;
	const struct kfec_rs *rs = stripe->rs;
	unsigned int i;

	for (i = 0; i < kfec_rs_count_periods(rs, batch->len); i++)
		stripe->counts->unverified +=
			ops->mark_periodic(stripe->columns->causes, batch->buffers,
					   batch->len + rs->roots,
					   kfec_rs_period(rs, batch->len, i), stripe->first, count);
}

/* @clean is the cause of a word with no errors; solve() has counted where others differ. */
static void judge(const struct kfec_rs_stripe *stripe, unsigned int count, u8 clean)
{
	const u8 *causes = stripe->columns->causes;
	u8 *to = stripe->batch->causes;
	unsigned int lane;

	if (clean)
		stripe->counts->unverified += count;
	else if (stripe->columns->judges_periods)
		judge_periods(stripe, count);

	for (lane = 0; to && lane < count; lane++)
		to[stripe->first + lane] = causes[lane] == FAILED ? KFEC_CAUSE_NONE : causes[lane];
}

/* The words before the first that has an error. */
static unsigned int count_clean(const struct kfec_rs_stripe *stripe)
{
	const struct kfec_rs_columns *columns = stripe->columns;
	unsigned int j, lane, end = stripe->width;

	for (j = columns->n_erasures; j < stripe->rs->roots; j++) {
		const u8 *predicted = columns->predicted[j], *received = target(stripe, j, 0);

		for (lane = 0; lane < end && predicted[lane] == received[lane];)
			lane++;
		end = lane;
	}
	return end;
}

/* Returns how many words it did: few if many of them need Berlekamp's algorithm. */
static unsigned int correct_all(const struct kfec_rs_stripe *stripe)
{
	const struct kfec_rs *rs = stripe->rs;
	unsigned int budget = kfec_rs_step_limit(rs, stripe->ops, true);
	struct span span;

	if (!budget || !stripe->columns->recovery.checks) {
		stripe->columns->gathering = true;
		return count_clean(stripe);
	}

	if (rs->decoder == KFEC_RS_DIRECT)
		budget = stripe->width;
	for (span.from = 0; span.from < stripe->width && budget; span.from += span.count) {
		span.count = min(stripe->width - span.from, STRIPE_UNIT);
		if (!has_no_error(stripe, span))
			span.count = correct(stripe, span, &budget);
	}
	return span.from;
}

/* Takes the first @count words to be clean, and returns the cause of such a word. */
static u8 start_decoding(const struct kfec_rs_stripe *stripe, unsigned int count)
{
	const u8 clean = judge_repair(stripe, 0);

	if (stripe->batch->status)
		memset(stripe->batch->status + stripe->first, 0, count * sizeof(int));
	memset(stripe->columns->causes, clean, count);
	return clean;
}

/* Returns how many words it did, which may be none. */
static unsigned int decode(const struct kfec_rs_stripe *stripe)
{
	const u8 clean = start_decoding(stripe, stripe->width);
	unsigned int count = stripe->width;

	predict(stripe, stripe->columns->predicted, 0);

	if (!has_no_error(stripe, (struct span){ 0, count }))
		count = correct_all(stripe);
	fill_erasures(stripe, count);
	judge(stripe, count, clean);
	return count;
}

/* Whether the transform beats the recovery matrix, at about 5 vector operations a factor. */
static bool suits_transform(const struct kfec_rs_stripe *stripe)
{
	const struct kfec_rs *rs = stripe->rs;

	return stripe->columns->lanes && stripe->ops->lanes && !stripe->columns->n_erasures &&
	       stripe->width >= stripe->ops->width_min && rs->lanes->levels &&
	       5 * stripe->batch->len * rs->roots > rs->lanes->cost;
}

static void copy_row(u8 *to, const u8 *from, unsigned int count)
{
	if (count == KFEC_RS_LANES)
		__builtin_memcpy(to, from, KFEC_RS_LANES);
	else
		memcpy(to, from, count);
}

static void correct_lanes(const struct kfec_rs_stripe *stripe, u64 dirty)
{
	struct kfec_rs_lanes *lanes = stripe->columns->lanes;
	unsigned int lane;

	kfec_rs_lanes_solve(stripe->rs, stripe->ops, lanes, dirty, 0);
	for (; dirty; dirty &= dirty - 1) {
		lane = __ffs64(dirty);
		kfec_rs_lanes_describe(lanes, lane);
		finish_word(stripe, &lanes->words[lane], lane);
	}
}

/* Codes the stripe's first words, which have no erasures, by the transform. Returns how many. */
static unsigned int transform(const struct kfec_rs_stripe *stripe, enum kfec_direction direction)
{
	/* Leave no rest too narrow for a vector. */
	const unsigned int count = stripe->width <= KFEC_RS_LANES ? stripe->width :
				   min(stripe->width - KFEC_VEC_BYTES, KFEC_RS_LANES);
	const unsigned int len = stripe->batch->len;
	struct kfec_rs_lanes *lanes = stripe->columns->lanes;
	u8 *const *buffers = stripe->batch->buffers;
	const struct kfec_rs *rs = stripe->rs;
	const size_t first = stripe->first;
	const unsigned int rows = len + (direction == KFEC_DECODE ? rs->roots : 0);
	unsigned int i;
	u8 clean;

	kfec_rs_lanes_start(rs, lanes, count, len);
	for (i = 0; i < rows; i++)
		copy_row(lanes->symbols[rs->k - len + i], buffers[i] + first, count);
	stripe->counts->blocks += count;

	if (direction == KFEC_ENCODE) {
		stripe->ops->lanes->encode(rs, lanes);
		for (i = 0; i < rs->roots; i++)
			copy_row(buffers[len + i] + first, lanes->checks[i], count);
		return count;
	}

	clean = start_decoding(stripe, count);
	correct_lanes(stripe, stripe->ops->lanes->find_syndromes(rs, lanes));
	judge(stripe, count, clean);
	return count;
}

static int check_symbols(const struct kfec_rs_stripe *stripe, unsigned int n_buffers)
{
	const struct kfec_rs *rs = stripe->rs;
	unsigned int position;
	size_t valid;

	if (kfec_rs_fills_bytes(rs))
		return 0;

	for (position = 0; position < n_buffers; position++) {
		valid = kfec_rs_count_valid(rs, kfec_rs_stripe_at(stripe, position, 0),
					    stripe->width);
		if (valid < stripe->width && !stripe->columns->recovery.erased[position])
			return kfec_rs_check_symbols(rs, kfec_rs_stripe_at(stripe, position, valid),
						     1, position, stripe->error);
	}
	return 0;
}

static void fail_all(const struct kfec_rs_stripe *stripe)
{
	unsigned int lane;

	for (lane = 0; lane < stripe->width; lane++)
		kfec_rs_stripe_set_status(stripe, lane, -EBADMSG);
	if (stripe->batch->causes)
		memset(stripe->batch->causes + stripe->first, KFEC_CAUSE_NONE, stripe->width);
	stripe->counts->blocks += stripe->width;
	stripe->counts->failed += stripe->width;
}

static unsigned int stripe_width(const struct kfec_rs *rs, const struct kfec_rs_ops *ops,
				 size_t left)
{
	unsigned int most = stripe_max(rs), products;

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
	if (left < most + STRIPE_UNIT / 2)
		return most - STRIPE_UNIT / 2;
	return most;
}

/* Readies the recovery matrix and its sources. True if that took the step: call again. */
static bool prepare_batch(const struct kfec_rs_stripe *stripe)
{
	struct kfec_rs_columns *columns = stripe->columns;
	const u8 *positions = columns->recovery.sources;
	const unsigned int len = stripe->batch->len;
	u8 *const *buffers = stripe->batch->buffers;
	const struct kfec_rs *rs = stripe->rs;
	u8 **sources = columns->sources;
	unsigned int i;

	if (kfec_rs_recovery_make(rs, stripe->ops, &columns->recovery, len, columns->erasures,
				  columns->n_erasures) &&
	    (len + rs->roots) * rs->roots >= LARGE_MATRIX)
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
	const struct kfec_rs_ops *ops = kfec_rs_word_loops(rs, impl);
	const struct kfec_rs_stripe stripe = {
		rs, columns, ops, counts, error, batch, first,
		stripe_width(rs, ops, batch->width - first)
	};

	if (columns->n_erasures > rs->roots) {
		fail_all(&stripe);
		return stripe.width;
	}

	if (rs->symbol_bytes == 1 && !first && prepare_batch(&stripe))
		return 0;
	if (rs->symbol_bytes > 1 || columns->gathering)
		return kfec_rs_gather_run(&stripe, direction);

	if (check_symbols(&stripe, batch->len + (direction == KFEC_DECODE ? rs->roots : 0)))
		return -EINVAL;
	if (suits_transform(&stripe))
		return transform(&stripe, direction);
	if (direction == KFEC_DECODE)
		return decode(&stripe);

	predict(&stripe, batch->buffers + batch->len, first);
	counts->blocks += stripe.width;
	return stripe.width;
}
