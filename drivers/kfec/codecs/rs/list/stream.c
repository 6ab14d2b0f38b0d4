// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The decoding stream of decoder=list: m soft values for each symbol that the
 * encoder wrote. A block is collected, its words are decoded one after another,
 * each over as many steps as it needs, and then its data is sent.
 */
#include <linux/math64.h>
#include <linux/string.h>

#include "codecs/rs/stream.h"
#include "codecs/rs/soft.h"

/* Most bytes that one step moves in or out. */
#define COPY_MAX	16384U

enum phase { COLLECTING, LOADING, SEARCHING, PROBING, SENDING };

/**
 * struct state - the stream
 * @soft: the decoder
 * @phase: what is happening to the block
 * @values: its soft values
 * @symbols: their hard decisions, repaired as the words are decoded
 * @len: entries in @values
 * @done: while decoding, its words finished; while sending, its bytes sent
 * @block: its outcome
 * @review: the verdicts
 * @word: the values of one word of an interleaved block
 * @positions: where decoding changed a word
 * @changes: what it xored there
 */
struct state {
	struct kfec_rs_soft soft;
	enum phase phase;
	s8 *values;
	u8 *symbols;
	size_t len;
	size_t done;
	struct kfec_rs_block block;
	struct kfec_rs_review review;
	s8 word[KFEC_SOFT_SYMBOLS_MAX * KFEC_RS_LIST_BITS_MAX];
	u16 positions[KFEC_SOFT_SYMBOLS_MAX];
	u16 changes[KFEC_SOFT_SYMBOLS_MAX];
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

	/* A slip or padding leaves input over, and is the better explanation of it. */
	if (state->len >= bits && state->len <= parity &&
	    kfec_rs_review_end(&state->review, call, step, state->len / bits,
			       kfec_rs_soft_slice(state->values, bits))) {
		call->counts.skipped = state->len;
		state->len = 0;
		return 0;
	}
	if (state->len % bits)
		return kfec_refuse(call->error, "the input ends inside a symbol: each takes %u soft values",
				   bits);
	if (state->len <= parity)
		return kfec_refuse(call->error, "the last block holds no data: it has %zu soft values, and its parity alone takes %zu",
				   state->len, parity);

	kfec_rs_block_init(&state->block, state->symbols,
			   step->in_offset + step->consumed - state->len, step->out_offset,
			   (state->len - parity) / bits);
	state->phase = LOADING;
	state->done = 0;
	return 0;
}

static int collect(struct kfec_call *call, struct kfec_step *step)
{
	const struct kfec_rs_params *params = call->params;
	const size_t full = block_values(params), bits = params->rs.gf.bits;
	struct state *state = call->scratch;
	const size_t sliced = state->len / bits;
	size_t len = min_t(size_t, min(step->in_len, full - state->len), COPY_MAX), i;

	if (len)
		memcpy(state->values + state->len, step->in, len);
	for (i = 0; step->marks && i < len; i++)
		if (step->marks[i])
			state->values[state->len + i] = 0;
	state->len += len;
	step->consumed = len;

	/* The list decoder slices a word anyway, but the first needs to see the whole block. */
	if (params->depth > 1)
		kfec_rs_loops(call->impl)->slice(state->symbols + sliced, state->values + sliced * bits, bits,
				      state->len / bits - sliced);

	if (state->len == full || (state->len && step->finish && len == step->in_len))
		return start_block(call, step);
	return 0;
}

/* Data symbols in the word under way; a short last block may leave it none. */
static unsigned int word_len(const struct kfec_rs_params *params, const struct state *state)
{
	return ((size_t)state->block.frame.len + params->depth - 1 - state->done) / params->depth;
}

static const s8 *gather_word(const struct kfec_rs_params *params, struct state *state)
{
	const unsigned int bits = params->rs.gf.bits, len = word_len(params, state);
	size_t i, symbol;

	if (params->depth == 1)
		return state->values;

	for (i = 0; i < len + params->rs.roots; i++) {
		symbol = i < len ? i * params->depth :
				   state->block.frame.len + (i - len) * params->depth;
		memcpy(state->word + i * bits, state->values + (symbol + state->done) * bits, bits);
	}
	return state->word;
}

/* Changes the word under way to @symbols, or with NULL fails it. */
static void end_word(struct kfec_call *call, const u8 *symbols, unsigned int changed, bool weak)
{
	const struct kfec_rs_params *params = call->params;
	const struct kfec_rs *rs = &params->rs;
	struct state *state = call->scratch;
	struct kfec_rs_word word = {
		.data = state->symbols + state->done,
		.parity = state->symbols + state->block.frame.len + state->done,
		.stride = params->depth,
		.len = word_len(params, state),
		.n_erasures = state->soft.n_erasures,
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
	kfec_rs_block_examine(params, &state->block, state->done, &word, weak);
	kfec_rs_repair(rs, &word, true);
	call->counts.blocks = 1;

	state->phase = LOADING;
	if (++state->done < params->depth)
		return;
	if (kfec_rs_block_revoke(&state->block))
		kfec_rs_loops(call->impl)->slice(state->symbols, state->values, rs->gf.bits,
				      state->block.frame.len);
	state->phase = PROBING;
	state->done = 0;
}

static void load_word(struct kfec_call *call)
{
	static const u8 zeros[KFEC_SOFT_SYMBOLS_MAX];
	const struct kfec_rs_params *params = call->params;
	struct state *state = call->scratch;
	unsigned int len = word_len(params, state);

	if (len) {
		kfec_rs_soft_load(&params->rs, &state->soft, gather_word(params, state), len);
		state->phase = SEARCHING;
	} else {
		/* The only codeword with no data is all zeros. */
		end_word(call, zeros, params->rs.roots, false);
	}
}

static void end_search(struct kfec_call *call)
{
	const struct kfec_rs_params *params = call->params;
	struct state *state = call->scratch;
	const struct kfec_rs_list_result *result = kfec_rs_list_result(state->soft.list);
	const unsigned int flags = kfec_rs_soft_count(call, &state->soft, result->accepted);

	/* The review counts these, once it has the block's verdict. */
	call->counts.corrected = 0;
	call->counts.failed = 0;
	call->counts.unverified = 0;

	if (params->depth == 1)
		memcpy(state->symbols, result->hard, state->block.frame.len + params->rs.roots);
	state->block.frame.flags |= flags & KFEC_FRAME_LISTED;
	end_word(call, result->accepted ? result->words->symbols : NULL, result->words->changed,
		 state->soft.cause == KFEC_CAUSE_WEAK);
}

static void send(struct kfec_call *call, struct kfec_step *step)
{
	struct state *state = call->scratch;

	step->produced = min_t(size_t, state->block.frame.len - state->done, COPY_MAX);
	memcpy(step->out, state->symbols + state->done, step->produced);
	state->done += step->produced;
	if (state->done < state->block.frame.len)
		return;

	kfec_rs_review_add(&state->review, call, step, &state->block);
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
	if (state->phase == SEARCHING && kfec_rs_list_step(state->soft.list, kfec_rs_loops(call->impl)))
		end_search(call);
	if (state->phase == PROBING &&
	    kfec_rs_probe(call->params, &state->block, state->review.extra_roots))
		state->phase = SENDING;
	if (state->phase == SENDING)
		send(call, step);
	if (err || (step->finish && !step->in_len && !state->len))
		kfec_rs_review_end(&state->review, call, step, 0, 0);
	return err;
}

static size_t lay_out(const struct kfec_rs_params *params, struct state *state)
{
	struct kfec_arena arena = { (u8 *)state, ALIGN(sizeof(*state), KFEC_ALIGN) };
	s8 *values = kfec_arena_take(&arena, block_values(params));
	u8 *symbols = kfec_arena_take(&arena, block_values(params) / params->rs.gf.bits);
	struct kfec_rs_list *list = kfec_rs_list_lay_out(&params->rs, &params->list, &arena);

	if (state) {
		state->values = values;
		state->symbols = symbols;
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
	kfec_rs_review_reset(&state->review);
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

static void review(struct kfec_call *call, struct kfec_step *step, const void *evidence)
{
	kfec_rs_review_adopt(&((struct state *)call->scratch)->review, call, step, evidence);
}

const struct kfec_stream_ops kfec_rs_soft_decoder_ops = {
	.state_size = state_size,
	.out_max = out_max,
	.bound = bound,
	.reset = reset,
	.step = run_step,
	.independent_blocks = blocks,
	.review = review,
	.evidence_size = sizeof(struct kfec_rs_block),
};
