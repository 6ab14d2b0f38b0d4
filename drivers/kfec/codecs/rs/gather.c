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
	word->data = slice->columns->gathered + slot * (rs->k + rs->roots) * rs->symbol_bytes;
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
	return kfec_rs_check_symbols(rs, word->data, count, 0, slice->error);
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

/* Writes back what coding has changed, and counts the word. */
static void finish(const struct kfec_rs_slice *slice, enum kfec_direction direction,
		   const struct kfec_rs_word *word, unsigned int lane, bool paced)
{
	const struct kfec_rs *rs = slice->rs;
	int i, status = min(word->status, 0);
	enum kfec_cause cause;

	if (direction == KFEC_ENCODE) {
		for (i = 0; i < rs->roots; i++)
			scatter(slice, word, lane, word->len + i);
		slice->counts->blocks++;
		return;
	}

	if (paced)
		cause = kfec_rs_cause(rs, word, word->periodic);
	else
		cause = kfec_rs_plain(rs, word) ? KFEC_CAUSE_NONE : kfec_rs_judge(rs, word);
	kfec_rs_repair(rs, word, true);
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

static long run_words(const struct kfec_rs_slice *slice, enum kfec_direction direction,
		      unsigned int total)
{
	const unsigned int inputs = count_inputs(slice, direction);
	struct kfec_rs_word *words = slice->columns->words;
	unsigned int i, lane, count;

	for (lane = 0; lane < total; lane += count) {
		count = min(kfec_rs_batch_size(slice->rs), total - lane);
		for (i = 0; i < count; i++) {
			gather(slice, i, lane + i, 0, inputs);
			if (admit(slice, &words[i], inputs))
				return -EINVAL;
		}

		if (direction == KFEC_ENCODE)
			slice->ops->encode(slice->rs, words, count);
		else
			kfec_rs_decode(slice->rs, slice->ops, words, count);
		for (i = 0; i < count; i++)
			finish(slice, direction, &words[i], lane + i, false);
	}
	return total;
}

static long run_long_word(const struct kfec_rs_slice *slice, enum kfec_direction direction)
{
	const unsigned int inputs = count_inputs(slice, direction);
	struct kfec_rs_word *word = slice->columns->words;
	struct kfec_rs_pace *pace = &slice->columns->pace;
	const struct kfec_rs *rs = slice->rs;

	kfec_rs_pace_step(pace, rs, !kfec_rs_pace_done(pace));
	if (kfec_rs_due(pace, inputs, 0))
		gather(slice, 0, 0, pace->from, pace->end);
	if (kfec_rs_due_once(pace, inputs) && admit(slice, word, inputs))
		return -EINVAL;

	kfec_rs_code_paced(rs, word, pace, direction);
	if (kfec_rs_due_once(pace, rs->roots * KFEC_RS_SYMBOL_COST))
		finish(slice, direction, word, 0, true);
	return kfec_rs_pace_done(pace);
}

long kfec_rs_singly_run(const struct kfec_rs_slice *slice, enum kfec_direction direction)
{
	const unsigned int count = min_t(size_t, slice->batch->width - slice->first,
					 kfec_rs_step_words(slice->rs, slice->ops));
	long done;

	if (count && kfec_rs_pace_done(&slice->columns->pace))
		done = run_words(slice, direction, count);
	else
		done = run_long_word(slice, direction);
	slice->columns->singly = !done;
	return done;
}
