// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The CPU's clock, for turning rates into cycles where no counter can be read. */
#include <math.h>
#include <stdio.h>

#include "bench.h"

#define ROUNDS	20
#define LINKS	10000000

int topic_clock(void)
{
	unsigned long link = 1, step = 3;
	double seconds = INFINITY, start;
	unsigned int round, i;

	for (round = 0; round < ROUNDS; round++) {
		start = race_read_clock(CLOCK_THREAD_CPUTIME_ID);
		/* Each operation takes a cycle and waits for the last; the loop is free. */
		for (i = 0; i < LINKS; i += 2) {
			link += step;
			asm volatile("" : "+r" (link), "+r" (step));
			link ^= step;
			asm volatile("" : "+r" (link), "+r" (step));
		}
		seconds = fmin(seconds, race_read_clock(CLOCK_THREAD_CPUTIME_ID) - start);
	}
	printf("%.2f\n", LINKS / seconds / 1e9);
	return CLI_OK;
}
