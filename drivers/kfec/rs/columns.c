// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Words that lie across buffers and share their erasures.
 *
 * Each word sits in its own SIMD lane. One product predicts the erased symbols
 * and as many others as there is parity to spare. A word in which those others
 * match has no error, and is done. The rest, and all words of wide symbols, are
 * copied out and go through the three stages.
 */
#include <linux/string.h>

#include "rs/columns.h"

#define SLICE_UNIT	64U
/* The predictions of a slice should stay in the first-level cache. */
#define SLICE_BYTES	8192U

/* Words @first to @first + @width of a caller's batch. */
struct slice {
	const struct kfec_rs *rs;
	struct kfec_rs_columns *columns;
	struct kfec_call *call;
	const struct kfec_columns *batch;
	size_t first;
	unsigned int width;
};

/* A product has its words in lanes, so a step takes more of them. */
static unsigned int slice_max(const struct kfec_rs *rs)
{
	unsigned int width = min(SLICE_BYTES / rs->roots, 8 * rs->step_words);

	return max(round_down(width, SLICE_UNIT), SLICE_UNIT);
}

static size_t word_bytes(const struct kfec_rs *rs)
{
	return (rs->k + rs->roots) * rs->symbol_bytes;
}

void kfec_rs_columns_lay_out(const struct kfec_rs *rs, struct kfec_rs_columns *columns,
			     struct kfec_arena *arena)
{
	unsigned int i;
	u8 *row;

	columns->words = kfec_rs_batch_lay_out(rs, arena);
	columns->gathered = kfec_arena_take(arena, kfec_rs_batch_size(rs) * word_bytes(rs));
	columns->erasures = kfec_arena_take(arena, rs->roots * sizeof(u16));
	if (rs->symbol_bytes > 1)
		return;

	kfec_rs_plan_lay_out(rs, &columns->plan, arena);
	columns->sources = kfec_arena_take(arena, rs->k * sizeof(u8 *));
	columns->predicted = kfec_arena_take(arena, rs->roots * sizeof(u8 *));
	for (i = 0; i < rs->roots; i++) {
		row = kfec_arena_take(arena, slice_max(rs));
		if (row)
			columns->predicted[i] = row;
	}
}

static u8 *symbol_at(const struct slice *slice, unsigned int position, unsigned int lane)
{
	return slice->batch->buffers[position] + (slice->first + lane) * slice->rs->symbol_bytes;
}

static void set_status(const struct slice *slice, unsigned int lane, int status)
{
	if (slice->batch->status)
		slice->batch->status[slice->first + lane] = status;
}

static bool is_erased(const struct kfec_rs_columns *columns, unsigned int position)
{
	unsigned int i;

	for (i = 0; i < columns->n_erasures; i++)
		if (columns->erasures[i] == position)
			return true;
	return false;
}

static int check_symbols(const struct slice *slice, unsigned int n_buffers)
{
	const struct kfec_rs *rs = slice->rs;
	unsigned int position;
	size_t valid;

	if (kfec_rs_fills_bytes(rs))
		return 0;

	for (position = 0; position < n_buffers; position++) {
		valid = kfec_rs_count_valid(rs, symbol_at(slice, position, 0), slice->width);
		if (valid < slice->width && !is_erased(slice->columns, position))
			return kfec_rs_refuse_symbol(rs, symbol_at(slice, position, valid),
						     position, slice->call->error);
	}
	return 0;
}

static void gather(const struct slice *slice, unsigned int slot, unsigned int lane,
		   unsigned int n_buffers)
{
	const struct kfec_rs *rs = slice->rs;
	struct kfec_rs_word *word = &slice->columns->words[slot];
	unsigned int i;

	word->stride = rs->symbol_bytes;
	word->len = slice->batch->len;
	word->mask = 0;
	word->data = slice->columns->gathered + slot * word_bytes(rs);
	word->parity = word->data + word->len * word->stride;
	word->n_erasures = slice->columns->n_erasures;
	memcpy(word->erasures, slice->columns->erasures, word->n_erasures * sizeof(u16));

	/* Only an erased symbol can be outside the field, and any value serves there. */
	for (i = 0; i < n_buffers; i++)
		kfec_rs_put(rs, word->data + i * word->stride,
			    kfec_rs_get(rs, symbol_at(slice, i, lane)) & rs->gf.order);
}

/* Writes back the symbols from @from on that differ, and counts them. */
static int scatter(const struct slice *slice, const struct kfec_rs_word *word,
		   unsigned int lane, unsigned int from)
{
	const struct kfec_rs *rs = slice->rs;
	unsigned int i, changed = 0;

	for (i = from; i < word->len + rs->roots; i++) {
		u16 value = kfec_rs_get(rs, word->data + i * word->stride);

		if (kfec_rs_get(rs, symbol_at(slice, i, lane)) != value) {
			kfec_rs_put(rs, symbol_at(slice, i, lane), value);
			changed++;
		}
	}
	return changed;
}

static void encode_singly(const struct slice *slice)
{
	struct kfec_rs_word *word = slice->columns->words;
	unsigned int lane;

	for (lane = 0; lane < slice->width; lane++) {
		gather(slice, 0, lane, slice->batch->len);
		slice->call->impl->rs->encode(slice->rs, word, 1);
		scatter(slice, word, lane, word->len);
	}
}

static void decode_singly(const struct slice *slice, const u16 *lanes, unsigned int count)
{
	struct kfec_rs_word *words = slice->columns->words;
	const struct kfec_rs *rs = slice->rs;
	unsigned int i;

	for (i = 0; i < count; i++)
		gather(slice, i, lanes[i], slice->batch->len + rs->roots);
	kfec_rs_decode(rs, slice->call->impl->rs, words, count);

	for (i = 0; i < count; i++) {
		if (words[i].status >= 0) {
			kfec_rs_repair(rs, &words[i], true);
			words[i].status = scatter(slice, &words[i], lanes[i], 0);
		}
		kfec_rs_count(rs, &words[i], &slice->call->counts);
		set_status(slice, lanes[i], words[i].status);
	}
}

static const struct kfec_rs_ops *lane_ops(const struct slice *slice)
{
	const struct kfec_rs_ops *ops = slice->call->impl->rs;

	return slice->width >= ops->width_min ? ops : &kfec_rs_scalar_ops;
}

static void predict(const struct slice *slice, u8 *const *out, size_t out_offset)
{
	struct kfec_rs_columns *columns = slice->columns;
	const struct kfec_rs_product product = {
		.in = columns->sources,
		.out = out,
		.factors = columns->plan.factors,
		.n_in = slice->batch->len,
		.n_out = slice->rs->roots,
		.in_offset = slice->first,
		.out_offset = out_offset,
		.width = slice->width,
	};
	unsigned int i;

	if (!slice->first) {
		kfec_rs_plan_make(slice->rs, &columns->plan, product.n_in, columns->erasures,
				  columns->n_erasures);
		for (i = 0; i < product.n_in; i++)
			columns->sources[i] = slice->batch->buffers[columns->plan.sources[i]];
	}
	lane_ops(slice)->multiply(&slice->rs->gf, &product);
}

/* Whether the spare targets are as predicted in @count lanes from @lane on. */
static bool has_no_error(const struct slice *slice, unsigned int lane, unsigned int count)
{
	const struct kfec_rs_columns *columns = slice->columns;
	unsigned int j;

	for (j = columns->n_erasures; j < slice->rs->roots; j++)
		if (memcmp(columns->predicted[j] + lane,
			   symbol_at(slice, columns->plan.targets[j], lane), count))
			return false;
	return true;
}

/* Fills in the erased symbols of @count words that have no error. */
static void accept(const struct slice *slice, const struct kfec_rs_ops *ops, unsigned int lane,
		   unsigned int count)
{
	const struct kfec_rs_columns *columns = slice->columns;
	struct kfec_totals *counts = &slice->call->counts;
	unsigned int j, changed = 0;

	for (j = 0; j < columns->n_erasures; j++)
		changed += ops->overwrite(symbol_at(slice, columns->erasures[j], lane),
					  columns->predicted[j] + lane, count);
	if (count == 1)
		set_status(slice, lane, changed);

	counts->blocks += count;
	counts->corrected += changed;
	if (kfec_rs_unverified(slice->rs, columns->n_erasures))
		counts->unverified += count;
}

/* Returns how many words it did: few if most of them need the three stages. */
static unsigned int decode(const struct slice *slice)
{
	const struct kfec_rs *rs = slice->rs;
	const bool predicted = rs->symbol_bytes == 1;
	unsigned int lane, n_waiting = 0, n_single = 0;
	u16 waiting[KFEC_RS_BATCH];

	if (predicted) {
		predict(slice, slice->columns->predicted, 0);
		if (!slice->batch->status && has_no_error(slice, 0, slice->width)) {
			accept(slice, lane_ops(slice), 0, slice->width);
			return slice->width;
		}
	}

	for (lane = 0; lane < slice->width && n_single < rs->step_words; lane++) {
		if (predicted && has_no_error(slice, lane, 1)) {
			accept(slice, &kfec_rs_scalar_ops, lane, 1);
			continue;
		}
		n_single++;
		waiting[n_waiting++] = lane;
		if (n_waiting == kfec_rs_batch_size(rs)) {
			decode_singly(slice, waiting, n_waiting);
			n_waiting = 0;
		}
	}
	decode_singly(slice, waiting, n_waiting);
	return lane;
}

static void fail_all(const struct slice *slice)
{
	unsigned int lane;

	for (lane = 0; lane < slice->width; lane++)
		set_status(slice, lane, -EBADMSG);
	slice->call->counts.blocks += slice->width;
	slice->call->counts.failed += slice->width;
}

static unsigned int slice_width(const struct kfec_rs *rs, size_t left)
{
	unsigned int most = rs->symbol_bytes == 1 ? slice_max(rs) : rs->step_words;

	if (left <= most)
		return left;
	/* Leave no rest too narrow for a vector. */
	if (left < most + SLICE_UNIT / 2 && most >= SLICE_UNIT)
		return most - SLICE_UNIT / 2;
	return most;
}

/*
 * Does one step's share of @batch from word @first on, and returns how many
 * words that was, or -EINVAL. The caller has checked the batch's length and put
 * its erasures in @columns.
 */
long kfec_rs_columns_run(const struct kfec_rs *rs, struct kfec_rs_columns *columns,
			 struct kfec_call *call, enum kfec_direction direction,
			 const struct kfec_columns *batch, size_t first)
{
	const struct slice slice = {
		rs, columns, call, batch, first, slice_width(rs, batch->width - first)
	};
	int err;

	if (columns->n_erasures > rs->roots) {
		fail_all(&slice);
		return slice.width;
	}

	err = check_symbols(&slice, batch->len + (direction == KFEC_DECODE ? rs->roots : 0));
	if (err)
		return err;
	if (direction == KFEC_DECODE)
		return decode(&slice);

	if (rs->symbol_bytes == 1)
		predict(&slice, batch->buffers + batch->len, first);
	else
		encode_singly(&slice);
	call->counts.blocks += slice.width;
	return slice.width;
}
