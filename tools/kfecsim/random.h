/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Seeded random numbers that are the same with any C library. Not for secrets. */
#ifndef KFECSIM_RANDOM_H
#define KFECSIM_RANDOM_H

#include <stdbool.h>
#include <stdint.h>

struct random {
	uint64_t state;
	double spare_normal;
	bool has_spare;
};

void random_seed(struct random *random, uint64_t seed);
uint64_t random_next(struct random *random);
/* From 0 up to, but not including, @limit. */
uint32_t random_below(struct random *random, uint32_t limit);
/* Uniform in [0, 1). */
double random_unit(struct random *random);
/* Mean 0, variance 1. */
double random_normal(struct random *random);

#endif /* KFECSIM_RANDOM_H */
