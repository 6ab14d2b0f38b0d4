// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Takes the words out of a stream's interleaved blocks, and codes them in full batches. */
#include "rs/queue.h"

/* Codes the waiting words in place, and counts them. */
void kfec_rs_queue_run(struct kfec_rs_queue *queue, struct kfec_call *call, bool decoding)
{
	const struct kfec_rs *rs = kfec_rs_of(call->params);
	struct kfec_rs_word *word = queue->words;
	unsigned int i, count = queue->len;

	queue->len = 0;
	if (!decoding) {
		call->impl->rs->encode(rs, word, count);
		call->counts.blocks += count;
		return;
	}

	kfec_rs_decode(rs, call->impl->rs, word, count);
	for (i = 0; i < count; i++, word++) {
		struct kfec_frame *frame = queue->owners[i];

		kfec_rs_count(rs, word, &call->counts);
		if (kfec_rs_unverified(rs, word->n_erasures))
			frame->flags |= KFEC_FRAME_UNVERIFIED;
		if (word->status < 0) {
			frame->status = word->status;
		} else if (word->status) {
			frame->corrected += word->status;
			/* The parity is dropped, and may lie in the caller's input. */
			kfec_rs_repair(rs, word, false);
		}
	}
}

static void note_erasures(const struct kfec_rs *rs, struct kfec_rs_word *word, const u8 *marks,
			  unsigned int first, unsigned int count)
{
	unsigned int i;

	for (i = 0; i < count; i++, marks += word->stride) {
		if (!kfec_rs_get(rs, marks))
			continue;
		if (word->n_erasures < rs->roots)
			word->erasures[word->n_erasures] = first + i;
		word->n_erasures++;
	}
}

/* Adds word @index of @block, and runs the queue if that fills it. */
void kfec_rs_queue_add(struct kfec_rs_queue *queue, struct kfec_call *call, bool decoding,
		       const struct kfec_rs_interleaved *block, unsigned int index)
{
	const struct kfec_rs_params *params = call->params;
	const unsigned int depth = params->depth;
	const struct kfec_rs *rs = &params->rs;
	struct kfec_rs_word *word = &queue->words[queue->len];
	size_t offset = index * rs->symbol_bytes;

	word->data = block->data + offset;
	word->parity = block->parity + offset;
	word->stride = depth * rs->symbol_bytes;
	word->len = rs->k;
	if (block->data_len < rs->k * depth)
		word->len = (block->data_len + depth - 1 - index) / depth;

	word->n_erasures = 0;
	if (block->marks) {
		note_erasures(rs, word, block->marks + offset, 0, word->len);
		note_erasures(rs, word, block->marks + offset + block->data_len * rs->symbol_bytes,
			      word->len, rs->roots);
	}

	queue->owners[queue->len++] = block->frame;
	if (queue->len == kfec_rs_batch_size(rs))
		kfec_rs_queue_run(queue, call, decoding);
}
