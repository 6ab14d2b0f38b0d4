// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <locale.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <wchar.h>
#include <wctype.h>

#include "cli.h"
#include "progress.h"

#define SPACES		" \t\n\v\f\r"
#define MESSAGE_MAX	2048
#define ESCAPED_MAX	CLI_ESCAPED(MESSAGE_MAX)

static const char *program_name = "kfec";
static char place[MESSAGE_MAX / 2];
static bool holding, silent;
static char held[ESCAPED_MAX];

/*
 * Else the next file opened would take the number, and receive our messages.
 * The mode is the wrong one, so that using the stream still fails.
 */
static void occupy_closed_streams(void)
{
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
		if (fcntl(fd, F_GETFD) < 0)
			open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

void cli_init(const char *program)
{
	program_name = program;
	setlocale(LC_CTYPE, "C.UTF-8");
	occupy_closed_streams();
	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);
}

void cli_escape(char *out, const char *text)
{
	while (*text) {
		wchar_t wide;
		size_t len = mbrtowc(&wide, text, strnlen(text, MB_CUR_MAX), &(mbstate_t){});

		if (len <= MB_CUR_MAX && iswprint(wide)) {
			out = mempcpy(out, text, len);
			text += len;
		} else {
			out += sprintf(out, "\\x%02x", (unsigned char)*text++);
		}
	}
	*out = '\0';
}

void cli_set_place(const char *path, unsigned int line)
{
	*place = '\0';
	if (path)
		snprintf(place, sizeof(place), "%.900s:%u: ", path, line);
}

void cli_message(const char *format, ...)
{
	char text[MESSAGE_MAX], escaped[ESCAPED_MAX];
	int len = snprintf(text, sizeof(text), "%s", place);
	va_list args;

	if (silent)
		return;
	va_start(args, format);
	vsnprintf(text + len, sizeof(text) - len, format, args);
	va_end(args);

	if (holding) {
		if (!*held)
			cli_escape(held, text);
		return;
	}
	cli_escape(escaped, text);
	progress_clear();
	/* Not through stderr, which arguments.c diverts. */
	dprintf(STDERR_FILENO, "%s: %s\n", program_name, escaped);
}

void cli_hold_messages(bool hold)
{
	holding = hold;
}

void cli_mute(bool muted)
{
	silent = muted;
}

const char *cli_held_message(void)
{
	return *held ? held : NULL;
}

int cli_status_of(int err)
{
	switch (-err) {
	case 0:
		return CLI_OK;
	case EBADMSG:
		return CLI_DAMAGED;
	case EINVAL:
	case ENOENT:
	case EEXIST:
	case ERANGE:
	case E2BIG:
	case EADDRINUSE:
	case EADDRNOTAVAIL:
		return CLI_USAGE;
	default:
		return CLI_SYSTEM;
	}
}

bool cli_scan_u64(const char *text, const char *unit, uint64_t *value)
{
	char *end;

	text += strspn(text, SPACES);
	errno = 0;
	*value = strtoull(text, &end, strncasecmp(text, "0x", 2) != 0 ? 10 : 16);
	end += strspn(end, SPACES);
	if (unit && !strncasecmp(end, unit, strlen(unit)))
		end += strlen(unit);
	return isdigit((unsigned char)*text) && !errno && !end[strspn(end, SPACES)];
}

int cli_parse_u64(const char *what, const char *text, uint64_t min, uint64_t max, uint64_t *value)
{
	if (cli_scan_u64(text, NULL, value) && *value >= min && *value <= max)
		return CLI_OK;
	return cli_fail(CLI_USAGE, "%s: '%s' is not a whole number from %" PRIu64 " to %" PRIu64,
			what, text, min, max);
}

int cli_parse_double(const char *what, const char *text, double min, double max, double *value)
{
	char *end;

	*value = strtod(text, &end);
	if (end != text && !end[strspn(end, SPACES)] && *value >= min && *value <= max)
		return CLI_OK;
	return cli_fail(CLI_USAGE, "%s: '%s' is not a number from %g to %g", what, text, min, max);
}

int cli_finish(int status)
{
	progress_clear();
	if (fflush(stdout))
		return cli_fail(CLI_SYSTEM, "cannot write standard output: %s", strerror(errno));
	if (ferror(stdout))
		return cli_fail(CLI_SYSTEM, "cannot write standard output");
	return status;
}
