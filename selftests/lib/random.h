/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Seeded random numbers. Set KFEC_SEED to try another seed or replay one. */
#ifndef KFEC_SELFTESTS_RANDOM_H
#define KFEC_SELFTESTS_RANDOM_H

#include <stddef.h>
#include <stdint.h>

struct rng {
	uint64_t state;
};

/* @salt keeps the sequences of different tests apart. */
void rng_init(struct rng *rng, uint64_t salt);
uint32_t rng_u32(struct rng *rng);
uint32_t rng_below(struct rng *rng, uint32_t limit);
void rng_fill(struct rng *rng, void *buffer, size_t len);
double rng_gaussian(struct rng *rng);

#endif
