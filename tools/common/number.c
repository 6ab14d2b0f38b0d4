// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>

#include "cli.h"
#include "number.h"

static const char *skip_spaces(const char *text)
{
	while (isspace((unsigned char)*text))
		text++;
	return text;
}

bool number_scan_u64(const char *text, uint64_t *value)
{
	const char *digits;
	uint64_t sum = 0;
	int base = 10;

	text = skip_spaces(text);
	if (text[0] == '0' && (text[1] == 'x' || text[1] == 'X')) {
		base = 16;
		text += 2;
	}

	for (digits = text;; text++) {
		int digit = number_hex_digit(*text);

		if (digit < 0 || digit >= base)
			break;
		if (__builtin_mul_overflow(sum, base, &sum) ||
		    __builtin_add_overflow(sum, digit, &sum))
			return false;
	}
	*value = sum;
	return text > digits && !*skip_spaces(text);
}

int number_parse_u64(const char *what, const char *text, uint64_t min, uint64_t max,
		     uint64_t *value)
{
	if (number_scan_u64(text, value) && *value >= min && *value <= max)
		return CLI_OK;
	return cli_fail(CLI_USAGE, "%s: '%s' is not a whole number from %" PRIu64 " to %" PRIu64,
			what, text, min, max);
}

int number_parse_double(const char *what, const char *text, double min, double max,
			double *value)
{
	char *end;

	*value = strtod(text, &end);
	if (end != text && !*skip_spaces(end) && *value >= min && *value <= max)
		return CLI_OK;
	return cli_fail(CLI_USAGE, "%s: '%s' is not a number from %g to %g", what, text, min, max);
}
