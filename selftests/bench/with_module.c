// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Jobs that kfec_bench.ko runs and times inside the kernel. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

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
		return cli_fail(CLI_SYSTEM, DEVICE ": %s", strerror(errno));
	*seconds = (double)module->job.nanoseconds / 1e9;
	return CLI_OK;
}

static int module_open(struct runner *runner, const struct workload *work,
		       enum kfec_bench_method method)
{
	struct module *module = malloc(sizeof(*module));

	if (!module)
		return cli_fail(CLI_SYSTEM, "out of memory");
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
	runner->run_timed = module_run;
	runner->state = module;
	module->fd = open(DEVICE, O_RDWR | O_CLOEXEC);
	return module->fd < 0 ? cli_fail(CLI_SYSTEM, DEVICE ": %s", strerror(errno)) : CLI_OK;
}

static void module_close(void *state)
{
	struct module *module = state;

	if (module->fd >= 0)
		close(module->fd);
	free(module);
}

static int stream_open(struct runner *runner, const struct workload *work)
{
	runner->name = "kfec.ko";
	return module_open(runner, work, KFEC_BENCH_STREAM);
}

static int word_open(struct runner *runner, const struct workload *work)
{
	runner->name = "kfec.ko";
	return module_open(runner, work, KFEC_BENCH_WORD);
}

static int rslib_open(struct runner *runner, const struct workload *work)
{
	runner->name = "rslib";
	return module_open(runner, work, KFEC_BENCH_RSLIB);
}

const struct contender kfec_kernel = { stream_open, module_close };
const struct contender kfec_kernel_word = { word_open, module_close };
const struct contender rslib = { rslib_open, module_close };
