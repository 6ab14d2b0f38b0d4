/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Seeded random numbers that are the same with any C library. Not for secrets. */
#ifndef KFEC_COMMON_RANDOM_H
#define KFEC_COMMON_RANDOM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct rng {
	uint64_t state;
	double spare;
	bool has_spare;
};

void rng_seed(struct rng *rng, uint64_t seed);
uint64_t rng_u64(struct rng *rng);
uint32_t rng_u32(struct rng *rng);
void rng_fill(struct rng *rng, void *buffer, size_t len);
/* From 0 up to, but not including, @limit. */
uint32_t rng_below(struct rng *rng, uint32_t limit);
/* Uniform in [0, 1). */
double rng_uniform(struct rng *rng);
/* Mean 0, variance 1. */
double rng_gaussian(struct rng *rng);

#endif /* KFEC_COMMON_RANDOM_H */
