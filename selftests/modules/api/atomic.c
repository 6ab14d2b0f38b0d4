// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Wherever a call comes from, it gives the bytes that it gives in a task. */
#include "test.h"

#define N		255
#define K		223
#define ERRORS		((N - K) / 2)
#define WORDS		34
#define DATA_LEN	1500
#define CODED_SIZE	(4 * DATA_LEN)

enum call { ENCODE, DECODE, ENCODE_COLUMNS, DECODE_COLUMNS, LOCATE, RESET, PUSH };

/* A call, and the arguments of whichever it is. */
struct request {
	struct kfec_ctx *ctx;
	struct kfec_word *words;
	struct kfec_columns columns;
	struct kfec_syndromes syndromes;
	struct kfec_io io;
	enum call call;
};

struct blocks {
	struct kfec_word words[WORDS];
	u8 sent[WORDS][N], work[WORDS][N];
	u8 sent_columns[N][WORDS], work_columns[N][WORDS];
	u8 *buffers[N];
};

struct stream {
	u8 data[DATA_LEN];
	u8 coded[CODED_SIZE], decoded[CODED_SIZE], pieces[CODED_SIZE];
	s8 soft[8 * CODED_SIZE];
};

static int serve(void *data)
{
	struct request *request = data;

	switch (request->call) {
	case ENCODE:
		return kfec_encode(request->ctx, request->words, WORDS);
	case DECODE:
		return kfec_decode(request->ctx, request->words, WORDS);
	case ENCODE_COLUMNS:
		return kfec_encode_columns(request->ctx, &request->columns);
	case DECODE_COLUMNS:
		return kfec_decode_columns(request->ctx, &request->columns);
	case LOCATE:
		return kfec_locate(request->ctx, &request->syndromes);
	case RESET:
		kfec_stream_reset(request->ctx);
		return 0;
	default:
		return kfec_stream_push(request->ctx, &request->io);
	}
}

static int call_there(struct kunit *test, struct request *request, enum call call)
{
	request->call = call;
	return test_run_there(test, serve, request);
}

/* Codewords made in this task, and copies of them that lack the parity. */
static struct blocks *make_blocks(struct kunit *test, struct kfec_ctx *ctx)
{
	struct blocks *b = test_alloc(test, sizeof(*b));

	test_random_bytes(b->work, sizeof(b->work));
	for (int i = 0; i < WORDS; i++)
		b->words[i] = (struct kfec_word) { b->work[i], b->work[i] + K, .len = K };
	KUNIT_ASSERT_EQ(test, kfec_encode(ctx, b->words, WORDS), 0);
	memcpy(b->sent, b->work, sizeof(b->sent));

	for (int j = 0; j < N; j++) {
		b->buffers[j] = b->work_columns[j];
		for (int i = 0; i < WORDS; i++) {
			b->sent_columns[j][i] = b->sent[i][j];
			b->work[i][j] = j < K ? b->sent[i][j] : 0;
			b->work_columns[j][i] = b->work[i][j];
		}
	}
	return b;
}

static void words_are_encoded_and_repaired(struct kunit *test)
{
	struct request request = { test_context(test, "rs-255-223") };
	struct blocks *b = make_blocks(test, request.ctx);

	request.words = b->words;
	KUNIT_EXPECT_EQ(test, call_there(test, &request, ENCODE), 0);
	KUNIT_ASSERT_MEMEQ(test, b->work, b->sent, sizeof(b->sent));

	for (int i = 0; i < WORDS; i++)
		for (int j = 0; j < i % (ERRORS + 1); j++)
			b->work[i][i + 13 * j] ^= test_random(1, 255);
	KUNIT_EXPECT_EQ(test, call_there(test, &request, DECODE), 0);
	KUNIT_ASSERT_MEMEQ(test, b->work, b->sent, sizeof(b->sent));
	for (int i = 0; i < WORDS; i++)
		KUNIT_EXPECT_EQ(test, b->words[i].status, i % (ERRORS + 1));
}

static void columns_are_encoded_and_repaired(struct kunit *test)
{
	static const u16 lost[] = { 0, 100, N - 1 };
	struct request request = { test_context(test, "rs-255-223") };
	struct blocks *b = make_blocks(test, request.ctx);

	request.columns = (struct kfec_columns) { .buffers = b->buffers, .width = WORDS, .len = K };
	KUNIT_EXPECT_EQ(test, call_there(test, &request, ENCODE_COLUMNS), 0);
	KUNIT_ASSERT_MEMEQ(test, b->work_columns, b->sent_columns, sizeof(b->sent_columns));

	for (int i = 0; i < ARRAY_SIZE(lost); i++)
		memset(b->buffers[lost[i]], 0, WORDS);
	b->buffers[7][3] ^= 1;
	request.columns.erasures = lost;
	request.columns.n_erasures = ARRAY_SIZE(lost);
	KUNIT_EXPECT_EQ(test, call_there(test, &request, DECODE_COLUMNS), 0);
	KUNIT_EXPECT_MEMEQ(test, b->work_columns, b->sent_columns, sizeof(b->sent_columns));
}

/* An error in the last symbol, whose locator is 1, is its own every syndrome. */
static void syndromes_locate_an_error(struct kunit *test)
{
	u16 syndromes[N - K], positions[N - K], values[N - K];
	struct request request = { test_context(test, "rs-255-223"), .syndromes = {
		.syndromes = syndromes, .positions = positions, .values = values, .len = K,
	} };

	memset16(syndromes, 0x5a, N - K);
	KUNIT_ASSERT_EQ(test, call_there(test, &request, LOCATE), 1);
	KUNIT_EXPECT_EQ(test, positions[0], N - 1);
	KUNIT_EXPECT_EQ(test, values[0], 0x5a);
}

/*
 * Runs a stream whole in this task, into @out, and then in pieces, every other
 * one elsewhere, into @spare. Gives the length of the output.
 */
static size_t push_twice(struct kunit *test, struct kfec_ctx *ctx, enum kfec_direction direction,
			 const u8 *in, size_t len, u8 *out, u8 *spare)
{
	struct request request = { ctx, .io = { .in = in, .out = spare, .out_len = CODED_SIZE } };
	struct kfec_io whole = {
		.in = in, .in_len = len, .out = out, .out_len = CODED_SIZE, .finish = true,
	};
	size_t piece = len / 9 + test_random(0, 63);
	struct kfec_io *io = &request.io;
	struct kfec_totals totals;

	KUNIT_ASSERT_EQ(test, kfec_stream_start(ctx, direction, 0), 0);
	KUNIT_ASSERT_EQ(test, kfec_stream_push(ctx, &whole), KFEC_STREAM_END);
	KUNIT_EXPECT_EQ(test, whole.in_len, 0);
	totals = *kfec_stream_totals(ctx);

	KUNIT_ASSERT_EQ(test, call_there(test, &request, RESET), 0);
	for (bool there = true; !io->finish; there = !there) {
		int result;

		io->in_len = min(len, piece);
		len -= io->in_len;
		io->finish = !len;
		result = there ? call_there(test, &request, PUSH) : kfec_stream_push(ctx, io);
		KUNIT_ASSERT_EQ(test, result, len ? 0 : KFEC_STREAM_END);
		KUNIT_ASSERT_EQ(test, io->in_len, 0);
	}
	KUNIT_ASSERT_EQ(test, io->out - spare, whole.out - out);
	KUNIT_ASSERT_MEMEQ(test, spare, out, whole.out - out);
	KUNIT_ASSERT_MEMEQ(test, kfec_stream_totals(ctx), &totals, sizeof(totals));
	return whole.out - out;
}

/* @noise is the largest, on soft values of +-32; or 0 for a code that takes bytes. */
static void check_stream(struct kunit *test, const char *spec, unsigned int noise)
{
	struct kfec_ctx *ctx = test_context(test, spec);
	struct stream *s = test_alloc(test, sizeof(*s));
	size_t len, wrong = 0;

	test_random_bytes(s->data, DATA_LEN);
	len = push_twice(test, ctx, KFEC_ENCODE, s->data, DATA_LEN, s->coded, s->pieces);
	if (noise) {
		for (size_t i = 0; i < 8 * len; i++)
			s->soft[i] = (s->coded[i / 8] & 0x80 >> i % 8 ? 32 : -32) - noise +
				     test_random(0, noise) + test_random(0, noise);
		len = push_twice(test, ctx, KFEC_DECODE, (u8 *)s->soft, 8 * len, s->decoded,
				 s->pieces);
	} else {
		for (size_t i = 0; i < len; i += 23)
			s->coded[i] ^= test_random(1, 255);
		len = push_twice(test, ctx, KFEC_DECODE, s->coded, len, s->decoded, s->pieces);
	}

	/* The noise is near the limit, where any difference in metrics would show. */
	KUNIT_ASSERT_EQ(test, len, DATA_LEN);
	for (size_t i = 0; i < DATA_LEN; i++)
		wrong += s->decoded[i] != s->data[i];
	KUNIT_ASSERT_LE(test, wrong, noise ? DATA_LEN / 4 : 0);
}

static void streams_may_change_place_midway(struct kunit *test)
{
	check_stream(test, "rs-255-223", 0);
	check_stream(test, "ccsds-rs:depth=4", 0);
	check_stream(test, "conv", 70);
	check_stream(test, "conv:rate=3/4,len=200", 52);
}

/* Gives the symbol size, as read between the last two puts. */
static int drop_references(void *code)
{
	int bits;

	if (kfec_code_get(code) != code)
		return -EINVAL;
	kfec_code_put(code);
	bits = kfec_code_info(code)->symbol_bits;
	kfec_code_put(code);
	return bits;
}

/* The code has large tables, and the kernel warns if they are freed carelessly. */
static void the_last_put_does_not_sleep(struct kunit *test)
{
	struct kfec_code *code = kfec_code_create("rs:n=60000,k=59990,poly=0x1100b", NULL);

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, code);
	KUNIT_EXPECT_EQ(test, test_run_there(test, drop_references, code), 16);
}

static const enum place atomic[] = { PLACE_IRQS_OFF, PLACE_SOFTIRQ, PLACE_HARDIRQ };
static const enum place no_simd[] = { PLACE_FPU_SECTION, PLACE_HARDIRQ_IN_FPU_SECTION };

KUNIT_ARRAY_PARAM(atomic, atomic, test_describe_place);
KUNIT_ARRAY_PARAM(no_simd, no_simd, test_describe_place);

static struct kunit_case kfec_atomic[] = {
	KUNIT_CASE_PARAM(words_are_encoded_and_repaired, atomic_gen_params),
	KUNIT_CASE_PARAM(columns_are_encoded_and_repaired, atomic_gen_params),
	KUNIT_CASE_PARAM(syndromes_locate_an_error, atomic_gen_params),
	KUNIT_CASE_PARAM(streams_may_change_place_midway, atomic_gen_params),
	KUNIT_CASE_PARAM(the_last_put_does_not_sleep, atomic_gen_params),
	{}
};

/* A suite of their own, so that the fallback counters can be read around them. */
static struct kunit_case kfec_fallback[] = {
	KUNIT_CASE_PARAM(words_are_encoded_and_repaired, no_simd_gen_params),
	KUNIT_CASE_PARAM(columns_are_encoded_and_repaired, no_simd_gen_params),
	KUNIT_CASE_PARAM(syndromes_locate_an_error, no_simd_gen_params),
	KUNIT_CASE_PARAM(streams_may_change_place_midway, no_simd_gen_params),
	{}
};

TEST_SUITE(kfec_atomic);
TEST_SUITE(kfec_fallback);
