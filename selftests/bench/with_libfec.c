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

struct viterbi {
	struct viterbi_frames frames;
	void *decoder;
};

static int viterbi_run(struct workload *work, void *state)
{
	const struct viterbi *viterbi = state;
	const struct viterbi_frames *frames = &viterbi->frames;
	size_t bits = 8 * frames->data_bytes, i;

	for (i = 0; i < frames->count; i++) {
		init_viterbi27(viterbi->decoder, 0);
		update_viterbi27_blk(viterbi->decoder, frames->symbols + i * frames->stride,
				     bits + VITERBI_TAIL);
		chainback_viterbi27(viterbi->decoder, work->out.bytes + i * frames->data_bytes,
				    bits, 0);
	}
	return CLI_OK;
}

static int viterbi_open(struct runner *runner, const struct workload *work)
{
	struct viterbi *viterbi = calloc(1, sizeof(*viterbi));
	int polys[] = VITERBI_POLYS;

	runner->name = "libfec";
	runner->run = viterbi_run;
	runner->state = viterbi;
	if (viterbi && !viterbi_frames_create(&viterbi->frames, work))
		viterbi->decoder = create_viterbi27(8 * viterbi->frames.data_bytes);
	if (!viterbi || !viterbi->decoder)
		return cli_fail(CLI_SYSTEM, "cannot set up libfec");
	/* Only now has libfec chosen the implementation that this applies to. */
	set_viterbi27_polynomial(polys);
	return CLI_OK;
}

static void viterbi_close(void *state)
{
	struct viterbi *viterbi = state;

	if (viterbi->decoder)
		delete_viterbi27(viterbi->decoder);
	free(viterbi->frames.symbols);
	free(viterbi);
}

const struct contender libfec_viterbi = { viterbi_open, viterbi_close };
