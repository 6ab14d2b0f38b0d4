// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A stream of AAL1 cells through the long interleaver, with new damage in every block. */
#include "bench.h"

/* Too many patterns for a branch predictor to learn, and few enough for the caches. */
#define CELL_JOB(cells, bytes)	{ .kind = WORKLOAD_NOISY, .size = 64 * AAL1_ROWS * AAL1_DATA, \
				  .lost = (cells), .errors = (bytes) }

static const struct speed_row rows[] = {
	{ "AAL1, 4 cells lost a block", "aal1", CELL_JOB(4, 0), { libfec_cells } },
	{ "AAL1, 2 lost and 1 error a row", "aal1", CELL_JOB(2, 1), { libfec_cells } },
	{ "AAL1, 2 errors a row", "aal1", CELL_JOB(0, 2), { libfec_cells } },
	{}
};

void cells_table(contender *ours)
{
	speed_table(rows, ours);
}

void topic_cells(void)
{
	cells_table(user_engine);
}
