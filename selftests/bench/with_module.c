// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Jobs that kfec_bench.ko runs and times inside the kernel. */
#include <err.h>
#include <string.h>
#include <sys/ioctl.h>

#include "bench.h"

#define DEVICE	"/dev/kfec_bench"

struct module {
	struct kfec_bench_job job;
	int fd;
};

static int module_run(struct workload *work, void *state, unsigned int repeats, double *seconds)
{
	struct module *module = state;

	module->job.repeats = repeats;
	if (ioctl(module->fd, KFEC_BENCH_RUN, &module->job))
		err(CLI_SYSTEM, DEVICE);
	*seconds = (double)module->job.nanoseconds / 1e9;
	return CLI_OK;
}

static void module_open(struct runner *runner, const char *name, enum kfec_bench_method method)
{
	struct module *module = row_alloc(sizeof(*module));
	const struct workload *work = runner->work;

	module->job = (struct kfec_bench_job) {
		.in = (uintptr_t)work->in.bytes, .in_len = work->in.len,
		.out = (uintptr_t)work->out.bytes, .out_len = work->out.len,
		.method = method,
		.decode = work->direction == KFEC_DECODE,
		.rs = rs_parameters(work),
	};
	/* The module refuses a spec that fills the field. */
	memcpy(module->job.spec, work->info.spec,
	       strnlen(work->info.spec, sizeof(module->job.spec)));
	module->fd = row_device(DEVICE);
	runner->name = name;
	runner->run_timed = module_run;
	runner->state = module;
}

void module_stream(struct runner *runner)
{
	module_open(runner, "driver API", KFEC_BENCH_STREAM);
}

void module_word(struct runner *runner)
{
	module_open(runner, "driver API", KFEC_BENCH_WORD);
}

void rslib(struct runner *runner)
{
	module_open(runner, "rslib", KFEC_BENCH_RSLIB);
}
