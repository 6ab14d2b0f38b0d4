// SPDX-License-Identifier: GPL-2.0 OR MIT
/* compare TOPIC: prints that topic's rows, for selftests/bench/run to lay out. */
#include <stdio.h>
#include <string.h>

#include "bench.h"

static const struct {
	const char *name;
	int (*run)(void);
} topics[] = {
	{ "clock", topic_clock },
	{ "rs", topic_rs },
	{ "erasures", topic_erasures },
	{ "direct", topic_direct },
	{ "cells", topic_cells },
	{ "viterbi", topic_viterbi },
	{ "chains", topic_chains },
	{ "ber", topic_ber },
	{ "survivors", topic_survivors },
	{ "kernel", topic_kernel },
	{ "scalar", topic_scalar },
	{ "pipeline", topic_pipeline },
};

int main(int argc, char **argv)
{
	size_t i;

	cli_init("compare");
	for (i = 0; argc == 2 && i < ARRAY_SIZE(topics); i++)
		if (!strcmp(argv[1], topics[i].name))
			return cli_finish(topics[i].run());
	return cli_fail(CLI_USAGE, "this program is run by 'make bench'");
}
