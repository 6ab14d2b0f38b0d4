/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Whole streams, and the rules that every decoder keeps whatever it is given. */
#ifndef KFEC_FUZZ_DECODING_H
#define KFEC_FUZZ_DECODING_H

#include "fuzz.h"
#include "stream.h"

#define RUN_BYTES_MAX	(1 << 20)
#define RUN_FRAMES_MAX	8192

/* @result is as push_in_pieces() gives it. */
struct run {
	u8 out[RUN_BYTES_MAX];
	struct kfec_frame frames[RUN_FRAMES_MAX];
	size_t len;
	size_t n_frames;
	struct kfec_totals totals;
	int result;
};

static inline void run_stream(struct run *run, struct kfec_ctx *ctx, enum kfec_direction direction,
			      struct bytes in, const u8 *marks, size_t piece)
{
	struct kfec_io io = {
		.in = in.data,
		.marks = marks,
		.in_len = in.len,
		.out = run->out,
		.out_len = sizeof(run->out),
		.frames = run->frames,
		.frames_len = RUN_FRAMES_MAX,
	};

	run->result = push_in_pieces(ctx, direction, &io, piece);
	run->len = io.out - run->out;
	run->n_frames = io.frames - run->frames;
	run->totals = *kfec_stream_totals(ctx);
	if (direction == KFEC_ENCODE || !(ctx->code->info.flags & KFEC_CODE_CHECKED))
		REQUIRE((s64)run->len <= kfec_code_bound(ctx->code, direction, in.len));
	if (run->result < 0)
		require_printable(kfec_ctx_error(ctx));
}

/* Every byte of output is in one frame, and no failure goes uncounted. */
static inline void require_frames_cover_output(const struct run *run, bool checked)
{
	u64 end = 0, failed = 0;
	size_t i;

	for (i = 0; i < run->n_frames; i++) {
		REQUIRE(run->frames[i].out_offset == end);
		REQUIRE(!run->frames[i].status || run->frames[i].status == -EBADMSG);
		end += run->frames[i].len;
		/* A gap of no blocks is the rest of a failed one. */
		if (checked && (run->frames[i].flags & KFEC_FRAME_CONTINUED ||
				(run->frames[i].cause == KFEC_CAUSE_GAP && !run->frames[i].detail)))
			REQUIRE(failed);
		else
			failed += !!run->frames[i].status;
	}
	REQUIRE(end == run->len && run->totals.bytes_out == run->len);
	REQUIRE(failed <= run->totals.failed && !failed == !run->totals.failed);
}

/* Decodes @in whole on the best implementation, and in pieces on the scalar one. */
static inline const struct run *decode_both_ways(struct kfec_ctx *ctx, struct bytes in,
						 const u8 *marks, size_t piece)
{
	const bool checked = ctx->code->info.flags & KFEC_CODE_CHECKED;
	static struct run whole, cut;

	ctx->pinned = usable_impl(0);
	run_stream(&whole, ctx, KFEC_DECODE, in, marks, SIZE_MAX);
	if (!whole.result)
		return &whole;
	ctx->pinned = &kfec_impl_scalar;
	run_stream(&cut, ctx, KFEC_DECODE, in, marks, piece);

	REQUIRE(whole.result == cut.result);
	REQUIRE(whole.len == cut.len && !memcmp(whole.out, cut.out, cut.len));
	REQUIRE(whole.totals.blocks == cut.totals.blocks);
	REQUIRE(whole.totals.failed == cut.totals.failed);
	REQUIRE(whole.totals.corrected == cut.totals.corrected);
	if (checked) {
		REQUIRE(!memcmp(&whole.totals, &cut.totals, sizeof(cut.totals)));
		REQUIRE(whole.n_frames == cut.n_frames &&
			!memcmp(whole.frames, cut.frames, cut.n_frames * sizeof(*cut.frames)));
	}
	if (whole.result == KFEC_STREAM_END)
		require_frames_cover_output(&whole, checked);
	return &whole;
}

#endif
