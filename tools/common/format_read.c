// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "cli.h"
#include "convert.h"
#include "format.h"
#include "hex.h"

/* On Zen 3, read() is five times slower into memory that starts 16 bytes into a page. */
#define RAW_ALIGNMENT	64

/*
 * Input is converted in whole units: a symbol, or one value if both the file
 * and the program are soft. Where the two agree, the program gets @raw itself.
 */
struct format_reader {
	uint8_t *raw;
	uint8_t packed[FORMAT_CHUNK_MAX];
	uint8_t marks[FORMAT_CHUNK_MAX];
	int8_t values[FORMAT_CHUNK_MAX];
	struct format_options options;
	struct file *file;
	size_t unit_bytes;
	size_t units_max;
	uint64_t units_done;
	size_t used;
	size_t filled;
	struct hex_reader hex;
};

static size_t unit_bytes(const struct format_options *options)
{
	size_t value_bytes = options->format == FORMAT_F32 ? CONVERT_F32_BYTES : 1;

	if (!format_is_soft(options->format))
		return convert_symbol_bytes(options->symbol_bits);
	return options->soft ? value_bytes : value_bytes * options->symbol_bits;
}

/* The bytes that a unit becomes. */
static size_t unit_yield(const struct format_options *options)
{
	if (!options->soft)
		return convert_symbol_bytes(options->symbol_bits);
	return format_is_soft(options->format) ? 1 : options->symbol_bits;
}

int format_reader_create(struct format_reader **result, struct file *file,
			 const struct format_options *options)
{
	struct format_reader *reader = calloc(1, sizeof(*reader));

	*result = reader;
	if (reader)
		reader->raw = aligned_alloc(RAW_ALIGNMENT, FORMAT_CHUNK_MAX);
	if (!reader || !reader->raw)
		return cli_fail(CLI_SYSTEM, "out of memory");

	reader->file = file;
	reader->options = *options;
	reader->options.symbol_bits = options->symbol_bits ?: 8;
	reader->unit_bytes = unit_bytes(&reader->options);
	reader->units_max = FORMAT_CHUNK_MAX /
			    MAX(reader->unit_bytes, unit_yield(&reader->options));
	return CLI_OK;
}

void format_reader_destroy(struct format_reader *reader)
{
	if (reader)
		free(reader->raw);
	free(reader);
}

bool format_reader_scale(const struct format_reader *reader, size_t *file_bytes,
			 size_t *chunk_bytes)
{
	*file_bytes = reader->unit_bytes;
	*chunk_bytes = unit_yield(&reader->options);
	return reader->options.format != FORMAT_HEX && reader->options.format != FORMAT_TEXT;
}

enum format format_reader_format(const struct format_reader *reader)
{
	return reader->options.format;
}

/* As file_read(), but gives 0 or 1 for each digit, and 2 for a character that has no place. */
static int read_digits(struct file *file, uint8_t *out, size_t size, size_t *len)
{
	size_t chars;
	int status;

	*len = 0;
	do {
		status = file_read(file, out, size, &chars);
		for (size_t i = 0; i < chars; i++)
			if (out[i] == '0' || out[i] == '1')
				out[(*len)++] = out[i] - '0';
			else if (!out[i] || !strchr(FORMAT_TEXT_FILLERS, out[i]))
				out[(*len)++] = 2;
	} while (chars && !*len);
	return status;
}

/* Waits for one whole unit, or the end. */
static int fill(struct format_reader *reader)
{
	reader->filled -= reader->used;
	memmove(reader->raw, reader->raw + reader->used, reader->filled);
	reader->used = 0;

	while (reader->filled < reader->unit_bytes) {
		size_t room = reader->units_max * reader->unit_bytes - reader->filled, len;
		uint8_t *next = reader->raw + reader->filled;
		int status;

		if (reader->options.format == FORMAT_HEX)
			status = hex_read(&reader->hex, reader->file, next, room, &len);
		else if (reader->options.format == FORMAT_TEXT)
			status = read_digits(reader->file, next, room, &len);
		else
			status = file_read(reader->file, next, room, &len);
		if (status)
			return status;
		if (!len && reader->filled && !reader->file->stopped)
			return cli_fail(CLI_USAGE, "%s ends inside a symbol, after %zu of its %zu bytes",
					reader->file->name, reader->filled, reader->unit_bytes);
		if (!len)
			break;
		reader->filled += len;
	}
	return CLI_OK;
}

/* These two return how many of the units were good. */
static size_t from_packed(struct format_reader *reader, size_t units, struct format_chunk *chunk)
{
	const struct format_options *options = &reader->options;

	if (options->soft) {
		chunk->data = (uint8_t *)reader->values;
		return convert_expand(reader->values, reader->raw, units, options->symbol_bits,
				      options->invert ? -CONVERT_CERTAIN : CONVERT_CERTAIN);
	}
	if (options->invert)
		convert_invert_symbols(reader->raw, units, options->symbol_bits);
	chunk->data = reader->raw;
	return units;
}

static size_t from_soft(struct format_reader *reader, size_t units, struct format_chunk *chunk)
{
	const struct format_options *options = &reader->options;
	size_t count = options->soft ? units : units * options->symbol_bits;
	unsigned int top = format_top_level(options->format);
	int8_t *values = (int8_t *)reader->raw;

	if (top) {
		values = reader->values;
		units = convert_from_levels(values, reader->raw, count, top) / reader->unit_bytes;
	}
	if (options->format == FORMAT_U8)
		convert_toggle_bias(reader->raw, count);
	if (options->format == FORMAT_F32) {
		values = reader->values;
		convert_from_f32(values, reader->raw, count);
	}
	if (options->invert)
		convert_invert_soft(values, count);

	chunk->data = options->soft ? (uint8_t *)values : reader->packed;
	if (!options->soft &&
	    convert_slice(reader->packed, reader->marks, values, units, options->symbol_bits))
		chunk->marks = reader->marks;
	return units;
}

/* Names what is wrong with the first unit of @raw. */
static int refuse_unit(const struct format_reader *reader)
{
	unsigned int top = format_top_level(reader->options.format);
	size_t at = 0;

	if (!top)
		return cli_fail(CLI_USAGE, "%s: symbol %" PRIu64 " does not fit in %u bits",
				reader->file->name, reader->units_done,
				reader->options.symbol_bits);
	if (reader->options.format == FORMAT_TEXT)
		return cli_fail(CLI_USAGE,
				"%s starts as a text of 0s and 1s, but has something else after %llu of them",
				reader->file->name, (unsigned long long)reader->units_done);
	while (reader->raw[at] <= top)
		at++;
	return cli_fail(CLI_USAGE, "%s: the byte at offset %" PRIu64 " is %u, but this format holds 0 to %u",
			reader->file->name, reader->units_done * reader->unit_bytes + at,
			reader->raw[at], top);
}

/* Returns how many of the @units to convert now. */
static size_t confirm_levels(struct format_reader *reader, size_t units)
{
	uint8_t one = reader->options.format == FORMAT_U1 ? 1 : UINT8_MAX;
	size_t count = 0;

	while (count < units && (!reader->raw[count] || reader->raw[count] == one))
		count++;
	if (count)
		return count;
	reader->options.format = FORMAT_S8;
	reader->options.two_levels = false;
	return units;
}

int format_read(struct format_reader *reader, struct format_chunk *chunk)
{
	int status = fill(reader);
	size_t units = reader->filled / reader->unit_bytes;

	*chunk = (struct format_chunk){ .data = reader->raw };
	if (status || !units)
		return status;

	if (reader->options.two_levels)
		units = confirm_levels(reader, units);
	if (format_is_soft(reader->options.format))
		units = from_soft(reader, units, chunk);
	else
		units = from_packed(reader, units, chunk);
	if (!units)
		return refuse_unit(reader);

	reader->used = units * reader->unit_bytes;
	reader->units_done += units;
	chunk->len = units * unit_yield(&reader->options);
	return CLI_OK;
}
