// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Takes the words out of a stream's interleaved blocks, and codes them in full batches. */
#include "codecs/rs/stream.h"

/* Codes the waiting words in place, and counts them. */
void kfec_rs_queue_run(struct kfec_rs_queue *queue, struct kfec_call *call, bool decoding)
{
	const struct kfec_rs *rs = kfec_rs_of(call->params);
	struct kfec_rs_word *word = queue->words;
	unsigned int i, count = queue->len;

	queue->len = 0;
	call->counts.blocks += count;
	if (!decoding) {
		kfec_rs_loops(call->impl)->encode(rs, word, count);
		return;
	}

	kfec_rs_decode(rs, kfec_rs_loops(call->impl), word, count);
	for (i = 0; i < count; i++, word++) {
		kfec_rs_block_add(call->params, queue->owners[i], queue->indices[i], word);
		if (word->status > 0)
			kfec_rs_repair(rs, word, queue->repair_parity);
	}
}

/* Goes through positions @from to @end, which are all data or all parity. */
static void note_erasures(const struct kfec_rs *rs, struct kfec_rs_word *word,
			  const struct kfec_rs_interleaved *block, unsigned int from,
			  unsigned int end)
{
	const u8 *marks = block->marks + (word->data - block->data) + from * word->stride;

	if (from >= word->len)
		marks += block->data_len * rs->symbol_bytes - (ptrdiff_t)word->len * word->stride;

	for (; from < end; from++, marks += word->stride) {
		if (!kfec_rs_get(rs, marks))
			continue;
		if (word->n_erasures < rs->roots)
			word->erasures[word->n_erasures] = from;
		word->n_erasures++;
	}
}

static __always_inline void describe(const struct kfec_rs_params *params,
				     const struct kfec_rs_interleaved *block, unsigned int index,
				     struct kfec_rs_word *word)
{
	const unsigned int depth = params->depth;
	const struct kfec_rs *rs = &params->rs;
	size_t offset = index * rs->symbol_bytes;

	word->data = block->data + offset;
	word->parity = block->parity + offset;
	word->stride = depth * rs->symbol_bytes;
	word->len = rs->k;
	if (block->data_len < rs->k * depth)
		word->len = (block->data_len + depth - 1 - index) / depth;
	word->n_erasures = 0;
}

/* Adds word @index of @block, and runs the queue if that fills it. */
void kfec_rs_queue_add(struct kfec_rs_queue *queue, struct kfec_call *call, bool decoding,
		       const struct kfec_rs_interleaved *block, unsigned int index)
{
	const struct kfec_rs *rs = kfec_rs_of(call->params);
	struct kfec_rs_word *word = &queue->words[queue->len];

	describe(call->params, block, index, word);
	if (block->marks) {
		note_erasures(rs, word, block, 0, word->len);
		note_erasures(rs, word, block, word->len, word->len + rs->roots);
	}

	queue->indices[queue->len] = index;
	queue->owners[queue->len++] = block->evidence;
	if (queue->len == kfec_rs_batch_size(rs))
		kfec_rs_queue_run(queue, call, decoding);
}

/* One step for word @index of @block, alone. Returns whether that ended it. */
bool kfec_rs_queue_run_long(struct kfec_rs_queue *queue, struct kfec_call *call, bool decoding,
			    const struct kfec_rs_interleaved *block, unsigned int index)
{
	const struct kfec_rs *rs = kfec_rs_of(call->params);
	struct kfec_rs_word *word = queue->words;
	struct kfec_rs_pace *pace = &queue->pace;

	kfec_rs_pace_step(pace, rs, queue->resumed);
	if (!queue->resumed)
		describe(call->params, block, index, word);
	if (block->marks && kfec_rs_due(pace, word->len, 0))
		note_erasures(rs, word, block, pace->from, pace->end);
	if (block->marks && kfec_rs_due(pace, rs->roots, 0))
		note_erasures(rs, word, block, word->len + pace->from, word->len + pace->end);

	if (decoding) {
		kfec_rs_decode_paced(rs, word, pace);
		kfec_rs_block_add_paced(call->params, block->evidence, index, word, pace,
					&queue->periodic);
		if (kfec_rs_due_once(pace, rs->roots * KFEC_RS_SYMBOL_COST))
			kfec_rs_repair(rs, word, queue->repair_parity);
	} else {
		kfec_rs_encode_paced(rs, word, pace);
	}

	queue->resumed = !kfec_rs_pace_done(pace);
	call->counts.blocks += !queue->resumed;
	return !queue->resumed;
}
