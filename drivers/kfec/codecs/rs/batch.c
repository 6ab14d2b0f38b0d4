// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Takes the words out of a stream's interleaved blocks, and codes them in batches. A batch may
 * span several blocks. Those are either whole in a step's input, and go straight to its
 * output, or are the one block that stream.c has buffered.
 */
#include <linux/string.h>

#include "codecs/rs/stream.h"

/* A block whose symbol b, in the data and in the parity, belongs to word b mod depth. */
struct interleaved {
	u8 *data;
	u8 *parity;
	const u8 *marks;	/* NULL, or for the data and then the parity */
	unsigned int data_len;	/* in symbols */
	unsigned int number;	/* in &kfec_rs_stream.blocks */
};

/* The first @len of &kfec_rs_stream.words, with the block of each and its number there. */
struct batch {
	struct kfec_call *call;
	unsigned int len;
	u8 owners[KFEC_RS_LANES];
	u16 indices[KFEC_RS_LANES];
};

/* Codes the batch in place, counts its words and empties it. */
static void run_batch(struct batch *batch)
{
	const struct kfec_rs_ops *ops = kfec_rs_call_loops(batch->call);
	const struct kfec_rs_stream *stream = kfec_rs_stream_of(batch->call);
	const struct kfec_rs_params *params = batch->call->params;
	struct kfec_rs_word *word = stream->words;
	unsigned int i, count = batch->len;

	batch->len = 0;
	batch->call->counts.blocks += count;
	kfec_rs_code(&params->rs, ops, stream->lanes, word, count,
		     stream->decoding ? KFEC_DECODE : KFEC_ENCODE);

	for (i = 0; stream->decoding && i < count; i++, word++) {
		kfec_rs_block_add(params, &stream->blocks[batch->owners[i]], batch->indices[i],
				  word);
		/* Parity that is not in the buffer is the caller's input, and stays as it is. */
		if (word->status > 0)
			kfec_rs_repair(&params->rs, word, stream->phase == KFEC_RS_CODING);
	}
}

/* Goes through positions @from to @end, which are all data or all parity. */
static void note_erasures(const struct kfec_rs *rs, struct kfec_rs_word *word,
			  const struct interleaved *block, unsigned int from, unsigned int end)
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
				     const struct interleaved *block, unsigned int index,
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

/* Adds words @index to @end of @block, and runs the batch whenever that fills it. */
static void add_words(struct batch *batch, const struct interleaved *block, unsigned int index,
		      unsigned int end)
{
	struct kfec_rs_word *word, *words = kfec_rs_stream_of(batch->call)->words;
	const struct kfec_rs_params *params = batch->call->params;
	const struct kfec_rs *rs = &params->rs;

	for (; index < end; index++) {
		word = &words[batch->len];
		describe(params, block, index, word);
		if (block->marks) {
			note_erasures(rs, word, block, 0, word->len);
			note_erasures(rs, word, block, word->len, word->len + rs->roots);
		}

		batch->indices[batch->len] = index;
		batch->owners[batch->len++] = block->number;
		if (batch->len == kfec_rs_many(rs))
			run_batch(batch);
	}
}

/* One step for the next word of the buffered block. Returns whether that ended it. */
static bool run_long_word(struct kfec_call *call, const struct interleaved *block)
{
	struct kfec_rs_stream *stream = kfec_rs_stream_of(call);
	const struct kfec_rs *rs = kfec_rs_of(call->params);
	struct kfec_rs_word *word = stream->words;
	struct kfec_rs_pace *pace = &stream->pace;
	const bool resumed = !kfec_rs_pace_done(pace);

	kfec_rs_pace_step(pace, rs, resumed);
	if (!resumed)
		describe(call->params, block, stream->done, word);
	if (block->marks && kfec_rs_due(pace, word->len, 0))
		note_erasures(rs, word, block, pace->from, pace->end);
	if (block->marks && kfec_rs_due(pace, rs->roots, 0))
		note_erasures(rs, word, block, word->len + pace->from, word->len + pace->end);

	kfec_rs_code_paced(rs, kfec_rs_call_loops(call), word, pace,
			   stream->decoding ? KFEC_DECODE : KFEC_ENCODE);
	if (stream->decoding && kfec_rs_due_once(pace, rs->roots * KFEC_RS_SYMBOL_COST))
		kfec_rs_block_examine(call->params, stream->blocks, stream->done, word,
				      kfec_rs_cause(rs, word, false), word->periodic);
	if (stream->decoding && kfec_rs_due_once(pace, rs->roots * KFEC_RS_SYMBOL_COST))
		kfec_rs_repair(rs, word, true);

	call->counts.blocks += kfec_rs_pace_done(pace);
	return kfec_rs_pace_done(pace);
}

/* Codes one step's share of the buffered block, and adds it to &kfec_rs_stream.done. */
void kfec_rs_code_buffered(struct kfec_call *call)
{
	struct kfec_rs_stream *stream = kfec_rs_stream_of(call);
	const struct kfec_rs_params *params = call->params;
	const size_t data_size = stream->blocks->frame.len;
	const struct interleaved block = {
		.data = stream->bytes,
		.parity = stream->bytes + data_size,
		.marks = stream->marked ? stream->marks : NULL,
		.data_len = data_size / params->rs.symbol_bytes,
	};
	const unsigned int words = kfec_rs_step_limit(&params->rs, kfec_rs_call_loops(call),
						      stream->marked);
	const size_t end = min_t(size_t, stream->done + words, params->depth);
	struct batch batch = { .call = call };

	if (!words || !kfec_rs_pace_done(&stream->pace)) {
		stream->done += run_long_word(call, &block);
		return;
	}
	add_words(&batch, &block, stream->done, end);
	run_batch(&batch);
	stream->done = end;
}

/* Whether kfec_rs_probe() would look at the block that ends at @end. It needs the buffer. */
static bool needs_probe(const struct kfec_rs_params *params, const struct kfec_rs_stream *stream,
			const u8 *end)
{
	const struct kfec_rs *rs = &params->rs;
	const u8 *tail = end - rs->symbol_bytes;

	return stream->decoding && stream->review.extra_roots && kfec_rs_get(rs, tail) &&
	       kfec_rs_get(rs, tail) != kfec_rs_get(rs, tail - params->depth * rs->symbol_bytes);
}

/* Codes whole blocks of the input, up to the first with a symbol outside the field. */
void kfec_rs_pass_blocks(struct kfec_call *call, struct kfec_step *step)
{
	const struct kfec_rs_stream *stream = kfec_rs_stream_of(call);
	const struct kfec_rs_params *params = call->params;
	const struct kfec_rs *rs = &params->rs;
	const bool decoding = stream->decoding;
	const size_t data_size = params->data_bytes;
	const size_t in_size = data_size + (decoding ? params->parity_bytes : 0);
	const size_t symbols = in_size / rs->symbol_bytes;
	struct interleaved block = { .data_len = rs->k * params->depth };
	struct batch batch = { .call = call };
	unsigned int i, count, most;

	most = kfec_rs_step_blocks(params,
				   kfec_rs_step_limit(rs, kfec_rs_call_loops(call), step->marks));
	for (count = 0; count < most && step->in_len - step->consumed >= in_size; count++) {
		const u8 *in = step->in + step->consumed;

		if (kfec_rs_count_valid(rs, in, symbols) < symbols ||
		    needs_probe(params, stream, in + in_size))
			break;

		block.data = memcpy(step->out + step->produced, in, data_size);
		block.parity = block.data + data_size;
		if (decoding) {
			block.parity = (u8 *)in + data_size;
			block.marks = step->marks ? step->marks + step->consumed : NULL;
			block.number = count;
			kfec_rs_block_init(&stream->blocks[count], in,
					   step->in_offset + step->consumed,
					   step->out_offset + step->produced, data_size);
		}

		if (decoding && !block.marks && !in[in_size - 1] && !memchr_inv(in, 0, in_size)) {
			/* All zeros, as in the holes of a sparse file, need no arithmetic. */
			stream->blocks[count].unverified = params->depth;
			call->counts.blocks += params->depth;
		} else {
			add_words(&batch, &block, 0, params->depth);
		}
		step->consumed += in_size;
		step->produced += data_size + (decoding ? 0 : params->parity_bytes);
	}
	run_batch(&batch);

	for (i = 0; decoding && i < count; i++)
		kfec_rs_review_add(call, step, &stream->blocks[i]);
}

/* Repairs and reports @count decoded words, from the step's block number @first on. */
static void report_words(struct kfec_call *call, struct kfec_step *step, unsigned int first,
			 unsigned int count)
{
	const struct kfec_rs_params *params = call->params;
	const size_t out_size = params->data_bytes, in_size = out_size + params->parity_bytes;
	struct kfec_rs_review *review = &kfec_rs_stream_of(call)->review;
	const struct kfec_rs_word *word = kfec_rs_stream_of(call)->words;
	const struct kfec_rs *rs = &params->rs;
	const u8 *in = step->in + first * in_size;
	u16 head, before_tail, tail;
	unsigned int i;

	for (i = first; i < first + count; i++, word++, in += in_size) {
		head = kfec_rs_get(rs, in);
		tail = kfec_rs_get(rs, in + in_size - rs->symbol_bytes);
		if (!kfec_rs_plain(rs, word) || kfec_rs_may_be_early(head, tail) ||
		    !kfec_rs_review_idle(review, step)) {
			kfec_rs_review_word(call, step, word, i);
			kfec_rs_repair(rs, word, false);
			continue;
		}

		before_tail = kfec_rs_get(rs, in + in_size - 2 * rs->symbol_bytes);
		review->aligned = kfec_rs_signature(head, before_tail, tail);
		if (!(step->flags & KFEC_STREAM_FAILED_ONLY))
			kfec_rs_report(step, i, in_size, out_size, 0, false);
	}
}

/*
 * kfec_rs_pass_blocks() for decoding at depth 1 with no marks. A clean word then
 * needs no &struct kfec_rs_block.
 */
void kfec_rs_pass_words(struct kfec_call *call, struct kfec_step *step)
{
	const struct kfec_rs_ops *ops = kfec_rs_call_loops(call);
	const struct kfec_rs_params *params = call->params;
	const struct kfec_rs *rs = &params->rs;
	const size_t out_size = params->data_bytes, in_size = out_size + params->parity_bytes;
	struct kfec_rs_word *word, *words = kfec_rs_stream_of(call)->words;
	const size_t n = rs->k + rs->roots;
	unsigned int done, count, total;
	const u8 *in = step->in;
	u8 *out = step->out;

	total = kfec_rs_step_blocks(params, kfec_rs_step_words(rs, ops));
	total = min_t(size_t, total, step->in_len / in_size);
	total = kfec_rs_count_valid(rs, in, total * n) / n;
	for (done = 0; done < total; done += count) {
		count = min(total - done, kfec_rs_batch_size(rs));
		for (word = words; word < words + count; word++, in += in_size, out += out_size) {
			word->data = memcpy(out, in, out_size);
			word->parity = (u8 *)in + out_size;
			word->stride = rs->symbol_bytes;
			word->len = rs->k;
			word->n_erasures = 0;
		}
		kfec_rs_decode(rs, ops, words, count);
		report_words(call, step, done, count);
	}
	call->counts.blocks = total;
	step->consumed = total * in_size;
	step->produced = total * out_size;
}
