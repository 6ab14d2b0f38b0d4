// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfec_tty by its ioctls. The port is a pseudo-terminal, and the test is on its other side. */
#include <err.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/kfec_tty.h>
#include <linux/serial.h>
#include <linux/tty.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <sys/syscall.h>
#include <termios.h>

#include "guest.h"

/* How long to wait for what must come, and for what must not. */
#define PATIENCE_MS	20000
#define QUIET_MS	300
/* A flush time that no test outlasts. */
#define NEVER		KFEC_TTY_FLUSH_MS_MAX
/* More than all the buffers between two ends hold. */
#define PLENTY		200000
/* Of the code "cells". */
#define BLOCK_DATA	4300
#define BLOCK_CODED	6144

#define TTY_TEST(name)	TEST_F_TIMEOUT(tty, name, 300)

struct line {
	int wire;	/* the far side of the port */
	int port;
	int terminal;
	struct kfec_req_tty_attach request;
	struct kfec_error error;
};

static struct bytes text_of(const char *text)
{
	return bytes_of(text, strlen(text));
}

static int result_of(long ret)
{
	return ret < 0 ? -errno : 0;
}

static int discipline_set(int port, int number)
{
	return result_of(ioctl(port, TIOCSETD, &number));
}

static int discipline_take(struct line *line)
{
	return discipline_set(line->port, knob_read(KFEC_TTY_LDISC_PATH));
}

static void port_open(struct line *line, const char *spec, unsigned int flush_ms)
{
	struct termios termios;

	*line = (struct line){ .terminal = -1 };
	line->request.head.error = ADDRESS(&line->error);
	line->request.spec = ADDRESS(spec);
	line->request.flush_ms = flush_ms;
	line->wire = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
	if (line->wire < 0 || unlockpt(line->wire))
		err(1, "/dev/ptmx");
	line->port = open(ptsname(line->wire), O_RDWR | O_NOCTTY);
	if (tcgetattr(line->port, &termios))
		err(1, "the port");
	cfmakeraw(&termios);
	cfsetspeed(&termios, B9600);
	tcsetattr(line->port, TCSANOW, &termios);
}

static int attach(struct line *line)
{
	return result_of(ioctl(line->port, KFEC_TTY_IOC_ATTACH, &line->request));
}

static const char *path_of(const struct line *line, const char *folder, const char *file)
{
	static char path[128];

	snprintf(path, sizeof(path), "%s/%s%s", folder, line->request.name, file);
	return path;
}

static int terminal_open(struct line *line)
{
	line->terminal = open(path_of(line, "/dev", ""), O_RDWR | O_NOCTTY | O_NONBLOCK);
	return result_of(line->terminal);
}

static void line_start(struct line *line, const char *spec, unsigned int flush_ms)
{
	port_open(line, spec, flush_ms);
	if (discipline_take(line) || attach(line) || terminal_open(line))
		err(1, "attaching: %s", line->error.text);
}

static void line_end(struct line *line)
{
	close(line->wire);
	close(line->port);
	close(line->terminal);
}

static const char *attribute(const struct line *line, const char *file)
{
	static char text[KFEC_SPEC_MAX];
	int fd = open(path_of(line, "/sys/class/tty", file), O_RDONLY);
	ssize_t len = read(fd, text, sizeof(text));

	close(fd);
	text[len > 0 ? len - 1 : 0] = '\0';
	return text;
}

static int events_of(int fd, short events, int ms)
{
	struct pollfd wanted = { .fd = fd, .events = events };

	poll(&wanted, 1, ms);
	return wanted.revents;
}

/* Writes until all is taken, or nothing has been for @ms. Returns how much was. */
static size_t put(int fd, struct bytes data, int ms)
{
	size_t done = 0;
	ssize_t len;

	while (done < data.len) {
		len = write(fd, data.data + done, data.len - done);
		if (len > 0)
			done += len;
		else if (errno != EAGAIN || events_of(fd, POLLOUT, ms) != POLLOUT)
			break;
	}
	return done;
}

/* Reads until it has @most bytes, or none has come for @ms. */
static struct bytes get(int fd, size_t most, int ms)
{
	struct bytes got = bytes_empty(most);
	ssize_t len = 1;

	while (len > 0 && got.len < most && events_of(fd, POLLIN, ms)) {
		len = read(fd, got.data + got.len, most - got.len);
		got.len += len > 0 ? len : 0;
	}
	return got;
}

static bool arrives(int fd, struct bytes data)
{
	return bytes_equal(data, get(fd, data.len, PATIENCE_MS));
}

static bool is_quiet(int fd)
{
	return !events_of(fd, POLLIN, QUIET_MS);
}

/* A plain write() that blocks, as a program's does. */
static pid_t put_in_child(int fd, struct bytes data)
{
	pid_t child = fork();

	if (child)
		return child;
	fcntl(fd, F_SETFL, 0);
	_exit(write(fd, data.data, data.len) != (ssize_t)data.len);
}

static struct bytes from(struct bytes data, size_t at)
{
	return bytes_of(data.data + at, data.len - at);
}

static struct bytes coded(enum kfec_direction direction, struct bytes in, uint64_t *failed)
{
	struct stream_run run = { .direction = direction, .in = in };
	struct device device;

	device_open(&device, "cells");
	device_stream(&device, &run);
	close(device.fd);
	if (failed)
		*failed = run.totals.failed;
	return run.out;
}

static struct bytes encoded(struct bytes data)
{
	return coded(KFEC_ENCODE, data, NULL);
}

/* Reads the wire until what it has carried decodes to @len bytes. */
static struct bytes sent(const struct line *line, size_t len)
{
	struct bytes wire = bytes_empty(4 * PLENTY), data = {}, more;

	while (data.len < len && events_of(line->wire, POLLIN, PATIENCE_MS) == POLLIN) {
		more = get(line->wire, 2 * PLENTY, QUIET_MS);
		bytes_append(&wire, more.data, more.len);
		data = coded(KFEC_DECODE, wire, NULL);
	}
	return data;
}

static bool works(const struct line *line)
{
	put(line->wire, encoded(text_of("in")), PATIENCE_MS);
	put(line->terminal, text_of("out"), PATIENCE_MS);
	return arrives(line->terminal, text_of("in")) && bytes_equal(text_of("out"), sent(line, 3));
}

static void terminal_set(int terminal, tcflag_t iflag, tcflag_t oflag, tcflag_t lflag)
{
	struct termios termios;

	tcgetattr(terminal, &termios);
	termios.c_iflag |= iflag;
	termios.c_oflag |= oflag;
	termios.c_lflag |= lflag;
	tcsetattr(terminal, TCSANOW, &termios);
}

/* Carries bytes from one wire to another, and spoils one in @period. */
static pid_t relay(int in, int out, unsigned int period)
{
	pid_t child = fork();
	uint8_t buffer[1024];
	size_t count = 0;
	ssize_t len;

	if (child)
		return child;
	while (events_of(in, POLLIN, PATIENCE_MS) == POLLIN) {
		len = read(in, buffer, sizeof(buffer));
		for (ssize_t i = 0; i < len; i++)
			buffer[i] ^= ++count % period ? 0 : 0x5a;
		if (len > 0)
			put(out, bytes_of(buffer, len), PATIENCE_MS);
	}
	_exit(0);
}

static int unload(void)
{
	int ret;

	/* A tty is freed by a work item, and holds the module until then. */
	for (int i = 0; (ret = module_unload("kfec_tty")) == -EAGAIN && i < PATIENCE_MS; i += 10)
		usleep(10000);
	return ret;
}

FIXTURE(tty) {
	struct line line;
	struct rng rng;
	struct bytes data;
};

FIXTURE_SETUP(tty)
{
	if (access(KFEC_TTY_LDISC_PATH, F_OK))
		module_load("kfec_tty");
	if (access(KFEC_TTY_LDISC_PATH, F_OK))
		SKIP(return, "kfec_tty is not built for this kernel");
	rng_init(&self->rng, 17);
	self->data = bytes_random(&self->rng, PLENTY);
}

FIXTURE_TEARDOWN(tty)
{
}

TTY_TEST(files_cross_a_noisy_line_both_ways)
{
	struct bytes zeros = bytes_new(PLENTY);
	pid_t there, back, writers[2];
	struct line a, b;

	line_start(&a, "cells", 20);
	line_start(&b, "cells:data=16,repair=8", 1);
	there = relay(a.wire, b.wire, 997);
	back = relay(b.wire, a.wire, 997);
	writers[0] = put_in_child(open(path_of(&a, "/dev", ""), O_WRONLY | O_NOCTTY), self->data);
	writers[1] = put_in_child(open(path_of(&b, "/dev", ""), O_WRONLY | O_NOCTTY), zeros);

	EXPECT_TRUE(arrives(b.terminal, self->data));
	EXPECT_TRUE(arrives(a.terminal, zeros));
	EXPECT_EQ(0, child_wait(writers[0]) | child_wait(writers[1]));
	EXPECT_TRUE(is_quiet(a.terminal) && is_quiet(b.terminal));
	EXPECT_STREQ("0", attribute(&a, "/gaps"));
	EXPECT_STREQ("0", attribute(&b, "/gaps"));
	child_kill(there);
	child_kill(back);
}

TTY_TEST(starts_raw_and_silent)
{
	struct line *line = &self->line;
	struct termios termios;

	line_start(line, "cells", 20);
	put(line->wire, encoded(bytes_counting(256)), PATIENCE_MS);
	EXPECT_TRUE(arrives(line->terminal, bytes_counting(256)));
	EXPECT_EQ(0, tcdrain(line->terminal));
	EXPECT_TRUE(is_quiet(line->wire));
	put(line->terminal, bytes_counting(256), PATIENCE_MS);
	EXPECT_TRUE(bytes_equal(bytes_counting(256), sent(line, 256)));

	ASSERT_EQ(0, tcgetattr(line->terminal, &termios));
	EXPECT_EQ(B9600, cfgetospeed(&termios));
	EXPECT_STREQ(ptsname(line->wire) + strlen("/dev/"), attribute(line, "/port"));
	EXPECT_STREQ("cells", attribute(line, "/code"));
	EXPECT_STREQ("20", attribute(line, "/flush_ms"));
}

TTY_TEST(settings_last_until_the_detach)
{
	struct line *line = &self->line;
	struct termios termios;

	line_start(line, "cells", 20);
	tcgetattr(line->terminal, &termios);
	termios.c_lflag |= ECHO;
	cfsetspeed(&termios, B115200);
	ASSERT_EQ(0, tcsetattr(line->terminal, TCSADRAIN, &termios));
	close(line->terminal);
	ASSERT_EQ(0, terminal_open(line));
	tcgetattr(line->terminal, &termios);
	EXPECT_TRUE(termios.c_lflag & ECHO);
	EXPECT_EQ(B115200, cfgetospeed(&termios));
	ASSERT_EQ(0, tcgetattr(line->port, &termios));
	EXPECT_EQ(B9600, cfgetospeed(&termios));

	line_end(line);
	line_start(line, "cells", 20);
	tcgetattr(line->terminal, &termios);
	EXPECT_FALSE(termios.c_lflag & ECHO);
}

TTY_TEST(edits_echoes_and_interrupts_as_any_terminal)
{
	struct line *line = &self->line;
	pid_t child;
	int status;

	line_start(line, "cells", 20);
	terminal_set(line->terminal, ICRNL, OPOST, ICANON | ECHO | ISIG);
	put(line->wire, encoded(text_of("lx\177s\r")), PATIENCE_MS);
	EXPECT_TRUE(arrives(line->terminal, text_of("ls\n")));
	EXPECT_TRUE(bytes_equal(text_of("lx\b \bs\r\n"), sent(line, 8)));

	child = fork();
	if (!child) {
		signal(SIGINT, SIG_DFL);
		if (setsid() > 0 && !ioctl(line->terminal, TIOCSCTTY, 0) &&
		    put(line->terminal, text_of("$ "), PATIENCE_MS))
			sleep(PATIENCE_MS / 1000);
		_exit(0);
	}
	EXPECT_TRUE(events_of(line->wire, POLLIN, PATIENCE_MS));
	put(line->wire, encoded(text_of("\3")), PATIENCE_MS);
	status = child_wait(child);
	EXPECT_TRUE(WIFSIGNALED(status) && WTERMSIG(status) == SIGINT);

	/* The leader's exit has hung the terminal up, as between two logins. */
	EXPECT_TRUE(events_of(line->terminal, 0, PATIENCE_MS) & POLLHUP);
	ASSERT_EQ(0, terminal_open(line));
	put(line->wire, encoded(text_of("again\r")), PATIENCE_MS);
	EXPECT_TRUE(arrives(line->terminal, text_of("again\n")));
}

TTY_TEST(a_failed_block_is_left_out_counted_and_announced)
{
	struct bytes data = bytes_of(self->data.data, 3 * BLOCK_DATA - 100), wire = encoded(data);
	const struct nlmsghdr *event;
	struct line *line = &self->line;
	struct family family;

	family_listen(&family);
	line_start(line, "cells", 20);
	memset(wire.data + BLOCK_CODED + 1000, 0, 2000);
	put(line->wire, wire, PATIENCE_MS);
	bytes_cut(&data, BLOCK_DATA, BLOCK_DATA);
	EXPECT_TRUE(arrives(line->terminal, data));
	EXPECT_TRUE(is_quiet(line->terminal));
	EXPECT_STREQ("1", attribute(line, "/gaps"));

	do {
		ASSERT_TRUE(events_of(mnl_socket_get_fd(family.socket.mnl), POLLIN, PATIENCE_MS));
		event = netlink_socket_receive(&family.socket);
		ASSERT_NE(NULL, event);
	} while (((struct genlmsghdr *)mnl_nlmsg_get_payload(event))->cmd !=
		 KFEC_CMD_STREAM_FAIL_NTF);
	EXPECT_STREQ("ttyfec0", attribute_string(attribute_find(event, GENL_HDRLEN, KFEC_A_NAME)));
}

TTY_TEST(noise_and_broken_streams_give_nothing)
{
	struct bytes wire = encoded(self->data);
	struct line *line = &self->line;

	line_start(line, "cells", 20);
	/* Every header is good, and no block. */
	for (size_t at = 0; at < wire.len; at += 48)
		wire.data[at + 20] = self->data.data[at % PLENTY];
	EXPECT_EQ(PLENTY, put(line->wire, self->data, PATIENCE_MS));
	EXPECT_EQ(PLENTY, put(line->wire, bytes_new(PLENTY), PATIENCE_MS));
	EXPECT_EQ(wire.len, put(line->wire, wire, PATIENCE_MS));
	EXPECT_TRUE(is_quiet(line->terminal));
	EXPECT_TRUE(works(line));
	EXPECT_STRNE("0", attribute(line, "/gaps"));
}

/* Holds the line up for longer than the receiver waits for a missing cell. */
static void check_push_back(struct __test_metadata *_metadata, struct line *line, struct bytes data)
{
	struct bytes wire = encoded(data);
	size_t taken = put(line->wire, wire, 1500);
	pid_t writer;

	ASSERT_LT(taken, 100000);
	if (line->terminal < 0)
		ASSERT_EQ(0, terminal_open(line));
	writer = put_in_child(line->wire, from(wire, taken));
	EXPECT_TRUE(arrives(line->terminal, data));
	EXPECT_STREQ("0", attribute(line, "/gaps"));
	child_kill(writer);
}

TTY_TEST(a_slow_reader_holds_the_line_up)
{
	line_start(&self->line, "cells", 20);
	check_push_back(_metadata, &self->line, self->data);
}

TTY_TEST(input_waits_for_the_first_open)
{
	port_open(&self->line, "cells", 20);
	ASSERT_EQ(0, discipline_take(&self->line) ?: attach(&self->line));
	check_push_back(_metadata, &self->line, self->data);
}

TTY_TEST(input_waits_for_the_attach)
{
	struct line *line = &self->line;

	port_open(line, "cells", 20);
	ASSERT_EQ(0, discipline_take(line));
	put(line->wire, encoded(text_of("early")), PATIENCE_MS);
	EXPECT_TRUE(is_quiet(line->wire));
	ASSERT_EQ(0, attach(line) ?: terminal_open(line));
	EXPECT_TRUE(arrives(line->terminal, text_of("early")));
}

/* Whichever way it is discarded, the rest must still come. */
TTY_TEST(discarding_input_frees_the_line)
{
	struct bytes wire = encoded(self->data), got;
	struct line *line = &self->line;
	struct termios termios;
	size_t taken;
	pid_t writer;

	for (int way = 0; way < 3; way++) {
		line_start(line, "cells", 20);
		taken = put(line->wire, wire, QUIET_MS);
		ASSERT_TRUE(events_of(line->terminal, POLLIN, PATIENCE_MS));
		tcgetattr(line->terminal, &termios);
		if (way == 0)
			ASSERT_EQ(0, tcflush(line->terminal, TCIFLUSH));
		if (way == 1)
			ASSERT_EQ(0, tcsetattr(line->terminal, TCSAFLUSH, &termios));
		if (way == 2)
			ASSERT_EQ(0, close(line->terminal) ?: terminal_open(line));

		writer = put_in_child(line->wire, from(wire, taken));
		got = get(line->terminal, PLENTY, 3000);
		child_kill(writer);
		EXPECT_GT(got.len, PLENTY / 2);
		EXPECT_LT(got.len, PLENTY);
		EXPECT_TRUE(bytes_equal(from(self->data, PLENTY - got.len), got));
		line_end(line);
	}
}

TTY_TEST(a_slow_line_holds_the_writer_up)
{
	struct line *line = &self->line;
	size_t taken;
	pid_t writer;
	int queued;

	line_start(line, "cells", 20);
	taken = put(line->terminal, self->data, 1000);
	ASSERT_LT(taken, 100000);
	EXPECT_EQ(0, events_of(line->terminal, POLLOUT, 0));
	EXPECT_EQ(0, ioctl(line->terminal, TIOCOUTQ, &queued));
	EXPECT_GT(queued, 0);
	writer = put_in_child(line->terminal, from(self->data, taken));
	EXPECT_TRUE(bytes_equal(self->data, sent(line, PLENTY)));
	EXPECT_EQ(0, child_wait(writer));
	EXPECT_EQ(POLLOUT, events_of(line->terminal, POLLOUT, 0));
}

TTY_TEST(tcdrain_and_close_send_the_open_block)
{
	struct line *line = &self->line;
	struct bytes data = bytes_of(self->data.data, 1000);

	for (int closing = 0; closing < 2; closing++) {
		line_start(line, "cells", NEVER);
		put(line->terminal, data, PATIENCE_MS);
		EXPECT_TRUE(is_quiet(line->wire));
		EXPECT_EQ(POLLOUT, events_of(line->terminal, POLLOUT, PATIENCE_MS));
		EXPECT_EQ(0, closing ? close(line->terminal) : tcdrain(line->terminal));
		/* Nothing is sent once the port's output has stopped. */
		EXPECT_EQ(0, tcflow(line->port, TCOOFF));
		EXPECT_TRUE(bytes_equal(data, sent(line, data.len)));
		line_end(line);
	}
}

TTY_TEST(a_hang_up_of_the_terminal_keeps_its_output)
{
	struct bytes data = bytes_of(self->data.data, 1000);
	struct line *line = &self->line;

	line_start(line, "cells", 1);
	/* A block that the port does not take keeps the data behind it from being coded. */
	ASSERT_EQ(0, tcflow(line->port, TCOOFF));
	put(line->terminal, bytes_of(data.data, 10), PATIENCE_MS);
	EXPECT_TRUE(is_quiet(line->wire));
	put(line->terminal, from(data, 10), PATIENCE_MS);
	EXPECT_EQ(0, ioctl(line->terminal, TIOCVHANGUP));
	ASSERT_EQ(0, tcflow(line->port, TCOON));
	EXPECT_TRUE(bytes_equal(data, sent(line, data.len)));
	line_end(line);
}

TTY_TEST(tcflush_drops_what_is_not_coded_yet)
{
	struct line *line = &self->line;
	size_t taken, kept;
	struct bytes got;
	int queued;

	line_start(line, "cells", 20);
	taken = put(line->terminal, self->data, 1000);
	ASSERT_EQ(0, ioctl(line->terminal, TIOCOUTQ, &queued));
	ASSERT_GT(queued, 0);
	kept = taken - queued;
	ASSERT_EQ(0, tcflush(line->terminal, TCOFLUSH));
	EXPECT_EQ(4, put(line->terminal, text_of("next"), PATIENCE_MS));
	got = sent(line, kept + 4);
	memcpy(self->data.data + kept, "next", 4);
	EXPECT_TRUE(bytes_equal(bytes_of(self->data.data, kept + 4), got));
}

TTY_TEST(tcflow_stops_and_starts_the_writer)
{
	struct line *line = &self->line;
	pid_t writer;

	line_start(line, "cells", 20);
	ASSERT_EQ(0, tcflow(line->terminal, TCOOFF));
	writer = put_in_child(line->terminal, text_of("held"));
	EXPECT_TRUE(is_quiet(line->wire));
	ASSERT_EQ(0, tcflow(line->terminal, TCOON));
	EXPECT_TRUE(bytes_equal(text_of("held"), sent(line, 4)));
	EXPECT_EQ(0, child_wait(writer));
}

static bool rts_becomes(int port, bool raised)
{
	int bits;

	for (int ms = 0; ms < PATIENCE_MS && !ioctl(port, TIOCMGET, &bits); ms += 10) {
		if (!!(bits & TIOCM_RTS) == raised)
			return true;
		usleep(10000);
	}
	return false;
}

/* The plug holds 64 KiB, which come back after they have left the port. */
static void wait_for_plug(int port)
{
	struct serial_icounter_struct counts = {};
	int before;

	do {
		before = counts.rx;
		sleep(1);
	} while (!ioctl(port, TIOCGICOUNT, &counts) && counts.rx != before);
}

/* The plug sends on regardless, as a peer with no flow control does. */
TTY_TEST(a_uart_drops_rts_and_an_overrun_is_a_gap)
{
	struct bytes data = bytes_of(self->data.data, 60000), got;
	struct line *line = &self->line;
	struct termios termios;

	port_open(line, "cells", NEVER);
	tcgetattr(line->port, &termios);
	termios.c_cflag |= CLOCAL | CRTSCTS;
	cfsetspeed(&termios, B115200);
	line->port = access("/run/vm", F_OK) ? -1 : open("/dev/ttyS1", O_RDWR | O_NONBLOCK);
	if (tcsetattr(line->port, TCSANOW, &termios))
		SKIP(return, "this is not a guest with a loopback plug");
	ASSERT_EQ(0, discipline_take(line) ?: attach(line) ?: terminal_open(line));
	EXPECT_TRUE(rts_becomes(line->port, true));

	EXPECT_EQ(data.len, put(line->terminal, data, PATIENCE_MS));
	EXPECT_EQ(0, tcdrain(line->terminal));
	EXPECT_TRUE(rts_becomes(line->port, false));
	wait_for_plug(line->port);
	got = get(line->terminal, data.len, 2000);
	EXPECT_TRUE(rts_becomes(line->port, true));
	EXPECT_GT(got.len, 2 * BLOCK_DATA);
	EXPECT_LT(got.len, data.len);
	EXPECT_TRUE(bytes_equal(bytes_of(data.data, 2 * BLOCK_DATA),
				bytes_of(got.data, 2 * BLOCK_DATA)));

	put(line->terminal, text_of("after"), PATIENCE_MS);
	EXPECT_EQ(0, tcdrain(line->terminal));
	EXPECT_TRUE(arrives(line->terminal, text_of("after")));
	EXPECT_STRNE("0", attribute(line, "/gaps"));

	/* The last close of a real port, with output on its way. */
	put(line->terminal, data, 0);
	close(line->port);
	EXPECT_TRUE(events_of(line->terminal, 0, PATIENCE_MS) & POLLHUP);
}

enum ending { WIRE_CLOSED, PORT_CLOSED, PORT_HUNG_UP, DISCIPLINE_CHANGED, ENDINGS };

static int end_by(struct line *line, enum ending ending)
{
	int *fd = ending == WIRE_CLOSED ? &line->wire : &line->port, ret;

	if (ending == DISCIPLINE_CHANGED)
		return discipline_set(line->port, N_TTY);
	if (ending == PORT_HUNG_UP)
		return result_of(ioctl(line->port, TIOCVHANGUP));
	ret = close(*fd);
	*fd = -1;
	/* A pseudo-terminal keeps its discipline until both of its sides have closed. */
	if (ending == PORT_CLOSED) {
		close(line->wire);
		line->wire = -1;
	}
	return ret;
}

/* A child that holds only the terminal, so that it keeps no port open. */
static pid_t fork_for_terminal(struct line *line)
{
	pid_t child = fork();

	if (!child) {
		close(line->wire);
		close(line->port);
		fcntl(line->terminal, F_SETFL, 0);
	}
	return child;
}

/* It must wait, on a line that does not move, until that ends. */
TTY_TEST(a_drain_ends_with_the_line)
{
	struct line *line = &self->line;
	struct termios termios;
	pid_t child;

	for (int i = 0; i < 3 * ENDINGS + 2; i++) {
		line_start(line, "cells", NEVER);
		ASSERT_EQ(0, tcflow(line->port, TCOOFF));
		put(line->terminal, bytes_of(self->data.data, i % 2 ? 10 : PLENTY), 0);
		tcgetattr(line->terminal, &termios);
		child = fork_for_terminal(line);
		if (!child && i % 3 == 0)
			_exit(!!tcdrain(line->terminal));
		if (!child && i % 3 == 1)
			_exit(!!tcsetattr(line->terminal, TCSADRAIN, &termios));
		if (!child) {
			usleep(QUIET_MS * 500);
			_exit(!!close(line->terminal));
		}
		if (i < 3 * ENDINGS) {
			close(line->terminal);
			line->terminal = -1;
		}
		usleep(QUIET_MS * 1000);
		ASSERT_EQ(0, waitpid(child, NULL, WNOHANG))
			TH_LOG("case %d", i);

		ASSERT_EQ(0, i < 3 * ENDINGS ? end_by(line, i / 3) :
			     i == 3 * ENDINGS ? kill(child, SIGTERM) :
			     ioctl(line->terminal, TIOCVHANGUP));
		EXPECT_TRUE(events_of(syscall(SYS_pidfd_open, child, 0), POLLIN, PATIENCE_MS))
			TH_LOG("case %d", i);
		child_kill(child);
		line_end(line);
	}
}

TTY_TEST(every_ending_is_clean_under_traffic)
{
	struct bytes wire = encoded(self->data);
	struct line *line = &self->line;
	pid_t children[3];
	char buffer[512];

	for (int round = 0; round < 8 * ENDINGS; round++) {
		line_start(line, "cells", 1);
		for (int i = 0; i < 3; i++) {
			children[i] = fork_for_terminal(line);
			if (children[i])
				continue;
			while (i == 0 && read(line->terminal, buffer, sizeof(buffer)) > 0)
				;
			while (i == 1 && write(line->terminal, self->data.data, 100) > 0)
				;
			while (i == 2 && !terminal_open(line))
				close(line->terminal);
			_exit(0);
		}
		for (size_t at = 0, end = rng_below(&self->rng, 50000); at < end;) {
			events_of(line->wire, POLLIN | POLLOUT, PATIENCE_MS);
			at += put(line->wire, bytes_of(wire.data + at, 1000), 0);
			get(line->wire, 1000, 0);
		}
		EXPECT_EQ(-EAGAIN, module_unload("kfec_tty"));

		ASSERT_EQ(0, end_by(line, round % ENDINGS));
		for (int i = 0; i < 3; i++)
			EXPECT_EQ(0, child_wait(children[i]));
		EXPECT_TRUE(events_of(line->terminal, 0, PATIENCE_MS) & POLLHUP);
		EXPECT_EQ(-ENOENT, result_of(access(path_of(line, "/dev", ""), F_OK)));
		EXPECT_EQ(-EAGAIN, module_unload("kfec_tty"));
		line_end(line);
		if (round % 7 == 0)
			ASSERT_EQ(0, unload() ?: module_load("kfec_tty"));
	}
}

TTY_TEST(a_detach_ends_the_stream_and_gives_the_port_back)
{
	struct line *line = &self->line;
	uint64_t failed;

	line_start(line, "cells", NEVER);
	EXPECT_EQ(-EIO, result_of(write(line->port, "x", 1)));
	EXPECT_EQ(-EIO, result_of(read(line->port, &failed, 1)));
	EXPECT_EQ(0, events_of(line->port, POLLIN | POLLOUT, 0));
	put(line->terminal, text_of("last words"), PATIENCE_MS);
	ASSERT_EQ(0, discipline_set(line->port, N_TTY));
	EXPECT_TRUE(events_of(line->wire, POLLIN, PATIENCE_MS));
	EXPECT_TRUE(bytes_equal(text_of("last words"),
				coded(KFEC_DECODE, get(line->wire, PLENTY, QUIET_MS), &failed)));
	EXPECT_EQ(0, failed);
	put(line->wire, text_of("bare"), PATIENCE_MS);
	EXPECT_TRUE(arrives(line->port, text_of("bare")));
}

TTY_TEST(a_hang_up_wakes_whoever_polls_the_port)
{
	struct line *line = &self->line;
	pid_t child;

	line_start(line, "cells", 20);
	child = fork();
	if (!child) {
		close(line->wire);
		_exit(!(events_of(line->port, 0, -1) & POLLHUP));
	}
	usleep(QUIET_MS * 1000);
	close(line->wire);
	EXPECT_EQ(0, child_wait(child));
}

#define EXPECT_ATTACH_REFUSED(on, change, err, cause) do {	\
	struct line *refuser = (on);				\
	struct kfec_req_tty_attach good = refuser->request;	\
								\
	refuser->request.change;				\
	EXPECT_EQ(err, attach(refuser));			\
	EXPECT_MENTIONS(refuser->error.text, cause);		\
	refuser->request = good;				\
} while (0)

TTY_TEST(bad_requests_change_nothing)
{
	static char spec[KFEC_SPEC_MAX + 1];
	struct line *line = &self->line;

	port_open(line, "cells:size=64", NEVER);
	ASSERT_EQ(0, discipline_take(line));
	memset(spec, 'x', KFEC_SPEC_MAX);
	EXPECT_ATTACH_REFUSED(line, head.flags = 2, -EINVAL, "unknown flags 0x2");
	EXPECT_ATTACH_REFUSED(line, head.reserved = 1, -EINVAL, "reserved");
	EXPECT_ATTACH_REFUSED(line, flush_ms = 0, -EINVAL, "1 to 60000");
	EXPECT_ATTACH_REFUSED(line, flush_ms++, -EINVAL, "1 to 60000");
	EXPECT_ATTACH_REFUSED(line, number = 1, -EINVAL, "KFEC_TTY_NUMBER");
	EXPECT_ATTACH_REFUSED(line, spec = BAD_ADDRESS, -EFAULT, "spec");
	EXPECT_ATTACH_REFUSED(line, spec = ADDRESS(spec), -EINVAL, "1023");
	EXPECT_ATTACH_REFUSED(line, spec = ADDRESS("rs"), -EINVAL, "cell");
	EXPECT_ATTACH_REFUSED(line, spec = ADDRESS("aal1"), -EINVAL, "serial line");
	EXPECT_ATTACH_REFUSED(line, spec = ADDRESS("cells:size=65"), -EINVAL, "at most 64");
	EXPECT_ATTACH_REFUSED(line, spec = ADDRESS("@test-none"), -ENOENT, "test-none");

	terminal_set(line->port, IXON, 0, 0);
	EXPECT_ATTACH_REFUSED(line, number = 0, -EINVAL, "-ixon");
	line_end(line);

	port_open(line, "cells:size=64", NEVER);
	ASSERT_EQ(0, discipline_take(line) ?: attach(line) ?: terminal_open(line));
	EXPECT_STREQ("ttyFEC0", line->request.name);
	EXPECT_ATTACH_REFUSED(line, number = 0, -EBUSY, "already, as ttyFEC0");
	line->port = line->terminal;
	ASSERT_EQ(0, discipline_take(line));
	EXPECT_ATTACH_REFUSED(line, number = 0, -EINVAL, "ttyFEC0 is protected");
}

static int attach_sized(struct line *line, struct bytes request)
{
	unsigned long cmd = (KFEC_TTY_IOC_ATTACH & ~IOCSIZE_MASK) | request.len << IOCSIZE_SHIFT;

	return result_of(ioctl(line->port, cmd, request.data));
}

TTY_TEST(a_request_may_grow_but_not_shrink)
{
	struct line *line = &self->line;
	const size_t size = sizeof(line->request);
	struct bytes grown = bytes_new(size + 8), frozen;

	port_open(line, "cells", 20);
	ASSERT_EQ(0, discipline_take(line));
	memcpy(grown.data, &line->request, size);
	for (size_t len = 0; len < size; len++)
		EXPECT_EQ(-EINVAL, attach_sized(line, bytes_copy(bytes_of(grown.data, len))));
	EXPECT_MENTIONS(line->error.text, "needs 64");
	EXPECT_EQ(-EFAULT, attach_sized(line, bytes_of((void *)BAD_ADDRESS, size)));
	frozen = bytes_copy(grown);
	bytes_freeze(frozen);
	EXPECT_EQ(-EFAULT, attach_sized(line, frozen));
	grown.data[size] = 1;
	EXPECT_EQ(-E2BIG, attach_sized(line, grown));
	line->request.head.error = BAD_ADDRESS;
	line->request.flush_ms = 0;
	EXPECT_EQ(-EINVAL, attach(line));
	EXPECT_EQ(-ENOTTY, result_of(ioctl(line->port, KFEC_IOC_GET_CODE, grown.data)));

	grown.data[size] = 0;
	EXPECT_EQ(0, attach_sized(line, grown));
}

TTY_TEST(only_the_hosts_administrator_attaches)
{
	struct line fresh, taken;
	pid_t child;

	port_open(&fresh, "cells", 20);
	port_open(&taken, "cells", 20);
	ASSERT_EQ(0, discipline_take(&taken));
	for (int contained = 0; contained < 2; contained++) {
		child = fork();
		if (!child)
			_exit((contained ? unshare(CLONE_NEWUSER) : setuid(NOBODY)) ||
			      discipline_take(&fresh) != -EPERM || attach(&taken) != -EPERM ||
			      !strstr(taken.error.text, "CAP_NET_ADMIN"));
		EXPECT_EQ(0, child_wait(child));
	}
	EXPECT_EQ(0, attach(&taken));
}

TTY_TEST(a_number_is_kept_while_its_terminal_is_open)
{
	struct line *line = &self->line, next;

	line_start(line, "cells", 20);
	port_open(&next, "cells", 20);
	ASSERT_EQ(0, discipline_take(&next));
	next.request.head.flags = KFEC_TTY_NUMBER;
	EXPECT_ATTACH_REFUSED(&next, number = KFEC_TTY_PORTS_MAX, -EINVAL, "0 to 63");
	EXPECT_ATTACH_REFUSED(&next, number = 0, -EEXIST, "ttyFEC0");
	close(line->wire);
	EXPECT_ATTACH_REFUSED(&next, number = 0, -EEXIST, "still has it open");
	close(line->terminal);
	ASSERT_EQ(0, attach(&next) ?: terminal_open(&next));
	EXPECT_TRUE(works(&next));

	port_open(line, "cells", 20);
	line->request.head.flags = KFEC_TTY_NUMBER;
	line->request.number = KFEC_TTY_PORTS_MAX - 1;
	ASSERT_EQ(0, discipline_take(line) ?: attach(line) ?: terminal_open(line));
	EXPECT_STREQ("ttyFEC63", line->request.name);
	EXPECT_TRUE(works(line));
}

/* In KiB, with the pages that wait on each CPU's list. */
static long free_memory(void)
{
	FILE *file = fopen("/proc/zoneinfo", "r");
	long total = 0, pages;
	char row[256];

	while (fgets(row, sizeof(row), file))
		if (sscanf(row, " pages free %ld", &pages) == 1 ||
		    sscanf(row, " count: %ld", &pages) == 1)
			total += pages;
	fclose(file);
	return total * (getpagesize() / 1024);
}

/* With every buffer full. The port's output is stopped, as it would fill the far side's. */
static void check_memory(struct __test_metadata *_metadata, struct bytes data, const char *spec,
			 long limit_kib)
{
	static struct line lines[KFEC_TTY_PORTS_MAX + 1];
	struct line *extra = &lines[KFEC_TTY_PORTS_MAX], *line;
	size_t in[KFEC_TTY_PORTS_MAX] = {}, moved;
	struct bytes wire = encoded(data);
	long before, each;

	for (line = lines; line <= extra; line++) {
		port_open(line, spec, 20);
		ASSERT_EQ(0, discipline_take(line) ?: tcflow(line->port, TCOOFF));
	}
	before = free_memory();
	for (line = lines; line < extra; line++)
		ASSERT_EQ(0, attach(line) ?: terminal_open(line));
	EXPECT_ATTACH_REFUSED(extra, number = 0, -ENOSPC, "64 terminals");
	do {
		moved = 0;
		for (int i = 0; i < KFEC_TTY_PORTS_MAX; i++) {
			size_t len = put(lines[i].wire, from(wire, in[i]), 0);

			in[i] += len;
			moved += len + put(lines[i].terminal, data, 0);
		}
		usleep(QUIET_MS * 1000);
	} while (moved);

	each = (before - free_memory()) / KFEC_TTY_PORTS_MAX;
	printf("# %s: %ld KiB a port\n", spec, each);
	/* The checkers pad every allocation, and larger pages round it up. */
	if (access("/sys/kernel/debug/kmemleak", F_OK) && getpagesize() == 4096)
		EXPECT_LT(each, limit_kib);
	for (line = lines; line <= extra; line++)
		line_end(line);
}

TTY_TEST(ports_and_their_memory_are_bounded)
{
	check_memory(_metadata, self->data, "cells", 256);
}

TTY_TEST(so_is_that_of_a_port_that_follows_a_profile)
{
	check_memory(_metadata, self->data, "@test-absent//cells", 256);
}

TTY_TEST(so_is_the_memory_of_the_largest_code)
{
	check_memory(_metadata, self->data, "cells:size=64,data=191,repair=64", 512);
}

static int load_with(const char *parameters)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/kfec_tty.ko", getenv("KFEC_MODULES"));
	return result_of(syscall(SYS_finit_module, open(path, O_RDONLY), parameters, 0));
}

TTY_TEST(the_discipline_takes_another_number)
{
	/* N_DEVELOPMENT, which older headers lack. */
	EXPECT_EQ(29, knob_read(KFEC_TTY_LDISC_PATH));
	ASSERT_EQ(0, unload());
	EXPECT_EQ(-EINVAL, load_with("ldisc=0"));
	EXPECT_EQ(-EINVAL, load_with("ldisc=-1"));
	EXPECT_EQ(-EINVAL, load_with("ldisc=27"));
	EXPECT_EQ(-EINVAL, load_with("ldisc=1000"));
	ASSERT_EQ(0, load_with("ldisc=10"));
	EXPECT_EQ(10, knob_read(KFEC_TTY_LDISC_PATH));
	line_start(&self->line, "cells", 20);
	EXPECT_TRUE(works(&self->line));
	line_end(&self->line);
	EXPECT_EQ(0, unload() ?: module_load("kfec_tty"));
}

#define SLEEPING	"/sys/kernel/debug/failslab/ignore-gfp-wait"

/*
 * Each allocation and user copy of an attach fails in turn, and it then works when repeated.
 * An open allocates only in the tty core, which answers a fault with a stack trace.
 */
TTY_TEST(each_fault_is_survived)
{
	int nth = open("/proc/thread-self/fail-nth", O_RDWR), ret;
	struct line *line = &self->line;
	unsigned int errors = 0;
	bool came = true;

	if (nth < 0)
		SKIP(return, "this kernel has no fault injection");
	knob_write("/sys/kernel/debug/failslab/verbose", "0");
	knob_write("/sys/kernel/debug/fail_usercopy/verbose", "0");
	ASSERT_EQ(0, knob_write(SLEEPING, "N"));
	for (unsigned int turn = 1; came; turn++) {
		char left[16] = "";

		port_open(line, "cells", 1);
		ASSERT_EQ(0, discipline_take(line));
		dprintf(nth, "%u", turn);
		ret = attach(line);
		came = pread(nth, left, sizeof(left) - 1, 0) > 0 && !atoi(left);
		while (write(nth, "0", 1) < 0)
			;
		errors += !!ret;
		ASSERT_EQ(0, (ret ? attach(line) : 0) ?: terminal_open(line))
			TH_LOG("fault %u gave %d", turn, ret);
		EXPECT_STREQ("ttyFEC0", line->request.name);
		EXPECT_TRUE(works(line));
		line_end(line);
	}
	knob_write(SLEEPING, "Y");
	printf("# %u errors\n", errors);
	EXPECT_GT(errors, 10);
}

TEST_HARNESS_MAIN
