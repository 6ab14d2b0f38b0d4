// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecsim channel, where the damage is to cells. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "channel.h"
#include "progress.h"
#include "report.h"

/* @block holds the @held bytes that have come of the next block. */
struct cell_channel {
	struct cell_noise noise;
	struct channel_ends *ends;
	uint8_t *block;
	size_t block_size, held;
};

/*
 * The default cells and aal1 differ only in their headers. Those of the first two
 * checked cells have version 1 and the same shape, and then count 0 and 1.
 */
static bool starts_checked(const struct cell_channel *channel)
{
	const size_t size = channel->noise.config.size, shape = 5;
	const uint8_t *first = channel->block, *second = first + size;

	return channel->held >= 2 * size && size > CHECKED_HEADER_BYTES && *first >> 6 == 1 &&
	       !memcmp(first, second, shape) && !first[shape] && second[shape] == 1;
}

static int send_block(struct cell_channel *channel, bool last)
{
	struct cell_noise *noise = &channel->noise;

	if (!noise->counts.in && starts_checked(channel))
		noise->config.header = CHECKED_HEADER_BYTES;
	cell_noise_send(noise, channel->block, channel->held / noise->config.size, last);
	channel->held %= noise->config.size;
	if (progress_due())
		progress_show("%" PRIu64 " cells, %" PRIu64 " lost", noise->counts.in,
			      noise->counts.lost);
	return format_write(channel->ends->writer, noise->out, noise->out_len);
}

static int gather(struct cell_channel *channel, const uint8_t *data, size_t len)
{
	int status = CLI_OK;

	while (len && !status) {
		size_t part = MIN(len, channel->block_size - channel->held);

		memcpy(channel->block + channel->held, data, part);
		channel->held += part;
		data += part;
		len -= part;
		if (channel->held == channel->block_size)
			status = send_block(channel, false);
	}
	return status;
}

static int check_end(const struct cell_channel *channel)
{
	const struct ranges *list = &channel->noise.config.lose_list;
	uint64_t cells = channel->noise.counts.in;

	if (channel->held)
		return cli_fail(CLI_USAGE, "%s ends inside a cell, after %zu of its %u bytes",
				channel->ends->in.name, channel->held, channel->noise.config.size);
	if (list->count && list->items[list->count - 1].last >= cells)
		return cli_fail(CLI_USAGE,
				"--lose-list names cell %" PRIu64 ", but there are only %" PRIu64,
				list->items[list->count - 1].last, cells);
	return CLI_OK;
}

/* After bad input, what came before it still goes out. */
static int run(struct cell_channel *channel)
{
	struct format_chunk chunk;
	int input, output = CLI_OK;

	while (!output) {
		input = format_read(channel->ends->reader, &chunk);
		if (input || !chunk.len)
			break;
		output = gather(channel, chunk.data, chunk.len);
	}
	output = output ?: send_block(channel, true);
	output = output ?: format_writer_finish(channel->ends->writer);
	return output ?: input ?: check_end(channel);
}

static int summarise(const struct cell_counts *counts, const struct channel_options *options)
{
	if (!options->json) {
		if (!options->quiet)
			cli_message("of %" PRIu64 " cells, %" PRIu64 " lost, %" PRIu64
				    " duplicated, %" PRIu64 " reordered; %" PRIu64 " strays, %"
				    PRIu64 " wrong bytes, %" PRIu64 " wrong headers", counts->in,
				    counts->lost, counts->duplicated, counts->reordered,
				    counts->inserted, counts->byte_errors, counts->header_errors);
		return CLI_OK;
	}
	progress_clear();
	return report_json(stderr, json_pack("{s:s s:I s:i s:I s:I s:I s:I s:I s:I s:I s:I}",
					     "model", "cells",
					     "seed", (json_int_t)options->cells.seed,
					     "cell_bytes", options->cells.size,
					     "cells_in", (json_int_t)counts->in,
					     "cells_out", (json_int_t)counts->out,
					     "lost", (json_int_t)counts->lost,
					     "inserted", (json_int_t)counts->inserted,
					     "duplicated", (json_int_t)counts->duplicated,
					     "reordered", (json_int_t)counts->reordered,
					     "byte_errors", (json_int_t)counts->byte_errors,
					     "header_errors", (json_int_t)counts->header_errors));
}

int cell_channel_run(const struct channel_options *options)
{
	struct channel_ends ends = {};
	struct cell_channel channel = {
		.ends = &ends,
		.block_size = (size_t)options->cells.block * options->cells.size,
	};
	int status = cell_noise_init(&channel.noise, &options->cells);

	channel.block = calloc(1, channel.block_size);
	if (!status && !channel.block)
		status = cli_fail(CLI_SYSTEM, "out of memory");
	status = status ?: channel_ends_open(&ends, options);
	status = status ?: run(&channel);
	status = channel_ends_close(&ends, status) ?: summarise(&channel.noise.counts, options);
	cell_noise_free(&channel.noise);
	free(channel.block);
	return status;
}
