// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Columns must give what their words give one by one, and restore a block of shards. */
#include "sample.h"

#define ROUNDS		30
#define WIDTH_MAX	100
#define MARGIN		0xa5

struct matrix {
	struct sample rows[WIDTH_MAX];
	u8 *buffers[SAMPLE_LEN_MAX];
	int status[WIDTH_MAX];
	struct kfec_columns batch;
};

/* Each buffer is followed by a byte of margin, which also varies the alignment. */
static struct matrix *make_matrix(struct kunit *test, const struct sample_code *code)
{
	unsigned int width = test_random(1, test_random(0, 2) ? 10 : WIDTH_MAX);
	unsigned int len = test_random(1, code->k), n = len + code->roots, i;
	size_t stride = width * sample_symbol_size(code) + 1;
	struct matrix *matrix = test_alloc(test, sizeof(*matrix));
	u8 *memory = test_alloc(test, n * stride);

	memset(memory, MARGIN, n * stride);
	for (i = 0; i < n; i++)
		matrix->buffers[i] = memory + i * stride;
	for (i = 0; i < width; i++)
		sample_make(test, code, &matrix->rows[i], len, 0);
	matrix->batch = (struct kfec_columns) {
		.buffers = matrix->buffers,
		.status = matrix->status,
		.width = width,
		.len = len,
	};
	return matrix;
}

/* Copies the first @columns symbols of each received row into the buffers. */
static void load(const struct sample_code *code, struct matrix *matrix, unsigned int columns)
{
	unsigned int size = sample_symbol_size(code), row, i;

	for (i = 0; i < columns; i++)
		for (row = 0; row < matrix->batch.width; row++)
			memcpy(matrix->buffers[i] + row * size,
			       matrix->rows[row].received.bytes + i * size, size);
}

static void compare(struct kunit *test, const struct sample_code *code, const struct matrix *matrix)
{
	unsigned int size = sample_symbol_size(code), row, i;

	for (i = 0; i < matrix->batch.len + code->roots; i++) {
		for (row = 0; row < matrix->batch.width; row++)
			KUNIT_ASSERT_MEMEQ(test, matrix->buffers[i] + row * size,
					   matrix->rows[row].received.bytes + i * size, size);
		KUNIT_ASSERT_EQ(test, matrix->buffers[i][matrix->batch.width * size], MARGIN);
	}
}

static void check_encode(struct kunit *test, const struct sample_code *code)
{
	struct matrix *matrix = make_matrix(test, code);

	load(code, matrix, matrix->batch.len);
	KUNIT_ASSERT_EQ(test, kfec_encode_columns(code->ctx, &matrix->batch), 0);
	compare(test, code, matrix);
}

/* Rows share their erasures, and have up to @excess errors more than fit. */
static void decode_both_ways(struct kunit *test, const struct sample_code *code, int excess)
{
	unsigned int n_erasures = test_random(0, code->roots), row;
	unsigned int most = (code->roots - n_erasures) / 2 + excess;
	struct matrix *matrix = make_matrix(test, code);
	int result, want = 0;

	for (row = 0; row < matrix->batch.width; row++)
		sample_damage(code, &matrix->rows[row], test_random(0, most),
			      row ? matrix->rows[0].erasures : NULL, n_erasures);
	matrix->batch.erasures = matrix->rows[0].erasures;
	matrix->batch.n_erasures = n_erasures;
	load(code, matrix, matrix->batch.len + code->roots);
	result = kfec_decode_columns(code->ctx, &matrix->batch);

	for (row = 0; row < matrix->batch.width; row++) {
		struct sample *sample = &matrix->rows[row];
		struct kfec_word word = sample_word(code, sample, &sample->received);

		if (kfec_decode(code->ctx, &word, 1))
			want = -EBADMSG;
		KUNIT_ASSERT_EQ(test, matrix->status[row], word.status);
		if (!excess)
			assert_same(test, &sample->received, &sample->sent);
	}
	KUNIT_ASSERT_EQ(test, result, want);
	compare(test, code, matrix);
}

static void check_repair(struct kunit *test, const struct sample_code *code)
{
	decode_both_ways(test, code, 0);
}

static void check_overload(struct kunit *test, const struct sample_code *code)
{
	decode_both_ways(test, code, 2);
}

/* As a packet driver would: whole buffers gone, and no use for each status. */
static void check_lost_buffers(struct kunit *test, const struct sample_code *code)
{
	struct matrix *matrix = make_matrix(test, code);
	u16 lost[SAMPLE_ROOTS_MAX];
	unsigned int first, n, i;

	n = matrix->batch.len + code->roots;
	load(code, matrix, n);
	first = test_random(0, n - 1);
	for (i = 0; i < code->roots; i++) {
		lost[i] = (first + i) % n;
		memset(matrix->buffers[lost[i]], 0xff,
		       matrix->batch.width * sample_symbol_size(code));
	}
	matrix->batch.erasures = lost;
	matrix->batch.n_erasures = code->roots;
	matrix->batch.status = NULL;
	KUNIT_ASSERT_EQ(test, kfec_decode_columns(code->ctx, &matrix->batch), 0);
	compare(test, code, matrix);
}

static const struct sample_check checks[] = {
	{ "columns encode as words do", check_encode, ROUNDS },
	{ "columns are repaired as words are", check_repair, ROUNDS },
	{ "columns fail as words do", check_overload, ROUNDS },
	{ "lost buffers may hold anything", check_lost_buffers, ROUNDS },
};

KUNIT_ARRAY_PARAM_DESC(checks, checks, name);

static const struct block {
	const char *spec;
	unsigned int width;
} blocks[] = {
	{ "erasure:data=10,repair=4", 20001 },
	{ "erasure:data=124,repair=4", 47 },
	{ "erasure:data=64,repair=60", 1000 },
	{ "erasure:data=128,repair=128", 1000 },
};

KUNIT_ARRAY_PARAM_DESC(blocks, blocks, spec);

static void shards_are_restored_and_checked(struct kunit *test)
{
	const struct block *block = test->param_value;
	const struct kfec_code_info *info = kfec_code_info(test_code(test, block->spec));
	const unsigned int n = info->rate_coded, width = block->width;
	u8 *shards = test_alloc(test, n * width), *sent = test_alloc(test, n * width);
	u8 **buffers = test_alloc(test, n * sizeof(*buffers));
	struct kfec_ctx *ctx = test_context(test, block->spec);
	u16 *order = test_alloc(test, n * sizeof(*order));
	struct kfec_columns batch = {
		.buffers = buffers,
		.erasures = order,
		.width = width,
		.len = info->data_symbols,
		.n_erasures = info->parity_symbols,
		.causes = test_alloc(test, width),
	};
	unsigned int i, other;

	for (i = 0; i < n; i++) {
		buffers[i] = shards + i * width;
		other = test_random(0, i);
		order[i] = order[other];
		order[other] = i;
	}
	test_random_bytes(shards, n * width);
	KUNIT_ASSERT_EQ(test, kfec_encode_columns(ctx, &batch), 0);
	memcpy(sent, shards, n * width);

	for (i = 0; i < batch.n_erasures; i++)
		memset(buffers[order[i]], 0, width);
	KUNIT_ASSERT_EQ(test, kfec_decode_columns(ctx, &batch), 0);
	KUNIT_ASSERT_EQ(test, memcmp(shards, sent, n * width), 0);
	KUNIT_EXPECT_EQ(test, batch.causes[0], KFEC_CAUSE_WEAK);

	batch.n_erasures++;
	KUNIT_EXPECT_EQ(test, kfec_decode_columns(ctx, &batch), -EBADMSG);

	batch.n_erasures -= 3;
	KUNIT_EXPECT_EQ(test, kfec_decode_columns(ctx, &batch), 0);
	KUNIT_EXPECT_EQ(test, batch.causes[0], KFEC_CAUSE_NONE);
	buffers[order[n - 1]][width - 1] ^= 1;
	KUNIT_EXPECT_EQ(test, kfec_decode_columns(ctx, &batch), -EBADMSG);
}

static struct kunit_case kfec_columns[] = {
	KUNIT_CASE_PARAM(over_random_codes, checks_gen_params),
	KUNIT_CASE_PARAM(shards_are_restored_and_checked, blocks_gen_params),
	{}
};

TEST_SUITE(kfec_columns);
