/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A signal built piece by piece, and a chain that receives it. */
#ifndef KFEC_SELFTESTS_RADIO_H
#define KFEC_SELFTESTS_RADIO_H

#include <math.h>
#include <string.h>

#include "seed.h"
#include "stream.h"

#define RADIO_VALUES_MAX	(1 << 21)
#define RADIO_FRAMES_MAX	512
#define RADIO_LEVEL		40

struct radio {
	s8 values[RADIO_VALUES_MAX];
	size_t len;

	u8 out[RADIO_VALUES_MAX / 8];
	size_t out_len;
	struct kfec_frame frames[RADIO_FRAMES_MAX];
	unsigned int n_frames;
	struct kfec_totals totals;
};

static inline void radio_bits(struct radio *radio, const u8 *bytes, size_t len)
{
	size_t i;

	for (i = 0; i < 8 * len; i++)
		radio->values[radio->len++] = bytes[i / 8] & 0x80 >> i % 8 ? RADIO_LEVEL :
									     -RADIO_LEVEL;
}

/* Encodes @data into @coded, which must be large enough, and returns the length. */
static inline size_t radio_encode(const char *spec, const u8 *data, size_t len, u8 *coded)
{
	struct kfec_ctx *ctx = open_ctx(spec, usable_impl(0));
	size_t room = kfec_code_bound(ctx->code, KFEC_ENCODE, len);
	struct kfec_io io = { data, NULL, len, coded, room };

	/* The bound is exact. */
	if (push_in_pieces(ctx, KFEC_ENCODE, &io, 1000) != KFEC_STREAM_END || io.out_len)
		abort();
	kfec_ctx_destroy(ctx);
	return io.out - coded;
}

static inline void radio_send(struct radio *radio, const char *spec, const u8 *data, size_t len)
{
	radio_bits(radio, radio->out, radio_encode(spec, data, len, radio->out));
}

static inline void radio_noise(struct radio *radio, size_t len, struct rng *rng)
{
	while (len--)
		radio->values[radio->len++] = clamp(RADIO_LEVEL * rng_gaussian(rng), -128.0, 127.0);
}

/* Adds Gaussian noise to everything so far, for this Es/N0 in dB. */
static inline void radio_spoil(struct radio *radio, double db, struct rng *rng)
{
	double sigma = RADIO_LEVEL / sqrt(2 * pow(10, db / 10));
	size_t i;

	for (i = 0; i < radio->len; i++)
		radio->values[i] = clamp(round(radio->values[i] + sigma * rng_gaussian(rng)),
					 -128.0, 127.0);
}

static inline void radio_negate(struct radio *radio, size_t first, size_t end)
{
	for (; first < end; first++)
		radio->values[first] = -max(radio->values[first], (s8)-127);
}

/* Decodes the signal, fed in pieces of @piece values. */
static inline void radio_receive(struct radio *radio, const char *spec,
				 const struct kfec_impl *impl, size_t piece)
{
	struct kfec_ctx *ctx = open_ctx(spec, impl);
	struct kfec_io io = {
		.in = (u8 *)radio->values,
		.in_len = radio->len,
		.out = radio->out,
		.out_len = kfec_code_bound(ctx->code, KFEC_DECODE, radio->len),
		.frames = radio->frames,
		.frames_len = RADIO_FRAMES_MAX,
	};

	io.out_len = min(io.out_len, sizeof(radio->out));
	if (push_in_pieces(ctx, KFEC_DECODE, &io, piece) != KFEC_STREAM_END)
		abort();
	radio->out_len = io.out - radio->out;
	radio->n_frames = io.frames - radio->frames;
	radio->totals = *kfec_stream_totals(ctx);
	kfec_ctx_destroy(ctx);
}

#endif
