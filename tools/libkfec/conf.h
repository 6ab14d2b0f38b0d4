/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Reads a configuration file, here and for kfecctl: see Documentation/user/configuration.rst. */
#ifndef LIBKFEC_CONF_H
#define LIBKFEC_CONF_H

#include "lines.h"

#define KFEC_CONF_MAX_MIB	4

/* The next line that is not blank, without a leading "kfecctl"; or NULL. */
char *kfec_conf_line(struct kfec_lines *lines);

/* Cuts the first word off *@line, and its quotes off it. NULL if there is none. */
char *kfec_conf_word(char **line);

/* Cuts the first word off *@line only if it is @word, in any letter case. */
bool kfec_conf_take(char **line, const char *word);

#endif /* LIBKFEC_CONF_H */
