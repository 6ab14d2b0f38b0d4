// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Giving a port its pump and a numbered terminal, and taking them away. */
#include <linux/capability.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/uaccess.h>

#include "line.h"

/* A line that is quiet for this long has lost the cells that a block still lacks. */
#define RECEIVE_MS	500

#define refuse(error, err, ...) \
	(scnprintf((error)->text, KFEC_ERROR_MAX, __VA_ARGS__), (err))

/* Guards the table, and each line's users. */
static DEFINE_MUTEX(lines_lock);
static struct kfec_tty_line *lines[KFEC_TTY_PORTS_MAX];

static const struct kfec_pump_ops pump_ops = {
	.transmit = kfec_tty_port_transmit,
	.write_wakeup = kfec_tty_terminal_wakeup,
	.deliver = kfec_tty_terminal_deliver,
	.receive_wakeup = kfec_tty_port_resume,
};

/**
 * struct attachment - a request under way
 * @request: its copy
 * @error: why it is refused
 * @status: of its pump
 * @spec: the copy of its spec, until the line takes it
 * @user: where the request came from
 * @size: its size there
 */
struct attachment {
	struct kfec_req_tty_attach request;
	struct kfec_error error;
	struct kfec_pump_status status;
	char *spec;
	void __user *user;
	size_t size;
};

static int request_read(struct attachment *at)
{
	struct kfec_req_tty_attach *request = &at->request;
	struct kfec_error *error = &at->error;
	char *spec;
	int ret;

	if (at->size < offsetofend(struct kfec_req_tty_attach, name))
		return refuse(error, -EINVAL, "the request has %zu bytes and needs %zu", at->size,
			      offsetofend(struct kfec_req_tty_attach, name));
	ret = copy_struct_from_user(request, sizeof(*request), at->user, at->size);
	if (ret == -E2BIG)
		return refuse(error, ret, "the request sets fields that this module lacks");
	if (ret)
		return refuse(error, ret, "the request is at a bad address");

	if (request->head.flags & ~KFEC_TTY_NUMBER)
		return refuse(error, -EINVAL, "unknown flags %#x",
			      request->head.flags & ~KFEC_TTY_NUMBER);
	if (request->head.reserved)
		return refuse(error, -EINVAL, "a reserved field is not zero");
	if (!request->flush_ms || request->flush_ms > KFEC_TTY_FLUSH_MS_MAX)
		return refuse(error, -EINVAL, "the flush time must be from 1 to %u ms",
			      KFEC_TTY_FLUSH_MS_MAX);
	if (request->number && !(request->head.flags & KFEC_TTY_NUMBER))
		return refuse(error, -EINVAL, "a number needs the flag KFEC_TTY_NUMBER");
	if (request->number >= KFEC_TTY_PORTS_MAX)
		return refuse(error, -EINVAL, "a terminal's number must be from 0 to %u",
			      KFEC_TTY_PORTS_MAX - 1);

	spec = strndup_user(u64_to_user_ptr(request->spec), KFEC_SPEC_MAX);
	if (spec == ERR_PTR(-EINVAL))
		return refuse(error, -EINVAL, "a spec has at most %u bytes", KFEC_SPEC_MAX - 1);
	if (IS_ERR(spec))
		return refuse(error, PTR_ERR(spec), "the spec is at a bad address");
	at->spec = spec;
	return 0;
}

/* Also gives the terminal the port's speed, for programs that ask. */
static int port_check(struct kfec_tty_line *line, struct kfec_error *error)
{
	struct tty_struct *port = line->port;
	struct ktermios termios;

	if (line->pump)
		return refuse(error, -EBUSY, "the port is attached already, as %s%u", KFEC_TTY_NAME,
			      line->number);
	if (port->driver == kfec_tty_driver)
		return refuse(error, -EINVAL, "%s is protected already", tty_name(port));

	down_read(&port->termios_rwsem);
	termios = port->termios;
	up_read(&port->termios_rwsem);
	if ((termios.c_cflag & CSIZE) != CS8 || termios.c_iflag & (IXON | IXOFF))
		return refuse(error, -EINVAL,
			      "cells use every byte value: the port needs cs8 -ixon -ixoff");

	line->termios = kfec_tty_driver->init_termios;
	if (termios.c_ospeed)
		tty_termios_encode_baud_rate(&line->termios, termios.c_ospeed, termios.c_ospeed);
	return 0;
}

static int number_choose(struct kfec_req_tty_attach *request, struct kfec_error *error)
{
	if (!(request->head.flags & KFEC_TTY_NUMBER))
		while (request->number < KFEC_TTY_PORTS_MAX && lines[request->number])
			request->number++;
	if (request->number == KFEC_TTY_PORTS_MAX)
		return refuse(error, -ENOSPC, "there are %u terminals already, which is the limit",
			      KFEC_TTY_PORTS_MAX);

	memset(request->name, 0, sizeof(request->name));
	scnprintf(request->name, sizeof(request->name), "%s%u", KFEC_TTY_NAME, request->number);
	if (lines[request->number])
		return refuse(error, -EEXIST, "%s is attached, or a program still has it open",
			      request->name);
	return 0;
}

static int attach(struct kfec_tty_line *line, struct attachment *at)
{
	struct kfec_req_tty_attach *request = &at->request;
	const struct kfec_pump_config config = {
		.spec = at->spec,
		.name = request->name,
		.flags = KFEC_PUMP_SERIAL | KFEC_PUMP_OK_ONLY,
		.send_ms = request->flush_ms,
		.receive_ms = RECEIVE_MS,
		.ops = &pump_ops,
		.priv = line,
	};
	struct kfec_error *error = &at->error;
	struct kfec_pump *pump;
	struct device *device;
	int ret;

	ret = port_check(line, error) ?: number_choose(request, error);
	if (ret)
		return ret;
	/* First, so that nothing can fail once a program may have the terminal. */
	if (copy_to_user(at->user, request, min(at->size, sizeof(*request))))
		return refuse(error, -EFAULT, "the request is at a bad address");
	pump = kfec_pump_create(&config, error);
	if (IS_ERR(pump))
		return PTR_ERR(pump);

	kfec_pump_status(pump, &at->status);
	if (at->status.cell_size > KFEC_TTY_CELL_MAX) {
		ret = refuse(error, -EINVAL, "size=%zu: a terminal's cells have at most %u bytes",
			     at->status.cell_size, KFEC_TTY_CELL_MAX);
		goto destroy;
	}

	line->number = request->number;
	line->flush_ms = request->flush_ms;
	line->write_size = kfec_pump_write_room(pump);
	swap(line->spec, at->spec);
	line->pump = pump;
	device = tty_register_device_attr(kfec_tty_driver, line->number, NULL, line,
					  kfec_tty_groups);
	if (IS_ERR(device)) {
		line->pump = NULL;
		ret = refuse(error, PTR_ERR(device), "cannot make %s", request->name);
		goto destroy;
	}
	line->users = 1;
	lines[line->number] = line;
	return 0;

destroy:
	kfec_pump_destroy(pump);
	return ret;
}

int kfec_tty_attach(struct kfec_tty_line *line, void __user *user, size_t size)
{
	struct kfec_req_head head;
	struct attachment *at;
	int ret;

	if (size < sizeof(head))
		return -EINVAL;
	/* Read apart, so that a request of the wrong size gets its message too. */
	if (copy_from_user(&head, user, sizeof(head)))
		return -EFAULT;
	at = kzalloc(sizeof(*at), GFP_KERNEL);
	if (!at)
		return -ENOMEM;
	at->user = user;
	at->size = size;

	/* Again, for the file may have been handed on since it got the discipline. */
	if (!capable(CAP_NET_ADMIN))
		ret = refuse(&at->error, -EPERM, "attaching a port needs CAP_NET_ADMIN");
	else
		ret = request_read(at);
	if (!ret) {
		mutex_lock(&lines_lock);
		ret = attach(line, at);
		mutex_unlock(&lines_lock);
	}
	if (!ret)
		kfec_tty_port_resume(line);

	if (ret == -ENOMEM)
		strscpy(at->error.text, "out of memory", sizeof(at->error.text));
	/* The errno matters more than its text, so a bad address does not replace it. */
	if (ret && head.error &&
	    copy_to_user(u64_to_user_ptr(head.error), at->error.text, strlen(at->error.text) + 1))
		pr_debug("the error is at a bad address\n");
	kfree(at->spec);
	kfree(at);
	return ret;
}

/* A hung-up tty keeps its number, or the next open of that number would get the old tty. */
static void line_leave(struct kfec_tty_line *line)
{
	lockdep_assert_held(&lines_lock);
	if (--line->users)
		return;
	cancel_delayed_work_sync(&line->room_work);
	kfec_pump_destroy(line->pump);
	lines[line->number] = NULL;
}

void kfec_tty_detach(struct kfec_tty_line *line)
{
	mutex_lock(&line->detach_lock);
	WRITE_ONCE(line->detached, true);
	mutex_unlock(&line->detach_lock);

	/* If the port takes it, the far end sees the stream end rather than break off. */
	kfec_pump_flush(line->pump, true);
	kfec_pump_transmit(line->pump);
	kfec_pump_stop(line->pump);
	kfec_tty_terminal_hangup(line);

	mutex_lock(&lines_lock);
	tty_unregister_device(kfec_tty_driver, line->number);
	line_leave(line);
	mutex_unlock(&lines_lock);
}

int kfec_tty_install(struct tty_driver *driver, struct tty_struct *tty)
{
	struct kfec_tty_line *line;
	int ret = -ENODEV;

	mutex_lock(&lines_lock);
	line = lines[tty->index];
	if (line)
		ret = tty_port_install(&line->terminal, driver, tty);
	if (!ret) {
		tty_port_get(&line->terminal);
		line->users++;
		tty->driver_data = line;
		tty->termios = line->termios;
	}
	mutex_unlock(&lines_lock);
	return ret;
}

/* Settings last from one open to the next, as on a serial port, but not past a detach. */
void kfec_tty_remove(struct tty_driver *driver, struct tty_struct *tty)
{
	struct kfec_tty_line *line = tty->driver_data;

	mutex_lock(&lines_lock);
	driver->ttys[tty->index] = NULL;
	line->termios = tty->termios;
	line->termios.c_line = N_TTY;
	line_leave(line);
	mutex_unlock(&lines_lock);
}
