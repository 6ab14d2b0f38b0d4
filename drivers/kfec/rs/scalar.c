// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The inner loops in portable code, for symbols of any size. */
#include <linux/errno.h>
#include <linux/string.h>

#include "rs/berlekamp.h"

/* Leaves the data times x^(n - k), modulo the generator, in the word's work. */
static u16 *divide(const struct kfec_rs *rs, const struct kfec_rs_word *word)
{
	const u16 *generator_log = rs->generator_log;
	const unsigned int roots = rs->roots;
	u16 *remainder = word->work;
	unsigned int i, j;

	memset(remainder, 0, (roots + 1) * sizeof(*remainder));
	for (i = 0; i < word->len; i++) {
		u16 feedback = kfec_rs_get(rs, word->data + i * word->stride) ^ word->mask ^
			       remainder[0];
		const u16 *products = rs->gf.exp + kfec_gf_log(&rs->gf, feedback);
		u16 keep = feedback ? U16_MAX : 0;

		for (j = 0; j < roots; j++)
			remainder[j] = remainder[j + 1] ^ (products[generator_log[j]] & keep);
	}
	return remainder;
}

static void encode(const struct kfec_rs *rs, struct kfec_rs_word *word, unsigned int count)
{
	const u16 *remainder;
	unsigned int i;

	for (; count--; word++) {
		remainder = divide(rs, word);
		for (i = 0; i < rs->roots; i++)
			kfec_rs_put(rs, word->parity + i * word->stride, remainder[i]);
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
static void find_syndromes(const struct kfec_rs *rs, struct kfec_rs_word *word,
			   unsigned int count)
{
	const u16 *remainder;
	unsigned int i;
	u16 symbol;

	for (; count--; word++) {
		remainder = divide(rs, word);
		memset(word->syndromes, 0, rs->roots * sizeof(*word->syndromes));
		word->dirty = false;

		for (i = 0; i < rs->roots; i++) {
			symbol = remainder[i] ^ kfec_rs_get(rs, word->parity + i * word->stride);
			if (symbol) {
				add_to_syndromes(rs, word->syndromes, rs->roots - 1 - i, symbol);
				word->dirty = true;
			}
		}
	}
}

/* Horner's rule over every @gap-th term from @top down, at alpha^@log. */
static u16 evaluate(const struct kfec_gf *gf, const u16 *terms, int top, int gap,
		    unsigned int log)
{
	u16 sum = 0;

	for (; top >= 0; top -= gap)
		sum = kfec_gf_mul_exp(gf, sum, log) ^ terms[top];
	return sum;
}

static u16 error_value(const struct kfec_rs *rs, const struct kfec_rs_word *word,
		       unsigned int power)
{
	const struct kfec_gf *gf = &rs->gf;
	unsigned int log = gf->order - rs->locator_log[power];
	u16 odd_terms = evaluate(gf, word->locator, word->degree | 1, 2, kfec_gf_wrap(gf, 2 * log));

	return kfec_rs_error_value(rs, power, evaluate(gf, word->evaluator, word->degree, 1, log),
				   kfec_gf_mul_exp(gf, odd_terms, log));
}

/* A term of the locator in Chien's search, as logarithms. */
struct term {
	u16 log;
	u16 step;
};

static unsigned int list_terms(const struct kfec_rs *rs, const struct kfec_rs_word *word,
			       struct term *terms)
{
	unsigned int i, count = 0;

	for (i = 1; i <= word->degree; i++)
		if (word->locator[i])
			terms[count++] = (struct term){
				.log = kfec_gf_log(&rs->gf, word->locator[i]),
				.step = rs->gf.order - rs->locator_log[i],
			};
	return count;
}

static int search(const struct kfec_rs *rs, struct kfec_rs_word *word)
{
	const struct kfec_gf gf = rs->gf;
	struct term *terms = word->work;
	unsigned int n_terms = list_terms(rs, word, terms);
	unsigned int i, power, missing = word->degree;

	/* A root beyond the word would be an error in padding that was never sent. */
	for (power = 0; missing && power < word->len + rs->roots; power++) {
		u16 sum = word->locator[0];

		for (i = 0; i < n_terms; i++) {
			sum ^= kfec_gf_exp(&gf, terms[i].log);
			terms[i].log = kfec_gf_wrap(&gf, terms[i].log + terms[i].step);
		}
		if (!sum)
			word->positions[--missing] = kfec_rs_mirror(rs, word, power);
	}
	if (missing)
		return -EBADMSG;

	for (i = 0; i < word->degree; i++)
		word->values[i] = error_value(rs, word,
					      kfec_rs_mirror(rs, word, word->positions[i]));
	return word->degree;
}

static void find_errors(const struct kfec_rs *rs, struct kfec_rs_word *const *words,
			unsigned int count)
{
	for (; count--; words++)
		(*words)->status = search(rs, *words);
}

static void multiply(const struct kfec_gf *gf, const struct kfec_rs_product *product)
{
	const unsigned int width = product->width;
	const struct kfec_gf_scale *scale;
	unsigned int i, j, x;

	for (j = 0; j < product->n_out; j++) {
		u8 *out = product->out[j] + product->out_offset;

		memset(out, 0, width);
		for (i = 0; i < product->n_in; i++) {
			const u8 *in = product->in[i] + product->in_offset;

			scale = &gf->scale[product->factors[i * product->n_out + j]];
			for (x = 0; x < width; x++)
				out[x] ^= kfec_gf_scale(scale, in[x]);
		}
	}
}

static unsigned int overwrite(u8 *to, const u8 *from, unsigned int len)
{
	unsigned int i, changed = 0;

	for (i = 0; i < len; i++) {
		changed += to[i] != from[i];
		to[i] = from[i];
	}
	return changed;
}

const u8 kfec_rs_doubts[16] = { 178, 122, 81, 52, 33, 21, 13, 8, 5, 3, 2, 2, 1, 1, 1, 0 };

unsigned int kfec_rs_scalar_slice(u8 *symbols, const s8 *soft, unsigned int bits,
				  unsigned int count)
{
	unsigned int i, symbol, doubt = 0;

	while (count--) {
		for (i = 0, symbol = 0; i < bits; i++, soft++) {
			symbol = 2 * symbol + (*soft > 0);
			doubt += kfec_rs_doubts[min(*soft < 0 ? -*soft : *soft, 63) / 4];
		}
		*symbols++ = symbol;
	}
	return doubt;
}

static void add_scaled(const struct kfec_gf *gf, u8 *to, const u8 *from, u8 factor,
		       unsigned int bands)
{
	const struct kfec_gf_scale *scale = &gf->scale[factor];
	unsigned int i = bands * KFEC_RS_BAND;

	while (i--)
		to[i] ^= kfec_gf_scale(scale, from[i]);
}

static void times_x(const struct kfec_gf *gf, u8 *to, const u8 *from,
		    const struct kfec_rs_points *points, unsigned int bands)
{
	unsigned int i;

	for (; bands--; points++)
		for (i = 0; i < KFEC_RS_BAND; i++, from++)
			*to++ = kfec_gf_scale(&gf->scale[points->value[i]], *from) ^
				(from[-1] & points->follows[i]);
}

static void evaluate_at_points(const struct kfec_gf *gf, u8 *values, const u8 *terms,
			       unsigned int count, const struct kfec_rs_points *points,
			       unsigned int bands)
{
	unsigned int i, j;

	for (; bands--; points++, values += KFEC_RS_BAND) {
		memset(values, 0, KFEC_RS_BAND);
		for (j = count; j--;)
			for (i = 0; i < KFEC_RS_BAND; i++)
				values[i] = kfec_gf_scale(&gf->scale[points->value[i]], values[i]) ^
					    terms[j];
	}
}

const struct kfec_rs_ops kfec_rs_scalar_ops = {
	.encode = encode,
	.find_syndromes = find_syndromes,
	.find_locators = kfec_rs_berlekamp,
	.find_errors = find_errors,
	.multiply = multiply,
	.overwrite = overwrite,
	.slice = kfec_rs_scalar_slice,
	.add_scaled = add_scaled,
	.times_x = times_x,
	.evaluate = evaluate_at_points,
};
