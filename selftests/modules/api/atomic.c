// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Wherever a call comes from, it gives the bytes that it gives in a task. */
#include <linux/err.h>
#include <linux/kernel.h>

#include "transfer.h"

#define N		255
#define K		223
#define ERRORS		((N - K) / 2)
#define WORDS		34
#define DATA_LEN	1500
#define CODED_SIZE	(4 * DATA_LEN)

struct block_job {
	struct kfec_ctx *ctx;
	struct kfec_word words[WORDS];
	u8 sent[WORDS][N], work[WORDS][N];
	u8 sent_columns[N][WORDS], work_columns[N][WORDS];
	u8 *buffers[N];
};

struct stream_job {
	u8 data[DATA_LEN];
	u8 coded[CODED_SIZE];
	s8 soft[8 * CODED_SIZE];
	u8 out[2][CODED_SIZE];
};

static const struct stream_case {
	const char *spec;
	unsigned int noise;	/* the largest, on soft values of +-32; 0 for a hard code */
} stream_cases[] = {
	{ "rs-255-223" },
	{ "ccsds-rs:depth=4" },
	{ "conv", 70 },
	{ "conv:rate=3/4,len=200", 52 },
};

static void work_on_words(struct test *t, void *data)
{
	struct block_job *job = data;
	unsigned int i, j;

	expect_equal(t, kfec_encode(job->ctx, job->words, WORDS), 0);
	expect(t, !memcmp(job->work, job->sent, sizeof(job->sent)));

	for (i = 0; i < WORDS; i++)
		for (j = 0; j < i % (ERRORS + 1); j++)
			job->work[i][i + 13 * j] ^= test_random(t, 1, 255);
	expect_equal(t, kfec_decode(job->ctx, job->words, WORDS), 0);
	expect(t, !memcmp(job->work, job->sent, sizeof(job->sent)));
	for (i = 0; i < WORDS; i++)
		expect_equal(t, job->words[i].status, i % (ERRORS + 1));
}

static void work_on_columns(struct test *t, void *data)
{
	static const u16 lost[] = { 0, 100, N - 1 };
	struct block_job *job = data;
	struct kfec_columns batch = { .buffers = job->buffers, .width = WORDS, .len = K };
	unsigned int i;

	expect_equal(t, kfec_encode_columns(job->ctx, &batch), 0);
	expect(t, !memcmp(job->work_columns, job->sent_columns, sizeof(job->sent_columns)));

	for (i = 0; i < ARRAY_SIZE(lost); i++)
		memset(job->buffers[lost[i]], 0, WORDS);
	job->buffers[7][3] ^= 1;
	batch.erasures = lost;
	batch.n_erasures = ARRAY_SIZE(lost);
	expect_equal(t, kfec_decode_columns(job->ctx, &batch), 0);
	expect(t, !memcmp(job->work_columns, job->sent_columns, sizeof(job->sent_columns)));
}

/* An error in the last symbol, whose locator is 1, is its own every syndrome. */
static void work_on_syndromes(struct test *t, void *data)
{
	u16 syndromes[N - K], positions[N - K], values[N - K];
	const struct kfec_syndromes word = {
		.syndromes = syndromes, .positions = positions, .values = values, .len = K,
	};
	struct block_job *job = data;

	memset16(syndromes, 0x5a, N - K);
	if (!expect_equal(t, kfec_locate(job->ctx, &word), 1))
		return;
	expect_equal(t, positions[0], N - 1);
	expect_equal(t, values[0], 0x5a);
}

static void blocks(struct test *t)
{
	place_fn place = t->param;
	struct block_job *job = test_alloc(t, sizeof(*job));
	unsigned int i, j;

	if (!job)
		return;
	job->ctx = test_context(t, "rs-255-223");
	if (!job->ctx)
		return;
	prandom_bytes_state(&t->random, job->work, sizeof(job->work));
	for (i = 0; i < WORDS; i++)
		job->words[i] = (struct kfec_word) { job->work[i], job->work[i] + K, .len = K };
	expect_equal(t, kfec_encode(job->ctx, job->words, WORDS), 0);
	memcpy(job->sent, job->work, sizeof(job->sent));

	for (j = 0; j < N; j++) {
		job->buffers[j] = job->work_columns[j];
		for (i = 0; i < WORDS; i++) {
			job->sent_columns[j][i] = job->sent[i][j];
			job->work[i][j] = j < K ? job->sent[i][j] : 0;
			job->work_columns[j][i] = job->work[i][j];
		}
	}
	place(&(struct errand) { t, work_on_words, job });
	place(&(struct errand) { t, work_on_columns, job });
	place(&(struct errand) { t, work_on_syndromes, job });
}

/* Runs a stream whole in this task, and then in pieces, every other one elsewhere. */
static void transfer_twice(struct test *t, struct transfer *whole, enum kfec_direction direction,
			   u8 *spare)
{
	const place_fn here[] = { place_task, NULL };
	const place_fn mixed[] = { t->param, place_task, NULL };
	struct transfer pieces = *whole;

	if (!expect_equal(t, kfec_stream_start(whole->ctx, direction, 0), 0))
		return;
	transfer_run(t, whole, SIZE_MAX, here);
	pieces.out = spare;
	transfer_run(t, &pieces, whole->in_len / 9 + test_random(t, 0, 63), mixed);

	expect_equal(t, pieces.out_len, whole->out_len);
	expect(t, !memcmp(pieces.out, whole->out, whole->out_len));
	expect(t, !memcmp(&pieces.totals, &whole->totals, sizeof(whole->totals)));
}

static void add_noise(struct test *t, struct stream_job *job, size_t len, unsigned int noise)
{
	size_t i;

	for (i = 0; i < 8 * len; i++)
		job->soft[i] = (job->coded[i / 8] & 0x80 >> i % 8 ? 32 : -32) - noise +
			       test_random(t, 0, noise) + test_random(t, 0, noise);
}

static void stream(struct test *t, const struct stream_case *test, struct stream_job *job)
{
	struct transfer transfer = {
		.ctx = test_context(t, test->spec),
		.in = job->data, .in_len = DATA_LEN,
		.out = job->coded, .out_size = CODED_SIZE,
	};
	size_t i, wrong = 0;

	if (!transfer.ctx)
		return;
	prandom_bytes_state(&t->random, job->data, DATA_LEN);
	transfer_twice(t, &transfer, KFEC_ENCODE, job->out[1]);

	if (test->noise) {
		add_noise(t, job, transfer.out_len, test->noise);
		transfer.in = (u8 *)job->soft;
		transfer.in_len = 8 * transfer.out_len;
	} else {
		for (i = 0; i < transfer.out_len; i += 23)
			job->coded[i] ^= test_random(t, 1, 255);
		transfer.in = job->coded;
		transfer.in_len = transfer.out_len;
	}
	transfer.out = job->out[0];
	transfer_twice(t, &transfer, KFEC_DECODE, job->out[1]);

	/* The noise is near the limit, where any difference in metrics would show. */
	expect_equal(t, transfer.out_len, DATA_LEN);
	for (i = 0; i < DATA_LEN; i++)
		wrong += job->out[0][i] != job->data[i];
	expect(t, wrong <= (test->noise ? DATA_LEN / 4 : 0));
}

static void streams(struct test *t)
{
	struct stream_job *job = test_alloc(t, sizeof(*job));
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(stream_cases) && !test_failed(t); i++)
		stream(t, &stream_cases[i], job);
}

static void drop_references(struct test *t, void *data)
{
	struct kfec_code *code = data;

	expect(t, kfec_code_get(code) == code);
	kfec_code_put(code);
	expect_equal(t, kfec_code_info(code)->symbol_bits, 16);
	kfec_code_put(code);
}

/* The code has large tables, and the kernel warns if they are freed carelessly. */
static void last_put(struct test *t)
{
	place_fn place = t->param;
	struct kfec_error error;
	struct kfec_code *code;

	code = kfec_code_create("rs:n=60000,k=59990,poly=0x1100b", &error);
	if (expect_equal(t, PTR_ERR_OR_ZERO(code), 0))
		place(&(struct errand) { t, drop_references, code });
}

const struct test_case atomic_tests[] = {
	{ "blocks with interrupts off", blocks, place_irqs_off },
	{ "blocks in a softirq", blocks, place_softirq },
	{ "blocks in a hard interrupt", blocks, place_hardirq },
	{ "streams with interrupts off", streams, place_irqs_off },
	{ "streams in a softirq", streams, place_softirq },
	{ "streams in a hard interrupt", streams, place_hardirq },
	{ "last put with interrupts off", last_put, place_irqs_off },
	{ "last put in a softirq", last_put, place_softirq },
	{ "last put in a hard interrupt", last_put, place_hardirq },
	{}
};

/* A suite of their own, so that the fallback counters can be read around them. */
const struct test_case fallback_tests[] = {
#if HAVE_FPU_SECTIONS
	{ "blocks inside an FPU section", blocks, place_fpu_section },
	{ "blocks in an interrupt of an FPU section", blocks, place_hardirq_in_fpu_section },
	{ "streams partly inside an FPU section", streams, place_fpu_section },
	{ "streams partly in an interrupt of one", streams, place_hardirq_in_fpu_section },
#endif
	{}
};
