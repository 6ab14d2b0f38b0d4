/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What the tests of convolutional codes share: random codes, a channel, whole streams. */
#ifndef KFEC_SELFTESTS_CONV_H
#define KFEC_SELFTESTS_CONV_H

#include <limits.h>
#include <math.h>
#include <string.h>

#include "bytes.h"
#include "seed.h"
#include "stream.h"

#define WHOLE	SIZE_MAX
#define CASSINI	"conv:k=15,g=46321/51271/70535/63667/73277/76513"

/* Allocated to the byte, so that the sanitizer sees any access past the end. */
struct buffer {
	u8 *at;
	size_t len;
};

#define BUFFER	__attribute__((__cleanup__(buffer_free))) struct buffer

static inline void buffer_free(struct buffer *buffer)
{
	free(buffer->at);
}

static inline struct buffer buffer_new(size_t len)
{
	struct buffer buffer = { calloc(len ?: 1, 1), len };

	if (!buffer.at)
		abort();
	return buffer;
}

static inline struct buffer buffer_random(struct rng *rng, size_t len)
{
	struct buffer buffer = buffer_new(len);

	rng_fill(rng, buffer.at, len);
	return buffer;
}

static inline struct buffer from_hex(const char *hex)
{
	struct buffer buffer = buffer_new(strlen(hex) / 2);
	size_t i;

	for (i = 0; i < buffer.len; i++)
		buffer.at[i] = strtoul((char[]){ hex[2 * i], hex[2 * i + 1], 0 }, NULL, 16);
	return buffer;
}

/* Random, sparse, all zeros, all ones, or zeros that a random stretch begins or ends. */
#define DATA_KINDS	6

static inline struct buffer buffer_of_kind(struct rng *rng, size_t len, unsigned int kind)
{
	struct buffer data = buffer_random(rng, len);
	size_t edge = rng_below(rng, len), i;

	for (i = 0; i < len; i++) {
		const bool zero[DATA_KINDS] = { false, rng_below(rng, 40), true, false, i > edge,
						i < edge };

		data.at[i] = kind == 3 ? 0xff : zero[kind] ? 0 : data.at[i];
	}
	return data;
}

static inline bool buffer_equal(struct buffer a, struct buffer b)
{
	return a.len == b.len && !memcmp(a.at, b.at, a.len);
}

static inline size_t bit_errors(const u8 *a, const u8 *b, size_t len)
{
	size_t errors = 0;

	while (len--)
		errors += __builtin_popcount(a[len] ^ b[len]);
	return errors;
}

/* Runs a whole stream, which must take all of @in and give exactly its bound. */
static inline struct buffer run(struct kfec_ctx *ctx, enum kfec_direction direction,
				struct buffer in, size_t piece)
{
	struct buffer out = buffer_new(kfec_code_bound(ctx->code, direction, in.len));
	struct kfec_io io = { .in = in.at, .in_len = in.len, .out = out.at, .out_len = out.len };
	int result = push_in_pieces(ctx, direction, &io, piece);

	if (result != KFEC_STREAM_END || io.in_len || io.out_len) {
		fprintf(stderr, "# %s: result %d, %zu of %zu bytes unread, %zu unwritten\n",
			kfec_code_info(ctx->code)->spec, result, io.in_len, in.len, io.out_len);
		abort();
	}
	return out;
}

/* BPSK with Gaussian noise of @sigma times the amplitude, clipped to a soft value. */
static inline struct buffer transmit(struct rng *rng, struct buffer coded, double amplitude,
				     double sigma)
{
	struct buffer soft = buffer_new(8 * coded.len);
	size_t i;

	for (i = 0; i < soft.len; i++) {
		double noise = sigma > 0 ? sigma * rng_gaussian(rng) : 0;
		long value = lround(amplitude * (2.0 * bit_at(coded.at, i) - 1 + noise));

		soft.at[i] = value < -128 ? -128 : min(value, 127L);
	}
	return soft;
}

/* How well @coded explains the first @count soft values. */
static inline long correlation(const u8 *soft, const u8 *coded, size_t count)
{
	long sum = 0;

	while (count--)
		sum += bit_at(coded, count) ? (s8)soft[count] : -(s8)soft[count];
	return sum;
}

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

static inline void write_spec(struct test_code *code)
{
	FILE *spec = fmemopen(code->spec, sizeof(code->spec), "w");
	unsigned int i;

	fprintf(spec, "conv:k=%u,term=%s", code->k,
		code->tail_biting ? "tail-biting" : code->tail ? "zero" : "none");
	for (i = 0; i < code->n; i++)
		fprintf(spec, "%s%o", i ? "/" : ",g=", code->generator[i]);
	for (i = 0; i < code->n; i++)
		fprintf(spec, "%s%u", i ? "/" : ",invert=", code->invert[i]);
	for (i = 0; i < code->n; i++)
		fprintf(spec, "%s%s", i ? "/" : ",puncture=", code->row[i]);
	if (code->len)
		fprintf(spec, ",len=%u", code->len);
	fputs(code->keys ?: "", spec);
	fclose(spec);
}

static inline bool is_accepted(const char *spec)
{
	struct kfec_code *code = kfec_code_create(spec, NULL);

	if (IS_ERR(code))
		return false;
	kfec_code_put(code);
	return true;
}

static inline void draw_pattern(struct rng *rng, struct test_code *code, bool punctured)
{
	unsigned int all = (1U << code->n) - 1, step, i;

	memset(code->row, 0, sizeof(code->row));
	code->period = punctured ? 1 + rng_below(rng, rng_below(rng, 4) ? 8 : 64) : 1;
	for (step = 0; step < code->period; step++) {
		unsigned int sent = punctured ? 1 + rng_below(rng, all) : all;

		for (i = 0; i < code->n; i++)
			code->row[i][step] = sent >> i & 1 ? '1' : '0';
	}
}

/* Draws the generators and the pattern, for the other fields as they are. */
static inline void draw_generators(struct rng *rng, struct test_code *code, bool both_ends,
				   bool punctured)
{
	unsigned int ends = both_ends ? 1U << (code->k - 1) | 1 : 0, i;

	do {
		for (i = 0; i < code->n; i++) {
			code->generator[i] = rng_below(rng, 1U << code->k) | ends;
			code->invert[i] = rng_below(rng, 2);
		}
		draw_pattern(rng, code, punctured);
		write_spec(code);
	} while (!is_accepted(code->spec));
}

/* Any 84 rounds in a row cover each k, n, kind of generator and puncturing together. */
#define CODE_KINDS	84

static inline struct test_code draw_code(struct rng *rng, unsigned int round, unsigned int len)
{
	struct test_code code = { .k = 3 + round % 7, .n = 2 + round % 3, .len = len };

	code.tail = rng_below(rng, 3) ? code.k - 1 : 0;
	draw_generators(rng, &code, round & 1, round & 2);
	return code;
}

/* Codes with k above 9 or more than four generators: each k, with each kind of generator. */
#define WIDE_KINDS	26

static inline struct test_code draw_wide_code(struct rng *rng, unsigned int round,
					      unsigned int len)
{
	struct test_code code = { .k = 3 + round % 13, .len = len };

	code.n = code.k > 9 ? 2 + rng_below(rng, 5) : 5 + rng_below(rng, 2);
	code.tail = rng_below(rng, 2) ? code.k - 1 : 0;
	draw_generators(rng, &code, round & 1, !rng_below(rng, 3));
	return code;
}

/* Noise of one of the kinds that strain the metrics or the tie-break. */
static inline struct buffer hostile_values(struct rng *rng, size_t len)
{
	static const s8 choices[][2] = { { -128, 127 }, { -128, -128 }, { 127, 127 }, { 0, 0 },
					 { -1, 1 }, { 0, -128 } };
	unsigned int kind = rng_below(rng, ARRAY_SIZE(choices) + 3);
	struct buffer soft = buffer_random(rng, len);

	while (kind < ARRAY_SIZE(choices) && len--)
		soft.at[len] = choices[kind][soft.at[len] & 1];
	return soft;
}

static inline long best_correlation(struct kfec_ctx *ctx, struct buffer soft, size_t len)
{
	BUFFER data = buffer_new(len);
	long best = LONG_MIN;
	unsigned int value;

	for (value = 0; value < 1U << 8 * len; value++) {
		BUFFER coded = {};

		data.at[0] = value >> 8;
		data.at[len - 1] = value;
		coded = run(ctx, KFEC_ENCODE, data, WHOLE);
		best = max(best, correlation(soft.at, coded.at, soft.len));
	}
	return best;
}

static inline size_t wrong_signs(const u8 *soft, const u8 *coded, size_t count)
{
	size_t wrong = 0;

	while (count--)
		wrong += soft[count] && ((s8)soft[count] > 0) != bit_at(coded, count);
	return wrong;
}

static inline bool is_sent(const struct test_code *code, size_t step, unsigned int generator)
{
	return code->row[generator][step % code->period] == '1';
}

/* Bits in a frame of @len bytes, before padding. */
static inline size_t frame_bits(const struct test_code *code, size_t len)
{
	size_t bits = 0, slot;

	for (slot = 0; slot < (8 * len + code->tail) * code->n; slot++)
		bits += is_sent(code, slot / code->n, slot % code->n);
	return bits;
}

#endif
