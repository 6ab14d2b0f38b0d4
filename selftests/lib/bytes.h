/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Byte strings for tests, each of which is a short process: nothing is freed. */
#ifndef KFEC_SELFTESTS_BYTES_H
#define KFEC_SELFTESTS_BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct rng;

struct bytes {
	uint8_t *data;
	size_t len;
};

/* Zeroed, with an inaccessible page straight after. */
struct bytes bytes_new(size_t len);
/* The same, but of no length yet: @room bytes may be appended. */
struct bytes bytes_empty(size_t room);
struct bytes bytes_random(struct rng *rng, size_t len);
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

bool bytes_equal(struct bytes a, struct bytes b);
void bytes_append(struct bytes *to, const void *from, size_t len);
/* Takes out @len bytes at @at. */
void bytes_cut(struct bytes *bytes, size_t at, size_t len);

static inline struct bytes bytes_of(const void *data, size_t len)
{
	return (struct bytes){ (uint8_t *)data, len };
}

/* The highest bit of a byte is its first. */
static inline unsigned int bit_at(const uint8_t *bytes, size_t bit)
{
	return bytes[bit / 8] >> (7 - bit % 8) & 1;
}

#endif
