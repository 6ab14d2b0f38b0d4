/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Unbuffered files and pipes. Every int result is an exit status: see cli.h. */
#ifndef KFEC_COMMON_FILE_H
#define KFEC_COMMON_FILE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/**
 * struct file - an open input or output; all zeros is a closed one
 * @name: what messages call it
 * @bytes: read or written so far
 * @size: of an input that is a regular file, else 0
 * @fd: the descriptor
 * @owned: @fd is not a standard stream, and so is to be closed
 */
struct file {
	const char *name;
	uint64_t bytes;
	uint64_t size;
	int fd;
	bool owned;
};

/* A @path of NULL or "-" is the standard stream. */
int file_open_input(struct file *file, const char *path);

/* Creates or empties @path, unless it is the same file as @input (may be NULL). */
int file_open_output(struct file *file, const char *path, const struct file *input);

/* Refuses an output @path that is the same regular file or disk as @input. */
int file_check_distinct(const char *path, const struct file *input);

/* Waits only for the first byte, which keeps a pipe live. *len is 0 at the end. */
int file_read(struct file *file, void *buffer, size_t size, size_t *len);

/* Writes all of it. */
int file_write(struct file *file, const void *buffer, size_t len);

/* Closing can be what reveals a failed write. */
int file_close(struct file *file);

#endif /* KFEC_COMMON_FILE_H */
