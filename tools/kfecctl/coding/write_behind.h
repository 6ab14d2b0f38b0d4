/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A thread that writes buffers to a file while the caller fills the next. */
#ifndef KFECCTL_WRITE_BEHIND_H
#define KFECCTL_WRITE_BEHIND_H

#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>

#include "format.h"

/* With only two, each thread would wait for the other to wake. */
#define BEHIND_BUFFERS	4
/* Enough that most chunks of input need one push and one write. */
#define BEHIND_BYTES	(2 * FORMAT_CHUNK_MAX + 4096)

/**
 * struct write_behind - starts as zeros, and then uses only its first buffer
 * @buffers: a ring
 * @lens: the bytes in each; 0 ends the thread
 * @file: while the thread runs, the output, which nobody else may touch; else NULL
 * @thread: the writer
 * @filled: counts the buffers that it has yet to take
 * @empty: counts those that the caller may move on to
 * @queued: buffers so far
 * @written: those that are wholly in the file
 * @part: bytes of the next one that are
 * @stuck: a write fell short, which has ended the thread
 */
struct write_behind {
	uint8_t buffers[BEHIND_BUFFERS][BEHIND_BYTES];
	size_t lens[BEHIND_BUFFERS];
	struct file *file;
	pthread_t thread;
	sem_t filled, empty;
	uint64_t queued, written;
	size_t part;
	atomic_bool stuck;
};

/* The one to fill next. */
static inline uint8_t *behind_buffer(struct write_behind *behind)
{
	return behind->buffers[behind->queued % BEHIND_BUFFERS];
}

/* Starts the thread, if @file is a regular file or a disk that takes no messages. */
void behind_start(struct write_behind *behind, struct file *file);

/* While it runs, queues behind_buffer(). The exit status may be that of an earlier one. */
int behind_write(struct write_behind *behind, size_t len);

/* Writes all that is queued and ends the thread, if it runs. Returns an exit status. */
int behind_stop(struct write_behind *behind);

#endif /* KFECCTL_WRITE_BEHIND_H */
