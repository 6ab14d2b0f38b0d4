/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A program's commands, and their command lines, read with argp. Results are exit statuses. */
#ifndef KFEC_COMMON_ARGUMENTS_H
#define KFEC_COMMON_ARGUMENTS_H

#include <argp.h>

#include "cli.h"

/* Keys of options. A command numbers its own from OPTION_OWN, and so they have no letter. */
enum {
	OPTION_HELP = 'h',
	OPTION_VERSION = 256,
	OPTION_SHARED,			/* the first that all of a program's commands take */
	OPTION_OWN = OPTION_SHARED + 8,
	OPTION_END = OPTION_OWN + 48,
};

#define ARGUMENTS_MAX	64

/**
 * struct arguments - a command line, to be read in any order; starts as zeros
 * @program: the program
 * @command: what to run: the one that was named, or what answers --help or --version
 * @named: the one that was named, or NULL
 * @value: by key: the text of an option, "" for a flag, or NULL if it is absent
 * @words: the arguments after the command's name, then NULL
 * @n_words: how many
 * @repeats: each text of the option &command.repeated
 * @n_repeats: how many
 */
struct arguments {
	const struct command *program, *command, *named;
	const char *value[OPTION_END];
	const char *words[ARGUMENTS_MAX + 1];
	unsigned int n_words;
	const char *repeats[ARGUMENTS_MAX];
	unsigned int n_repeats;
};

/**
 * struct command - one command, or the program that has them
 * @name: what users type
 * @summary: one line for the list of commands
 * @usage: its arguments, a line for each form; or NULL
 * @doc: the text of --help before the options, '\v', and the examples after them
 * @options: NULL, or its options. A program's are taken by all of its commands.
 * @repeated: 0, or the key of the one option that may have many values
 * @min_words: least arguments
 * @max_words: most arguments
 * @kernel_only: it manages the module, and has no meaning for the user engine
 * @commands: of a program, up to a NULL
 * @run: returns the exit status. A program's prints its version.
 */
struct command {
	const char *name;
	const char *summary;
	const char *usage;
	const char *doc;
	const struct argp_option *options;
	int repeated;
	unsigned int min_words;
	unsigned int max_words;
	bool kernel_only;
	const struct command *const *commands;
	int (*run)(const struct arguments *args);
};

/* Options may stand anywhere. On success the caller runs @args->command. */
int arguments_parse(struct arguments *args, const struct command *program, int argc, char **argv);

/* As typed, without its dashes; NULL if @options have no such key. */
const char *arguments_name(const struct argp_option *options, int key);

/* For one action of a command, called @what: refuses the options from key @first on. */
int arguments_refuse(const struct arguments *args, int first, const char *what);

/* Likewise refuses a wrong number of words; @usage shows the right ones. */
int arguments_expect(const struct arguments *args, unsigned int min, unsigned int max,
		     const char *usage);

/* Reads the option @key as a whole number. If it is absent, @value stays as it is. */
int arguments_u64(const struct arguments *args, int key, uint64_t min, uint64_t max,
		  uint64_t *value);

#endif /* KFEC_COMMON_ARGUMENTS_H */
