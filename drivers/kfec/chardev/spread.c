// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A batch on several CPUs. The caller copies chunks in ahead of the workers and
 * out behind them, so it holds only a few at a time however large the batch.
 */
#include "chardev/chardev.h"
#include "parallel/pipeline.h"

static void chunk_finished(struct kfec_job *job)
{
	complete(&container_of(job, struct kfec_chunk, job)->finished);
}

static int send_chunk(struct kfec_batch *batch, struct list_head *sent)
{
	struct kfec_file *file = batch->file;
	struct kfec_chunk *chunk;

	chunk = list_first_entry_or_null(&file->spare_chunks, struct kfec_chunk, link);
	if (chunk)
		list_del(&chunk->link);
	else
		chunk = kfec_chunk_alloc();
	if (!chunk)
		return -ENOMEM;

	list_add_tail(&chunk->link, sent);
	reinit_completion(&chunk->finished);
	chunk->job.done = chunk_finished;
	return kfec_chunk_read(batch, chunk) ?: kfec_submit(file->spread_queue, &chunk->job);
}

static int collect_chunk(struct kfec_batch *batch, struct list_head *sent)
{
	struct kfec_chunk *chunk = list_first_entry(sent, struct kfec_chunk, link);

	if (wait_for_completion_killable(&chunk->finished))
		return -EINTR;
	list_move(&chunk->link, &batch->file->spare_chunks);
	return kfec_chunk_write(batch, chunk);
}

int kfec_batch_spread(struct kfec_batch *batch)
{
	const struct kfec_req_batch *req = batch->req;
	struct kfec_file *file = batch->file;
	unsigned int room;
	LIST_HEAD(sent);
	int ret = 0;

	if (!file->spread_queue)
		file->spread_queue = kfec_queue_for_words(file->code, KFEC_OWNER_APPLICATION);
	if (!file->spread_queue)
		return -ENOMEM;

	/* Enough that no worker runs dry while the caller waits for a CPU. */
	room = 4 * file->spread_queue->n_lanes;
	while (!ret && req->done < req->count) {
		if (room && batch->words_read < req->count) {
			ret = send_chunk(batch, &sent);
			room--;
		} else {
			ret = kfec_ctx_yield(file->ctx) ?: collect_chunk(batch, &sent);
			room++;
		}
	}

	kfec_queue_cancel(file->spread_queue);
	list_splice(&sent, &file->spare_chunks);
	return ret;
}
