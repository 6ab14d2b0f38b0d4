// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The SplitMix64 generator of Steele, Lea and Flood, and distributions on it. */
#include <math.h>

#include "random.h"

uint64_t rng_u64(struct rng *rng)
{
	uint64_t mixed = rng->state += 0x9e3779b97f4a7c15;

	mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9;
	mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111eb;
	return mixed ^ mixed >> 31;
}

void rng_seed(struct rng *rng, uint64_t seed)
{
	*rng = (struct rng) { .state = seed };
	/* Neighbouring seeds must not start at neighbouring points of the cycle. */
	rng->state = rng_u64(rng);
}

uint32_t rng_u32(struct rng *rng)
{
	return rng_u64(rng) >> 32;
}

void rng_fill(struct rng *rng, void *buffer, size_t len)
{
	uint8_t *byte = buffer;

	while (len--)
		*byte++ = rng_u64(rng) >> 56;
}

double rng_uniform(struct rng *rng)
{
	return (double)(rng_u64(rng) >> 11) / (double)(1ULL << 53);
}

uint32_t rng_below(struct rng *rng, uint32_t limit)
{
	return (uint32_t)(rng_uniform(rng) * limit);
}

/* Marsaglia's polar method: exact in the tails, which decide low error rates. */
double rng_gaussian(struct rng *rng)
{
	double x, y, square, scale;

	rng->has_spare = !rng->has_spare;
	if (!rng->has_spare)
		return rng->spare;

	do {
		x = 2 * rng_uniform(rng) - 1;
		y = 2 * rng_uniform(rng) - 1;
		square = x * x + y * y;
	} while (square >= 1 || square == 0);
	scale = sqrt(-2 * log(square) / square);
	rng->spare = y * scale;
	return x * scale;
}
