// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A whole workload as one batch through /dev/kfec. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "bench.h"

struct device {
	int fd;
	uint8_t words[];
};

/* A batch is repaired in place, so putting the damage back is not timed. */
static int device_run(struct workload *work, void *state, unsigned int repeats, double *seconds)
{
	size_t k = work->info.data_symbols, n = k + work->info.parity_symbols, i;
	struct device *device = state;
	struct kfec_req_batch batch = {
		.words = (uintptr_t)device->words,
		.count = work->in.len / n,
		.len = k,
	};

	for (*seconds = 0; repeats; repeats--) {
		memcpy(device->words, work->in.bytes, work->in.len);
		*seconds -= race_read_clock(CLOCK_MONOTONIC);
		if (ioctl(device->fd, KFEC_IOC_DECODE, &batch))
			return cli_fail(CLI_SYSTEM, "/dev/kfec: %s", strerror(errno));
		*seconds += race_read_clock(CLOCK_MONOTONIC);
	}
	for (i = 0; i < batch.count; i++)
		memcpy(work->out.bytes + i * k, device->words + i * n, k);
	return CLI_OK;
}

static int device_open(struct runner *runner, const struct workload *work)
{
	struct kfec_req_code code = { .spec = (uintptr_t)work->info.spec };
	struct device *device = malloc(sizeof(*device) + work->in.len);

	if (!device)
		return cli_fail(CLI_SYSTEM, "out of memory");
	runner->name = "ioctl";
	runner->run_timed = device_run;
	runner->state = device;
	device->fd = open("/dev/kfec", O_RDWR | O_CLOEXEC);
	if (device->fd < 0 || ioctl(device->fd, KFEC_IOC_SET_CODE, &code))
		return cli_fail(CLI_SYSTEM, "/dev/kfec: %s", strerror(errno));
	return CLI_OK;
}

static void device_close(void *state)
{
	struct device *device = state;

	if (device->fd >= 0)
		close(device->fd);
	free(device);
}

const struct contender kfec_ioctl = { device_open, device_close };
