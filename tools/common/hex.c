// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <inttypes.h>
#include <string.h>

#include "cli.h"
#include "hex.h"

/* The value of a hex digit in either case, or -1. */
static int digit_value(int c)
{
	/* A table, as branches on random digits are mispredicted. */
	static const int8_t successor[256] = {
		['0'] = 1, 2, 3, 4, 5, 6, 7, 8, 9, 10,
		['A'] = 11, 12, 13, 14, 15, 16,
		['a'] = 11, 12, 13, 14, 15, 16,
	};

	return successor[(uint8_t)c] - 1;
}

/* After a longer group, a colon more likely ends the address column of a dump. */
static bool ends_group(const struct hex_reader *hex, char c)
{
	return strchr("\n ,;\"{}[]()'\\", c) || ((c == ':' || c == '-') && hex->digits == 2);
}

/* Why a digit here may not be hex, or NULL. */
static const char *doubt_digit(const struct hex_reader *hex)
{
	if (hex->escaped && (!hex->prefixed || hex->digits == 2))
		return "write each byte of an escaped string as \\x and two hex digits";
	if (hex->bracketed && !hex->prefixed && !hex->quoted && hex->digits)
		return "numbers in brackets may be decimal; give each 0x, or drop the brackets";
	return NULL;
}

/* A dump's first line has an address of zeros, and then shorter groups. */
static bool follows_address(const struct hex_reader *hex, char c)
{
	return c == ' ' && hex->digits && hex->digits < hex->address_digits;
}

/* Returns how many bytes @c completes, 0 or 1, or -1 if it is a mistake. */
static int take(struct hex_reader *hex, char c, uint8_t *out)
{
	int digit = digit_value(c);
	bool lone;

	if (digit >= 0) {
		if (doubt_digit(hex))
			return -1;
		*out = hex->nibble << 4 | digit;
		hex->nibble = digit;
		hex->begun |= digit;
		return !(++hex->digits % 2);
	}

	if ((c == 'x' || c == 'X') && !hex->prefixed &&
	    (hex->escaped || (hex->digits == 1 && !hex->nibble))) {
		hex->prefixed = true;
		hex->digits = 0;
		return 0;
	}

	/* 0xa is a byte, but a bare digit may be half of one. */
	lone = hex->prefixed && hex->digits == 1;
	if (!ends_group(hex, c) || (hex->digits % 2 && !lone) ||
	    ((hex->prefixed || hex->escaped) && !hex->digits) || follows_address(hex, c))
		return -1;

	if (hex->digits || c == '\n')
		hex->address_digits = !hex->begun && c == ' ' && hex->digits >= 6 ? hex->digits : 0;
	hex->begun |= hex->digits;

	*out = hex->nibble;
	hex->digits = 0;
	hex->prefixed = false;
	hex->escaped = c == '\\';
	hex->quoted ^= c == '"' || c == '\'';
	if (strchr("{}[]()", c))
		hex->bracketed = strchr("{[(", c);
	hex->lines += c == '\n';
	return lone;
}

static const char *explain(const struct hex_reader *hex, char c)
{
	static char unknown[64];

	if (digit_value(c) >= 0)
		return doubt_digit(hex);
	if (follows_address(hex, c))
		return "this looks like a dump with addresses; use xxd -p or od -An -v -tx1";
	if (ends_group(hex, c))
		return hex->digits ? "an odd number of hex digits; a byte takes two" :
				     "0x or \\x with no hex digits after it";
	if (c == TEXT_OTHER)
		return "a character that is not hex, perhaps invisible; is this a binary file?";
	snprintf(unknown, sizeof(unknown), "'%c' is not a hex digit; start a heading with #", c);
	return unknown;
}

static int refuse(const struct hex_reader *hex, const struct file *file, const char *why)
{
	return cli_fail(CLI_USAGE, "%s, line %" PRIu64 ": %s", file->name, hex->lines + 1, why);
}

static int refill(struct hex_reader *hex, struct file *file)
{
	size_t len;
	int status;

	if (hex->text.invalid)
		return refuse(hex, file, "this is binary, or " TEXT_NOT_UTF8);
	status = file_read(file, hex->chars, sizeof(hex->chars), &len);
	hex->next = 0;
	hex->len = kfec_text_fold(&hex->text, hex->chars, len);
	hex->ended = !len && (!hex->text.invalid || file->stopped);
	if (hex->ended)
		hex->chars[hex->len++] = '\n';
	return status;
}

int hex_read(struct hex_reader *hex, struct file *file, uint8_t *out, size_t size, size_t *len)
{
	size_t count = 0;
	int status;

	do {
		for (; hex->next < hex->len && count < size; hex->next++) {
			int made = take(hex, hex->chars[hex->next], out + count);

			/* A signal may have cut the last byte in two. */
			if (made < 0 && !count && !(file->stopped && hex->ended))
				return refuse(hex, file, explain(hex, hex->chars[hex->next]));
			if (made < 0)
				break;
			count += made;
		}
		*len = count;
		if (count || hex->ended)
			return CLI_OK;
		status = refill(hex, file);
	} while (!status);
	return status;
}

void hex_format(char *out, const uint8_t *in, size_t len)
{
	static const char digits[] = "0123456789abcdef";

	for (size_t i = 0; i < len; i++) {
		out[2 * i] = digits[in[i] >> 4];
		out[2 * i + 1] = digits[in[i] & 0xf];
	}
}
