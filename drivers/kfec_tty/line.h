/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * A line is a serial port that has our discipline and, once it is attached, a pump
 * and a terminal:
 *
 *   programs  <->  terminal.c  <->  pump  <->  port.c  <->  the port's driver
 */
#ifndef KFEC_TTY_LINE_H
#define KFEC_TTY_LINE_H

#include <linux/kfec_pump.h>
#include <linux/kfec_tty.h>
#include <linux/mutex.h>
#include <linux/sizes.h>
#include <linux/spinlock.h>
#include <linux/tty.h>
#include <linux/workqueue.h>

#include "compat.h"

/* The limit of the port's flip buffers, and of the terminal's. By default it is 640 KiB. */
#define KFEC_TTY_FLIP_LIMIT	SZ_8K

/**
 * struct kfec_tty_line - a port and its terminal
 * @terminal: its reference count frees the line
 * @port: valid until @detached is set
 * @detach_lock: keeps @port valid, for the terminal's callers
 * @detached: the port has lost our discipline
 * @stalled: input must wait in the port's flip buffers, whose lock guards this
 * @port_flip_limit: what the port had before
 * @pump: NULL until attached; lasts while there are @users
 * @spec: as it was given
 * @flush_ms: likewise
 * @number: the terminal's
 * @users: of the number and the pump: the port, and the terminal's tty if it has one
 * @termios: the terminal's, while it has no tty
 * @write_size: the pump's room when it is empty
 * @deliver_lock: for filling the terminal's flip buffers
 * @delivered: bytes of the block on offer that are in those already
 * @room_work: looks for room in them, after a block was refused
 * @hangup_work: hangs the terminal up
 */
struct kfec_tty_line {
	struct tty_port terminal;

	struct tty_struct *port;
	struct mutex detach_lock;	/* see above */
	bool detached;
	bool stalled;
	int port_flip_limit;

	struct kfec_pump *pump;
	char *spec;
	unsigned int flush_ms;
	unsigned int number;
	unsigned int users;

	struct ktermios termios;
	size_t write_size;
	spinlock_t deliver_lock;	/* see above */
	size_t delivered;
	struct delayed_work room_work;
	struct work_struct hangup_work;
};

/* attach.c */
int kfec_tty_attach(struct kfec_tty_line *line, void __user *user, size_t size);
void kfec_tty_detach(struct kfec_tty_line *line);
int kfec_tty_install(struct tty_driver *driver, struct tty_struct *tty);
void kfec_tty_remove(struct tty_driver *driver, struct tty_struct *tty);

/* port.c */
size_t kfec_tty_port_transmit(void *priv, const u8 *data, size_t len);
void kfec_tty_port_resume(void *priv);
bool kfec_tty_port_drain(struct kfec_tty_line *line);

/* sysfs.c */
extern const struct attribute_group *kfec_tty_groups[];

/* terminal.c */
extern struct tty_driver *kfec_tty_driver;
int kfec_tty_driver_register(void);
void kfec_tty_driver_unregister(void);
struct kfec_tty_line *kfec_tty_line_create(struct tty_struct *port);
void kfec_tty_terminal_wakeup(void *priv);
bool kfec_tty_terminal_deliver(void *priv, const struct kfec_cell_block *block);
void kfec_tty_terminal_hangup(struct kfec_tty_line *line);

#endif /* KFEC_TTY_LINE_H */
