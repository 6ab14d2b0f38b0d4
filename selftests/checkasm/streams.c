// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Whole streams, for the operations that have no scalar twin and for how all fit together. */
#include "checkasm.h"
#include "codecs/rs/ops.h"

#define FRAMES_MAX	1024
#define ROOM_MAX	(1 << 18)

/* Records the output, the frames and the totals. Returns the output's length. */
static size_t push(struct trial *t, enum kfec_direction direction, const u8 *in, size_t len,
		   u8 **out)
{
	static struct kfec_frame frames[FRAMES_MAX];
	size_t room = min_t(size_t, kfec_code_bound(t->ctx->code, direction, len), ROOM_MAX);
	struct kfec_io io = { in, NULL, len, trial_buffer(t, room, 1), room, frames, FRAMES_MAX };
	int result;

	*out = io.out;
	trial_start(t);
	result = push_in_pieces(t->ctx, direction, &io, SIZE_MAX);
	trial_stop(t);
	if (result != KFEC_STREAM_END) {
		printf("# %s: the stream gave %d: %s\n", t->about, result, kfec_ctx_error(t->ctx));
		exit(1);
	}
	trial_record(t, *out, room - io.out_len);
	trial_record(t, frames, (FRAMES_MAX - io.frames_len) * sizeof(*frames));
	trial_record(t, kfec_stream_totals(t->ctx), sizeof(struct kfec_totals));
	return room - io.out_len;
}

static u8 *soften(struct trial *t, const u8 *coded, size_t bits)
{
	int noise = trial_pick(t, 0, 100);
	s8 *soft = trial_buffer(t, bits, 1);

	for (size_t i = 0; i < bits; i++) {
		int value = (coded[i / 8] >> (7 - i % 8) & 1 ? 70 : -70) +
			    (int)rng_below(&t->rng, 2 * noise + 1) - noise;

		soft[i] = clamp(value, -128, 127);
	}
	return (u8 *)soft;
}

/* Up to @errors bytes are hit, unless the decoder takes soft values. */
static void round_trip(struct trial *t, size_t len, unsigned int errors)
{
	const struct kfec_code_info *info = &t->ctx->code->info;
	bool soft = info->flags & KFEC_CODE_SOFT;
	u8 mask = soft ? 0xff : BIT(info->symbol_bits) - 1;
	u8 *data = trial_buffer(t, len, 1), *coded;

	trial_describe(t, ", %zu bytes", len);
	trial_fill(t, data, len, mask);
	len = push(t, KFEC_ENCODE, data, len, &coded);
	if (soft) {
		len *= 8;
		coded = soften(t, coded, len);
	}
	for (errors = soft ? 0 : trial_pick(t, 0, errors); errors; errors--) {
		u8 error = trial_pick(t, 1, mask);

		coded[rng_below(&t->rng, len)] ^= error;
	}
	push(t, KFEC_DECODE, coded, len, &data);
}

static void check_short_words(struct trial *t)
{
	const struct kfec_rs *rs = trial_open_rs(t, KFEC_VEC_BYTES, KFEC_RS_LANE_ROOTS);
	unsigned int words = trial_pick(t, KFEC_RS_LANES, 4 * KFEC_RS_LANES);

	round_trip(t, words * rs->k, words * rs->roots);
}

static void check_chains(struct trial *t)
{
	static const char *const specs[] = {
		"rs-255-223", "rs:n=204,k=188,depth=40", "aal1", "aal1:cell=200,data=30,repair=10",
		"conv", "conv:rate=3/4,len=100", "conv:k=5,g=23/35", "conv:k=9,g=557/663/711",
		"conv:survivors=trace-forward", "conv:term=tail-biting,len=25", "conv:sync=1",
		"ccsds:len=500,depth=4", "ccsds:len=100,rate=7/8",
	};

	trial_describe(t, "%s", specs[rng_below(&t->rng, ARRAY_SIZE(specs))]);
	if (trial_open(t)->info.flags & KFEC_CODE_SOFT)
		round_trip(t, 500 * trial_pick(t, 1, 6), 0);
	else
		round_trip(t, t->ctx->code->info.frame_data_bytes * trial_pick(t, 1, 4), 100);
}

const struct check stream_checks[] = {
	{ "rs words in lock step", check_short_words, 200 },
	{ "streams", check_chains, 80 },
	{}
};
