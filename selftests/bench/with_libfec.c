// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Phil Karn's libfec. */
#include <fec.h>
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

void libfec_rs(struct runner *runner)
{
	const struct workload *work = runner->work;
	struct kfec_bench_rs rs = rs_parameters(work);
	int bits = (int)work->info.symbol_bits;

	runner->name = "libfec";
	runner->run = work->direction == KFEC_ENCODE ? rs_encode : rs_decode;
	runner->state = row_keep(init_rs_char(bits, rs.poly, rs.fcr, rs.prim, rs.n - rs.k,
					      (1 << bits) - 1 - rs.n), free_rs_char);
}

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

static void viterbi_open(struct runner *runner, const struct viterbi_calls *calls)
{
	struct viterbi *viterbi = row_alloc(sizeof(*viterbi));

	runner->name = "libfec";
	runner->run = viterbi_run;
	runner->state = viterbi;
	viterbi->frames = viterbi_frames(runner->work);
	viterbi->decoder = row_keep(calls->create(8 * viterbi->frames.data_bytes), calls->destroy);
	viterbi->calls = *calls;
	/* Only now has libfec chosen the implementation that this applies to. */
	calls->set_polynomial(viterbi->calls.polys);
}

void libfec_viterbi(struct runner *runner)
{
	static const struct viterbi_calls calls = {
		create_viterbi27, set_viterbi27_polynomial, init_viterbi27, update_viterbi27_blk,
		chainback_viterbi27, delete_viterbi27, VITERBI_POLYS
	};

	viterbi_open(runner, &calls);
}

void libfec_viterbi_k9(struct runner *runner)
{
	static const struct viterbi_calls calls = {
		create_viterbi29, set_viterbi29_polynomial, init_viterbi29, update_viterbi29_blk,
		chainback_viterbi29, delete_viterbi29, { V29POLYA, V29POLYB }
	};

	viterbi_open(runner, &calls);
}
