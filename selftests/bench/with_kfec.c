// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfec's user engine. */
#include "bench.h"
#include "code.h"

static int user_open(struct runner *runner, const struct workload *work)
{
	struct libkfec *code = NULL;
	int status = code_open(&code, "user", work->info.spec);

	runner->name = "kfec";
	runner->run = race_run_libkfec;
	runner->state = code;
	return status;
}

static void user_close(void *code)
{
	libkfec_close(code);
}

const struct contender kfec_user = { user_open, user_close };
