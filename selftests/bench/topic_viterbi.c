// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Viterbi decoding in user space. */
#include "bench.h"
#include "jobs.h"

static const struct speed_row rows[] = {
	{ VITERBI_FRAMES, { { &volk_viterbi, 1 }, { &libfec_viterbi, 0 } } },
	{ VITERBI_STREAM, { { &volk_viterbi, 1 } } },
	{}
};

int topic_viterbi(void)
{
	return speed_table(rows, &kfec_user, CLOCK_THREAD_CPUTIME_ID);
}
