// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Submit, poll and reap. A job is copied in whole when it is submitted and out
 * when it is reaped, so no worker ever touches the caller's memory.
 */
#include "chardev/chardev.h"
#include "memory.h"
#include "parallel/pipeline.h"

struct job {
	struct list_head link;
	struct kfec_req_batch req;
	struct kfec_batch batch;
	struct list_head chunks;
};

static void job_free(struct job *job)
{
	kfec_chunks_free(&job->chunks);
	kvfree(job);
}

void kfec_file_drop_jobs(struct kfec_file *file)
{
	struct job *job, *next;

	kfec_queue_destroy(file->job_queue);
	file->job_queue = NULL;
	list_for_each_entry_safe(job, next, &file->jobs, link)
		job_free(job);
	INIT_LIST_HEAD(&file->jobs);
}

static void announce_finished(struct kfec_file *file)
{
	/* Pairs with the acquire in count_finished(), which then sees the results. */
	atomic_inc_return_release(&file->n_finished);
	wake_up_interruptible_poll(&file->wait, EPOLLIN | EPOLLRDNORM);
}

static unsigned int count_finished(struct kfec_file *file)
{
	return atomic_read_acquire(&file->n_finished);
}

/* Chunks are delivered in order, so only a job's last has a holder to tell. */
static void chunk_finished(struct kfec_job *job)
{
	struct kfec_file *file = container_of(job, struct kfec_chunk, job)->holder;

	if (file)
		announce_finished(file);
}

static int job_read(struct job *job)
{
	int ret = 0;

	while (!ret && job->batch.words_read < job->req.count) {
		struct kfec_chunk *chunk = kfec_chunk_alloc();

		if (!chunk)
			return -ENOMEM;
		list_add_tail(&chunk->link, &job->chunks);
		chunk->job.done = chunk_finished;
		ret = kfec_chunk_read(&job->batch, chunk);
		cond_resched();
	}
	return ret;
}

static int job_run_inline(struct kfec_file *file, struct job *job)
{
	struct kfec_chunk *chunk;

	list_for_each_entry(chunk, &job->chunks, link)
		if (kfec_chunk_run(chunk, file->ctx))
			return -EINTR;
	announce_finished(file);
	return 0;
}

static bool is_quick(const struct kfec_batch *batch)
{
	if (batch->direction == KFEC_DECODE && batch->info->flags & KFEC_CODE_SLEEPS)
		return false;
	return kfec_batch_bytes(batch) < KFEC_SPREAD_BYTES_MIN;
}

static int job_start(struct kfec_file *file, struct job *job)
{
	struct kfec_chunk *chunk;

	/* A small job may not overtake one that is still running. */
	if (is_quick(&job->batch) && count_finished(file) == file->n_jobs)
		return job_run_inline(file, job);

	if (!file->job_queue)
		file->job_queue = kfec_queue_for_words(file->code, KFEC_OWNER_APPLICATION);
	if (!file->job_queue)
		return -ENOMEM;
	list_last_entry(&job->chunks, struct kfec_chunk, link)->holder = file;
	/* The queue has no limit of its own, and is cancelled only under the file's lock. */
	list_for_each_entry(chunk, &job->chunks, link)
		kfec_queue_add(file->job_queue, &chunk->job);
	return 0;
}

static int job_check(const struct job *job, struct kfec_error *error)
{
	if (!job->req.count || job->req.count > KFEC_JOB_WORDS_MAX)
		return kfec_refuse(error, "a job's count must be 1 to %u", KFEC_JOB_WORDS_MAX);
	if (kfec_batch_bytes(&job->batch) + (u64)job->req.n_erasures * sizeof(u16) >
	    KFEC_JOB_BYTES_MAX)
		return kfec_refuse(error, "a job's words and erasures may take at most %u bytes",
				   KFEC_JOB_BYTES_MAX);
	return 0;
}

static int submit(struct kfec_file *file, enum kfec_direction direction)
{
	struct job *job;
	int ret;

	if (file->n_jobs == KFEC_FILE_JOBS_MAX) {
		kfec_error_set(&file->error, "the file holds %u jobs: reap one", file->n_jobs);
		return -EAGAIN;
	}
	job = kfec_zalloc(sizeof(*job));
	if (!job)
		return -ENOMEM;
	INIT_LIST_HEAD(&job->chunks);
	job->req = file->request.batch;

	ret = kfec_batch_begin(&job->batch, file, &job->req, direction) ?:
	      job_check(job, &file->error) ?: job_read(job) ?: job_start(file, job);
	if (ret) {
		job_free(job);
		return ret;
	}
	list_add_tail(&job->link, &file->jobs);
	WRITE_ONCE(file->n_jobs, file->n_jobs + 1);
	return 0;
}

int kfec_file_submit_encode(struct kfec_file *file)
{
	return submit(file, KFEC_ENCODE);
}

int kfec_file_submit_decode(struct kfec_file *file)
{
	return submit(file, KFEC_DECODE);
}

static int job_write(struct job *job)
{
	struct kfec_chunk *chunk;
	int ret;

	list_for_each_entry(chunk, &job->chunks, link) {
		ret = kfec_chunk_write(&job->batch, chunk);
		if (ret)
			return ret;
		cond_resched();
	}
	return kfec_batch_result(&job->batch);
}

int kfec_file_reap(struct kfec_file *file)
{
	struct job *job = list_first_entry_or_null(&file->jobs, struct job, link);
	int ret;

	if (!count_finished(file)) {
		kfec_error_set(&file->error, job ? "the oldest job is not finished" :
						   "no job has been submitted");
		return job ? -EAGAIN : -ENOMSG;
	}

	ret = job_write(job);
	job->req.head = file->request.head;
	file->request.batch = job->req;
	list_del(&job->link);
	job_free(job);
	atomic_dec(&file->n_finished);
	WRITE_ONCE(file->n_jobs, file->n_jobs - 1);
	wake_up_interruptible_poll(&file->wait, EPOLLOUT | EPOLLWRNORM);
	return ret;
}

__poll_t kfec_file_poll(struct file *filp, poll_table *table)
{
	struct kfec_file *file = filp->private_data;

	poll_wait(filp, &file->wait, table);
	return (count_finished(file) ? EPOLLIN | EPOLLRDNORM : 0) |
	       (READ_ONCE(file->n_jobs) < KFEC_FILE_JOBS_MAX ? EPOLLOUT | EPOLLWRNORM : 0);
}
