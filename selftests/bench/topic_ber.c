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

/* A tenth of a decibel is more than a tenth more errors at each point. */
static const struct speed_peer peers[] = {
	{ &libfec_viterbi, 1.1 },
	{ &volk_viterbi, 0 },
};

struct tally {
	double bits, ours, theirs[ARRAY_SIZE(peers)];
	const char *names[ARRAY_SIZE(peers)];
};

static int count_peer(struct workload *work, size_t index, struct tally *tally)
{
	const struct contender *peer = peers[index].contender;
	struct runner runner = {};
	int status = peer->open(&runner, work);

	status = status ?: runner.run(work, runner.state);
	tally->theirs[index] += (double)workload_bit_errors(work, &work->out);
	tally->names[index] = runner.name;
	if (runner.state)
		peer->close(runner.state);
	return status;
}

static int count_batch(const struct point *point, uint64_t seed, struct tally *tally)
{
	const struct workload_config config = {
		.kind = WORKLOAD_NOISY, .size = BATCH_BYTES, .seed = seed,
		.ebn0_db = point->ebn0_db,
	};
	struct workload work;
	char spec[32];
	int status;
	size_t i;

	snprintf(spec, sizeof(spec), "conv:len=1024,rate=%s", point->rate);
	status = workload_create(&work, spec, &config);
	if (!status) {
		tally->bits += workload_data_bits(&work);
		tally->ours += (double)workload_bit_errors(&work, &work.expected);
	}
	for (i = 0; i < ARRAY_SIZE(peers) && !status; i++)
		status = count_peer(&work, i, tally);
	workload_destroy(&work);
	return status;
}

static int measure(const struct point *point)
{
	struct tally tally = {};
	int status = CLI_OK;
	char title[64];
	size_t i;

	for (i = 0; i < point->batches && !status; i++)
		status = count_batch(point, i, &tally);
	snprintf(title, sizeof(title), "%s, %g dB, %.0f Mbit, %.0f errors", point->rate,
		 point->ebn0_db, tally.bits / 1e6, tally.ours);
	for (i = 0; i < ARRAY_SIZE(peers) && !status; i++)
		print_row(title, tally.ours / tally.bits, tally.names[i],
			  tally.theirs[i] / tally.bits, "<=", peers[i].target);
	return status;
}

int topic_ber(void)
{
	int status = CLI_OK;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(points) && !status; i++)
		status = measure(&points[i]);
	return status;
}
