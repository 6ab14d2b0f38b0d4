// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Viterbi decoding in user space. */
#include "bench.h"
#include "jobs.h"

/* This code is weaker, so it needs less noise to come out right. */
#define K5_JOB		{ .kind = WORKLOAD_NOISY, .size = 32 << 10, .ebn0_db = 8 }
#define K5_FRAMES	"Viterbi K=5 1/2, 256-bit frames", "conv:k=5,g=23/33,len=32", K5_JOB

static const struct speed_row rows[] = {
	{ VITERBI_FRAMES, { volk_viterbi, libfec_viterbi } },
	{ VITERBI_STREAM, { volk_viterbi } },
	{ K9_FRAMES, { libfec_viterbi_k9 } },
	{ K5_FRAMES, { osmocom_viterbi_k5 } },
	{}
};

void topic_viterbi(void)
{
	speed_table(rows, user_engine);
}
