// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Runs a table of races. */
#include <stdio.h>

#include "bench.h"

#define ROW_SECONDS	2

void print_row(const char *title, double ours, const char *peer, double theirs,
	       const char *relation, double target)
{
	printf("%s\t%g\t%s\t%g\t%s\t%g\n", title, ours, peer, theirs, relation, target);
	fflush(stdout);
}

static double target_of(const struct speed_peer *peer)
{
#ifdef __x86_64__
	if (peer->best_target && __builtin_cpu_supports("avx512bw") &&
	    __builtin_cpu_supports("gfni"))
		return peer->best_target;
#endif
	return peer->target;
}

int speed_row(const struct speed_row *row, const struct contender *ours, clockid_t clock,
	      double *rate)
{
	const struct contender *contenders[1 + PEERS_MAX] = { ours };
	struct runner runners[1 + PEERS_MAX] = {};
	size_t count = 1, i;
	struct workload work;
	int status;

	for (; count <= PEERS_MAX && row->peers[count - 1].contender; count++)
		contenders[count] = row->peers[count - 1].contender;

	status = workload_create(&work, row->spec, &row->config);
	for (i = 0; i < count && !status; i++)
		status = contenders[i]->open(&runners[i], &work);
	status = status ?: race(&work, runners, count, clock, ROW_SECONDS);
	*rate = runners[0].mbit_per_s;

	for (i = 1; i < count && !status; i++)
		print_row(row->title, runners[0].mbit_per_s, runners[i].name,
			  runners[i].mbit_per_s, ">=", target_of(&row->peers[i - 1]));
	for (i = 0; i < count; i++)
		if (runners[i].state)
			contenders[i]->close(runners[i].state);
	workload_destroy(&work);
	return status;
}

int speed_table(const struct speed_row *rows, const struct contender *ours, clockid_t clock)
{
	int status = CLI_OK;
	double rate;

	for (; rows->title && !status; rows++)
		status = speed_row(rows, ours, clock, &rate);
	return status;
}
