// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfec through libkfec's two engines. */
#include "bench.h"

void user_engine(struct runner *runner)
{
	runner->name = "user engine";
	runner->run = race_run_libkfec;
	runner->state = row_code("user", runner->work->info.spec);
}

void kernel_engine(struct runner *runner)
{
	runner->name = "kernel engine";
	runner->run = race_run_libkfec;
	runner->state = row_code("kernel", runner->work->info.spec);
}
