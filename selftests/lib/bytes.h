/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Byte strings for tests, each of which is a short process: nothing is freed. */
#ifndef KFEC_SELFTESTS_BYTES_H
#define KFEC_SELFTESTS_BYTES_H

#include <stddef.h>
#include <stdint.h>

struct bytes {
	uint8_t *data;
	size_t len;
};

/* Zeroed, with an inaccessible page straight after. */
struct bytes bytes_new(size_t len);
struct bytes bytes_copy(struct bytes from);
struct bytes bytes_from_hex(const char *hex);
/* 00, 01, ... ff, 00, ... */
struct bytes bytes_counting(size_t len);
/* A soft value of +-@level for each of the first @bits bits. */
struct bytes bytes_to_soft(struct bytes packed, size_t bits, int level);
const char *bytes_to_hex(struct bytes bytes);
/* The file of that name in $KFEC_SHARED/captures; no data if it is missing. */
struct bytes bytes_from_capture(const char *name);
/* Makes the pages under @bytes read-only. */
void bytes_freeze(struct bytes bytes);

#endif
