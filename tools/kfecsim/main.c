// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecsim: simulated channels, error rates and speed measurements. */
#include "commands.h"
#include "libkfec.h"

static const struct command *const commands[] = {
	&command_channel, &command_line, &command_ber, &command_bench, NULL,
};

static const struct argp_option shared_options[] = {
	{ "seed", OPT_SEED, "N", .group = -1,
	  .doc = "the same seed gives the same data and noise (default 1)" },
	{ "json", OPT_JSON, .doc = "the results or the summary as one JSON object" },
	{}
};

static int print_version(const struct arguments *args)
{
	puts("kfecsim " LIBKFEC_VERSION);
	return CLI_OK;
}

static const struct command program = {
	.name = "kfecsim",
	.usage = "COMMAND [ARGUMENT...]",
	.doc = "Simulates noisy channels, and measures error rates and speed.",
	.options = shared_options,
	.commands = commands,
	.run = print_version,
};

int main(int argc, char **argv)
{
	struct arguments args;

	cli_init(program.name);
	return cli_finish(arguments_parse(&args, &program, argc, argv) ?: args.command->run(&args));
}
