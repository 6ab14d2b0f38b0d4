// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Whole streams, for the operations that have no scalar twin and for how all fit together. */
#include "soft_channel.h"
#include "checkasm.h"
#include "codecs/rs/lanes/lanes.h"

#define ROOM_MAX	(1 << 18)

/* Records the output, the frames and the totals. */
static struct bytes push(struct trial *t, enum kfec_direction direction, struct bytes in)
{
	size_t room = min_t(size_t, kfec_code_bound(t->ctx->code, direction, in.len), ROOM_MAX);
	static struct run run;

	run.room = bytes_of(trial_buffer(t, room, 1), room);
	TIMED(t, stream_run(&run, t->ctx, direction, in, WHOLE));
	if (run.result != KFEC_STREAM_END) {
		printf("# %s: the stream gave %d: %s\n", t->about, run.result,
		       kfec_ctx_error(t->ctx));
		exit(1);
	}
	trial_record(t, run.out.data, run.out.len);
	trial_record(t, run.frames, run.n_frames * sizeof(*run.frames));
	trial_record(t, &run.totals, sizeof(run.totals));
	return run.out;
}

/* Up to @errors bytes are hit, unless the decoder takes soft values. */
static void round_trip(struct trial *t, size_t len, unsigned int errors)
{
	const struct kfec_code_info *info = &t->ctx->code->info;
	bool soft = info->flags & KFEC_CODE_SOFT;
	u8 mask = soft ? 0xff : BIT(info->symbol_bits) - 1;
	struct bytes data = { trial_values(t, len, 1, mask), len }, coded;

	trial_describe(t, ", %zu bytes", len);
	coded = push(t, KFEC_ENCODE, data);
	if (soft) {
		struct bytes packed = coded;

		coded = bytes_of(trial_buffer(t, 8 * packed.len, 1), 0);
		channel_send(&coded, &t->rng, packed, 70, trial_pick(t, 0, 100) / 120.0);
	}
	for (errors = soft ? 0 : trial_pick(t, 0, errors); errors; errors--) {
		u8 error = trial_pick(t, 1, mask);

		coded.data[rng_below(&t->rng, coded.len)] ^= error;
	}
	push(t, KFEC_DECODE, coded);
}

static void check_lanes(struct trial *t)
{
	const unsigned int n_max = rng_below(&t->rng, 2) ? 32 : 255;
	const struct kfec_rs *rs = trial_open_rs(t, n_max, KFEC_RS_LANE_ROOTS);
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

/* Long enough for the Viterbi decoder's lanes. */
static void check_long_streams(struct trial *t)
{
	static const char *const specs[] = {
		"conv", "conv:rate=3/4,len=500", "conv:k=5,g=23/35,len=50,term=none",
		"conv:k=9,g=557/663/711", "conv:sync=1,rate=2/3", "ccsds:len=500,depth=4",
	};

	trial_describe(t, "%s", specs[rng_below(&t->rng, ARRAY_SIZE(specs))]);
	trial_open(t);
	round_trip(t, 500 * trial_pick(t, 6, 16), 0);
}

const struct check stream_checks[] = {
	{ "rs streams in lanes", check_lanes, 200 },
	{ "streams", check_chains, 80 },
	{ "long streams", check_long_streams, 20 },
	{}
};
