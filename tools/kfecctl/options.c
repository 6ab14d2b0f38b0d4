// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <getopt.h>

#include "cli.h"
#include "options.h"

/* What getopt_long() returns: for a word that is no option, and for option 0. */
#define PLAIN_WORD	1
#define LONG		256

#define SHORT_OPTIONS	"-:h"

/* In the order of &enum option_id. */
static const struct option long_options[N_OPTIONS + 1] = {
	{ "check", no_argument, NULL, LONG + OPTION_CHECK },
	{ "code", required_argument, NULL, LONG + OPTION_CODE },
	{ "count", required_argument, NULL, LONG + OPTION_COUNT },
	{ "data", required_argument, NULL, LONG + OPTION_DATA },
	{ "dev", required_argument, NULL, LONG + OPTION_DEV },
	{ "engine", required_argument, NULL, LONG + OPTION_ENGINE },
	{ "erasures", required_argument, NULL, LONG + OPTION_ERASURES },
	{ "erasures-file", required_argument, NULL, LONG + OPTION_ERASURES_FILE },
	{ "flush", required_argument, NULL, LONG + OPTION_FLUSH },
	{ "format", required_argument, NULL, LONG + OPTION_FORMAT },
	{ "help", no_argument, NULL, LONG + OPTION_HELP },
	{ "idle", required_argument, NULL, LONG + OPTION_IDLE },
	{ "interleave", required_argument, NULL, LONG + OPTION_INTERLEAVE },
	{ "invert", no_argument, NULL, LONG + OPTION_INVERT },
	{ "json", no_argument, NULL, LONG + OPTION_JSON },
	{ "local", required_argument, NULL, LONG + OPTION_LOCAL },
	{ "mtu", required_argument, NULL, LONG + OPTION_MTU },
	{ "name", required_argument, NULL, LONG + OPTION_NAME },
	{ "order", required_argument, NULL, LONG + OPTION_ORDER },
	{ "output", required_argument, NULL, LONG + OPTION_OUTPUT },
	{ "port", required_argument, NULL, LONG + OPTION_PORT },
	{ "prometheus", no_argument, NULL, LONG + OPTION_PROMETHEUS },
	{ "remote", required_argument, NULL, LONG + OPTION_REMOTE },
	{ "remote-port", required_argument, NULL, LONG + OPTION_REMOTE_PORT },
	{ "repair", required_argument, NULL, LONG + OPTION_REPAIR },
	{ "repair-max", required_argument, NULL, LONG + OPTION_REPAIR_MAX },
	{ "repair-min", required_argument, NULL, LONG + OPTION_REPAIR_MIN },
	{ "replace", no_argument, NULL, LONG + OPTION_REPLACE },
	{ "version", no_argument, NULL, LONG + OPTION_VERSION },
};

static bool wants_json(int argc, char **argv)
{
	bool json = false;
	int option;

	optind = 0;
	while ((option = getopt_long(argc, argv, SHORT_OPTIONS, long_options, NULL)) != -1)
		json |= option == LONG + OPTION_JSON;
	optind = 0;
	return json;
}

static int add_word(struct options *options, const char *word)
{
	if (!options->command)
		options->command = word;
	else if (options->n_words < WORDS_MAX)
		options->words[options->n_words++] = word;
	else
		return cli_fail(CLI_USAGE, "too many arguments, from '%s' on", word);
	return CLI_OK;
}

static int add_option(struct options *options, int id)
{
	if (long_options[id].has_arg && options->value[id])
		return cli_fail(CLI_USAGE, "--%s is given twice", long_options[id].name);
	options->value[id] = long_options[id].has_arg ? optarg : "";
	return CLI_OK;
}

int options_parse(struct options *options, int argc, char **argv)
{
	int option, status = CLI_OK;

	if (wants_json(argc, argv))
		cli_hold_messages();

	while (!status &&
	       (option = getopt_long(argc, argv, SHORT_OPTIONS, long_options, NULL)) != -1) {
		if (option == PLAIN_WORD)
			status = add_word(options, optarg);
		else if (option == 'h')
			status = add_option(options, OPTION_HELP);
		else if (option >= LONG)
			status = add_option(options, option - LONG);
		else
			status = cli_bad_option(option, argv);
	}

	while (!status && optind < argc)
		status = add_word(options, argv[optind++]);
	return status;
}

const char *options_name(enum option_id id)
{
	return long_options[id].name;
}

unsigned int options_given(const struct options *options)
{
	unsigned int given = 0;

	for (int id = 0; id < N_OPTIONS; id++)
		if (options->value[id])
			given |= 1U << id;
	return given;
}

int options_check(const struct options *options, unsigned int allowed, const char *what)
{
	for (int id = 0; id < N_OPTIONS; id++)
		if (options->value[id] && !(allowed & 1U << id))
			return cli_fail(CLI_USAGE, "%s does not take --%s", what,
					long_options[id].name);
	return CLI_OK;
}

int options_expect(const struct options *options, unsigned int min, unsigned int max,
		   const char *usage)
{
	if (options->n_words > max)
		return cli_fail(CLI_USAGE, "'%s' is one argument too many%s; usage: kfecctl %s",
				options->words[max], max ? " (quote text that has spaces)" : "",
				usage);
	if (options->n_words < min)
		return cli_fail(CLI_USAGE, "an argument is missing; usage: kfecctl %s", usage);
	return CLI_OK;
}
