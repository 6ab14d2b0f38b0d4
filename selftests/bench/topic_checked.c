// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Streams of checked cells, on the kernel engine beside the user engine. */
#include <string.h>

#include "bench.h"
#include "random.h"

#define JOB(job)	{ .kind = (job), .size = 1 << 20 }

/* The noisy line: a bit error rate of 1e-3, and one byte in 5,000 dropped or repeated. */
#define BYTES_PER_ERROR	125
#define BYTES_PER_SLIP	5000

static void noisy_line(struct workload *work)
{
	size_t len = work->in.len, from = 0, to = 0, run;
	uint8_t *sent = memcpy(row_alloc(len), work->in.bytes, len);
	struct rng rng;

	rng_seed(&rng, 1);
	for (size_t errors = len / BYTES_PER_ERROR; errors; errors--)
		sent[rng_below(&rng, len)] ^= 1 << rng_below(&rng, 8);
	while ((run = 1 + rng_below(&rng, 2 * BYTES_PER_SLIP)) < len - from) {
		memcpy(work->in.bytes + to, sent + from, run);
		to += run;
		/* With no more bytes repeated than dropped, the stream fits its buffer. */
		from += to == from + run || rng_below(&rng, 2) ? run + 1 : run - 1;
	}
	memcpy(work->in.bytes + to, sent + from, len - from);
	work->in.len = to + len - from;
}

static const struct speed_row rows[] = {
	{ "file encode", "file", JOB(WORKLOAD_ENCODE), { user_engine } },
	{ "file decode", "file", JOB(WORKLOAD_CLEAN), { user_engine } },
	{ "cells encode", "cells", JOB(WORKLOAD_ENCODE), { user_engine } },
	{ "cells decode", "cells", JOB(WORKLOAD_CLEAN), { user_engine } },
	{ "cells decode, noisy", "cells", JOB(WORKLOAD_CLEAN), { user_engine },
	  .damage = noisy_line },
	{}
};

void topic_checked(void)
{
	speed_table(rows, kernel_engine);
}
