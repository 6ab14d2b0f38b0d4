/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CELL_SENDER_H
#define KFEC_CELL_SENDER_H

#include "cell/grid.h"

/**
 * struct kfec_sender - turns bytes into cells
 * @grid: its rows collect one block while its cells hold the one before
 * @counts: only ever added to
 * @header: bytes of header to write; 0 if the link numbers the cells
 * @len: bytes collected
 * @sealed: the rows take no more, and wait to be encoded
 * @unsent: cells of the encoded block that have yet to go
 * @count: the next cell's sequence count
 */
struct kfec_sender {
	struct kfec_grid grid;
	struct kfec_totals counts;
	unsigned int header;
	unsigned int len;
	bool sealed;
	unsigned int unsent;
	unsigned int count;
};

size_t kfec_sender_size(const struct kfec_cell_code *code);
void kfec_sender_init(struct kfec_sender *sender, const struct kfec_cell_code *code,
		      bool own_numbers);

size_t kfec_sender_write(struct kfec_sender *sender, const u8 *data, size_t len);
size_t kfec_sender_flush(struct kfec_sender *sender);
void kfec_sender_encode(struct kfec_sender *sender, const struct kfec_impl *impl);
bool kfec_sender_get(struct kfec_sender *sender, u8 *cell);

/* Whether kfec_sender_encode() has work to do. */
static inline bool kfec_sender_due(const struct kfec_sender *sender)
{
	return sender->sealed && !sender->unsent;
}

static inline size_t kfec_sender_cell_size(const struct kfec_sender *sender)
{
	return sender->header + sender->grid.code->payload;
}

#endif /* KFEC_CELL_SENDER_H */
