// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The SplitMix64 generator of Steele, Lea and Flood, and distributions on it. */
#include <math.h>

#include "random.h"

uint64_t random_next(struct random *random)
{
	uint64_t mixed = random->state += 0x9e3779b97f4a7c15;

	mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9;
	mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111eb;
	return mixed ^ mixed >> 31;
}

void random_seed(struct random *random, uint64_t seed)
{
	*random = (struct random) { .state = seed };
	/* Neighbouring seeds must not start at neighbouring points of the cycle. */
	random->state = random_next(random);
}

double random_unit(struct random *random)
{
	return (double)(random_next(random) >> 11) / (double)(1ULL << 53);
}

uint32_t random_below(struct random *random, uint32_t limit)
{
	return (uint32_t)(random_unit(random) * limit);
}

/* Marsaglia's polar method: exact in the tails, which decide low error rates. */
double random_normal(struct random *random)
{
	double x, y, square, scale;

	random->has_spare = !random->has_spare;
	if (!random->has_spare)
		return random->spare_normal;

	do {
		x = 2 * random_unit(random) - 1;
		y = 2 * random_unit(random) - 1;
		square = x * x + y * y;
	} while (square >= 1 || square == 0);
	scale = sqrt(-2 * log(square) / square);
	random->spare_normal = y * scale;
	return x * scale;
}
