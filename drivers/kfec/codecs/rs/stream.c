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

#include "codecs/rs/stream.h"

/* Most bytes that one step moves in or out of the collected block. */
#define COPY_MAX	16384U

#define STEP_BLOCKS	(KFEC_STEP_FRAMES - KFEC_RS_HELD)

enum phase { COLLECTING, CODING, PROBING, SENDING };

/**
 * struct state - a stream in either direction
 * @queue: words on their way through the stages
 * @lanes: for words short enough to be decoded in lock step; else NULL
 * @weak_errors: the fewest errors whose repair in a lane is weak
 * @phase: what is happening to the collected block
 * @bytes: that block
 * @received: the data of a short one, as received
 * @marks: its erasure marks, when decoding
 * @marked: some input for it came with marks
 * @len: bytes of input in it
 * @done: while coding, its words finished; while sending, its bytes sent
 * @review: the verdicts, when decoding
 * @blocks: the evidence on the blocks of a step; the first is the collected one's
 */
struct state {
	struct kfec_rs_queue queue;
	struct kfec_rs_short *lanes;
	unsigned int weak_errors;
	enum phase phase;
	u8 *bytes;
	u8 *received;
	u8 *marks;
	bool marked;
	size_t len;
	size_t done;
	struct kfec_rs_review review;
	struct kfec_rs_block blocks[STEP_BLOCKS];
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

/* Blocks that a step of @words may pass straight through; may be none. */
static unsigned int step_blocks(const struct kfec_rs_params *params, unsigned int words)
{
	return min_t(unsigned int, words / params->depth, STEP_BLOCKS);
}

/* Until a block shows that the sender's code has no more parity, see kfec_rs_probe(). */
static bool needs_probe(const struct job *job, const u8 *block, size_t size)
{
	const size_t bytes = job->rs->symbol_bytes, stride = job->depth * bytes;
	u16 tail;

	if (!job->decoding || !job->state->review.extra_roots)
		return false;
	tail = kfec_rs_get(job->rs, block + size - bytes);
	return tail && tail != kfec_rs_get(job->rs, block + size - bytes - stride);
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
	struct kfec_rs_block *blocks = job->state->blocks;
	const unsigned int most = step_blocks(params,
					      kfec_rs_step_words(job->rs, kfec_rs_loops(job->call->impl)));
	unsigned int i, count;

	queue->repair_parity = false;
	for (count = 0; count < most && step->in_len - step->consumed >= in_size; count++) {
		const u8 *in = step->in + step->consumed;

		if (kfec_rs_count_valid(job->rs, in, symbols) < symbols ||
		    needs_probe(job, in, in_size))
			break;

		block.data = memcpy(step->out + step->produced, in, data_size);
		block.parity = block.data + data_size;
		if (job->decoding) {
			block.parity = (u8 *)in + data_size;
			block.marks = step->marks ? step->marks + step->consumed : NULL;
			block.evidence = &blocks[count];
			kfec_rs_block_init(block.evidence, in, step->in_offset + step->consumed,
					   step->out_offset + step->produced, data_size);
		}

		if (job->decoding && !block.marks && !in[in_size - 1] &&
		    !memchr_inv(in, 0, in_size)) {
			/* The holes of sparse data need no arithmetic. */
			block.evidence->unverified = job->depth;
			job->call->counts.blocks += job->depth;
		} else {
			for (i = 0; i < job->depth; i++)
				kfec_rs_queue_add(queue, job->call, job->decoding, &block, i);
		}
		step->consumed += in_size;
		step->produced += out_size;
	}
	kfec_rs_queue_run(queue, job->call, job->decoding);

	for (i = 0; job->decoding && i < count; i++)
		kfec_rs_review_add(&job->state->review, job->call, step, &blocks[i]);
}

static bool can_pass_lanes(const struct job *job, size_t size)
{
	const struct kfec_step *step = job->step;

	return job->decoding && job->state->lanes && job->depth == 1 &&
	       kfec_rs_loops(job->call->impl)->find_lane_locators && !job->state->review.extra_roots &&
	       step->in_len >= size + KFEC_RS_SHORT_SLACK &&
	       !(step->marks && memchr_inv(step->marks, 0, size)) &&
	       kfec_rs_count_valid(job->rs, step->in, size) == size;
}

static_assert(KFEC_RS_SHORT_WORDS <= STEP_BLOCKS, "each word has an outcome");

/* Reviews a block of one word, which is the step's block number @index. */
static void review_word(const struct job *job, const struct kfec_rs_word *word, size_t index)
{
	const size_t in_size = block_bytes(job->call->params);
	const size_t out_size = data_bytes(job->call->params);
	struct kfec_rs_block *block = job->state->blocks;
	struct kfec_step *step = job->step;

	kfec_rs_block_init(block, step->in + index * in_size, step->in_offset + index * in_size,
			   step->out_offset + index * out_size, out_size);
	kfec_rs_block_add(job->call->params, block, 0, word);
	kfec_rs_review_add(&job->state->review, job->call, step, block);
}

/* Reports @count decoded words, from the step's block number @first on. */
static void report_words(const struct job *job, unsigned int first, unsigned int count)
{
	const size_t in_size = block_bytes(job->call->params);
	const size_t out_size = data_bytes(job->call->params);
	const struct kfec_rs_word *word = job->state->queue.words;
	struct kfec_rs_review *review = &job->state->review;
	const struct kfec_rs *rs = job->rs;
	struct kfec_step *step = job->step;
	const u8 *in = step->in + first * in_size;
	u16 head, tail;
	unsigned int i;

	for (i = first; i < first + count; i++, word++, in += in_size) {
		head = kfec_rs_get(rs, in);
		tail = kfec_rs_get(rs, in + in_size - rs->symbol_bytes);
		if (!kfec_rs_plain(rs, word) || !tail || tail == head ||
		    !kfec_rs_review_calm(review, step)) {
			review_word(job, word, i);
			kfec_rs_repair(rs, word, false);
			continue;
		}

		review->aligned = kfec_rs_signature(head, kfec_rs_get(rs, in + in_size -
								      2 * rs->symbol_bytes), tail);
		if (!(step->flags & KFEC_STREAM_FAILED_ONLY))
			step->frames[step->n_frames++] = (struct kfec_frame){
				.in_offset = step->in_offset + i * in_size,
				.out_offset = step->out_offset + i * out_size,
				.len = out_size,
			};
	}
}

/* pass_blocks() for the commonest stream to decode: single words, with no marks. */
static void pass_words(const struct job *job)
{
	const struct kfec_rs *rs = job->rs;
	const size_t in_size = block_bytes(job->call->params), n = rs->k + rs->roots;
	const size_t out_size = data_bytes(job->call->params);
	struct kfec_rs_word *word, *words = job->state->queue.words;
	struct kfec_step *step = job->step;
	const u8 *in = step->in;
	unsigned int done, count, total;
	u8 *out = step->out;

	if (!job->decoding || job->depth > 1 || step->marks || job->state->review.extra_roots)
		return;

	total = step_blocks(job->call->params, kfec_rs_step_words(rs, kfec_rs_loops(job->call->impl)));
	total = min_t(size_t, total, step->in_len / in_size);
	total = kfec_rs_count_valid(rs, in, total * n) / n;
	for (done = 0; done < total; done += count) {
		count = min(total - done, kfec_rs_batch_size(rs));
		for (word = words; word < words + count; word++, in += in_size, out += out_size) {
			word->data = memcpy(out, in, out_size);
			word->parity = (u8 *)in + out_size;
			word->stride = rs->symbol_bytes;
			word->len = rs->k;
			word->n_erasures = 0;
		}
		kfec_rs_decode(rs, kfec_rs_loops(job->call->impl), words, count);
		report_words(job, done, count);
	}
	job->call->counts.blocks = total;
	step->consumed = total * in_size;
	step->produced = total * out_size;
}

/* Reports the lanes from @lane up to @end, which are not odd, to a calm review. */
static void report_lanes(const struct job *job, unsigned int lane, unsigned int end)
{
	const unsigned int k = job->rs->k, n = k + job->rs->roots, weak = job->state->weak_errors;
	const s8 *status = kfec_rs_short_status(job->state->lanes);
	struct kfec_step *step = job->step;
	const bool all = !(step->flags & KFEC_STREAM_FAILED_ONLY);
	unsigned int corrected = 0, unverified = 0;

	job->state->review.aligned = kfec_rs_short_signature(job->rs, job->state->lanes, end - 1);
	if (!all && weak && !memchr_inv(status + lane, 0, end - lane))
		return;

	for (; lane < end; lane++) {
		corrected += status[lane];
		unverified += status[lane] >= weak;
		if (all)
			step->frames[step->n_frames++] = (struct kfec_frame){
				.in_offset = step->in_offset + lane * n,
				.out_offset = step->out_offset + lane * k,
				.len = k,
				.corrected = status[lane],
				.flags = status[lane] >= weak ? KFEC_FRAME_UNVERIFIED : 0,
				.cause = status[lane] >= weak ? KFEC_CAUSE_WEAK : KFEC_CAUSE_NONE,
			};
	}
	job->call->counts.corrected += corrected;
	job->call->counts.unverified += unverified;
}

/* Passes on as many short words as there are lanes, if it can. */
static void pass_lanes(const struct job *job)
{
	const unsigned int k = job->rs->k, n = k + job->rs->roots;
	struct kfec_rs_word *word = job->state->queue.words;
	struct kfec_step *step = job->step;
	unsigned int lane, end;
	u64 odd;

	if (!can_pass_lanes(job, KFEC_RS_SHORT_WORDS * n))
		return;

	odd = kfec_rs_short_decode(job->rs, kfec_rs_loops(job->call->impl), job->state->lanes, step->in,
				   step->out);
	for (lane = 0; lane < KFEC_RS_SHORT_WORDS; lane = end) {
		end = lane + 1;
		if (odd >> lane & 1 || !kfec_rs_review_calm(&job->state->review, step)) {
			kfec_rs_short_describe(job->rs, job->state->lanes, step->in, lane, word);
			review_word(job, word, lane);
			continue;
		}
		end = odd >> lane ? lane + __ffs64(odd >> lane) : KFEC_RS_SHORT_WORDS;
		report_lanes(job, lane, end);
	}
	job->call->counts.blocks = KFEC_RS_SHORT_WORDS;
	step->consumed = KFEC_RS_SHORT_WORDS * n;
	step->produced = KFEC_RS_SHORT_WORDS * k;
}

static int start_coding(const struct job *job)
{
	const size_t parity_size = job->decoding ? parity_bytes(job->call->params) : 0;
	const struct kfec_rs *rs = job->rs;
	struct state *state = job->state;
	u64 start = job->step->in_offset + job->step->consumed - state->len;

	/* A slip or padding leaves input over, and is the better explanation of it. */
	if (job->decoding && (state->len % rs->symbol_bytes || state->len <= parity_size) &&
	    kfec_rs_review_end(&state->review, job->call, job->step, state->len,
			       kfec_rs_get(rs, state->bytes))) {
		job->call->counts.skipped = state->len;
		state->len = 0;
		return 0;
	}
	if (state->len % rs->symbol_bytes)
		return kfec_refuse(job->call->error, "the input ends inside a symbol: each takes 2 bytes");
	if (state->len <= parity_size)
		return kfec_refuse(job->call->error, "the last block holds no data: its length is %zu, and its parity alone takes %zu bytes, so the input was %s",
				   state->len, parity_size,
				   memchr_inv(state->bytes, 0, min_t(u32, state->len, COPY_MAX)) ?
				   "cut short or added to" : "padded with zeros or cut short");

	kfec_rs_block_init(state->blocks, state->bytes, start, job->step->out_offset,
			   state->len - parity_size);
	if (job->decoding && job->depth > 1 && state->len - parity_size <= KFEC_RS_REVOKE_MAX)
		memcpy(state->received, state->bytes, state->len - parity_size);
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
		state->marked = step->marks || (state->len && state->marked);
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
	const size_t data_size = state->blocks->frame.len;
	const struct kfec_rs_interleaved block = {
		.data = state->bytes,
		.parity = state->bytes + data_size,
		.marks = state->marked ? state->marks : NULL,
		.data_len = data_size / job->rs->symbol_bytes,
		.evidence = state->blocks,
	};
	const unsigned int words = kfec_rs_step_words(job->rs, kfec_rs_loops(job->call->impl));
	const size_t end = min_t(size_t, state->done + words, job->depth);
	struct kfec_rs_queue *queue = &state->queue;

	queue->repair_parity = true;
	if (!words || queue->resumed) {
		state->done += kfec_rs_queue_run_long(queue, job->call, job->decoding, &block,
						      state->done);
	} else {
		while (state->done < end)
			kfec_rs_queue_add(queue, job->call, job->decoding, &block, state->done++);
		kfec_rs_queue_run(queue, job->call, job->decoding);
	}

	job->step->busy = true;
	if (state->done == job->depth) {
		if (kfec_rs_block_revoke(state->blocks))
			memcpy(state->bytes, state->received, data_size);
		state->phase = job->decoding ? PROBING : SENDING;
		state->done = 0;
	}
}

static void send_collected(const struct job *job)
{
	struct state *state = job->state;
	struct kfec_step *step = job->step;
	size_t size = state->blocks->frame.len +
		      (job->decoding ? 0 : parity_bytes(job->call->params));

	step->produced = min_t(size_t, size - state->done, COPY_MAX);
	memcpy(step->out, state->bytes + state->done, step->produced);
	state->done += step->produced;
	if (state->done < size)
		return;

	if (job->decoding)
		kfec_rs_review_add(&state->review, job->call, step, state->blocks);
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
	int err;

	if (job.state->phase == CODING) {
		code_collected(&job);
		return 0;
	}
	if (job.state->phase == PROBING) {
		step->busy = true;
		if (!kfec_rs_probe(params, job.state->blocks, job.state->review.extra_roots))
			return 0;
		job.state->phase = SENDING;
	}
	if (job.state->phase == SENDING) {
		send_collected(&job);
		return 0;
	}

	if (!job.state->len)
		pass_lanes(&job);
	if (!job.state->len && !step->consumed)
		pass_words(&job);
	if (!job.state->len && !step->consumed)
		pass_blocks(&job, in_size, decoding ? data_bytes(params) : block_bytes(params));
	if (step->consumed)
		return 0;

	err = collect(&job, in_size);
	if (decoding && (err || (step->finish && !step->in_len && !job.state->len)))
		kfec_rs_review_end(&job.state->review, call, step, 0, 0);
	return err;
}

/* With no @state, only measures. */
static size_t lay_out(const struct kfec_rs_params *params, struct state *state, bool decoding)
{
	struct kfec_arena arena = { (u8 *)state, ALIGN(sizeof(*state), KFEC_ALIGN) };
	struct kfec_rs_word *words = kfec_rs_batch_lay_out(&params->rs, &arena);
	struct kfec_rs_short *lanes = kfec_rs_short_lay_out(&params->rs, &arena);
	u8 *bytes = kfec_arena_take(&arena, block_bytes(params));
	u8 *received = kfec_arena_take(&arena,
				       min_t(size_t, data_bytes(params), KFEC_RS_REVOKE_MAX));
	u8 *marks = kfec_arena_take(&arena, decoding ? block_bytes(params) : 0);

	if (state) {
		state->queue.words = words;
		state->lanes = lanes;
		state->bytes = bytes;
		state->received = received;
		state->marks = marks;
	}
	return arena.size;
}

static void reset(const void *params, void *opaque)
{
	const struct kfec_rs *rs = kfec_rs_of(params);
	struct state *state = opaque;

	/* The marks come last, so an encoder's layout is a decoder's cut short. */
	lay_out(params, state, true);
	state->phase = COLLECTING;
	state->len = 0;
	state->queue.resumed = false;
	kfec_rs_review_reset(&state->review);
	while (state->lanes && 2 * state->weak_errors <= rs->roots &&
	       !kfec_rs_weak(rs, rs->k, state->weak_errors, 0))
		state->weak_errors++;
}

static size_t out_max(const void *params)
{
	const unsigned int blocks = step_blocks(params, kfec_rs_of(params)->step_words);

	return max_t(size_t, blocks * block_bytes(params), COPY_MAX);
}

static size_t encoder_size(const void *params)
{
	return lay_out(params, NULL, false);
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
	return lay_out(params, NULL, true);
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

static void review(struct kfec_call *call, struct kfec_step *step, const void *evidence)
{
	kfec_rs_review_adopt(&((struct state *)call->scratch)->review, call, step, evidence);
}

const struct kfec_stream_ops kfec_rs_decoder_ops = {
	.state_size = decoder_size,
	.out_max = out_max,
	.bound = decoder_bound,
	.reset = reset,
	.step = decoder_step,
	.independent_blocks = decoder_blocks,
	.review = review,
	.evidence_size = sizeof(struct kfec_rs_block),
};
