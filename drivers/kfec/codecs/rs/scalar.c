// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The inner loops in portable code, for symbols of any size: parity and syndromes from a
 * division by the generator, positions by Chien's search, and values by Forney's formula.
 */
#include <linux/errno.h>
#include <linux/string.h>

#include "codecs/rs/internal.h"

/* Leaves the data times x^(n - k), modulo the generator, in the word's work. */
void kfec_rs_divide(const struct kfec_rs *rs, struct kfec_rs_word *word, unsigned int from,
		    unsigned int end)
{
	/* Copies, or the compiler would read them again after each term stored. */
	const unsigned int roots = rs->roots, stride = word->stride;
	const u16 *generator_log = rs->generator_log, mask = word->mask;
	const u8 *symbol = word->data + from * stride;
	const struct kfec_gf gf = rs->gf;
	u16 *remainder = word->work;
	unsigned int i, j;

	if (!from)
		memset(remainder, 0, (roots + 1) * sizeof(*remainder));
	for (i = from; i < end; i++, symbol += stride) {
		u16 feedback = kfec_rs_get(rs, symbol) ^ mask ^ remainder[0];
		const u16 *products = gf.exp + kfec_gf_log(&gf, feedback);
		u16 keep = feedback ? U16_MAX : 0;

		for (j = 0; j < roots; j++)
			remainder[j] = remainder[j + 1] ^ (products[generator_log[j]] & keep);
	}
}

void kfec_rs_write_parity(const struct kfec_rs *rs, const struct kfec_rs_word *word)
{
	const u16 *remainder = word->work;
	unsigned int i;

	for (i = 0; i < rs->roots; i++)
		kfec_rs_put(rs, word->parity + i * word->stride, remainder[i]);
}

static void encode(const struct kfec_rs *rs, struct kfec_rs_word *word, unsigned int count)
{
	for (; count--; word++) {
		kfec_rs_divide(rs, word, 0, word->len);
		kfec_rs_write_parity(rs, word);
	}
}

static void add_to_syndromes(const struct kfec_rs *rs, u16 *syndromes, unsigned int power,
			     u16 symbol)
{
	const struct kfec_gf *gf = &rs->gf;
	unsigned int i, log;

	log = kfec_gf_wrap(gf, kfec_gf_log(gf, symbol) + gf->order - rs->forney_log[power]);
	for (i = 0; i < rs->roots; i++) {
		syndromes[i] ^= kfec_gf_exp(gf, log);
		log = kfec_gf_wrap(gf, log + rs->locator_log[power]);
	}
}

/* A word and its remainder have the same syndromes, and the remainder is short. */
void kfec_rs_sum_syndromes(const struct kfec_rs *rs, struct kfec_rs_word *word, unsigned int from,
			   unsigned int end)
{
	const u16 *remainder = word->work;
	unsigned int i;
	u16 symbol;

	if (!from) {
		memset(word->syndromes, 0, rs->roots * sizeof(*word->syndromes));
		word->dirty = false;
	}
	for (i = from; i < end; i++) {
		symbol = remainder[i] ^ kfec_rs_get(rs, word->parity + i * word->stride);
		if (symbol) {
			add_to_syndromes(rs, word->syndromes, rs->roots - 1 - i, symbol);
			word->dirty = true;
		}
	}
}

static void find_syndromes(const struct kfec_rs *rs, struct kfec_rs_word *word,
			   unsigned int count)
{
	for (; count--; word++) {
		kfec_rs_divide(rs, word, 0, word->len);
		kfec_rs_sum_syndromes(rs, word, 0, rs->roots);
	}
}

static void find_locators(const struct kfec_rs *rs, struct kfec_rs_word *const *words,
			  unsigned int count)
{
	for (; count--; words++) {
		kfec_rs_berlekamp(rs, *words, 0, rs->roots);
		kfec_rs_form_evaluator(rs, *words, 0, (*words)->degree);
	}
}

/*
 * Every @gap-th term from @first on, at alpha^@log. By Horner's rule each look-up
 * would wait for the one before it.
 */
static u16 evaluate(const struct kfec_gf *gf, const u16 *terms, unsigned int first,
		    unsigned int gap, unsigned int degree, unsigned int log)
{
	const unsigned int step = kfec_gf_wrap(gf, gap * log);
	unsigned int i;
	u16 sum = 0;

	for (i = first, log *= first; i <= degree; i += gap, log = kfec_gf_wrap(gf, log + step))
		sum ^= kfec_gf_mul_exp(gf, terms[i], log);
	return sum;
}

static u16 error_value(const struct kfec_rs *rs, const struct kfec_rs_word *word,
		       unsigned int power)
{
	const struct kfec_gf *gf = &rs->gf;
	unsigned int log = kfec_gf_wrap(gf, gf->order - rs->locator_log[power]);

	return kfec_rs_error_value(rs, power,
				   evaluate(gf, word->evaluator, 0, 1, word->degree, log),
				   evaluate(gf, word->locator, 1, 2, word->degree, log));
}

/* A term of the locator in Chien's search, as logarithms. */
struct term {
	u16 log;
	u16 step;
};

static unsigned int list_terms(const struct kfec_rs *rs, const struct kfec_rs_word *word,
			       unsigned int power, struct term *terms)
{
	unsigned int i, step, log, count = 0;

	for (i = 1; i <= word->degree; i++) {
		if (!word->locator[i])
			continue;
		step = rs->gf.order - rs->locator_log[i];
		log = kfec_gf_log(&rs->gf, word->locator[i]);
		if (power)
			log = (log + power * step) % rs->gf.order;
		terms[count++] = (struct term){ log, step };
	}
	return count;
}

void kfec_rs_chien(const struct kfec_rs *rs, struct kfec_rs_word *word, unsigned int from,
		   unsigned int end)
{
	const struct kfec_gf gf = rs->gf;
	struct term *terms = word->work;
	const unsigned int n_terms = list_terms(rs, word, from, terms);
	unsigned int i, power, missing = from ? word->missing : word->degree;

	for (power = from; missing && power < end; power++) {
		u16 sum = word->locator[0];

		for (i = 0; i < n_terms; i++) {
			sum ^= kfec_gf_exp(&gf, terms[i].log);
			terms[i].log = kfec_gf_wrap(&gf, terms[i].log + terms[i].step);
		}
		if (!sum)
			word->positions[--missing] = kfec_rs_mirror(rs, word, power);
	}
	word->missing = missing;
}

void kfec_rs_forney(const struct kfec_rs *rs, struct kfec_rs_word *word, unsigned int from,
		    unsigned int end)
{
	for (; from < end; from++)
		word->values[from] = error_value(rs, word,
						 kfec_rs_mirror(rs, word, word->positions[from]));
}

void kfec_rs_finish_errors(const struct kfec_rs *rs, struct kfec_rs_word *word)
{
	/* A root beyond the word would be an error in padding that was never sent. */
	word->status = word->missing ? -EBADMSG : word->degree;
	if (!word->missing)
		kfec_rs_forney(rs, word, 0, word->degree);
}

static void find_errors(const struct kfec_rs *rs, struct kfec_rs_word *const *words,
			unsigned int count)
{
	for (; count--; words++) {
		kfec_rs_chien(rs, *words, 0, (*words)->len + rs->roots);
		kfec_rs_finish_errors(rs, *words);
	}
}

static unsigned int mark_periodic(u8 *causes, u8 *const *buffers, unsigned int n,
				  unsigned int period, size_t first, unsigned int width)
{
	const u8 *last = buffers[n - 1], *before = buffers[n - 1 - period];
	unsigned int lane, position, marked = 0;

	for (lane = 0; lane < width; lane++, first++) {
		if (last[first] != before[first] || causes[lane])
			continue;
		for (position = n - 2; position >= period; position--)
			if (buffers[position][first] != buffers[position - period][first])
				break;
		if (position < period) {
			causes[lane] = KFEC_CAUSE_STUCK;
			marked++;
		}
	}
	return marked;
}

const u8 kfec_rs_unreliability[16] = { 178, 122, 81, 52, 33, 21, 13, 8, 5, 3, 2, 2, 1, 1, 1, 0 };

unsigned int kfec_rs_scalar_slice(u8 *symbols, const s8 *soft, unsigned int bits,
				  unsigned int count)
{
	unsigned int i, symbol, sum = 0;

	while (count--) {
		for (i = 0, symbol = 0; i < bits; i++, soft++) {
			symbol = 2 * symbol + (*soft > 0);
			sum += kfec_rs_unreliability[min(*soft < 0 ? -*soft : *soft, 63) / 4];
		}
		*symbols++ = symbol;
	}
	return sum;
}

static void times_x(const struct kfec_gf *gf, u8 *to, const u8 *from,
		    const struct kfec_rs_points *points, unsigned int vecs)
{
	unsigned int i;

	for (; vecs--; points++)
		for (i = 0; i < KFEC_VEC_BYTES; i++, from++)
			*to++ = kfec_gf_scale(&gf->scale[points->value[i]], *from) ^
				(from[-1] & points->follows[i]);
}

static void evaluate_at_points(const struct kfec_gf *gf, u8 *values, const u8 *terms,
			       unsigned int count, const struct kfec_rs_points *points,
			       unsigned int vecs)
{
	unsigned int i, j;

	for (; vecs--; points++, values += KFEC_VEC_BYTES) {
		memset(values, 0, KFEC_VEC_BYTES);
		for (j = count; j--;)
			for (i = 0; i < KFEC_VEC_BYTES; i++)
				values[i] = kfec_gf_scale(&gf->scale[points->value[i]], values[i]) ^
					    terms[j];
	}
}

const struct kfec_rs_ops kfec_rs_scalar_ops = {
	.gf = &kfec_gf_scalar_ops,
	.encode = encode,
	.find_syndromes = find_syndromes,
	.find_locators = find_locators,
	.find_errors = find_errors,
	.divide = kfec_rs_divide,
	.sum_syndromes = kfec_rs_sum_syndromes,
	.chien = kfec_rs_chien,
	.mark_periodic = mark_periodic,
	.slice = kfec_rs_scalar_slice,
	.times_x = times_x,
	.evaluate = evaluate_at_points,
};
