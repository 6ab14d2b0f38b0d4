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
	columns->words = kfec_rs_batch_lay_out(rs, arena);
	columns->erasures = kfec_arena_take(arena, rs->roots * sizeof(u16));
	columns->pace = (struct kfec_rs_pace){};
	columns->singly = false;
	if (rs->symbol_bytes > 1 || rs->roots > KFEC_RS_CHECKED_ROOTS || !rs->scalar_words)
		columns->gathered = kfec_arena_take(arena, kfec_rs_batch_size(rs) *
							   (rs->k + rs->roots) * rs->symbol_bytes);
	if (rs->symbol_bytes > 1)
		return;

	kfec_rs_plan_lay_out(rs, &columns->plan, arena);
	columns->sources = kfec_arena_take(arena, rs->k * sizeof(u8 *));
	columns->predicted = lay_out_rows(arena, rs->roots, slice_max(rs));
	columns->syndromes = lay_out_rows(arena, rs->roots, KFEC_RS_SLICE_UNIT);
	columns->causes = kfec_arena_take(arena, slice_max(rs));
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
	int err;

	if (columns->n_erasures > rs->roots) {
		fail_all(&slice);
		return slice.width;
	}

	if (rs->symbol_bytes > 1)
		return kfec_rs_singly_run(&slice, direction);
	if (!first && plan_batch(&slice))
		return 0;
	if (columns->singly)
		return kfec_rs_singly_run(&slice, direction);

	err = check_symbols(&slice, batch->len + (direction == KFEC_DECODE ? rs->roots : 0));
	if (err)
		return err;
	if (direction == KFEC_DECODE)
		return kfec_rs_lanes_decode(&slice);

	kfec_rs_lanes_encode(&slice);
	counts->blocks += slice.width;
	return slice.width;
}
