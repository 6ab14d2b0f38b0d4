// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Reed-Solomon in user space. */
#include "bench.h"
#include "jobs.h"

static const struct speed_row rows[] = {
	{ RS_ENCODE, { libfec_rs } },
	{ RS_CLEAN, { libfec_rs } },
	{ RS_ERRORS, { libfec_rs } },
	{ RS_DVB, { libfec_rs } },
	{ RS_SHORT, { libfec_rs } },
	{}
};

void topic_rs(void)
{
	speed_table(rows, user_engine);
}
