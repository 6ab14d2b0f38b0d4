/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What the tests of convolutional codes share: random codes and data, and measures. */
#ifndef KFEC_SELFTESTS_CONV_H
#define KFEC_SELFTESTS_CONV_H

#include "unit.h"

#define CASSINI	"conv:k=15,g=46321/51271/70535/63667/73277/76513"

/* Random, sparse, all zeros, all ones, or zeros that a random stretch begins or ends. */
#define DATA_KINDS	6

struct bytes draw_data(size_t len, unsigned int kind);
size_t bit_errors(const u8 *a, const u8 *b, size_t len);
/* How well @coded explains the first @count soft values. */
long correlation(const u8 *soft, const u8 *coded, size_t count);

struct test_code {
	unsigned int k;
	unsigned int n;
	unsigned int period;
	unsigned int tail;
	bool tail_biting;
	const char *keys;
	unsigned int len;
	unsigned int generator[6];
	unsigned int invert[6];
	char row[6][65];
	char spec[640];
};

void write_spec(struct test_code *code);
/* Adds @keys to the spec. */
struct kfec_ctx *open_with(struct test_code *code, const char *keys);
/* Draws the generators and the pattern, for the other fields as they are. */
void draw_generators(struct test_code *code, bool both_ends, bool punctured);

/* Any 84 rounds in a row cover each k, n, kind of generator and puncturing together. */
#define CODE_KINDS	84

struct test_code draw_code(unsigned int round, unsigned int len);

/* Codes with k above 9 or more than four generators: each k, with each kind of generator. */
#define WIDE_KINDS	26

struct test_code draw_wide_code(unsigned int round, unsigned int len);
/* Noise of one of the kinds that strain the metrics or the tie-break. */
struct bytes hostile_values(size_t len);
size_t wrong_signs(const u8 *soft, const u8 *coded, size_t count);
bool is_sent(const struct test_code *code, size_t step, unsigned int generator);
/* Bits in a frame of @len bytes, before padding. */
size_t frame_bits(const struct test_code *code, size_t len);
/* Whether every implementation gives @expected, and counts @corrected wrong signs. */
bool all_give(struct kfec_ctx *ctx, struct bytes soft, struct bytes expected, size_t piece,
	      size_t corrected);
/* Whether, for noise as long as @len bytes, all give the likeliest frame and its wrong signs. */
bool is_maximum_likelihood(const struct test_code *code, size_t len);

#endif
