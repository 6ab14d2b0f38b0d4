// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A block of 10+4 shards of 64 KiB through /dev/kfec, beside ISA-L with the same matrix. */
#include <isa-l/erasure_code.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bench.h"
#include "random.h"

#define DATA	10
#define REPAIR	4
#define SIZE	65536UL
#define PAGE	4096

/* When decoding, the first REPAIR shards are lost. Sources lie @gap bytes apart. */
struct block {
	const char *title;
	size_t gap;
	bool decode;

	struct libkfec *fec;
	uint8_t *shards[DATA + REPAIR];
	uint8_t **sources, **targets;
	uint8_t tables[32 * DATA * REPAIR];
};

static int code(struct block *block, size_t size)
{
	static const uint16_t lost[REPAIR] = { 0, 1, 2, 3 };
	int err = block->decode ?
		  libkfec_decode_shards(block->fec, block->shards, size, lost, REPAIR) :
		  libkfec_encode_shards(block->fec, block->shards, size);

	return err ? cli_fail(CLI_DAMAGED, "%s", libkfec_error(block->fec)) : CLI_OK;
}

static int run_kfec(struct workload *work, void *state)
{
	return code(state, SIZE);
}

static int run_isal(struct workload *work, void *state)
{
	struct block *block = state;

	ec_encode_data(SIZE, DATA, REPAIR, block->tables, block->sources, block->targets);
	return CLI_OK;
}

/* Sources that are the identity give the matrix. */
static void learn_matrix(struct block *block)
{
	uint8_t matrix[REPAIR][DATA];

	for (size_t i = 0; i < DATA; i++)
		for (size_t at = 0; at < DATA; at++)
			block->sources[i][at] = at == i;
	must(code(block, DATA));
	for (size_t j = 0; j < REPAIR; j++)
		memcpy(matrix[j], block->targets[j], DATA);
	ec_init_tables(DATA, REPAIR, (uint8_t *)matrix, block->tables);
}

static void compare(struct block *block)
{
	uint8_t *in = row_keep(aligned_alloc(PAGE, DATA * (SIZE + PAGE)), free);
	uint8_t *out = row_keep(aligned_alloc(PAGE, REPAIR * SIZE), free);
	struct workload work = {
		.data.len = DATA * SIZE,
		.out = { out, REPAIR * SIZE },
		.expected = { row_alloc(REPAIR * SIZE), REPAIR * SIZE },
	};
	struct runner runners[] = {
		{ "kfec", &work, run_kfec, .state = block },
		{ "ISA-L", &work, run_isal, .state = block },
	};
	struct rng rng;

	block->fec = row_code("kernel", "erasure:data=10,repair=4");
	work.info = *libkfec_info(block->fec);
	block->sources = block->shards + (block->decode ? REPAIR : 0);
	block->targets = block->shards + (block->decode ? 0 : DATA);
	for (size_t i = 0; i < DATA; i++)
		block->sources[i] = in + i * (SIZE + block->gap);
	for (size_t j = 0; j < REPAIR; j++)
		block->targets[j] = out + j * SIZE;
	learn_matrix(block);

	rng_seed(&rng, 1);
	rng_fill(&rng, in, DATA * (SIZE + PAGE));
	run_isal(&work, block);
	memcpy(work.expected.bytes, out, REPAIR * SIZE);

	bench_race(runners, 2);
	print_row(block->title, race_mbit_per_s(&runners[0]), runners[1].name,
		  race_mbit_per_s(&runners[1]));
	row_end();
}

void topic_shards(void)
{
	static struct block blocks[] = {
		{ "10+4 of 64 KiB, encode" },
		{ "10+4 of 64 KiB, 4 lost", 0, true },
		{ "the same, 16 bytes apart", 16, true },
		{ "the same, scattered in their pages", 400, true },
	};

	for (size_t i = 0; i < sizeof(blocks) / sizeof(*blocks); i++)
		compare(&blocks[i]);
}
