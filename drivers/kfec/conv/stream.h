/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The conv codec's frames, and the streams that write and read them. */
#ifndef KFEC_CONV_STREAM_H
#define KFEC_CONV_STREAM_H

#include "conv/codec.h"
#include "conv/encoder.h"
#include "conv/trellis.h"

/**
 * struct kfec_conv_params - what a spec resolves to
 * @code: generators and puncturing
 * @tail: zero bits that end a frame
 * @len: data bytes in a frame; 0 if the whole stream is one
 * @coded_len: bytes that a frame of @len is encoded to
 * @encoding: the encoder's tables
 * @trellis: the decoder's tables
 * @tables: the memory behind both
 */
struct kfec_conv_params {
	struct kfec_conv_code code;
	unsigned int tail;
	u32 len;
	u32 coded_len;
	struct kfec_conv_encoding encoding;
	struct kfec_trellis trellis;
	void *tables;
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

extern const struct kfec_stream_ops kfec_conv_encode_stream;
extern const struct kfec_stream_ops kfec_conv_decode_stream;

#endif /* KFEC_CONV_STREAM_H */
