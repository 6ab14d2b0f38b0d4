// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Codes a stream of depth 1 in lanes. Its words need no description each, and the rows show at
 * once which few of them review.c has to see.
 */
#include <linux/bitops.h>
#include <linux/string.h>

#include "codecs/rs/stream.h"

#define LANES	KFEC_RS_LANES

static_assert(LANES <= KFEC_RS_STEP_BLOCKS, "a step can report every word");

/* Reports lanes @lane to @end, which the review need not see. */
static void report(struct kfec_call *call, struct kfec_step *step, unsigned int lane,
		   unsigned int end)
{
	struct kfec_rs_stream *stream = kfec_rs_stream_of(call);
	const struct kfec_rs *rs = kfec_rs_of(call->params);
	const struct kfec_rs_lanes *lanes = stream->lanes;
	const bool all = !(step->flags & KFEC_STREAM_FAILED_ONLY);
	const unsigned int k = rs->k, n = k + rs->roots;
	unsigned int i, corrected = 0, unverified = 0;
	const s8 *status = lanes->status;
	const u32 weak = rs->lanes->weak;

	stream->review.aligned = kfec_rs_signature(lanes->ends[0][end - 1], lanes->ends[1][end - 1],
						   lanes->ends[2][end - 1]);
	for (i = lane; all && i < end; i++)
		kfec_rs_report(step, i, n, k, status[i], weak >> status[i] & 1);
	if (!(weak & 1) && !lanes->slots)
		return;

#pragma GCC unroll 4
	for (; lane < end; lane++) {
		corrected += status[lane];
		unverified += weak >> status[lane] & 1;
	}
	call->counts.corrected += corrected;
	call->counts.unverified += unverified;
}

static void review(struct kfec_call *call, struct kfec_step *step, unsigned int lane)
{
	struct kfec_rs_lanes *lanes = kfec_rs_stream_of(call)->lanes;
	const struct kfec_rs *rs = kfec_rs_of(call->params);
	struct kfec_rs_word *word = &lanes->words[lane];

	word->data = lanes->lines[lane];
	word->parity = word->data + rs->k;
	word->stride = 1;
	word->len = rs->k;
	word->n_erasures = 0;
	kfec_rs_lanes_describe(lanes, lane);
	kfec_rs_review_word(call, step, word, lane);
}

static void decode(struct kfec_call *call, struct kfec_step *step, const struct kfec_rs_ops *ops)
{
	struct kfec_rs_stream *stream = kfec_rs_stream_of(call);
	const struct kfec_rs *rs = kfec_rs_of(call->params);
	struct kfec_rs_lanes *lanes = stream->lanes;
	const u64 dirty = ops->lanes->find_syndromes(rs, lanes);
	unsigned int lane, end;
	u64 suspects;

	if (dirty) {
		kfec_rs_lanes_solve(rs, ops, lanes, dirty, 0);
		ops->lanes->repair(rs, lanes, step->out);
	}
	suspects = ops->lanes->find_suspects(rs, lanes, dirty);

	for (lane = 0; lane < lanes->count; lane = end) {
		end = lane + 1;
		if (suspects >> lane & 1 || !kfec_rs_review_idle(&stream->review, step)) {
			review(call, step, lane);
			continue;
		}
		end = min(suspects >> lane ? lane + (u32)__ffs64(suspects >> lane) : LANES,
			  lanes->count);
		report(call, step, lane, end);
	}
}

/* Codes as many whole words of the input as there are lanes for, or none if they are too few. */
void kfec_rs_pass_lanes(struct kfec_call *call, struct kfec_step *step)
{
	const struct kfec_rs_ops *ops = kfec_rs_call_loops(call);
	struct kfec_rs_stream *stream = kfec_rs_stream_of(call);
	const struct kfec_rs *rs = kfec_rs_of(call->params);
	const unsigned int k = rs->k, n = k + rs->roots;
	const unsigned int in_size = stream->decoding ? n : k, out_size = n + k - in_size;
	/* Copying and loading a short word read past its end. */
	const size_t reach = max(in_size, LANES);
	struct kfec_rs_lanes *lanes = stream->lanes;
	unsigned int lane, count;
	u8 *line;

	if (step->in_len < reach)
		return;
	count = (u32)min_t(size_t, step->in_len - reach, (LANES - 1) * in_size) / in_size + 1;
	if (!kfec_rs_lanes_pay(rs, ops, count, k) ||
	    (step->marks && memchr_inv(step->marks, 0, count * in_size)))
		return;

	kfec_rs_lanes_start(rs, lanes, count, k);
#pragma GCC unroll 4
	for (line = (u8 *)step->in, lane = 0; lane < count; lane++, line += in_size)
		lanes->lines[lane] = line;
	ops->lanes->copy(step->out, out_size, step->in, in_size, k, count);
	ops->lanes->load(lanes, 0, max(in_size, KFEC_RS_LINE_MIN));
	if (!kfec_rs_fills_bytes(rs) && !ops->lanes->in_field(rs, lanes, in_size))
		return;

	if (stream->decoding) {
		decode(call, step, ops);
	} else {
		ops->lanes->encode(rs, lanes);
		kfec_rs_lanes_store(rs, ops, lanes, step->out + k, n);
	}
	call->counts.blocks = count;
	step->consumed = count * in_size;
	step->produced = count * out_size;
}
