// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The module, through the driver API. VOLK and libfec run in the guest's user space. */
#include "bench.h"
#include "jobs.h"

static const struct speed_row rows[] = {
	{ RS_ENCODE, { { &rslib, 60, 200 } } },
	{ RS_CLEAN, { { &rslib, 60, 200 } } },
	{ RS_ERRORS, { { &rslib, 50, 100 } } },
	{ RS_DVB, { { &rslib, 20 } } },
	{ RS_SHORT, { { &rslib, 20 } } },
	{ VITERBI_FRAMES, { { &volk_viterbi, 2, 3 } } },
	{ VITERBI_STREAM, { { &volk_viterbi, 2, 3 } } },
	{}
};

static const struct speed_row single_rows[] = {
	{ "one RS(255,223) word, 16 errors", "rs", RS_JOB(WORKLOAD_NOISY, 16), { { &rslib, 20 } } },
	{}
};

#define MIB_JOB(job, count) { .kind = (job), .size = (1 << 20) / 255 * 223UL, .errors = (count) }

static const struct speed_row ioctl_rows[] = {
	{ "1 MiB ioctl, 16 errors", "rs", MIB_JOB(WORKLOAD_NOISY, 16), { { &kfec_kernel, 0.8 } } },
	{ "1 MiB ioctl, clean", "rs", MIB_JOB(WORKLOAD_CLEAN, 0), { { &kfec_kernel, 0.5 } } },
	{}
};

#define WIDE	"rs:n=1023,k=991,poly=0x1100b"

static const struct speed_row scalar_rows[] = {
	{ RS_ENCODE, { { &rslib, 1 } } },
	{ RS_CLEAN, { { &rslib, 1 } } },
	{ RS_ERRORS, { { &rslib, 1 } } },
	{ RS_SHORT, { { &rslib, 1 } } },
	{ "RS(1023,991), m=16, encode", WIDE, RS_JOB(WORKLOAD_ENCODE, 0), { { &rslib, 1 } } },
	{ "RS(1023,991), m=16, 16 errors", WIDE, RS_JOB(WORKLOAD_NOISY, 16), { { &rslib, 1 } } },
	{}
};

int topic_scalar(void)
{
	return speed_table(scalar_rows, &kfec_kernel, CLOCK_MONOTONIC);
}

int topic_kernel(void)
{
	/* UML counts CPU time only in whole ticks. */
	return speed_table(rows, &kfec_kernel, CLOCK_MONOTONIC) ?:
	       speed_table(single_rows, &kfec_kernel_word, CLOCK_MONOTONIC) ?:
	       speed_table(ioctl_rows, &kfec_ioctl, CLOCK_MONOTONIC) ?:
	       cells_table(&kfec_kernel, CLOCK_MONOTONIC);
}
