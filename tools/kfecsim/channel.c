// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecsim channel: a streaming filter from coded data to what a receiver gets. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "channel.h"
#include "cli.h"
#include "progress.h"
#include "report.h"

struct channel {
	struct noise noise;
	struct channel_ends ends;
	/* Gaussian noise: soft values. Exact errors: the block so far, @held bytes. */
	uint8_t *buffer;
	size_t buffer_size, held;
};

static const char *const model_names[] = {
	[NOISE_AWGN] = "awgn",
	[NOISE_BSC] = "bsc",
	[NOISE_ERRORS] = "errors",
	[NOISE_BURST] = "burst",
};

static int channel_open(struct channel *channel, const struct channel_options *options)
{
	const struct noise_config *noise = &options->noise;

	noise_init(&channel->noise, noise);
	channel->buffer_size = noise->model == NOISE_ERRORS ?
		(size_t)noise->block * noise_symbol_bytes(noise) : 8 * FORMAT_CHUNK_MAX;
	channel->buffer = malloc(channel->buffer_size);
	if (!channel->buffer)
		return cli_fail(CLI_SYSTEM, "out of memory");
	return channel_ends_open(&channel->ends, options);
}

static int send_damaged(struct channel *channel, uint8_t *data, size_t len)
{
	noise_damage(&channel->noise, data, len / noise_symbol_bytes(&channel->noise.config));
	return format_write(channel->ends.writer, data, len);
}

/* A block is held back until its length is known, as the last may be short. */
static int send_blocks(struct channel *channel, uint8_t *data, size_t len)
{
	size_t block = channel->buffer_size, part;
	int status = CLI_OK;

	for (; len && !status; data += part, len -= part) {
		if (!channel->held && len >= block) {
			part = len - len % block;
			status = send_damaged(channel, data, part);
			continue;
		}
		part = MIN(len, block - channel->held);
		memcpy(channel->buffer + channel->held, data, part);
		channel->held = (channel->held + part) % block;
		if (!channel->held)
			status = send_damaged(channel, channel->buffer, block);
	}
	return status;
}

static int send_chunk(struct channel *channel, const struct format_chunk *chunk)
{
	const struct noise_config *config = &channel->noise.config;
	size_t count = chunk->len / noise_symbol_bytes(config);

	switch (config->model) {
	case NOISE_AWGN:
		noise_modulate(&channel->noise, chunk->data, count, (int8_t *)channel->buffer);
		return format_write(channel->ends.writer, channel->buffer,
				    count * config->symbol_bits);
	case NOISE_ERRORS:
		return send_blocks(channel, chunk->data, chunk->len);
	default:
		return send_damaged(channel, chunk->data, chunk->len);
	}
}

/* Noise would hide such a value, so that the wrong symbol size went unnoticed. */
static int check_symbols(const struct channel *channel, struct format_chunk *chunk)
{
	const struct noise_config *config = &channel->noise.config;
	unsigned int size = noise_symbol_bytes(config);
	unsigned int top_bits = config->symbol_bits - 8 * (size - 1);
	size_t i;

	for (i = 0; top_bits < 8 && i < chunk->len; i += size) {
		if (!(chunk->data[i + size - 1] >> top_bits))
			continue;
		chunk->len = i;
		return cli_fail(CLI_USAGE, "%s: symbol %" PRIu64 " does not fit in %u bits",
				channel->ends.in.name,
				channel->noise.counts.symbols + (channel->held + i) / size,
				config->symbol_bits);
	}
	return CLI_OK;
}

/* After bad input, what came before it still goes out. */
static int channel_run(struct channel *channel)
{
	struct format_chunk chunk;
	int input, output = CLI_OK;

	do {
		input = format_read(channel->ends.reader, &chunk);
		if (input)
			break;
		input = check_symbols(channel, &chunk);
		output = send_chunk(channel, &chunk);
		if (progress_due())
			progress_show("%" PRIu64 " symbols, %" PRIu64 " wrong",
				      channel->noise.counts.symbols,
				      channel->noise.counts.symbol_errors);
	} while (chunk.len && !input && !output);

	output = output ?: send_damaged(channel, channel->buffer, channel->held);
	output = output ?: format_writer_finish(channel->ends.writer);
	return output ?: input;
}

static int summarise(const struct noise *noise, const struct channel_options *options)
{
	const struct noise_config *config = &noise->config;
	const struct noise_counts *counts = &noise->counts;
	uint64_t bits = counts->symbols * config->symbol_bits;
	double error_rate = bits ? (double)counts->bit_errors / (double)bits : 0;
	json_t *esn0 = NULL, *ebn0 = NULL;

	if (!options->json) {
		if (!options->quiet)
			cli_message("%" PRIu64 " of %" PRIu64 " bits wrong (%.3g), in %" PRIu64
				    " symbols", counts->bit_errors, bits, error_rate,
				    counts->symbol_errors);
		return CLI_OK;
	}
	if (config->model == NOISE_AWGN)
		esn0 = json_real(config->esn0_db);
	if (esn0 && options->rate > 0)
		ebn0 = json_real(config->esn0_db - noise_esn0_db(0, options->rate));
	progress_clear();
	return report_json(stderr, json_pack("{s:s s:I s:o* s:o* s:i s:I s:I s:I s:I s:f}",
					     "model", model_names[config->model],
					     "seed", (json_int_t)config->seed,
					     "esn0_db", esn0, "ebn0_db", ebn0,
					     "symbol_bits", config->symbol_bits,
					     "symbols", (json_int_t)counts->symbols,
					     "symbol_errors", (json_int_t)counts->symbol_errors,
					     "bits", (json_int_t)bits,
					     "bit_errors", (json_int_t)counts->bit_errors,
					     "bit_error_rate", error_rate));
}

int symbol_channel_run(const struct channel_options *options)
{
	struct channel channel = {};
	int status = channel_open(&channel, options) ?: channel_run(&channel);

	status = channel_ends_close(&channel.ends, status);
	free(channel.buffer);
	return status ?: summarise(&channel.noise, options);
}
