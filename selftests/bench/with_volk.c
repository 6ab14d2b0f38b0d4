// SPDX-License-Identifier: GPL-2.0 OR MIT
/* VOLK gives the add-compare-select steps of a Viterbi decoder; the traceback is ours. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <volk/volk.h>

#include "bench.h"

#define STATES	64

struct volk {
	uint8_t metrics[2][STATES];
	uint8_t branches[2][STATES / 2];
	struct viterbi_frames frames;
	uint64_t *decisions;
	const char *kernel;
};

/* A step's decision for a state is the bit that came in six steps before. */
static void trace_back(const uint64_t *decisions, size_t len, uint8_t *out)
{
	unsigned int state = 0, byte;
	int i;

	decisions += VITERBI_TAIL;
	while (len--) {
		byte = 0;
#pragma GCC unroll 8
		for (i = 7; i >= 0; i--) {
			unsigned int bit = decisions[8 * len + i] >> state & 1;

			state = state >> 1 | bit << 5;
			byte |= bit << (7 - i);
		}
		out[len] = byte;
	}
}

static int volk_run(struct workload *work, void *state)
{
	struct volk *volk = state;
	const struct viterbi_frames *frames = &volk->frames;
	size_t i;

	for (i = 0; i < frames->count; i++) {
		memset(volk->metrics[0], 63, STATES);
		volk->metrics[0][0] = 0;
		volk_8u_x4_conv_k7_r2_8u_manual(volk->metrics[1], volk->metrics[0],
						frames->symbols + i * frames->stride,
						(uint8_t *)volk->decisions, 8 * frames->data_bytes,
						VITERBI_TAIL, volk->branches[0], volk->kernel);
		trace_back(volk->decisions, frames->data_bytes,
			   work->out.bytes + i * frames->data_bytes);
	}
	return CLI_OK;
}

/* Of those that this CPU can run, the one that needs the newest instructions. */
static const char *best_kernel(void)
{
	volk_func_desc_t kernels = volk_8u_x4_conv_k7_r2_8u_get_func_desc();
	size_t best = 0, i;

	for (i = 1; i < kernels.n_impls; i++)
		if (kernels.impl_deps[i] > kernels.impl_deps[best])
			best = i;
	return kernels.impl_names[best];
}

void volk_viterbi(struct runner *runner)
{
	static const unsigned int polys[] = VITERBI_POLYS;
	static char name[32];
	struct volk *volk = row_alloc(sizeof(*volk));
	unsigned int i, j;

	volk->kernel = best_kernel();
	snprintf(name, sizeof(name), "VOLK %s", volk->kernel);
	runner->name = name;
	runner->run = volk_run;
	runner->state = volk;
	if (!strcmp(volk->kernel, "generic"))
		exit(cli_fail(CLI_SYSTEM, "VOLK has no SIMD Viterbi kernel for this CPU"));

	for (i = 0; i < ARRAY_SIZE(polys); i++)
		for (j = 0; j < STATES / 2; j++)
			volk->branches[i][j] = __builtin_parity(2 * j & polys[i]) ? 255 : 0;
	volk->frames = viterbi_frames(runner->work);
	volk->decisions = row_alloc(volk->frames.steps * sizeof(*volk->decisions));
}
