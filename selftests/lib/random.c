// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "random.h"

void rng_init(struct rng *rng, uint64_t salt)
{
	const char *text = getenv("KFEC_SEED");
	unsigned long long seed = text ? strtoull(text, NULL, 0) : 1;
	static int printed;

	if (!printed++) {
		printf("# KFEC_SEED=%llu\n", seed);
		fflush(stdout);
	}
	rng->state = seed << 32 ^ salt;
}

/* SplitMix64 (Steele, Lea and Flood), its high half. */
uint32_t rng_u32(struct rng *rng)
{
	uint64_t mixed = rng->state += 0x9e3779b97f4a7c15;

	mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9;
	mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111eb;
	return mixed >> 32;
}

uint32_t rng_below(struct rng *rng, uint32_t limit)
{
	return (uint64_t)rng_u32(rng) * limit >> 32;
}

void rng_fill(struct rng *rng, void *buffer, size_t len)
{
	uint8_t *byte = buffer;

	while (len--)
		*byte++ = rng_u32(rng);
}

double rng_gaussian(struct rng *rng)
{
	double radius = sqrt(-2 * log((rng_u32(rng) + 1.0) / 0x1p32));

	return radius * cos(2 * M_PI * rng_u32(rng) / 0x1p32);
}
