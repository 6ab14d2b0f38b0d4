// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Pipelined trace-forward beside plain traceback, each at its default depth. */
#include <malloc.h>
#include <stdio.h>

#include "bench.h"
#include "jobs.h"

#define NOISY_BYTES	(1UL << 20)

enum { FORWARD, BACK, METHODS };
enum { MEMORY, DELAY, ERRORS, FIGURES };

static const char *const methods[] = { "trace-forward", "traceback" };
static const char *const figures[] = { "bytes a stream", "longest delay, bits", "bit error rate" };

static const struct point {
	const char *rate;
	double ebn0_db;
} points[] = { { "1/2", 3 }, { "3/4", 4 }, { "7/8", 5 } };

static size_t heap_bytes(void)
{
	struct mallinfo2 heap = mallinfo2();

	return heap.uordblks + heap.hblkhd;
}

/* The oldest bit waits until the first output, so count the values before that. */
static int measure_start(struct libkfec *code, struct workload *work, double *result)
{
	struct libkfec_io io = { .in = work->in.bytes, .out = work->out.bytes,
				 .out_len = work->out.len };
	size_t before = heap_bytes(), values = 0, steps;
	int err = libkfec_stream_start(code, KFEC_DECODE, 0);

	result[MEMORY] = (double)(heap_bytes() - before);
	for (; !err && io.out == work->out.bytes; values++) {
		io.in_len = 1;
		err = libkfec_stream_push(code, &io);
	}
	steps = values * work->info.rate_data / work->info.rate_coded;
	result[DELAY] = (double)steps;
	return err ? cli_fail(CLI_SYSTEM, "%s", libkfec_error(code)) : CLI_OK;
}

static int measure(const char *spec, double ebn0_db, double *result)
{
	const struct workload_config config = {
		.kind = WORKLOAD_NOISY, .size = NOISY_BYTES, .ebn0_db = ebn0_db,
	};
	struct runner runner = {};
	struct workload work;
	int status = workload_create(&work, spec, &config);

	status = status ?: kfec_user.open(&runner, &work);
	status = status ?: measure_start(runner.state, &work, result);
	if (!status)
		result[ERRORS] = (double)workload_bit_errors(&work, &work.expected) /
				 workload_data_bits(&work);
	if (runner.state)
		kfec_user.close(runner.state);
	workload_destroy(&work);
	return status;
}

static int race_methods(char (*specs)[KFEC_SPEC_MAX], const char *title)
{
	struct runner runners[METHODS] = {};
	struct workload_config config = VITERBI_JOB;
	struct workload works[METHODS] = {};
	int status = CLI_OK, i;

	config.ebn0_db = 9;
	for (i = 0; i < METHODS && !status; i++) {
		status = workload_create(&works[i], specs[i], &config);
		status = status ?: kfec_user.open(&runners[i], &works[i]);
	}
	status = status ?: race(works, runners, METHODS, CLOCK_THREAD_CPUTIME_ID, 1);
	if (!status)
		print_row(title, runners[FORWARD].mbit_per_s, methods[BACK],
			  runners[BACK].mbit_per_s, ">=", 0);
	for (i = 0; i < METHODS; i++) {
		if (runners[i].state)
			kfec_user.close(runners[i].state);
		workload_destroy(&works[i]);
	}
	return status;
}

static int compare(const struct point *point)
{
	char specs[METHODS][KFEC_SPEC_MAX], title[64];
	double results[METHODS][FIGURES] = {};
	int status = CLI_OK, i;

	for (i = 0; i < METHODS && !status; i++) {
		snprintf(specs[i], sizeof(specs[i]), "conv:rate=%s,survivors=%s", point->rate,
			 methods[i]);
		status = measure(specs[i], point->ebn0_db, results[i]);
	}
	for (i = 0; i < FIGURES && !status; i++) {
		snprintf(title, sizeof(title), "%s, %g dB, %s", point->rate, point->ebn0_db,
			 figures[i]);
		print_row(title, results[FORWARD][i], methods[BACK], results[BACK][i], "<=", 0);
	}
	snprintf(title, sizeof(title), "%s, Mbit/s", point->rate);
	if (!status && point == points)
		print_row("1/2, traceback, bytes a stream", results[BACK][MEMORY], "", 0, "<=",
			  1 << 20);
	return status ?: race_methods(specs, title);
}

int topic_survivors(void)
{
	int status = CLI_OK;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(points) && !status; i++)
		status = compare(&points[i]);
	return status;
}
