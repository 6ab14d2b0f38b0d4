// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A workload in the terms that the peers understand. */
#include <stdlib.h>
#include <string.h>

#include "bench.h"

/* A resolved spec has every key. */
static uint32_t spec_number(const struct workload *work, const char *key)
{
	const char *item = strstr(work->info.spec, key);

	return item ? strtoul(item + strlen(key), NULL, 0) : 0;
}

struct kfec_bench_rs rs_parameters(const struct workload *work)
{
	return (struct kfec_bench_rs) {
		.n = work->info.data_symbols + work->info.parity_symbols,
		.k = work->info.data_symbols,
		.poly = spec_number(work, "poly="),
		.fcr = spec_number(work, "fcr="),
		.prim = spec_number(work, "prim="),
	};
}

int viterbi_frames_create(struct viterbi_frames *frames, const struct workload *work)
{
	size_t i;

	frames->data_bytes = work->info.frame_data_bytes ?: work->data.len;
	frames->count = work->data.len / frames->data_bytes;
	frames->stride = work->in.len / frames->count;
	frames->symbols = malloc(work->in.len);
	if (!frames->symbols)
		return cli_fail(CLI_SYSTEM, "out of memory");
	for (i = 0; i < work->in.len; i++)
		frames->symbols[i] = work->in.bytes[i] ^ 0x80;
	return CLI_OK;
}
