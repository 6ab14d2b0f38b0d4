/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* UTF-8 text as the parsers of configurations, lists and hex want it. */
#ifndef LIBKFEC_LINES_H
#define LIBKFEC_LINES_H

#include <stdbool.h>
#include <stdio.h>
#include <wchar.h>

#include <linux/kfec.h>

/* Stands for a character that has no meaning to any of them. */
#define TEXT_OTHER	0x7f

#define TEXT_NOT_UTF8 \
	"is not UTF-8 text; convert it with iconv from its encoding: -f WINDOWS-1252 for Western text, or -f UTF-16"

/* Starts as zeros. */
struct kfec_text {
	mbstate_t shift;
	bool in_comment;
	bool after_cr;
	bool invalid;
};

/*
 * Rewrites the next @len bytes of a text as ASCII, and returns how many are left.
 * Comments go, each line end becomes '\n' and each kind of space ' '. It stops and
 * sets @text->invalid at what is not UTF-8. A @len of 0 is the end.
 */
size_t kfec_text_fold(struct kfec_text *text, char *bytes, size_t len);

/**
 * struct kfec_lines - the lines of a file, folded; the caller sets the first two
 * @fd: the file
 * @max_mib: the most that it may hold, which bounds the memory of a line
 * @number: of the last line, from 1
 * @line: that line
 * @room: its allocated size
 * @stream: gives the folded text
 * @text: the state of folding
 * @bytes: read so far
 * @err: 0, or the errno that ended the reading
 */
struct kfec_lines {
	int fd;
	unsigned int max_mib;
	unsigned int number;
	char *line;
	size_t room;
	FILE *stream;
	struct kfec_text text;
	size_t bytes;
	int err;
};

/* The next line that is not blank, from its first word to before its end; or NULL. */
char *kfec_lines_next(struct kfec_lines *lines);

/* Leaves the file open. Returns 0, or a negative errno if reading failed. */
int kfec_lines_close(struct kfec_lines *lines, struct kfec_error *error);

#endif /* LIBKFEC_LINES_H */
