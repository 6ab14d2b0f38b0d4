// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Keeps the kernel's workers busy from an event loop: encodes standard input as
 * RS(255,223) words, the last filled up with zeros. Build with "cc epoll.c -lkfec".
 */
#include <err.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>

#include <libkfec.h>

#define N	255
#define K	223
#define WORDS	1024
#define SLOTS	KFEC_FILE_JOBS_MAX

static struct libkfec_job jobs[SLOTS];
static unsigned char words[SLOTS][WORDS][N];

/* Returns false at the end of the input. */
static bool submit(struct libkfec *fec, unsigned int slot)
{
	struct libkfec_job *job = &jobs[slot];

	*job = (struct libkfec_job){ .direction = KFEC_ENCODE, .words = words[slot], .len = K };
	memset(words[slot], 0, sizeof(words[slot]));
	while (job->count < WORDS && !feof(stdin) && !ferror(stdin))
		job->count += fread(words[slot][job->count], 1, K, stdin) > 0;
	if (ferror(stdin))
		err(EXIT_FAILURE, "standard input");
	if (job->count && libkfec_submit(fec, job))
		errx(EXIT_FAILURE, "%s", libkfec_error(fec));
	return job->count;
}

/* Jobs come back in the order of submission. Returns how many did. */
static unsigned int reap(struct libkfec *fec)
{
	struct libkfec_job *job;
	unsigned int count;
	int ret;

	for (count = 0; !(ret = libkfec_reap(fec, &job)); count++)
		if (fwrite(job->words, N, job->count, stdout) != job->count || fflush(stdout))
			err(EXIT_FAILURE, "standard output");
	if (ret != -EAGAIN && ret != -ENOMSG)
		errx(EXIT_FAILURE, "%s", libkfec_error(fec));
	return count;
}

int main(void)
{
	struct epoll_event event = { .events = EPOLLIN };
	unsigned int submitted = 0, reaped = 0;
	int loop = epoll_create1(EPOLL_CLOEXEC);
	struct kfec_error error;
	struct libkfec *fec;

	if (libkfec_open(&fec, LIBKFEC_ENGINE_KERNEL, "rs-255-223", &error))
		errx(EXIT_FAILURE, "%s", error.text);
	if (loop < 0 || epoll_ctl(loop, EPOLL_CTL_ADD, libkfec_fd(fec), &event))
		err(EXIT_FAILURE, "epoll");

	for (;;) {
		while (submitted - reaped < SLOTS && submit(fec, submitted % SLOTS))
			submitted++;
		if (submitted == reaped)
			break;
		if (epoll_wait(loop, &event, 1, -1) < 0 && errno != EINTR)
			err(EXIT_FAILURE, "epoll");
		reaped += reap(fec);
	}
	libkfec_close(fec);
	return EXIT_SUCCESS;
}
