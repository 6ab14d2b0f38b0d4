// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A stream of AAL1 cells through the long interleaver, with new damage in every block. */
#include "bench.h"
#include "jobs.h"

static const struct speed_row rows[] = {
	{ AAL1_LOST, { libfec_cells } },
	{ "AAL1, 2 lost and 1 error a row", "aal1", CELL_JOB(WORKLOAD_NOISY, 2, 1),
	  { libfec_cells } },
	{ AAL1_ERRORS, { libfec_cells } },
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
