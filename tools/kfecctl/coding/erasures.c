// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/param.h>

#include "coding.h"
#include "offsets.h"

static int load_file(struct erasures *erasures, const char *path, const struct file *in,
		     const char *out_path)
{
	struct file file = {};
	int status = file_open_input(&file, path);

	if (!status && file.fd == in->fd)
		status = cli_fail(CLI_USAGE, "--erasures-file and IN cannot both be %s", in->name);
	if (!status)
		status = file_check_distinct(out_path, &file) ?:
			 offsets_read(&erasures->symbols.ranges, &erasures->unrescued.ranges,
				      &file);
	return file_close(&file) ?: status;
}

int erasures_load(struct erasures *erasures, const char *list, const char *path,
		  const struct kfec_code_info *info, struct file *in, const char *out_path)
{
	int status = CLI_OK;

	in->unreadable = &erasures->unreadable.ranges;
	/* A soft code without words has no symbols but its single values. */
	erasures->soft = info->flags & KFEC_CODE_SOFT;
	if (!erasures->soft)
		erasures->symbol_bytes = info->symbol_bytes;
	else
		erasures->symbol_bytes = info->flags & KFEC_CODE_WORDS ? info->symbol_bits : 1;

	if (list)
		status = offsets_parse(&erasures->symbols.ranges, "--erasures", list);
	if (path && !status)
		status = load_file(erasures, path, in, out_path);
	return status ?: ranges_merge(&erasures->symbols.ranges) ?:
	       ranges_merge(&erasures->unrescued.ranges);
}

int erasures_start(struct erasures *erasures, const struct format_reader *reader, struct file *in)
{
	if (format_reader_scale(reader, &erasures->file_bytes, &erasures->chunk_bytes))
		return in->size ? erasures_check(erasures, in->size / erasures->file_bytes *
							   erasures->chunk_bytes) : CLI_OK;

	/* Nothing tells how many symbols a lost stretch of text held. */
	in->unreadable = NULL;
	if (erasures->unreadable.ranges.count)
		return file_fail(in, "read", EIO);
	if (erasures->unrescued.ranges.count)
		return cli_fail(CLI_USAGE, "a ddrescue map counts bytes, which tell no symbols in the text %s",
				in->name);
	return CLI_OK;
}

int erasures_check(const struct erasures *erasures, uint64_t len)
{
	const struct ranges *ranges = &erasures->symbols.ranges;
	uint64_t symbols = len / erasures->symbol_bytes;

	if (!ranges->count || ranges->items[ranges->count - 1].last < symbols)
		return CLI_OK;
	return cli_fail(CLI_USAGE,
			"erasure %" PRIu64 " is past the end: the input has %" PRIu64 " symbols",
			ranges->items[ranges->count - 1].last, symbols);
}

static void erase(struct erasures *erasures, struct format_chunk *chunk, size_t start, size_t len)
{
	if (erasures->soft) {
		memset(chunk->data + start, 0, len);
		return;
	}
	if (!chunk->marks)
		chunk->marks = memset(erasures->marks, 0, chunk->len);
	memset(chunk->marks + start, 1, len);
}

/* Saturates, since a range may reach far past any real input. */
static uint64_t times(uint64_t count, size_t size)
{
	uint64_t bytes;

	return __builtin_mul_overflow(count, size, &bytes) ? UINT64_MAX : bytes;
}

/* Each @unit places of @list are @unit_bytes of the decoder's input. */
static void apply_list(struct erasures *erasures, struct erasure_list *list, size_t unit,
		       size_t unit_bytes, struct format_chunk *chunk)
{
	uint64_t start = erasures->passed, end = start + chunk->len;

	for (size_t i = list->next; i < list->ranges.count; i++) {
		const struct range *range = &list->ranges.items[i];
		uint64_t from = MAX(times(range->first / unit, unit_bytes), start);
		uint64_t to = MIN(times(range->last / unit + 1, unit_bytes), end);

		if (from >= end)
			return;
		list->next = i;
		if (from < to)
			erase(erasures, chunk, from - start, to - from);
	}
}

void erasures_apply(struct erasures *erasures, struct format_chunk *chunk)
{
	size_t unit = erasures->file_bytes, unit_bytes = erasures->chunk_bytes;

	apply_list(erasures, &erasures->symbols, 1, erasures->symbol_bytes, chunk);
	apply_list(erasures, &erasures->unrescued, unit, unit_bytes, chunk);
	apply_list(erasures, &erasures->unreadable, unit, unit_bytes, chunk);
	erasures->passed += chunk->len;
}

void erasures_free(struct erasures *erasures)
{
	ranges_free(&erasures->symbols.ranges);
	ranges_free(&erasures->unrescued.ranges);
	ranges_free(&erasures->unreadable.ranges);
}
