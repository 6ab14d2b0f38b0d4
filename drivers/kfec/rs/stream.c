// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The rs codec's streams: blocks of @depth interleaved words, data then parity.
 *
 * Blocks that are whole in the input and fit in one step go straight from the
 * input to the output. Any other is collected here, coded in place over as many
 * steps as it needs, and then sent.
 */
#include <linux/math64.h>
#include <linux/string.h>

#include "rs/queue.h"
#include "rs/short.h"

/* Most bytes that one step moves in or out of the collected block. */
#define COPY_MAX	16384U

enum phase { COLLECTING, CODING, SENDING };

/**
 * struct state - a stream in either direction
 * @queue: words on their way through the stages
 * @lanes: for words short enough to be decoded in lock step; else NULL
 * @phase: what is happening to the collected block
 * @bytes: that block
 * @marks: its erasure marks, when decoding
 * @len: bytes of input in it
 * @done: while coding, its words finished; while sending, its bytes sent
 * @frame: its outcome
 */
struct state {
	struct kfec_rs_queue queue;
	struct kfec_rs_short *lanes;
	enum phase phase;
	u8 *bytes;
	u8 *marks;
	size_t len;
	size_t done;
	struct kfec_frame frame;
};

/* One step of a stream. */
struct job {
	const struct kfec_rs *rs;
	unsigned int depth;
	bool decoding;
	struct kfec_call *call;
	struct kfec_step *step;
	struct state *state;
};

static size_t data_bytes(const struct kfec_rs_params *params)
{
	return params->rs.k * params->depth * params->rs.symbol_bytes;
}

static size_t parity_bytes(const struct kfec_rs_params *params)
{
	return params->rs.roots * params->depth * params->rs.symbol_bytes;
}

static size_t block_bytes(const struct kfec_rs_params *params)
{
	return data_bytes(params) + parity_bytes(params);
}

/* Blocks that one step may pass straight through; may be none. */
static unsigned int step_blocks(const struct kfec_rs_params *params)
{
	return min_t(unsigned int, params->rs.step_words / params->depth, KFEC_STEP_FRAMES);
}

/* Passes on whole blocks, up to the first with a symbol outside the field. */
static void pass_blocks(const struct job *job, size_t in_size, size_t out_size)
{
	const struct kfec_rs_params *params = job->call->params;
	const size_t data_size = data_bytes(params);
	const size_t symbols = in_size / job->rs->symbol_bytes;
	struct kfec_step *step = job->step;
	struct kfec_rs_interleaved block = { .data_len = job->rs->k * job->depth };
	struct kfec_rs_queue *queue = &job->state->queue;
	unsigned int i, left = step_blocks(params);

	for (; left && step->in_len - step->consumed >= in_size; left--) {
		const u8 *in = step->in + step->consumed;

		if (kfec_rs_count_valid(job->rs, in, symbols) < symbols)
			break;

		block.data = memcpy(step->out + step->produced, in, data_size);
		block.parity = block.data + data_size;
		if (job->decoding) {
			block.parity = (u8 *)in + data_size;
			block.marks = step->marks ? step->marks + step->consumed : NULL;
			block.frame = &step->frames[step->n_frames++];
			*block.frame = (struct kfec_frame){
				.in_offset = step->in_offset + step->consumed,
				.out_offset = step->out_offset + step->produced,
				.len = data_size,
			};
		}

		for (i = 0; i < job->depth; i++)
			kfec_rs_queue_add(queue, job->call, job->decoding, &block, i);
		step->consumed += in_size;
		step->produced += out_size;
	}
	kfec_rs_queue_run(queue, job->call, job->decoding);
}

static bool can_pass_lanes(const struct job *job, size_t size)
{
	const struct kfec_step *step = job->step;

	return job->decoding && job->state->lanes && job->depth == 1 &&
	       job->call->impl->rs->find_lane_locators &&
	       step->in_len >= size + KFEC_RS_SHORT_SLACK &&
	       !(step->marks && memchr_inv(step->marks, 0, size)) &&
	       kfec_rs_count_valid(job->rs, step->in, size) == size;
}

static_assert(KFEC_RS_SHORT_WORDS <= KFEC_STEP_FRAMES, "each word has an outcome");

/* Passes on as many short words as there are lanes, if it can. */
static void pass_lanes(const struct job *job)
{
	const unsigned int k = job->rs->k, n = k + job->rs->roots;
	struct kfec_step *step = job->step;
	const bool all = !(step->flags & KFEC_STREAM_FAILED_ONLY);
	unsigned int i, corrected = 0, failed = 0;
	const s8 *status;

	if (!can_pass_lanes(job, KFEC_RS_SHORT_WORDS * n))
		return;

	status = kfec_rs_short_decode(job->rs, job->call->impl->rs, job->state->lanes, step->in,
				      step->out);
	for (i = 0; i < KFEC_RS_SHORT_WORDS; i++) {
		if (status[i] >= 0)
			corrected += status[i];
		else
			failed++;
		if (all || status[i] < 0)
			step->frames[step->n_frames++] = (struct kfec_frame){
				.in_offset = step->in_offset + i * n,
				.out_offset = step->out_offset + i * k,
				.len = k,
				.corrected = max_t(int, status[i], 0),
				.status = min_t(int, status[i], 0),
			};
	}
	job->call->counts.blocks = KFEC_RS_SHORT_WORDS;
	job->call->counts.corrected = corrected;
	job->call->counts.failed = failed;
	step->consumed = KFEC_RS_SHORT_WORDS * n;
	step->produced = KFEC_RS_SHORT_WORDS * k;
}

static int start_coding(const struct job *job)
{
	const size_t parity_size = job->decoding ? parity_bytes(job->call->params) : 0;
	const struct kfec_rs *rs = job->rs;
	struct state *state = job->state;
	u64 start = job->step->in_offset + job->step->consumed - state->len;

	if (state->len % rs->symbol_bytes)
		return kfec_refuse(job->call->error, "the input ends inside a symbol: each takes 2 bytes");
	if (state->len <= parity_size)
		return kfec_refuse(job->call->error, "the last block holds no data: its length is %zu, and its parity alone takes %zu bytes",
				   state->len, parity_size);

	state->frame = (struct kfec_frame){
		.in_offset = start,
		.out_offset = job->step->out_offset,
		.len = state->len - parity_size,
	};
	state->phase = CODING;
	state->done = 0;
	job->step->busy = true;
	return 0;
}

static int collect(const struct job *job, size_t in_size)
{
	const unsigned int symbol_bytes = job->rs->symbol_bytes;
	struct state *state = job->state;
	struct kfec_step *step = job->step;
	size_t checked = round_down(state->len, symbol_bytes);
	size_t len = min_t(size_t, min(step->in_len, in_size - state->len), COPY_MAX);

	if (len) {
		memcpy(state->bytes + state->len, step->in, len);
		if (step->marks)
			memcpy(state->marks + state->len, step->marks, len);
		else if (job->decoding)
			memset(state->marks + state->len, 0, len);
	}
	state->len += len;
	step->consumed = len;

	checked += symbol_bytes * kfec_rs_count_valid(job->rs, state->bytes + checked,
						      (state->len - checked) / symbol_bytes);
	if (checked + symbol_bytes <= state->len)
		return kfec_rs_refuse_symbol(job->rs, state->bytes + checked,
					     div_u64(step->in_offset + len - state->len + checked,
						     symbol_bytes), job->call->error);

	if (state->len == in_size || (state->len && step->finish && len == step->in_len))
		return start_coding(job);
	return 0;
}

static void code_collected(const struct job *job)
{
	struct state *state = job->state;
	const size_t data_size = state->frame.len;
	const struct kfec_rs_interleaved block = {
		.data = state->bytes,
		.parity = state->bytes + data_size,
		.marks = job->decoding ? state->marks : NULL,
		.data_len = data_size / job->rs->symbol_bytes,
		.frame = &state->frame,
	};
	size_t end = min_t(size_t, state->done + job->rs->step_words, job->depth);

	while (state->done < end)
		kfec_rs_queue_add(&state->queue, job->call, job->decoding, &block, state->done++);
	kfec_rs_queue_run(&state->queue, job->call, job->decoding);

	job->step->busy = true;
	if (state->done == job->depth) {
		state->phase = SENDING;
		state->done = 0;
	}
}

static void send_collected(const struct job *job)
{
	struct state *state = job->state;
	struct kfec_step *step = job->step;
	size_t size = state->frame.len + (job->decoding ? 0 : parity_bytes(job->call->params));

	step->produced = min_t(size_t, size - state->done, COPY_MAX);
	memcpy(step->out, state->bytes + state->done, step->produced);
	state->done += step->produced;
	if (state->done < size)
		return;

	if (job->decoding)
		step->frames[step->n_frames++] = state->frame;
	state->phase = COLLECTING;
	state->len = 0;
}

static int run_step(struct kfec_call *call, struct kfec_step *step, bool decoding)
{
	const struct kfec_rs_params *params = call->params;
	const struct job job = {
		&params->rs, params->depth, decoding, call, step, call->scratch
	};
	size_t in_size = decoding ? block_bytes(params) : data_bytes(params);

	if (job.state->phase == CODING) {
		code_collected(&job);
		return 0;
	}
	if (job.state->phase == SENDING) {
		send_collected(&job);
		return 0;
	}

	if (!job.state->len)
		pass_lanes(&job);
	if (!job.state->len && !step->consumed)
		pass_blocks(&job, in_size, decoding ? data_bytes(params) : block_bytes(params));
	return step->consumed ? 0 : collect(&job, in_size);
}

static size_t lay_out(const struct kfec_rs_params *params, struct state *state, void *memory,
		      bool decoding)
{
	struct kfec_arena arena = { .base = memory };

	kfec_arena_take(&arena, sizeof(*state));
	state->queue.words = kfec_rs_batch_lay_out(&params->rs, &arena);
	state->lanes = kfec_rs_short_lay_out(&params->rs, &arena);
	state->bytes = kfec_arena_take(&arena, block_bytes(params));
	state->marks = kfec_arena_take(&arena, decoding ? block_bytes(params) : 0);
	return arena.size;
}

static void reset(const void *params, void *opaque)
{
	struct state *state = opaque;

	/* The marks come last, so an encoder's layout is a decoder's cut short. */
	lay_out(params, state, state, true);
	state->phase = COLLECTING;
	state->len = 0;
}

static size_t out_max(const void *params)
{
	return max_t(size_t, step_blocks(params) * block_bytes(params), COPY_MAX);
}

static size_t encoder_size(const void *params)
{
	struct state unused;

	return lay_out(params, &unused, NULL, false);
}

static u64 encoder_bound(const void *params, u64 in_len)
{
	u64 blocks = div_u64(in_len + data_bytes(params) - 1, data_bytes(params));

	return in_len + blocks * parity_bytes(params);
}

static void encoder_blocks(const void *params, size_t *in_size, size_t *out_size)
{
	*in_size = data_bytes(params);
	*out_size = block_bytes(params);
}

static int encoder_step(struct kfec_call *call, struct kfec_step *step)
{
	return run_step(call, step, false);
}

const struct kfec_stream_ops kfec_rs_encoder_ops = {
	.state_size = encoder_size,
	.out_max = out_max,
	.bound = encoder_bound,
	.reset = reset,
	.step = encoder_step,
	.independent_blocks = encoder_blocks,
};

static size_t decoder_size(const void *params)
{
	struct state unused;

	return lay_out(params, &unused, NULL, true);
}

static u64 decoder_bound(const void *params, u64 in_len)
{
	u32 rest;
	u64 blocks = div_u64_rem(in_len, block_bytes(params), &rest);

	return blocks * data_bytes(params) + rest - min_t(size_t, rest, parity_bytes(params));
}

static void decoder_blocks(const void *params, size_t *in_size, size_t *out_size)
{
	*in_size = block_bytes(params);
	*out_size = data_bytes(params);
}

static int decoder_step(struct kfec_call *call, struct kfec_step *step)
{
	return run_step(call, step, true);
}

const struct kfec_stream_ops kfec_rs_decoder_ops = {
	.state_size = decoder_size,
	.out_max = out_max,
	.bound = decoder_bound,
	.reset = reset,
	.step = decoder_step,
	.independent_blocks = decoder_blocks,
};
