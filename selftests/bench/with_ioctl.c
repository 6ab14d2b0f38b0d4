// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A whole workload as one batch through /dev/kfec. */
#include <err.h>
#include <string.h>
#include <sys/ioctl.h>

#include "bench.h"

struct device {
	int fd;
	uint32_t flags;
	uint8_t words[];
};

/* A batch is repaired in place, so putting the damage back is not timed. */
static int device_run(struct workload *work, void *state, unsigned int repeats, double *seconds)
{
	size_t k = work->info.data_symbols, n = k + work->info.parity_symbols, i;
	struct device *device = state;
	struct kfec_req_batch batch = {
		.head.flags = device->flags,
		.words = (uintptr_t)device->words,
		.count = work->in.len / n,
		.len = k,
	};

	for (*seconds = 0; repeats; repeats--) {
		memcpy(device->words, work->in.bytes, work->in.len);
		*seconds -= race_read_clock(bench_clock);
		if (ioctl(device->fd, KFEC_IOC_DECODE, &batch))
			err(CLI_SYSTEM, "/dev/kfec");
		*seconds += race_read_clock(bench_clock);
	}
	for (i = 0; i < batch.count; i++)
		memcpy(work->out.bytes + i * k, device->words + i * n, k);
	return CLI_OK;
}

void batch_ioctl(struct runner *runner)
{
	struct kfec_req_code code = { .spec = (uintptr_t)runner->work->info.spec };
	struct device *device = row_alloc(sizeof(*device) + runner->work->in.len);

	runner->name = "ioctl";
	runner->run_timed = device_run;
	runner->state = device;
	device->fd = row_device("/dev/kfec");
	if (ioctl(device->fd, KFEC_IOC_SET_CODE, &code))
		err(CLI_SYSTEM, "/dev/kfec");
}

void spread_ioctl(struct runner *runner)
{
	batch_ioctl(runner);
	((struct device *)runner->state)->flags = KFEC_BATCH_SPREAD;
}
