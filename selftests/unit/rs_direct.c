// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The direct decoder must give Berlekamp's answer, failures included. */
#include <kselftest_harness.h>

#include "rs_trial.h"

#define ROOTS	4
#define N_MAX	300
#define WIDTH	150

struct pair {
	struct kfec_ctx *direct, *berlekamp;
	unsigned int n, bits, symbol_bytes;
	char spec[160];
};

struct answer {
	int status;
	u16 positions[ROOTS];
	u16 values[ROOTS];
};

static void pair_open(struct pair *pair, const struct trial_code *code, const char *basis,
		      const struct kfec_impl *impl)
{
	int len = sprintf(pair->spec, "rs:n=%u,k=%u,poly=%#x,fcr=%u,prim=%u,basis=%s,decoder=",
			  code->n, code->n - ROOTS, code->poly, code->fcr, code->prim, basis);

	strcpy(pair->spec + len, "berlekamp");
	pair->berlekamp = open_ctx(pair->spec, impl);
	strcpy(pair->spec + len, "direct");
	pair->direct = open_ctx(pair->spec, impl);
	pair->n = code->n;
	pair->bits = fls(code->poly) - 1;
	pair->symbol_bytes = DIV_ROUND_UP(pair->bits, 8);
}

static void pair_close(struct pair *pair)
{
	kfec_ctx_destroy(pair->direct);
	kfec_ctx_destroy(pair->berlekamp);
}

static struct answer locate(struct kfec_ctx *ctx, struct kfec_syndromes word)
{
	struct answer answer = {};

	word.positions = answer.positions;
	word.values = answer.values;
	answer.status = kfec_locate(ctx, &word);
	return answer;
}

static bool same_answer(const struct pair *pair, struct kfec_syndromes word)
{
	struct answer ours = locate(pair->direct, word), theirs = locate(pair->berlekamp, word);

	return ours.status != -EINVAL && !memcmp(&ours, &theirs, sizeof(ours));
}

static void check_all(struct __test_metadata *_metadata, struct trial_code code)
{
	u16 syndromes[ROOTS], erasures[16];
	struct kfec_syndromes word = { syndromes, erasures, .len = code.n - ROOTS };
	unsigned int i;
	struct pair pair;

	for (unsigned int nth = 0; usable_impl(nth); nth++) {
		pair_open(&pair, &code, "conventional", usable_impl(nth));
		for (unsigned int erased = 0; erased < BIT(code.n); erased++) {
			for (word.n_erasures = 0, i = 0; i < code.n; i++)
				if (erased & BIT(i))
					erasures[word.n_erasures++] = i;

			for (unsigned int number = 0; number < BIT(ROOTS * pair.bits); number++) {
				for (i = 0; i < ROOTS; i++)
					syndromes[i] = (number >> i * pair.bits) % BIT(pair.bits);
				ASSERT_TRUE(same_answer(&pair, word))
					TH_LOG("%s: %#x, erased %#x", pair.spec, number, erased);
			}
		}
		pair_close(&pair);
	}
}

TEST(all_syndromes_and_erasures_of_three_bit_symbols)
{
	check_all(_metadata, (struct trial_code){ .n = 7, .poly = 0xb, .fcr = 2, .prim = 5 });
	check_all(_metadata, (struct trial_code){ .n = 6, .poly = 0xd, .fcr = 7, .prim = 1 });
}

TEST(all_syndromes_and_erasures_of_a_short_code_of_four_bit_symbols)
{
	check_all(_metadata, (struct trial_code){ .n = 5, .poly = 0x13, .fcr = 1, .prim = 7 });
}

/* Words across buffers, with a copy for each decoder. */
struct block {
	u8 symbols[N_MAX][2 * WIDTH];
	int status[WIDTH];
	int result;
};

static struct block sent, ours, theirs;

static void code_columns(struct kfec_ctx *ctx, struct block *block, struct kfec_columns columns,
			 int (*run)(struct kfec_ctx *, const struct kfec_columns *))
{
	u8 *buffers[N_MAX];

	for (unsigned int i = 0; i < N_MAX; i++)
		buffers[i] = block->symbols[i];
	columns.buffers = buffers;
	columns.status = block->status;
	block->result = run(ctx, &columns);
}

static void scramble(const struct pair *pair, unsigned int position, unsigned int lane)
{
	const struct trial_code code = { .symbol_bytes = pair->symbol_bytes };

	trial_put(&code, &sent.symbols[position][lane * code.symbol_bytes],
		  rng_below(&rng, BIT(pair->bits)));
}

/* From clean words to well past repair, with erasures in any order or repeated. */
static void draw_block(const struct pair *pair, const struct kfec_columns *columns)
{
	unsigned int i;

	for (unsigned int lane = 0; lane < columns->width; lane++)
		for (i = 0; i < columns->len; i++)
			scramble(pair, i, lane);
	code_columns(pair->direct, &sent, *columns, kfec_encode_columns);

	for (unsigned int lane = 0; lane < columns->width; lane++) {
		for (i = 0; i < columns->n_erasures; i++)
			if (rng_below(&rng, 4))
				scramble(pair, columns->erasures[i], lane);
		for (i = rng_below(&rng, 4); i; i--)
			scramble(pair, rng_below(&rng, columns->len + ROOTS), lane);
	}
}

/* As a word on its own, by the direct decoder, one lane must come out as in @theirs. */
static void check_word(struct __test_metadata *_metadata, const struct pair *pair,
		       const struct kfec_columns *columns, unsigned int lane)
{
	const unsigned int size = pair->symbol_bytes;
	u8 got[2 * N_MAX] = {}, expected[2 * N_MAX] = {};
	struct kfec_word word = {
		got, got + columns->len * size, columns->erasures,
		.n_erasures = columns->n_erasures, .len = columns->len
	};

	for (unsigned int i = 0; i < columns->len + ROOTS; i++) {
		memcpy(got + i * size, &sent.symbols[i][lane * size], size);
		memcpy(expected + i * size, &theirs.symbols[i][lane * size], size);
	}
	kfec_decode(pair->direct, &word, 1);
	ASSERT_EQ(theirs.status[lane], word.status);
	ASSERT_EQ(0, memcmp(expected, got, sizeof(got)));
}

static void check_random(struct __test_metadata *_metadata, const struct pair *pair,
			 unsigned int n_erasures)
{
	u16 erasures[ROOTS + 1], syndromes[ROOTS];
	const struct kfec_columns columns = {
		.erasures = erasures,
		.n_erasures = n_erasures,
		.width = 1 + rng_below(&rng, WIDTH),
		.len = pair->n - ROOTS - (rng_below(&rng, 2) ? 0 :
					  rng_below(&rng, pair->n - ROOTS)),
	};
	struct kfec_syndromes word = {
		syndromes, erasures, .len = columns.len, .n_erasures = n_erasures
	};

	for (unsigned int i = 0; i < n_erasures; i++)
		erasures[i] = rng_below(&rng, columns.len + ROOTS);
	draw_block(pair, &columns);
	ours = sent;
	theirs = sent;
	code_columns(pair->direct, &ours, columns, kfec_decode_columns);
	code_columns(pair->berlekamp, &theirs, columns, kfec_decode_columns);
	ASSERT_NE(-EINVAL, ours.result);
	ASSERT_EQ(0, memcmp(&ours, &theirs, sizeof(ours)))
		TH_LOG("%s", pair->spec);

	for (unsigned int lane = 0; lane < columns.width; lane++) {
		check_word(_metadata, pair, &columns, lane);
		for (unsigned int i = 0; i < ROOTS; i++)
			syndromes[i] = rng_below(&rng, 4) ? rng_below(&rng, BIT(pair->bits)) : 0;
		ASSERT_TRUE(same_answer(pair, word))
			TH_LOG("%s", pair->spec);
	}
}

TEST(random_codes_as_columns_words_and_syndromes)
{
	struct trial_code code;
	struct pair pair;

	/* Round 0 has two-bit symbols, whose words are too short for four roots. */
	for (unsigned int round = 1; round < 30; round++) {
		trial_code_draw(&code, round);
		trial_code_close(&code);
		code.n = clamp(code.n, ROOTS + 1U, (unsigned int)N_MAX);
		if (round % 4 == 1)
			code.poly = 0x187;

		for (unsigned int nth = 0; usable_impl(nth); nth++) {
			pair_open(&pair, &code, round % 4 == 1 ? "dual" : "conventional",
				  usable_impl(nth));
			for (unsigned int i = 0; i < 2 * (ROOTS + 2); i++)
				check_random(_metadata, &pair, i / 2);
			pair_close(&pair);
		}
	}
}

/* C. Kim's paper puts alpha^85 at x^126 and alpha^22 at x^124. */
TEST(the_papers_worked_example)
{
	static const u16 both[] = { 0x60, 0x43, 0xee, 0xa1 }, second[] = { 0xa9, 0xf4, 0xa6, 0x87 };
	const struct answer two = { 2, { 1, 3 }, { 0xaa, 0xbe } }, one = { 1, { 3 }, { 0xbe } };
	SCOPED_CTX ctx = open_ctx("rs:n=128,k=124,poly=0x187,fcr=1,decoder=direct", usable_impl(0));
	u8 symbols[128] = { [1] = 0xaa, [3] = 0xbe }, zeros[128] = {};
	struct kfec_word word = { symbols, symbols + 124, .len = 124 };
	struct answer got;

	got = locate(ctx, (struct kfec_syndromes){ both, .len = 124 });
	EXPECT_EQ(0, memcmp(&two, &got, sizeof(got)));
	got = locate(ctx, (struct kfec_syndromes){ second, .len = 124 });
	EXPECT_EQ(0, memcmp(&one, &got, sizeof(got)));

	kfec_decode(ctx, &word, 1);
	EXPECT_EQ(2, word.status);
	EXPECT_EQ(0, memcmp(zeros, symbols, sizeof(zeros)));
}

TEST_HARNESS_MAIN
