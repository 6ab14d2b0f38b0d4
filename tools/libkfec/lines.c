// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <errno.h>
#include <locale.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "engine.h"
#include "lines.h"

/* Tabs, DOS's end of file, two no-break spaces and the byte order mark; en dash and minus. */
#define SPACES	L"\t\v\f\x1a\u00a0\u202f\ufeff"
#define DASHES	L"\u2013\u2212"

static locale_t utf8;

static void load_utf8(void)
{
	utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
}

static char fold_char(wchar_t wide)
{
	if (wide >= ' ' && wide <= '~')
		return (char)wide;
	if (wide == '\n' || wide == '\r')
		return '\n';
	return wcschr(SPACES, wide) ? ' ' : wcschr(DASHES, wide) ? '-' : TEXT_OTHER;
}

size_t kfec_text_fold(struct kfec_text *text, char *bytes, size_t len)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	bool inside = !mbsinit(&text->shift);
	size_t kept = 0;
	locale_t usual;

	/* The locale is the caller's, so it is changed only for this thread and this call. */
	pthread_once(&once, load_utf8);
	usual = uselocale(utf8);
	text->invalid |= inside && !len;
	for (size_t i = 0; i < len && !text->invalid; i++) {
		wchar_t wide = (unsigned char)bytes[i];
		/* Hex comes by the gigabyte, and ASCII needs no call. */
		size_t used = inside || wide > 0x7f ?
			      mbrtowc(&wide, bytes + i, 1, &text->shift) : 1;
		char c = fold_char(wide);

		inside = used == (size_t)-2;
		text->invalid = used == (size_t)-1 || !wide;
		if (inside || text->invalid)
			continue;
		text->in_comment = c == '#' || (text->in_comment && c != '\n');
		if (!text->in_comment && !(wide == '\n' && text->after_cr))
			bytes[kept++] = c;
		text->after_cr = wide == '\r';
	}
	uselocale(usual);
	return kept;
}

static ssize_t read_folded(void *cookie, char *bytes, size_t size)
{
	struct kfec_lines *lines = cookie;
	struct pollfd input = { .fd = lines->fd, .events = POLLIN };

	while (!lines->text.invalid) {
		ssize_t len = read(lines->fd, bytes, size);
		size_t kept;

		if (len < 0 && errno != EINTR && errno != EAGAIN)
			return -1;
		if (len < 0) {
			poll(&input, 1, -1);
			continue;
		}
		lines->bytes += len;
		if (lines->bytes > (size_t)lines->max_mib << 20)
			break;
		kept = kfec_text_fold(&lines->text, bytes, len);
		if (kept || (!len && !lines->text.invalid))
			return (ssize_t)kept;
	}
	errno = lines->text.invalid ? EILSEQ : E2BIG;
	return -1;
}

char *kfec_lines_next(struct kfec_lines *lines)
{
	static const cookie_io_functions_t functions = { .read = read_folded };

	lines->stream = lines->stream ?: fopencookie(lines, "r", functions);
	while (lines->stream && getline(&lines->line, &lines->room, lines->stream) > 0 &&
	       !ferror(lines->stream)) {
		char *line = lines->line + strspn(lines->line, " ");

		lines->number++;
		*strchrnul(line, '\n') = '\0';
		if (*line)
			return line;
	}
	lines->err = lines->stream && feof(lines->stream) ? 0 : errno;
	return NULL;
}

int kfec_lines_close(struct kfec_lines *lines, struct kfec_error *error)
{
	if (lines->stream)
		fclose(lines->stream);
	free(lines->line);
	if (lines->err && lines->text.invalid)
		return kfec_fail(error, -EINVAL, "line %u " TEXT_NOT_UTF8, lines->number + 1);
	if (lines->err == E2BIG)
		return kfec_fail(error, -E2BIG, "it is larger than %u MiB", lines->max_mib);
	return lines->err ? kfec_fail(error, -lines->err, "%s", strerror(lines->err)) : 0;
}
