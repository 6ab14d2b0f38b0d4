/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Strict numbers: the whole text is one number, with at most spaces around it. */
#ifndef KFEC_COMMON_NUMBER_H
#define KFEC_COMMON_NUMBER_H

#include <stdbool.h>
#include <stdint.h>

/* The value of a hex digit in either case, or -1. */
static inline int number_hex_digit(int c)
{
	/* A table, as branches on random digits are mispredicted. */
	static const int8_t successor[256] = {
		['0'] = 1, 2, 3, 4, 5, 6, 7, 8, 9, 10,
		['A'] = 11, 12, 13, 14, 15, 16,
		['a'] = 11, 12, 13, 14, 15, 16,
	};

	return successor[(uint8_t)c] - 1;
}

/* Decimal or 0x hex, never octal and with no sign. Gives no message. */
bool number_scan_u64(const char *text, uint64_t *value);

/* These name @what, such as "--seed", in their message and return a status. */
int number_parse_u64(const char *what, const char *text, uint64_t min, uint64_t max,
		     uint64_t *value);
int number_parse_double(const char *what, const char *text, double min, double max,
			double *value);

#endif /* KFEC_COMMON_NUMBER_H */
