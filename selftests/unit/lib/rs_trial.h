/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Random Reed-Solomon codes, words and damage, with libfec as the oracle. */
#ifndef KFEC_SELFTESTS_RS_TRIAL_H
#define KFEC_SELFTESTS_RS_TRIAL_H

#include <fec.h>

#include <linux/gcd.h>

#include "unit.h"

#define TRIAL_N_MAX	600

struct trial_code {
	unsigned int bits, poly, n, k, roots, fcr, prim, symbol_bytes;
	char spec[128];
	void *peer;
};

/* Symbols as numbers, data then parity. */
struct trial_word {
	unsigned int len;
	unsigned int symbols[TRIAL_N_MAX];
	unsigned int n_erasures;
	u16 erasures[TRIAL_N_MAX];
};

/* Two primitive polynomials of each degree. */
static const unsigned int primitive_polys[][2] = {
	[2] = { 0x7, 0x7 }, { 0xb, 0xd }, { 0x13, 0x19 }, { 0x25, 0x3d }, { 0x43, 0x67 },
	{ 0x89, 0x8f }, { 0x11d, 0x187 }, { 0x211, 0x259 }, { 0x409, 0x50d }, { 0x805, 0x925 },
	{ 0x1053, 0x1941 }, { 0x201b, 0x3601 }, { 0x4443, 0x6111 }, { 0x8003, 0xc001 },
	{ 0x1100b, 0x1a011 },
};

/* In the field of @poly, a bit at a time. */
unsigned int trial_multiply(unsigned int a, unsigned int b, unsigned int poly);

void trial_code_open(struct trial_code *code);
/* Every second round has byte symbols, and the others take each size in turn. */
void trial_code_draw(struct trial_code *code, unsigned int round);
void trial_code_close(struct trial_code *code);
/* Writes libfec's parity for the word's data to @parity. */
void trial_parity(const struct trial_code *code, const struct trial_word *word,
		  unsigned int *parity);
bool trial_is_codeword(const struct trial_code *code, const struct trial_word *word);
void trial_word_draw(const struct trial_code *code, struct trial_word *word, unsigned int len);
bool trial_is_erased(const struct trial_word *word, unsigned int position);
/* Adds erasures, some of which keep their value, and errors; as many as fit. */
void trial_damage(const struct trial_code *code, struct trial_word *word, unsigned int erasures,
		  unsigned int errors);
void trial_put(const struct trial_code *code, u8 *to, unsigned int symbol);
unsigned int trial_get(const struct trial_code *code, const u8 *from);
struct kfec_word trial_export(const struct trial_code *code, const struct trial_word *word);
/* Reads the symbols back, and frees what trial_export() allocated. */
void trial_import(const struct trial_code *code, struct trial_word *word, struct kfec_word *from);
/* Decodes one word in place and returns its status. */
int trial_decode(const struct trial_code *code, struct kfec_ctx *ctx, struct trial_word *word);
bool trial_equal(const struct trial_word *a, const struct trial_word *b);

#endif
