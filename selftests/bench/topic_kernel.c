// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The module, by its driver API or /dev/kfec. VOLK and libfec run in the guest's user space. */
#include "bench.h"
#include "jobs.h"

static const struct speed_row rows[] = {
	{ RS_ENCODE, { rslib } },
	{ RS_CLEAN, { rslib } },
	{ RS_ERRORS, { rslib } },
	{ RS_DVB, { rslib } },
	{ RS_SHORT, { rslib } },
	{ VITERBI_FRAMES, { volk_viterbi } },
	{ VITERBI_STREAM, { volk_viterbi } },
	{}
};

static const struct speed_row single_rows[] = {
	{ "one RS(255,223) word, 16 errors", "rs", RS_JOB(WORKLOAD_NOISY, 16), { rslib } },
	{}
};

#define MIB_JOB(job, count) { .kind = (job), .size = (1 << 20) / 255 * 223UL, .errors = (count) }

static const struct speed_row ioctl_rows[] = {
	{ "1 MiB ioctl, 16 errors", "rs", MIB_JOB(WORKLOAD_NOISY, 16), { module_stream } },
	{ "1 MiB ioctl, clean", "rs", MIB_JOB(WORKLOAD_CLEAN, 0), { module_stream } },
	{}
};

#define WIDE	"rs:n=1023,k=991,poly=0x1100b"

static const struct speed_row scalar_rows[] = {
	{ RS_ENCODE, { rslib } },
	{ RS_CLEAN, { rslib } },
	{ RS_ERRORS, { rslib } },
	{ RS_SHORT, { rslib } },
	{ "RS(1023,991), m=16, encode", WIDE, RS_JOB(WORKLOAD_ENCODE, 0), { rslib } },
	{ "RS(1023,991), m=16, 16 errors", WIDE, RS_JOB(WORKLOAD_NOISY, 16), { rslib } },
	{}
};

static const struct speed_row pipeline_rows[] = {
	{ "RS(255,223), 16 errors, two CPUs", "rs",
	  { .kind = WORKLOAD_NOISY, .size = 16384 * 223UL, .errors = 16 },
	  { batch_ioctl }, "one CPU" },
	{}
};

void topic_kernel(void)
{
	speed_table(rows, module_stream);
	speed_table(single_rows, module_word);
	speed_table(ioctl_rows, batch_ioctl);
	cells_table(module_stream);
}

void topic_scalar(void)
{
	speed_table(scalar_rows, module_stream);
}

void topic_pipeline(void)
{
	speed_table(pipeline_rows, spread_ioctl);
}
