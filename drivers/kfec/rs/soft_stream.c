// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The decoding stream of decoder=list: m soft values for each symbol that the
 * encoder wrote. A block is collected, its words are decoded one after another,
 * each over as many steps as it needs, and then its data is sent.
 */
#include <linux/math64.h>
#include <linux/string.h>

#include "rs/soft.h"

/* Most bytes that one step moves in or out. */
#define COPY_MAX	16384U

enum phase { COLLECTING, LOADING, SEARCHING, SENDING };

/**
 * struct state - the stream
 * @soft: the decoder
 * @phase: what is happening to the block
 * @values: its soft values
 * @data: its data, as the words are decoded
 * @len: entries in @values
 * @done: while decoding, its words finished; while sending, its bytes sent
 * @frame: its outcome
 * @word: the values of one word of an interleaved block
 */
struct state {
	struct kfec_rs_soft soft;
	enum phase phase;
	s8 *values;
	u8 *data;
	size_t len;
	size_t done;
	struct kfec_frame frame;
	s8 word[KFEC_SOFT_SYMBOLS_MAX * KFEC_RS_LIST_BITS_MAX];
};

static size_t data_bytes(const struct kfec_rs_params *params)
{
	return params->rs.k * params->depth;
}

static size_t parity_values(const struct kfec_rs_params *params)
{
	return params->rs.roots * params->depth * params->rs.gf.bits;
}

static size_t block_values(const struct kfec_rs_params *params)
{
	return data_bytes(params) * params->rs.gf.bits + parity_values(params);
}

static int start_block(struct kfec_call *call, struct kfec_step *step)
{
	const unsigned int bits = kfec_rs_of(call->params)->gf.bits;
	const size_t parity = parity_values(call->params);
	struct state *state = call->scratch;

	if (state->len % bits)
		return kfec_refuse(call->error, "the input ends inside a symbol: each takes %u soft values",
				   bits);
	if (state->len <= parity)
		return kfec_refuse(call->error, "the last block holds no data: it has %zu soft values, and its parity alone takes %zu",
				   state->len, parity);

	state->frame = (struct kfec_frame){
		.in_offset = step->in_offset + step->consumed - state->len,
		.out_offset = step->out_offset,
		.len = (state->len - parity) / bits,
	};
	state->phase = LOADING;
	state->done = 0;
	return 0;
}

static int collect(struct kfec_call *call, struct kfec_step *step)
{
	const size_t full = block_values(call->params);
	struct state *state = call->scratch;
	size_t len = min_t(size_t, min(step->in_len, full - state->len), COPY_MAX), i;

	if (len)
		memcpy(state->values + state->len, step->in, len);
	for (i = 0; step->marks && i < len; i++)
		if (step->marks[i])
			state->values[state->len + i] = 0;
	state->len += len;
	step->consumed = len;

	if (state->len == full || (state->len && step->finish && len == step->in_len))
		return start_block(call, step);
	return 0;
}

/* Data symbols in the word under way; a short last block may leave it none. */
static unsigned int word_len(const struct kfec_rs_params *params, const struct state *state)
{
	return ((size_t)state->frame.len + params->depth - 1 - state->done) / params->depth;
}

static const s8 *gather_word(const struct kfec_rs_params *params, struct state *state)
{
	const unsigned int bits = params->rs.gf.bits, len = word_len(params, state);
	size_t i, symbol;

	if (params->depth == 1)
		return state->values;

	for (i = 0; i < len + params->rs.roots; i++) {
		symbol = i < len ? i * params->depth : state->frame.len + (i - len) * params->depth;
		memcpy(state->word + i * bits, state->values + (symbol + state->done) * bits, bits);
	}
	return state->word;
}

static void next_word(const struct kfec_rs_params *params, struct state *state)
{
	state->phase = LOADING;
	if (++state->done < params->depth)
		return;
	state->phase = SENDING;
	state->done = 0;
}

static void load_word(struct kfec_call *call)
{
	const struct kfec_rs_params *params = call->params;
	const struct kfec_rs *rs = &params->rs;
	struct state *state = call->scratch;
	unsigned int i, wrong = 0, len = word_len(params, state);
	const s8 *values = gather_word(params, state);

	if (len) {
		kfec_rs_soft_load(rs, &state->soft, values, len);
		state->phase = SEARCHING;
		return;
	}

	/* The only codeword with no data is all zeros. */
	for (i = 0; i < rs->roots; i++)
		wrong += !!kfec_rs_soft_slice(values + i * rs->gf.bits, rs->gf.bits);
	call->counts.blocks++;
	call->counts.corrected += wrong;
	state->frame.corrected += wrong;
	next_word(params, state);
}

static void end_word(struct kfec_call *call)
{
	const struct kfec_rs_params *params = call->params;
	struct state *state = call->scratch;
	const struct kfec_rs_list_result *result = kfec_rs_list_result(state->soft.list);
	const u8 *symbols = result->accepted ? result->words[0].symbols : result->hard;
	const size_t len = word_len(params, state), depth = params->depth;
	u8 *data = state->data + state->done;
	size_t i;

	state->frame.flags |= kfec_rs_soft_count(call, &state->soft, result->accepted);
	if (result->accepted)
		state->frame.corrected += result->words[0].changed;
	else
		state->frame.status = -EBADMSG;

	for (i = 0; i < len; i++)
		data[i * depth] = symbols[i];
	next_word(params, state);
}

static void send(struct state *state, struct kfec_step *step)
{
	step->produced = min_t(size_t, state->frame.len - state->done, COPY_MAX);
	memcpy(step->out, state->data + state->done, step->produced);
	state->done += step->produced;
	if (state->done < state->frame.len)
		return;

	step->frames[step->n_frames++] = state->frame;
	state->phase = COLLECTING;
	state->len = 0;
}

/* Each phase falls into the next, so an easy word takes a single step. */
static int run_step(struct kfec_call *call, struct kfec_step *step)
{
	struct state *state = call->scratch;
	int err = state->phase == COLLECTING ? collect(call, step) : 0;

	step->busy = state->phase != COLLECTING;
	if (state->phase == LOADING)
		load_word(call);
	if (state->phase == SEARCHING && kfec_rs_list_step(state->soft.list, call->impl->rs))
		end_word(call);
	if (state->phase == SENDING)
		send(state, step);
	return err;
}

static size_t lay_out(const struct kfec_rs_params *params, struct state *state)
{
	struct kfec_arena arena = { (u8 *)state, ALIGN(sizeof(*state), KFEC_ALIGN) };
	s8 *values = kfec_arena_take(&arena, block_values(params));
	u8 *data = kfec_arena_take(&arena, data_bytes(params));
	struct kfec_rs_list *list = kfec_rs_list_lay_out(&params->rs, &params->list, &arena);

	if (state) {
		state->values = values;
		state->data = data;
		state->soft.list = list;
	}
	return arena.size;
}

static size_t state_size(const void *params)
{
	return lay_out(params, NULL);
}

static void reset(const void *params, void *opaque)
{
	struct state *state = opaque;

	if (!state->values)
		lay_out(params, state);
	state->phase = COLLECTING;
	state->len = 0;
}

static size_t out_max(const void *params)
{
	return min_t(size_t, data_bytes(params), COPY_MAX);
}

static u64 bound(const void *params, u64 in_len)
{
	return kfec_rs_decoder_ops.bound(params, div_u64(in_len, kfec_rs_of(params)->gf.bits));
}

static void blocks(const void *params, size_t *in_size, size_t *out_size)
{
	*in_size = block_values(params);
	*out_size = data_bytes(params);
}

const struct kfec_stream_ops kfec_rs_soft_decoder_ops = {
	.state_size = state_size,
	.out_max = out_max,
	.bound = bound,
	.reset = reset,
	.step = run_step,
	.independent_blocks = blocks,
};
