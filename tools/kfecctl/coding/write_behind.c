// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <sys/stat.h>
#include <unistd.h>

#include "cli.h"
#include "write_behind.h"

/* Only a signal makes the wait fail. */
static void take(sem_t *count)
{
	while (sem_wait(count))
		;
}

/* Leaves any trouble to behind_stop(), so that one thread gives all messages. */
static void *write_buffers(void *arg)
{
	struct write_behind *behind = arg;

	while (!behind->stuck) {
		size_t next = behind->written % BEHIND_BUFFERS;
		ssize_t done;

		take(&behind->filled);
		if (!behind->lens[next])
			break;
		done = write(behind->file->fd, behind->buffers[next], behind->lens[next]);
		done = done < 0 ? 0 : done;
		behind->file->bytes += done;
		if (done == behind->lens[next]) {
			behind->written++;
		} else {
			behind->part = done;
			behind->stuck = true;
		}
		sem_post(&behind->empty);
	}
	return NULL;
}

void behind_start(struct write_behind *behind, struct file *file)
{
	struct stat out, messages;

	if (fstat(file->fd, &out) || !(S_ISREG(out.st_mode) || S_ISBLK(out.st_mode)))
		return;
	if (!fstat(STDERR_FILENO, &messages) && file_same_storage(&out, &messages))
		return;
	sem_init(&behind->filled, 0, 0);
	sem_init(&behind->empty, 0, BEHIND_BUFFERS - 1);
	behind->file = file;
	if (pthread_create(&behind->thread, NULL, write_buffers, behind))
		behind->file = NULL;
}

int behind_write(struct write_behind *behind, size_t len)
{
	if (!len)
		return CLI_OK;
	behind->lens[behind->queued++ % BEHIND_BUFFERS] = len;
	sem_post(&behind->filled);
	take(&behind->empty);
	return behind->stuck ? behind_stop(behind) : CLI_OK;
}

int behind_stop(struct write_behind *behind)
{
	struct file *file = behind->file;
	int status = CLI_OK;

	if (!file)
		return CLI_OK;
	/* A stuck thread needs no telling, and may have left the ring full. */
	if (!behind->stuck) {
		behind->lens[behind->queued % BEHIND_BUFFERS] = 0;
		sem_post(&behind->filled);
	}
	pthread_join(behind->thread, NULL);
	behind->file = NULL;

	for (; behind->written < behind->queued && !status; behind->written++) {
		size_t next = behind->written % BEHIND_BUFFERS;

		status = file_write(file, behind->buffers[next] + behind->part,
				    behind->lens[next] - behind->part);
		behind->part = 0;
	}
	return status;
}
