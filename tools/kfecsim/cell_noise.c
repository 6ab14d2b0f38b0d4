// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "cell_noise.h"
#include "cli.h"

/* A stray, the cell and its duplicate. */
#define MOST_FOR_A_CELL	3

void cell_config_shape(struct cell_config *config, const struct kfec_code_info *info)
{
	config->block = info->data_symbols + info->parity_symbols;
	config->size = info->frame_coded_bytes / config->block;
	config->header = config->size - howmany(info->frame_data_bytes, info->data_symbols);
	/* A block with wide headers has an end mark, which rounding hides unless it is one cell. */
	if (info->data_symbols == 1 && config->header > 1)
		config->header--;
	if (info->flags & KFEC_CODE_CHECKED)
		config->header = CHECKED_HEADER_BYTES;
}

int cell_noise_init(struct cell_noise *noise, const struct cell_config *config)
{
	*noise = (struct cell_noise) {
		.config = *config,
		.out = calloc(MOST_FOR_A_CELL * (size_t)config->block + 1, config->size),
		.late = malloc(config->size),
	};
	rng_seed(&noise->rng, config->seed);
	return noise->out && noise->late ? CLI_OK : cli_fail(CLI_SYSTEM, "out of memory");
}

void cell_noise_free(struct cell_noise *noise)
{
	free(noise->out);
	free(noise->late);
}

static bool happens(struct cell_noise *noise, double probability)
{
	return probability > 0 && rng_uniform(&noise->rng) < probability;
}

/* Selection sampling: whether to take the next of @left things, of which some are @wanted. */
static bool chosen(struct cell_noise *noise, size_t left, uint32_t *wanted)
{
	bool hit = *wanted && rng_below(&noise->rng, left) < *wanted;

	*wanted -= hit;
	return hit;
}

static bool listed(struct cell_noise *noise, uint64_t number)
{
	const struct ranges *list = &noise->config.lose_list;

	while (noise->next_range < list->count && list->items[noise->next_range].last < number)
		noise->next_range++;
	return noise->next_range < list->count && list->items[noise->next_range].first <= number;
}

static bool in_burst(struct cell_noise *noise)
{
	if (!noise->burst_left && happens(noise, noise->config.lose))
		noise->burst_left = noise->config.lose_burst;
	if (!noise->burst_left)
		return false;
	noise->burst_left--;
	return true;
}

/* Closes the gaps, and returns how many cells remain. */
static size_t lose_cells(struct cell_noise *noise, uint8_t *cells, size_t count)
{
	uint32_t wanted = noise->config.lose_per_block;
	size_t size = noise->config.size, kept = 0;

	for (size_t i = 0; i < count; i++) {
		bool lost = chosen(noise, count - i, &wanted);

		lost |= in_burst(noise);
		lost |= listed(noise, noise->counts.in++);
		if (!lost)
			memmove(cells + size * kept++, cells + size * i, size);
	}
	noise->counts.lost += count - kept;
	return kept;
}

static void damage_rows(struct cell_noise *noise, uint8_t *cells, size_t count)
{
	size_t size = noise->config.size;

	for (size_t row = noise->config.header; row < size; row++) {
		uint32_t wanted = noise->config.row_errors;

		for (size_t i = 0; i < count && wanted; i++) {
			if (!chosen(noise, count - i, &wanted))
				continue;
			cells[i * size + row] ^= 1 + rng_below(&noise->rng, UINT8_MAX);
			noise->counts.byte_errors++;
		}
	}
}

static void damage_header(struct cell_noise *noise, uint8_t *cell)
{
	uint32_t wanted = noise->config.header_bits, bits = 8 * noise->config.header;

	for (uint32_t bit = 0; bit < bits; bit++)
		cell[bit / 8] ^= chosen(noise, bits - bit, &wanted) << bit % 8;
	noise->counts.header_errors++;
}

static uint8_t *next_out(struct cell_noise *noise)
{
	uint8_t *cell = noise->out + noise->out_len;

	noise->out_len += noise->config.size;
	noise->counts.out++;
	return cell;
}

static void insert_stray(struct cell_noise *noise)
{
	uint8_t *cell = next_out(noise);

	for (size_t i = 0; i < noise->config.size; i++)
		cell[i] = rng_below(&noise->rng, UINT8_MAX + 1);
	noise->counts.inserted++;
}

static void deliver(struct cell_noise *noise, const uint8_t *cell)
{
	if (happens(noise, noise->config.insert))
		insert_stray(noise);
	memcpy(next_out(noise), cell, noise->config.size);
	if (happens(noise, noise->config.duplicate)) {
		memcpy(next_out(noise), cell, noise->config.size);
		noise->counts.duplicated++;
	}
}

static void pass_on(struct cell_noise *noise, const uint8_t *cell)
{
	if (noise->has_late) {
		deliver(noise, cell);
		memcpy(next_out(noise), noise->late, noise->config.size);
		noise->has_late = false;
		noise->counts.reordered++;
	} else if (happens(noise, noise->config.reorder)) {
		memcpy(noise->late, cell, noise->config.size);
		noise->has_late = true;
	} else {
		deliver(noise, cell);
	}
}

void cell_noise_send(struct cell_noise *noise, uint8_t *cells, size_t count, bool last)
{
	noise->out_len = 0;
	count = lose_cells(noise, cells, count);
	damage_rows(noise, cells, count);
	for (; count; count--, cells += noise->config.size) {
		if (happens(noise, noise->config.header_errors))
			damage_header(noise, cells);
		pass_on(noise, cells);
	}
	if (last && noise->has_late)
		memcpy(next_out(noise), noise->late, noise->config.size);
}
