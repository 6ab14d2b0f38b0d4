/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Bytes written as text: two hex digits each, in groups of any length. */
#ifndef KFEC_COMMON_HEX_H
#define KFEC_COMMON_HEX_H

#include "file.h"

/**
 * struct hex_reader - the state of one input; starts as zeros
 * @text: the state of its characters
 * @chars: the latest of them
 * @len: how many
 * @next: the first that is not yet used
 * @ended: there are no more
 * @lines: line ends passed
 * @digits: digits so far in this group
 * @nibble: the last digit's value
 * @address_digits: those of the group before, if it could be a dump's first address
 * @begun: there has been more than a first group of zeros
 * @prefixed: this group began with 0x or \x
 * @escaped: with the second, or so far with its backslash
 * @bracketed: inside the brackets of a program's list
 * @quoted: inside quotes
 */
struct hex_reader {
	struct kfec_text text;
	char chars[32 * 1024];
	size_t len, next;
	bool ended;
	uint64_t lines;
	uint64_t digits;
	uint8_t nibble;
	uint64_t address_digits;
	bool begun;
	bool prefixed;
	bool escaped;
	bool bracketed;
	bool quoted;
};

/* As file_read(). A mistake fails only once the bytes before it have been given. */
int hex_read(struct hex_reader *hex, struct file *file, uint8_t *out, size_t size, size_t *len);

/* Writes 2 x @len characters. */
void hex_format(char *out, const uint8_t *in, size_t len);

#endif /* KFEC_COMMON_HEX_H */
