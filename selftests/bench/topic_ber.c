// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Viterbi bit error rates, with the peers given the very same soft values. */
#include <stdio.h>

#include "bench.h"

#define BATCH_BYTES	(125 * 1024UL)	/* 1.024 Mbit */

/* Errors come in bursts of about five, and each point sees hundreds of bursts. */
static const struct point {
	const char *rate;
	double ebn0_db;
	unsigned int batches;
} points[] = {
	{ "1/2", 2, 5 },
	{ "1/2", 3, 25 },
	{ "1/2", 4, 125 },
	{ "2/3", 3.5, 10 },
	{ "3/4", 4, 10 },
	{ "5/6", 4.5, 10 },
	{ "7/8", 5, 10 },
};

static contender *const peers[] = { libfec_viterbi, volk_viterbi };

static void measure(const struct point *point)
{
	struct workload_config config = {
		.kind = WORKLOAD_NOISY, .size = BATCH_BYTES, .ebn0_db = point->ebn0_db,
	};
	double bits = 0, ours = 0, theirs[ARRAY_SIZE(peers)] = {};
	struct runner runners[ARRAY_SIZE(peers)] = {};
	char spec[32], title[64];

	snprintf(spec, sizeof(spec), "conv:len=1024,rate=%s", point->rate);
	for (; config.seed < point->batches; config.seed++) {
		struct workload *work = row_workload(spec, &config);

		bits += workload_data_bits(work);
		ours += (double)workload_bit_errors(work, &work->expected);
		for (size_t i = 0; i < ARRAY_SIZE(peers); i++) {
			runners[i].work = work;
			peers[i](&runners[i]);
			must(runners[i].run(work, runners[i].state));
			theirs[i] += (double)workload_bit_errors(work, &work->out);
		}
		row_end();
	}
	snprintf(title, sizeof(title), "%s, %g dB, %.0f Mbit, %.0f errors", point->rate,
		 point->ebn0_db, bits / 1e6, ours);
	for (size_t i = 0; i < ARRAY_SIZE(peers); i++)
		print_row(title, ours / bits, runners[i].name, theirs[i] / bits);
}

void topic_ber(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(points); i++)
		measure(&points[i]);
}
