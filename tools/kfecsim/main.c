// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecsim: simulated channels, error rates and speed measurements. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "cli.h"
#include "commands.h"
#include "libkfec.h"

static const struct command {
	const char *name;
	const char *summary;
	int (*run)(int argc, char **argv);
} commands[] = {
	{ "channel", "add noise to coded data", channel_main },
	{ "ber", "measure error rates over a range of Eb/N0", ber_main },
	{ "bench", "measure how fast a code encodes and decodes", bench_main },
};

static int print_usage(void)
{
	size_t i;

	puts("usage: kfecsim COMMAND [OPTION...]\n");
	for (i = 0; i < ARRAY_SIZE(commands); i++)
		printf("  %-10s %s\n", commands[i].name, commands[i].summary);
	puts("\n'kfecsim COMMAND --help' gives options and examples.");
	return CLI_OK;
}

static int dispatch(int argc, char **argv)
{
	size_t i;

	if (!argc)
		return cli_fail(CLI_USAGE, "no command; try 'kfecsim --help'");
	if (!strcmp(argv[0], "--help") || !strcmp(argv[0], "-h") || !strcmp(argv[0], "help"))
		return print_usage();
	if (!strcmp(argv[0], "--version")) {
		puts("kfecsim " LIBKFEC_VERSION);
		return CLI_OK;
	}
	for (i = 0; i < ARRAY_SIZE(commands); i++)
		if (!strcasecmp(argv[0], commands[i].name))
			return commands[i].run(argc, argv);
	return cli_fail(CLI_USAGE, "unknown command '%s'; try 'kfecsim --help'", argv[0]);
}

int main(int argc, char **argv)
{
	cli_init("kfecsim");
	return cli_finish(dispatch(argc - 1, argv + 1));
}
