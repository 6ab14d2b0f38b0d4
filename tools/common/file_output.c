// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Outputs that destroy nothing until they are committed. New contents for a
 * file collect in one that has no name, so even SIGKILL leaves nothing behind.
 * It is then renamed over the old one; or copied into it, where a rename is
 * impossible or would change more than the contents.
 */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "cli.h"
#include "file.h"

#define OWNER_RW	0600
#define GROUP_RW	0060
#define OTHERS_RW	0006
#define COPY_BYTES	((size_t)1 << 30)

static bool has_acl(int fd)
{
	return fgetxattr(fd, "system.posix_acl_access", NULL, 0) > 0;
}

static bool same_inode(const struct stat *a, const struct stat *b)
{
	return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* A pipe's mode says nothing of its data, so only a file or a disk limits the new one's. */
static int create(const char *path, const struct file *input)
{
	const int flags = O_WRONLY | O_CREAT | O_CLOEXEC;
	mode_t everyone, mask = umask(0);
	struct stat source;
	int fd;

	umask(mask);
	if (!input || fstat(input->fd, &source) ||
	    !(S_ISREG(source.st_mode) || S_ISBLK(source.st_mode)))
		return open(path, flags, 0666);
	if (has_acl(input->fd))
		return open(path, flags, OWNER_RW);

	/* The source's rights for its group go to that group alone. */
	everyone = source.st_mode & (source.st_mode >> 3) & OTHERS_RW;
	fd = open(path, flags, OWNER_RW | everyone << 3 | everyone);
	if (fd >= 0 && !(everyone & 0004) && source.st_mode & 0040 && !has_acl(fd) &&
	    !fchown(fd, -1, source.st_gid))
		fchmod(fd, (OWNER_RW | (source.st_mode & GROUP_RW)) & ~mask);
	return fd;
}

static int open_nameless(const char *folder)
{
	int fd = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, OWNER_RW);
	char path[PATH_MAX + NAME_MAX];

	if (fd >= 0)
		return fd;
	/* FAT and NFS have no O_TMPFILE. */
	snprintf(path, sizeof(path), "%s/.kfec-XXXXXX", folder);
	fd = mkostemp(path, O_CLOEXEC);
	if (fd >= 0)
		unlink(path);
	return fd;
}

static int stage(struct file *file)
{
	char path[PATH_MAX];
	int fd = realpath(file->name, path) ? open_nameless(dirname(path)) : -1;

	if (fd < 0)
		fd = open_nameless(getenv("TMPDIR") ?: P_tmpdir);
	if (fd < 0) {
		int err = errno;

		file_close(file);
		return file_fail(file, "make a temporary file for", err);
	}
	file->start = FILE_STAGED;
	file->old_fd = file->fd;
	file->fd = fd;
	return CLI_OK;
}

int file_open_output(struct file *file, const char *path, const struct file *input)
{
	int status = input ? file_check_distinct(path, input) : CLI_OK;
	struct stat st;

	*file = (struct file){ .name = "standard output", .fd = STDOUT_FILENO };
	if (status)
		return status;
	if (file_is_standard(path) || !strcmp(path, "/dev/stdout")) {
		file_widen_pipe(file);
		return CLI_OK;
	}

	*file = (struct file){ .name = path, .fd = open(path, O_WRONLY | O_CLOEXEC) };
	if (file->fd < 0 && errno == ENOENT) {
		file->fd = create(path, input);
		file->start = FILE_CREATED;
	}
	if (file->fd < 0 || fstat(file->fd, &st))
		return file_fail(file, "open", errno);
	file->owned = true;
	file_widen_pipe(file);

	if (file->start == FILE_CREATED || !S_ISREG(st.st_mode))
		return CLI_OK;
	file->start = FILE_EMPTY;
	return st.st_size ? stage(file) : CLI_OK;
}

/* Finds the real @path of the open file @fd, if its name still leads to it. */
static bool resolve(const struct file *file, int fd, char *path)
{
	struct stat opened, named;

	return realpath(file->name, path) && !stat(path, &named) && !fstat(fd, &opened) &&
	       same_inode(&opened, &named);
}

/* Whether the staged file can be made to differ from the old one in contents alone. */
static bool impersonate(const struct file *file)
{
	struct stat old;

	/* Whoever passed a descriptor would be left holding the old file. */
	if (!strncmp(file->name, "/dev/fd/", 8) || !strncmp(file->name, "/proc/", 6))
		return false;
	return !fstat(file->old_fd, &old) && old.st_nlink == 1 && !has_acl(file->old_fd) &&
	       flistxattr(file->old_fd, NULL, 0) == flistxattr(file->fd, NULL, 0) &&
	       !fchown(file->fd, old.st_uid, old.st_gid) &&
	       !fchmod(file->fd, old.st_mode & ACCESSPERMS);
}

static bool rename_over(const struct file *file)
{
	char path[PATH_MAX], beside[PATH_MAX + NAME_MAX], self[32];

	if (!resolve(file, file->old_fd, path) || !impersonate(file))
		return false;
	snprintf(self, sizeof(self), "/proc/self/fd/%d", file->fd);
	snprintf(beside, sizeof(beside), "%.*s/.kfec-%d", (int)(strrchr(path, '/') - path), path,
		 getpid());
	if (linkat(AT_FDCWD, self, AT_FDCWD, beside, AT_SYMLINK_FOLLOW))
		return false;
	if (!rename(beside, path))
		return true;
	unlink(beside);
	return false;
}

/* Room is reserved first, so that a full disk leaves the old contents. */
static int copy_over(const struct file *file)
{
	off_t old_size = lseek(file->old_fd, 0, SEEK_END), size = (off_t)file->bytes, done = 0;
	int err = size && fallocate(file->old_fd, 0, 0, size) ? errno : 0;

	if (err == EOPNOTSUPP)
		err = size <= old_size ? 0 :
		      posix_fallocate(file->old_fd, old_size, size - old_size);
	if (err)
		return file_fail(file, "write", ftruncate(file->old_fd, old_size) ? errno : err);

	lseek(file->old_fd, 0, SEEK_SET);
	while (done < size)
		if (sendfile(file->old_fd, file->fd, &done, COPY_BYTES) <= 0)
			return file_fail(file, "write", errno);
	if (ftruncate(file->old_fd, size) || fsync(file->old_fd))
		return file_fail(file, "write", errno);
	return CLI_OK;
}

static void block_signals(sigset_t *before)
{
	sigset_t all;

	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, before);
}

int file_commit(struct file *file)
{
	int status = CLI_OK;
	sigset_t before;

	if (file->owned && file->start == FILE_STAGED) {
		if (fsync(file->fd))
			status = file_fail(file, "write", errno);
		block_signals(&before);
		if (!status && !rename_over(file))
			status = copy_over(file);
		sigprocmask(SIG_SETMASK, &before, NULL);
		close(file->old_fd);
	}
	return file_close(file) ?: status;
}

void file_discard(struct file *file)
{
	char path[PATH_MAX];

	if (!file->owned)
		return;
	if (file->start == FILE_STAGED)
		close(file->old_fd);
	if (file->start == FILE_CREATED && resolve(file, file->fd, path) && unlink(path))
		file_fail(file, "remove", errno);
	if (file->start == FILE_EMPTY && ftruncate(file->fd, 0))
		file_fail(file, "empty", errno);
	file->owned = false;
	close(file->fd);
}

int file_save(const char *path, const void *data, size_t len)
{
	struct file file;
	sigset_t before;
	int status = file_open_output(&file, path, NULL);

	if (status)
		return status;
	if (file.start == FILE_DIRECT)
		return file_write(&file, data, len) ?: file_close(&file);

	block_signals(&before);
	status = file_write(&file, data, len) ?: file_commit(&file);
	file_discard(&file);
	sigprocmask(SIG_SETMASK, &before, NULL);
	return status;
}
