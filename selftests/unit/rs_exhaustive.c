// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Every received word and every set of erasures of a few small codes. The right
 * answer is found by trying every codeword.
 */
#include <kselftest_harness.h>

#include "rs_trial.h"

#define N_MAX		7
#define CODEWORDS_MAX	512

/* A word as one number, a byte for each symbol. */
static u64 codewords[CODEWORDS_MAX];

static u64 spread(const struct trial_code *code, unsigned int number)
{
	u64 word = 0;

	for (unsigned int i = 0; i < code->n; i++, number >>= code->bits)
		word |= (u64)(number & (BIT(code->bits) - 1)) << 8 * i;
	return word;
}

static unsigned int list_codewords(const struct trial_code *code)
{
	unsigned int number, i, count = BIT(code->bits * code->k);
	struct trial_word word = { .len = code->k };

	for (number = 0; number < count; number++) {
		codewords[number] = spread(code, number);
		for (i = 0; i < code->k; i++)
			word.symbols[i] = (u8)(codewords[number] >> 8 * i);
		trial_parity(code, &word, word.symbols + code->k);
		for (; i < code->n; i++)
			codewords[number] |= (u64)word.symbols[i] << 8 * i;
	}
	return count;
}

/* A bit for each symbol that differs. */
static unsigned int differences(u64 a, u64 b)
{
	unsigned int places = 0;

	for (unsigned int i = 0; i < N_MAX; i++)
		places |= !!(u8)((a ^ b) >> 8 * i) << i;
	return places;
}

static void check_word(struct __test_metadata *_metadata, const struct trial_code *code,
		       struct kfec_ctx *ctx, u64 received, const u8 *places, unsigned int count)
{
	for (unsigned int erased = 0; erased < BIT(code->n); erased++) {
		u64 symbols = htole64(received), expected = received;
		int status = -EBADMSG;
		u16 erasures[N_MAX];
		struct kfec_word word = {
			&symbols, (u8 *)&symbols + code->k, erasures, .len = code->k
		};

		for (unsigned int i = 0; i < code->n; i++)
			if (erased & BIT(i))
				erasures[word.n_erasures++] = i;

		for (unsigned int i = 0; i < count && status < 0; i++) {
			if (2 * hweight8(places[i] & ~erased) + word.n_erasures <= code->roots) {
				expected = codewords[i];
				status = hweight8(places[i]);
			}
		}

		kfec_decode(ctx, &word, 1);
		ASSERT_EQ(status, word.status)
			TH_LOG("%s: word %llx, erased %x", code->spec, received, erased);
		ASSERT_EQ(expected, le64toh(symbols));
	}
}

/* The first @free_symbols of the received word take every value; the rest are zero. */
static void check_code(struct __test_metadata *_metadata, struct trial_code code,
		       unsigned int free_symbols)
{
	unsigned int count;
	u8 places[CODEWORDS_MAX];

	trial_code_open(&code);
	count = list_codewords(&code);
	for (unsigned int nth = 0; usable_impl(nth); nth++) {
		SCOPED_CTX ctx = open_ctx(code.spec, usable_impl(nth));

		for (unsigned int number = 0; number < BIT(code.bits * free_symbols); number++) {
			u64 received = spread(&code, number);

			for (unsigned int i = 0; i < count; i++)
				places[i] = differences(codewords[i], received);
			check_word(_metadata, &code, ctx, received, places, count);
		}
	}
	trial_code_close(&code);
}

#define CODE(length, data, ...)	((struct trial_code){ .n = length, .k = data, __VA_ARGS__ })

TEST(two_bit_symbols)
{
	check_code(_metadata, CODE(3, 1, .poly = 0x7, .fcr = 1, .prim = 2), 3);
}

TEST(one_root)
{
	check_code(_metadata, CODE(4, 3, .poly = 0xb, .prim = 1), 4);
}

TEST(shortened_with_three_roots)
{
	check_code(_metadata, CODE(5, 2, .poly = 0xd, .fcr = 5, .prim = 3), 5);
}

TEST(shortened_with_four_roots)
{
	check_code(_metadata, CODE(5, 1, .poly = 0xb, .fcr = 1, .prim = 1), 5);
}

/* The code is linear, and n - k symbols reach every coset: every error pattern. */
TEST(full_length)
{
	check_code(_metadata, CODE(7, 3, .poly = 0xb, .fcr = 2, .prim = 5), 4);
}

TEST_HARNESS_MAIN
