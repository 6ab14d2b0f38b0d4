/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Loss and error protection for streams of fixed-size cells: see
 * Documentation/codes/cells.rst.
 *
 * A sender or a receiver serves one caller at a time; kfec does not lock it.
 * Creating and destroying one may sleep. Every other call allocates nothing and
 * works in any context, hard interrupts included.
 *
 * A sender of cells that was made from a profile follows it, so the size of its blocks
 * may change at any time. That of its cells does not.
 */
#ifndef _LINUX_KFEC_CELL_H
#define _LINUX_KFEC_CELL_H

#include <linux/kfec.h>

struct kfec_cell_tx;
struct kfec_cell_rx;

/*
 * For creating either end of aal1: the link numbers its cells itself, from 0, so
 * they have no header. The receiver takes them by kfec_cell_rx_put_numbered().
 */
#define KFEC_CELL_OWN_NUMBERS	BIT(0)

/* For a cell put into a receiver: it holds its place, but its payload is bad. */
#define KFEC_CELL_BAD		BIT(0)

/**
 * struct kfec_cell_block - the data of one block of cells, or a report with no data
 * @data: valid until the next call on the receiver
 * @len: bytes at @data
 * @corrected: bytes changed, repair cells included
 * @status: 0, or -EBADMSG if the block failed: @data has what arrived, as far
 *	repaired as could be, and zeros for the rest
 * @flags: KFEC_FRAME_UNVERIFIED if its check was too weak to vouch for it
 * @cause: the likeliest reason why it is unverified or failed
 * @detail: as the cause says; with aal1 and %KFEC_CAUSE_CODE, the repair cells that
 *	the sender seems to use
 * @cell_len: bytes of @data that each cell carried, in order
 * @map: if it failed with data, a byte for each such cell, non-zero if it arrived
 * @number: blocks of the stream before it
 * @offset: bytes of the stream before it
 * @missing: with %KFEC_CAUSE_GAP, bytes of the stream that are lost from @offset on
 *
 * Only the cells codec sets the last five.
 */
struct kfec_cell_block {
	const u8 *data;
	size_t len;
	unsigned int corrected;
	int status;
	unsigned int flags;
	enum kfec_cause cause;
	unsigned int detail;
	unsigned int cell_len;
	const u8 *map;
	u64 number;
	u64 offset;
	u64 missing;
};

struct kfec_cell_tx *kfec_cell_tx_create(const char *spec, const char *name,
					 unsigned int flags, struct kfec_error *error);
void kfec_cell_tx_destroy(struct kfec_cell_tx *tx);
const struct kfec_code_info *kfec_cell_tx_info(const struct kfec_cell_tx *tx);
bool kfec_cell_tx_pads(const struct kfec_cell_tx *tx);
size_t kfec_cell_tx_cell_size(const struct kfec_cell_tx *tx);
size_t kfec_cell_tx_write(struct kfec_cell_tx *tx, const void *data, size_t len);
size_t kfec_cell_tx_flush(struct kfec_cell_tx *tx);
void kfec_cell_tx_finish(struct kfec_cell_tx *tx);
bool kfec_cell_tx_get(struct kfec_cell_tx *tx, void *cell);

struct kfec_cell_rx *kfec_cell_rx_create(const char *spec, const char *name,
					 unsigned int flags, struct kfec_error *error);
void kfec_cell_rx_destroy(struct kfec_cell_rx *rx);
const struct kfec_code_info *kfec_cell_rx_info(const struct kfec_cell_rx *rx);
size_t kfec_cell_rx_cell_size(const struct kfec_cell_rx *rx);
size_t kfec_cell_rx_block_max(const struct kfec_cell_rx *rx);
int kfec_cell_rx_put(struct kfec_cell_rx *rx, const void *cell, unsigned int flags);
int kfec_cell_rx_put_numbered(struct kfec_cell_rx *rx, const void *cell, u64 number,
			      unsigned int flags);
void kfec_cell_rx_flush(struct kfec_cell_rx *rx);
void kfec_cell_rx_finish(struct kfec_cell_rx *rx);
const struct kfec_cell_block *kfec_cell_rx_get(struct kfec_cell_rx *rx);
const struct kfec_totals *kfec_cell_rx_totals(const struct kfec_cell_rx *rx);

#endif /* _LINUX_KFEC_CELL_H */
