// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Cuts a stream of soft values into frames for the Viterbi decoder. */
#include <linux/errno.h>
#include <linux/math64.h>

#include "conv/stream.h"
#include "conv/viterbi.h"

/* The work of one call, in steps of the trellis at k = 7. */
#define BUDGET		4096U

/* What trace-forward costs beside the metrics alone. */
#define FORWARD_COST	4

/**
 * struct decode_state - a decoding stream
 * @viterbi: the decoder, whose arrays follow this structure
 * @search: for tail-biting frames
 * @budget: steps of this code's trellis that the present call may still run
 * @frame_steps: steps in a full frame
 * @frame_padding: values between a full frame and the next
 * @skip: how many of those are still to come
 * @in_offset: where the current frame starts in the input
 */
struct decode_state {
	struct kfec_viterbi viterbi;
	struct kfec_tail_biting search;
	unsigned int budget;
	u64 frame_steps;
	unsigned int frame_padding;
	unsigned int skip;
	u64 in_offset;
};

static size_t lay_out(const struct kfec_conv_params *conv, struct decode_state *state, void *base)
{
	struct kfec_viterbi *viterbi = &state->viterbi;
	struct kfec_arena arena = { .base = base };

	kfec_arena_take(&arena, sizeof(*state));
	if (conv->tail_biting)
		kfec_tail_biting_init(&state->search, viterbi, &conv->trellis,
				      kfec_conv_held_len(conv), &arena);
	else if (conv->trace_forward)
		kfec_viterbi_init_forward(viterbi, &conv->trellis, conv->depth, &arena);
	else
		kfec_viterbi_init(viterbi, &conv->trellis, conv->depth, &arena);
	return arena.size;
}

static size_t decode_state_size(const void *params)
{
	struct decode_state state;

	return lay_out(params, &state, NULL);
}

static size_t decode_out_max(const void *params)
{
	return BUDGET / 8 + KFEC_VITERBI_OUT_MAX + kfec_conv_held_len(params);
}

/* Data bytes in a frame that ends after @steps, or up to seven before. */
static u64 data_bytes(const struct kfec_conv_params *conv, u64 steps)
{
	return steps > conv->tail ? (steps - conv->tail) / 8 : 0;
}

static u64 decode_bound(const void *params, u64 in_len)
{
	const struct kfec_conv_params *conv = params;
	u64 frames = conv->len ? div_u64(in_len / 8, conv->coded_len) : 0;
	u64 rest = in_len - 8 * frames * conv->coded_len;

	return frames * conv->len + data_bytes(conv, kfec_conv_steps_in(&conv->code, rest));
}

static void start_frame(const struct kfec_conv_params *conv, struct decode_state *state)
{
	kfec_viterbi_start(&state->viterbi);
	if (conv->tail_biting)
		kfec_tail_biting_start(&state->search, &state->viterbi);
}

static void decode_reset(const void *params, void *scratch)
{
	const struct kfec_conv_params *conv = params;
	struct decode_state *state = scratch;

	lay_out(conv, state, state);
	start_frame(conv, state);
	state->frame_steps = conv->len ? 8ULL * conv->len + conv->tail : ~0ULL;
	state->frame_padding = 8ULL * conv->coded_len - kfec_conv_frame_bits(conv, conv->len);
	state->skip = 0;
	state->in_offset = 0;
}

static void take_values(struct decode_state *state, const struct kfec_conv_ops *ops,
			struct kfec_step *step)
{
	size_t skipped = min_t(size_t, state->skip, step->in_len - step->consumed);

	state->skip -= skipped;
	step->consumed += skipped;
	if (step->consumed == step->in_len)
		return;
	step->consumed += kfec_viterbi_feed(&state->viterbi, ops,
					    (const s8 *)step->in + step->consumed,
					    step->in_len - step->consumed, state->frame_steps);
}

/* Runs the metrics towards @steps, as far as the budget goes. Returns whether they are there. */
static bool reach(struct decode_state *state, const struct kfec_conv_ops *ops, unsigned int steps)
{
	struct kfec_viterbi *viterbi = &state->viterbi;
	unsigned int share = min(steps - viterbi->extended, state->budget);

	kfec_viterbi_extend(viterbi, ops, viterbi->extended + share);
	state->budget -= share;
	return viterbi->extended == steps;
}

static void report_frame(struct kfec_call *call, struct kfec_step *step, u64 len)
{
	const struct kfec_conv_params *conv = call->params;
	struct decode_state *state = call->scratch;
	struct kfec_viterbi *viterbi = &state->viterbi;

	step->frames[step->n_frames++] = (struct kfec_frame){
		.in_offset = state->in_offset,
		.out_offset = step->out_offset + step->produced - len,
		.len = len,
		.corrected = viterbi->corrected,
		.flags = KFEC_FRAME_UNVERIFIED,
	};
	call->counts.blocks++;
	call->counts.unverified++;
	call->counts.corrected += viterbi->corrected;

	state->in_offset += 8ULL * conv->coded_len;
	state->skip = state->frame_padding;
	start_frame(conv, state);
}

/* These return 1 if they may be called again, 0 if they need more input, or an errno. */
static int end_frame(struct kfec_call *call, const struct kfec_conv_ops *ops,
		     struct kfec_step *step, u64 len)
{
	const struct kfec_conv_params *conv = call->params;
	struct decode_state *state = call->scratch;
	struct kfec_viterbi *viterbi = &state->viterbi;
	u8 *out = step->out + step->produced;
	u64 end = 8 * len + conv->tail;
	size_t written;

	if (conv->tail_biting && kfec_tail_biting_check(&conv->lengths, len, call->error))
		return -EINVAL;
	if (!reach(state, ops, end - viterbi->decided))
		return 1;
	if (conv->tail_biting)
		written = kfec_tail_biting_end(&state->search, viterbi, ops, out);
	else
		written = kfec_viterbi_end(viterbi, ops, end, conv->tail, out);
	step->produced += written;
	if (written || !conv->tail_biting)
		report_frame(call, step, len);
	return 1;
}

static int decide(struct kfec_call *call, const struct kfec_conv_ops *ops, struct kfec_step *step)
{
	const struct kfec_conv_params *conv = call->params;
	struct decode_state *state = call->scratch;
	struct kfec_viterbi *viterbi = &state->viterbi;
	u64 steps = kfec_viterbi_steps(viterbi), len = data_bytes(conv, steps);

	if (!kfec_viterbi_is_full(viterbi)) {
		if (steps != state->frame_steps && !(step->finish && len))
			return 0;
		return end_frame(call, ops, step, len);
	}
	if (conv->tail_biting)
		return kfec_tail_biting_check(&conv->lengths, len, call->error);
	if (reach(state, ops, viterbi->window + viterbi->depth))
		step->produced += kfec_viterbi_window(viterbi, ops, step->out + step->produced);
	return 1;
}

static int decode_step(struct kfec_call *call, struct kfec_step *step)
{
	const struct kfec_conv_params *conv = call->params;
	const struct kfec_conv_ops *ops = kfec_conv_ops_for(&conv->trellis, call->impl->conv);
	struct decode_state *state = call->scratch;
	int more;

	state->budget = BUDGET / conv->trellis.row_words / (conv->trace_forward ? FORWARD_COST : 1);
	/* A wide code's tables outgrow the cache, and it reads one for each pair of slots. */
	if (!conv->trellis.narrow)
		state->budget /= conv->trellis.slots / 2;
	do {
		take_values(state, ops, step);
		more = decide(call, ops, step);
	} while (more > 0 && state->budget && step->n_frames < KFEC_STEP_FRAMES);
	step->busy = more > 0;
	return min(more, 0);
}

const struct kfec_stream_ops kfec_conv_decode_stream = {
	.state_size = decode_state_size,
	.out_max = decode_out_max,
	.bound = decode_bound,
	.reset = decode_reset,
	.step = decode_step,
};
