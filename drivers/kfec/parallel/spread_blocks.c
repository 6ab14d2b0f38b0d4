// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A stream of independent blocks, spread. A round gives each worker a run of
 * whole blocks, as a little stream of its own that writes to its place in the
 * output. The caller's own stream does what is left: the blocks that a push
 * cuts, any input that has to be refused, and a decoder's verdicts, which it
 * gives in order from the workers' evidence.
 */
#include <linux/math64.h>

#include "memory.h"
#include "parallel/pipeline.h"

#define ROUND_PIECES	32
#define ROUND_BLOCKS	2048

struct blocks {
	struct kfec_spreader spreader;
	struct kfec_queue *queue;
	size_t in_size;
	size_t out_size;

	/* The round under way. An item of the job is a block. */
	struct kfec_job job;
	const struct kfec_io *io;
	struct kfec_totals totals[ROUND_PIECES];
	struct kfec_frame frames[ROUND_BLOCKS + KFEC_STEP_FRAMES];
	u8 evidence[] __aligned(sizeof(u64));
};

static struct blocks *to_blocks(struct kfec_spreader *spreader)
{
	return container_of(spreader, struct blocks, spreader);
}

static int run_piece(struct kfec_job *job, struct kfec_ctx *lane, size_t first, size_t count)
{
	struct blocks *blocks = container_of(job, struct blocks, job);
	const struct kfec_io *whole = blocks->io;
	struct kfec_io io = {
		.in = whole->in + first * blocks->in_size,
		.marks = whole->marks ? whole->marks + first * blocks->in_size : NULL,
		.in_len = count * blocks->in_size,
		.out = whole->out + first * blocks->out_size,
		.out_len = count * blocks->out_size,
	};
	int ret;

	kfec_stream_reset(lane);
	lane->stream->evidence = blocks->evidence + first * lane->stream->ops->evidence_size;
	ret = kfec_stream_push(lane, &io);
	blocks->totals[first / blocks->queue->grain] = *kfec_stream_totals(lane);
	return ret;
}

static void review_round(struct blocks *blocks, struct kfec_ctx *ctx)
{
	struct kfec_stream *stream = ctx->stream;
	struct kfec_step step = {
		.in_offset = stream->at.totals.bytes_in,
		.out_offset = stream->at.totals.bytes_out,
		.frames = blocks->frames,
	};
	struct kfec_call call;
	size_t i;

	kfec_call_begin(ctx, &call, stream->state);
	for (i = 0; i < blocks->job.count; i++) {
		stream->ops->review(&call, &step,
				    blocks->evidence + i * stream->ops->evidence_size);
		step.in_offset += blocks->in_size;
		step.out_offset += blocks->out_size;
	}
	kfec_call_end(ctx, &call, stream->direction);
	kfec_totals_add(&stream->at.totals, &call.counts);

	stream->at.pending.frames = blocks->frames;
	stream->at.pending.n_frames = step.n_frames;
}

/* Makes the round part of the caller's stream, as if it had been one step. */
static void adopt_round(struct blocks *blocks, struct kfec_ctx *ctx, struct kfec_io *io)
{
	struct kfec_stream *stream = ctx->stream;
	size_t count = blocks->job.count, i;

	if (stream->ops->review)
		review_round(blocks, ctx);
	for (i = 0; i * blocks->queue->grain < count; i++)
		kfec_totals_add(&stream->at.totals, &blocks->totals[i]);

	kfec_io_advance_in(io, count * blocks->in_size);
	kfec_io_advance_out(io, count * blocks->out_size);
}

/* Returns 0 with the stream between two blocks, unless that has to wait for room. */
static int finish_block(struct blocks *blocks, struct kfec_ctx *ctx, struct kfec_io *io)
{
	struct kfec_io part = *io;
	size_t offered;
	u32 inside;
	int ret;

	div_u64_rem(ctx->stream->at.totals.bytes_in, blocks->in_size, &inside);
	offered = inside ? min(blocks->in_size - inside, io->in_len) : 0;
	part.in_len = offered;
	part.finish = false;
	ret = kfec_stream_run(ctx, &part);

	part.in_len += io->in_len - offered;
	part.finish = io->finish;
	*io = part;
	return ret;
}

static size_t round_blocks(const struct blocks *blocks, const struct kfec_io *io)
{
	size_t count = min(io->in_len / blocks->in_size, io->out_len / blocks->out_size);

	count = min3(count, (size_t)ROUND_BLOCKS, blocks->queue->grain * ROUND_PIECES);
	return count > 1 && kfec_worth_spreading(count * blocks->in_size) ? count : 0;
}

static int blocks_push(struct kfec_ctx *ctx, struct kfec_io *io)
{
	struct kfec_stream *stream = ctx->stream;
	struct blocks *blocks = to_blocks(stream->spreader);
	int ret;

	blocks->io = io;
	while (round_blocks(blocks, io)) {
		ret = finish_block(blocks, ctx, io);
		if (ret || kfec_stream_holds_output(stream, io))
			return ret;
		blocks->job.count = round_blocks(blocks, io);
		if (!blocks->job.count)
			break;

		if (kfec_queue_add(blocks->queue, &blocks->job) || kfec_queue_wait(blocks->queue))
			return kfec_ctx_yield(ctx);
		if (blocks->job.status)
			break;
		adopt_round(blocks, ctx, io);
	}
	return kfec_stream_run(ctx, io);
}

static void blocks_destroy(struct kfec_spreader *spreader)
{
	kfec_queue_destroy(to_blocks(spreader)->queue);
	kvfree(to_blocks(spreader));
}

struct kfec_spreader *kfec_spread_blocks(struct kfec_ctx *ctx, enum kfec_owner owner)
{
	const struct kfec_stream *stream = ctx->stream;
	struct blocks *blocks;
	unsigned int i;

	blocks = kfec_zalloc(sizeof(*blocks) + ROUND_BLOCKS * stream->ops->evidence_size);
	if (!blocks)
		return NULL;
	blocks->spreader = (struct kfec_spreader){ .push = blocks_push, .destroy = blocks_destroy };
	stream->ops->independent_blocks(ctx->code->params, &blocks->in_size, &blocks->out_size);

	blocks->queue = kfec_queue_alloc(ctx->code, owner, KFEC_LANES_MAX, run_piece);
	if (!blocks->queue)
		goto fail;
	blocks->queue->grain = clamp_t(size_t, KFEC_TURN_BYTES / blocks->in_size, 1,
				       ROUND_BLOCKS / 8);
	for (i = 0; i < blocks->queue->n_lanes; i++)
		if (kfec_stream_start(blocks->queue->lanes[i], stream->direction, 0))
			goto fail;
	return &blocks->spreader;

fail:
	blocks_destroy(&blocks->spreader);
	return NULL;
}
