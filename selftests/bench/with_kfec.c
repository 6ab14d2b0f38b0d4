// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfec's user engine. */
#include <stdio.h>
#include <string.h>

#include "bench.h"
#include "code.h"

static int open_spec(struct runner *runner, const char *name, const char *spec)
{
	struct libkfec *code = NULL;
	int status = code_open(&code, "user", spec);

	runner->name = name;
	runner->run = race_run_libkfec;
	runner->state = code;
	return status;
}

static int user_open(struct runner *runner, const struct workload *work)
{
	return open_spec(runner, "kfec", work->info.spec);
}

/* For a code whose default is direct, which ends its full spec. */
static int berlekamp_open(struct runner *runner, const struct workload *work)
{
	const char *decoder = strstr(work->info.spec, "decoder=direct");
	char spec[KFEC_SPEC_MAX];

	if (!decoder)
		return cli_fail(CLI_USAGE, "%s does not use the direct decoder", work->info.spec);
	snprintf(spec, sizeof(spec), "%.*sdecoder=berlekamp", (int)(decoder - work->info.spec),
		 work->info.spec);
	return open_spec(runner, "berlekamp", spec);
}

static void user_close(void *code)
{
	libkfec_close(code);
}

const struct contender kfec_user = { user_open, user_close };
const struct contender kfec_berlekamp = { berlekamp_open, user_close };
