// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "plain_text.h"

#define BYTE_ORDER_MARK		0xfeff
#define NO_BREAK_SPACE		0x00a0
#define NARROW_NO_BREAK_SPACE	0x202f
#define EN_DASH			0x2013
#define MINUS_SIGN		0x2212
#define DOS_END_OF_FILE		0x1a

static char likeness(uint32_t point)
{
	if (point >= ' ' && point <= '~')
		return (char)point;

	switch (point) {
	case '\n':
	case '\r':
		return '\n';
	case '\t':
	case '\f':
	case '\v':
	case DOS_END_OF_FILE:
	case NO_BREAK_SPACE:
	case NARROW_NO_BREAK_SPACE:
		return ' ';
	case EN_DASH:
	case MINUS_SIGN:
		return '-';
	default:
		return TEXT_OTHER;
	}
}

static inline void put(struct text *text, uint32_t point)
{
	bool skip = point == BYTE_ORDER_MARK || (point == '\n' && text->after_cr);
	char c = likeness(point);

	text->after_cr = point == '\r';
	text->in_comment = c == '#' || (text->in_comment && c != '\n');
	if (!skip && !text->in_comment)
		text->chars[text->len++] = c;
}

static void drop_partial(struct text *text)
{
	if (text->missing)
		put(text, TEXT_OTHER);
	text->missing = 0;
}

static void take_utf8(struct text *text, uint8_t byte)
{
	if (text->missing && (byte & 0xc0) == 0x80) {
		text->point = text->point << 6 | (byte & 0x3f);
		if (!--text->missing)
			put(text, text->point < 0x80 ? TEXT_OTHER : text->point);
		return;
	}

	drop_partial(text);
	if (byte < 0xc0) {
		put(text, byte);
		return;
	}
	text->missing = byte >= 0xf0 ? 3 : byte >= 0xe0 ? 2 : 1;
	text->point = byte & (0x3f >> text->missing);
}

static void take_utf16(struct text *text, uint8_t byte)
{
	text->missing = !text->missing;
	if (text->missing)
		text->point = byte;
	else if (text->encoding == TEXT_UTF16_LE)
		put(text, text->point | byte << 8);
	else
		put(text, text->point << 8 | byte);
}

void kfec_text_convert(struct text *text, const uint8_t *bytes, size_t len)
{
	bool wide = text->encoding == TEXT_UTF16_LE || text->encoding == TEXT_UTF16_BE;

	text->len = 0;
	for (size_t i = 0; i < len; i++) {
		if (wide)
			take_utf16(text, bytes[i]);
		else
			take_utf8(text, bytes[i]);
	}

	if (!len) {
		drop_partial(text);
		put(text, '\n');
		text->ended = true;
	}
}

void kfec_text_detect(struct text *text, const uint8_t *bytes, size_t len)
{
	text->encoding = TEXT_UTF8;
	if (len < 2)
		return;
	if ((bytes[0] == 0xff && bytes[1] == 0xfe) || (bytes[0] && !bytes[1]))
		text->encoding = TEXT_UTF16_LE;
	else if ((bytes[0] == 0xfe && bytes[1] == 0xff) || (!bytes[0] && bytes[1]))
		text->encoding = TEXT_UTF16_BE;
}
