/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Lists such as "3, 17, 40-47". Both calls add to the ranges and return an exit status. */
#ifndef KFEC_COMMON_OFFSETS_H
#define KFEC_COMMON_OFFSETS_H

#include "file.h"
#include "ranges.h"

/* Messages call the list @what. */
int offsets_parse(struct ranges *ranges, const char *what, const char *list);

/* The file may have a heading. If it is a ddrescue map, its bad bytes go to @unrescued. */
int offsets_read(struct ranges *ranges, struct ranges *unrescued, struct file *file);

/* Lines of titles and column names that may come before the numbers of a file. */
#define HEADINGS_MAX	3

/* Whether @line has words and no number, not even a mistyped one. */
bool offsets_is_heading(const char *line);

#endif /* KFEC_COMMON_OFFSETS_H */
