/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFECSIM_ARGUMENTS_H
#define KFECSIM_ARGUMENTS_H

#include <getopt.h>

/*
 * Sets given[i] to the text of options[i], or to "" for a flag, so that options
 * can be read in any order. One of them is "help". At most @operands_max other
 * arguments may follow; they start at optind. Returns an exit status.
 */
int arguments_collect(int argc, char **argv, const struct option *options, const char **given,
		      int operands_max);

#endif /* KFECSIM_ARGUMENTS_H */
