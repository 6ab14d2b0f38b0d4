// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Random Reed-Solomon codes, words and damage. */
#include <linux/bitmap.h>
#include <linux/gcd.h>

#include "sample.h"

/* Two primitive polynomials of each degree, where there are two. */
static const u32 polynomials[][2] = {
	[2] = { 0x7, 0x7 },
	[3] = { 0xb, 0xd },
	[4] = { 0x13, 0x19 },
	[5] = { 0x25, 0x3d },
	[6] = { 0x43, 0x67 },
	[7] = { 0x89, 0x83 },
	[8] = { 0x11d, 0x187 },
	[9] = { 0x211, 0x221 },
	[10] = { 0x409, 0x481 },
	[11] = { 0x805, 0xa01 },
	[12] = { 0x1053, 0x1941 },
	[13] = { 0x201b, 0x3601 },
	[14] = { 0x4443, 0x6111 },
	[15] = { 0x8003, 0xc001 },
	[16] = { 0x1100b, 0x1a011 },
};

u16 sample_get(const struct sample_code *code, const struct sample_symbols *word,
	       unsigned int position)
{
	const u8 *symbol = word->bytes + position * sample_symbol_size(code);

	return code->bits > 8 ? symbol[0] | symbol[1] << 8 : symbol[0];
}

void sample_xor(const struct sample_code *code, struct sample_symbols *word,
		unsigned int position, u16 value)
{
	u8 *symbol = word->bytes + position * sample_symbol_size(code);

	symbol[0] ^= value & 0xff;
	if (code->bits > 8)
		symbol[1] ^= value >> 8;
}

KUNIT_DEFINE_ACTION_WRAPPER(free_rslib, free_rs, struct rs_control *);

static void open_random_code(struct kunit *test, struct sample_code *code, unsigned int bits)
{
	unsigned int order = (1 << bits) - 1, poly = polynomials[bits][test_random(0, 1)];
	unsigned int longest = min_t(unsigned int, order, SAMPLE_LEN_MAX);
	unsigned int n = test_random(0, 1) ? longest : test_random(2, longest);
	/* rslib crashes if (fcr + roots) * prim * order overflows an int. */
	unsigned int largest = min(order - 1, 1U << (30 - bits) / 2);
	unsigned int fcr = test_random(0, largest), prim;
	char spec[64];

	do {
		prim = test_random(1, largest);
	} while (gcd(prim, order) != 1);

	code->bits = bits;
	code->roots = test_random(1, min_t(unsigned int, n - 1, SAMPLE_ROOTS_MAX));
	code->k = n - code->roots;
	snprintf(spec, sizeof(spec), "rs:n=%u,k=%u,poly=%#x,fcr=%u,prim=%u",
		 n, code->k, poly, fcr, prim);
	code->ctx = test_context(test, spec);
	code->rslib = test_own(test, init_rs(bits, poly, fcr, prim, code->roots), free_rslib);
}

void over_random_codes(struct kunit *test)
{
	const struct sample_check *check = test->param_value;
	struct sample_code code;

	for (int i = 0; i < check->rounds; i++) {
		/* Every size in turn, and bytes, which most drivers use, in between. */
		open_random_code(test, &code, i % 2 ? 8 : 2 + i / 2 % 15);
		check->run(test, &code);
	}
}

struct kfec_word sample_word(const struct sample_code *code, struct sample *sample,
			     struct sample_symbols *symbols)
{
	return (struct kfec_word) {
		.data = symbols->bytes,
		.parity = symbols->bytes + sample->len * sample_symbol_size(code),
		.erasures = sample->erasures,
		.positions = sample->positions,
		.len = sample->len,
		.n_erasures = sample->n_erasures,
		.mask = sample->mask,
		.status = INT_MIN,
	};
}

void sample_make(struct kunit *test, const struct sample_code *code, struct sample *sample,
		 unsigned int len, u16 mask)
{
	struct kfec_word word;
	unsigned int i;

	memset(sample, 0, sizeof(*sample));
	sample->len = len;
	sample->mask = mask;
	/* The parity starts as garbage: unlike rslib, kfec asks for no zeroing. */
	for (i = 0; i < len + code->roots; i++)
		sample_xor(code, &sample->sent, i, test_random(0, (1 << code->bits) - 1));
	word = sample_word(code, sample, &sample->sent);
	KUNIT_ASSERT_EQ(test, kfec_encode(code->ctx, &word, 1), 0);
	KUNIT_ASSERT_EQ(test, word.status, 0);
	sample->received = sample->sent;
}

static unsigned int take_position(unsigned long *taken, unsigned int n)
{
	unsigned int position;

	do {
		position = test_random(0, n - 1);
	} while (__test_and_set_bit(position, taken));
	return position;
}

void sample_damage(const struct sample_code *code, struct sample *sample,
		   unsigned int n_errors, const u16 *erasures, unsigned int n_erasures)
{
	unsigned int n = sample->len + code->roots, top = (1 << code->bits) - 1, i;
	DECLARE_BITMAP(taken, SAMPLE_LEN_MAX) = {};

	sample->n_erasures = n_erasures;
	for (i = 0; i < n_erasures; i++) {
		sample->erasures[i] = erasures ? erasures[i] : take_position(taken, n);
		__set_bit(sample->erasures[i], taken);
		if (test_random(0, 7))
			sample_xor(code, &sample->received, sample->erasures[i],
				   test_random(1, top));
	}
	for (i = 0; i < min(n_errors, n - n_erasures); i++)
		sample_xor(code, &sample->received, take_position(taken, n), test_random(1, top));

	for (i = 0; i < n; i++)
		if (sample_get(code, &sample->received, i) != sample_get(code, &sample->sent, i))
			sample->changed[sample->n_changed++] = i;
}

void sample_damage_within_capacity(const struct sample_code *code, struct sample *sample)
{
	unsigned int n_erasures = test_random(0, 1) ? test_random(0, code->roots) : 0;
	unsigned int most = (code->roots - n_erasures) / 2;

	sample_damage(code, sample, test_random(0, 1) ? most : test_random(0, most), NULL,
		      n_erasures);
}
