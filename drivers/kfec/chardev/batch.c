// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Batches of words. They pass through the kernel a chunk at a time, so that
 * the codec finds them in the cache, and only words that changed go back.
 */
#include <linux/minmax.h>
#include <linux/sizes.h>

#include "chardev/file.h"
#include "core/context.h"
#include "memory.h"

#define CHUNK_BYTES	SZ_64K
#define CHUNK_WORDS	256U
/* The longest list that one word can have. */
#define CHUNK_ERASURES	U16_MAX

/**
 * struct kfec_batch_buffers - the kernel's copy of one chunk
 * @symbols: the words, laid out as the caller has them
 * @erasures: NULL until a batch has some; then CHUNK_ERASURES entries
 * @positions: NULL until a batch asks for them; then n - k for each word
 * @capacity: words of full length that @symbols holds
 * @words: describe the chunk to the core
 * @status: the words' status, gathered for one copy
 * @erasure_counts: the caller's, for this chunk
 */
struct kfec_batch_buffers {
	u8 *symbols;
	u16 *erasures;
	u16 *positions;
	unsigned int capacity;
	struct kfec_word words[CHUNK_WORDS];
	s32 status[CHUNK_WORDS];
	u16 erasure_counts[CHUNK_WORDS];
};

/* A request under way. Its next chunk starts at word @req->done. */
struct batch {
	struct kfec_file *file;
	struct kfec_req_batch *req;
	struct kfec_batch_buffers *buffers;
	const struct kfec_code_info *info;
	enum kfec_direction direction;
	size_t word_bytes;
	u64 next_erasures;
	unsigned int chunk_words;
};

void kfec_batch_buffers_free(struct kfec_batch_buffers *buffers)
{
	if (!buffers)
		return;
	kvfree(buffers->symbols);
	kvfree(buffers->erasures);
	kvfree(buffers->positions);
	kvfree(buffers);
}

static int batch_check(const struct batch *batch)
{
	const struct kfec_code_info *info = batch->info;
	const struct kfec_req_batch *req = batch->req;
	struct kfec_error *error = &batch->file->error;

	if (!(info->flags & KFEC_CODE_WORDS)) {
		kfec_error_set(error, "%s has no words: use a stream", info->codec);
		return -EOPNOTSUPP;
	}
	if (req->count > KFEC_BATCH_WORDS_MAX)
		return kfec_refuse(error, "count must be at most %u", KFEC_BATCH_WORDS_MAX);
	if (!req->len || req->len > info->data_symbols)
		return kfec_refuse(error, "len must be 1 to %u", info->data_symbols);
	if (batch->direction == KFEC_ENCODE &&
	    (req->erasure_counts || req->erasures || req->n_erasures || req->positions))
		return kfec_refuse(error, "erasures and positions are for decoding only");
	if (req->n_erasures && !req->erasure_counts)
		return kfec_refuse(error, "erasures need erasure_counts");
	return 0;
}

/* What a failure leaves allocated is used by the next batch, or freed with the code. */
static int batch_allocate(struct batch *batch)
{
	const struct kfec_code_info *info = batch->info;
	size_t full = (info->data_symbols + info->parity_symbols) * info->symbol_bytes;
	struct kfec_batch_buffers *buffers = batch->file->batch ?: kfec_zalloc(sizeof(*buffers));

	if (!buffers)
		return -ENOMEM;
	batch->file->batch = buffers;
	batch->buffers = buffers;
	buffers->capacity = clamp_t(size_t, CHUNK_BYTES / full, 1, CHUNK_WORDS);

	if (!buffers->symbols)
		buffers->symbols = kfec_zalloc(buffers->capacity * full);
	if (!buffers->erasures && batch->req->erasure_counts)
		buffers->erasures = kfec_zalloc(CHUNK_ERASURES * sizeof(u16));
	if (!buffers->positions && batch->req->positions)
		buffers->positions =
			kfec_zalloc(buffers->capacity * info->parity_symbols * sizeof(u16));

	if (!buffers->symbols || (!buffers->erasures && batch->req->erasure_counts) ||
	    (!buffers->positions && batch->req->positions))
		return -ENOMEM;
	return 0;
}

static int read_erasure_counts(struct batch *batch, u64 first, unsigned int count)
{
	return kfec_file_read(batch->file, batch->buffers->erasure_counts,
			      batch->req->erasure_counts + first * sizeof(u16),
			      count * sizeof(u16), "erasure_counts");
}

/*
 * Counts that are out of step with the list would give words the wrong
 * erasures, so add them up before any word changes. The kernel's own buffers
 * do not depend on this sum, which the caller could still alter.
 */
static int batch_check_erasures(struct batch *batch)
{
	const struct kfec_req_batch *req = batch->req;
	unsigned int first, count, i;
	u64 sum = 0;
	int ret;

	if (!req->erasure_counts)
		return 0;
	for (first = 0; first < req->count; first += count) {
		count = min(req->count - first, CHUNK_WORDS);
		ret = read_erasure_counts(batch, first, count) ?: kfec_ctx_yield(batch->file->ctx);
		if (ret)
			return ret;
		for (i = 0; i < count; i++)
			sum += batch->buffers->erasure_counts[i];
	}
	if (sum != req->n_erasures)
		return kfec_refuse(&batch->file->error,
				   "erasure_counts add up to %llu but n_erasures is %u", sum,
				   req->n_erasures);
	return 0;
}

/* Ends the chunk early if its words' lists do not all fit. */
static int chunk_read_erasures(struct batch *batch)
{
	struct kfec_batch_buffers *buffers = batch->buffers;
	unsigned int total = 0, i;
	int ret;

	ret = read_erasure_counts(batch, batch->req->done, batch->chunk_words);
	if (ret)
		return ret;
	for (i = 0; i < batch->chunk_words; i++) {
		if (total + buffers->erasure_counts[i] > CHUNK_ERASURES)
			break;
		buffers->words[i].erasures = buffers->erasures + total;
		buffers->words[i].n_erasures = buffers->erasure_counts[i];
		total += buffers->erasure_counts[i];
	}
	batch->chunk_words = i;

	ret = kfec_file_read(batch->file, buffers->erasures, batch->next_erasures,
			     total * sizeof(u16), "erasures");
	batch->next_erasures += total * sizeof(u16);
	return ret;
}

/* Every chunk of a batch lies alike in the buffers. */
static void batch_lay_out(struct batch *batch)
{
	struct kfec_batch_buffers *buffers = batch->buffers;
	const struct kfec_req_batch *req = batch->req;
	unsigned int i;

	for (i = 0; i < min(req->count, buffers->capacity); i++) {
		u8 *data = buffers->symbols + i * batch->word_bytes;

		buffers->words[i] = (struct kfec_word) {
			.data = data,
			.parity = data + req->len * batch->info->symbol_bytes,
			.len = req->len,
		};
		if (req->positions)
			buffers->words[i].positions =
				buffers->positions + i * batch->info->parity_symbols;
	}
}

static u64 word_address(const struct batch *batch, unsigned int in_chunk)
{
	return batch->req->words + (u64)(batch->req->done + in_chunk) * batch->word_bytes;
}

static int chunk_read(struct batch *batch)
{
	const struct kfec_req_batch *req = batch->req;
	int ret;

	batch->chunk_words = min(req->count - req->done, batch->buffers->capacity);
	ret = req->erasure_counts ? chunk_read_erasures(batch) : 0;
	if (ret)
		return ret;
	return kfec_file_read(batch->file, batch->buffers->symbols, word_address(batch, 0),
			      batch->chunk_words * batch->word_bytes, "words");
}

static int chunk_write_status(struct batch *batch)
{
	struct kfec_batch_buffers *buffers = batch->buffers;
	const struct kfec_req_batch *req = batch->req;
	unsigned int i;

	if (!req->status)
		return 0;
	for (i = 0; i < batch->chunk_words; i++)
		buffers->status[i] = buffers->words[i].status;
	return kfec_file_write(batch->file, req->status + (u64)req->done * sizeof(s32),
			       buffers->status, batch->chunk_words * sizeof(s32), "status");
}

static int chunk_write_positions(struct batch *batch)
{
	u64 stride = batch->info->parity_symbols * sizeof(u16);
	const struct kfec_req_batch *req = batch->req;
	unsigned int i;
	int ret = 0;

	if (!req->positions)
		return 0;
	for (i = 0; i < batch->chunk_words && !ret; i++) {
		const struct kfec_word *word = &batch->buffers->words[i];

		if (word->status > 0)
			ret = kfec_file_write(batch->file,
					      req->positions + (req->done + i) * stride,
					      word->positions, word->status * sizeof(u16),
					      "positions");
	}
	return ret;
}

/* One copy for each run of changed words: cheaper than one for each word's parity. */
static int chunk_write_words(struct batch *batch)
{
	int least_changed = batch->direction == KFEC_DECODE ? 1 : 0;
	const struct kfec_word *words = batch->buffers->words;
	unsigned int first, end;
	int ret = 0;

	for (first = 0; first < batch->chunk_words && !ret; first = end + 1) {
		end = first;
		while (end < batch->chunk_words && words[end].status >= least_changed)
			end++;
		if (end > first)
			ret = kfec_file_write(batch->file, word_address(batch, first),
					      words[first].data, (end - first) * batch->word_bytes,
					      "words");
	}
	return ret;
}

static void chunk_tally(struct batch *batch)
{
	struct kfec_req_batch *req = batch->req;
	unsigned int i;

	for (i = 0; i < batch->chunk_words; i++) {
		int status = batch->buffers->words[i].status;

		if (status >= 0)
			req->corrected += status;
		else if (status == -EBADMSG)
			req->failed++;
		else
			req->refused++;
	}
	req->done += batch->chunk_words;
}

static int chunk_run(struct batch *batch)
{
	struct kfec_word *words = batch->buffers->words;
	struct kfec_file *file = batch->file;
	int ret;

	ret = chunk_read(batch);
	if (ret)
		return ret;

	if (batch->direction == KFEC_ENCODE)
		ret = kfec_encode(file->ctx, words, batch->chunk_words);
	else
		ret = kfec_decode(file->ctx, words, batch->chunk_words);
	if (ret == -EINTR)
		return ret;

	/* Words go last, so that a bad address elsewhere leaves them as they were. */
	ret = chunk_write_status(batch) ?: chunk_write_positions(batch) ?: chunk_write_words(batch);
	if (ret)
		return ret;
	chunk_tally(batch);
	return 0;
}

static int batch_run(struct kfec_file *file, enum kfec_direction direction)
{
	const struct kfec_code_info *info = kfec_code_info(file->code);
	struct kfec_req_batch *req = &file->request.batch;
	struct batch batch = {
		.file = file,
		.req = req,
		.info = info,
		.direction = direction,
		.word_bytes = (req->len + info->parity_symbols) * info->symbol_bytes,
		.next_erasures = req->erasures,
	};
	int ret;

	ret = batch_check(&batch) ?: batch_allocate(&batch) ?: batch_check_erasures(&batch);
	if (ret)
		return ret;

	batch_lay_out(&batch);
	while (req->done < req->count) {
		ret = kfec_ctx_yield(file->ctx) ?: chunk_run(&batch);
		if (ret)
			return ret;
	}

	if (req->refused)
		return kfec_file_result(file, -EINVAL);
	if (req->failed) {
		kfec_error_set(&file->error, "%u of %u words are past repair", req->failed,
			       req->count);
		return -EBADMSG;
	}
	return 0;
}

int kfec_file_encode(struct kfec_file *file)
{
	return batch_run(file, KFEC_ENCODE);
}

int kfec_file_decode(struct kfec_file *file)
{
	return batch_run(file, KFEC_DECODE);
}
