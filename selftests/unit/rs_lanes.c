// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Many words at once, which SIMD codes in lanes. libfec gives their parity. The scalar path has
 * no lanes, and gives the repairs and verdicts that the others must.
 */
#include <kselftest_harness.h>

#include "rs_trial.h"

#define WORDS	330
#define N_MAX	255

enum data { RANDOM, SPARSE, FEW_VALUES, RECORDS, REPEATED, CONSTANT, PERIODIC, DATA_KINDS };
enum damage { NONE, RARE, ERRORS, EDGES, INVERTED, WIPES, PADDING, EXCESS, SLIPS, DAMAGE_KINDS };

static u8 data[WORDS * N_MAX], sent[WORDS * N_MAX], received[WORDS * N_MAX];
static struct run scalar, vector;

static void draw_code(struct trial_code *code, unsigned int round)
{
	const unsigned int bits = round % 3 ? 2 + round % 7 : 8, order = BIT(bits) - 1;

	code->poly = primitive_polys[bits][round % 2];
	code->n = rng_below(&rng, 2) ? order : 3 + rng_below(&rng, order - 2);
	code->k = code->n - min(code->n - 1, rng_below(&rng, 8) ? 2 + rng_below(&rng, 31) : 32);
	if (!rng_below(&rng, 3))
		code->k = code->n - min(code->n - 1, 2 + rng_below(&rng, 7));
	code->fcr = rng_below(&rng, round % 5 < 3 ? 3 : order);
	do
		code->prim = 1 + rng_below(&rng, order - 1);
	while (gcd(code->prim, order) != 1);
	trial_code_open(code);
}

static u8 draw_symbol(const struct trial_code *code, enum data kind, const u8 *word,
		      unsigned int at)
{
	const u8 any = rng_below(&rng, BIT(code->bits));
	const unsigned int period = code->bits % 2 ? 1 : 3;

	switch (kind) {
	case SPARSE:
		return rng_below(&rng, code->k) ? 0 : any;
	case FEW_VALUES:
		return any & 1;
	case RECORDS:
		return at ? any : 1;
	case REPEATED:
		return word == data ? any : *(word - code->k + at);
	case CONSTANT:
		return at ? *word : any & 1;
	case PERIODIC:
		return at < period ? any : word[at - period];
	default:
		return any;
	}
}

static void draw_words(const struct trial_code *code)
{
	static struct trial_word word;
	enum data kind = RANDOM;

	word.len = code->k;
	for (unsigned int i = 0; i < WORDS; i++) {
		u8 *own = data + i * code->k;

		if (!rng_below(&rng, kind == RANDOM ? 60 : 8))
			kind = rng_below(&rng, 2) ? RANDOM : rng_below(&rng, DATA_KINDS);
		for (unsigned int j = 0; j < code->k; j++) {
			own[j] = draw_symbol(code, kind, own, j);
			word.symbols[j] = own[j];
		}
		trial_parity(code, &word, word.symbols + code->k);
		for (unsigned int j = 0; j < code->n; j++)
			sent[i * code->n + j] = word.symbols[j];
	}
}

static void hit(const struct trial_code *code, u8 *word, enum damage kind)
{
	const unsigned int n = code->n, most = code->roots / 2, order = BIT(code->bits) - 1;
	unsigned int at, count = rng_below(&rng, most + (kind == EXCESS ? 4 : 1));
	const bool at_end = rng_below(&rng, 2);

	if (kind == NONE || kind == SLIPS || (kind == RARE && rng_below(&rng, 10)))
		return;
	for (unsigned int i = 0; i < count; i++) {
		at = kind == EDGES ? rng_below(&rng, 3) : kind == INVERTED ? i : rng_below(&rng, n);
		at = at_end ? n - 1 - at : at;
		if (kind == WIPES)
			word[n - 1 - i] = word[n - 1];
		else if (kind == PADDING)
			word[n - 1 - i] = 0;
		else
			word[at] ^= kind == INVERTED ? order : 1 + rng_below(&rng, order);
	}
}

/* In runs of words, so that vectors have none, few or all damaged. */
static void damage_words(const struct trial_code *code, unsigned int kinds)
{
	const unsigned int n = code->n;
	enum damage kind = rng_below(&rng, EDGES + 1), usual = kind;
	int shift = 0;

	for (unsigned int i = 0; i < WORDS; i++) {
		if (!rng_below(&rng, kind == usual ? 50 : 4)) {
			kind = kind == usual ? rng_below(&rng, kinds) : usual;
			shift = kind == SLIPS ? (int)rng_below(&rng, 5) - 2 : 0;
		}
		memcpy(received + i * n, sent + i * n + (i && i < WORDS - 1 ? shift : 0), n);
		hit(code, received + i * n, kind);
	}
}

static void check_stream(struct __test_metadata *_metadata, const char *spec, size_t len)
{
	for (unsigned int i = 0; !i || usable_impl(i - 1); i++) {
		const struct kfec_impl *impl = i ? usable_impl(i - 1) : &kfec_impl_scalar;
		struct run *got = i ? &vector : &scalar;
		SCOPED_CTX ctx = open_ctx(spec, impl);
		const size_t piece = len / 9 + rng_below(&rng, 2 * len);

		ASSERT_EQ(KFEC_STREAM_END,
			  stream_run(got, ctx, KFEC_DECODE, bytes_of(received, len), piece));
		ASSERT_TRUE(bytes_equal(scalar.out, got->out) && same_frames(&scalar, got))
			TH_LOG("%s on %s", spec, impl->name);
		ASSERT_EQ(0, memcmp(&scalar.totals, &got->totals, sizeof(got->totals)));
	}
}

TEST(streams)
{
	struct trial_code code;

	for (unsigned int round = 0; round < 400; round++) {
		draw_code(&code, round);
		draw_words(&code);
		for (unsigned int i = 0; usable_impl(i); i++) {
			SCOPED_CTX ctx = open_ctx(code.spec, usable_impl(i));

			stream_run(&vector, ctx, KFEC_ENCODE, bytes_of(data, WORDS * code.k),
				   WHOLE);
			ASSERT_TRUE(bytes_equal(bytes_of(sent, WORDS * code.n), vector.out))
				TH_LOG("%s on %s", code.spec, usable_impl(i)->name);
		}

		damage_words(&code, EXCESS);
		check_stream(_metadata, code.spec, WORDS * code.n);
		ASSERT_TRUE(bytes_equal(bytes_of(data, WORDS * code.k), vector.out));
		for (unsigned int i = 0; i < (code.n < 64 ? 12 : 1); i++) {
			damage_words(&code, DAMAGE_KINDS);
			check_stream(_metadata, code.spec, WORDS * code.n);
		}
		trial_code_close(&code);
	}
}

/* Word w of a block is at w, w + depth, ... */
static void interleave(u8 *to, const u8 *from, unsigned int len, unsigned int depth)
{
	for (unsigned int i = 0; i < WORDS / depth * depth; i++)
		for (unsigned int j = 0; j < len; j++)
			to[(i - i % depth) * len + j * depth + i % depth] = from[i * len + j];
}

TEST(interleaved_blocks)
{
	static u8 in[WORDS * N_MAX], expected[WORDS * N_MAX];
	struct trial_code code;

	for (unsigned int round = 0; round < 100; round++) {
		const unsigned int depth = 2 + rng_below(&rng, round % 2 ? 16 : 150);
		const unsigned int words = WORDS / depth * depth;

		draw_code(&code, round);
		sprintf(code.spec + strlen(code.spec), ",depth=%u", depth);
		draw_words(&code);
		interleave(in, data, code.k, depth);
		interleave(expected, sent, code.n, depth);
		for (unsigned int i = 0; usable_impl(i); i++) {
			SCOPED_CTX ctx = open_ctx(code.spec, usable_impl(i));

			stream_run(&vector, ctx, KFEC_ENCODE, bytes_of(in, words * code.k), WHOLE);
			ASSERT_TRUE(bytes_equal(bytes_of(expected, words * code.n), vector.out))
				TH_LOG("%s on %s", code.spec, usable_impl(i)->name);
		}

		damage_words(&code, round % 4 < 2 ? EXCESS : DAMAGE_KINDS);
		memcpy(expected, received, sizeof(expected));
		interleave(received, expected, code.n, depth);
		check_stream(_metadata, code.spec, words * code.n);
		ASSERT_TRUE(round % 4 >= 2 ||
			    bytes_equal(bytes_of(in, words * code.k), vector.out));
		trial_code_close(&code);
	}
}

TEST_HARNESS_MAIN
