// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Codes one block of shards, a stripe of its columns in each step.
 *
 * A shard that is neither lost nor a source is spare: it is predicted too, and compared. One
 * mismatch shows that some shard is wrong but not which, so the verdict is on the whole
 * block, and no column is reported done before the last has been checked.
 */
#include <linux/string.h>

#include "codecs/erasure/erasure.h"
#include "memory.h"

/* Byte multiplications in a step: some thirty microseconds, with vectors and without. */
#define STEP_PRODUCTS		(2U << 20)
#define SCALAR_STEP_PRODUCTS	(32U << 10)
/* Fetching a byte from main memory takes as long as this many vector multiplications. */
#define FETCH_COST		8

/* A matrix of this many factors is a step's work by itself, as is so long a list of lost shards. */
#define LARGE_MATRIX		4096

/* Columns whose status is set in a step. */
#define STEP_COLUMNS		32768U

/* The predictions of a stripe should stay in the first-level cache. */
#define PREDICTED_BYTES		16384U

/* Two wrong shards pass one spare once in 255, as when they were swapped; two see them. */
#define SPARES_TO_VERIFY	2

/**
 * struct block - the scratch memory
 * @predicted: a stripe of each spare shard
 * @patterns: indexed by &enum kfec_direction
 * @pattern: the one in use
 * @shards: a decoder's sources, and then where the stripe of each target goes
 * @in: the sources
 * @n_lost: distinct shards that are lost, which in encoding are the repair shards
 * @done: columns that have been computed
 * @failed: too many are lost, or a spare one does not match
 * @stuck: so far the block looks like dead input
 * @rows: of the FFT, if the code has one; then the factors of both patterns
 */
struct block {
	u8 predicted[PREDICTED_BYTES];
	struct kfec_erasure_pattern patterns[2];
	struct kfec_erasure_pattern *pattern;
	u8 *shards[KFEC_ERASURE_SHARDS];
	u8 *const *in;
	unsigned int n_lost;
	size_t done;
	bool failed;
	bool stuck;
	u8 rows[] __aligned(KFEC_ALIGN);
};

/* Columns @at to @at + @width of a block, and how they are done. */
struct stripe {
	const struct kfec_erasure *code;
	const struct kfec_gf_ops *ops;
	struct block *block;
	u8 *const *buffers;
	size_t at;
	unsigned int width;
	bool by_fft;
};

static size_t rows_size(const struct kfec_erasure *code)
{
	return code->tables.points * KFEC_GF_ROW_BYTES;
}

static size_t scratch_size(const void *params)
{
	const struct kfec_erasure *code = params;

	return sizeof(struct block) + rows_size(code) + 2 * code->data * code->repair;
}

static void scratch_init(const void *params, void *scratch)
{
	const struct kfec_erasure *code = params;
	struct block *block = scratch;
	u8 *factors = block->rows + rows_size(code);

	block->patterns[KFEC_ENCODE].factors = factors;
	block->patterns[KFEC_DECODE].factors = factors + code->data * code->repair;
}

/* Returns how many distinct shards are lost, or -EINVAL. */
static int find_lost(struct kfec_call *call, const struct kfec_columns *batch,
		     struct kfec_erasure_set *lost)
{
	const struct kfec_erasure *code = call->params;
	const unsigned int n = code->data + code->repair;
	unsigned int i, shard, count = 0;

	for (i = 0; i < batch->n_erasures; i++) {
		shard = batch->erasures[i];
		if (shard >= n)
			return kfec_refuse(call->error, "lost shard %u is outside the block: shards are 0 to %u",
					   shard, n - 1);
		if (kfec_erasure_set_has(lost, shard))
			continue;
		lost->bits[shard / 32] |= BIT(shard % 32);
		count++;
	}
	return count;
}

static u8 *const *find_sources(const struct kfec_erasure *code, struct block *block,
			       const struct kfec_columns *batch)
{
	const u8 *x = block->pattern->x, *lost = block->pattern->targets.x;
	unsigned int j;

	memcpy(block->shards, batch->buffers, code->data * sizeof(*block->shards));
	for (j = 0; j < block->n_lost && lost[j] < code->data; j++)
		block->shards[lost[j]] = batch->buffers[x[lost[j]]];
	return block->shards;
}

/* Returns whether that took the step, or -EINVAL. */
static int begin(struct kfec_call *call, enum kfec_direction direction,
		 const struct kfec_columns *batch)
{
	const struct kfec_erasure *code = call->params;
	struct block *block = call->scratch;
	struct kfec_erasure_set lost = {};
	int n_lost = code->repair;

	if (batch->len != code->data)
		return kfec_refuse(call->error, "len is %u, but a block of this code has %u data shards",
				   batch->len, code->data);
	if (direction == KFEC_DECODE)
		n_lost = find_lost(call, batch, &lost);
	if (n_lost < 0)
		return n_lost;

	block->n_lost = n_lost;
	block->done = 0;
	block->failed = block->n_lost > code->repair;
	block->stuck = code->repair >= block->n_lost + SPARES_TO_VERIFY;
	if (block->failed) {
		kfec_error_set(call->error, "%u shards are lost, and the code restores at most %u",
			       block->n_lost, code->repair);
		return false;
	}

	/* With none lost the targets are the repair shards, as encoding needs. */
	block->pattern = &block->patterns[direction];
	kfec_erasure_pattern_set(code, block->pattern, &lost);
	block->in = direction == KFEC_ENCODE ? batch->buffers : find_sources(code, block, batch);
	return batch->n_erasures > LARGE_MATRIX;
}

static struct stripe next_stripe(const struct kfec_call *call, const struct kfec_columns *batch)
{
	const struct kfec_erasure *code = call->params;
	const unsigned int factors = code->data * code->repair, n = code->data + code->repair;
	struct block *block = call->scratch;
	struct stripe stripe = { code, &kfec_gf_scalar_ops, block, batch->buffers, block->done };
	unsigned int most, spares = code->repair - block->n_lost, unit = KFEC_GF_SCALAR_WIDTH;

	if (call->impl->isa == KFEC_ISA_SCALAR || batch->width < KFEC_VEC_BYTES) {
		most = SCALAR_STEP_PRODUCTS / factors;
	} else {
		stripe.ops = kfec_gf_loops(call->impl);
		stripe.by_fft = code->fft_cost && batch->width >= KFEC_GF_ROW_BYTES;
		/* A rest too narrow for the loop is done with some columns before it. */
		stripe.at = min_t(size_t, stripe.at, batch->width -
				  (stripe.by_fft ? KFEC_GF_ROW_BYTES : KFEC_VEC_BYTES));
		most = STEP_PRODUCTS /
		       ((stripe.by_fft ? code->fft_cost : factors) + FETCH_COST * n);
		unit = KFEC_GF_ROW_BYTES;
	}
	if (spares)
		most = min(most, PREDICTED_BYTES / spares);
	stripe.width = min_t(size_t, batch->width - stripe.at, max(round_down(most, unit), unit));
	return stripe;
}

static u8 *target(const struct stripe *stripe, unsigned int j)
{
	return stripe->buffers[stripe->block->pattern->targets.x[j]] + stripe->at;
}

static void predict(const struct stripe *stripe)
{
	const struct kfec_erasure *code = stripe->code;
	struct block *block = stripe->block;
	u8 **out = block->shards + code->data, *predicted = block->predicted;
	const struct kfec_gf_product product = {
		.in = block->in,
		.out = out,
		.factors = block->pattern->factors,
		.n_in = code->data,
		.n_out = code->repair,
		.in_offset = stripe->at,
		.width = stripe->width,
	};
	const struct kfec_gf_transform transform = {
		block->pattern->tables, &block->pattern->sources, &block->pattern->targets,
		block->rows
	};
	unsigned int j;

	for (j = 0; j < block->n_lost; j++)
		out[j] = target(stripe, j);
	for (; j < code->repair; j++, predicted += stripe->width)
		out[j] = predicted;
	if (stripe->by_fft)
		stripe->ops->multiply_by_fft(&code->gf, &product, &transform);
	else
		stripe->ops->multiply(&code->gf, &product);
}

static bool spares_match(const struct stripe *stripe)
{
	u8 *const *out = stripe->block->shards + stripe->code->data;
	unsigned int j;

	/* Not memcmp(), which in the kernel has no vectors. */
	for (j = stripe->block->n_lost; j < stripe->code->repair; j++)
		if (stripe->ops->overwrite(out[j], target(stripe, j), stripe->width))
			return false;
	return true;
}

/* Equal shards are always a codeword. With one data shard no others are, so it must be constant. */
static bool is_stuck(const struct stripe *stripe)
{
	const u8 *first = stripe->buffers[0];
	unsigned int i;

	if (stripe->code->data == 1)
		return !memchr_inv(first + stripe->at, first[0], stripe->width);
	for (i = 1; i < stripe->code->data; i++)
		if (memcmp(first + stripe->at, stripe->buffers[i] + stripe->at, stripe->width))
			return false;
	return true;
}

static void run_stripe(struct kfec_call *call, const struct kfec_columns *batch)
{
	const struct stripe stripe = next_stripe(call, batch);
	const struct kfec_erasure *code = call->params;
	struct block *block = call->scratch;
	struct kfec_erasure_pattern *pattern = block->pattern;

	if (!stripe.by_fft && !pattern->has_factors) {
		kfec_gf_cauchy(&code->gf, pattern->factors, &pattern->sources, &pattern->targets);
		pattern->has_factors = true;
		if (code->data * code->repair >= LARGE_MATRIX)
			return;
	}

	predict(&stripe);
	block->done = stripe.at + stripe.width;
	block->stuck = block->stuck && is_stuck(&stripe);
	block->failed = !spares_match(&stripe);
	if (block->failed)
		kfec_error_set(call->error, "the shards disagree, so one that is not listed as lost is damaged");
}

/* Gives some columns the block's verdict, and returns how many. */
static size_t report(struct kfec_call *call, const struct kfec_columns *batch, size_t first)
{
	const struct kfec_erasure *code = call->params;
	const struct block *block = call->scratch;
	const int status = block->failed ? -EBADMSG : (int)block->n_lost;
	size_t i, count = batch->width - first;
	u8 cause = KFEC_CAUSE_NONE;

	if (batch->status || batch->causes)
		count = min_t(size_t, count, STEP_COLUMNS);

	if (block->failed) {
		call->counts.failed = count;
	} else {
		if (code->repair < block->n_lost + SPARES_TO_VERIFY)
			cause = KFEC_CAUSE_WEAK;
		else if (block->stuck)
			cause = KFEC_CAUSE_STUCK;
		call->counts.corrected = (u64)count * block->n_lost;
		call->counts.unverified = cause ? count : 0;
	}

	for (i = 0; batch->status && i < count; i++)
		batch->status[first + i] = status;
	if (batch->causes)
		memset(batch->causes + first, cause, count);
	return count;
}

static long run_columns(struct kfec_call *call, enum kfec_direction direction,
			const struct kfec_columns *batch, size_t first)
{
	struct block *block = call->scratch;
	int ret;

	if (!first && !call->resumed) {
		ret = begin(call, direction, batch);
		if (ret)
			return min(ret, 0);
	}
	if (!block->failed && block->done < batch->width)
		run_stripe(call, batch);
	if (!block->failed && block->done < batch->width)
		return 0;

	call->counts.blocks = direction == KFEC_DECODE ? report(call, batch, first) : batch->width;
	return call->counts.blocks;
}

const struct kfec_block_ops kfec_erasure_block_ops = {
	.scratch_size = scratch_size,
	.scratch_init = scratch_init,
	.columns = run_columns,
};
