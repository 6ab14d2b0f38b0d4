// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Words across buffers that columns.c cannot code in lanes: each is copied out, and back. */
#include "codecs/rs/internal.h"

static unsigned int count_inputs(const struct kfec_rs_stripe *stripe, enum kfec_direction direction)
{
	return stripe->batch->len + (direction == KFEC_DECODE ? stripe->rs->roots : 0);
}

/* The symbols of a copy lie side by side, parity included. */
static u8 *symbol_of(const struct kfec_rs_word *word, unsigned int position)
{
	return word->data + position * word->stride;
}

static void gather(const struct kfec_rs_stripe *stripe, unsigned int slot, unsigned int index,
		   unsigned int from, unsigned int end)
{
	struct kfec_rs_word *word = &stripe->columns->words[slot];
	const struct kfec_rs *rs = stripe->rs;

	word->stride = rs->symbol_bytes;
	word->data = stripe->columns->gathered + slot * (rs->k + rs->roots) * rs->symbol_bytes;
	for (; from < end; from++)
		kfec_rs_put(rs, symbol_of(word, from),
			    kfec_rs_get(rs, kfec_rs_stripe_at(stripe, from, index)));
}

/* Readies a word that has been gathered. Returns 0 or -EINVAL. */
static int admit(const struct kfec_rs_stripe *stripe, struct kfec_rs_word *word, unsigned int count)
{
	const struct kfec_rs *rs = stripe->rs;
	unsigned int i;
	u8 *symbol;

	kfec_rs_stripe_describe(stripe, word);
	word->mask = 0;
	word->parity = symbol_of(word, word->len);
	if (kfec_rs_fills_bytes(rs))
		return 0;

	/* An erased symbol may be outside the field, and any value serves there. */
	for (i = 0; i < word->n_erasures; i++) {
		symbol = symbol_of(word, word->erasures[i]);
		kfec_rs_put(rs, symbol, kfec_rs_get(rs, symbol) & rs->gf.order);
	}
	return kfec_rs_check_symbols(rs, word->data, count, 0, stripe->error);
}

/* Writes one symbol back, and says if it differed. */
static bool scatter(const struct kfec_rs_stripe *stripe, const struct kfec_rs_word *word,
		    unsigned int index, unsigned int position)
{
	u16 value = kfec_rs_get(stripe->rs, symbol_of(word, position));
	u8 *to = kfec_rs_stripe_at(stripe, position, index);

	if (kfec_rs_get(stripe->rs, to) == value)
		return false;
	kfec_rs_put(stripe->rs, to, value);
	return true;
}

/* Writes back what coding has changed, and counts the word. */
static void finish(const struct kfec_rs_stripe *stripe, enum kfec_direction direction,
		   const struct kfec_rs_word *word, unsigned int index, bool paced)
{
	const struct kfec_rs *rs = stripe->rs;
	int i, status = min(word->status, 0);
	enum kfec_cause cause;

	if (direction == KFEC_ENCODE) {
		for (i = 0; i < rs->roots; i++)
			scatter(stripe, word, index, word->len + i);
		stripe->counts->blocks++;
		return;
	}

	if (paced)
		cause = kfec_rs_cause(rs, word, word->periodic);
	else
		cause = kfec_rs_plain(rs, word) ? KFEC_CAUSE_NONE : kfec_rs_judge(rs, word);
	kfec_rs_repair(rs, word, true);
	for (i = 0; i < word->status; i++)
		status += scatter(stripe, word, index, word->positions[i]);
	for (i = 0; word->status >= 0 && i < word->n_erasures; i++)
		status += scatter(stripe, word, index, word->erasures[i]);

	if (cause == KFEC_CAUSE_STUCK && !stripe->columns->judges_periods)
		cause = KFEC_CAUSE_NONE;
	kfec_rs_tally(stripe->counts, status, cause);
	kfec_rs_stripe_set_status(stripe, index, status);
	if (stripe->batch->causes)
		stripe->batch->causes[stripe->first + index] = cause;
}

static long run_words(const struct kfec_rs_stripe *stripe, enum kfec_direction direction,
		      unsigned int total)
{
	const unsigned int inputs = count_inputs(stripe, direction);
	struct kfec_rs_word *words = stripe->columns->words;
	unsigned int i, index, count;

	for (index = 0; index < total; index += count) {
		count = min(kfec_rs_batch_size(stripe->rs), total - index);
		for (i = 0; i < count; i++) {
			gather(stripe, i, index + i, 0, inputs);
			if (admit(stripe, &words[i], inputs))
				return -EINVAL;
		}

		if (direction == KFEC_ENCODE)
			stripe->ops->encode(stripe->rs, words, count);
		else
			kfec_rs_decode(stripe->rs, stripe->ops, words, count);
		for (i = 0; i < count; i++)
			finish(stripe, direction, &words[i], index + i, false);
	}
	return total;
}

static long run_long_word(const struct kfec_rs_stripe *stripe, enum kfec_direction direction)
{
	const unsigned int inputs = count_inputs(stripe, direction);
	struct kfec_rs_word *word = stripe->columns->words;
	struct kfec_rs_pace *pace = &stripe->columns->pace;
	const struct kfec_rs *rs = stripe->rs;

	kfec_rs_pace_step(pace, rs, !kfec_rs_pace_done(pace));
	if (kfec_rs_due(pace, inputs, 0))
		gather(stripe, 0, 0, pace->from, pace->end);
	if (kfec_rs_due_once(pace, inputs) && admit(stripe, word, inputs))
		return -EINVAL;

	kfec_rs_code_paced(rs, stripe->ops, word, pace, direction);
	if (kfec_rs_due_once(pace, rs->roots * KFEC_RS_SYMBOL_COST))
		finish(stripe, direction, word, 0, true);
	return kfec_rs_pace_done(pace);
}

long kfec_rs_gather_run(const struct kfec_rs_stripe *stripe, enum kfec_direction direction)
{
	const unsigned int count = min_t(size_t, stripe->batch->width - stripe->first,
					 kfec_rs_step_words(stripe->rs, stripe->ops));
	long done;

	if (count && kfec_rs_pace_done(&stripe->columns->pace))
		done = run_words(stripe, direction, count);
	else
		done = run_long_word(stripe, direction);
	stripe->columns->gathering = !done;
	return done;
}
