// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "rs_trial.h"

unsigned int trial_multiply(unsigned int a, unsigned int b, unsigned int poly)
{
	unsigned int product = 0;

	for (; b; b >>= 1, a = min(a << 1, a << 1 ^ poly))
		product ^= b & 1 ? a : 0;
	return product;
}

void trial_code_open(struct trial_code *code)
{
	code->bits = fls(code->poly) - 1;
	code->roots = code->n - code->k;
	code->symbol_bytes = DIV_ROUND_UP(code->bits, 8);
	snprintf(code->spec, sizeof(code->spec), "rs:n=%u,k=%u,poly=%#x,fcr=%u,prim=%u",
		 code->n, code->k, code->poly, code->fcr, code->prim);
	code->peer = init_rs_int(code->bits, code->poly, code->fcr, code->prim, code->roots,
				 BIT(code->bits) - 1 - code->n);
	if (!code->peer)
		abort();
}

void trial_code_draw(struct trial_code *code, unsigned int round)
{
	unsigned int bits = round % 2 ? 8 : 2 + round / 2 % 15;
	unsigned int order = BIT(bits) - 1, most = min_t(unsigned int, order, TRIAL_N_MAX);
	/* libfec reduces logarithms by subtraction, and overflows on large ones. */
	unsigned int log_limit = min(order, 1000U);

	code->poly = primitive_polys[bits][rng_below(&rng, 2)];
	code->n = rng_below(&rng, 3) ? 2 + rng_below(&rng, most - 1) : most;
	code->k = code->n - 1 - rng_below(&rng, min(code->n - 1, rng_below(&rng, 4) ? 34U : 254U));
	code->fcr = rng_below(&rng, log_limit);
	do {
		code->prim = 1 + rng_below(&rng, log_limit - 1);
	} while (gcd(code->prim, order) != 1);
	trial_code_open(code);
}

void trial_code_close(struct trial_code *code)
{
	free_rs_int(code->peer);
}

void trial_parity(const struct trial_code *code, const struct trial_word *word,
		  unsigned int *parity)
{
	unsigned int padded[TRIAL_N_MAX] = {};

	memcpy(padded + code->k - word->len, word->symbols, word->len * sizeof(*padded));
	encode_rs_int(code->peer, padded, parity);
}

bool trial_is_codeword(const struct trial_code *code, const struct trial_word *word)
{
	unsigned int parity[TRIAL_N_MAX];

	trial_parity(code, word, parity);
	return !memcmp(parity, word->symbols + word->len, code->roots * sizeof(*parity));
}

void trial_word_draw(const struct trial_code *code, struct trial_word *word, unsigned int len)
{
	memset(word, 0, sizeof(*word));
	word->len = len;
	for (unsigned int i = 0; i < len; i++)
		word->symbols[i] = rng_below(&rng, BIT(code->bits));
	trial_parity(code, word, word->symbols + len);
}

bool trial_is_erased(const struct trial_word *word, unsigned int position)
{
	for (unsigned int i = 0; i < word->n_erasures; i++)
		if (word->erasures[i] == position)
			return true;
	return false;
}

void trial_damage(const struct trial_code *code, struct trial_word *word, unsigned int erasures,
		  unsigned int errors)
{
	unsigned int position, free_places[TRIAL_N_MAX], left = 0;

	for (unsigned int i = 0; i < word->len + code->roots; i++)
		if (!trial_is_erased(word, i))
			free_places[left++] = i;

	for (unsigned int i = 0; i < erasures + errors && left; i++) {
		unsigned int *place = &free_places[rng_below(&rng, left)];

		position = *place;
		*place = free_places[--left];
		if (i < erasures)
			word->erasures[word->n_erasures++] = position;
		if (i >= erasures || rng_below(&rng, 4))
			word->symbols[position] ^= 1 + rng_below(&rng, BIT(code->bits) - 1);
	}
}

void trial_put(const struct trial_code *code, u8 *to, unsigned int symbol)
{
	to[0] = symbol;
	if (code->symbol_bytes > 1)
		to[1] = symbol >> 8;
}

unsigned int trial_get(const struct trial_code *code, const u8 *from)
{
	return from[0] | (code->symbol_bytes > 1 ? from[1] << 8 : 0);
}

/* An allocation of the exact size, so that the sanitizer sees any overrun. */
static u8 *pack(const struct trial_code *code, const unsigned int *symbols, unsigned int count)
{
	u8 *bytes = malloc((size_t)count * code->symbol_bytes);

	for (unsigned int i = 0; i < count; i++)
		trial_put(code, bytes + i * code->symbol_bytes, symbols[i]);
	return bytes;
}

struct kfec_word trial_export(const struct trial_code *code, const struct trial_word *word)
{
	return (struct kfec_word){
		.data = pack(code, word->symbols, word->len),
		.parity = pack(code, word->symbols + word->len, code->roots),
		.erasures = word->erasures,
		.n_erasures = word->n_erasures,
		.len = word->len,
	};
}

void trial_import(const struct trial_code *code, struct trial_word *word, struct kfec_word *from)
{
	const u8 *data = from->data, *parity = from->parity;

	for (unsigned int i = 0; i < word->len; i++)
		word->symbols[i] = trial_get(code, data + i * code->symbol_bytes);
	for (unsigned int i = 0; i < code->roots; i++)
		word->symbols[word->len + i] = trial_get(code, parity + i * code->symbol_bytes);
	free(from->data);
	free(from->parity);
}

int trial_decode(const struct trial_code *code, struct kfec_ctx *ctx, struct trial_word *word)
{
	struct kfec_word exported = trial_export(code, word);

	kfec_decode(ctx, &exported, 1);
	trial_import(code, word, &exported);
	return exported.status;
}

bool trial_equal(const struct trial_word *a, const struct trial_word *b)
{
	return !memcmp(a->symbols, b->symbols, sizeof(a->symbols));
}
