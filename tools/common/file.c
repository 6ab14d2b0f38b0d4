// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli.h"
#include "file.h"

/* The default of 64 KiB makes the two ends of a fast pipe take turns. */
#define PIPE_BYTES	(256 * 1024)

static bool is_standard(const char *path)
{
	return !path || !strcmp(path, "-");
}

static int file_fail(const struct file *file, const char *action, int err)
{
	return cli_fail(CLI_SYSTEM, "cannot %s %s: %s", action, file->name, strerror(err));
}

static int file_open(struct file *file, const char *path, int flags)
{
	bool input = flags == O_RDONLY;
	int pipe_bytes;

	if (is_standard(path)) {
		*file = (struct file){ .name = input ? "standard input" : "standard output",
				       .fd = input ? STDIN_FILENO : STDOUT_FILENO };
	} else {
		*file = (struct file){ .name = path, .fd = open(path, flags | O_CLOEXEC, 0666) };
		if (file->fd < 0)
			return file_fail(file, "open", errno);
		file->owned = true;
	}

	pipe_bytes = fcntl(file->fd, F_GETPIPE_SZ);
	if (pipe_bytes > 0 && pipe_bytes < PIPE_BYTES)
		fcntl(file->fd, F_SETPIPE_SZ, PIPE_BYTES);
	return CLI_OK;
}

int file_open_input(struct file *file, const char *path)
{
	int status = file_open(file, path, O_RDONLY);
	struct stat st;
	off_t start;
	int err;

	if (status)
		return status;

	err = fstat(file->fd, &st) ? errno : S_ISDIR(st.st_mode) ? EISDIR : 0;
	if (err) {
		file_close(file);
		return file_fail(file, "read", err);
	}

	start = lseek(file->fd, 0, SEEK_CUR);
	if (start >= 0 && S_ISREG(st.st_mode) && start < st.st_size)
		file->size = st.st_size - start;
	return CLI_OK;
}

static bool same_storage(const struct stat *a, const struct stat *b)
{
	if (S_ISBLK(a->st_mode) && S_ISBLK(b->st_mode))
		return a->st_rdev == b->st_rdev;
	return S_ISREG(a->st_mode) && a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

int file_check_distinct(const char *path, const struct file *input)
{
	struct stat in, out;

	if (is_standard(path) ? fstat(STDOUT_FILENO, &out) : stat(path, &out))
		return CLI_OK;
	if (fstat(input->fd, &in) || !same_storage(&in, &out))
		return CLI_OK;
	return cli_fail(CLI_USAGE, "%s and %s are the same file; write to another one",
			input->name, is_standard(path) ? "standard output" : path);
}

int file_open_output(struct file *file, const char *path, const struct file *input)
{
	int status = input ? file_check_distinct(path, input) : CLI_OK;

	return status ?: file_open(file, path, O_WRONLY | O_CREAT | O_TRUNC);
}

/* A standard stream may have been left non-blocking by whoever shares it. */
static bool worth_retrying(const struct file *file, short events)
{
	struct pollfd wait = { .fd = file->fd, .events = events };

	if (errno != EAGAIN)
		return errno == EINTR;
	return poll(&wait, 1, -1) >= 0 || errno == EINTR;
}

int file_read(struct file *file, void *buffer, size_t size, size_t *len)
{
	ssize_t done;

	*len = 0;
	while ((done = read(file->fd, buffer, size)) < 0)
		if (!worth_retrying(file, POLLIN))
			return file_fail(file, "read", errno);

	*len = done;
	file->bytes += done;
	return CLI_OK;
}

int file_write(struct file *file, const void *buffer, size_t len)
{
	const char *next = buffer;

	while (len) {
		ssize_t done = write(file->fd, next, len);

		if (done < 0 && worth_retrying(file, POLLOUT))
			continue;
		if (done <= 0)
			return file_fail(file, "write", done ? errno : ENOSPC);
		next += done;
		len -= done;
		file->bytes += done;
	}
	return CLI_OK;
}

int file_close(struct file *file)
{
	if (!file->owned)
		return CLI_OK;
	file->owned = false;
	return close(file->fd) ? file_fail(file, "close", errno) : CLI_OK;
}
