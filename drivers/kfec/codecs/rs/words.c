// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The rs codec's operations on words: they check what a caller gives, and pass it on. */
#include <linux/string.h>

#include "codecs/rs/pattern.h"

/* Entries of erasure lists that one step may check, unless they are all one word's. */
#define STEP_ERASURES	8192

/* @listed has a bit for each position, all clear between calls. */
struct scratch {
	struct kfec_rs_columns columns;
	struct kfec_rs_pattern *pattern;
	u8 *listed;
};

static size_t lay_out(const struct kfec_rs *rs, struct scratch *scratch, void *memory)
{
	struct kfec_arena arena = { .base = memory };

	kfec_arena_take(&arena, sizeof(*scratch));
	kfec_rs_columns_lay_out(rs, &scratch->columns, &arena);
	scratch->pattern = kfec_rs_pattern_lay_out(rs, &arena);
	scratch->listed = kfec_arena_take(&arena, DIV_ROUND_UP(rs->k + rs->roots, 8));
	return arena.size;
}

static size_t scratch_size(const void *params)
{
	struct scratch unused;

	return lay_out(kfec_rs_of(params), &unused, NULL);
}

static void scratch_init(const void *params, void *memory)
{
	struct scratch *scratch = memory;

	lay_out(kfec_rs_of(params), scratch, memory);
	scratch->columns.judges_periods = true;
	if (scratch->pattern)
		scratch->pattern->len = 0;
}

int kfec_rs_check_len(struct kfec_call *call, unsigned int len)
{
	const struct kfec_rs *rs = kfec_rs_of(call->params);

	if (len && len <= rs->k)
		return 0;
	return kfec_refuse(call->error, "len=%u: a word has 1 to %u data symbols", len, rs->k);
}

/* Returns how many positions are distinct, or n - k + 1 if more are; or -EINVAL. */
static int sift_erasures(struct kfec_call *call, unsigned int len, const u16 *list,
			 unsigned int count, u16 *distinct)
{
	const struct kfec_rs *rs = kfec_rs_of(call->params);
	u8 *listed = ((struct scratch *)call->scratch)->listed;
	const unsigned int roots = rs->roots;
	unsigned int i, position, found = 0;
	bool too_many = false;

	for (i = 0; i < count && list[i] < len + roots; i++) {
		position = list[i];
		if (too_many || listed[position / 8] & BIT(position % 8))
			continue;
		too_many = found == roots;
		if (!too_many) {
			listed[position / 8] |= BIT(position % 8);
			distinct[found++] = position;
		}
	}

	for (position = 0; position < found; position++)
		listed[distinct[position] / 8] = 0;
	if (i < count)
		return kfec_refuse(call->error, "erasure %u is outside the word: positions run from 0 to %u",
				   list[i], len + roots - 1);
	return found + too_many;
}

static __always_inline int admit_symbols(struct kfec_call *call, enum kfec_direction direction,
					 const struct kfec_word *from, struct kfec_rs_word *word)
{
	const struct kfec_rs *rs = kfec_rs_of(call->params);

	if (kfec_rs_check_len(call, from->len))
		return -EINVAL;
	if (from->mask > rs->gf.order)
		return kfec_refuse(call->error, "mask=%#x: the mask must be a symbol, 0 to %#x",
				   from->mask, rs->gf.order);

	if (!kfec_rs_fills_bytes(rs) &&
	    (kfec_rs_check_symbols(rs, from->data, from->len, 0, call->error) ||
	     (direction == KFEC_DECODE &&
	      kfec_rs_check_symbols(rs, from->parity, rs->roots, from->len, call->error))))
		return -EINVAL;

	word->data = from->data;
	word->parity = from->parity;
	word->stride = rs->symbol_bytes;
	word->len = from->len;
	word->mask = from->mask;
	word->n_erasures = 0;
	return 0;
}

static __always_inline int admit_erasures(struct kfec_call *call, const struct kfec_word *from,
					  struct kfec_rs_word *word)
{
	const int found = sift_erasures(call, from->len, from->erasures, from->n_erasures,
					word->erasures);

	if (found < 0)
		return found;
	word->n_erasures = found;
	return 0;
}

static __always_inline int admit(struct kfec_call *call, enum kfec_direction direction,
				 const struct kfec_word *from, struct kfec_rs_word *word)
{
	if (admit_symbols(call, direction, from, word))
		return -EINVAL;
	return direction == KFEC_DECODE && from->n_erasures ? admit_erasures(call, from, word) : 0;
}

/* Checks a caller's word, and describes it in the scratch memory. NULL if it is refused. */
struct kfec_rs_word *kfec_rs_admit(struct kfec_call *call, enum kfec_direction direction,
				   const struct kfec_word *from)
{
	struct kfec_rs_word *word = ((struct scratch *)call->scratch)->columns.words;

	return admit(call, direction, from, word) ? NULL : word;
}

static void finish_decoding(struct kfec_call *call, const struct kfec_rs_word *word,
			    enum kfec_cause cause, struct kfec_word *to)
{
	const struct kfec_rs *rs = kfec_rs_of(call->params);

	kfec_rs_tally(&call->counts, word->status, cause);
	to->cause = cause;
	to->status = word->status;
	if (word->status <= 0)
		return;

	kfec_rs_repair(rs, word, true);
	if (to->positions)
		memcpy(to->positions, word->positions, word->status * sizeof(u16));
}

static void run_batch(struct kfec_call *call, enum kfec_direction direction,
		      struct kfec_word *from, unsigned int count)
{
	const struct kfec_rs_columns *columns = &((struct scratch *)call->scratch)->columns;
	const struct kfec_rs *rs = kfec_rs_of(call->params);
	struct kfec_rs_word *words = columns->words;
	unsigned int i, admitted = 0;

	for (i = 0; i < count; i++) {
		from[i].status = admit(call, direction, &from[i], &words[admitted]);
		from[i].cause = KFEC_CAUSE_NONE;
		admitted += !from[i].status;
	}

	kfec_rs_code(rs, kfec_rs_call_loops(call), columns->lanes, words, admitted, direction);
	if (direction == KFEC_ENCODE) {
		call->counts.blocks += admitted;
		return;
	}

	for (i = 0; i < count; i++) {
		if (from[i].status)
			continue;
		if (kfec_rs_plain(rs, words))
			call->counts.blocks++;
		else
			finish_decoding(call, words, kfec_rs_judge(rs, words), &from[i]);
		words++;
	}
}

/* Decodes a word that came alone. Those of later calls may share its bad positions. */
static void run_lone_word(struct kfec_call *call, struct kfec_rs_pattern *pattern,
			  struct kfec_word *from)
{
	const bool known = from->n_erasures &&
			   kfec_rs_pattern_is(pattern, from->len, from->erasures, from->n_erasures);
	struct kfec_rs_word *word = ((struct scratch *)call->scratch)->columns.words;
	const struct kfec_rs *rs = kfec_rs_of(call->params);

	from->cause = KFEC_CAUSE_NONE;
	from->status = admit_symbols(call, KFEC_DECODE, from, word);
	if (known) {
		word->n_erasures = pattern->count;
		memcpy(word->erasures, pattern->positions, pattern->count * sizeof(u16));
	} else if (from->n_erasures && !from->status) {
		from->status = admit_erasures(call, from, word);
	}
	if (from->status)
		return;

	kfec_rs_pattern_decode(rs, kfec_rs_call_loops(call), pattern, word, known);
	if (kfec_rs_plain(rs, word))
		call->counts.blocks++;
	else
		finish_decoding(call, word, kfec_rs_judge(rs, word), from);
}

/* One step. Returns whether that ended the word. */
static bool run_long_word(struct kfec_call *call, enum kfec_direction direction,
			  struct kfec_word *from)
{
	struct kfec_rs_columns *columns = &((struct scratch *)call->scratch)->columns;
	const struct kfec_rs *rs = kfec_rs_of(call->params);
	struct kfec_rs_word *word = columns->words;
	struct kfec_rs_pace *pace = &columns->pace;

	kfec_rs_pace_step(pace, rs, call->resumed);
	if (kfec_rs_due_once(pace, from->len + from->n_erasures)) {
		from->cause = KFEC_CAUSE_NONE;
		from->status = kfec_rs_admit(call, direction, from) ? 0 : -EINVAL;
		if (from->status)
			return true;
	}

	kfec_rs_code_paced(rs, kfec_rs_call_loops(call), word, pace, direction);
	if (direction == KFEC_ENCODE)
		call->counts.blocks = kfec_rs_pace_done(pace);
	else if (kfec_rs_due_once(pace, 4 * rs->roots))
		finish_decoding(call, word, kfec_rs_cause(rs, word, word->periodic), from);
	return kfec_rs_pace_done(pace);
}

static size_t run_words(struct kfec_call *call, enum kfec_direction direction,
			struct kfec_word *words, size_t count)
{
	struct kfec_rs_pattern *pattern = ((struct scratch *)call->scratch)->pattern;
	const struct kfec_rs *rs = kfec_rs_of(call->params);
	size_t done, batch, erasures = words->n_erasures;

	count = min_t(size_t, count, kfec_rs_step_words(rs, kfec_rs_call_loops(call)));
	if (!count || call->resumed)
		return run_long_word(call, direction, words);
	if (count == 1 && pattern && direction == KFEC_DECODE) {
		run_lone_word(call, pattern, words);
		return 1;
	}

	for (done = 1; done < count; done++) {
		erasures += words[done].n_erasures;
		if (erasures > STEP_ERASURES ||
		    (erasures && rs->lanes && done >= rs->lanes->erased_words))
			break;
	}
	count = done;

	for (done = 0; done < count; done += batch) {
		batch = min_t(size_t, count - done, kfec_rs_many(rs));
		run_batch(call, direction, words + done, batch);
	}
	return count;
}

static long run_columns(struct kfec_call *call, enum kfec_direction direction,
			const struct kfec_columns *batch, size_t first)
{
	struct kfec_rs_columns *columns = &((struct scratch *)call->scratch)->columns;
	int found;

	if (!first && !call->resumed) {
		found = kfec_rs_check_len(call, batch->len);
		if (!found && direction == KFEC_DECODE)
			found = sift_erasures(call, batch->len, batch->erasures,
					      batch->n_erasures, columns->erasures);
		if (found < 0)
			return found;
		columns->n_erasures = found;
		columns->pace = (struct kfec_rs_pace){};
		columns->gathering = false;
		if (batch->n_erasures > STEP_ERASURES)
			return 0;
	}
	return kfec_rs_columns_run(kfec_rs_of(call->params), columns, call->impl, direction, batch,
				   first, &call->counts, call->error);
}

static int admit_syndromes(struct kfec_call *call, const struct kfec_syndromes *from,
			   struct kfec_rs_word *word)
{
	const struct kfec_rs *rs = kfec_rs_of(call->params);
	unsigned int i;
	int found;

	found = kfec_rs_check_len(call, from->len) ?:
		sift_erasures(call, from->len, from->erasures, from->n_erasures, word->erasures);
	if (found < 0)
		return found;

	word->len = from->len;
	word->n_erasures = found;
	word->dirty = false;
	for (i = 0; i < rs->roots; i++) {
		if (from->syndromes[i] > rs->gf.order)
			return kfec_refuse(call->error, "syndrome %u is %#x, outside the field",
					   i, from->syndromes[i]);
		word->syndromes[i] = from->syndromes[i];
		word->dirty |= from->syndromes[i] != 0;
	}
	return 0;
}

static int locate(struct kfec_call *call, const struct kfec_syndromes *from)
{
	struct kfec_rs_columns *columns = &((struct scratch *)call->scratch)->columns;
	const struct kfec_rs *rs = kfec_rs_of(call->params);
	struct kfec_rs_word *word = columns->words;
	struct kfec_rs_pace *pace = &columns->pace;
	enum kfec_cause cause;

	kfec_rs_pace_step(pace, rs, call->resumed);
	if (kfec_rs_due_once(pace, rs->roots + from->n_erasures) &&
	    admit_syndromes(call, from, word))
		return -EINVAL;

	if (call->resumed || !kfec_rs_step_words(rs, kfec_rs_call_loops(call)))
		kfec_rs_solve_paced(rs, kfec_rs_call_loops(call), word, pace);
	else
		kfec_rs_solve(rs, kfec_rs_call_loops(call), word, 1);
	if (!kfec_rs_pace_done(pace))
		return -EINPROGRESS;

	/* Without the symbols, a constant word looks like any other codeword. */
	cause = kfec_rs_cause(rs, word, false);
	kfec_rs_tally(&call->counts, word->status, cause);
	if (from->cause)
		*from->cause = cause;
	if (word->status > 0) {
		memcpy(from->positions, word->positions, word->status * sizeof(u16));
		memcpy(from->values, word->values, word->status * sizeof(u16));
	}
	return word->status;
}

const struct kfec_block_ops kfec_rs_block_ops = {
	.scratch_size = scratch_size,
	.scratch_init = scratch_init,
	.words = run_words,
	.columns = run_columns,
	.locate = locate,
};
