// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <inttypes.h>

#include "cli.h"
#include "hex.h"
#include "number.h"

/* After a longer group, a colon more likely ends the address column of a dump. */
static bool ends_group(const struct hex_reader *hex, char c)
{
	return text_is_separator(c) || ((c == ':' || c == '-') && hex->digits == 2);
}

/* Returns how many bytes @c completes, 0 or 1, or -1 if it is a mistake. */
static int take(struct hex_reader *hex, char c, uint8_t *out)
{
	int digit = number_hex_digit(c);
	bool lone;

	if (digit >= 0) {
		*out = hex->nibble << 4 | digit;
		hex->nibble = digit;
		return !(++hex->digits % 2);
	}

	if ((c == 'x' || c == 'X') && hex->digits == 1 && !hex->nibble && !hex->prefixed) {
		hex->prefixed = true;
		hex->digits = 0;
		return 0;
	}

	/* 0xa is a byte, but a bare digit may be half of one. */
	lone = hex->prefixed && hex->digits == 1;
	if (!ends_group(hex, c) || (hex->digits % 2 && !lone) || (hex->prefixed && !hex->digits))
		return -1;

	*out = hex->nibble;
	hex->digits = 0;
	hex->prefixed = false;
	hex->lines += c == '\n';
	return lone;
}

static int refuse(const struct hex_reader *hex, const struct file *file, char c)
{
	uint64_t line = hex->lines + 1;

	if (ends_group(hex, c))
		return cli_fail(CLI_USAGE, "%s, line %" PRIu64 ": %s", file->name, line,
				hex->digits ? "an odd number of hex digits; a byte takes two" :
					      "0x with no hex digits after it");
	if (c == TEXT_OTHER)
		return cli_fail(CLI_USAGE, "%s, line %" PRIu64 ": %s", file->name, line,
				"a character that is not a hex digit; is this a binary file?");
	return cli_fail(CLI_USAGE, "%s, line %" PRIu64 ": '%c' is not a hex digit", file->name,
			line, c);
}

int hex_read(struct hex_reader *hex, struct file *file, uint8_t *out, size_t size, size_t *len)
{
	struct text *text = &hex->text;
	size_t count = 0;
	int status;

	*len = 0;
	for (;;) {
		for (; hex->next < text->len && count < size; hex->next++) {
			int made = take(hex, text->chars[hex->next], out + count);

			if (made < 0 && !count)
				return refuse(hex, file, text->chars[hex->next]);
			if (made < 0)
				break;
			count += made;
		}
		if (count || text->ended)
			break;

		status = text_read(text, file);
		if (status)
			return status;
		hex->next = 0;
	}
	*len = count;
	return CLI_OK;
}

void hex_format(char *out, const uint8_t *in, size_t len)
{
	static const char digits[] = "0123456789abcdef";

	for (size_t i = 0; i < len; i++) {
		out[2 * i] = digits[in[i] >> 4];
		out[2 * i + 1] = digits[in[i] & 0xf];
	}
}
