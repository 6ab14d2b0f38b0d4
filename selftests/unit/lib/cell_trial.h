/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A sender and a receiver, with a link between them that a test scripts. */
#ifndef KFEC_SELFTESTS_CELL_TRIAL_H
#define KFEC_SELFTESTS_CELL_TRIAL_H

#include <linux/kfec_cell.h>

#include "unit.h"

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

extern struct link wire;

u8 *link_cell(unsigned int index);
/* Encodes the link's data, in writes of @piece bytes. Returns the padding. */
size_t link_encode(size_t piece);
/* Prepares the cells of @blocks full blocks of random data. */
void link_open(const char *spec, unsigned int flags, unsigned int blocks);
/* Starts a new receiver. */
void link_listen(void);
void link_collect(void);
void link_put(const u8 *cell, u64 number, unsigned int flags);
/* Cells @first up to @end arrive. */
void link_pass(unsigned int first, unsigned int end);
/* A stray arrives, with random bytes and the header of cell @like. */
void link_stray(unsigned int like);
void link_flush(void);
/* A new receiver gets every cell but those in @lost, which rises. */
void link_lose(const unsigned int *lost, unsigned int count);
/* The same but for @len cells from @first, and cell @also. */
void link_lose_run(unsigned int first, unsigned int len, unsigned int also);
const struct kfec_totals *link_totals(void);
/* How block @got of those delivered compares with block @sent. */
enum outcome link_compare(unsigned int got, unsigned int sent);
/* A letter for each block delivered, taking the first for block @first sent. */
const char *link_outcomes(unsigned int first);

#endif
