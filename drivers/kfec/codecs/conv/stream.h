/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The conv codec's frames, and the streams that write and read them. */
#ifndef KFEC_CONV_STREAM_H
#define KFEC_CONV_STREAM_H

#include <linux/errno.h>

#include "codecs/conv/codec.h"
#include "codecs/conv/encoder.h"
#include "codecs/conv/tail_biting.h"

/**
 * struct kfec_conv_params - what a spec resolves to
 * @code: generators and puncturing
 * @tail: zero bits that end a frame
 * @tail_biting: a frame starts in the state that it ends in
 * @trace_forward: the decoder keeps its survivors that way
 * @depth: steps that the decoder reads beyond a bit before it decides it
 * @len: data bytes in a frame; 0 if the whole stream is one
 * @coded_len: bytes that a frame of @len is encoded to
 * @lengths: if @tail_biting, those that a frame may have
 * @encoding: the encoder's tables
 * @trellis: the decoder's tables
 * @tables: the memory behind both
 * @hypotheses: NULL, or the alignments that the decoder searches
 */
struct kfec_conv_params {
	struct kfec_conv_code code;
	unsigned int tail;
	bool tail_biting;
	bool trace_forward;
	unsigned int depth;
	u32 len;
	u32 coded_len;
	struct kfec_tail_biting_lengths lengths;
	struct kfec_conv_encoding encoding;
	struct kfec_trellis trellis;
	void *tables;
	struct kfec_hypotheses *hypotheses;
};

/* Bits sent for a frame of @len data bytes, before padding. */
static inline u64 kfec_conv_frame_bits(const struct kfec_conv_params *conv, u64 len)
{
	return len ? kfec_conv_bits_in(&conv->code, 8 * len + conv->tail) : 0;
}

static inline u64 kfec_conv_frame_bytes(const struct kfec_conv_params *conv, u64 len)
{
	return (kfec_conv_frame_bits(conv, len) + 7) / 8;
}

/* The most data bytes that a stream must hold at once; 0 unless frames are tail-biting. */
static inline unsigned int kfec_conv_held_len(const struct kfec_conv_params *conv)
{
	return conv->tail_biting ? conv->len ?: conv->lengths.longest : 0;
}

/* Gives a decoded @frame its verdict, and counts it. The code has no check, so none is ok. */
static inline void kfec_conv_report(struct kfec_call *call, struct kfec_step *step,
				    const struct kfec_frame *frame, bool failed)
{
	struct kfec_frame *reported = &step->frames[step->n_frames++];

	*reported = *frame;
	call->counts.blocks++;
	if (failed) {
		reported->status = -EBADMSG;
		reported->cause = KFEC_CAUSE_CODE;
		call->counts.failed++;
	} else {
		reported->flags = KFEC_FRAME_UNVERIFIED;
		reported->cause = KFEC_CAUSE_UNCHECKED;
		call->counts.unverified++;
	}
	call->counts.corrected += frame->corrected;
}

extern const struct kfec_stream_ops kfec_conv_encode_stream;
extern const struct kfec_stream_ops kfec_conv_decode_stream;

#endif /* KFEC_CONV_STREAM_H */
