// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "cell_trial.h"

struct link wire;

u8 *link_cell(unsigned int index)
{
	return wire.cells + index * wire.cell_size;
}

size_t link_encode(size_t piece)
{
	struct kfec_cell_tx *tx = kfec_cell_tx_create(wire.spec, NULL, wire.flags, NULL);
	size_t sent = 0, padding = 0;

	wire.cell_size = kfec_cell_tx_cell_size(tx);
	wire.n_cells = 0;
	while (sent < wire.data_len) {
		sent += kfec_cell_tx_write(tx, wire.data + sent, min(piece, wire.data_len - sent));
		if (sent == wire.data_len)
			padding = kfec_cell_tx_flush(tx);
		while (kfec_cell_tx_get(tx, link_cell(wire.n_cells)))
			wire.n_cells++;
	}
	kfec_cell_tx_destroy(tx);
	return padding;
}

void link_open(const char *spec, unsigned int flags, unsigned int blocks)
{
	SCOPED_CTX ctx = open_ctx(spec, usable_impl(0));

	wire.spec = spec;
	wire.flags = flags;
	wire.info = ctx->code->info;
	wire.block_cells = wire.info.data_symbols + wire.info.parity_symbols;

	wire.data_len = (size_t)blocks * wire.info.frame_data_bytes;
	rng_fill(&rng, wire.data, wire.data_len);
	link_encode(wire.data_len);
}

void link_listen(void)
{
	kfec_cell_rx_destroy(wire.rx);
	wire.rx = kfec_cell_rx_create(wire.spec, NULL, wire.flags, NULL);
	wire.out_len = 0;
	wire.n_blocks = 0;
}

void link_collect(void)
{
	const struct kfec_cell_block *block;

	while ((block = kfec_cell_rx_get(wire.rx))) {
		if (wire.n_blocks == LINK_BLOCKS_MAX || wire.out_len + block->len > LINK_BYTES_MAX)
			abort();
		wire.blocks[wire.n_blocks] = *block;
		wire.blocks[wire.n_blocks++].data =
			memcpy(wire.out + wire.out_len, block->data, block->len);
		wire.out_len += block->len;
	}
}

void link_put(const u8 *cell, u64 number, unsigned int flags)
{
	if (wire.flags ? kfec_cell_rx_put_numbered(wire.rx, cell, number, flags) :
	    kfec_cell_rx_put(wire.rx, cell, flags))
		abort();
	link_collect();
}

void link_pass(unsigned int first, unsigned int end)
{
	for (; first < end; first++)
		link_put(link_cell(first), first, 0);
}

void link_stray(unsigned int like)
{
	size_t header = wire.flags ? 0 : strstr(wire.info.spec, "seq=3") ? 1 :
			strstr(wire.info.spec, "seq=8") ? 2 : 3;
	u8 cell[256];

	rng_fill(&rng, cell, wire.cell_size);
	memcpy(cell, link_cell(like), header);
	link_put(cell, like, 0);
}

void link_flush(void)
{
	kfec_cell_rx_flush(wire.rx);
	link_collect();
}

void link_lose(const unsigned int *lost, unsigned int count)
{
	unsigned int next = 0;

	link_listen();
	for (; count--; next = *lost++ + 1)
		link_pass(next, *lost);
	link_pass(next, wire.n_cells);
	link_flush();
}

void link_lose_run(unsigned int first, unsigned int len, unsigned int also)
{
	link_listen();
	for (unsigned int i = 0; i < wire.n_cells; i++)
		if (i - first >= len && i != also)
			link_pass(i, i + 1);
	link_flush();
}

const struct kfec_totals *link_totals(void)
{
	return kfec_cell_rx_totals(wire.rx);
}

enum outcome link_compare(unsigned int got, unsigned int sent)
{
	const struct kfec_cell_block *block = &wire.blocks[got];
	size_t size = wire.info.frame_data_bytes;

	if (block->status)
		return FAILED;
	if (block->len == size && !memcmp(block->data, wire.data + sent * size, size))
		return block->flags ? UNVERIFIED : EXACT;
	return block->flags ? WRONG_UNVERIFIED : WRONG;
}

const char *link_outcomes(unsigned int first)
{
	static char letters[LINK_BLOCKS_MAX + 1];
	unsigned int i;

	for (i = 0; i < wire.n_blocks; i++)
		letters[i] = "euF!!"[link_compare(i, first + i)];
	letters[i] = '\0';
	return letters;
}
