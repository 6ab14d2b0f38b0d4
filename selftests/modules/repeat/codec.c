// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The smallest codec: each byte is sent three times, and each bit decoded by majority. */
#include <linux/kernel.h>

#include "codec.h"

#define STEP_BYTES	1024

struct votes {
	u8 copies[3];
	unsigned int count;
};

static size_t state_size(const void *params)
{
	return sizeof(struct votes);
}

static size_t out_max(const void *params)
{
	return 3 * STEP_BYTES;
}

static u64 bound(const void *params, u64 in_len)
{
	return 3 * in_len;
}

static void reset(const void *params, void *state)
{
	*(struct votes *)state = (struct votes){};
}

static int encode(struct kfec_call *call, struct kfec_step *step)
{
	step->consumed = min_t(size_t, step->in_len, STEP_BYTES);
	for (; step->produced < 3 * step->consumed; step->produced++)
		step->out[step->produced] = step->in[step->produced / 3];
	return 0;
}

static int decode(struct kfec_call *call, struct kfec_step *step)
{
	struct votes *votes = call->scratch;
	u8 *c = votes->copies;

	while (step->consumed < min_t(size_t, step->in_len, STEP_BYTES)) {
		c[votes->count++] = step->in[step->consumed++];
		if (votes->count < 3)
			continue;
		votes->count = 0;
		step->out[step->produced++] = (c[0] & c[1]) | (c[0] & c[2]) | (c[1] & c[2]);
		call->counts.blocks++;
		call->counts.unverified++;
	}
	if (step->finish && !step->in_len && votes->count)
		return kfec_refuse(call->error, "the input ends between the copies of a byte");
	return 0;
}

static const struct kfec_stream_ops encoder = {
	.state_size = state_size, .out_max = out_max, .bound = bound, .reset = reset,
	.step = encode,
};

static const struct kfec_stream_ops decoder = {
	.state_size = state_size, .out_max = out_max, .bound = bound, .reset = reset,
	.step = decode,
};

static const struct kfec_code_ops ops = { .stream = { &encoder, &decoder } };

static const struct kfec_code_ops *create(void **params, struct kfec_value *values,
					  struct kfec_code_info *info, struct kfec_error *error)
{
	info->symbol_bits = 8;
	info->symbol_bytes = 1;
	info->rate_data = 1;
	info->rate_coded = 3;
	info->distance = 3;
	return &ops;
}

static const struct kfec_test_vector vectors[] = {
	{ "repeat", 100, 0x7415b0c8, 3 },
	{}
};

struct kfec_codec kfec_repeat_codecs[] = {
	{
		.name = "repeat",
		.summary = "each byte three times",
		.owner = THIS_MODULE,
		.vectors = vectors,
		.create = create,
	},
	{}
};
