// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The line discipline, which moves bytes between a serial port and its pump. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/capability.h>
#include <linux/module.h>
#include <linux/poll.h>
#include <linux/tty_flip.h>

#include "line.h"

/* What the port may have queued: so much of the line's time, or what a UART wakes us below. */
#define QUEUE_MS	20
#define QUEUE_BYTES_MIN	256

static int ldisc = N_DEVELOPMENT;
module_param(ldisc, int, 0444);
MODULE_PARM_DESC(ldisc, "the line discipline's number, which no other may be using");

/*
 * The port's queue is kept short. Bytes that wait in the pump share a block, where
 * each keystroke would queue a block of its own.
 */
size_t kfec_tty_port_transmit(void *priv, const u8 *data, size_t len)
{
	struct kfec_tty_line *line = priv;
	struct tty_struct *port = line->port;
	unsigned int bytes_per_ms = READ_ONCE(port->termios.c_ospeed) / (10 * MSEC_PER_SEC);
	unsigned int queue_max = max_t(unsigned int, bytes_per_ms * QUEUE_MS, QUEUE_BYTES_MIN);
	ssize_t taken;

	set_bit(TTY_DO_WRITE_WAKEUP, &port->flags);
	if (tty_io_error(port))
		return 0;
	/* A detach cannot wait for room. */
	if (tty_chars_in_buffer(port) > queue_max && !READ_ONCE(line->detached))
		return 0;
	taken = port->ops->write(port, data, len);
	return max_t(ssize_t, taken, 0);
}

static void port_write_wakeup(struct tty_struct *port)
{
	struct kfec_tty_line *line = port->disc_data;

	kfec_pump_transmit_wakeup(line->pump);
}

/* False while the port has bytes queued. Otherwise it waits for the hardware to send its own. */
bool kfec_tty_port_drain(struct kfec_tty_line *line)
{
	struct tty_struct *port = line->port;
	bool empty = true;

	mutex_lock(&line->detach_lock);
	if (!line->detached && !tty_io_error(port)) {
		empty = !tty_chars_in_buffer(port);
		if (empty && port->ops->wait_until_sent)
			port->ops->wait_until_sent(port, HZ);
	}
	mutex_unlock(&line->detach_lock);
	return empty;
}

/* The opposite of tty_unthrottle(), which alone is exported. */
static void port_throttle(struct tty_struct *port)
{
	down_write(&port->termios_rwsem);
	if (!test_and_set_bit(TTY_THROTTLED, &port->flags) && port->ops->throttle)
		port->ops->throttle(port);
	up_write(&port->termios_rwsem);
}

/* A byte with a parity or framing error still holds its place, and the code repairs it. */
static kfec_tty_size_t port_receive(struct tty_struct *port, const u8 *data,
				    const kfec_tty_flag_t *flags, kfec_tty_size_t len)
{
	struct kfec_tty_line *line = port->disc_data;
	size_t taken;

	if (line->stalled)
		return 0;
	taken = kfec_pump_receive(line->pump, data, len);
	line->stalled = taken < len;
	if (line->stalled)
		port_throttle(port);
	else
		tty_unthrottle(port);	/* nothing else wakes the writer of a pseudo-terminal */
	return taken;
}

/* Unlocking offers us what has waited. */
void kfec_tty_port_resume(void *priv)
{
	struct kfec_tty_line *line = priv;

	tty_buffer_lock_exclusive(line->port->port);
	line->stalled = false;
	tty_unthrottle(line->port);
	tty_buffer_unlock_exclusive(line->port->port);
}

static int port_ioctl(struct tty_struct *port, unsigned int cmd, unsigned long arg)
{
	if ((cmd ^ KFEC_TTY_IOC_ATTACH) & ~IOCSIZE_MASK)
		return n_tty_ioctl_helper(port, cmd, arg);
	return kfec_tty_attach(port->disc_data, (void __user *)arg, _IOC_SIZE(cmd));
}

static __poll_t port_poll(struct tty_struct *port, struct file *file, poll_table *wait)
{
	poll_wait(file, &port->read_wait, wait);
	return tty_hung_up_p(file) || test_bit(TTY_OTHER_CLOSED, &port->flags) ? EPOLLHUP : 0;
}

static int port_open(struct tty_struct *port)
{
	struct kfec_tty_line *line;

	if (!capable(CAP_NET_ADMIN))
		return -EPERM;
	if (!port->ops->write)
		return -EOPNOTSUPP;
	line = kfec_tty_line_create(port);
	if (!line)
		return -ENOMEM;

	/* No input and no wake-up until there is a pump. */
	line->stalled = true;
	clear_bit(TTY_DO_WRITE_WAKEUP, &port->flags);
	line->port_flip_limit = port->port->buf.mem_limit;
	tty_buffer_set_limit(port->port, KFEC_TTY_FLIP_LIMIT);
	port->disc_data = line;
	return 0;
}

/* A hang-up ends here too, and so does the removal of the port. */
static void port_close(struct tty_struct *port)
{
	struct kfec_tty_line *line = port->disc_data;

	if (line->pump)
		kfec_tty_detach(line);
	clear_bit(TTY_DO_WRITE_WAKEUP, &port->flags);
	tty_buffer_set_limit(port->port, line->port_flip_limit);
	port->disc_data = NULL;
	tty_port_put(&line->terminal);
}

static struct tty_ldisc_ops discipline = {
	.owner = THIS_MODULE,
	.name = "kfec",
	.open = port_open,
	.close = port_close,
	.ioctl = port_ioctl,
	.poll = port_poll,
	.receive_buf2 = port_receive,
	.write_wakeup = port_write_wakeup,
};

static int __init kfec_tty_init(void)
{
	int ret;

	/* Registering replaces whichever has the number, and every tty falls back on these two. */
	if (ldisc <= N_TTY || ldisc == N_NULL || ldisc >= NR_LDISCS) {
		pr_err("ldisc must be from 1 to %d, and not %d\n", NR_LDISCS - 1, N_NULL);
		return -EINVAL;
	}
	discipline.num = ldisc;

	ret = kfec_tty_driver_register();
	if (ret)
		return ret;
	ret = tty_register_ldisc(&discipline);
	if (ret)
		kfec_tty_driver_unregister();
	return ret;
}
module_init(kfec_tty_init);

static void __exit kfec_tty_exit(void)
{
	tty_unregister_ldisc(&discipline);
	kfec_tty_driver_unregister();
}
module_exit(kfec_tty_exit);

MODULE_DESCRIPTION("Forward error correction on serial lines");
MODULE_LICENSE("Dual MIT/GPL");
