// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The workers. A job is cut into pieces, which any worker may take; whoever
 * ends the oldest job of a queue delivers it, and all finished ones behind it.
 * Drivers and applications take turns, and so do the queues of each.
 *
 * The workqueue is unbound, so the kernel moves its work off a CPU that leaves.
 */
#include <linux/bitmap.h>
#include <linux/err.h>
#include <linux/export.h>
#include <linux/kfec_netlink.h>
#include <linux/nodemask.h>
#include <linux/sched.h>
#include <linux/spinlock.h>
#include <linux/topology.h>
#include <linux/wait_bit.h>
#include <linux/workqueue.h>

#include "memory.h"
#include "parallel/pipeline.h"

#define CREATE_TRACE_POINTS
#include "core/trace.h"

struct piece {
	struct kfec_queue *queue;
	struct kfec_job *job;
	size_t first;
	size_t count;
	unsigned int lane;
};

static struct workqueue_struct *workqueue;
static struct work_struct workers[KFEC_WORKERS_MAX];
static unsigned int workers_wanted;

/* Guards what follows, and the moving parts of every queue and job. */
static DEFINE_SPINLOCK(lock);
static DECLARE_BITMAP(busy_workers, KFEC_WORKERS_MAX);
static unsigned int n_busy_workers;
static struct list_head lines[KFEC_OWNERS];
static enum kfec_owner last_served;
/* The NUMA node from which the idle workers were last called. */
static int home_node;

unsigned int kfec_workers(void)
{
	return READ_ONCE(workers_wanted) ?: min_t(u32, num_online_cpus(), KFEC_WORKERS_MAX);
}

bool kfec_workers_are_auto(void)
{
	return !READ_ONCE(workers_wanted);
}

/* The line whose turn it is; an empty one only if both are. */
static struct list_head *next_line(void)
{
	return &lines[list_empty(&lines[!last_served]) ? last_served : !last_served];
}

/*
 * Left alone, unbound work runs on the NUMA node that queued it, and Linux 6.1 never
 * moves it. So the home node gets a worker for each of its CPUs, then the next node.
 */
static int node_of_worker(unsigned int index)
{
	unsigned int nodes = num_online_nodes();
	int node = home_node;

	for (index %= num_online_cpus(); nodes--; node = next_node_in(node, node_online_map)) {
		unsigned int cpus = nr_cpus_node(node);

		if (index < cpus)
			return node;
		index -= cpus;
	}
	return NUMA_NO_NODE;
}

/* One is enough: each worker calls the next when it takes a piece. */
static void call_worker(void)
{
	unsigned int index;

	if (list_empty(next_line()) || n_busy_workers >= kfec_workers())
		return;
	index = find_first_zero_bit(busy_workers, KFEC_WORKERS_MAX);
	__set_bit(index, busy_workers);
	if (!n_busy_workers++)
		home_node = numa_node_id();
	queue_work_node(node_of_worker(index), workqueue, &workers[index]);
}

/* 0 is one for each online CPU. Workers over the count leave after their piece. */
void kfec_workers_set(unsigned int count)
{
	spin_lock_irq(&lock);
	WRITE_ONCE(workers_wanted, count);
	call_worker();
	spin_unlock_irq(&lock);
}

static void join_line(struct kfec_queue *queue)
{
	if (queue->next && list_empty(&queue->turn) &&
	    hweight_long(queue->busy_lanes) < queue->n_lanes)
		list_add_tail(&queue->turn, &lines[queue->owner]);
}

/* Takes @queue->next out of the workers' reach. */
static void pass_job(struct kfec_queue *queue)
{
	struct kfec_job *job = queue->next;

	job->pending--;
	queue->next = list_is_last(&job->node, &queue->jobs) ? NULL : list_next_entry(job, node);
}

static bool take_piece(struct piece *piece)
{
	struct kfec_queue *queue = list_first_entry_or_null(next_line(), struct kfec_queue, turn);
	struct kfec_job *job;

	if (!queue)
		return false;
	job = queue->next;
	*piece = (struct piece){
		.queue = queue,
		.job = job,
		.first = job->started,
		.count = min(job->count - job->started, queue->grain),
		.lane = ffz(queue->busy_lanes),
	};
	__set_bit(piece->lane, &queue->busy_lanes);
	job->pending++;
	job->started += piece->count;
	if (job->started == job->count)
		pass_job(queue);

	last_served = queue->owner;
	list_del_init(&queue->turn);
	join_line(queue);
	return true;
}

static int run_piece(const struct piece *piece)
{
	struct kfec_queue *queue = piece->queue;
	int status;

	trace_kfec_piece_start(queue->id, piece->job->id, piece->first, piece->count, 0);
	status = queue->run(piece->job, queue->lanes[piece->lane], piece->first, piece->count);
	trace_kfec_piece_end(queue->id, piece->job->id, piece->first, piece->count, status);
	return status;
}

static void end_piece(const struct piece *piece, int status)
{
	struct kfec_queue *queue = piece->queue;
	struct kfec_job *job = piece->job;

	/* Any other failure outranks a word past repair, as in an inline call. */
	if (status && (!job->status || job->status == -EBADMSG))
		job->status = status;
	if (status == -EINVAL && job->error)
		*job->error = queue->lanes[piece->lane]->error;
	job->pending--;
	__clear_bit(piece->lane, &queue->busy_lanes);
	join_line(queue);
}

/* Drops the lock around each callback. @queue may be freed once it is dropped again. */
static void deliver(struct kfec_queue *queue)
	__must_hold(&lock)
{
	struct kfec_job *job;

	if (queue->delivering)
		return;
	queue->delivering = true;
	while ((job = list_first_entry_or_null(&queue->jobs, struct kfec_job, node)) &&
	       !job->pending) {
		list_del(&job->node);
		queue->n_jobs--;
		spin_unlock_irq(&lock);
		trace_kfec_deliver(queue->id, job->id, 0, job->count, job->status);
		if (job->done)
			job->done(job);
		cond_resched();
		spin_lock_irq(&lock);
	}
	queue->delivering = false;
	if (!queue->n_jobs)
		wake_up_var(queue);
}

static void serve(struct work_struct *work)
{
	struct piece piece;
	int status;

	spin_lock_irq(&lock);
	while (n_busy_workers <= kfec_workers() && take_piece(&piece)) {
		call_worker();
		spin_unlock_irq(&lock);
		status = run_piece(&piece);
		cond_resched();
		spin_lock_irq(&lock);
		end_piece(&piece, status);
		deliver(piece.queue);
	}
	__clear_bit(work - workers, busy_workers);
	n_busy_workers--;
	/* The count may have risen since it was read. */
	call_worker();
	spin_unlock_irq(&lock);
}

/* In any context but NMI. Returns 0, -EAGAIN or -ESHUTDOWN. */
int kfec_queue_add(struct kfec_queue *queue, struct kfec_job *job)
{
	unsigned long flags;
	int ret = 0;

	spin_lock_irqsave(&lock, flags);
	if (queue->cancelling) {
		ret = -ESHUTDOWN;
	} else if (queue->n_jobs == queue->depth) {
		ret = -EAGAIN;
	} else {
		job->status = 0;
		job->started = 0;
		job->pending = 1;
		job->id = queue->n_submitted++;
		list_add_tail(&job->node, &queue->jobs);
		queue->n_jobs++;
		queue->next = queue->next ?: job;
		trace_kfec_submit(queue->id, job->id, 0, job->count, 0);
		join_line(queue);
		call_worker();
	}
	spin_unlock_irqrestore(&lock, flags);
	return ret;
}

/* Taking the lock also orders a waiter against wake_up_var(). */
static bool is_empty(struct kfec_queue *queue)
{
	bool empty;

	spin_lock_irq(&lock);
	empty = !queue->n_jobs && !queue->delivering;
	spin_unlock_irq(&lock);
	return empty;
}

/* A worker gets no signal, so a piece that could take long is told to stop. */
static void set_cancelling(struct kfec_queue *queue, bool cancelling)
{
	unsigned int i;

	queue->cancelling = cancelling;
	for (i = 0; i < queue->n_lanes; i++)
		if (queue->lanes[i]->code->info.flags & KFEC_CODE_SLEEPS)
			WRITE_ONCE(queue->lanes[i]->cancelled, cancelling);
}

/* Ends every job, waiting only for the pieces that have started. */
void kfec_queue_cancel(struct kfec_queue *queue)
{
	spin_lock_irq(&lock);
	set_cancelling(queue, true);
	list_del_init(&queue->turn);
	while (queue->next) {
		queue->next->status = -ECANCELED;
		pass_job(queue);
	}
	deliver(queue);
	spin_unlock_irq(&lock);

	wait_var_event(queue, is_empty(queue));

	spin_lock_irq(&lock);
	set_cancelling(queue, false);
	spin_unlock_irq(&lock);
}

/* Leaves @queue empty. Returns -EINTR if a fatal signal cancelled what it held. */
int kfec_queue_wait(struct kfec_queue *queue)
{
	if (!wait_var_event_killable(queue, is_empty(queue)))
		return 0;
	kfec_queue_cancel(queue);
	return -EINTR;
}

/* @lanes is 0 for one for each worker or present CPU, whichever is more. */
struct kfec_queue *kfec_queue_alloc(struct kfec_code *code, enum kfec_owner owner,
				    unsigned int lanes, kfec_piece_fn *run)
{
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

	lanes = lanes ?: min(max(kfec_workers(), num_present_cpus()), KFEC_LANES_MAX);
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

int kfec_job_run_words(struct kfec_job *job, struct kfec_ctx *lane, size_t first, size_t count)
{
	if (job->direction == KFEC_ENCODE)
		return kfec_encode(lane, job->words + first, count);
	return kfec_decode(lane, job->words + first, count);
}

struct kfec_queue *kfec_queue_for_words(struct kfec_code *code, enum kfec_owner owner)
{
	const struct kfec_code_info *info = &code->info;
	size_t word_bytes = (info->data_symbols + info->parity_symbols) * info->symbol_bytes;
	struct kfec_queue *queue = kfec_queue_alloc(code, owner, 0, kfec_job_run_words);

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

int __init kfec_pipeline_init(void)
{
	unsigned int i;

	for (i = 0; i < KFEC_OWNERS; i++)
		INIT_LIST_HEAD(&lines[i]);
	for (i = 0; i < KFEC_WORKERS_MAX; i++)
		INIT_WORK(&workers[i], serve);
	workqueue = alloc_workqueue("kfec", WQ_UNBOUND | WQ_SYSFS, KFEC_WORKERS_MAX);
	return workqueue ? 0 : -ENOMEM;
}

/* Every queue has gone: its owner held a reference to the module. */
void kfec_pipeline_exit(void)
{
	destroy_workqueue(workqueue);
}
