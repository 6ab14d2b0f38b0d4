/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CELL_SENDER_H
#define KFEC_CELL_SENDER_H

#include "codecs/cell/interleaver.h"

/**
 * struct kfec_sender - turns bytes into cells
 * @code: its geometry
 * @matrix: its rows collect one block while its cells hold the one before
 * @counts: only ever added to
 * @header: bytes of header to write; 0 if the link numbers the cells
 * @len: bytes collected
 * @sealed: the rows take no more, and wait to be encoded
 * @unsent: cells of the encoded block that have yet to go
 * @sn: the next cell's sequence count
 * @payloads: with checked cells, those of the encoded block; the rows take turns with them
 * @geometry: that block's
 * @shape: what its headers say
 * @trailer: that of the block being collected
 * @crc: the stream's so far
 * @encoding: the rows have become @payloads, and the repair cells are under way
 * @finishing: the stream is to end with the next block that is not full
 */
struct kfec_sender {
	const struct kfec_cell_code *code;
	struct kfec_interleaver matrix;
	struct kfec_totals counts;
	unsigned int header;
	unsigned int len;
	bool sealed;
	unsigned int unsent;
	unsigned int sn;

	u8 *payloads;
	struct kfec_cell_code geometry;
	u64 shape;
	struct kfec_trailer trailer;
	u32 crc;
	bool encoding;
	bool finishing;
};

size_t kfec_sender_size(const struct kfec_cell_code *code);
void kfec_sender_init(struct kfec_sender *sender, const struct kfec_cell_code *code,
		      bool own_numbers);

size_t kfec_sender_write(struct kfec_sender *sender, const u8 *data, size_t len);
size_t kfec_sender_flush(struct kfec_sender *sender);
void kfec_sender_finish(struct kfec_sender *sender);
u64 kfec_sender_bound(const struct kfec_cell_code *code, u64 len);
void kfec_sender_encode(struct kfec_sender *sender, const struct kfec_impl *impl);
bool kfec_sender_get(struct kfec_sender *sender, u8 *cell);

/* Whether kfec_sender_encode() has work to do. */
static inline bool kfec_sender_due(const struct kfec_sender *sender)
{
	return sender->sealed && !sender->unsent;
}

static inline size_t kfec_sender_cell_size(const struct kfec_sender *sender)
{
	return sender->header + sender->code->payload;
}

#endif /* KFEC_CELL_SENDER_H */
