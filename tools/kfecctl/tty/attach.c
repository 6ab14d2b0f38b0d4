// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecctl tty attach: lends a serial port to kfec_tty, and puts it back as it was. */
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>

/* The kernel's termios takes any speed; the C library's, only those of a list. */
#include <asm/termbits.h>
#include <linux/tty.h>

#include "interrupt.h"
#include "tty.h"

/* PowerPC's first termios has the speeds already. */
#ifndef TCGETS2
#define termios2	termios
#define TCGETS2		TCGETS
#define TCSETS2		TCSETS
#endif

#define FLUSH_MS_DEFAULT	20
/* A UART's divisor gives few speeds exactly. Two ends may differ by about 4% in all. */
#define SPEED_TOLERANCE_PERCENT	2

/* A @speed of 0 and a @flow of NULL leave those as they were @found. */
struct port {
	const char *path, *flow;
	uint64_t speed;
	int fd;
	struct termios2 found;
};

static int parse(const struct arguments *args, struct port *port,
		 struct kfec_req_tty_attach *request)
{
	uint64_t flush_ms = FLUSH_MS_DEFAULT, number = 0;
	int status = arguments_u64(args, OPTION_SPEED, 1, INT32_MAX, &port->speed) ?:
		     arguments_u64(args, OPTION_FLUSH, 1, KFEC_TTY_FLUSH_MS_MAX, &flush_ms) ?:
		     arguments_u64(args, OPTION_NUMBER, 0, KFEC_TTY_PORTS_MAX - 1, &number);

	request->head.flags = args->value[OPTION_NUMBER] ? KFEC_TTY_NUMBER : 0;
	request->spec = (uintptr_t)(args->value[OPTION_CODE] ?: "cells");
	request->flush_ms = flush_ms;
	request->number = number;
	if (!status && port->flow && strcasecmp(port->flow, "rtscts") != 0 &&
	    strcasecmp(port->flow, "none") != 0)
		return cli_fail(CLI_USAGE, "--flow takes rtscts or none, not '%s'", port->flow);
	return status;
}

static int port_fail(const struct port *port, const char *verb)
{
	return cli_fail(CLI_SYSTEM, "cannot %s %s: %s", verb, port->path, strerror(errno));
}

/* Changes nothing, so that a port which is in use is not disturbed. */
static int port_open(struct port *port)
{
	int discipline;

	port->fd = open(port->path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
	if (port->fd < 0)
		return port_fail(port, "open");
	if (ioctl(port->fd, TIOCGETD, &discipline))
		return cli_fail(CLI_USAGE, "%s is not a serial port or a terminal", port->path);
	if (flock(port->fd, LOCK_EX | LOCK_NB))
		return cli_fail(CLI_SYSTEM, "%s is in use: another program has locked it",
				port->path);
	if (discipline != N_TTY)
		return cli_fail(CLI_SYSTEM, "%s is in use: it has line discipline %d%s", port->path,
				discipline, ", until all programs have closed it");
	return ioctl(port->fd, TCGETS2, &port->found) ? port_fail(port, "examine") : CLI_OK;
}

/* A driver quietly leaves out what its hardware lacks, so the result is read back. */
static int port_make_raw(const struct port *port)
{
	struct termios2 wanted = port->found, got;

	wanted.c_iflag = IGNBRK;
	wanted.c_oflag = 0;
	wanted.c_lflag = 0;
	wanted.c_cflag = (wanted.c_cflag & ~(CSIZE | PARENB)) | CS8 | CLOCAL | CREAD;
	if (port->flow)
		wanted.c_cflag = (wanted.c_cflag & ~CRTSCTS) |
				 (strcasecmp(port->flow, "rtscts") ? 0 : CRTSCTS);
	if (port->speed) {
		wanted.c_cflag = (wanted.c_cflag & ~(CBAUD | CIBAUD)) | BOTHER;
		wanted.c_ospeed = port->speed;
	}
	if (ioctl(port->fd, TCSETS2, &wanted) || ioctl(port->fd, TCGETS2, &got))
		return port_fail(port, "set up");
	if (port->speed && 100 * llabs((long long)got.c_ospeed - wanted.c_ospeed) >
			   SPEED_TOLERANCE_PERCENT * port->speed)
		return cli_fail(CLI_USAGE, "%s cannot run at %u baud; it chose %u", port->path,
				wanted.c_ospeed, got.c_ospeed);
	if (wanted.c_cflag & ~got.c_cflag & CRTSCTS)
		return cli_fail(CLI_USAGE, "%s has no hardware flow control", port->path);
	return CLI_OK;
}

/* These fail only if the port has gone. */
static void port_restore(const struct port *port)
{
	ioctl(port->fd, TIOCSETD, &(int){ N_TTY });
	ioctl(port->fd, TCSETS2, &port->found);
}

/* The discipline has no number of its own, so the kernel cannot load it on demand. */
static int find_discipline(int *discipline)
{
	static char *const modprobe[] = { "modprobe", "-q", "kfec_tty", NULL };
	json_t *number;
	pid_t child;

	if (access(KFEC_TTY_LDISC_PATH, F_OK) &&
	    !posix_spawnp(&child, modprobe[0], NULL, NULL, modprobe, environ))
		waitpid(child, NULL, 0);
	number = tty_sysfs_read(KFEC_TTY_LDISC_PATH, true);
	if (!number)
		return cli_fail(CLI_SYSTEM, "kfec_tty is not loaded: try modprobe kfec_tty");
	*discipline = (int)json_integer_value(number);
	json_decref(number);
	return CLI_OK;
}

static int protect(const struct port *port, int discipline, struct kfec_req_tty_attach *request,
		   const struct kfec_error *error)
{
	int status;

	if (ioctl(port->fd, TIOCSETD, &discipline))
		return errno != EPERM ? port_fail(port, "take over") :
		       cli_fail(CLI_SYSTEM, "attaching a port needs CAP_NET_ADMIN: try sudo");
	if (!ioctl(port->fd, KFEC_TTY_IOC_ATTACH, request))
		return CLI_OK;
	status = cli_status_of(-errno);
	return error->text[0] ? cli_fail(status, "%s", error->text) : port_fail(port, "attach");
}

static void print_path(const json_t *terminal)
{
	puts(output_string(terminal, "path"));
}

static int stay(const struct arguments *args, const struct port *port, unsigned int number)
{
	json_t *terminal = tty_describe(number);
	int status = terminal ? cli_finish(output_result(args, terminal, print_path)) : CLI_OK;

	while (!status && !interrupt_signal())
		if (!terminal || interrupt_wait(port->fd, NULL))
			status = cli_fail(CLI_SYSTEM, "%s has hung up or gone", port->path);
	return status;
}

int tty_attach(const struct arguments *args)
{
	struct port port = { .path = args->words[1], .flow = args->value[OPTION_FLOW], .fd = -1 };
	struct kfec_error error = {};
	struct kfec_req_tty_attach request = { .head.error = (uintptr_t)&error };
	int discipline, status;

	status = parse(args, &port, &request) ?: port_open(&port) ?: find_discipline(&discipline);
	if (!status) {
		interrupt_catch();
		status = port_make_raw(&port) ?: protect(&port, discipline, &request, &error) ?:
			 stay(args, &port, request.number);
		port_restore(&port);
	}
	if (port.fd >= 0)
		close(port.fd);
	return status;
}
