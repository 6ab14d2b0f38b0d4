/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Random Reed-Solomon codes and words, and what rslib makes of them. */
#ifndef KFEC_TEST_SAMPLE_H
#define KFEC_TEST_SAMPLE_H

#include <linux/rslib.h>

#include "test.h"

#define SAMPLE_LEN_MAX		600
#define SAMPLE_ROOTS_MAX	64

/* One code, as kfec and as rslib know it. */
struct sample_code {
	struct kfec_ctx *ctx;
	struct rs_control *rslib;
	unsigned int bits, k, roots;
};

/* Symbols in the API's layout, data and then parity. */
struct sample_symbols {
	u8 bytes[2 * SAMPLE_LEN_MAX] __aligned(2);
};

/*
 * A codeword and a damaged copy. An erased symbol may be intact, so @changed,
 * which lists the positions that differ in rising order, is kept apart.
 */
struct sample {
	struct sample_symbols sent, received;
	u16 erasures[SAMPLE_ROOTS_MAX + 1];
	u16 changed[SAMPLE_LEN_MAX];
	u16 positions[SAMPLE_ROOTS_MAX];
	unsigned int len, n_erasures, n_changed;
	u16 mask;
};

static inline unsigned int sample_symbol_size(const struct sample_code *code)
{
	return code->bits > 8 ? 2 : 1;
}

u16 sample_get(const struct sample_code *code, const struct sample_symbols *word,
	       unsigned int position);
void sample_xor(const struct sample_code *code, struct sample_symbols *word,
		unsigned int position, u16 value);

/* Compares the unused end too, to catch stray writes. */
#define assert_same(test, a, b) KUNIT_ASSERT_MEMEQ(test, a, b, sizeof(struct sample_symbols))

struct sample_check {
	const char *name;
	void (*run)(struct kunit *test, const struct sample_code *code);
	unsigned int rounds;
};

/* A case whose parameter is a &struct sample_check. Each round has a code of its own. */
void over_random_codes(struct kunit *test);

/* Fills @sample with @len random data symbols, and has kfec add the parity. */
void sample_make(struct kunit *test, const struct sample_code *code, struct sample *sample,
		 unsigned int len, u16 mask);
/* Erases @n_erasures positions: those at @erasures, or random ones if it is NULL. */
void sample_damage(const struct sample_code *code, struct sample *sample,
		   unsigned int n_errors, const u16 *erasures, unsigned int n_erasures);
void sample_damage_within_capacity(const struct sample_code *code, struct sample *sample);
struct kfec_word sample_word(const struct sample_code *code, struct sample *sample,
			     struct sample_symbols *symbols);

bool rslib_is_codeword(const struct sample_code *code, const struct sample *sample,
		       const struct sample_symbols *word);
/* Gives the count and, rising, the positions that rslib would correct. */
int rslib_locate(const struct sample_code *code, struct sample *sample, u16 *positions);
void rslib_syndromes(const struct sample_code *code, const struct sample *sample,
		     u16 *syndromes);

#endif /* KFEC_TEST_SAMPLE_H */
