// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The decoding stream of decoder=list: m soft values for each symbol that the
 * encoder wrote. A block is collected, its words are decoded one after another,
 * each over as many steps as it needs, and then its data is sent.
 */
#include <linux/math64.h>
#include <linux/string.h>

#include "codecs/rs/list/list.h"
#include "codecs/rs/stream.h"

/**
 * struct state - the stream
 * @stream: first, for the code that hard decoding shares. Its buffer has the hard
 *	decisions, repaired as the words are decoded; its length counts @values.
 * @list: the decoder
 * @searching: @list has a word
 * @values: the block's soft values
 * @block: its evidence
 * @word: the values of one word of an interleaved block
 * @positions: where decoding changed a word
 * @changes: what it xored there
 */
struct state {
	struct kfec_rs_stream stream;
	struct kfec_rs_list *list;
	bool searching;
	s8 *values;
	struct kfec_rs_block block;
	s8 word[KFEC_SOFT_SYMBOLS_MAX * KFEC_RS_LIST_BITS_MAX];
	u16 positions[KFEC_SOFT_SYMBOLS_MAX];
	u16 changes[KFEC_SOFT_SYMBOLS_MAX];
};

static size_t block_values(const struct kfec_rs_params *params)
{
	return (params->data_bytes + params->parity_bytes) * params->rs.gf.bits;
}

static int start_coding(struct kfec_call *call, struct kfec_step *step)
{
	const struct kfec_rs_params *params = call->params;
	const unsigned int bits = params->rs.gf.bits;
	struct state *state = call->scratch;
	const size_t parity = params->parity_bytes * bits, len = state->stream.len;

	/* Input too short for a block is no error if a slip or padding explains it. */
	if (len >= bits && len <= parity &&
	    kfec_rs_review_end(call, step, len / bits, kfec_rs_list_decide(state->values, bits))) {
		call->counts.skipped = len;
		state->stream.len = 0;
		return 0;
	}
	if (len % bits)
		return kfec_refuse(call->error, "the input ends inside a symbol: each takes %u soft values",
				   bits);
	if (len <= parity)
		return kfec_refuse(call->error, "the last block holds no data: it has %zu soft values, and its parity alone takes %zu",
				   len, parity);

	kfec_rs_block_init(&state->block, state->stream.bytes,
			   step->in_offset + step->consumed - len, step->out_offset,
			   (len - parity) / bits);
	state->stream.phase = KFEC_RS_CODING;
	state->stream.done = 0;
	return 0;
}

static int collect(struct kfec_call *call, struct kfec_step *step)
{
	const struct kfec_rs_params *params = call->params;
	const size_t full = block_values(params), bits = params->rs.gf.bits;
	struct state *state = call->scratch;
	struct kfec_rs_stream *stream = &state->stream;
	const size_t sliced = stream->len / bits;
	size_t len = min_t(size_t, min(step->in_len, full - stream->len), KFEC_RS_COPY_MAX), i;

	if (len)
		memcpy(state->values + stream->len, step->in, len);
	for (i = 0; step->marks && i < len; i++)
		if (step->marks[i])
			state->values[stream->len + i] = 0;
	stream->len += len;
	step->consumed = len;

	/* The search decides each word's symbols, but the first word's evidence needs all. */
	if (params->depth > 1)
		kfec_rs_loops(call->impl)->slice(stream->bytes + sliced,
						 state->values + sliced * bits, bits,
						 stream->len / bits - sliced);

	if (stream->len == full || (stream->len && step->finish && len == step->in_len))
		return start_coding(call, step);
	return 0;
}

/* Data symbols in the word under way; a short last block may leave it none. */
static unsigned int word_len(const struct kfec_rs_params *params, const struct state *state)
{
	return ((u32)state->block.frame.len + params->depth - 1 - state->stream.done) /
	       params->depth;
}

static const s8 *gather_word(const struct kfec_rs_params *params, struct state *state)
{
	const unsigned int bits = params->rs.gf.bits, len = word_len(params, state);
	const s8 *values = state->values + state->stream.done * bits;
	size_t i, symbol;

	if (params->depth == 1)
		return values;

	for (i = 0; i < len + params->rs.roots; i++) {
		symbol = i < len ? i * params->depth :
				   state->block.frame.len + (i - len) * params->depth;
		memcpy(state->word + i * bits, values + symbol * bits, bits);
	}
	return state->word;
}

/* Changes the word under way to @symbols, or with NULL fails it. */
static void end_word(struct kfec_call *call, const u8 *symbols, unsigned int changed, bool weak)
{
	const struct kfec_rs_params *params = call->params;
	const struct kfec_rs *rs = &params->rs;
	struct state *state = call->scratch;
	struct kfec_rs_stream *stream = &state->stream;
	struct kfec_rs_word word = {
		.data = stream->bytes + stream->done,
		.parity = stream->bytes + state->block.frame.len + stream->done,
		.stride = params->depth,
		.len = word_len(params, state),
		.n_erasures = state->list->result.n_erased,
		.status = symbols ? 0 : -EBADMSG,
		.positions = state->positions,
		.values = state->changes,
	};
	unsigned int i;

	for (i = 0; symbols && word.status < changed && i < word.len + rs->roots; i++) {
		word.positions[word.status] = i;
		word.values[word.status] = symbols[i] ^ kfec_rs_received(rs, &word, i);
		word.status += !!word.values[word.status];
	}
	kfec_rs_block_examine(params, &state->block, stream->done, &word, weak,
			      kfec_rs_periodic(rs, &word));
	kfec_rs_repair(rs, &word, true);
	call->counts.blocks = 1;

	if (++stream->done < params->depth)
		return;
	if (kfec_rs_block_revoke(&state->block))
		kfec_rs_loops(call->impl)->slice(stream->bytes, state->values, rs->gf.bits,
						 state->block.frame.len);
	stream->phase = KFEC_RS_SENDING;
	stream->done = 0;
}

/* One step for the word under way. */
static void decode(struct kfec_call *call)
{
	static const u8 zeros[KFEC_SOFT_SYMBOLS_MAX];
	const struct kfec_rs_params *params = call->params;
	struct state *state = call->scratch;
	const struct kfec_rs_list_result *result = &state->list->result;
	const unsigned int len = word_len(params, state);

	/* The only codeword with no data is all zeros. */
	if (!len) {
		end_word(call, zeros, params->rs.roots, false);
		return;
	}
	if (!state->searching)
		kfec_rs_list_load_values(state->list, gather_word(params, state), len);
	state->searching = !kfec_rs_list_step(state->list, kfec_rs_loops(call->impl));
	if (state->searching)
		return;

	if (params->depth == 1)
		memcpy(state->stream.bytes, state->list->hard, state->list->n);
	if (result->listed) {
		state->block.frame.flags |= KFEC_FRAME_LISTED;
		call->counts.listed++;
	}
	end_word(call, result->accepted ? result->words->symbols : NULL, result->words->changed,
		 result->weak);
}

/* Each phase falls into the next, so an easy word takes a single step. */
static int run_step(struct kfec_call *call, struct kfec_step *step)
{
	const struct kfec_rs_stream *stream = kfec_rs_stream_of(call);
	int err = stream->phase == KFEC_RS_COLLECTING ? collect(call, step) : 0;

	step->busy = stream->phase != KFEC_RS_COLLECTING;
	if (stream->phase == KFEC_RS_CODING)
		decode(call);
	if (stream->phase == KFEC_RS_SENDING)
		kfec_rs_stream_send(call, step);
	if (err || (step->finish && !step->in_len && !stream->len))
		kfec_rs_review_end(call, step, 0, 0);
	return err;
}

static size_t lay_out(const struct kfec_rs_params *params, struct state *state)
{
	struct kfec_arena arena = { (u8 *)state, ALIGN(sizeof(*state), KFEC_ALIGN) };
	s8 *values = kfec_arena_take(&arena, block_values(params));
	u8 *symbols = kfec_arena_take(&arena, params->data_bytes + params->parity_bytes);
	struct kfec_rs_list *list = kfec_rs_list_lay_out(&params->rs, &params->list, &arena);

	if (state) {
		state->values = values;
		state->stream.bytes = symbols;
		state->stream.blocks = &state->block;
		state->list = list;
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
	state->searching = false;
	kfec_rs_stream_reset(&state->stream, true);
}

static size_t out_max(const void *opaque)
{
	const struct kfec_rs_params *params = opaque;

	return min(params->data_bytes, KFEC_RS_COPY_MAX);
}

static u64 bound(const void *params, u64 in_len)
{
	return kfec_rs_decoder_ops.bound(params, div_u64(in_len, kfec_rs_of(params)->gf.bits));
}

static void blocks(const void *opaque, size_t *in_size, size_t *out_size)
{
	const struct kfec_rs_params *params = opaque;

	*in_size = block_values(params);
	*out_size = params->data_bytes;
}

const struct kfec_stream_ops kfec_rs_soft_decoder_ops = {
	.state_size = state_size,
	.out_max = out_max,
	.bound = bound,
	.reset = reset,
	.step = run_step,
	.independent_blocks = blocks,
	.review = kfec_rs_review_adopt,
	.evidence_size = sizeof(struct kfec_rs_block),
};
