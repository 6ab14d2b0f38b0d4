// SPDX-License-Identifier: GPL-2.0 OR MIT
/* libosmocore, whose Viterbi decoder has SIMD loops for GSM's K=5 codes. */
#include <osmocom/core/conv.h>

#include "bench.h"

#define LENGTH	5
#define STATES	(1 << (LENGTH - 1))

/* The generators 23 and 33, with the newest bit lowest. */
#define FIRST	0x19
#define SECOND	0x1b

struct osmocom {
	struct osmo_conv_code code;
	uint8_t output[STATES][2];
	uint8_t next[STATES][2];
	struct viterbi_frames frames;
	ubit_t *bits;
};

static int osmocom_run(struct workload *work, void *state)
{
	const struct osmocom *osmocom = state;
	const struct viterbi_frames *frames = &osmocom->frames;
	size_t i;

	for (i = 0; i < frames->count; i++) {
		osmo_conv_decode(&osmocom->code, (sbit_t *)frames->symbols + i * frames->stride,
				 osmocom->bits);
		osmo_ubit2pbit(work->out.bytes + i * frames->data_bytes, osmocom->bits,
			       osmocom->code.len);
	}
	return CLI_OK;
}

static void describe_code(struct osmocom *osmocom)
{
	unsigned int reg;

	for (reg = 0; reg < 2 * STATES; reg++) {
		osmocom->output[reg / 2][reg % 2] = __builtin_parity(reg & FIRST) << 1 |
						    __builtin_parity(reg & SECOND);
		osmocom->next[reg / 2][reg % 2] = reg % STATES;
	}
	osmocom->code = (struct osmo_conv_code) {
		.N = 2,
		.K = LENGTH,
		.len = 8 * (int)osmocom->frames.data_bytes,
		.term = CONV_TERM_FLUSH,
		.next_output = osmocom->output,
		.next_state = osmocom->next,
	};
}

void osmocom_viterbi_k5(struct runner *runner)
{
	struct osmocom *osmocom = row_alloc(sizeof(*osmocom));
	size_t i;

	runner->name = "libosmocore";
	runner->run = osmocom_run;
	runner->state = osmocom;
	osmocom->frames = viterbi_frames(runner->work);
	osmocom->bits = row_alloc(8 * osmocom->frames.data_bytes);
	describe_code(osmocom);
	/* It takes signed values, of which the positive ones are zeros. */
	for (i = 0; i < osmocom->frames.count * osmocom->frames.stride; i++)
		osmocom->frames.symbols[i] = 128 - (osmocom->frames.symbols[i] ?: 1);
}
