/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Reading a text file as plain ASCII. */
#ifndef KFEC_COMMON_TEXT_H
#define KFEC_COMMON_TEXT_H

#include "file.h"
#include "plain_text.h"

/* Reads the next piece, which may be empty. The last ends in '\n'. Returns a status. */
int text_read(struct text *text, struct file *file);

/* Lines of titles and column names that may come before the numbers of a file. */
#define TEXT_HEADINGS_MAX	3

/* Whether @line has words and no number, not even a mistyped one. */
bool text_is_heading(const char *line);

/* Whether @c parts the items of a list. Quotes do, as CSV files put them around items. */
static inline bool text_is_separator(char c)
{
	return c == ' ' || c == '\n' || c == ',' || c == ';' || c == '"';
}

#endif /* KFEC_COMMON_TEXT_H */
