/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CONV_ENCODER_H
#define KFEC_CONV_ENCODER_H

#include "codecs/conv/code.h"
#include "memory.h"

/* The encoder may write this many bytes past those that it returns. */
#define KFEC_CONV_ENCODE_SLACK	8

/**
 * struct kfec_conv_byte_table - the output for a data byte at one place in the pattern
 * @own: the byte's share of the bits sent, the last as bit 0, with the inversion
 * @previous: the share of the byte before it, to be xored in
 * @older: the share of the byte before that
 * @bits: how many bits are sent
 */
struct kfec_conv_byte_table {
	u64 own[256];
	u64 previous[256];
	u64 older[256];
	u32 bits;
};

/**
 * struct kfec_conv_encoding - a code's tables for encoding
 * @code: the code
 * @tables: one for each byte, until bytes and pattern are in step again
 * @n_tables: entries in @tables
 */
struct kfec_conv_encoding {
	const struct kfec_conv_code *code;
	struct kfec_conv_byte_table *tables;
	unsigned int n_tables;
};

/**
 * struct kfec_conv_encoder - an encoder's state; all zeros at the start of a frame
 * @table: the table for the next byte
 * @n_pending: bits of output that do not fill a byte yet
 * @pending: those bits, the last as bit 0
 * @previous: the last two data bytes, the newer as the low one
 */
struct kfec_conv_encoder {
	unsigned int table;
	unsigned int n_pending;
	u8 pending;
	u16 previous;
};

void kfec_conv_encoding_init(struct kfec_conv_encoding *encoding,
			     const struct kfec_conv_code *code, struct kfec_arena *arena);
size_t kfec_conv_encode(const struct kfec_conv_encoding *encoding,
			struct kfec_conv_encoder *encoder, const u8 *data, size_t len, u8 *out);
size_t kfec_conv_encode_end(const struct kfec_conv_encoding *encoding,
			    struct kfec_conv_encoder *encoder, unsigned int tail, u8 *out);

#endif /* KFEC_CONV_ENCODER_H */
