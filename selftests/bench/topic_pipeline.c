// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A large batch through /dev/kfec, spread over the guest's CPUs and inline. */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <time.h>
#include <unistd.h>

#include "bench.h"

#define N	255
#define K	223
#define ERRORS	16
#define WORDS	16384
#define ROUNDS	7

static uint8_t sent[WORDS][N], words[WORDS][N];

static double seconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* Returns Mbit/s of data. */
static double run(int fd, unsigned long cmd, void *batch, uint32_t flags)
{
	struct kfec_req_batch req = {
		.head.flags = flags, .words = (uintptr_t)batch, .count = WORDS, .len = K,
	};
	double start = seconds();

	if (ioctl(fd, cmd, &req))
		err(1, "/dev/kfec");
	return WORDS * K * 8 / 1e6 / (seconds() - start);
}

static double decode(int fd, uint32_t flags)
{
	double speed;

	memcpy(words, sent, sizeof(words));
	for (size_t i = 0; i < WORDS; i++)
		for (size_t j = 0; j < ERRORS; j++)
			words[i][(i + 15 * j) % N] ^= 1 + (i * 7 + j * j) % 255;
	speed = run(fd, KFEC_IOC_DECODE, words, flags);
	if (memcmp(words, sent, sizeof(words)) != 0)
		errx(1, "the batch was decoded wrongly");
	return speed;
}

int topic_pipeline(void)
{
	struct kfec_req_code code = { .spec = (uintptr_t)"rs-255-223" };
	int fd = open("/dev/kfec", O_RDWR | O_CLOEXEC);
	double one = 0, all = 0;

	if (fd < 0 || ioctl(fd, KFEC_IOC_SET_CODE, &code))
		err(1, "/dev/kfec");
	for (size_t i = 0; i < sizeof(sent); i++)
		sent[i / N][i % N] = i * i >> 7;
	run(fd, KFEC_IOC_ENCODE, sent, 0);

	for (int round = 0; round < ROUNDS; round++) {
		double alone = decode(fd, 0), spread = decode(fd, KFEC_BATCH_SPREAD);

		one = MAX(one, alone);
		all = MAX(all, spread);
	}
	printf("RS(255,223), 16 errors, two CPUs\t%f\tone CPU\t%f\t>=\t1.7\n", all, one);
	close(fd);
	return 0;
}
