// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A caller's mistake is refused with a reason, and does no harm. */
#include <linux/kfec_netlink.h>

#include "test.h"

/* A code over GF(16), and one of its words. */
#define SPEC	"rs:n=10,k=6,poly=0x13,fcr=6,prim=1"
#define N	10
#define K	6

static const u8 codeword[N] = { 0x0a, 0x00, 0x07, 0x0f, 0x03, 0x0c, 0x0a, 0x0d, 0x09, 0x07 };
static const u16 past_the_end[] = { N };

static void expect_refused(struct kunit *test, const struct kfec_ctx *ctx, int result)
{
	KUNIT_EXPECT_EQ(test, result, -EINVAL);
	KUNIT_EXPECT_STRNEQ(test, kfec_ctx_error(ctx), "");
}

static const struct bad_spec {
	const char *spec, *named;
} bad_specs[] = {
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

static void a_bad_spec_is_told_its_fault(struct kunit *test)
{
	const struct bad_spec *bad = test->param_value;
	struct kfec_error error = {};

	KUNIT_ASSERT_TRUE(test, IS_ERR(kfec_code_create(bad->spec, &error)));
	KUNIT_EXPECT_NOT_NULL_MSG(test, strstr(error.text, bad->named), "%s", error.text);
}

static const struct bad_word {
	const char *name;
	struct kfec_word word;
	u8 first_error;
} bad_words[] = {
	{ "no data", { .len = 0 } },
	{ "longer than k", { .len = K + 1 } },
	{ "a mask outside the field", { .len = K, .mask = 0x10 } },
	{ "an erasure past the end", { .len = K, .erasures = past_the_end, .n_erasures = 1 } },
	{ "a symbol outside the field", { .len = K }, 0x10 },
};

/* The bad word stands between a repairable one and one with too many erasures. */
static void a_bad_word_spares_its_batch(struct kunit *test)
{
	static const u16 too_many[] = { 0, 1, 2, 3, 4 };
	const struct bad_word *bad = test->param_value;
	u8 first_symbol = codeword[0] ^ bad->first_error;
	struct kfec_ctx *ctx = test_context(test, SPEC);
	u8 symbols[3][N];
	struct kfec_word words[] = {
		{ .len = K },
		bad->word,
		{ .len = K, .erasures = too_many, .n_erasures = ARRAY_SIZE(too_many) },
	};
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(words); i++) {
		memcpy(symbols[i], codeword, N);
		symbols[i][1] ^= 1;
		words[i].data = symbols[i];
		words[i].parity = symbols[i] + K;
	}
	symbols[1][0] = first_symbol;

	expect_refused(test, ctx, kfec_decode(ctx, words, ARRAY_SIZE(words)));
	KUNIT_EXPECT_EQ(test, words[0].status, 1);
	KUNIT_EXPECT_MEMEQ(test, symbols[0], codeword, N);
	KUNIT_EXPECT_EQ(test, words[1].status, -EINVAL);
	KUNIT_EXPECT_EQ(test, words[2].status, -EBADMSG);
	if (!bad->word.n_erasures)
		expect_refused(test, ctx, kfec_encode(ctx, &words[1], 1));
	KUNIT_EXPECT_EQ(test, symbols[1][0], first_symbol);
	KUNIT_EXPECT_EQ(test, symbols[1][1], codeword[1] ^ 1);
	KUNIT_EXPECT_MEMEQ(test, symbols[1] + 2, codeword + 2, N - 2);
}

static void bad_columns_stay_untouched(struct kunit *test)
{
	struct kfec_ctx *ctx = test_context(test, SPEC);
	u8 symbols[N + 1] = {}, *buffers[N + 1];
	struct kfec_columns batch = { .buffers = buffers, .width = 1 };
	unsigned int i;

	memcpy(symbols, codeword, N);
	for (i = 0; i < ARRAY_SIZE(buffers); i++)
		buffers[i] = &symbols[i];

	expect_refused(test, ctx, kfec_encode_columns(ctx, &batch));
	batch.len = K + 1;
	expect_refused(test, ctx, kfec_encode_columns(ctx, &batch));
	expect_refused(test, ctx, kfec_decode_columns(ctx, &batch));
	batch.len = K;
	batch.erasures = past_the_end;
	batch.n_erasures = 1;
	expect_refused(test, ctx, kfec_decode_columns(ctx, &batch));
	batch.n_erasures = 0;
	symbols[0] ^= 0x10;
	expect_refused(test, ctx, kfec_encode_columns(ctx, &batch));
	expect_refused(test, ctx, kfec_decode_columns(ctx, &batch));
	symbols[0] ^= 0x10;

	KUNIT_EXPECT_MEMEQ(test, symbols, codeword, N);
	KUNIT_EXPECT_EQ(test, kfec_decode_columns(ctx, &batch), 0);
}

static void bad_syndromes_are_refused(struct kunit *test)
{
	u16 syndromes[N - K] = {}, positions[N - K], values[N - K];
	struct kfec_syndromes word = {
		.syndromes = syndromes, .positions = positions, .values = values,
	};
	struct kfec_ctx *ctx = test_context(test, SPEC);

	expect_refused(test, ctx, kfec_locate(ctx, &word));
	word.len = K + 1;
	expect_refused(test, ctx, kfec_locate(ctx, &word));
	word.len = K;
	KUNIT_EXPECT_EQ(test, kfec_locate(ctx, &word), 0);
	syndromes[2] = 0x10;
	expect_refused(test, ctx, kfec_locate(ctx, &word));
	syndromes[2] = 0;
	word.erasures = past_the_end;
	word.n_erasures = 1;
	expect_refused(test, ctx, kfec_locate(ctx, &word));
}

static void a_code_without_words_takes_no_batch(struct kunit *test)
{
	struct kfec_ctx *ctx = test_context(test, "conv");
	u8 symbols[N] = {}, *buffer = symbols;
	struct kfec_word word = { symbols, symbols + K, .len = K };
	const struct kfec_columns batch = { .buffers = &buffer, .width = 1, .len = 1 };

	KUNIT_EXPECT_EQ(test, kfec_encode(ctx, &word, 1), -EOPNOTSUPP);
	KUNIT_EXPECT_EQ(test, kfec_decode(ctx, &word, 1), -EOPNOTSUPP);
	KUNIT_EXPECT_EQ(test, kfec_decode_columns(ctx, &batch), -EOPNOTSUPP);
	KUNIT_EXPECT_NOT_NULL(test, strstr(kfec_ctx_error(ctx), "conv"));
}

static void a_misused_stream_recovers(struct kunit *test)
{
	struct kfec_ctx *ctx = test_context(test, SPEC);
	u8 out[N];
	const struct kfec_io good = {
		.in = codeword, .in_len = N, .out = out, .out_len = N, .finish = true,
	};
	struct kfec_io io = good;

	expect_refused(test, ctx, kfec_stream_push(ctx, &io));
	expect_refused(test, ctx, kfec_stream_start(ctx, 2, 0));
	expect_refused(test, ctx, kfec_stream_start(ctx, KFEC_DECODE, BIT(31)));
	KUNIT_ASSERT_EQ(test, kfec_stream_start(ctx, KFEC_DECODE, 0), 0);

	/* Parity with no data. */
	io.in_len = N - K;
	expect_refused(test, ctx, kfec_stream_push(ctx, &io));

	kfec_stream_reset(ctx);
	io = good;
	KUNIT_EXPECT_EQ(test, kfec_stream_push(ctx, &io), KFEC_STREAM_END);
	KUNIT_EXPECT_EQ(test, io.out - out, K);
	KUNIT_EXPECT_MEMEQ(test, out, codeword, K);
}

static void an_unknown_context_flag_is_refused(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, PTR_ERR(kfec_ctx_create(test_code(test, SPEC), BIT(31))), -EINVAL);
}

static void an_unknown_cell_flag_is_refused(struct kunit *test)
{
	struct kfec_error error = {};
	struct kfec_cell_rx *rx = kfec_cell_rx_create("aal1", NULL, BIT(31), &error);

	KUNIT_EXPECT_EQ(test, PTR_ERR(rx), -EINVAL);
	KUNIT_EXPECT_NOT_NULL(test, strstr(error.text, "flags"));
}

static void expect_name_refused(struct kunit *test, const char *name, int err, const char *word)
{
	struct kfec_error error = {};

	KUNIT_EXPECT_EQ(test, PTR_ERR(kfec_cell_tx_create("aal1", name, 0, &error)), err);
	KUNIT_EXPECT_NOT_NULL(test, strstr(error.text, word));
}

static void names_are_plain_and_unique(struct kunit *test)
{
	struct kfec_cell_tx *first = test_sender(test, "aal1", "Up.0", 0);

	test_receiver(test, "aal1", "up.0", 0);
	test_sender(test, "aal1", NULL, 0);
	test_sender(test, "aal1", NULL, 0);
	expect_name_refused(test, "UP.0", -EEXIST, "up.0");
	expect_name_refused(test, "", -EINVAL, "name");
	expect_name_refused(test, "a\"b", -EINVAL, "name");
	expect_name_refused(test, "01234567890123456789012345678901", -EINVAL, "31");
	kunit_release_action(test, test_destroy_sender, first);
	test_sender(test, "aal1", "up.0", 0);
}

/* A tiny code, as each stream makes its own. */
static void names_are_limited_in_number(struct kunit *test)
{
	char name[KFEC_NAME_MAX];

	for (int i = 0; i < KFEC_STREAMS_MAX; i++) {
		snprintf(name, sizeof(name), "%d", i);
		test_sender(test, "aal1:data=7,repair=1,cell=1", name, 0);
	}
	expect_name_refused(test, "one-more", -ENOSPC, "4096");
}

KUNIT_ARRAY_PARAM_DESC(bad_specs, bad_specs, spec);
KUNIT_ARRAY_PARAM_DESC(bad_words, bad_words, name);

static struct kunit_case kfec_refusals[] = {
	KUNIT_CASE_PARAM(a_bad_spec_is_told_its_fault, bad_specs_gen_params),
	KUNIT_CASE_PARAM(a_bad_word_spares_its_batch, bad_words_gen_params),
	KUNIT_CASE(bad_columns_stay_untouched),
	KUNIT_CASE(bad_syndromes_are_refused),
	KUNIT_CASE(a_code_without_words_takes_no_batch),
	KUNIT_CASE(a_misused_stream_recovers),
	KUNIT_CASE(an_unknown_cell_flag_is_refused),
	KUNIT_CASE(an_unknown_context_flag_is_refused),
	KUNIT_CASE(names_are_plain_and_unique),
	KUNIT_CASE(names_are_limited_in_number),
	{}
};

TEST_SUITE(kfec_refusals);
