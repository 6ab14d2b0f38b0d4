/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Reads a configuration file, here and for kfecctl: see Documentation/user/configuration.rst. */
#ifndef LIBKFEC_CONF_H
#define LIBKFEC_CONF_H

#include <stdbool.h>
#include <stddef.h>

#include <linux/kfec.h>

#define KFEC_CONF_BYTES_MAX	(4 << 20)

/**
 * struct kfec_conf - the text that is left to read
 * @text: all of it, in plain ASCII and with no comments; for free()
 * @next: NULL, or the start of the next line
 * @line: the number of the last line taken, from 1
 */
struct kfec_conf {
	char *text;
	char *next;
	unsigned int line;
};

/* Reads all of @fd. Returns 0 or a negative errno. */
int kfec_conf_read(struct kfec_conf *conf, int fd, struct kfec_error *error);

/* The next line that is not blank, without a leading "kfecctl"; or NULL. */
char *kfec_conf_line(struct kfec_conf *conf);

/* Cuts the first word off *@line, and its quotes off it. NULL if there is none. */
char *kfec_conf_word(char **line);

/* Cuts the first word off *@line only if it is @word, in any letter case. */
bool kfec_conf_take(char **line, const char *word);

#endif /* LIBKFEC_CONF_H */
