/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A batch of words on its way through the kernel, a chunk at a time. */
#ifndef KFEC_CHARDEV_BATCH_H
#define KFEC_CHARDEV_BATCH_H

#include "chardev/file.h"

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

#endif /* KFEC_CHARDEV_BATCH_H */
