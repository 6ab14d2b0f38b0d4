// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The module, through the driver API. VOLK and libfec run in the guest's user space. */
#include "bench.h"
#include "jobs.h"

static const struct speed_row rows[] = {
	{ RS_ENCODE, { { &rslib, 30 } } },
	{ RS_CLEAN, { { &rslib, 30 } } },
	{ RS_ERRORS, { { &rslib, 20 } } },
	{ VITERBI_FRAMES, { { &volk_viterbi, 1 } } },
	{ VITERBI_STREAM, { { &volk_viterbi, 1 } } },
	{}
};

int topic_kernel(void)
{
	/* UML counts CPU time only in whole ticks. */
	return speed_table(rows, &kfec_kernel, CLOCK_MONOTONIC) ?:
	       cells_table(&kfec_kernel, CLOCK_MONOTONIC);
}
