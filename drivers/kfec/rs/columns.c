// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Words that lie across buffers and share their erasures.
 *
 * A batch is cut into slices. Symbols of one byte are coded where they lie, by
 * lanes.c. Words of wider symbols are copied out and go through the three stages.
 */
#include "rs/slice.h"

/* The predictions of a slice should stay in the first-level cache. */
#define SLICE_BYTES	8192U

/* Words too few for a vector take portable code, at about a nanosecond a product. */
#define NARROW_PRODUCTS	65536U

/* A plan with this many factors is a step's work by itself. */
#define LARGE_PLAN	8000U

/* A product has its words in lanes, so a step takes more of them. */
static unsigned int slice_max(const struct kfec_rs *rs)
{
	unsigned int width = min(SLICE_BYTES / rs->roots, 8 * rs->step_words);

	return max(round_down(width, KFEC_RS_SLICE_UNIT), KFEC_RS_SLICE_UNIT);
}

static size_t word_bytes(const struct kfec_rs *rs)
{
	return (rs->k + rs->roots) * rs->symbol_bytes;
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
	columns->words = kfec_rs_batch_lay_out(rs, arena);
	columns->erasures = kfec_arena_take(arena, rs->roots * sizeof(u16));
	if (rs->symbol_bytes > 1) {
		columns->gathered = kfec_arena_take(arena, kfec_rs_batch_size(rs) * word_bytes(rs));
		return;
	}

	kfec_rs_plan_lay_out(rs, &columns->plan, arena);
	columns->sources = kfec_arena_take(arena, rs->k * sizeof(u8 *));
	columns->predicted = lay_out_rows(arena, rs->roots, slice_max(rs));
	columns->syndromes = lay_out_rows(arena, rs->roots, KFEC_RS_SLICE_UNIT);
}

static bool is_erased(const struct kfec_rs_columns *columns, unsigned int position)
{
	unsigned int i;

	for (i = 0; i < columns->n_erasures; i++)
		if (columns->erasures[i] == position)
			return true;
	return false;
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
		if (valid < slice->width && !is_erased(slice->columns, position))
			return kfec_rs_refuse_symbol(rs, kfec_rs_slice_at(slice, position, valid),
						     position, slice->call->error);
	}
	return 0;
}

static void gather(const struct kfec_rs_slice *slice, unsigned int slot, unsigned int lane,
		   unsigned int n_buffers)
{
	const struct kfec_rs *rs = slice->rs;
	struct kfec_rs_word *word = &slice->columns->words[slot];
	unsigned int i;

	kfec_rs_slice_describe(slice, word);
	word->stride = rs->symbol_bytes;
	word->mask = 0;
	word->data = slice->columns->gathered + slot * word_bytes(rs);
	word->parity = word->data + word->len * word->stride;

	/* Only an erased symbol can be outside the field, and any value serves there. */
	for (i = 0; i < n_buffers; i++)
		kfec_rs_put(rs, word->data + i * word->stride,
			    kfec_rs_get(rs, kfec_rs_slice_at(slice, i, lane)) & rs->gf.order);
}

/* Writes back the symbols from @from on that differ, and counts them. */
static int scatter(const struct kfec_rs_slice *slice, const struct kfec_rs_word *word,
		   unsigned int lane, unsigned int from)
{
	const struct kfec_rs *rs = slice->rs;
	unsigned int i, changed = 0;

	for (i = from; i < word->len + rs->roots; i++) {
		u16 value = kfec_rs_get(rs, word->data + i * word->stride);

		if (kfec_rs_get(rs, kfec_rs_slice_at(slice, i, lane)) != value) {
			kfec_rs_put(rs, kfec_rs_slice_at(slice, i, lane), value);
			changed++;
		}
	}
	return changed;
}

static void encode_singly(const struct kfec_rs_slice *slice)
{
	struct kfec_rs_word *word = slice->columns->words;
	unsigned int lane;

	for (lane = 0; lane < slice->width; lane++) {
		gather(slice, 0, lane, slice->batch->len);
		slice->call->impl->rs->encode(slice->rs, word, 1);
		scatter(slice, word, lane, word->len);
	}
}

static void decode_batch(const struct kfec_rs_slice *slice, unsigned int lane, unsigned int count)
{
	struct kfec_rs_word *words = slice->columns->words;
	const struct kfec_rs *rs = slice->rs;
	unsigned int i;

	for (i = 0; i < count; i++)
		gather(slice, i, lane + i, slice->batch->len + rs->roots);
	kfec_rs_decode(rs, slice->call->impl->rs, words, count);

	for (i = 0; i < count; i++) {
		if (words[i].status >= 0) {
			kfec_rs_repair(rs, &words[i], true);
			words[i].status = scatter(slice, &words[i], lane + i, 0);
		}
		kfec_rs_count(rs, &words[i], &slice->call->counts);
		kfec_rs_slice_set_status(slice, lane + i, words[i].status);
	}
}

static unsigned int decode_singly(const struct kfec_rs_slice *slice)
{
	const unsigned int size = kfec_rs_batch_size(slice->rs);
	unsigned int lane;

	for (lane = 0; lane < slice->width; lane += size)
		decode_batch(slice, lane, min(size, slice->width - lane));
	return slice->width;
}

static void fail_all(const struct kfec_rs_slice *slice)
{
	unsigned int lane;

	for (lane = 0; lane < slice->width; lane++)
		kfec_rs_slice_set_status(slice, lane, -EBADMSG);
	slice->call->counts.blocks += slice->width;
	slice->call->counts.failed += slice->width;
}

static unsigned int slice_width(const struct kfec_rs *rs, size_t left)
{
	unsigned int most = rs->symbol_bytes == 1 ? slice_max(rs) : rs->step_words;

	if (rs->symbol_bytes == 1 && left < KFEC_RS_BAND)
		return min_t(size_t, left, NARROW_PRODUCTS / ((rs->k + rs->roots) * rs->roots));
	if (left <= most)
		return left;
	/* Leave no rest too narrow for a vector. */
	if (left < most + KFEC_RS_SLICE_UNIT / 2 && most >= KFEC_RS_SLICE_UNIT)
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

	if (kfec_rs_plan_make(rs, slice->call->impl->rs, &columns->plan, len, columns->erasures,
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
 * batch's length and put its erasures in @columns.
 */
long kfec_rs_columns_run(const struct kfec_rs *rs, struct kfec_rs_columns *columns,
			 struct kfec_call *call, enum kfec_direction direction,
			 const struct kfec_columns *batch, size_t first)
{
	const struct kfec_rs_slice slice = {
		rs, columns, call, batch, first, slice_width(rs, batch->width - first)
	};
	int err;

	if (columns->n_erasures > rs->roots) {
		fail_all(&slice);
		return slice.width;
	}

	if (!first && rs->symbol_bytes == 1 && plan_batch(&slice))
		return 0;

	err = check_symbols(&slice, batch->len + (direction == KFEC_DECODE ? rs->roots : 0));
	if (err)
		return err;
	if (direction == KFEC_DECODE)
		return rs->symbol_bytes == 1 ? kfec_rs_lanes_decode(&slice) : decode_singly(&slice);

	if (rs->symbol_bytes == 1)
		kfec_rs_lanes_encode(&slice);
	else
		encode_singly(&slice);
	call->counts.blocks += slice.width;
	return slice.width;
}
