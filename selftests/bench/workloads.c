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

/* DVB-S's patterns, by their data bits: whether each of a period's slots is sent. */
static const char *const patterns[] = {
	[1] = "11", [2] = "1101", [3] = "110110", [5] = "1101100110", [7] = "11010101100110",
};

static void depuncture(uint8_t *symbols, size_t count, const uint8_t *in, const char *pattern)
{
	size_t period = strlen(pattern), i;

	for (i = 0; i < count; i++)
		symbols[i] = pattern[i % period] == '1' ? *in++ ^ 0x80 : 0x80;
}

struct viterbi_frames viterbi_frames(const struct workload *work)
{
	struct viterbi_frames frames;

	frames.data_bytes = work->info.frame_data_bytes ?: work->data.len;
	frames.count = work->data.len / frames.data_bytes;
	frames.steps = 8 * frames.data_bytes + spec_number(work, "k=") - 1;
	frames.stride = 16 * (frames.data_bytes + 1);
	frames.symbols = row_alloc(frames.count * frames.stride);
	for (size_t i = 0; i < frames.count; i++)
		depuncture(frames.symbols + i * frames.stride, 2 * frames.steps,
			   work->in.bytes + i * (work->in.len / frames.count),
			   patterns[work->info.rate_data]);
	return frames;
}
