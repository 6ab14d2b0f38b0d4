// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "coding.h"
#include "offsets.h"

#define FILE_MAX_MIB	4
#define LINE_BYTES	200
#define FIELDS		3
#define SEPARATORS	" ;:=\"()[]"
/* Probabilities that were rounded may add up to a little more than one. */
#define SUM_MAX		(KFEC_CERTAIN + KFEC_CERTAIN / 20)

struct parser {
	struct candidates *candidates;
	const struct kfec_code_info *info;
	const char *source;
	struct kfec_lines lines;
	unsigned int headings;
	bool started;
	bool found;
};

static const char *place(const struct parser *parser, const char *what)
{
	static char text[320];

	snprintf(text, sizeof(text), "%.160s, line %u: %s", parser->source, parser->lines.number,
		 what);
	return text;
}

static int refuse(const struct parser *parser, const char *why)
{
	return cli_fail(CLI_USAGE, "%s", place(parser, why));
}

static int parse_probability(const struct parser *parser, char *text, uint16_t *probability)
{
	char *last = text + strlen(text) - 1;
	double whole = *last == '%' ? 100 : 1, value = 0;
	int status;

	if (*last == '%')
		*last = '\0';
	status = cli_parse_double(place(parser, "the probability"), text, 0, whole, &value);
	if (!status && value > 0)
		*probability = (uint16_t)(value / whole * KFEC_CERTAIN) ?: 1;
	return status;
}

/* Numerical programs save 4 as 4.0 or 4.000e+00. These numbers are too small to be grouped. */
static int parse_whole(const char *what, const char *text, unsigned int max, uint64_t *value)
{
	char *end;
	double real = strtod(text, &end);

	if (!isdigit((unsigned char)*text) || *end || real > max || real != (unsigned int)real)
		return cli_parse_u64(what, text, 0, max, value);
	*value = (uint64_t)real;
	return CLI_OK;
}

static int store(struct parser *parser, size_t position, struct kfec_candidate candidate)
{
	struct kfec_candidate *row = parser->candidates->at[position];
	unsigned int used, sum = candidate.probability;

	for (used = 0; used < KFEC_CANDIDATES_MAX && row[used].probability; used++) {
		if (row[used].symbol == candidate.symbol)
			return refuse(parser, "this position already has that symbol");
		sum += row[used].probability;
	}
	if (used == KFEC_CANDIDATES_MAX)
		return cli_fail(CLI_USAGE, "%s %d candidates",
				place(parser, "a position takes at most"), KFEC_CANDIDATES_MAX);
	if (sum > SUM_MAX)
		return refuse(parser, "the probabilities of this position add up to more than 1");
	row[used] = candidate;
	parser->found = true;
	return CLI_OK;
}

static int parse_fields(struct parser *parser, char **fields)
{
	const struct kfec_code_info *info = parser->info;
	uint64_t position = 0, symbol = 0;
	uint16_t probability = 0;
	int status;

	status = parse_whole(place(parser, "the position"), fields[0],
			     info->data_symbols + info->parity_symbols - 1, &position) ?:
		 parse_whole(place(parser, "the symbol (decimal, or hex after 0x)"), fields[1],
			     (1U << info->symbol_bits) - 1, &symbol) ?:
		 parse_probability(parser, fields[2], &probability);
	if (status || !probability)
		return status;
	return store(parser, position, (struct kfec_candidate){ symbol, probability });
}

static size_t count_fields(const char *line)
{
	size_t count = 0;

	while (*(line += strspn(line, SEPARATORS ","))) {
		line += strcspn(line, SEPARATORS);
		count++;
	}
	return count;
}

/* A comma between digits is decimal inside a quoted field, or where no field needs it. */
static void tidy(char *line)
{
	char *percent = strstr(line, " %");
	bool quoted = false;
	size_t fields;

	if (percent) {
		percent[0] = '%';
		percent[1] = ' ';
	}
	fields = count_fields(line);
	for (char *at = line; *at; at++) {
		quoted ^= *at == '"' && fields > 1;
		if (*at == ',' && (fields == FIELDS || quoted) && at > line &&
		    isdigit((unsigned char)at[-1]) && isdigit((unsigned char)at[1]))
			*at = '.';
	}
}

static int take_line(struct parser *parser, char *rest)
{
	char *fields[FIELDS + 1];
	size_t count = 0;

	if (strlen(rest) > LINE_BYTES)
		return refuse(parser, "the line is too long for one candidate");
	if (!parser->started && offsets_is_heading(rest) && parser->headings++ < HEADINGS_MAX)
		return CLI_OK;

	tidy(rest);
	while (count <= FIELDS && (fields[count] = strtok_r(rest, SEPARATORS ",", &rest)))
		count++;
	if (!count)
		return CLI_OK;
	parser->started = true;
	if (count != FIELDS)
		return refuse(parser, "write a position, a symbol and a probability, as in '3 0x0a 0.55'");
	return parse_fields(parser, fields);
}

int candidates_read(struct candidates *candidates, struct file *file,
		    const struct kfec_code_info *info)
{
	struct parser parser = {
		.candidates = candidates, .info = info, .source = file->name,
		.lines = { .fd = file->fd, .max_mib = FILE_MAX_MIB },
	};
	int status = CLI_OK;
	char *line;

	while (!status && (line = kfec_lines_next(&parser.lines)))
		status = take_line(&parser, line);
	status = file_close_lines(file, &parser.lines) ?: status;
	if (!status && !parser.found)
		return cli_fail(CLI_USAGE, "%s holds no candidates", file->name);
	return status;
}
