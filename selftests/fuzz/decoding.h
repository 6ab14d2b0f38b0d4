/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Whole streams, and the rules that every decoder keeps whatever it is given. */
#ifndef KFEC_FUZZ_DECODING_H
#define KFEC_FUZZ_DECODING_H

#include "fuzz.h"
#include "stream.h"

/* More room than the bound, so that a stream can be seen to pass it. */
#define FUZZ_ROOM	(1 << 20)

static inline void require_bounded(struct run *run, struct kfec_ctx *ctx,
				   enum kfec_direction direction, struct bytes in, const u8 *marks,
				   size_t piece)
{
	run->marks = marks;
	run->room = bytes_of(run->store + RUN_BYTES_MAX - FUZZ_ROOM, FUZZ_ROOM);
	stream_run(run, ctx, direction, in, piece);
	if (direction == KFEC_ENCODE || !(ctx->code->info.flags & KFEC_CODE_CHECKED))
		REQUIRE((s64)run->out.len <= kfec_code_bound(ctx->code, direction, in.len));
	if (run->result < 0)
		require_printable(kfec_ctx_error(ctx));
}

/* Every byte of output is in one frame, and no failure goes uncounted. */
static inline void require_frames_cover_output(const struct run *run, bool checked)
{
	u64 end = 0, failed = 0;

	for (size_t i = 0; i < run->n_frames; i++) {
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
	REQUIRE(end == run->out.len && run->totals.bytes_out == run->out.len);
	REQUIRE(failed <= run->totals.failed && !failed == !run->totals.failed);
}

/* Decodes @in whole on the best implementation, and in pieces on the scalar one. */
static inline const struct run *decode_both_ways(struct kfec_ctx *ctx, struct bytes in,
						 const u8 *marks, size_t piece)
{
	const bool checked = ctx->code->info.flags & KFEC_CODE_CHECKED;
	static struct run whole, cut;

	ctx->pinned = usable_impl(0);
	require_bounded(&whole, ctx, KFEC_DECODE, in, marks, WHOLE);
	if (!whole.result)
		return &whole;
	ctx->pinned = &kfec_impl_scalar;
	require_bounded(&cut, ctx, KFEC_DECODE, in, marks, piece);

	REQUIRE(whole.result == cut.result);
	REQUIRE(bytes_equal(whole.out, cut.out));
	REQUIRE(whole.totals.blocks == cut.totals.blocks);
	REQUIRE(whole.totals.failed == cut.totals.failed);
	REQUIRE(whole.totals.corrected == cut.totals.corrected);
	if (checked) {
		REQUIRE(!memcmp(&whole.totals, &cut.totals, sizeof(cut.totals)));
		REQUIRE(same_frames(&whole, &cut));
	}
	if (whole.result == KFEC_STREAM_END)
		require_frames_cover_output(&whole, checked);
	return &whole;
}

#endif
