/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_SHIM_LINUX_STRING_H
#define KFEC_SHIM_LINUX_STRING_H

#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static inline void strscpy(char *to, const char *from, size_t size)
{
	size_t len = strnlen(from, size - 1);

	memcpy(to, from, len);
	to[len] = '\0';
}

static inline void memset16(uint16_t *to, uint16_t value, size_t count)
{
	while (count--)
		*to++ = value;
}

/* The first of @len bytes that is not @byte, or NULL. */
static inline void *memchr_inv(const void *start, int byte, size_t len)
{
	const unsigned char *at = start;

	if (!len || (*at == (unsigned char)byte && !memcmp(at, at + 1, len - 1)))
		return NULL;
	for (uint64_t word = (unsigned char)byte * 0x0101010101010101ULL;
	     len > sizeof(word) && !memcmp(at, &word, sizeof(word)); len -= sizeof(word))
		at += sizeof(word);
	while (*at == (unsigned char)byte)
		at++;
	return (void *)at;
}

#endif
