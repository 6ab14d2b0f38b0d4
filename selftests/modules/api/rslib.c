// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The kernel's own Reed-Solomon library as an oracle. */
#include <linux/kernel.h>
#include <linux/rslib.h>
#include <linux/sort.h>

#include "sample.h"

static void release_rslib(void *rslib)
{
	free_rs(rslib);
}

bool rslib_open(struct test *t, struct sample_code *code, unsigned int poly,
		unsigned int fcr, unsigned int prim)
{
	code->rslib = test_own(t, init_rs(code->bits, poly, fcr, prim, code->roots),
			       release_rslib);
	return code->rslib;
}

static void read_parity(const struct sample_code *code, const struct sample *sample,
			const struct sample_symbols *word, u16 *parity)
{
	unsigned int i;

	for (i = 0; i < code->roots; i++)
		parity[i] = sample_get(code, word, sample->len + i);
}

/* Given room for the corrections, rslib reports them and leaves the word alone. */
static int decode(const struct sample_code *code, const struct sample *sample,
		  struct sample_symbols *word, int *positions, unsigned int n_erasures)
{
	u16 parity[SAMPLE_ROOTS_MAX], corrections[SAMPLE_ROOTS_MAX];

	read_parity(code, sample, word, parity);
#if RSLIB_WIDE
	if (code->bits > 8)
		return decode_rs16(code->rslib, (u16 *)word->bytes, parity, sample->len, NULL,
				   n_erasures, positions, sample->mask, corrections);
#endif
	return decode_rs8(code->rslib, word->bytes, parity, sample->len, NULL,
			  n_erasures, positions, sample->mask, corrections);
}

bool rslib_is_codeword(const struct sample_code *code, const struct sample *sample,
		       struct sample_symbols *word)
{
	u16 ours[SAMPLE_ROOTS_MAX], theirs[SAMPLE_ROOTS_MAX] = {};
	int positions[SAMPLE_ROOTS_MAX];

	/* Distributions leave encode_rs16() out. */
	if (code->bits > 8)
		return !decode(code, sample, word, positions, 0);

	read_parity(code, sample, word, ours);
	encode_rs8(code->rslib, word->bytes, sample->len, theirs, sample->mask);
	return !memcmp(ours, theirs, code->roots * sizeof(*ours));
}

static int compare_positions(const void *a, const void *b)
{
	return *(const int *)a - *(const int *)b;
}

int rslib_locate(const struct sample_code *code, struct sample *sample, u16 *positions)
{
	int found[SAMPLE_ROOTS_MAX], count, i;

	for (i = 0; i < sample->n_erasures; i++)
		found[i] = sample->erasures[i];
	count = decode(code, sample, &sample->received, found, sample->n_erasures);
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
