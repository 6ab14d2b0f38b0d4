// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Convolutional encoding and puncturing, a byte at a time. The code is linear and
 * remembers at most two bytes, so the output for a data byte is the xor of three table
 * entries.
 */
#include <linux/gcd.h>
#include <linux/string.h>

#include "codecs/conv/code.h"
#include "compat.h"

/* The bits sent for the low byte of @history, from step @phase of the pattern. */
static u64 encode_byte(const struct kfec_conv_code *code, unsigned int phase, u32 history,
		       u8 invert)
{
	unsigned int step, i;
	u64 bits = 0;

	for (step = 0; step < 8; step++) {
		unsigned int label = kfec_conv_label(code, history >> (7 - step)) ^ invert;
		u8 sent = code->sent[(phase + step) % code->period];

		for (i = 0; i < code->n; i++)
			if (sent >> i & 1)
				bits = bits << 1 | (label >> i & 1);
	}
	return bits;
}

static void fill_table(struct kfec_conv_byte_table *table, const struct kfec_conv_code *code,
		       unsigned int phase)
{
	unsigned int bit, rest;

	table->bits = kfec_conv_bits_in(code, phase + 8) - kfec_conv_bits_in(code, phase);
	table->own[0] = encode_byte(code, phase, 0, code->invert);
	table->previous[0] = 0;
	table->older[0] = 0;
	for (bit = 1; bit < 256; bit *= 2) {
		u64 own = encode_byte(code, phase, bit, 0);
		u64 previous = encode_byte(code, phase, bit << 8, 0);
		u64 older = encode_byte(code, phase, bit << 16, 0);

		for (rest = 0; rest < bit; rest++) {
			table->own[bit + rest] = table->own[rest] ^ own;
			table->previous[bit + rest] = table->previous[rest] ^ previous;
			table->older[bit + rest] = table->older[rest] ^ older;
		}
	}
}

void kfec_conv_encoding_init(struct kfec_conv_encoding *encoding,
			     const struct kfec_conv_code *code, struct kfec_arena *arena)
{
	unsigned int i;

	encoding->code = code;
	encoding->n_tables = code->period / gcd(code->period, 8);
	encoding->tables = kfec_arena_take(arena, encoding->n_tables * sizeof(*encoding->tables));
	if (!encoding->tables)
		return;
	for (i = 0; i < encoding->n_tables; i++)
		fill_table(&encoding->tables[i], code, 8 * i % code->period);
}
EXPORT_SYMBOL_KFEC(kfec_conv_encoding_init);

static u64 bits_for(const struct kfec_conv_byte_table *table, u8 byte, u8 previous, u8 older)
{
	return table->own[byte] ^ table->previous[previous] ^ table->older[older];
}

/* Returns the whole bytes written, at most n for each byte of @data. */
size_t kfec_conv_encode(const struct kfec_conv_encoding *encoding,
			struct kfec_conv_encoder *encoder, const u8 *data, size_t len, u8 *out)
{
	const struct kfec_conv_byte_table *first = encoding->tables;
	const struct kfec_conv_byte_table *end = first + encoding->n_tables;
	const struct kfec_conv_byte_table *table = first + encoder->table;
	unsigned int n_pending = encoder->n_pending;
	u8 previous = encoder->previous, older = encoder->previous >> 8;
	u64 pending = encoder->pending;
	size_t written = 0, i;

	for (i = 0; i < len; i++) {
		u8 byte = data[i];

		pending = pending << table->bits | bits_for(table, byte, previous, older);
		n_pending += table->bits;
		put_unaligned_be64(pending << (64 - n_pending), out + written);
		written += n_pending / 8;
		n_pending %= 8;
		older = previous;
		previous = byte;
		if (++table == end)
			table = first;
	}
	encoder->table = table - first;
	encoder->n_pending = n_pending;
	encoder->pending = pending;
	encoder->previous = older << 8 | previous;
	return written;
}
EXPORT_SYMBOL_KFEC(kfec_conv_encode);

static size_t flush(const struct kfec_conv_encoding *encoding,
		    const struct kfec_conv_encoder *encoder, unsigned int zeros, u8 *out)
{
	const struct kfec_conv_byte_table *table = &encoding->tables[encoder->table];
	unsigned int start = 8 * encoder->table;
	unsigned int bits = kfec_conv_bits_in(encoding->code, start + zeros) -
			    kfec_conv_bits_in(encoding->code, start);
	u64 zero_byte = bits_for(table, 0, encoder->previous, encoder->previous >> 8);
	u64 last = (u64)encoder->pending << bits | zero_byte >> (table->bits - bits);

	bits += encoder->n_pending;
	if (bits)
		put_unaligned_be64(last << (64 - bits), out);
	return DIV_ROUND_UP(bits, 8);
}

/*
 * Ends a frame with @tail zero bits, at most 16, pads it to a byte and starts
 * the next. Returns the bytes written: at most n + 1, or 2n + 1 if @tail > 8.
 */
size_t kfec_conv_encode_end(const struct kfec_conv_encoding *encoding,
			    struct kfec_conv_encoder *encoder, unsigned int tail, u8 *out)
{
	const u8 zero = 0;
	size_t written = 0;

	if (tail > 8) {
		written = kfec_conv_encode(encoding, encoder, &zero, 1, out);
		tail -= 8;
	}
	written += flush(encoding, encoder, tail, out + written);
	memset(encoder, 0, sizeof(*encoder));
	return written;
}
EXPORT_SYMBOL_KFEC(kfec_conv_encode_end);
