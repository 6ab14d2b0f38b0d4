/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFECSIM_ARGUMENTS_H
#define KFECSIM_ARGUMENTS_H

#include <getopt.h>

/* The &option.val of the one option that may be given many times. */
#define ARGUMENTS_REPEATED	'+'

/*
 * Sets given[i] to the text of options[i], or to "" for a flag, so that options
 * can be read in any order. One of them is "help". At most @operands_max other
 * arguments may follow; they start at optind. Returns an exit status.
 */
int arguments_collect(int argc, char **argv, const struct option *options, const char **given,
		      int operands_max);

/* After that: lists up to @max texts of the repeated option, and returns how many it had. */
unsigned int arguments_repeated(int argc, char **argv, const struct option *options,
				const char **texts, unsigned int max);

#endif /* KFECSIM_ARGUMENTS_H */
