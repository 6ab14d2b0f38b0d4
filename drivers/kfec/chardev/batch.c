// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Batches of words: checking a request, and running it in the calling task. */
#include <linux/minmax.h>

#include "chardev/chardev.h"
#include "parallel/pipeline.h"

#define COUNTS_AT_ONCE	128U

static int batch_check(const struct kfec_batch *batch)
{
	const struct kfec_code_info *info = batch->info;
	const struct kfec_req_batch *req = batch->req;
	struct kfec_error *error = &batch->file->error;

	if (!(info->flags & KFEC_CODE_WORDS)) {
		kfec_error_set(error, "%s has no words: use a stream", info->codec);
		return -EOPNOTSUPP;
	}
	if (req->reserved)
		return kfec_refuse(error, "a reserved field is not zero");
	if (req->count > KFEC_BATCH_WORDS_MAX)
		return kfec_refuse(error, "count must be at most %u", KFEC_BATCH_WORDS_MAX);
	if (!req->len || req->len > info->data_symbols)
		return kfec_refuse(error, "len must be 1 to %u", info->data_symbols);
	if (batch->direction == KFEC_ENCODE &&
	    (req->erasure_counts || req->erasures || req->n_erasures || req->positions ||
	     req->causes))
		return kfec_refuse(error, "erasures, positions and causes are for decoding only");
	if (req->n_erasures && !req->erasure_counts)
		return kfec_refuse(error, "erasures need erasure_counts");
	return 0;
}

/*
 * Counts that are out of step with the list would give words the wrong
 * erasures, so add them up before any word changes. The kernel's own buffers
 * do not depend on this sum, which the caller could still alter.
 */
static int batch_check_erasures(struct kfec_batch *batch)
{
	const struct kfec_req_batch *req = batch->req;
	unsigned int first, count, i;
	u16 counts[COUNTS_AT_ONCE];
	u64 sum = 0;
	int ret;

	if (!req->erasure_counts)
		return 0;
	for (first = 0; first < req->count; first += count) {
		count = min(req->count - first, COUNTS_AT_ONCE);
		ret = kfec_file_read(batch->file, counts, req->erasure_counts + first * sizeof(u16),
				     count * sizeof(u16), "erasure_counts") ?:
		      kfec_ctx_yield(batch->file->ctx);
		if (ret)
			return ret;
		for (i = 0; i < count; i++)
			sum += counts[i];
	}
	if (sum != req->n_erasures)
		return kfec_refuse(&batch->file->error,
				   "erasure_counts add up to %llu but n_erasures is %u", sum,
				   req->n_erasures);
	return 0;
}

int kfec_batch_begin(struct kfec_batch *batch, struct kfec_file *file, struct kfec_req_batch *req,
		     enum kfec_direction direction)
{
	const struct kfec_code_info *info = kfec_code_info(file->code);

	*batch = (struct kfec_batch) {
		.file = file,
		.req = req,
		.info = info,
		.direction = direction,
		.word_bytes = (req->len + info->parity_symbols) * info->symbol_bytes,
	};
	return batch_check(batch) ?: batch_check_erasures(batch);
}

/* Once every chunk is written; one with a refused word has left the reason. */
int kfec_batch_result(struct kfec_batch *batch)
{
	const struct kfec_req_batch *req = batch->req;

	if (req->refused)
		return -EINVAL;
	if (!req->failed)
		return 0;
	kfec_error_set(&batch->file->error, "%u of %u words are past repair", req->failed,
		       req->count);
	return -EBADMSG;
}

static int batch_run_inline(struct kfec_batch *batch)
{
	struct kfec_file *file = batch->file;
	int ret = 0;

	file->chunk = file->chunk ?: kfec_chunk_alloc();
	if (!file->chunk)
		return -ENOMEM;
	while (!ret && batch->req->done < batch->req->count)
		ret = kfec_ctx_yield(file->ctx) ?: kfec_chunk_read(batch, file->chunk) ?:
		      kfec_chunk_run(file->chunk, file->ctx) ?:
		      kfec_chunk_write(batch, file->chunk);
	return ret;
}

static int batch_run(struct kfec_file *file, enum kfec_direction direction)
{
	struct kfec_req_batch *req = &file->request.batch;
	struct kfec_batch batch;
	int ret;

	ret = kfec_batch_begin(&batch, file, req, direction);
	if (ret)
		return ret;
	if (req->head.flags & KFEC_BATCH_SPREAD && kfec_worth_spreading(kfec_batch_bytes(&batch)))
		ret = kfec_batch_spread(&batch);
	else
		ret = batch_run_inline(&batch);
	return ret ?: kfec_batch_result(&batch);
}

int kfec_file_encode(struct kfec_file *file)
{
	return batch_run(file, KFEC_ENCODE);
}

int kfec_file_decode(struct kfec_file *file)
{
	return batch_run(file, KFEC_DECODE);
}
