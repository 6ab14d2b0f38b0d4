/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A sender and a receiver, with a link between them that a test scripts. */
#ifndef KFEC_SELFTESTS_CELL_TRIAL_H
#define KFEC_SELFTESTS_CELL_TRIAL_H

#include <string.h>

#include <linux/kfec_cell.h>

#include "seed.h"
#include "stream.h"

#define LINK_BYTES_MAX	(1 << 22)
#define LINK_BLOCKS_MAX	2048

enum outcome { EXACT, UNVERIFIED, FAILED, WRONG_UNVERIFIED, WRONG };

struct link {
	const char *spec;
	unsigned int flags;
	struct kfec_code_info info;
	unsigned int block_cells;
	size_t cell_size;

	u8 data[LINK_BYTES_MAX];
	size_t data_len;
	u8 cells[LINK_BYTES_MAX];
	unsigned int n_cells;

	struct kfec_cell_rx *rx;
	u8 out[LINK_BYTES_MAX];
	size_t out_len;
	struct kfec_cell_block blocks[LINK_BLOCKS_MAX];
	unsigned int n_blocks;
};

static inline u8 *link_cell(struct link *link, unsigned int index)
{
	return link->cells + index * link->cell_size;
}

/* Encodes the link's data, in writes of @piece bytes. Returns the padding. */
static inline size_t link_encode(struct link *link, size_t piece)
{
	struct kfec_cell_tx *tx = kfec_cell_tx_create(link->spec, NULL, link->flags, NULL);
	size_t sent = 0, padding = 0;

	link->cell_size = kfec_cell_tx_cell_size(tx);
	link->n_cells = 0;
	while (sent < link->data_len) {
		sent += kfec_cell_tx_write(tx, link->data + sent,
					   min(piece, link->data_len - sent));
		if (sent == link->data_len)
			padding = kfec_cell_tx_flush(tx);
		while (kfec_cell_tx_get(tx, link_cell(link, link->n_cells)))
			link->n_cells++;
	}
	kfec_cell_tx_destroy(tx);
	return padding;
}

/* Prepares the cells of @blocks full blocks of random data. */
static inline void link_open(struct link *link, const char *spec, unsigned int flags,
			     unsigned int blocks, struct rng *rng)
{
	struct kfec_ctx *ctx = open_ctx(spec, usable_impl(0));

	link->spec = spec;
	link->flags = flags;
	link->info = ctx->code->info;
	link->block_cells = link->info.data_symbols + link->info.parity_symbols;
	kfec_ctx_destroy(ctx);

	link->data_len = (size_t)blocks * link->info.frame_data_bytes;
	rng_fill(rng, link->data, link->data_len);
	link_encode(link, link->data_len);
}

/* Starts a new receiver. */
static inline void link_listen(struct link *link)
{
	kfec_cell_rx_destroy(link->rx);
	link->rx = kfec_cell_rx_create(link->spec, NULL, link->flags, NULL);
	link->out_len = 0;
	link->n_blocks = 0;
}

static inline void link_collect(struct link *link)
{
	const struct kfec_cell_block *block;

	while ((block = kfec_cell_rx_get(link->rx))) {
		if (link->n_blocks == LINK_BLOCKS_MAX ||
		    link->out_len + block->len > LINK_BYTES_MAX)
			abort();
		link->blocks[link->n_blocks] = *block;
		link->blocks[link->n_blocks++].data =
			memcpy(link->out + link->out_len, block->data, block->len);
		link->out_len += block->len;
	}
}

static inline void link_put(struct link *link, const u8 *cell, u64 number, unsigned int flags)
{
	if (link->flags ? kfec_cell_rx_put_numbered(link->rx, cell, number, flags) :
			  kfec_cell_rx_put(link->rx, cell, flags))
		abort();
	link_collect(link);
}

/* Cells @first up to @end arrive. */
static inline void link_pass(struct link *link, unsigned int first, unsigned int end)
{
	for (; first < end; first++)
		link_put(link, link_cell(link, first), first, 0);
}

/* A stray arrives, with random bytes and the header of cell @like. */
static inline void link_stray(struct link *link, unsigned int like, struct rng *rng)
{
	size_t header = link->flags ? 0 : strstr(link->info.spec, "seq=3") ? 1 :
			strstr(link->info.spec, "seq=8") ? 2 : 3;
	u8 cell[256];

	rng_fill(rng, cell, link->cell_size);
	memcpy(cell, link_cell(link, like), header);
	link_put(link, cell, like, 0);
}

static inline void link_flush(struct link *link)
{
	kfec_cell_rx_flush(link->rx);
	link_collect(link);
}

/* A new receiver gets every cell but those in @lost, which rises. */
static inline void link_lose(struct link *link, const unsigned int *lost, unsigned int count)
{
	unsigned int next = 0;

	link_listen(link);
	for (; count--; next = *lost++ + 1)
		link_pass(link, next, *lost);
	link_pass(link, next, link->n_cells);
	link_flush(link);
}

/* How block @got of those delivered compares with block @sent. */
static inline enum outcome link_compare(const struct link *link, unsigned int got,
					unsigned int sent)
{
	const struct kfec_cell_block *block = &link->blocks[got];
	size_t size = link->info.frame_data_bytes;

	if (block->status)
		return FAILED;
	if (block->len == size && !memcmp(block->data, link->data + sent * size, size))
		return block->flags ? UNVERIFIED : EXACT;
	return block->flags ? WRONG_UNVERIFIED : WRONG;
}

/* A letter for each block delivered, taking the first for block @first sent. */
static inline const char *link_outcomes(const struct link *link, unsigned int first)
{
	static char letters[LINK_BLOCKS_MAX + 1];
	unsigned int i;

	for (i = 0; i < link->n_blocks; i++)
		letters[i] = "euF!!"[link_compare(link, i, first + i)];
	letters[i] = '\0';
	return letters;
}

#endif
