// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <inttypes.h>
#include <string.h>
#include <sys/param.h>

#include "cli.h"
#include "erasures.h"
#include "offsets.h"

static int load_file(struct ranges *ranges, const char *path, const struct file *in,
		     const char *out_path)
{
	struct file file = {};
	int status = file_open_input(&file, path);

	if (!status && file.fd == in->fd)
		status = cli_fail(CLI_USAGE, "--erasures-file and IN cannot both be %s", in->name);
	if (!status)
		status = file_check_distinct(out_path, &file) ?: offsets_read(ranges, &file);
	return file_close(&file) ?: status;
}

int erasures_load(struct erasures *erasures, const struct options *options,
		  const struct kfec_code_info *info, const struct file *in, const char *out_path)
{
	const char *list = options->value[OPTION_ERASURES];
	const char *path = options->value[OPTION_ERASURES_FILE];
	int status = CLI_OK;

	/* A soft code without words has no symbols but its single values. */
	erasures->soft = info->flags & KFEC_CODE_SOFT;
	if (!erasures->soft)
		erasures->symbol_bytes = info->symbol_bytes;
	else
		erasures->symbol_bytes = info->flags & KFEC_CODE_WORDS ? info->symbol_bits : 1;

	if (list)
		status = offsets_parse(&erasures->ranges, "--erasures", list);
	if (path && !status)
		status = load_file(&erasures->ranges, path, in, out_path);
	return status ?: ranges_merge(&erasures->ranges);
}

int erasures_check(const struct erasures *erasures, uint64_t len)
{
	const struct ranges *ranges = &erasures->ranges;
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
static uint64_t to_bytes(const struct erasures *erasures, uint64_t symbols)
{
	uint64_t bytes;

	return __builtin_mul_overflow(symbols, erasures->symbol_bytes, &bytes) ? UINT64_MAX : bytes;
}

void erasures_apply(struct erasures *erasures, struct format_chunk *chunk)
{
	uint64_t start = erasures->passed, end = start + chunk->len;

	erasures->passed = end;
	for (; erasures->next < erasures->ranges.count; erasures->next++) {
		const struct range *range = &erasures->ranges.items[erasures->next];
		uint64_t from = MAX(to_bytes(erasures, range->first), start);
		uint64_t to = to_bytes(erasures, range->last + 1);

		if (from >= end)
			return;
		erase(erasures, chunk, from - start, MIN(to, end) - from);
		if (to > end)
			return;
	}
}

void erasures_free(struct erasures *erasures)
{
	ranges_free(&erasures->ranges);
}
