// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "cli.h"
#include "number.h"
#include "offsets.h"
#include "text.h"

#define ITEM_MAX	64
#define OFFSET_MAX	INT64_MAX
#define DIGITS		"0123456789"
#define DOUBLE_EXACT	0x1p53

/*
 * Spaces part items but may also surround a range's dash, so an item ends only
 * when the next begins. In "3 -7" the dash is a sign; in "3 - 7" it is a range.
 */
struct parser {
	struct ranges *ranges;
	const char *source;
	uint64_t line;		/* 0 if the list is not in a file */
	char item[ITEM_MAX + 1];
	size_t len;
	bool after_space;
	bool loose_dash;	/* the last character was a dash after a space */
	struct text text;
};

static int refuse(const struct parser *parser, const char *why)
{
	if (!parser->line)
		return cli_fail(CLI_USAGE, "%s: '%s' %s", parser->source, parser->item, why);
	return cli_fail(CLI_USAGE, "%s, line %" PRIu64 ": erasure '%s' %s", parser->source,
			parser->line, parser->item, why);
}

/*
 * Numerical programs save 12 as 12.0 or 1.2000e+01. But 1.2e+06 may have been
 * rounded and 1.000 may be a thousand, so those are no offsets.
 */
static bool scan_whole_float(const char *text, uint64_t *offset)
{
	const char *rest = text + strspn(text, DIGITS);
	size_t decimals = *rest == '.' ? strspn(rest + 1, DIGITS) : 0;
	uint64_t exponent;
	double value;
	char *end;

	if (rest == text)
		return false;
	rest += decimals + (*rest == '.');
	if (*rest == 'e' || *rest == 'E') {
		if (!number_scan_u64(rest + 1 + (rest[1] == '+'), &exponent) || exponent > decimals)
			return false;
	} else if (*rest || decimals == 3) {
		return false;
	}

	value = strtod(text, &end);
	if (*end || value >= DOUBLE_EXACT)
		return false;
	*offset = (uint64_t)value;
	return (double)*offset == value;
}

static bool scan_offset(const char *text, uint64_t *offset)
{
	return number_scan_u64(text, offset) || scan_whole_float(text, offset);
}

static bool scan_item(char *item, struct range *range)
{
	char *dash = strchr(item, '-');
	bool valid;

	if (dash)
		*dash = '\0';
	valid = scan_offset(item, &range->first) &&
		scan_offset(dash ? dash + 1 : item, &range->last);
	if (dash)
		*dash = '-';
	return valid;
}

static int end_item(struct parser *parser)
{
	struct range range;

	if (!parser->len)
		return CLI_OK;
	parser->item[parser->len] = '\0';
	parser->len = 0;

	if (*parser->item == '-')
		return refuse(parser, "is negative; offsets count from 0");
	if (!scan_item(parser->item, &range))
		return refuse(parser, "is neither an offset nor a range such as 40-47");
	if (range.first > range.last)
		return refuse(parser, "is reversed; a range starts with its lower end");
	if (range.last > OFFSET_MAX)
		return refuse(parser, "is past the end of any input");
	return ranges_add(parser->ranges, range.first, range.last);
}

static int append(struct parser *parser, char c)
{
	if (parser->len == ITEM_MAX)
		return refuse(parser, "is too long for an offset or a range");
	parser->item[parser->len++] = (char)(c == TEXT_OTHER ? '?' : c);
	return CLI_OK;
}

static int take(struct parser *parser, char c)
{
	bool after_space = parser->after_space, loose_dash = parser->loose_dash;
	int status = CLI_OK;

	parser->after_space = c == ' ';
	parser->loose_dash = c == '-' && after_space;
	if (c == ' ')
		return CLI_OK;

	if (text_is_separator(c)) {
		status = end_item(parser);
		parser->line += c == '\n' && parser->line;
		return status;
	}

	if (loose_dash) {
		parser->len--;
		status = end_item(parser) ?: append(parser, '-');
	} else if (after_space && c != '-' && parser->len && parser->item[parser->len - 1] != '-') {
		status = end_item(parser);
	}
	return status ?: append(parser, c);
}

static int take_piece(struct parser *parser)
{
	int status = CLI_OK;

	for (size_t i = 0; i < parser->text.len && !status; i++)
		status = take(parser, parser->text.chars[i]);
	return status;
}

int offsets_parse(struct ranges *ranges, const char *what, const char *list)
{
	struct parser parser = { .ranges = ranges, .source = what };
	int status = CLI_OK;

	while (!status && !parser.text.ended) {
		size_t len = strnlen(list, TEXT_CHUNK_MAX);

		kfec_text_convert(&parser.text, (const uint8_t *)list, len);
		list += len;
		status = take_piece(&parser);
	}
	return status;
}

int offsets_read(struct ranges *ranges, struct file *file)
{
	struct parser parser = { .ranges = ranges, .source = file->name, .line = 1 };
	int status = CLI_OK;

	while (!status && !parser.text.ended)
		status = text_read(&parser.text, file) ?: take_piece(&parser);
	return status;
}
