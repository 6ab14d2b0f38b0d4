// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A batch laid out as columns must give what its words give one by one. */
#include <linux/kernel.h>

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
static struct matrix *make_matrix(struct test *t, const struct sample_code *code)
{
	unsigned int width = test_random(t, 1, test_random(t, 0, 2) ? 10 : WIDTH_MAX);
	unsigned int len = test_random(t, 1, code->k), n = len + code->roots, i;
	size_t stride = width * sample_symbol_size(code) + 1;
	struct matrix *matrix = test_alloc(t, sizeof(*matrix));
	u8 *memory = test_alloc(t, n * stride);

	if (!matrix || !memory)
		return NULL;
	memset(memory, MARGIN, n * stride);
	for (i = 0; i < n; i++)
		matrix->buffers[i] = memory + i * stride;
	for (i = 0; i < width; i++)
		sample_make(t, code, &matrix->rows[i], len, 0);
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

static void compare(struct test *t, const struct sample_code *code, const struct matrix *matrix)
{
	unsigned int size = sample_symbol_size(code), row, i;

	for (i = 0; i < matrix->batch.len + code->roots; i++) {
		for (row = 0; row < matrix->batch.width; row++)
			expect(t, !memcmp(matrix->buffers[i] + row * size,
					  matrix->rows[row].received.bytes + i * size, size));
		expect_equal(t, matrix->buffers[i][matrix->batch.width * size], MARGIN);
	}
}

static void check_encode(struct test *t, const struct sample_code *code)
{
	struct matrix *matrix = make_matrix(t, code);

	if (!matrix)
		return;
	load(code, matrix, matrix->batch.len);
	expect_equal(t, kfec_encode_columns(code->ctx, &matrix->batch), 0);
	compare(t, code, matrix);
}

/* Rows share their erasures, and have up to @excess errors more than fit. */
static void decode_both_ways(struct test *t, const struct sample_code *code, unsigned int excess)
{
	unsigned int n_erasures = test_random(t, 0, code->roots), row;
	unsigned int most = (code->roots - n_erasures) / 2 + excess;
	struct matrix *matrix = make_matrix(t, code);
	int result, want = 0;

	if (!matrix)
		return;
	for (row = 0; row < matrix->batch.width; row++)
		sample_damage(t, code, &matrix->rows[row], test_random(t, 0, most),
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
		expect_equal(t, matrix->status[row], word.status);
		expect(t, excess || sample_same(&sample->received, &sample->sent));
	}
	expect_equal(t, result, want);
	compare(t, code, matrix);
}

static void check_repair(struct test *t, const struct sample_code *code)
{
	decode_both_ways(t, code, 0);
}

static void check_overload(struct test *t, const struct sample_code *code)
{
	decode_both_ways(t, code, 2);
}

/* As a packet driver would: whole buffers gone, and no use for each status. */
static void check_lost_buffers(struct test *t, const struct sample_code *code)
{
	struct matrix *matrix = make_matrix(t, code);
	u16 lost[SAMPLE_ROOTS_MAX];
	unsigned int first, n, i;

	if (!matrix)
		return;
	n = matrix->batch.len + code->roots;
	load(code, matrix, n);
	first = test_random(t, 0, n - 1);
	for (i = 0; i < code->roots; i++) {
		lost[i] = (first + i) % n;
		memset(matrix->buffers[lost[i]], 0xff,
		       matrix->batch.width * sample_symbol_size(code));
	}
	matrix->batch.erasures = lost;
	matrix->batch.n_erasures = code->roots;
	matrix->batch.status = NULL;
	expect_equal(t, kfec_decode_columns(code->ctx, &matrix->batch), 0);
	compare(t, code, matrix);
}

static void over_random_codes(struct test *t)
{
	sample_each_code(t, ROUNDS, 16, t->param);
}

const struct test_case column_tests[] = {
	{ "columns encode as words do", over_random_codes, check_encode },
	{ "columns are repaired as words are", over_random_codes, check_repair },
	{ "columns fail as words do", over_random_codes, check_overload },
	{ "lost buffers may hold anything", over_random_codes, check_lost_buffers },
	{}
};
