// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The second stage of the CCSDS decoder. It feeds segments to the frame synchroniser,
 * runs retries, and reports each frame or gap once, even if a new lock decodes it again.
 */
#include <linux/math64.h>
#include <linux/string.h>

#include "ccsds/decoder.h"

/* Markers tried and segments read in one step. */
#define STEP_WORK	8

/* Frames that start within this many soft values are one frame, seen again after a new lock. */
#define SAME_PLACE	64

/*
 * With no inner code, only the markers can tell how QPSK was rotated or swapped, so each
 * I/Q permutation gets a framer, which tries both polarities itself. A swap may pair the
 * values from an even or an odd offset, and Q may be negated in each case.
 */
enum iq_permutation {
	IQ_Q_NEGATED = BIT(0),
	IQ_SWAPPED = BIT(1),
	IQ_SWAPPED_ODD = BIT(2),
	IQ_PERMUTATIONS = IQ_SWAPPED_ODD + 2
};

/**
 * struct decoder - the second stage
 * @block: the frame in hand
 * @segment_at: the place in the run of the last segment
 * @segment_offset: that segment's offset in the chain's input
 * @rate_data: its rate
 * @rate_coded: see @rate_data
 * @last_byte: its last byte
 * @unlocked: the first stage had no lock when it wrote that segment
 * @good_until: where in the input the last good frame ended
 * @failed_until: a failure before here has been reported
 * @retried_until: where the last frame that a retry repaired ended
 * @latest: where the latest frame that was reported started, if @begun
 * @begun: a frame has been reported
 * @candidate: the marker candidate in hand
 * @perm: the I/Q permutation that it was found under
 * @retry: NULL unless the effort is high; then it follows @framers
 * @framers: one for each I/Q permutation
 */
struct decoder {
	struct kfec_ccsds_block block;
	u64 segment_at;
	u64 segment_offset;
	u8 rate_data;
	u8 rate_coded;
	u8 last_byte;
	bool unlocked;
	u64 good_until;
	u64 failed_until;
	u64 retried_until;
	u64 latest;
	bool begun;
	struct kfec_marker_candidate candidate;
	unsigned int perm;
	struct kfec_retry *retry;
	struct kfec_framer framers[];
};

static unsigned int n_perms(const struct kfec_ccsds *ccsds)
{
	return ccsds->chain.shape.qpsk && !ccsds->chain.shape.coded ? IQ_PERMUTATIONS : 1;
}

static size_t own_size(const struct kfec_ccsds *ccsds)
{
	return sizeof(struct decoder) + n_perms(ccsds) * sizeof(struct kfec_framer) +
	       (kfec_ccsds_retries(ccsds) ? sizeof(struct kfec_retry) : 0);
}

static size_t state_size(const void *ccsds)
{
	return kfec_chain_state_size(ccsds, own_size(ccsds));
}

static size_t out_max(const void *ccsds)
{
	return KFEC_CCSDS_FRAME_MAX;
}

/*
 * A frame's output is no longer than its bits; the other terms allow for rounding. Frames
 * overlap by less than half, which doubles that, and a third may start anywhere inside
 * one that needed a retry.
 */
static u64 bound(const void *ccsds, u64 in_len)
{
	return (in_len / 8 + in_len / 32 + 2) * (2 + kfec_ccsds_retries(ccsds));
}

static void start_run(const struct kfec_ccsds *ccsds, struct decoder *decoder)
{
	unsigned int perm;

	for (perm = 0; perm < n_perms(ccsds); perm++)
		kfec_framer_start(&decoder->framers[perm], ccsds);
}

static void reset(const void *ccsds, void *state)
{
	struct decoder *decoder = state;

	memset(decoder, 0, sizeof(*decoder));
	decoder->block.words = kfec_chain_words(ccsds, state, own_size(ccsds));
	start_run(ccsds, decoder);
	if (kfec_ccsds_retries(ccsds)) {
		decoder->retry = (struct kfec_retry *)&decoder->framers[n_perms(ccsds)];
		kfec_retry_reset(decoder->retry, ccsds, &decoder->block);
	}
}

static void append_permuted(struct decoder *decoder, unsigned int perm, const u8 *bytes,
			    unsigned int len)
{
	u8 seen[KFEC_SEGMENT_BYTES], last = decoder->last_byte;
	unsigned int i;

	for (i = 0; i < len; last = bytes[i++]) {
		seen[i] = perm & IQ_SWAPPED_ODD ? last << 7 | bytes[i] >> 1 : bytes[i];
		if (perm & (IQ_SWAPPED | IQ_SWAPPED_ODD))
			seen[i] = (seen[i] & 0x55) << 1 | (seen[i] >> 1 & 0x55);
		if (perm & IQ_Q_NEGATED)
			seen[i] ^= 0x55;
	}
	kfec_framer_append(&decoder->framers[perm], seen, len);
}

static void end_run(const struct kfec_ccsds *ccsds, struct decoder *decoder)
{
	static const u8 filler;
	unsigned int perm;

	for (perm = 0; perm < n_perms(ccsds); perm++) {
		/* This permutation lags by one bit, which the filler pushes out. */
		if (perm & IQ_SWAPPED_ODD)
			append_permuted(decoder, perm, &filler, 1);
		decoder->framers[perm].ended = true;
	}
}

static void append_segment(const struct kfec_ccsds *ccsds, struct decoder *decoder,
			   const struct kfec_segment *segment)
{
	unsigned int perm, len = DIV_ROUND_UP(segment->bits, 8);

	if (!len)
		return;
	decoder->segment_at = decoder->framers->end;
	decoder->segment_offset = segment->in_offset;
	decoder->rate_data = segment->rate_data;
	decoder->rate_coded = segment->rate_coded;

	kfec_framer_append(decoder->framers, segment->data, len);
	for (perm = 1; perm < n_perms(ccsds); perm++)
		append_permuted(decoder, perm, segment->data, len);
	decoder->last_byte = segment->data[len - 1];
	if (decoder->retry)
		kfec_retry_align(decoder->retry, decoder->framers->end);
}

/* Returns false if there is nothing more to give the framers. */
static bool feed(const struct kfec_ccsds *ccsds, struct decoder *decoder, struct kfec_step *step)
{
	const struct kfec_segment *segment = NULL;
	bool ended = decoder->framers->ended;

	if (step->consumed < step->in_len)
		segment = (const void *)(step->in + step->consumed);

	if (segment && segment->flags & KFEC_SEGMENT_SOFT) {
		kfec_retry_keep(decoder->retry, segment);
		step->consumed += sizeof(*segment);
		return true;
	}
	if (segment ? segment->flags & KFEC_SEGMENT_FIRST : step->finish) {
		if (!ended) {
			end_run(ccsds, decoder);
			return true;
		}
		if (segment)
			start_run(ccsds, decoder);
	}
	if (!segment)
		return false;

	append_segment(ccsds, decoder, segment);
	decoder->unlocked = segment->flags & KFEC_SEGMENT_UNLOCKED;
	step->consumed += sizeof(*segment);
	return true;
}

/* Where a bit of the run, never far from the last segment, is in the input. */
static u64 input_offset(const struct decoder *decoder, u64 at)
{
	int values = (int)(at - decoder->segment_at) * decoder->rate_coded / decoder->rate_data;

	return max_t(s64, decoder->segment_offset + values, 0);
}

static struct kfec_frame *add_frame(struct kfec_call *call, struct kfec_step *step, u64 offset)
{
	struct kfec_frame *frame = &step->frames[step->n_frames++];
	struct decoder *decoder = call->scratch;

	decoder->latest = max(decoder->latest, offset);
	decoder->begun = true;
	*frame = (struct kfec_frame){
		.in_offset = offset,
		.out_offset = step->out_offset + step->produced,
	};
	call->counts.blocks++;
	return frame;
}

static void report_failure(struct kfec_call *call, struct kfec_step *step, u64 offset,
			   enum kfec_cause cause, unsigned int detail)
{
	struct decoder *decoder = call->scratch;
	struct kfec_frame *frame;

	if (offset < decoder->failed_until || offset + SAME_PLACE < decoder->good_until)
		return;
	frame = add_frame(call, step, offset);
	frame->status = -EBADMSG;
	frame->cause = cause;
	frame->detail = detail;
	call->counts.failed++;
	decoder->failed_until = offset + SAME_PLACE;
}

static void write_frame(struct kfec_call *call, struct kfec_step *step,
			const struct kfec_marker_candidate *candidate, bool retried)
{
	const struct kfec_ccsds *ccsds = call->params;
	struct decoder *decoder = call->scratch;
	u64 offset = input_offset(decoder, candidate->at);
	unsigned int len = decoder->block.len;
	u8 *out = step->out + step->produced;
	struct kfec_frame *frame;

	if (offset + SAME_PLACE < decoder->good_until)
		return;
	decoder->good_until = input_offset(decoder,
					   candidate->at + candidate->bits - candidate->overlap);
	/* A retried frame may have been cut short, so let another start inside it. */
	if (retried) {
		decoder->retried_until = decoder->good_until;
		decoder->failed_until = decoder->good_until - SAME_PLACE;
		decoder->good_until = offset + SAME_PLACE + SAME_PLACE;
	}

	frame = add_frame(call, step, offset);
	frame->cause = candidate->cause;
	frame->detail = candidate->detail;
	if (frame->cause) {
		frame->flags = KFEC_FRAME_UNVERIFIED;
		call->counts.unverified++;
	}
	if (candidate->kind == KFEC_CANDIDATE_SUSPECT &&
	    !(step->flags & KFEC_STREAM_SUSPECT_FRAMES)) {
		frame->flags |= KFEC_FRAME_WITHHELD;
		return;
	}
	if (step->flags & KFEC_STREAM_WHOLE_FRAMES) {
		put_unaligned_be32(ccsds->marker, out);
		frame->len = KFEC_CCSDS_MARKER_BYTES;
		len += ccsds->parity;
	}
	memcpy(out + frame->len, decoder->block.bytes, len);
	frame->len += len;
	frame->corrected = candidate->corrected;
	call->counts.corrected += candidate->corrected;
	step->produced += frame->len;
}

/*
 * A frame that is a whole number of periods after the last shows that the sender
 * went on. Lengths here are in values times @rate_data, which makes them whole.
 */
static void report_gap(struct kfec_call *call, struct kfec_step *step, u64 offset)
{
	const struct decoder *decoder = call->scratch;
	const u32 period = decoder->candidate.bits * decoder->rate_coded;
	/* Puncturing rounds both places. */
	const u32 slack = 3 * (decoder->rate_data - 1);
	u64 periods;
	u32 rest;

	if (!decoder->begun || offset <= decoder->latest)
		return;
	periods = div_u64_rem((offset - decoder->latest) * decoder->rate_data + slack, period,
			      &rest);
	if (periods > 1 && rest <= 2 * slack)
		report_failure(call, step, decoder->latest + period / decoder->rate_data,
			       KFEC_CAUSE_GAP, min_t(u64, periods - 1, U32_MAX));
}

static void report(struct kfec_call *call, struct kfec_step *step, bool retried)
{
	const struct decoder *decoder = call->scratch;
	const struct kfec_marker_candidate *candidate = &decoder->candidate;
	u64 offset = input_offset(decoder, candidate->at);

	if (candidate->kind < KFEC_CANDIDATE_FAILED)
		return;
	/* Frames with a header have no period, and that of another code is unknown. */
	if (!kfec_ccsds_has_header(call->params) && candidate->cause != KFEC_CAUSE_CODE)
		report_gap(call, step, offset);
	if (candidate->kind == KFEC_CANDIDATE_FAILED)
		report_failure(call, step, offset, candidate->cause, candidate->detail);
	else
		write_frame(call, step, candidate, retried);
}

static void end_retry(struct kfec_call *call, struct kfec_step *step, bool repaired)
{
	struct decoder *decoder = call->scratch;

	kfec_framer_settle(&decoder->framers[decoder->perm], &decoder->block, &decoder->candidate,
			   repaired);
	report(call, step, true);
}

static void start_retry(struct kfec_call *call, struct kfec_step *step)
{
	struct decoder *decoder = call->scratch;
	unsigned int perm = decoder->perm;

	if (input_offset(decoder, decoder->candidate.at) + SAME_PLACE <
	    max(decoder->good_until, decoder->retried_until))
		end_retry(call, step, false);
	else
		kfec_retry_start(decoder->retry, &decoder->candidate, decoder->framers[perm].end,
				 perm & (IQ_SWAPPED | IQ_SWAPPED_ODD), perm & IQ_SWAPPED_ODD);
}

static void continue_retry(struct kfec_call *call, struct kfec_step *step)
{
	struct kfec_retry *retry = ((struct decoder *)call->scratch)->retry;

	kfec_retry_advance(retry, call->impl);
	if (retry->phase == KFEC_RETRY_IDLE)
		end_retry(call, step, !retry->open);
}

/* Returns false if no framer can go on without more bits. */
static bool try_marker(struct kfec_call *call, struct kfec_step *step)
{
	struct decoder *decoder = call->scratch;

	for (decoder->perm = 0; decoder->perm < n_perms(call->params); decoder->perm++) {
		if (!kfec_framer_next(&decoder->framers[decoder->perm], call->impl, &decoder->block,
				      &decoder->candidate))
			continue;
		if (decoder->candidate.kind == KFEC_CANDIDATE_RETRY)
			start_retry(call, step);
		else
			report(call, step, false);
		return true;
	}
	return false;
}

static_assert(STEP_WORK * 2 <= KFEC_STEP_FRAMES,
	      "a step's outcomes must fit");

static int step(struct kfec_call *call, struct kfec_step *step)
{
	const struct kfec_ccsds *ccsds = call->params;
	struct decoder *decoder = call->scratch;
	/* Vectors decode a block's words together, and scalar code one by one. */
	unsigned int cost = n_perms(ccsds) *
			    (kfec_rs_loops(call->impl)->width_min ? 1 : ccsds->depth);
	unsigned int perm, work;

	for (work = 0; work < STEP_WORK; work += cost) {
		if (step->out_len - step->produced < KFEC_CCSDS_FRAME_MAX)
			break;
		if (decoder->retry && decoder->retry->phase != KFEC_RETRY_IDLE) {
			continue_retry(call, step);
			work += STEP_WORK;
		} else if (!try_marker(call, step) && !feed(ccsds, decoder, step)) {
			break;
		}
		step->busy = true;
	}

	for (perm = 0; perm < n_perms(ccsds); perm++)
		call->counts.locked |= decoder->framers[perm].period && !decoder->unlocked;
	return 0;
}

const struct kfec_stream_ops kfec_ccsds_outer_ops = {
	.state_size = state_size,
	.out_max = out_max,
	.bound = bound,
	.reset = reset,
	.step = step,
};
