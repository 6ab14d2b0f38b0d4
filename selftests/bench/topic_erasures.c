// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Blocks of buffers with erasures only, beside ISA-L. Both use the same code, so
 * their outputs are equal, and neither is timed on solving the erasure pattern.
 */
#include <isa-l/erasure_code.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <linux/err.h>
#include <linux/kfec.h>

#include "bench.h"
#include "code.h"
#include "random.h"

#define BUFFERS_MAX	128
#define REPAIR_MAX	10
#define BYTES_MAX	(30 * 1400)

/* When decoding, the first @repair buffers are lost. */
struct block {
	const char *title;
	unsigned int data, repair, size;
	bool decode;

	struct kfec_ctx *ctx;
	u8 bytes[BYTES_MAX];
	u8 out[BYTES_MAX];
	u8 *buffers[BUFFERS_MAX];
	u16 lost[REPAIR_MAX];
	u8 tables[32 * BUFFERS_MAX * REPAIR_MAX];
};

static u8 **sources(struct block *block)
{
	return block->buffers + (block->decode ? block->repair : 0);
}

static u8 **targets(struct block *block)
{
	return block->buffers + (block->decode ? 0 : block->data);
}

static int run_columns(struct block *block, bool decode)
{
	const struct kfec_columns columns = {
		.buffers = block->buffers,
		.erasures = block->lost,
		.width = block->size,
		.len = block->data,
		.n_erasures = decode ? block->repair : 0,
	};

	return (decode ? kfec_decode_columns : kfec_encode_columns)(block->ctx, &columns) ?
	       cli_fail(CLI_DAMAGED, "kfec failed on %s", block->title) : CLI_OK;
}

static int run_kfec(struct workload *work, void *state)
{
	struct block *block = state;

	return run_columns(block, block->decode);
}

static int run_isal(struct workload *work, void *state)
{
	struct block *block = state;

	ec_encode_data(block->size, block->data, block->repair, block->tables, sources(block),
		       targets(block));
	return CLI_OK;
}

#ifdef __x86_64__
/* ISA-L's own choice may be AVX-512, which takes the scalar path below 64 bytes. */
static int run_isal_avx2(struct workload *work, void *state)
{
	struct block *block = state;

	if (!__builtin_cpu_supports("avx2"))
		return run_isal(work, state);
	ec_encode_data_avx2(block->size, block->data, block->repair, block->tables,
			    sources(block), targets(block));
	return CLI_OK;
}
#else
#define run_isal_avx2	run_isal
#endif

/* A source that is 1 among zeros gives its column of the matrix. */
static int learn_matrix(struct block *block)
{
	u8 matrix[BUFFERS_MAX * REPAIR_MAX];
	unsigned int i, j;
	int status = CLI_OK;

	for (i = 0; i < block->data && !status; i++) {
		for (j = 0; j < block->data; j++)
			*sources(block)[j] = i == j;
		status = run_columns(block, block->decode);
		for (j = 0; j < block->repair; j++)
			matrix[j * block->data + i] = *targets(block)[j];
	}
	ec_init_tables(block->data, block->repair, matrix, block->tables);
	return status;
}

static int prepare(struct block *block, struct workload *work)
{
	const size_t out_len = (size_t)block->repair * block->size;
	struct rng rng;
	unsigned int i;
	int status;

	for (i = 0; i < block->data + block->repair; i++)
		block->buffers[i] = block->bytes + (size_t)i * block->size;
	for (i = 0; i < block->repair; i++)
		block->lost[i] = i;
	status = learn_matrix(block);

	rng_seed(&rng, 1);
	for (i = 0; i < block->data * block->size; i++)
		block->bytes[i] = rng_u64(&rng);
	status = status ?: run_columns(block, false);

	work->data.len = (size_t)block->data * block->size;
	work->expected = (struct buffer){ *targets(block), out_len };
	work->out = (struct buffer){ block->out, out_len };
	for (i = 0; i < block->repair; i++)
		targets(block)[i] = block->out + (size_t)i * block->size;
	return status;
}

static int compare(struct block *block)
{
	struct runner runners[] = {
		{ .name = "kfec", .run = run_kfec, .state = block },
		{ .name = "ISA-L", .run = run_isal, .state = block },
		{ .name = "ISA-L AVX2", .run = run_isal_avx2, .state = block },
	};
	struct workload work = {};
	struct kfec_code *code;
	char spec[32];
	int status;

	snprintf(spec, sizeof(spec), "rs:n=%u,k=%u", block->data + block->repair, block->data);
	code = kfec_code_create(spec, NULL);
	block->ctx = IS_ERR(code) ? ERR_CAST(code) : kfec_ctx_create(code, 0);
	if (IS_ERR(block->ctx))
		return cli_fail(CLI_SYSTEM, "out of memory");
	work.info = *kfec_code_info(code);
	kfec_code_put(code);

	status = prepare(block, &work) ?:
		 race(&work, runners, ARRAY_SIZE(runners), CLOCK_THREAD_CPUTIME_ID, 1);
	if (!status)
		print_row(block->title, runners[0].mbit_per_s, runners[1].name,
			  fmax(runners[1].mbit_per_s, runners[2].mbit_per_s), ">=", 1);
	kfec_ctx_destroy(block->ctx);
	return status;
}

int topic_erasures(void)
{
	static struct block blocks[] = {
		{ "124+4 cells of 47 bytes, encode", 124, 4, 47 },
		{ "124+4 cells of 47 bytes, 4 lost", 124, 4, 47, true },
		{ "20+10 packets of 1400, encode", 20, 10, 1400 },
		{ "20+10 packets of 1400, 10 lost", 20, 10, 1400, true },
	};
	struct libkfec *engine = NULL;
	int status;
	size_t i;

	/* Opening the engine is what selects the implementation. */
	status = code_open(&engine, "user", "rs");
	for (i = 0; i < ARRAY_SIZE(blocks) && !status; i++)
		status = compare(&blocks[i]);
	libkfec_close(engine);
	return status;
}
