// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A stream of two stages, spread. The caller runs the first, which is the
 * heavier, into one buffer of records while a worker runs the second out of
 * the other. Each stage is a stream of its own.
 */
#include <linux/err.h>

#include "core/trace.h"
#include "memory.h"
#include "parallel/pipeline.h"

#define BUFFER_BYTES	SZ_4K

/**
 * struct stages - the two stages and what lies between them
 * @spreader: what the caller's stream knows
 * @queue: its one lane is the second stage
 * @job: one run of the second stage
 * @ctx: the stages
 * @io: their buffers. The first writes to one of @records, the second reads the other.
 * @result: what each last returned
 * @filling: which of @records the first stage has
 * @size: bytes in each of @records
 * @records: the two buffers
 */
struct stages {
	struct kfec_spreader spreader;
	struct kfec_queue *queue;
	struct kfec_job job;
	struct kfec_ctx *ctx[2];
	struct kfec_io io[2];
	int result[2];
	unsigned int filling;
	size_t size;
	u8 records[] __aligned(8);
};

static struct stages *to_stages(struct kfec_spreader *spreader)
{
	return container_of(spreader, struct stages, spreader);
}

static void run_stage(struct stages *stages, unsigned int index)
{
	const struct kfec_totals *totals = kfec_stream_totals(stages->ctx[index]);

	trace_kfec_stage_start(stages->queue->id, index, totals->bytes_in, totals->bytes_out);
	stages->result[index] = kfec_stream_run(stages->ctx[index], &stages->io[index]);
	trace_kfec_stage_end(stages->queue->id, index, totals->bytes_in, totals->bytes_out);
}

static int run_second(struct kfec_job *job, struct kfec_ctx *lane, size_t first, size_t count)
{
	run_stage(container_of(job, struct stages, job), 1);
	return 0;
}

/* Gives the second stage what the first has written, and the first the other buffer. */
static void swap_buffers(struct stages *stages)
{
	stages->io[1].in = stages->records + stages->filling * stages->size;
	stages->io[1].in_len = stages->size - stages->io[0].out_len;
	stages->io[1].finish = stages->result[0] == KFEC_STREAM_END;
	stages->filling ^= 1;
	stages->io[0].out = stages->records + stages->filling * stages->size;
	stages->io[0].out_len = stages->size;
}

static int run_both(struct stages *stages, bool apart)
{
	apart = apart && stages->io[1].in_len && !kfec_queue_add(stages->queue, &stages->job);
	if (!apart)
		run_stage(stages, 1);
	run_stage(stages, 0);
	if (apart && kfec_queue_wait(stages->queue))
		return -EINTR;
	return stages->result[0] == -EINTR || stages->result[1] == -EINTR ? -EINTR : 0;
}

static int stage_result(struct stages *stages, struct kfec_ctx *ctx, unsigned int index)
{
	if (stages->result[index] < 0)
		ctx->error = stages->ctx[index]->error;
	return stages->result[index];
}

static int run_all(struct stages *stages, struct kfec_ctx *ctx)
{
	bool apart = kfec_worth_spreading(stages->io[0].in_len);

	for (;;) {
		if (run_both(stages, apart))
			return kfec_ctx_yield(ctx);
		if (stages->result[1] ||
		    kfec_stream_holds_output(stages->ctx[1]->stream, &stages->io[1]))
			return stage_result(stages, ctx, 1);
		/* With no records left, only the end of the first stage is news to the second. */
		if (stages->io[0].out_len == stages->size && stages->result[0] != KFEC_STREAM_END)
			return stage_result(stages, ctx, 0);
		swap_buffers(stages);
	}
}

static void merge_totals(const struct stages *stages, struct kfec_totals *totals)
{
	const struct kfec_totals *first = kfec_stream_totals(stages->ctx[0]);

	*totals = *kfec_stream_totals(stages->ctx[1]);
	totals->bytes_in = first->bytes_in;
	totals->channel_values = first->channel_values;
	totals->channel_errors = first->channel_errors;
}

static int stages_push(struct kfec_ctx *ctx, struct kfec_io *io)
{
	struct kfec_stream *stream = ctx->stream;
	struct stages *stages = to_stages(stream->spreader);
	struct kfec_io *first = &stages->io[0], *second = &stages->io[1];
	int ret;

	first->in = io->in;
	first->marks = io->marks;
	first->in_len = io->in_len;
	first->finish = io->finish;
	second->out = io->out;
	second->out_len = io->out_len;
	second->frames = io->frames;
	second->frames_len = io->frames_len;

	ret = run_all(stages, ctx);

	kfec_io_advance_in(io, io->in_len - first->in_len);
	kfec_io_advance_out(io, io->out_len - second->out_len);
	io->frames = second->frames;
	io->frames_len = second->frames_len;
	merge_totals(stages, &stream->at.totals);
	stream->at.closed = stages->ctx[0]->stream->at.closed;
	return ret;
}

static void stages_reset(struct kfec_spreader *spreader)
{
	struct stages *stages = to_stages(spreader);

	kfec_stream_reset(stages->ctx[0]);
	kfec_stream_reset(stages->ctx[1]);
	stages->result[0] = 0;
	stages->result[1] = 0;
	stages->io[0].out_len = stages->size;
	swap_buffers(stages);
}

static void stages_destroy(struct kfec_spreader *spreader)
{
	struct stages *stages = to_stages(spreader);

	kfec_queue_destroy(stages->queue);
	if (!IS_ERR(stages->ctx[0]))
		kfec_ctx_destroy(stages->ctx[0]);
	kvfree(stages);
}

static bool start_stages(struct stages *stages, const struct kfec_ctx *ctx)
{
	const struct kfec_stream *whole = ctx->stream;
	unsigned int i;

	stages->ctx[1] = stages->queue->lanes[0];
	for (i = 0; i < 2; i++)
		if (kfec_stream_setup(stages->ctx[i], whole->ops->stage(ctx->code->params, i),
				      whole->direction, whole->flags))
			return false;
	stages->ctx[0]->stream->writes_records = true;
	stages->ctx[1]->stream->reads_records = true;
	stages_reset(&stages->spreader);
	return true;
}

struct kfec_spreader *kfec_spread_stages(struct kfec_ctx *ctx, enum kfec_owner owner)
{
	size_t size = roundup(BUFFER_BYTES, ctx->stream->ops->record_size);
	struct stages *stages = kfec_zalloc(struct_size(stages, records, 2 * size));

	if (!stages)
		return NULL;
	stages->spreader = (struct kfec_spreader){
		.push = stages_push,
		.reset = stages_reset,
		.destroy = stages_destroy,
	};
	stages->size = size;
	stages->job.count = 1;
	stages->queue = kfec_queue_alloc(ctx->code, owner, 1, run_second);
	stages->ctx[0] = kfec_ctx_create(ctx->code, KFEC_CTX_MAY_SLEEP);
	if (stages->queue && !IS_ERR(stages->ctx[0]) && start_stages(stages, ctx))
		return &stages->spreader;
	stages_destroy(&stages->spreader);
	return NULL;
}
