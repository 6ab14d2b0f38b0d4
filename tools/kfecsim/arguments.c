// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <string.h>

#include "arguments.h"
#include "cli.h"

static int index_of_help(const struct option *options)
{
	int i = 0;

	while (strcmp(options[i].name, "help") != 0)
		i++;
	return i;
}

int arguments_collect(int argc, char **argv, const struct option *options, const char **given,
		      int operands_max)
{
	int result, index;

	while ((result = getopt_long(argc, argv, ":h", options, &index)) != -1) {
		if (result == ARGUMENTS_REPEATED)
			continue;
		if (result == 'h')
			index = index_of_help(options);
		else if (result)
			return cli_bad_option(result, argv);
		if (given[index])
			return cli_fail(CLI_USAGE, "--%s is given twice", options[index].name);
		given[index] = options[index].has_arg ? optarg : "";
	}
	if (argc - optind > operands_max)
		return cli_fail(CLI_USAGE, "unexpected argument '%s'", argv[optind + operands_max]);
	return CLI_OK;
}

unsigned int arguments_repeated(int argc, char **argv, const struct option *options,
				const char **texts, unsigned int max)
{
	unsigned int count = 0;
	int result;

	optind = 0;
	while ((result = getopt_long(argc, argv, ":h", options, NULL)) != -1)
		if (result == ARGUMENTS_REPEATED && count++ < max)
			texts[count - 1] = optarg;
	return count;
}
