/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The seed of a test's random numbers. Set KFEC_SEED to try another or replay one. */
#ifndef KFEC_SELFTESTS_SEED_H
#define KFEC_SELFTESTS_SEED_H

#include <stdio.h>
#include <stdlib.h>

#include "random.h"

/* @salt keeps the sequences of different tests apart. */
static inline void rng_init(struct rng *rng, uint64_t salt)
{
	unsigned long long seed = strtoull(getenv("KFEC_SEED") ?: "1", NULL, 0);
	static int printed;

	if (!printed++) {
		printf("# KFEC_SEED=%llu\n", seed);
		fflush(stdout);
	}
	*rng = (struct rng) { .state = seed << 32 ^ salt };
}

#endif
