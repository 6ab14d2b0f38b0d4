// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Cuts a stream of data into frames for the encoder. */
#include <linux/math64.h>
#include <linux/string.h>

#include "codecs/conv/conv.h"

#define STEP_BYTES	2048U

/* A tail-biting frame is @held until its end, which is also its start, is known. */
struct encode_state {
	struct kfec_conv_encoder encoder;
	u64 frame_len;
	u8 held[];
};

static size_t encode_state_size(const void *params)
{
	return sizeof(struct encode_state) + kfec_conv_held_len(params);
}

static size_t encode_out_max(const void *params)
{
	const struct kfec_conv_params *conv = params;
	size_t n = conv->code.n;

	return (STEP_BYTES + kfec_conv_held_len(conv)) * n + KFEC_STEP_FRAMES * (2 * n + 1) +
	       KFEC_CONV_ENCODE_SLACK;
}

static u64 encode_bound(const void *params, u64 in_len)
{
	const struct kfec_conv_params *conv = params;
	u64 frames;
	u32 rest;

	if (!conv->len)
		return kfec_conv_frame_bytes(conv, in_len);
	frames = div_u64_rem(in_len, conv->len, &rest);
	return frames * conv->coded_len + kfec_conv_frame_bytes(conv, rest);
}

static void encode_reset(const void *params, void *state)
{
	memset(state, 0, sizeof(struct encode_state));
}

static void encode(struct kfec_call *call, struct kfec_step *step, const u8 *data, size_t len)
{
	const struct kfec_conv_params *conv = call->params;
	struct encode_state *state = call->scratch;

	step->produced += kfec_conv_encode(&conv->encoding, &state->encoder, data, len,
					   step->out + step->produced);
}

static int take_data(struct kfec_call *call, struct kfec_step *step, size_t len)
{
	const struct kfec_conv_params *conv = call->params;
	struct encode_state *state = call->scratch;
	const u8 *data = step->in + step->consumed;

	if (conv->len)
		len = min_t(u64, len, conv->len - state->frame_len);
	if (!conv->tail_biting)
		encode(call, step, data, len);
	else if (state->frame_len + len <= conv->lengths.longest)
		memcpy(state->held + state->frame_len, data, len);
	else
		return kfec_tail_biting_check(&conv->lengths, state->frame_len + len, call->error);
	step->consumed += len;
	state->frame_len += len;
	return 0;
}

static int end_frame(struct kfec_call *call, struct kfec_step *step)
{
	const struct kfec_conv_params *conv = call->params;
	struct encode_state *state = call->scratch;
	size_t len = state->frame_len;

	if (conv->tail_biting) {
		int err = kfec_tail_biting_check(&conv->lengths, len, call->error);

		if (err)
			return err;
		state->encoder.previous = (len > 1 ? state->held[len - 2] << 8 : 0) |
					  state->held[len - 1];
		encode(call, step, state->held, len);
	}
	step->produced += kfec_conv_encode_end(&conv->encoding, &state->encoder, conv->tail,
					       step->out + step->produced);
	state->frame_len = 0;
	call->counts.blocks++;
	return 0;
}

static int encode_step(struct kfec_call *call, struct kfec_step *step)
{
	const struct kfec_conv_params *conv = call->params;
	size_t share = min_t(size_t, step->in_len, STEP_BYTES);
	struct encode_state *state = call->scratch;
	unsigned int frames;
	int err = 0;

	for (frames = 0; frames < KFEC_STEP_FRAMES && !err; frames++) {
		bool last;

		if (step->consumed < share)
			err = take_data(call, step, share - step->consumed);
		last = step->finish && step->consumed == step->in_len;
		if (err || !state->frame_len || (state->frame_len != conv->len && !last))
			break;
		err = end_frame(call, step);
	}
	return err;
}

const struct kfec_stream_ops kfec_conv_encode_stream = {
	.state_size = encode_state_size,
	.out_max = encode_out_max,
	.bound = encode_bound,
	.reset = encode_reset,
	.step = encode_step,
};
