// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <ctype.h>
#include <inttypes.h>
#include <regex.h>
#include <stdlib.h>
#include <string.h>

#include "cli.h"
#include "offsets.h"

#define ITEM_MAX	64
#define OFFSET_MAX	INT64_MAX
#define DIGITS		"0123456789"
#define FILE_MAX_MIB	1024
/* A longer line can be nothing but a list. */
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
		if (!cli_scan_u64(rest + 1 + (rest[1] == '+'), NULL, &exponent) ||
		    exponent > decimals)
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
	if (strchr(parser->item, '?'))
		return refuse(parser, "has a character at '?' that is no digit, perhaps an invisible one");
	if (!scan_item(parser->item, &range))
		return refuse(parser, "is neither an offset nor a range such as 40-47; start a heading with #");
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
	/* Quotes part items too, as CSV files put them around items. */
	if (strchr("\n,;\"[](){}", c))
		return end_item(parser);

	if (loose_dash) {
		parser->len--;
		status = end_item(parser) ?: append(parser, '-');
	} else if (after_space && c != '-' && parser->len && parser->item[parser->len - 1] != '-') {
		status = end_item(parser);
	}
	return status ?: append(parser, c);
}

static int take_all(struct parser *parser, const char *text)
{
	int status = CLI_OK;

	while (*text && !status)
		status = take(parser, *text++);
	return status ?: take(parser, '\n');
}

int offsets_parse(struct ranges *ranges, const char *what, const char *list)
{
	struct parser parser = { .ranges = ranges, .source = what };
	struct kfec_text text = {};
	char *copy = strdup(list);
	int status;

	if (!copy)
		return cli_fail(CLI_SYSTEM, "out of memory");
	copy[kfec_text_fold(&text, copy, strlen(copy))] = '\0';
	kfec_text_fold(&text, NULL, 0);
	status = text.invalid ? cli_fail(CLI_USAGE, "%s " TEXT_NOT_UTF8, what) :
				take_all(&parser, copy);
	free(copy);
	return status;
}

/* Whether @word could be a mistyped or missing number, or one in hex without its 0x. */
static bool resembles_number(const char *word, size_t len)
{
	static const char *const missing[] = { "na", "nan", "inf", "null", "none" };

	for (size_t i = 0; i < ARRAY_SIZE(missing); i++)
		if (len == strlen(missing[i]) && !strncasecmp(word, missing[i], len))
			return true;
	for (size_t i = 0; i < len; i++)
		if (isdigit((unsigned char)word[i]))
			return true;
	return strspn(word, "abcdefABCDEFoOlI") >= len;
}

bool offsets_is_heading(const char *line)
{
	bool named = false;

	while (*line) {
		size_t len = 0;

		while (isalnum((unsigned char)line[len]))
			len++;
		if (isdigit((unsigned char)*line))
			return false;
		named |= !resembles_number(line, len);
		line += len ?: 1;
	}
	return named;
}

/* A file's lines are looked at whole, for what only a line can show. */
struct reader {
	struct parser parser;
	struct ranges *unrescued;
	regex_t map_status, grouped;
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

static int take_map_line(struct reader *reader, char *rest)
{
	char *fields[4];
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
static int check_cells(struct reader *reader, const char *line)
{
	bool quoted = false;

	for (const char *next = line; *next;) {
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

static int take_list_line(struct reader *reader, const char *line, bool is_short)
{
	struct parser *parser = &reader->parser;
	int status = (is_short ? check_cells(reader, line) : CLI_OK) ?: take_all(parser, line);

	if (!status && parser->items > 1 && reader->columns)
		return cli_fail(CLI_USAGE, "%s, line %" PRIu64 ": a table of several columns is no list of offsets; keep one column, with ranges as 40-47",
				parser->source, parser->line);
	reader->lines += !!parser->items;
	reader->listed |= parser->items > 1 && !(is_short && matches(&reader->grouped, line));
	parser->items = 0;
	return status;
}

static int take_line(struct reader *reader, char *line)
{
	bool is_short = strlen(line) <= LINE_BYTES, first = is_short && !reader->lines;

	if (reader->map)
		return take_map_line(reader, line);
	reader->map = first && matches(&reader->map_status, line);
	if (reader->map)
		return CLI_OK;
	if (!first || reader->headings == HEADINGS_MAX || !offsets_is_heading(line))
		return take_list_line(reader, line, is_short);
	/* A single word names the column, so what follows it is data. */
	reader->columns = strpbrk(line, ",; ");
	reader->headings = reader->columns ? reader->headings + 1 : HEADINGS_MAX;
	return CLI_OK;
}

int offsets_read(struct ranges *ranges, struct ranges *unrescued, struct file *file)
{
	const int flags = REG_EXTENDED | REG_ICASE | REG_NOSUB;
	struct reader reader = {
		.parser = { .ranges = ranges, .source = file->name },
		.unrescued = unrescued,
	};
	struct kfec_lines lines = { .fd = file->fd, .max_mib = FILE_MAX_MIB };
	int status = CLI_OK;
	char *line;

	if (regcomp(&reader.map_status, MAP_STATUS, flags) ||
	    regcomp(&reader.grouped, GROUPED, flags))
		status = cli_fail(CLI_SYSTEM, "out of memory");
	while (!status && (line = kfec_lines_next(&lines))) {
		reader.parser.line = lines.number;
		status = take_line(&reader, line);
	}
	status = file_close_lines(file, &lines) ?: status;
	regfree(&reader.map_status);
	regfree(&reader.grouped);
	if (!status && reader.doubted_line && reader.lines > 1 && !reader.listed)
		return refuse_grouped(&reader);
	return status;
}
