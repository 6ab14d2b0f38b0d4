/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A set of offsets, held as ranges so that their size costs nothing. */
#ifndef KFEC_COMMON_RANGES_H
#define KFEC_COMMON_RANGES_H

#include <stddef.h>
#include <stdint.h>

/* Most ranges that neither touch nor overlap. */
#define RANGES_MAX	((size_t)1 << 24)

struct range {
	uint64_t first;
	uint64_t last;
};

/* Starts as zeros. */
struct ranges {
	struct range *items;
	size_t count;
	size_t room;
};

/* These return an exit status. @last is below UINT64_MAX. */
int ranges_add(struct ranges *ranges, uint64_t first, uint64_t last);

/* For ranges that come apart and rising: joins those that touch. */
int ranges_append(struct ranges *ranges, uint64_t first, uint64_t last);

/* Leaves the items apart and rising. */
int ranges_merge(struct ranges *ranges);

void ranges_free(struct ranges *ranges);

#endif /* KFEC_COMMON_RANGES_H */
