// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <inttypes.h>
#include <regex.h>
#include <stdlib.h>
#include <string.h>

#include "cli.h"
#include "offsets.h"
#include "text.h"

#define ITEM_MAX	64
#define OFFSET_MAX	INT64_MAX
#define DIGITS		"0123456789"
#define LINE_BYTES	200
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
	bool bracketed;		/* the list has had its opening bracket */
	uint64_t items;		/* on this line */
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
		if (!cli_scan_u64(rest + 1 + (rest[1] == '+'), NULL, &exponent) || exponent > decimals)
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
	return cli_scan_u64(text, NULL, offset) || scan_whole_float(text, offset);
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
	parser->items++;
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

	if (strchr("[({", c)) {
		if (parser->bracketed)
			return cli_fail(CLI_USAGE, "%s holds several lists in brackets, which may be pairs; write one list, with ranges as 40-47",
					parser->source);
		parser->bracketed = true;
	}
	if (text_is_separator(c) || strchr("[](){}", c)) {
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

/*
 * A file's lines are looked at whole, for what only a line can show. One that is
 * too long to be anything but a list passes straight to the parser.
 */
struct reader {
	struct parser parser;
	struct ranges *unrescued;
	regex_t map_status, grouped;
	char line[LINE_BYTES + 1];
	size_t len;
	bool overlong;
	unsigned int headings;
	bool columns;		/* the heading may name several */
	bool map;
	uint64_t lines;		/* that hold offsets */
	bool listed;		/* some line was plainly a list */
	uint64_t doubted_line;
	char doubted[LINE_BYTES + 1];
};

/* The line that starts a ddrescue map: a position, a state, and perhaps a pass. */
#define MAP_STATUS	"^ *0x[0-9a-f]{8,} +[-?*/FG+]( +[0-9]+)? *$"
/* A number as spreadsheets group it, or one with a decimal comma. */
#define GROUPED		"^ *([0-9]{1,3}((,[0-9]{3})+|( [0-9]{3})+)([.,]0+)?|[0-9]+,0+)[ ,]*$"

static bool matches(const regex_t *pattern, const char *text)
{
	return !regexec(pattern, text, 0, NULL, 0);
}

static int take_map_line(struct reader *reader)
{
	char *rest = reader->line, *fields[4];
	uint64_t first, size;

	for (size_t i = 0; i < ARRAY_SIZE(fields); i++)
		fields[i] = strtok_r(rest, " ", &rest);
	if (!fields[2] || fields[3] || fields[2][1] || !strchr("?*/-+", *fields[2]) ||
	    !cli_scan_u64(fields[0], NULL, &first) || !cli_scan_u64(fields[1], NULL, &size) ||
	    first > OFFSET_MAX || size > OFFSET_MAX)
		return cli_fail(CLI_USAGE, "%s, line %" PRIu64 ": a line of a ddrescue map has a position, a size and a state",
				reader->parser.source, reader->parser.line);
	if (*fields[2] == '+' || !size)
		return CLI_OK;
	return ranges_add(reader->unrescued, first, first + size - 1);
}

static int refuse_grouped(const struct reader *reader)
{
	return cli_fail(CLI_USAGE, "%s, line %" PRIu64 ": '%s' may be one number or several; write each offset as plain digits, one a line",
			reader->parser.source, reader->doubted_line, reader->doubted);
}

/*
 * 1,200 in quotes is one cell, and so is refused at once. Bare, it is a list if
 * it is all that the file holds, or if another line can only be one.
 */
static int check_cells(struct reader *reader)
{
	bool quoted = false;

	for (const char *next = reader->line; *next;) {
		size_t len = strcspn(next, "\";");
		char cell[LINE_BYTES + 1];

		*(char *)mempcpy(cell, next, len) = '\0';
		if (strpbrk(cell, ", ") && matches(&reader->grouped, cell)) {
			if (quoted || !reader->doubted_line) {
				memcpy(reader->doubted, cell, len + 1);
				reader->doubted_line = reader->parser.line;
			}
			if (quoted || next[len] == ';')
				return refuse_grouped(reader);
		}
		quoted ^= next[len] == '"';
		next += len + !!next[len];
	}
	return CLI_OK;
}

static int pass_line(struct reader *reader)
{
	int status = CLI_OK;

	for (size_t i = 0; i < reader->len && !status; i++)
		status = take(&reader->parser, reader->line[i]);
	reader->len = 0;
	return status;
}

static int take_list_line(struct reader *reader)
{
	struct parser *parser = &reader->parser;
	int status = check_cells(reader) ?: pass_line(reader) ?: end_item(parser);

	if (!status && parser->items > 1 && reader->columns)
		return cli_fail(CLI_USAGE, "%s, line %" PRIu64 ": a table of several columns is no list of offsets; keep one column, with ranges as 40-47",
				parser->source, parser->line);
	reader->lines += !!parser->items;
	reader->listed |= parser->items > 1 && !matches(&reader->grouped, reader->line);
	parser->items = 0;
	return status;
}

static int end_line(struct reader *reader)
{
	const char *line = reader->line;
	bool first = !reader->lines && !reader->overlong;
	int status = CLI_OK;

	reader->line[reader->len] = '\0';
	if (reader->map) {
		status = line[strspn(line, " ")] ? take_map_line(reader) : CLI_OK;
	} else if (first && matches(&reader->map_status, line)) {
		reader->map = true;
	} else if (first && reader->headings < TEXT_HEADINGS_MAX && text_is_heading(line)) {
		/* A single word names the column, so what follows it is data. */
		reader->columns = strpbrk(line, ",; ");
		reader->headings = reader->columns ? reader->headings + 1 : TEXT_HEADINGS_MAX;
	} else {
		status = take_list_line(reader);
	}
	reader->len = 0;
	reader->overlong = false;
	return status ?: take(&reader->parser, '\n');
}

static int take_char(struct reader *reader, char c)
{
	if (c == '\n')
		return end_line(reader);
	if (reader->len == LINE_BYTES && !reader->map)
		reader->overlong = true;
	if (reader->overlong)
		return pass_line(reader) ?: take(&reader->parser, c);
	if (reader->len < LINE_BYTES)
		reader->line[reader->len++] = c;
	return CLI_OK;
}

int offsets_read(struct ranges *ranges, struct ranges *unrescued, struct file *file)
{
	const int flags = REG_EXTENDED | REG_ICASE | REG_NOSUB;
	struct reader reader = {
		.parser = { .ranges = ranges, .source = file->name, .line = 1 },
		.unrescued = unrescued,
	};
	struct text *text = &reader.parser.text;
	int status = CLI_OK;

	if (regcomp(&reader.map_status, MAP_STATUS, flags) ||
	    regcomp(&reader.grouped, GROUPED, flags))
		status = cli_fail(CLI_SYSTEM, "out of memory");
	while (!status && !text->ended) {
		status = text_read(text, file);
		for (size_t i = 0; i < text->len && !status; i++)
			status = take_char(&reader, text->chars[i]);
	}
	regfree(&reader.map_status);
	regfree(&reader.grouped);
	if (!status && reader.doubted_line && reader.lines > 1 && !reader.listed)
		return refuse_grouped(&reader);
	return status;
}
