// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "cli.h"
#include "convert.h"
#include "format.h"
#include "hex.h"

/* Soft values or packed bytes converted at a time, so that they stay in the cache. */
#define PIECE_MAX	((size_t)128 * 1024)

/* A unit is the least that can be converted; @partial collects one that came in parts. */
struct format_writer {
	int8_t values[PIECE_MAX];
	uint8_t packed[PIECE_MAX];
	uint8_t marks[PIECE_MAX];
	uint8_t out[PIECE_MAX * CONVERT_F32_BYTES];
	struct format_options options;
	struct file *file;
	size_t unit_bytes;
	size_t units_max;
	uint8_t partial[CONVERT_BITS_MAX];
	size_t partial_len;
	bool line_open;
};

int format_writer_create(struct format_writer **result, struct file *file,
			 const struct format_options *options)
{
	struct format_writer *writer = calloc(1, sizeof(*writer));
	unsigned int bits = options->symbol_bits ?: 8;

	*result = writer;
	if (!writer)
		return cli_fail(CLI_SYSTEM, "out of memory");

	writer->file = file;
	writer->options = *options;
	writer->options.symbol_bits = bits;
	if (options->soft == format_is_soft(options->format)) {
		writer->unit_bytes = 1;
		writer->units_max = PIECE_MAX;
	} else {
		writer->unit_bytes = options->soft ? bits : convert_symbol_bytes(bits);
		writer->units_max = PIECE_MAX / bits;
	}
	return CLI_OK;
}

void format_writer_destroy(struct format_writer *writer)
{
	free(writer);
}

static int put_packed(struct format_writer *writer, const uint8_t *data, size_t len)
{
	if (writer->options.format == FORMAT_BITS)
		return file_write(writer->file, data, len);

	hex_format((char *)writer->out, data, len);
	writer->line_open = true;
	return file_write(writer->file, writer->out, 2 * len);
}

static int put_soft(struct format_writer *writer, const int8_t *values, size_t count)
{
	switch (writer->options.format) {
	case FORMAT_U8:
		memcpy(writer->out, values, count);
		convert_toggle_bias(writer->out, count);
		return file_write(writer->file, writer->out, count);
	case FORMAT_F32:
		convert_to_f32(writer->out, values, count);
		return file_write(writer->file, writer->out, count * CONVERT_F32_BYTES);
	case FORMAT_U3:
	case FORMAT_U1:
		convert_to_levels(writer->out, values, count,
				  format_top_level(writer->options.format));
		return file_write(writer->file, writer->out, count);
	default:
		return file_write(writer->file, values, count);
	}
}

static int put_units(struct format_writer *writer, const void *data, size_t units)
{
	const struct format_options *options = &writer->options;
	int8_t level = options->format == FORMAT_F32 ? CONVERT_F32_ONE : CONVERT_CERTAIN;
	unsigned int bits = options->symbol_bits;

	if (options->soft == format_is_soft(options->format))
		return options->soft ? put_soft(writer, data, units) :
				       put_packed(writer, data, units);

	if (options->soft) {
		convert_slice(writer->packed, writer->marks, data, units, bits);
		return put_packed(writer, writer->packed, units * convert_symbol_bytes(bits));
	}
	if (convert_expand(writer->values, data, units, bits, level) < units)
		return cli_fail(CLI_USAGE, "a symbol does not fit in %u bits", bits);
	return put_soft(writer, writer->values, units * bits);
}

static int put_partial(struct format_writer *writer)
{
	memset(writer->partial + writer->partial_len, 0, writer->unit_bytes - writer->partial_len);
	writer->partial_len = 0;
	return put_units(writer, writer->partial, 1);
}

int format_write(struct format_writer *writer, const void *data, size_t len)
{
	const uint8_t *next = data;
	int status = CLI_OK;

	if (writer->options.format == (writer->options.soft ? FORMAT_S8 : FORMAT_BITS))
		return file_write(writer->file, data, len);

	while (len && !status) {
		size_t units = MIN(len / writer->unit_bytes, writer->units_max), used = 1;

		if (units && !writer->partial_len) {
			status = put_units(writer, next, units);
			used = units * writer->unit_bytes;
		} else {
			writer->partial[writer->partial_len++] = *next;
			if (writer->partial_len == writer->unit_bytes)
				status = put_partial(writer);
		}
		next += used;
		len -= used;
	}
	return status;
}

int format_writer_finish(struct format_writer *writer)
{
	int status = writer->partial_len ? put_partial(writer) : CLI_OK;

	if (status || !writer->line_open)
		return status;
	writer->line_open = false;
	return file_write(writer->file, "\n", 1);
}
