// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The terminal that programs use, which moves bytes between them and its pump. */
#include <linux/module.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>
#include <linux/tty_flip.h>

#include "line.h"

/* The last flip buffer is never freed, so none may take half of the limit. */
#define INSERT_MAX	1536
/* For asking a port, which does not say when it has sent its last byte. */
#define DRAIN_POLL	DIV_ROUND_UP(HZ, 100)

struct tty_driver *kfec_tty_driver;
static struct workqueue_struct *workqueue;

/* Takes as much of the block as fits. It waits there even if nobody has the terminal open. */
bool kfec_tty_terminal_deliver(void *priv, const struct kfec_cell_block *block)
{
	struct kfec_tty_line *line = priv;
	struct tty_port *terminal = &line->terminal;
	unsigned long flags;
	size_t len;
	bool whole;

	spin_lock_irqsave(&line->deliver_lock, flags);
	do {
		len = min_t(size_t, block->len - line->delivered, INSERT_MAX);
		if (len)
			len = tty_insert_flip_string(terminal, block->data + line->delivered, len);
		line->delivered += len;
	} while (len);
	tty_flip_buffer_push(terminal);

	whole = line->delivered == block->len;
	if (whole)
		line->delivered = 0;
	else
		queue_delayed_work(workqueue, &line->room_work, 1);
	spin_unlock_irqrestore(&line->deliver_lock, flags);
	return whole;
}

/*
 * Nothing tells a driver that its flip buffers have drained. n_tty hints at it when it
 * unthrottles, but other disciplines do not, so this looks again until there is room.
 */
static void look_for_room(struct work_struct *work)
{
	struct kfec_tty_line *line = container_of(work, struct kfec_tty_line, room_work.work);
	struct tty_struct *tty;

	if (tty_buffer_space_avail(&line->terminal) >= KFEC_TTY_FLIP_LIMIT / 2) {
		kfec_pump_deliver_wakeup(line->pump);
		return;
	}
	tty = tty_port_tty_get(&line->terminal);
	if (tty)
		queue_delayed_work(workqueue, &line->room_work, tty_throttled(tty) ? HZ / 2 : 1);
	tty_kref_put(tty);
}

static void terminal_unthrottle(struct tty_struct *tty)
{
	struct kfec_tty_line *line = tty->driver_data;

	mod_delayed_work(workqueue, &line->room_work, 0);
}

static int terminal_open(struct tty_struct *tty, struct file *file)
{
	struct kfec_tty_line *line = tty->driver_data;
	int ret;

	ret = tty_port_open(&line->terminal, tty, file);
	if (ret)
		return ret;
	/* From here on a detach finds this tty, and hangs it up. */
	if (READ_ONCE(line->detached))
		return -ENODEV;

	spin_lock_irq(&line->deliver_lock);
	tty_flip_buffer_push(&line->terminal);
	spin_unlock_irq(&line->deliver_lock);
	terminal_unthrottle(tty);
	return 0;
}

static void terminal_close(struct tty_struct *tty, struct file *file)
{
	tty_port_close(tty->port, tty, file);
	/* The last close discards unread input, which makes room. */
	terminal_unthrottle(tty);
}

static void terminal_hangup(struct tty_struct *tty)
{
	tty_port_hangup(tty->port);
}

static void terminal_cleanup(struct tty_struct *tty)
{
	tty_port_put(tty->port);
}

static kfec_tty_ssize_t terminal_write(struct tty_struct *tty, const u8 *data, kfec_tty_size_t len)
{
	struct kfec_tty_line *line = tty->driver_data;

	if (READ_ONCE(line->detached))
		return -EIO;
	/* Stopping the pump instead could leave half a block on the line, to be given up. */
	return tty->flow.stopped ? 0 : kfec_pump_write(line->pump, data, len);
}

static unsigned int terminal_write_room(struct tty_struct *tty)
{
	struct kfec_tty_line *line = tty->driver_data;

	return tty->flow.stopped ? 0 : kfec_pump_write_room(line->pump);
}

/* Without the block under way: poll() would hold a writer back until that was flushed. */
static unsigned int terminal_chars_in_buffer(struct tty_struct *tty)
{
	struct kfec_tty_line *line = tty->driver_data;

	if (READ_ONCE(line->detached))
		return 0;
	return line->write_size - kfec_pump_write_room(line->pump);
}

static void terminal_flush_buffer(struct tty_struct *tty)
{
	struct kfec_tty_line *line = tty->driver_data;

	/* A session's end hangs the terminal up, and its last words should still go out. */
	if (!test_bit(TTY_HUPPING, &tty->flags))
		kfec_pump_discard(line->pump);
	tty_wakeup(tty);
}

/* A hang-up waits for the callers of an ioctl, so they must not wait for the line. */
static bool is_going(struct kfec_tty_line *line, struct tty_struct *tty)
{
	return READ_ONCE(line->detached) || test_bit(TTY_HUPPING, &tty->flags) || tty_io_error(tty);
}

static void terminal_wait_until_sent(struct tty_struct *tty, int timeout)
{
	struct kfec_tty_line *line = tty->driver_data;
	long left = timeout > 0 ? timeout : MAX_SCHEDULE_TIMEOUT;

	kfec_pump_flush(line->pump, false);
	left = wait_event_interruptible_timeout(tty->write_wait,
						is_going(line, tty) ||
						!kfec_pump_pending(line->pump), left);
	while (left > 0 && !is_going(line, tty) && !signal_pending(current) &&
	       !kfec_tty_port_drain(line)) {
		schedule_timeout_interruptible(DRAIN_POLL);
		left -= DRAIN_POLL;
	}
}

/* Any speed and framing are accepted, as on a pseudo-terminal, and the port keeps its own. */
static void terminal_set_termios(struct tty_struct *tty, const struct ktermios *old)
{
}

void kfec_tty_terminal_wakeup(void *priv)
{
	struct kfec_tty_line *line = priv;

	tty_port_tty_wakeup(&line->terminal);
}

static void hang_up(struct work_struct *work)
{
	struct kfec_tty_line *line = container_of(work, struct kfec_tty_line, hangup_work);
	struct tty_struct *tty = tty_port_tty_get(&line->terminal);

	if (tty) {
		/* A close that is draining holds the lock that a hang-up needs. */
		tty_wakeup(tty);
		tty_vhangup(tty);
		tty_kref_put(tty);
	}
	tty_port_put(&line->terminal);
}

/* In a work item, because the caller holds the port's locks, and those of two ttys do not nest. */
void kfec_tty_terminal_hangup(struct kfec_tty_line *line)
{
	tty_port_get(&line->terminal);
	queue_work(workqueue, &line->hangup_work);
}

static void line_free(struct tty_port *terminal)
{
	struct kfec_tty_line *line = container_of(terminal, struct kfec_tty_line, terminal);

	kfree(line->spec);
	kfree(line);
}

struct kfec_tty_line *kfec_tty_line_create(struct tty_struct *port)
{
	static const struct tty_port_operations ops = { .destruct = line_free };
	struct kfec_tty_line *line = kzalloc(sizeof(*line), GFP_KERNEL_ACCOUNT);

	if (!line)
		return NULL;
	tty_port_init(&line->terminal);
	line->terminal.ops = &ops;
	tty_buffer_set_limit(&line->terminal, KFEC_TTY_FLIP_LIMIT);
	line->port = port;
	mutex_init(&line->detach_lock);
	spin_lock_init(&line->deliver_lock);
	INIT_DELAYED_WORK(&line->room_work, look_for_room);
	INIT_WORK(&line->hangup_work, hang_up);
	return line;
}

static const struct tty_operations terminal_ops = {
	.install = kfec_tty_install,
	.remove = kfec_tty_remove,
	.open = terminal_open,
	.close = terminal_close,
	.hangup = terminal_hangup,
	.cleanup = terminal_cleanup,
	.write = terminal_write,
	.write_room = terminal_write_room,
	.chars_in_buffer = terminal_chars_in_buffer,
	.flush_buffer = terminal_flush_buffer,
	.wait_until_sent = terminal_wait_until_sent,
	.unthrottle = terminal_unthrottle,
	.set_termios = terminal_set_termios,
};

int __init kfec_tty_driver_register(void)
{
	struct tty_driver *driver;
	int ret = -ENOMEM;

	driver = tty_alloc_driver(KFEC_TTY_PORTS_MAX, TTY_DRIVER_REAL_RAW | TTY_DRIVER_DYNAMIC_DEV);
	if (IS_ERR(driver))
		return PTR_ERR(driver);
	driver->driver_name = KBUILD_MODNAME;
	driver->name = KFEC_TTY_NAME;
	driver->type = TTY_DRIVER_TYPE_SERIAL;
	driver->subtype = SERIAL_TYPE_NORMAL;
	/* Raw, so that a copy is exact and two ends do not echo to each other. */
	driver->init_termios = tty_std_termios;
	driver->init_termios.c_iflag = 0;
	driver->init_termios.c_oflag &= ~OPOST;
	driver->init_termios.c_lflag &= ~(ISIG | ICANON | ECHO | IEXTEN);
	driver->init_termios.c_cflag |= CLOCAL;
	tty_set_operations(driver, &terminal_ops);
	kfec_tty_driver = driver;

	workqueue = alloc_workqueue(KBUILD_MODNAME, WQ_UNBOUND, 0);
	if (!workqueue)
		goto put_driver;
	ret = tty_register_driver(driver);
	if (!ret)
		return 0;

	destroy_workqueue(workqueue);
put_driver:
	tty_driver_kref_put(driver);
	return ret;
}

void kfec_tty_driver_unregister(void)
{
	destroy_workqueue(workqueue);
	tty_unregister_driver(kfec_tty_driver);
	tty_driver_kref_put(kfec_tty_driver);
}
