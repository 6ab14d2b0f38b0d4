// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include "progress.h"

#define INTERVAL	0.25
#define STALL_MS	100
#define ERASE_TO_END	"\033[K"

static bool shown;

double progress_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* A job in the background must not write over the shell's prompt. */
static bool in_foreground(void)
{
	return tcgetpgrp(STDERR_FILENO) == getpgrp();
}

bool progress_due(void)
{
	static double next;
	double now = progress_now();
	bool first = !next;

	if (now < next)
		return false;
	next = now + INTERVAL;
	return !first && in_foreground();
}

bool progress_stalled(int fd)
{
	struct pollfd input = { .fd = fd, .events = POLLIN };

	return in_foreground() && !poll(&input, 1, STALL_MS);
}

void progress_show(const char *format, ...)
{
	struct winsize window = {};
	char line[256];
	va_list args;

	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);

	/* A line that wraps cannot be replaced. */
	ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
	fprintf(stderr, "\r%.*s" ERASE_TO_END, (window.ws_col ?: 80) - 1, line);
	shown = true;
}

void progress_clear(void)
{
	if (shown)
		fputs("\r" ERASE_TO_END, stderr);
	shown = false;
}
