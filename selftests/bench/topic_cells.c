// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A stream of AAL1 cells through the long interleaver, with new damage in every block. */
#include "bench.h"

#define OC192_MBIT	10000

/* Too many patterns for a branch predictor to learn, and few enough for the caches. */
#define CELL_JOB(cells, bytes)	{ .kind = WORKLOAD_NOISY, .size = 64 * AAL1_ROWS * AAL1_DATA, \
				  .lost = (cells), .errors = (bytes) }

static const struct speed_row rows[] = {
	{ "AAL1, 4 cells lost a block", "aal1", CELL_JOB(4, 0), { { &libfec_cells, 20 } } },
	{ "AAL1, 2 lost and 1 error a row", "aal1", CELL_JOB(2, 1), { { &libfec_cells, 0 } } },
	{ "AAL1, 2 errors a row", "aal1", CELL_JOB(0, 2), { { &libfec_cells, 0 } } },
	{}
};

/* A row that has a target is also set beside the line rate that it aims for. */
int cells_table(const struct contender *ours, clockid_t clock)
{
	int status = CLI_OK;
	double rate;

	for (const struct speed_row *row = rows; row->title && !status; row++) {
		status = speed_row(row, ours, clock, &rate);
		if (!status && row->peers[0].target > 0)
			print_row(row->title, rate, "OC-192 line", OC192_MBIT, ">=", 1);
	}
	return status;
}

int topic_cells(void)
{
	return cells_table(&kfec_user, CLOCK_THREAD_CPUTIME_ID);
}
