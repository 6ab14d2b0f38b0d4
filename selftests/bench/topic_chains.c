// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Whole radio chains beside the Viterbi decoder alone. Each finds its lock in the time. */
#include <math.h>
#include <stdio.h>

#include "bench.h"
#include "noise.h"

#define TARGET		0.7
#define SEARCH_TARGET	0.25
#define TURNS		5

static const struct pair {
	const char *title, *spec, *bare;
	const char *searcher;	/* if set, it reads noise as long as the signal of @spec */
} pairs[] = {
	{ "DVB-S 1/2", "dvb-s", "conv", NULL },
	{ "DVB-S 3/4", "dvb-s:rate=3/4", "conv:rate=3/4", NULL },
	{ "DVB-S 7/8", "dvb-s:rate=7/8", "conv:rate=7/8", NULL },
	{ "CCSDS 1/2, depth 4", "ccsds:depth=4", "conv", NULL },
	{ "CCSDS 1/2, noise", "ccsds:depth=4", "ccsds:depth=4", "ccsds:depth=4" },
	{ "DVB-S 7/8, noise", "dvb-s:rate=7/8", "dvb-s:rate=7/8", "dvb-s:rate=7/8" },
	{ "DVB-S auto, noise", "dvb-s", "dvb-s", "dvb-s:rate=auto" },
};

struct side {
	struct workload work;
	struct runner runner;
	double best;
};

static int open_side(struct side *side, const char *spec)
{
	static const struct workload_config job = {
		.kind = WORKLOAD_NOISY, .size = 256 << 10, .ebn0_db = 6,
	};

	return workload_create(&side->work, spec, &job) ?:
	       kfec_user.open(&side->runner, &side->work);
}

static int turn_to_noise(struct side *side, const char *spec)
{
	struct workload *work = &side->work;
	struct rng rng;

	rng_seed(&rng, 1);
	for (size_t i = 0; i < work->in.len; i++)
		work->in.bytes[i] = (uint8_t)lround(20 * rng_gaussian(&rng));
	work->expected.len = 0;
	work->out.len = 0;
	snprintf(work->info.spec, sizeof(work->info.spec), "%s", spec);
	kfec_user.close(side->runner.state);
	return kfec_user.open(&side->runner, work);
}

/* Their inputs differ, so they cannot share a race; they take turns at short ones. */
static int compare(const struct pair *pair)
{
	struct side sides[2] = {};
	int status = open_side(&sides[0], pair->spec) ?: open_side(&sides[1], pair->bare);

	if (!status && pair->searcher)
		status = turn_to_noise(&sides[0], pair->searcher);
	for (unsigned int i = 0; i < 2 * TURNS && !status; i++) {
		struct side *side = &sides[i % 2];

		status = race(&side->work, &side->runner, 1, CLOCK_THREAD_CPUTIME_ID, 0);
		side->best = fmax(side->best, side->runner.mbit_per_s);
	}
	if (!status)
		print_row(pair->title, sides[0].best, pair->searcher ? "locked" : "Viterbi",
			  sides[1].best, ">=", pair->searcher ? SEARCH_TARGET : TARGET);
	for (unsigned int i = 0; i < 2; i++) {
		kfec_user.close(sides[i].runner.state);
		workload_destroy(&sides[i].work);
	}
	return status;
}

int topic_chains(void)
{
	int status = CLI_OK;

	for (size_t i = 0; i < ARRAY_SIZE(pairs) && !status; i++)
		status = compare(&pairs[i]);
	return status;
}
