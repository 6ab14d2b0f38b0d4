// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The CPU's clock, for turning rates into cycles where no counter can be read. */
#include "bench.h"

#define CYCLES	1000000

/* Each operation takes a cycle and waits for the last; the loop is free. */
static int spin(struct workload *work, void *state)
{
	unsigned long link = 1, step = 3;

	for (unsigned int i = 0; i < CYCLES; i += 2) {
		link += step;
		asm volatile("" : "+r" (link), "+r" (step));
		link ^= step;
		asm volatile("" : "+r" (link), "+r" (step));
	}
	return CLI_OK;
}

void topic_clock(void)
{
	struct runner runner = { .run = spin };

	bench_race(&runner, 1);
	print_row("one core", CYCLES / runner.seconds / 1e9, "", 0);
}
