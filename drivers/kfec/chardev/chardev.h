/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* /dev/kfec: an open file, and what its requests share. */
#ifndef KFEC_CHARDEV_CHARDEV_H
#define KFEC_CHARDEV_CHARDEV_H

#include <linux/completion.h>
#include <linux/kfec.h>
#include <linux/mutex.h>
#include <linux/poll.h>
#include <linux/uaccess.h>

#include "error.h"

struct kfec_chunk;
struct kfec_stream_buffers;

union kfec_request {
	struct kfec_req_head head;
	struct kfec_req_code code;
	struct kfec_req_bound bound;
	struct kfec_req_batch batch;
	struct kfec_req_soft soft;
	struct kfec_req_start start;
	struct kfec_req_push push;
};

/**
 * struct kfec_file - an open /dev/kfec
 * @lock: held for the whole of each ioctl; guards the rest
 * @code: NULL until one is set; @ctx holds the reference
 * @ctx: NULL likewise
 * @chunk: NULL until the code's first batch
 * @spread_queue: NULL until the code's first batch that is spread
 * @spare_chunks: those that such batches have used
 * @job_queue: NULL until the code's first job that needs a worker
 * @jobs: submitted and not reaped, oldest first
 * @n_jobs: how many; poll reads it without the lock
 * @n_finished: how many of them can be reaped; workers raise it
 * @wait: for poll
 * @stream: NULL until the code's first stream
 * @request: the ioctl under way
 * @error: why it failed
 */
struct kfec_file {
	struct mutex lock;	/* killable, as its holder may work for long */
	struct kfec_code *code;
	struct kfec_ctx *ctx;
	struct kfec_chunk *chunk;
	struct kfec_queue *spread_queue;
	struct list_head spare_chunks;
	struct kfec_queue *job_queue;
	struct list_head jobs;
	unsigned int n_jobs;
	atomic_t n_finished;
	wait_queue_head_t wait;
	struct kfec_stream_buffers *stream;
	union kfec_request request;
	struct kfec_error error;
};

int kfec_chardev_init(void);
void kfec_chardev_exit(void);

/* Each carries out @file->request. */
int kfec_file_set_code(struct kfec_file *file);
int kfec_file_get_code(struct kfec_file *file);
int kfec_file_bound(struct kfec_file *file);
int kfec_file_encode(struct kfec_file *file);
int kfec_file_decode(struct kfec_file *file);
int kfec_file_decode_soft(struct kfec_file *file);
int kfec_file_start(struct kfec_file *file);
int kfec_file_push(struct kfec_file *file);
int kfec_file_submit_encode(struct kfec_file *file);
int kfec_file_submit_decode(struct kfec_file *file);
int kfec_file_reap(struct kfec_file *file);

__poll_t kfec_file_poll(struct file *filp, poll_table *table);
void kfec_file_drop_code(struct kfec_file *file);
void kfec_file_drop_jobs(struct kfec_file *file);
void kfec_stream_buffers_free(struct kfec_stream_buffers *buffers);

static inline int kfec_file_fault(struct kfec_file *file, const char *field)
{
	kfec_error_set(&file->error, "bad address in '%s'", field);
	return -EFAULT;
}

/* @field names the request's field that gave @address, for the message. */
static inline int kfec_file_read(struct kfec_file *file, void *to, u64 address, size_t size,
				 const char *field)
{
	if (copy_from_user(to, u64_to_user_ptr(address), size))
		return kfec_file_fault(file, field);
	return 0;
}

static inline int kfec_file_write(struct kfec_file *file, u64 address, const void *from,
				  size_t size, const char *field)
{
	if (copy_to_user(u64_to_user_ptr(address), from, size))
		return kfec_file_fault(file, field);
	return 0;
}

static inline int kfec_file_check_direction(struct kfec_file *file, u32 direction, u32 reserved)
{
	if (direction > KFEC_DECODE)
		return kfec_refuse(&file->error, "unknown direction %u", direction);
	if (reserved)
		return kfec_refuse(&file->error, "a reserved field is not zero");
	return 0;
}

/* Passes on a result of the driver API, with the context's reason for a refusal. */
static inline int kfec_file_result(struct kfec_file *file, int ret)
{
	if (ret < 0)
		kfec_error_set(&file->error, "%s", kfec_ctx_error(file->ctx));
	return ret;
}

#define KFEC_CHUNK_WORDS	256U

/**
 * struct kfec_chunk - the kernel's copy of some words of a batch
 * @job: its words, their count and their direction
 * @link: for its holder's list
 * @holder: for the job's callback
 * @finished: likewise
 * @error: why a worker refused one of its words
 * @symbols: the words, laid out as the caller has them
 * @erasures: their erasure lists
 * @positions: n - k for each word, if the batch asks for them
 * @words: describe the chunk to the core
 * @status: the words' status, gathered for one copy
 * @causes: likewise
 * @erasure_counts: the caller's, for this chunk
 *
 * The three buffers grow to fit.
 */
struct kfec_chunk {
	struct kfec_job job;
	struct list_head link;
	void *holder;
	struct completion finished;
	struct kfec_error error;
	struct kfec_chunk_buffer {
		void *at;
		size_t size;
	} symbols, erasures, positions;
	struct kfec_word words[KFEC_CHUNK_WORDS];
	s32 status[KFEC_CHUNK_WORDS];
	u8 causes[KFEC_CHUNK_WORDS];
	u16 erasure_counts[KFEC_CHUNK_WORDS];
};

/* A request under way. Chunks are read, and later written, in order. */
struct kfec_batch {
	struct kfec_file *file;
	struct kfec_req_batch *req;
	const struct kfec_code_info *info;
	enum kfec_direction direction;
	size_t word_bytes;
	u32 words_read;
	u32 erasures_read;
};

int kfec_batch_begin(struct kfec_batch *batch, struct kfec_file *file, struct kfec_req_batch *req,
		     enum kfec_direction direction);
int kfec_batch_result(struct kfec_batch *batch);
int kfec_batch_spread(struct kfec_batch *batch);

static inline u64 kfec_batch_bytes(const struct kfec_batch *batch)
{
	return (u64)batch->req->count * batch->word_bytes;
}

struct kfec_chunk *kfec_chunk_alloc(void);
void kfec_chunk_free(struct kfec_chunk *chunk);
void kfec_chunks_free(struct list_head *chunks);
int kfec_chunk_read(struct kfec_batch *batch, struct kfec_chunk *chunk);
int kfec_chunk_run(struct kfec_chunk *chunk, struct kfec_ctx *ctx);
int kfec_chunk_write(struct kfec_batch *batch, struct kfec_chunk *chunk);

#endif /* KFEC_CHARDEV_CHARDEV_H */
