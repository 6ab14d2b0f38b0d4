// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Reed-Solomon in user space. */
#include "bench.h"
#include "jobs.h"

static const struct speed_row rows[] = {
	{ RS_ENCODE, { { &libfec_rs, 60, 200 } } },
	{ RS_CLEAN, { { &libfec_rs, 60, 200 } } },
	{ RS_ERRORS, { { &libfec_rs, 50, 100 } } },
	{ RS_DVB, { { &libfec_rs, 20 } } },
	{ RS_SHORT, { { &libfec_rs, 20 } } },
	{}
};

int topic_rs(void)
{
	return speed_table(rows, &kfec_user, CLOCK_THREAD_CPUTIME_ID);
}
