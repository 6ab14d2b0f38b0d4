/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * kfec_tty: a terminal whose bytes cross a serial port under a cells code.
 *
 * Read the line discipline's number from KFEC_TTY_LDISC_PATH: it is not ABI. Give it
 * to the port with TIOCSETD, then call KFEC_TTY_IOC_ATTACH. Both need CAP_NET_ADMIN
 * in the initial user namespace. The terminal is hung up and removed when the port
 * hangs up, is closed for the last time or gets another discipline. The port itself
 * takes termios requests, refuses read() and write(), and polls only as POLLHUP.
 *
 * /sys/class/tty/ has a folder for each terminal, with these read-only files:
 *
 *   port	the port's name under /dev
 *   code	the spec, as it was given
 *   flush_ms	as it was given
 *   gaps	blocks that were lost on the line, and left out
 */
#ifndef _UAPI_LINUX_KFEC_TTY_H
#define _UAPI_LINUX_KFEC_TTY_H

#include <linux/kfec.h>

#define KFEC_TTY_LDISC_PATH	"/sys/module/kfec_tty/parameters/ldisc"

/* A terminal's name is this and its number. Its two streams have that name in lower case. */
#define KFEC_TTY_NAME		"ttyFEC"
#define KFEC_TTY_PORTS_MAX	64

#define KFEC_TTY_FLUSH_MS_MAX	60000
/* Most bytes in a cell, which bounds a port's memory. */
#define KFEC_TTY_CELL_MAX	64

/* Flag for attaching: the terminal must have the number that the request gives. */
#define KFEC_TTY_NUMBER		(1U << 0)

/**
 * struct kfec_req_tty_attach - for KFEC_TTY_IOC_ATTACH
 * @head: takes KFEC_TTY_NUMBER
 * @spec: address of a spec or profile of the cells codec, whose NUL is within
 *	KFEC_SPEC_MAX bytes
 * @flush_ms: how long a byte may wait for its block to fill, 1 to KFEC_TTY_FLUSH_MS_MAX
 * @number: the terminal's number with KFEC_TTY_NUMBER, else 0. Out: its number,
 *	by default the lowest that is free.
 * @name: out: the terminal's name under /dev
 *
 * It may grow as the requests of <linux/kfec.h> do. A refusal changes nothing.
 */
struct kfec_req_tty_attach {
	struct kfec_req_head head;
	__aligned_u64 spec;
	__u32 flush_ms;
	__u32 number;
	char name[KFEC_NAME_MAX];
};

#define KFEC_TTY_IOC_ATTACH	_IOWR(KFEC_IOC_MAGIC, 0x40, struct kfec_req_tty_attach)

#endif /* _UAPI_LINUX_KFEC_TTY_H */
