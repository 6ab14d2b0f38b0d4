// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli.h"
#include "file.h"
#include "interrupt.h"

/* The default of 64 KiB makes the two ends of a fast pipe take turns. */
#define PIPE_BYTES	(256 * 1024)
/* After a signal, how long an output may take nothing before it is given up. */
#define STALL_MS	5000

bool file_is_standard(const char *path)
{
	return !path || !strcmp(path, "-");
}

int file_fail(const struct file *file, const char *action, int err)
{
	return cli_fail(CLI_SYSTEM, "cannot %s %s: %s", action, file->name, strerror(err));
}

void file_widen_pipe(const struct file *file)
{
	int pipe_bytes = fcntl(file->fd, F_GETPIPE_SZ);

	if (pipe_bytes > 0 && pipe_bytes < PIPE_BYTES)
		fcntl(file->fd, F_SETPIPE_SZ, PIPE_BYTES);
}

bool file_same_storage(const struct stat *a, const struct stat *b)
{
	if (S_ISBLK(a->st_mode) && S_ISBLK(b->st_mode))
		return a->st_rdev == b->st_rdev;
	return S_ISREG(a->st_mode) && a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

int file_check_distinct(const char *path, const struct file *input)
{
	struct stat in, out;

	if (file_is_standard(path) ? fstat(STDOUT_FILENO, &out) : stat(path, &out))
		return CLI_OK;
	if (fstat(input->fd, &in) || !file_same_storage(&in, &out))
		return CLI_OK;
	return cli_fail(CLI_USAGE, "%s and %s are the same file; write to another one",
			input->name, file_is_standard(path) ? "standard output" : path);
}

/* A standard stream may have been left non-blocking by whoever shares it. */
bool file_worth_retrying(const struct file *file, short events)
{
	struct pollfd wait = { .fd = file->fd, .events = events };

	if (errno != EAGAIN)
		return errno == EINTR;
	return poll(&wait, 1, -1) >= 0 || errno == EINTR;
}

int file_write(struct file *file, const void *buffer, size_t len)
{
	const char *next = buffer;

	while (len) {
		struct pollfd room = { .fd = file->fd, .events = POLLOUT };
		bool stopping = interrupt_signal();
		ssize_t done;

		if (stopping && !poll(&room, 1, STALL_MS))
			return cli_fail(CLI_SYSTEM, "stopped by %s while nothing was reading %s",
					interrupt_name(), file->name);
		done = write(file->fd, next, stopping ? MIN(len, PIPE_BUF) : len);
		if (done < 0 && file_worth_retrying(file, POLLOUT))
			continue;
		if (done <= 0)
			return file_fail(file, "write", done ? errno : ENOSPC);
		next += done;
		len -= done;
		file->bytes += done;
	}
	return CLI_OK;
}

int file_write_sparse(struct file *file, const uint8_t *data, size_t len)
{
	off_t end = (off_t)(file->bytes + len);

	if (file->start == FILE_DIRECT || !len || *data || memcmp(data, data + 1, len - 1) != 0)
		return file_write(file, data, len);
	if (ftruncate(file->fd, end) || lseek(file->fd, end, SEEK_SET) < 0)
		return file_fail(file, "write", errno);
	file->bytes += len;
	return CLI_OK;
}

int file_close(struct file *file)
{
	if (!file->owned)
		return CLI_OK;
	file->owned = false;
	return close(file->fd) ? file_fail(file, "close", errno) : CLI_OK;
}
