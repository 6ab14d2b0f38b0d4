// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Making queues, and the driver API's jobs: batches of words. */
#include <linux/cpumask.h>
#include <linux/err.h>
#include <linux/export.h>

#include "memory.h"
#include "parallel/pipeline.h"

struct kfec_queue *kfec_queue_alloc(struct kfec_code *code, enum kfec_owner owner,
				    unsigned int lanes_max, kfec_piece_fn *run)
{
	unsigned int lanes = min(max(kfec_workers(), num_present_cpus()), lanes_max);
	struct kfec_queue *queue = kfec_zalloc(sizeof(*queue));
	static atomic_t last_id;

	if (!queue)
		return NULL;
	queue->run = run;
	queue->grain = 1;
	queue->depth = UINT_MAX;
	queue->owner = owner;
	queue->id = atomic_inc_return(&last_id);
	INIT_LIST_HEAD(&queue->turn);
	INIT_LIST_HEAD(&queue->jobs);

	while (queue->n_lanes < lanes) {
		struct kfec_ctx *lane = kfec_ctx_create(code, KFEC_CTX_MAY_SLEEP);

		if (IS_ERR(lane)) {
			kfec_queue_destroy(queue);
			return NULL;
		}
		queue->lanes[queue->n_lanes++] = lane;
	}
	return queue;
}

static int run_words(struct kfec_job *job, struct kfec_ctx *lane, size_t first, size_t count)
{
	if (job->direction == KFEC_ENCODE)
		return kfec_encode(lane, job->words + first, count);
	return kfec_decode(lane, job->words + first, count);
}

struct kfec_queue *kfec_queue_for_words(struct kfec_code *code, enum kfec_owner owner)
{
	const struct kfec_code_info *info = &code->info;
	size_t word_bytes = (info->data_symbols + info->parity_symbols) * info->symbol_bytes;
	struct kfec_queue *queue = kfec_queue_alloc(code, owner, KFEC_LANES_MAX, run_words);

	if (queue)
		queue->grain = max_t(size_t, KFEC_TURN_BYTES / roundup_pow_of_two(word_bytes), 1);
	return queue;
}

/**
 * kfec_queue_create() - make a queue for batches that run on several CPUs
 * @code: a code with words; the queue takes its own reference
 * @depth: the most jobs that may wait or run, at least 1
 *
 * Context: May sleep.
 * Return: the queue, or ERR_PTR() of -EINVAL, -EOPNOTSUPP if the code has no
 * words, or -ENOMEM.
 */
struct kfec_queue *kfec_queue_create(struct kfec_code *code, unsigned int depth)
{
	struct kfec_queue *queue;

	if (!depth)
		return ERR_PTR(-EINVAL);
	if (!code->ops->block)
		return ERR_PTR(-EOPNOTSUPP);
	queue = kfec_queue_for_words(code, KFEC_OWNER_DRIVER);
	if (!queue)
		return ERR_PTR(-ENOMEM);
	queue->depth = depth;
	return queue;
}
EXPORT_SYMBOL_GPL(kfec_queue_create);

/**
 * kfec_queue_destroy() - end a queue's jobs and free it
 * @queue: the queue, or NULL
 *
 * Jobs with words that no worker has taken end with -ECANCELED. Every callback
 * has returned when this does; some may run in the calling task.
 *
 * Context: May sleep. Not from one of the queue's callbacks, which alone may
 * still call kfec_submit() meanwhile.
 */
void kfec_queue_destroy(struct kfec_queue *queue)
{
	if (!queue)
		return;
	kfec_queue_cancel(queue);
	while (queue->n_lanes)
		kfec_ctx_destroy(queue->lanes[--queue->n_lanes]);
	kvfree(queue);
}
EXPORT_SYMBOL_GPL(kfec_queue_destroy);

/**
 * kfec_submit() - hand a batch to the workers
 * @queue: the queue; any number of callers may share it
 * @job: the batch. It and its words belong to kfec until its callback.
 *
 * Context: Any but NMI; allocates nothing. On PREEMPT_RT, not a hard interrupt.
 * Return: 0, and then the callback runs once; -EAGAIN if the queue is full,
 * which it is not when its next callback starts; -EINVAL for an unknown
 * direction or no callback; -ESHUTDOWN while the queue is being destroyed.
 */
int kfec_submit(struct kfec_queue *queue, struct kfec_job *job)
{
	if (!kfec_direction_valid(job->direction) || !job->done)
		return -EINVAL;
	return kfec_queue_add(queue, job);
}
EXPORT_SYMBOL_GPL(kfec_submit);
