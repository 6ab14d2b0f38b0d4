// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The kernel's own Reed-Solomon library as an oracle. */
#include <linux/sort.h>

#include "sample.h"

/* rslib's 16-bit calls take symbols of any size. */
static u16 *unpack(const struct sample_code *code, const struct sample *sample,
		   const struct sample_symbols *word)
{
	static u16 symbols[SAMPLE_LEN_MAX];

	for (int i = 0; i < sample->len + code->roots; i++)
		symbols[i] = sample_get(code, word, i);
	return symbols;
}

bool rslib_is_codeword(const struct sample_code *code, const struct sample *sample,
		       const struct sample_symbols *word)
{
	u16 *symbols = unpack(code, sample, word), parity[SAMPLE_ROOTS_MAX] = {};

	encode_rs16(code->rslib, symbols, sample->len, parity, sample->mask);
	return !memcmp(symbols + sample->len, parity, code->roots * sizeof(*parity));
}

static int compare_positions(const void *a, const void *b)
{
	return *(const int *)a - *(const int *)b;
}

int rslib_locate(const struct sample_code *code, struct sample *sample, u16 *positions)
{
	u16 *symbols = unpack(code, sample, &sample->received), corrections[SAMPLE_ROOTS_MAX];
	int found[SAMPLE_ROOTS_MAX], count, i;

	for (i = 0; i < sample->n_erasures; i++)
		found[i] = sample->erasures[i];
	/* Given room for the corrections, rslib reports them and leaves the word alone. */
	count = decode_rs16(code->rslib, symbols, symbols + sample->len, sample->len, NULL,
			    sample->n_erasures, found, sample->mask, corrections);
	if (count > 0)
		sort(found, count, sizeof(*found), compare_positions, NULL);
	for (i = 0; i < count; i++)
		positions[i] = found[i];
	return count;
}

/* Evaluates the word at each root, as hardware would, with rslib's field tables. */
void rslib_syndromes(const struct sample_code *code, const struct sample *sample,
		     u16 *syndromes)
{
	struct rs_codec *field = code->rslib->codec;
	unsigned int i, j;

	for (i = 0; i < code->roots; i++) {
		unsigned int root_log = field->prim * (field->fcr + i) % field->nn;
		u16 sum = 0;

		for (j = 0; j < sample->len + code->roots; j++) {
			unsigned int product_log = (field->index_of[sum] + root_log) % field->nn;

			sum = sum ? field->alpha_to[product_log] : 0;
			sum ^= sample_get(code, &sample->received, j);
		}
		syndromes[i] = sum;
	}
}
