// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Phil Karn's libfec. */
#include <fec.h>
#include <stdlib.h>
#include <string.h>

#include "bench.h"

static int rs_encode(struct workload *work, void *rs)
{
	size_t k = work->info.data_symbols, n = k + work->info.parity_symbols, i;

	for (i = 0; i < work->in.len / k; i++) {
		uint8_t *word = work->out.bytes + i * n;

		memcpy(word, work->in.bytes + i * k, k);
		encode_rs_char(rs, word, word + k);
	}
	return CLI_OK;
}

static int rs_decode(struct workload *work, void *rs)
{
	size_t k = work->info.data_symbols, n = k + work->info.parity_symbols, i;
	uint8_t word[UINT8_MAX];

	for (i = 0; i < work->in.len / n; i++) {
		memcpy(word, work->in.bytes + i * n, n);
		if (decode_rs_char(rs, word, NULL, 0) < 0)
			return cli_fail(CLI_DAMAGED, "libfec cannot repair word %zu", i);
		memcpy(work->out.bytes + i * k, word, k);
	}
	return CLI_OK;
}

static int rs_open(struct runner *runner, const struct workload *work)
{
	struct kfec_bench_rs rs = rs_parameters(work);
	int bits = (int)work->info.symbol_bits;

	runner->name = "libfec";
	runner->run = work->direction == KFEC_ENCODE ? rs_encode : rs_decode;
	runner->state = init_rs_char(bits, rs.poly, rs.fcr, rs.prim, rs.n - rs.k,
				     (1 << bits) - 1 - rs.n);
	return runner->state ? CLI_OK : cli_fail(CLI_USAGE, "libfec lacks %s", work->info.spec);
}

const struct contender libfec_rs = { rs_open, free_rs_char };

/* libfec has a set of functions for each constraint length. */
struct viterbi_calls {
	void *(*create)(int bits);
	void (*set_polynomial)(int *polys);
	int (*init)(void *decoder, int state);
	int (*update)(void *decoder, unsigned char *symbols, int steps);
	int (*chainback)(void *decoder, unsigned char *data, unsigned int bits, unsigned int end);
	void (*destroy)(void *decoder);
	int polys[2];
};

struct viterbi {
	struct viterbi_calls calls;
	struct viterbi_frames frames;
	void *decoder;
};

static int viterbi_run(struct workload *work, void *state)
{
	const struct viterbi *viterbi = state;
	const struct viterbi_frames *frames = &viterbi->frames;
	size_t i;

	for (i = 0; i < frames->count; i++) {
		viterbi->calls.init(viterbi->decoder, 0);
		viterbi->calls.update(viterbi->decoder, frames->symbols + i * frames->stride,
				      frames->steps);
		viterbi->calls.chainback(viterbi->decoder, work->out.bytes + i * frames->data_bytes,
					 8 * frames->data_bytes, 0);
	}
	return CLI_OK;
}

static int viterbi_open(struct runner *runner, const struct workload *work,
			const struct viterbi_calls *calls)
{
	struct viterbi *viterbi = calloc(1, sizeof(*viterbi));

	runner->name = "libfec";
	runner->run = viterbi_run;
	runner->state = viterbi;
	if (viterbi && !viterbi_frames_create(&viterbi->frames, work))
		viterbi->decoder = calls->create(8 * viterbi->frames.data_bytes);
	if (!viterbi || !viterbi->decoder)
		return cli_fail(CLI_SYSTEM, "cannot set up libfec");
	viterbi->calls = *calls;
	/* Only now has libfec chosen the implementation that this applies to. */
	calls->set_polynomial(viterbi->calls.polys);
	return CLI_OK;
}

static int k7_open(struct runner *runner, const struct workload *work)
{
	static const struct viterbi_calls calls = {
		create_viterbi27, set_viterbi27_polynomial, init_viterbi27, update_viterbi27_blk,
		chainback_viterbi27, delete_viterbi27, VITERBI_POLYS
	};

	return viterbi_open(runner, work, &calls);
}

static int k9_open(struct runner *runner, const struct workload *work)
{
	static const struct viterbi_calls calls = {
		create_viterbi29, set_viterbi29_polynomial, init_viterbi29, update_viterbi29_blk,
		chainback_viterbi29, delete_viterbi29, { V29POLYA, V29POLYB }
	};

	return viterbi_open(runner, work, &calls);
}

static void viterbi_close(void *state)
{
	struct viterbi *viterbi = state;

	if (viterbi->decoder)
		viterbi->calls.destroy(viterbi->decoder);
	free(viterbi->frames.symbols);
	free(viterbi);
}

const struct contender libfec_viterbi = { k7_open, viterbi_close };
const struct contender libfec_viterbi_k9 = { k9_open, viterbi_close };
