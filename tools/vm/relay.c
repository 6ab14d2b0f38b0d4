// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Carry a byte stream between host and guest through a shared directory:
 * "relay send NAME" reads standard input, "relay receive NAME" writes standard
 * output. Unlike a console this is binary-safe, has an end of file, and works
 * alike under QEMU and User Mode Linux.
 *
 * The stream is a series of files, NAME.0 onwards, and an empty one ends it.
 * Each appears whole and never changes, so no cache can show a stale one.
 * SIGTERM tells either side to finish with what is there already. A sender can
 * be given a FIFO to read: whoever has opened its other end knows that the
 * sender is ready for that signal.
 */
#include <err.h>
#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#define CHUNKS_IN_FLIGHT	8
#define LONGEST_NAP_US		50000

static char buffer[1 << 18];
static const char *name;
static bool input_failed;
static sig_atomic_t finishing;

static void finish(int signal)
{
	finishing = 1;
}

static void chunk_path(char *path, long number)
{
	snprintf(path, PATH_MAX, "%s.%ld", name, number);
}

static bool chunk_exists(long number)
{
	char path[PATH_MAX];

	chunk_path(path, number);
	return !access(path, F_OK);
}

/* Outside the series: the chunk being written, and word that the reader has gone. */
enum { DRAFT = -1, HUNG_UP = -2 };

static void chunk_put(long number, size_t length)
{
	char draft[PATH_MAX], path[PATH_MAX];
	FILE *file;

	chunk_path(path, number);
	chunk_path(draft, number < 0 ? number : DRAFT);
	file = fopen(draft, "w");
	if (!file || fwrite(buffer, 1, length, file) != length || fclose(file) ||
	    rename(draft, path))
		err(1, "%s", path);
}

static size_t chunk_take(long number)
{
	char path[PATH_MAX];
	size_t length;
	FILE *file;

	chunk_path(path, number);
	file = fopen(path, "r");
	if (!file)
		err(1, "%s", path);
	length = fread(buffer, 1, sizeof(buffer), file);
	if (ferror(file) || fclose(file) || unlink(path))
		err(1, "%s", path);
	return length;
}

static void nap(unsigned int *us)
{
	*us = MIN(*us * 2 + 500, LONGEST_NAP_US);
	usleep(*us);
}

/* Wait for some input, then take all that is ready. Returns 0 at its end. */
static size_t gather(void)
{
	struct pollfd input = { .fd = STDIN_FILENO, .events = POLLIN };
	size_t length = 0;

	while (length < sizeof(buffer)) {
		bool hurry = length || finishing;
		ssize_t got;

		if (poll(&input, 1, hurry ? 1 : 1000) <= 0) {
			if (hurry)
				break;
			continue;
		}
		got = read(STDIN_FILENO, buffer + length, sizeof(buffer) - length);
		/* A background job may not read its terminal; nor may one under nohup. */
		if (got < 0 && errno != EBADF && !(errno == EIO && isatty(STDIN_FILENO))) {
			warn("standard input");
			input_failed = true;
		}
		if (got <= 0)
			break;
		length += got;
	}
	return length;
}

static int send_stream(void)
{
	for (long number = 0; ; number++) {
		size_t length = gather();
		unsigned int us = 0;

		while (number >= CHUNKS_IN_FLIGHT && chunk_exists(number - CHUNKS_IN_FLIGHT) &&
		       !chunk_exists(HUNG_UP))
			nap(&us);
		if (chunk_exists(HUNG_UP))
			return 0;
		chunk_put(number, length);
		if (!length)
			return input_failed;
	}
}

static int receive_stream(void)
{
	for (long number = 0; ; number++) {
		unsigned int us = 0;
		size_t length;

		for (bool last = finishing; !chunk_exists(number); last = finishing) {
			if (last)
				return 0;
			nap(&us);
		}
		length = chunk_take(number);
		if (!length)
			return 0;
		if (fwrite(buffer, 1, length, stdout) != length || fflush(stdout)) {
			int error = errno;

			chunk_put(HUNG_UP, 0);
			if (error == EPIPE)
				return 0;
			errx(1, "standard output: %s", strerror(error));
		}
	}
}

int main(int argc, char **argv)
{
	signal(SIGTERM, finish);
	signal(SIGPIPE, SIG_IGN);
	signal(SIGTTIN, SIG_IGN);

	if (argc == 4 && !freopen(argv[3], "r", stdin))
		err(1, "%s", argv[3]);
	if (argc == 3 || argc == 4) {
		name = argv[2];
		if (!strcmp(argv[1], "send"))
			return send_stream();
		if (!strcmp(argv[1], "receive"))
			return receive_stream();
	}
	errx(2, "usage: relay send NAME [FIFO] | relay receive NAME");
}
