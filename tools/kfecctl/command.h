/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFECCTL_COMMAND_H
#define KFECCTL_COMMAND_H

#include "cli.h"
#include "libkfec.h"
#include "options.h"
#include "output.h"

/**
 * struct command - one subcommand
 * @name: what users type
 * @usage: its synopsis, from the name on
 * @summary: one line for the list of commands
 * @help: the rest of its --help, with examples
 * @options: the set that it takes, besides --engine, --help and --json
 * @min_words: least arguments
 * @max_words: most arguments
 * @kernel_only: it manages the module, and has no meaning for the user engine
 * @run: returns the exit status
 */
struct command {
	const char *name;
	const char *usage;
	const char *summary;
	const char *help;
	unsigned int options;
	unsigned int min_words;
	unsigned int max_words;
	bool kernel_only;
	int (*run)(const struct options *options);
};

extern const struct command command_encode, command_decode, command_list, command_show;
extern const struct command command_profile, command_stats, command_monitor, command_set;
extern const struct command command_atm, command_guess, command_link, command_save, command_apply;

/* These apply --engine. */
int engine_choose(const struct options *options, enum libkfec_engine *engine);
int engine_open(const struct options *options, const char *spec, struct libkfec **fec);

#endif /* KFECCTL_COMMAND_H */
