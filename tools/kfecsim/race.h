/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Timing on a machine that does other things too. */
#ifndef KFECSIM_RACE_H
#define KFECSIM_RACE_H

#include <time.h>

#include "workload.h"

#define RACE_ROUNDS_MAX	1001

/**
 * struct runner - one way to do a workload's job
 * @name: for messages and tables
 * @work: its input, and the output that it must give; NULL if it checks its own
 * @run: does the job once and returns an exit status
 * @run_timed: in place of @run, for one that has its own clock: does the job
 *	@repeats times and says how long that took
 * @state: for either
 * @seconds: the result: the median time of a job
 * @repeats: private
 * @turns: private
 */
struct runner {
	const char *name;
	struct workload *work;
	int (*run)(struct workload *work, void *state);
	int (*run_timed)(struct workload *work, void *state, unsigned int repeats,
			 double *seconds);
	void *state;
	double seconds;

	unsigned int repeats;
	double turns[RACE_ROUNDS_MAX];
};

/* In seconds. */
double race_read_clock(clockid_t clock);

/*
 * For work that the calling thread does itself, in the kernel or not: its CPU time,
 * or elapsed time where the former is too coarse, as in User Mode Linux.
 */
clockid_t race_own_clock(void);

/* A &runner.run whose state is a libkfec handle. */
int race_run_libkfec(struct workload *work, void *code);

/*
 * The runners take turns for about @seconds of elapsed time, and five rounds at least.
 * The output of every turn is verified. Returns an exit status.
 */
int race(struct runner *runners, size_t count, clockid_t clock, double seconds);

/* After a race: the median rate of data. */
static inline double race_mbit_per_s(const struct runner *runner)
{
	return workload_data_bits(runner->work) / 1e6 / runner->seconds;
}

#endif /* KFECSIM_RACE_H */
