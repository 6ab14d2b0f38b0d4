// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <string.h>

#include "arguments.h"

/* The tools choose their own exit statuses, and argp's hidden options would spoil abbreviations. */
#define PARSE_FLAGS	(ARGP_IN_ORDER | ARGP_NO_EXIT | ARGP_NO_HELP)

static const struct argp_option standard_options[] = {
	{ "help", OPTION_HELP, .doc = "print this help", .group = -1 },
	{ "version", OPTION_VERSION, .doc = "print the version" },
	{}
};

struct parser {
	struct arguments *args;
	bool past_name;
	int status;
};

const char *arguments_name(const struct argp_option *options, int key)
{
	for (; options && (options->name || options->doc); options++)
		if (options->key == key)
			return options->name;
	return NULL;
}

static const char *name_of(const struct arguments *args, int key)
{
	return arguments_name(args->program->options, key) ?:
	       arguments_name(args->named ? args->named->options : NULL, key);
}

static int take_word(struct parser *parser, const char *word)
{
	struct arguments *args = parser->args;

	/* Word processors turn -- into an en or em dash. */
	if (strstr(word, "\u2013") == word || strstr(word, "\u2014") == word)
		return cli_fail(CLI_USAGE, "'%s' starts with a long dash: write -- for an option, or ./ before a file",
				word);
	if (parser->past_name && args->n_words == ARGUMENTS_MAX)
		return cli_fail(CLI_USAGE, "too many arguments, from '%s' on", word);
	if (parser->past_name)
		args->words[args->n_words++] = word;
	else if (args->named && !strcasecmp(word, args->named->name))
		parser->past_name = true;
	else if (!strcasecmp(word, "help"))
		args->value[OPTION_HELP] = "";
	else
		return cli_fail(CLI_USAGE, "unknown command '%s'; see %s --help", word,
				args->program->name);
	return CLI_OK;
}

static int take_option(struct arguments *args, int key, const char *text)
{
	if (args->named && key == args->named->repeated) {
		if (args->n_repeats == ARGUMENTS_MAX)
			return cli_fail(CLI_USAGE, "--%s is given too often", name_of(args, key));
		args->repeats[args->n_repeats++] = text;
	} else if (text && args->value[key]) {
		return cli_fail(CLI_USAGE, "--%s is given twice", name_of(args, key));
	}
	args->value[key] = text ?: "";
	return CLI_OK;
}

static error_t take(int key, char *text, struct argp_state *state)
{
	struct parser *parser = state->input;

	if (key == ARGP_KEY_ARG)
		parser->status = take_word(parser, text);
	else if (key < OPTION_END)
		parser->status = take_option(parser->args, key, text);
	else
		return ARGP_ERR_UNKNOWN;
	return parser->status ? EINVAL : 0;
}

static error_t start(int key, char *text, struct argp_state *state)
{
	if (key != ARGP_KEY_INIT)
		return ARGP_ERR_UNKNOWN;
	/* Else argp would point to --usage, which the tools do not have. */
	state->err_stream = NULL;
	for (int i = 0; state->root_argp->children[i].argp; i++)
		state->child_inputs[i] = state->input;
	return 0;
}

/* One grammar of the command's options, the program's and the standard ones. */
struct grammar {
	struct argp root, parts[3];
	struct argp_child children[4];
};

static const struct argp *compose(struct grammar *grammar, const struct arguments *args)
{
	const struct command *command = args->named ?: args->program;
	const struct argp_option *const options[] = {
		args->named ? command->options : NULL, args->program->options, standard_options,
	};

	*grammar = (struct grammar){
		.root = { .parser = start, .args_doc = command->usage, .doc = command->doc },
	};
	grammar->root.children = grammar->children;
	for (size_t i = 0; i < ARRAY_SIZE(options); i++) {
		grammar->parts[i] = (struct argp){ .options = options[i], .parser = take };
		grammar->children[i].argp = &grammar->parts[i];
	}
	return &grammar->root;
}

static int print_help(const struct arguments *args)
{
	const struct command *const *each = args->program->commands;
	struct grammar grammar;
	char name[64];

	snprintf(name, sizeof(name), "%s%s%s", args->program->name, args->named ? " " : "",
		 args->named ? args->named->name : "");
	argp_help(compose(&grammar, args), stdout, ARGP_HELP_SHORT_USAGE | ARGP_HELP_PRE_DOC, name);
	if (!args->named)
		puts("\nCommands (each has its own --help):");
	for (; !args->named && *each; each++)
		printf("  %-9s %s\n", (*each)->name, (*each)->summary);
	putchar('\n');
	argp_help(&grammar.root, stdout, ARGP_HELP_LONG | ARGP_HELP_POST_DOC, name);
	return CLI_OK;
}

/* argp prints a bad option raw on stderr, so its words are caught, to be escaped or held. */
static int read_line(struct arguments *args, int argc, char **argv)
{
	struct parser parser = { .args = args };
	char complaint[512] = "";
	FILE *usual = stderr, *caught = fmemopen(complaint, sizeof(complaint) - 1, "w");
	struct grammar grammar;
	char *invoked = argv[0], *end;
	error_t err;

	if (!caught)
		return cli_fail(CLI_SYSTEM, "out of memory");
	stderr = caught;
	argv[0] = "";
	err = argp_parse(compose(&grammar, args), argc, argv, PARSE_FLAGS, NULL, &parser);
	argv[0] = invoked;
	stderr = usual;
	fclose(caught);
	if (!err && !parser.past_name)
		args->named = NULL;
	if (!err || parser.status)
		return parser.status;

	end = strrchr(complaint, '\n');
	if (end)
		*end = '\0';
	if (!*complaint)
		return cli_fail(CLI_SYSTEM, "cannot read the command line: %s", strerror(err));
	return cli_fail(CLI_USAGE, "%s%s; see --help", (args->named ?: args->program)->name,
			complaint);
}

/* The command decides what the options are, so it is looked for first. */
static const struct command *find_named(const struct command *program, int argc, char **argv)
{
	for (int i = 1; i < argc; i++)
		for (const struct command *const *each = program->commands; *each; each++)
			if (!strcasecmp(argv[i], (*each)->name))
				return *each;
	return NULL;
}

int arguments_parse(struct arguments *args, const struct command *program, int argc, char **argv)
{
	static const struct command help = { .run = print_help };
	const struct command *named = find_named(program, argc, argv);
	char usage[128];
	int status;

	*args = (struct arguments){ .program = program, .command = named, .named = named };
	status = read_line(args, argc, argv);
	if (status)
		return status;
	if (args->value[OPTION_VERSION] || args->value[OPTION_HELP]) {
		args->command = args->value[OPTION_VERSION] ? program : &help;
		return CLI_OK;
	}
	if (!args->named)
		return cli_fail(CLI_USAGE, "no command was given; see %s --help", program->name);
	snprintf(usage, sizeof(usage), "%s [OPTION...] %s", named->name, named->usage ?: "");
	return arguments_expect(args, named->min_words, named->max_words, usage);
}

int arguments_refuse(const struct arguments *args, int first, const char *what)
{
	for (int key = first; key < OPTION_END; key++)
		if (args->value[key])
			return cli_fail(CLI_USAGE, "%s does not take --%s", what,
					name_of(args, key));
	return CLI_OK;
}

int arguments_expect(const struct arguments *args, unsigned int min, unsigned int max,
		     const char *usage)
{
	if (args->n_words > max)
		return cli_fail(CLI_USAGE, "'%s' is one argument too many%s; usage: %s %s",
				args->words[max], max ? " (quote text that has spaces)" : "",
				args->program->name, usage);
	if (args->n_words < min)
		return cli_fail(CLI_USAGE, "an argument is missing; usage: %s %s",
				args->program->name, usage);
	return CLI_OK;
}

int arguments_u64(const struct arguments *args, int key, uint64_t min, uint64_t max,
		  uint64_t *value)
{
	char what[32];

	snprintf(what, sizeof(what), "--%s", name_of(args, key));
	return args->value[key] ? cli_parse_u64(what, args->value[key], min, max, value) : CLI_OK;
}
