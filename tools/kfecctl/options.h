/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFECCTL_OPTIONS_H
#define KFECCTL_OPTIONS_H

enum option_id {
	OPTION_CHECK,
	OPTION_CODE,
	OPTION_COUNT,
	OPTION_DATA,
	OPTION_DEV,
	OPTION_ENGINE,
	OPTION_ERASURES,
	OPTION_ERASURES_FILE,
	OPTION_FLUSH,
	OPTION_FORMAT,
	OPTION_HELP,
	OPTION_IDLE,
	OPTION_INTERLEAVE,
	OPTION_INVERT,
	OPTION_JSON,
	OPTION_LOCAL,
	OPTION_MTU,
	OPTION_NAME,
	OPTION_ORDER,
	OPTION_OUTPUT,
	OPTION_PORT,
	OPTION_PROMETHEUS,
	OPTION_REMOTE,
	OPTION_REMOTE_PORT,
	OPTION_REPAIR,
	OPTION_REPAIR_MAX,
	OPTION_REPAIR_MIN,
	OPTION_REPLACE,
	OPTION_VERSION,
	N_OPTIONS
};

/* Makes a set of options: TAKES(CODE) | TAKES(FORMAT). */
#define TAKES(name)	(1U << OPTION_##name)

#define COMMON_OPTIONS	(TAKES(ENGINE) | TAKES(JSON))

#define WORDS_MAX	8

/**
 * struct options - a command line
 * @value: of each option; NULL if it is absent, "" if it takes none
 * @command: the first word that is no option, or NULL
 * @words: those after it, then NULL
 * @n_words: entries in @words
 */
struct options {
	const char *value[N_OPTIONS];
	const char *command;
	const char *words[WORDS_MAX + 1];
	unsigned int n_words;
};

/* Options may stand anywhere. With --json, messages are held from the first. */
int options_parse(struct options *options, int argc, char **argv);

/* As typed, without its dashes. */
const char *options_name(enum option_id id);

/* The set of those that are there. */
unsigned int options_given(const struct options *options);

/* Refuses an option outside the set @allowed; @what names the command. */
int options_check(const struct options *options, unsigned int allowed, const char *what);

/* Refuses a wrong number of words; @usage shows the right ones. */
int options_expect(const struct options *options, unsigned int min, unsigned int max,
		   const char *usage);

#endif /* KFECCTL_OPTIONS_H */
