// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Whole radio chains beside the Viterbi decoder alone. Each finds its lock in the time. */
#include <errno.h>
#include <math.h>

#include "bench.h"
#include "jobs.h"
#include "random.h"

static const struct speed_row locked_rows[] = {
	{ "DVB-S 1/2", "dvb-s", CHAIN_JOB, { user_engine }, "Viterbi", "conv" },
	{ "DVB-S 3/4", "dvb-s:rate=3/4", CHAIN_JOB, { user_engine }, "Viterbi", "conv:rate=3/4" },
	{ "DVB-S 7/8", "dvb-s:rate=7/8", CHAIN_JOB, { user_engine }, "Viterbi", "conv:rate=7/8" },
	{ "CCSDS 1/2, depth 4", "ccsds:depth=4", CHAIN_JOB, { user_engine }, "Viterbi", "conv" },
	{}
};

static const struct speed_row noise_rows[] = {
	{ "CCSDS 1/2, noise", "ccsds:depth=4", CHAIN_JOB, { user_engine }, "locked" },
	{ "DVB-S 7/8, noise", "dvb-s:rate=7/8", CHAIN_JOB, { user_engine }, "locked" },
	{}
};

static const struct speed_row auto_rows[] = {
	{ "DVB-S auto, noise", "dvb-s", CHAIN_JOB, { user_engine }, "locked" },
	{}
};

/* The right result is the failure to find a signal, with no output. */
static int run_search(struct workload *work, void *code)
{
	work->out.len = work->data.len;
	if (libkfec_decode(code, work->in.bytes, work->in.len, work->out.bytes,
			   &work->out.len) != -EBADMSG)
		return cli_fail(CLI_DAMAGED, "%s did not report noise as such", work->info.spec);
	return CLI_OK;
}

/* Reads noise that is as long as the workload's signal. */
static void search_with(struct runner *runner, const char *spec)
{
	struct workload *work = runner->work;
	struct rng rng;

	rng_seed(&rng, 1);
	for (size_t i = 0; i < work->in.len; i++)
		work->in.bytes[i] = (uint8_t)lround(20 * rng_gaussian(&rng));
	work->expected.len = 0;
	runner->name = "the search";
	runner->run = run_search;
	runner->state = row_code("user", spec);
}

static void search(struct runner *runner)
{
	search_with(runner, runner->work->info.spec);
}

static void search_all_rates(struct runner *runner)
{
	search_with(runner, "dvb-s:rate=auto");
}

void topic_chains(void)
{
	speed_table(locked_rows, user_engine);
	speed_table(noise_rows, search);
	speed_table(auto_rows, search_all_rates);
}
