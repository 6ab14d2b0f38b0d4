/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Messages and exit statuses of the tools. Throughout tools/common, a function
 * that can fail gives its own message and returns an exit status, so callers
 * only pass on anything that is not 0.
 */
#ifndef KFEC_COMMON_CLI_H
#define KFEC_COMMON_CLI_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifndef ARRAY_SIZE
#define ARRAY_SIZE(array) (sizeof(array) / sizeof(*(array)))
#endif

#ifndef __printf
#define __printf(string, first) __attribute__((__format__(printf, string, first)))
#endif

enum cli_status {
	CLI_OK = 0,
	CLI_DAMAGED = 1,	/* something was uncorrectable */
	CLI_USAGE = 2,		/* wrong usage, spec or input */
	CLI_SYSTEM = 3,		/* no module, no permission, no memory, I/O */
};

/* Names the program in messages, and makes text UTF-8 and a closed pipe a write error. */
void cli_init(const char *program);

/* Spells as \xNN what could drive a terminal or break JSON. @out has CLI_ESCAPED() bytes. */
void cli_escape(char *out, const char *text);
#define CLI_ESCAPED(size) (4 * (size))

/* Prints "PROGRAM: text" on standard error, with control characters escaped. */
__printf(1, 2) void cli_message(const char *format, ...);

/* Starts each later message with "PATH:LINE: ", until @path is NULL. */
void cli_set_place(const char *path, unsigned int line);

/* Gives a message and has the value @status; a macro so that analysers see it. */
#define cli_fail(status, ...) (cli_message(__VA_ARGS__), (status))

/* The status for a negative errno from libkfec or the kernel. */
int cli_status_of(int err);

/*
 * Whether @text is one number, decimal or 0x hex, with no sign. Spaces may stand
 * around it, and after it @unit unless that is NULL. Gives no message.
 */
bool cli_scan_u64(const char *text, const char *unit, uint64_t *value);

/* These name @what, such as "--seed", in their message. */
int cli_parse_u64(const char *what, const char *text, uint64_t min, uint64_t max, uint64_t *value);
int cli_parse_double(const char *what, const char *text, double min, double max, double *value);

/* While @hold, the first message is kept for cli_held_message(), and none is printed. */
void cli_hold_messages(bool hold);
const char *cli_held_message(void);

/* While @muted, messages are dropped: for trying what may well fail. */
void cli_mute(bool muted);

/* Flushes stdout. Returns @status, or CLI_SYSTEM if anything printed was lost. */
int cli_finish(int status);

#endif /* KFEC_COMMON_CLI_H */
