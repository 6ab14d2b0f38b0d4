/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Text as editors and spreadsheets save it, reduced to plain ASCII: UTF-8 or
 * UTF-16, with or without a byte order mark, and any kind of line end.
 */
#ifndef LIBKFEC_PLAIN_TEXT_H
#define LIBKFEC_PLAIN_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define TEXT_CHUNK_MAX	((size_t)32 * 1024)

/* Stands for a character that is not printable ASCII and has no likeness there. */
#define TEXT_OTHER	0x7f

enum text_encoding {
	TEXT_UNDECIDED,
	TEXT_UTF8,
	TEXT_UTF16_LE,
	TEXT_UTF16_BE,
};

/**
 * struct text - the state of one text; starts as zeros
 * @encoding: decided from the first two bytes
 * @point: the part of a character seen so far
 * @missing: bytes that it still lacks
 * @in_comment: a '#' has been seen on this line
 * @after_cr: the last character was a carriage return
 * @ended: the file has no more
 * @len: characters in @chars
 * @chars: the latest piece. Comments are gone, each line end is '\n' and each
 *	kind of space is ' '.
 */
struct text {
	enum text_encoding encoding;
	uint32_t point;
	unsigned int missing;
	bool in_comment;
	bool after_cr;
	bool ended;
	size_t len;
	char chars[TEXT_CHUNK_MAX + 2];
};

/* Sets the encoding from the first @len bytes, which are at least two unless that is all. */
void kfec_text_detect(struct text *text, const uint8_t *bytes, size_t len);

/* Makes the next piece from at most TEXT_CHUNK_MAX bytes; none means the end. */
void kfec_text_convert(struct text *text, const uint8_t *bytes, size_t len);

#endif /* LIBKFEC_PLAIN_TEXT_H */
