// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Cuts a stream of soft values into frames for the Viterbi decoder. */
#include <linux/math64.h>

#include "conv/stream.h"
#include "conv/viterbi.h"

/* A step starts no new window once it has written this much, at k = 7. */
#define STEP_BYTES	512U

/**
 * struct decode_state - a decoding stream
 * @viterbi: the decoder, whose arrays follow this structure
 * @frame_steps: steps in a full frame
 * @frame_padding: values between a full frame and the next
 * @skip: how many of those are still to come
 * @in_offset: where the current frame starts in the input
 */
struct decode_state {
	struct kfec_viterbi viterbi;
	u64 frame_steps;
	unsigned int frame_padding;
	unsigned int skip;
	u64 in_offset;
};

static size_t lay_out(const struct kfec_conv_params *conv, struct kfec_viterbi *viterbi,
		      void *base)
{
	struct kfec_arena arena = { .base = base };

	kfec_arena_take(&arena, sizeof(struct decode_state));
	kfec_viterbi_init(viterbi, &conv->trellis, kfec_viterbi_depth(&conv->code), &arena);
	return arena.size;
}

static size_t decode_state_size(const void *params)
{
	struct kfec_viterbi viterbi;

	return lay_out(params, &viterbi, NULL);
}

static size_t decode_out_max(const void *params)
{
	return STEP_BYTES + KFEC_VITERBI_OUT_MAX;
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

static void decode_reset(const void *params, void *scratch)
{
	const struct kfec_conv_params *conv = params;
	struct decode_state *state = scratch;

	lay_out(conv, &state->viterbi, state);
	kfec_viterbi_start(&state->viterbi);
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

static void end_frame(struct kfec_call *call, const struct kfec_conv_ops *ops,
		      struct kfec_step *step, u64 len)
{
	const struct kfec_conv_params *conv = call->params;
	struct decode_state *state = call->scratch;
	struct kfec_viterbi *viterbi = &state->viterbi;

	step->produced += kfec_viterbi_end(viterbi, ops, 8 * len + conv->tail, conv->tail,
					   step->out + step->produced);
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
	kfec_viterbi_start(viterbi);
}

/* Decides a window or the end of a frame. Returns false if that needs more input. */
static bool decide(struct kfec_call *call, const struct kfec_conv_ops *ops,
		   struct kfec_step *step)
{
	struct decode_state *state = call->scratch;
	size_t written = kfec_viterbi_window(&state->viterbi, ops, step->out + step->produced);
	u64 steps = kfec_viterbi_steps(&state->viterbi);
	u64 len = data_bytes(call->params, steps);

	step->produced += written;
	if (written)
		return true;
	if (steps != state->frame_steps && !(step->finish && len))
		return false;
	end_frame(call, ops, step, len);
	return true;
}

static int decode_step(struct kfec_call *call, struct kfec_step *step)
{
	const struct kfec_conv_params *conv = call->params;
	const struct kfec_conv_ops *ops = kfec_conv_ops_for(&conv->trellis, call->impl->conv);
	size_t share = STEP_BYTES / conv->trellis.row_words;

	do {
		take_values(call->scratch, ops, step);
	} while (decide(call, ops, step) && step->produced < share &&
		 step->n_frames < KFEC_STEP_FRAMES);
	return 0;
}

const struct kfec_stream_ops kfec_conv_decode_stream = {
	.state_size = decode_state_size,
	.out_max = decode_out_max,
	.bound = decode_bound,
	.reset = decode_reset,
	.step = decode_step,
};
