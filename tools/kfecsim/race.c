// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <math.h>
#include <stdlib.h>

#include "cli.h"
#include "race.h"

#define ROUNDS_MIN	5
/* Long beside a reading of the clock, and short beside a time slice. */
#define TURN_SECONDS	0.001

int race_run_libkfec(struct workload *work, void *code)
{
	return workload_run(work, code);
}

double race_read_clock(clockid_t clock)
{
	struct timespec now = {};

	clock_gettime(clock, &now);
	return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* A clock that counts only ticks gives the same time twice. */
clockid_t race_own_clock(void)
{
	for (int i = 0; i < 10; i++) {
		double before = race_read_clock(CLOCK_THREAD_CPUTIME_ID);

		if (race_read_clock(CLOCK_THREAD_CPUTIME_ID) == before)
			return CLOCK_MONOTONIC;
	}
	return CLOCK_THREAD_CPUTIME_ID;
}

/* Gives the seconds that one job took, on average over the turn. */
static int take_turn(struct runner *runner, clockid_t clock, double *seconds)
{
	struct workload *work = runner->work;
	double start = race_read_clock(clock);
	int status = CLI_OK;
	unsigned int i;

	if (runner->run_timed) {
		status = runner->run_timed(work, runner->state, runner->repeats, seconds);
	} else {
		for (i = 0; i < runner->repeats && !status; i++)
			status = runner->run(work, runner->state);
		*seconds = race_read_clock(clock) - start;
	}
	*seconds = fmax(*seconds, 1 / 1e9) / runner->repeats;
	return status || !work ? status : workload_verify(work, runner->name);
}

/* Makes all turns equally long, so that interruptions favour nobody. */
static int calibrate(struct runner *runners, size_t count, clockid_t clock)
{
	double turn = TURN_SECONDS;
	int status = CLI_OK;
	size_t i;

	for (i = 0; i < count && !status; i++) {
		double *seconds = runners[i].turns;

		runners[i].repeats = 1;
		status = take_turn(&runners[i], clock, &seconds[0]);
		status = status ?: take_turn(&runners[i], clock, &seconds[1]);
		seconds[0] = fmin(seconds[0], seconds[1]);
		turn = fmax(turn, seconds[0]);
	}
	for (i = 0; i < count && !status; i++)
		runners[i].repeats = (unsigned int)fmin(round(turn / runners[i].turns[0]), 1e4);
	return status;
}

static int compare_seconds(const void *a, const void *b)
{
	double first = *(const double *)a, second = *(const double *)b;

	return (first > second) - (first < second);
}

int race(struct runner *runners, size_t count, clockid_t clock, double seconds)
{
	int status = calibrate(runners, count, clock);
	double start = race_read_clock(CLOCK_MONOTONIC), elapsed = 0;
	size_t rounds = 0, i;

	while (rounds < ROUNDS_MIN || (rounds < RACE_ROUNDS_MAX && elapsed < seconds)) {
		for (i = 0; i < count && !status; i++)
			status = take_turn(&runners[i], clock, &runners[i].turns[rounds]);
		if (status)
			return status;
		/* A long race has too many rounds to keep, so it keeps an even spread. */
		elapsed = race_read_clock(CLOCK_MONOTONIC) - start;
		rounds += elapsed * RACE_ROUNDS_MAX >= seconds * (double)(rounds + 1);
	}
	for (i = 0; i < count; i++) {
		qsort(runners[i].turns, rounds, sizeof(double), compare_seconds);
		runners[i].seconds = runners[i].turns[rounds / 2];
	}
	return CLI_OK;
}
