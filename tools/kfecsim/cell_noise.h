/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A link that loses, inserts, reorders and damages cells, a block at a time. */
#ifndef KFECSIM_CELL_NOISE_H
#define KFECSIM_CELL_NOISE_H

#include <linux/kfec.h>

#include "random.h"
#include "ranges.h"

/* Of the cells codec: see Documentation/codes/cells-format.rst. */
#define CHECKED_HEADER_BYTES	8

/**
 * struct cell_config - the link; probabilities are for each cell
 * @seed: of its random numbers
 * @size: bytes in a cell
 * @header: how many of them come before the payload
 * @block: cells in a block
 * @lose: probability that a loss of @lose_burst cells starts
 * @lose_burst: see @lose
 * @lose_per_block: cells lost from each block
 * @lose_list: cells lost, by their number in the input
 * @insert: probability that a cell of random bytes comes first
 * @duplicate: probability of arriving twice
 * @reorder: probability of arriving after the next
 * @row_errors: wrong bytes in each row of each block, in the cells that arrive
 * @header_errors: probability that @header_bits bits of the header flip
 * @header_bits: see @header_errors
 */
struct cell_config {
	uint64_t seed;
	uint32_t size, header, block;
	double lose;
	uint32_t lose_burst, lose_per_block;
	struct ranges lose_list;
	double insert, duplicate, reorder;
	uint32_t row_errors;
	double header_errors;
	uint32_t header_bits;
};

struct cell_counts {
	uint64_t in, out, lost, inserted, duplicated, reordered, byte_errors, header_errors;
};

/* The last block's cells come out in @out, @out_len bytes of them. */
struct cell_noise {
	struct cell_config config;
	struct cell_counts counts;
	struct rng rng;
	uint32_t burst_left;
	size_t next_range;
	uint8_t *out, *late;
	size_t out_len;
	bool has_late;
};

/* Takes the sizes from a code that has KFEC_CODE_CELLS. */
void cell_config_shape(struct cell_config *config, const struct kfec_code_info *info);

/* Returns an exit status. Free it even after a failure. */
int cell_noise_init(struct cell_noise *noise, const struct cell_config *config);
void cell_noise_free(struct cell_noise *noise);

/* Sends one block, which it spoils. Only the @last may have fewer cells, or none. */
void cell_noise_send(struct cell_noise *noise, uint8_t *cells, size_t count, bool last);

#endif /* KFECSIM_CELL_NOISE_H */
