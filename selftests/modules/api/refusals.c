// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A caller's mistake is refused with a reason, and does no harm. */
#include <linux/err.h>
#include <linux/kernel.h>
#include <linux/kfec_cell.h>

#include "test.h"

/* Case R8: a code over GF(16), and one of its words. */
#define SPEC	"rs:n=10,k=6,poly=0x13,fcr=6,prim=1"
#define N	10
#define K	6

static const u8 codeword[N] = { 0x0a, 0x00, 0x07, 0x0f, 0x03, 0x0c, 0x0a, 0x0d, 0x09, 0x07 };
static const u16 past_the_end[] = { N };

static void expect_refused(struct test *t, const struct kfec_ctx *ctx, int result)
{
	expect_equal(t, result, -EINVAL);
	expect(t, kfec_ctx_error(ctx)[0]);
}

static void bad_specs(struct test *t)
{
	static const struct {
		const char *spec, *named;
	} cases[] = {
		{ "rs:poly=0x11b", "poly" },
		{ "rs:prim=3", "prim" },
		{ "rs:k=255", "255" },
		{ "rs:n=256", "256" },
		{ "rs:colour=red", "colour" },
		{ "rs:fcr=1,fcr=1", "fcr" },
		{ "conv:rate=9/8", "rate" },
		{ "conv:puncture=12/10", "zeros and ones" },
		{ "turbo", "turbo" },
		{ "@missing", "missing" },
	};
	struct kfec_error error;
	struct kfec_code *code;
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(cases); i++) {
		error.text[0] = '\0';
		code = kfec_code_create(cases[i].spec, &error);
		if (!IS_ERR(code)) {
			kfec_code_put(code);
			test_fail(t, "%s was accepted", cases[i].spec);
		} else if (!strstr(error.text, cases[i].named)) {
			test_fail(t, "%s: \"%s\" does not name %s", cases[i].spec, error.text,
				  cases[i].named);
		}
	}
}

/* The bad word stands between a repairable one and one with too many erasures. */
static void refuse_among_others(struct test *t, struct kfec_word bad, u8 first_symbol)
{
	static const u16 too_many[] = { 0, 1, 2, 3, 4 };
	struct kfec_ctx *ctx = test_context(t, SPEC);
	u8 symbols[3][N];
	struct kfec_word words[] = {
		{ .len = K },
		bad,
		{ .len = K, .erasures = too_many, .n_erasures = ARRAY_SIZE(too_many) },
	};
	unsigned int i;

	if (!ctx)
		return;
	for (i = 0; i < ARRAY_SIZE(words); i++) {
		memcpy(symbols[i], codeword, N);
		symbols[i][1] ^= 1;
		words[i].data = symbols[i];
		words[i].parity = symbols[i] + K;
	}
	symbols[1][0] = first_symbol;

	expect_refused(t, ctx, kfec_decode(ctx, words, ARRAY_SIZE(words)));
	expect_equal(t, words[0].status, 1);
	expect(t, !memcmp(symbols[0], codeword, N));
	expect_equal(t, words[1].status, -EINVAL);
	expect_equal(t, words[2].status, -EBADMSG);
	if (!bad.n_erasures)
		expect_refused(t, ctx, kfec_encode(ctx, &words[1], 1));
	expect_equal(t, symbols[1][0], first_symbol);
	expect_equal(t, symbols[1][1], codeword[1] ^ 1);
	expect(t, !memcmp(symbols[1] + 2, codeword + 2, N - 2));
}

static void bad_word(struct test *t)
{
	refuse_among_others(t, *(const struct kfec_word *)t->param, codeword[0]);
}

static void symbol_outside_field(struct test *t)
{
	refuse_among_others(t, (struct kfec_word) { .len = K }, 0x1a);
}

static void bad_columns(struct test *t)
{
	struct kfec_ctx *ctx = test_context(t, SPEC);
	u8 symbols[N + 1] = {}, *buffers[N + 1];
	struct kfec_columns batch = { .buffers = buffers, .width = 1 };
	unsigned int i;

	if (!ctx)
		return;
	memcpy(symbols, codeword, N);
	for (i = 0; i < ARRAY_SIZE(buffers); i++)
		buffers[i] = &symbols[i];

	expect_refused(t, ctx, kfec_encode_columns(ctx, &batch));
	batch.len = K + 1;
	expect_refused(t, ctx, kfec_encode_columns(ctx, &batch));
	expect_refused(t, ctx, kfec_decode_columns(ctx, &batch));
	batch.len = K;
	batch.erasures = past_the_end;
	batch.n_erasures = 1;
	expect_refused(t, ctx, kfec_decode_columns(ctx, &batch));
	batch.n_erasures = 0;
	symbols[0] ^= 0x10;
	expect_refused(t, ctx, kfec_encode_columns(ctx, &batch));
	expect_refused(t, ctx, kfec_decode_columns(ctx, &batch));
	symbols[0] ^= 0x10;

	expect(t, !memcmp(symbols, codeword, N));
	expect_equal(t, kfec_decode_columns(ctx, &batch), 0);
}

static void bad_syndromes(struct test *t)
{
	u16 syndromes[N - K] = {}, positions[N - K], values[N - K];
	struct kfec_syndromes word = {
		.syndromes = syndromes, .positions = positions, .values = values,
	};
	struct kfec_ctx *ctx = test_context(t, SPEC);

	if (!ctx)
		return;
	expect_refused(t, ctx, kfec_locate(ctx, &word));
	word.len = K + 1;
	expect_refused(t, ctx, kfec_locate(ctx, &word));
	word.len = K;
	expect_equal(t, kfec_locate(ctx, &word), 0);
	syndromes[2] = 0x10;
	expect_refused(t, ctx, kfec_locate(ctx, &word));
	syndromes[2] = 0;
	word.erasures = past_the_end;
	word.n_erasures = 1;
	expect_refused(t, ctx, kfec_locate(ctx, &word));
}

static void code_without_words(struct test *t)
{
	struct kfec_ctx *ctx = test_context(t, "conv");
	u8 symbols[N] = {}, *buffer = symbols;
	struct kfec_word word = { symbols, symbols + K, .len = K };
	const struct kfec_columns batch = { .buffers = &buffer, .width = 1, .len = 1 };

	if (!ctx)
		return;
	expect_equal(t, kfec_encode(ctx, &word, 1), -EOPNOTSUPP);
	expect_equal(t, kfec_decode(ctx, &word, 1), -EOPNOTSUPP);
	expect_equal(t, kfec_decode_columns(ctx, &batch), -EOPNOTSUPP);
	expect(t, strstr(kfec_ctx_error(ctx), "conv"));
}

static void bad_streams(struct test *t)
{
	struct kfec_ctx *ctx = test_context(t, SPEC);
	u8 out[N];
	const struct kfec_io good = {
		.in = codeword, .in_len = N, .out = out, .out_len = N, .finish = true,
	};
	struct kfec_io io = good;

	if (!ctx)
		return;
	expect_refused(t, ctx, kfec_stream_push(ctx, &io));
	expect_refused(t, ctx, kfec_stream_start(ctx, 2, 0));
	expect_refused(t, ctx, kfec_stream_start(ctx, KFEC_DECODE, BIT(31)));
	if (!expect_equal(t, kfec_stream_start(ctx, KFEC_DECODE, 0), 0))
		return;

	/* Parity with no data. */
	io.in_len = N - K;
	expect_refused(t, ctx, kfec_stream_push(ctx, &io));

	kfec_stream_reset(ctx);
	io = good;
	expect_equal(t, kfec_stream_push(ctx, &io), KFEC_STREAM_END);
	expect_equal(t, io.out - out, K);
	expect(t, !memcmp(out, codeword, K));
}

static void unknown_context_flag(struct test *t)
{
	struct kfec_error error;
	struct kfec_code *code = kfec_code_create(SPEC, &error);
	struct kfec_ctx *ctx;

	if (!expect_equal(t, PTR_ERR_OR_ZERO(code), 0))
		return;
	ctx = kfec_ctx_create(code, BIT(31));
	expect_equal(t, PTR_ERR_OR_ZERO(ctx), -EINVAL);
	if (!IS_ERR(ctx))
		kfec_ctx_destroy(ctx);
	kfec_code_put(code);
}

static void unknown_cell_flag(struct test *t)
{
	struct kfec_error error = {};

	expect_equal(t, PTR_ERR(kfec_cell_rx_create("aal1", NULL, BIT(31), &error)), -EINVAL);
	expect(t, strstr(error.text, "flags"));
}

const struct test_case refusal_tests[] = {
	{ "specs that make no code", bad_specs },
	{ "a word with no data", bad_word, &(const struct kfec_word) { .len = 0 } },
	{ "a word longer than k", bad_word, &(const struct kfec_word) { .len = K + 1 } },
	{ "a mask outside the field", bad_word,
	  &(const struct kfec_word) { .len = K, .mask = 0x10 } },
	{ "an erasure past the end", bad_word,
	  &(const struct kfec_word) { .len = K, .erasures = past_the_end, .n_erasures = 1 } },
	{ "a symbol outside the field", symbol_outside_field },
	{ "bad columns", bad_columns },
	{ "bad syndromes", bad_syndromes },
	{ "batches for a code without words", code_without_words },
	{ "misused streams", bad_streams },
	{ "an unknown context flag", unknown_context_flag },
	{ "an unknown cell flag", unknown_cell_flag },
	{}
};
