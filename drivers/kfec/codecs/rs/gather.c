// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Words across buffers that the lanes cannot take: each is copied out for the three stages. */
#include "codecs/rs/internal.h"

static unsigned int count_inputs(const struct kfec_rs_slice *slice, enum kfec_direction direction)
{
	return slice->batch->len + (direction == KFEC_DECODE ? slice->rs->roots : 0);
}

/* The symbols of a copy lie side by side, parity included. */
static u8 *symbol_of(const struct kfec_rs_word *word, unsigned int position)
{
	return word->data + position * word->stride;
}

static void gather(const struct kfec_rs_slice *slice, unsigned int slot, unsigned int lane,
		   unsigned int from, unsigned int end)
{
	struct kfec_rs_word *word = &slice->columns->words[slot];
	const struct kfec_rs *rs = slice->rs;

	word->stride = rs->symbol_bytes;
	word->data = slice->columns->gathered + slot * kfec_rs_word_bytes(rs);
	for (; from < end; from++)
		kfec_rs_put(rs, symbol_of(word, from),
			    kfec_rs_get(rs, kfec_rs_slice_at(slice, from, lane)));
}

/* Readies a word that has been gathered. Returns 0 or -EINVAL. */
static int admit(const struct kfec_rs_slice *slice, struct kfec_rs_word *word, unsigned int count)
{
	const struct kfec_rs *rs = slice->rs;
	unsigned int i;
	u8 *symbol;

	kfec_rs_slice_describe(slice, word);
	word->mask = 0;
	word->parity = symbol_of(word, word->len);
	if (kfec_rs_fills_bytes(rs))
		return 0;

	/* An erased symbol may be outside the field, and any value serves there. */
	for (i = 0; i < word->n_erasures; i++) {
		symbol = symbol_of(word, word->erasures[i]);
		kfec_rs_put(rs, symbol, kfec_rs_get(rs, symbol) & rs->gf.order);
	}
	i = kfec_rs_count_valid(rs, word->data, count);
	return i == count ? 0 : kfec_rs_refuse_symbol(rs, symbol_of(word, i), i,
						      slice->error);
}

/* Writes one symbol back, and says if it differed. */
static bool scatter(const struct kfec_rs_slice *slice, const struct kfec_rs_word *word,
		    unsigned int lane, unsigned int position)
{
	u16 value = kfec_rs_get(slice->rs, symbol_of(word, position));
	u8 *to = kfec_rs_slice_at(slice, position, lane);

	if (kfec_rs_get(slice->rs, to) == value)
		return false;
	kfec_rs_put(slice->rs, to, value);
	return true;
}

static void finish_encoding(const struct kfec_rs_slice *slice, const struct kfec_rs_word *word,
			    unsigned int lane)
{
	unsigned int i;

	for (i = 0; i < slice->rs->roots; i++)
		scatter(slice, word, lane, word->len + i);
	slice->counts->blocks++;
}

static void finish_decoding(const struct kfec_rs_slice *slice, const struct kfec_rs_word *word,
			    unsigned int lane, enum kfec_cause cause)
{
	int i, status = min(word->status, 0);

	kfec_rs_repair(slice->rs, word, true);
	for (i = 0; i < word->status; i++)
		status += scatter(slice, word, lane, word->positions[i]);
	for (i = 0; word->status >= 0 && i < word->n_erasures; i++)
		status += scatter(slice, word, lane, word->erasures[i]);

	if (cause == KFEC_CAUSE_STUCK && !slice->columns->judges_periods)
		cause = KFEC_CAUSE_NONE;
	kfec_rs_tally(slice->counts, status, cause);
	kfec_rs_slice_set_status(slice, lane, status);
	if (slice->batch->causes)
		slice->batch->causes[slice->first + lane] = cause;
}

static int run_batch(const struct kfec_rs_slice *slice, enum kfec_direction direction,
		     unsigned int lane, unsigned int count)
{
	const struct kfec_rs_ops *ops = slice->ops;
	const unsigned int inputs = count_inputs(slice, direction);
	struct kfec_rs_word *word = slice->columns->words;
	const struct kfec_rs *rs = slice->rs;
	unsigned int i;

	for (i = 0; i < count; i++) {
		gather(slice, i, lane + i, 0, inputs);
		if (admit(slice, &word[i], inputs))
			return -EINVAL;
	}

	if (direction == KFEC_ENCODE) {
		ops->encode(rs, word, count);
		for (; count--; word++, lane++)
			finish_encoding(slice, word, lane);
		return 0;
	}

	kfec_rs_decode(rs, ops, word, count);
	for (; count--; word++, lane++)
		finish_decoding(slice, word, lane,
				word->status < 0 ? KFEC_CAUSE_NONE : kfec_rs_judge(rs, word));
	return 0;
}

static long run_long_word(const struct kfec_rs_slice *slice, enum kfec_direction direction)
{
	const unsigned int inputs = count_inputs(slice, direction);
	struct kfec_rs_columns *columns = slice->columns;
	struct kfec_rs_word *word = columns->words;
	struct kfec_rs_pace *pace = &columns->pace;
	const struct kfec_rs *rs = slice->rs;

	kfec_rs_pace_step(pace, rs, columns->resumed);
	if (kfec_rs_due(pace, inputs, 0))
		gather(slice, 0, 0, pace->from, pace->end);
	if (kfec_rs_due_once(pace, inputs) && admit(slice, word, inputs))
		return -EINVAL;

	if (direction == KFEC_ENCODE) {
		kfec_rs_encode_paced(rs, word, pace);
		if (kfec_rs_due_once(pace, rs->roots * KFEC_RS_SYMBOL_COST))
			finish_encoding(slice, word, 0);
	} else {
		kfec_rs_decode_paced(rs, word, pace);
		kfec_rs_periodic_paced(rs, word, pace, &columns->periodic);
		if (kfec_rs_due_once(pace, rs->roots * KFEC_RS_SYMBOL_COST))
			finish_decoding(slice, word, 0, kfec_rs_cause(rs, word, columns->periodic));
	}
	return kfec_rs_pace_done(pace);
}

static long run_words(const struct kfec_rs_slice *slice, enum kfec_direction direction,
		      unsigned int count)
{
	const unsigned int size = kfec_rs_batch_size(slice->rs);
	unsigned int lane;

	for (lane = 0; lane < count; lane += size)
		if (run_batch(slice, direction, lane, min(size, count - lane)))
			return -EINVAL;
	return count;
}

long kfec_rs_singly_run(const struct kfec_rs_slice *slice, enum kfec_direction direction)
{
	const unsigned int count = min_t(size_t, slice->batch->width - slice->first,
					 kfec_rs_step_words(slice->rs, slice->ops));
	struct kfec_rs_columns *columns = slice->columns;
	long done;

	if (count && !columns->resumed)
		done = run_words(slice, direction, count);
	else
		done = run_long_word(slice, direction);
	columns->resumed = !done;
	columns->singly = !done;
	return done;
}
