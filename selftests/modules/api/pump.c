// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Pumps: their timers and flow control, bad serial lines, and stopping under traffic. */
#include <linux/delay.h>
#include <linux/kfec_pump.h>

#include "test.h"

/* The default geometry of cells, from Documentation/codes/cells-format.rst. */
#define SIZE		48
#define CELLS		128
#define BLOCK		(108 * (SIZE - 8) - 20)
#define CODED		(CELLS * SIZE)

#define RING		4096
#define LEN		(6 * BLOCK + 100)
#define WIRE_MAX	200000
#define PATIENCE	(20 * HZ)

/**
 * struct rig - a driver whose link is an array
 * @pump: the pump
 * @changed: woken by each of its operations
 * @calls: how many there have been
 * @data: to be sent
 * @wire: what was transmitted, or is to be received
 * @wire_len: how much
 * @room: the link takes bytes up to this length
 * @fed: how much of @wire the pump has received
 * @got: the data of the blocks that were ok
 * @got_len: how much
 * @failures: the other blocks
 * @full: blocks are refused
 */
struct rig {
	struct kfec_pump *pump;
	wait_queue_head_t changed;
	atomic_t calls;
	u8 data[LEN], wire[WIRE_MAX], got[LEN];
	size_t wire_len, room, fed, got_len;
	unsigned int failures;
	bool full;
};

#define AWAIT(test, rig, condition) \
	KUNIT_ASSERT_TRUE(test, wait_event_timeout((rig)->changed, condition, PATIENCE))

static void note_call(void *priv)
{
	struct rig *rig = priv;

	atomic_inc(&rig->calls);
	wake_up(&rig->changed);
}

static size_t transmit(void *priv, const u8 *data, size_t len)
{
	struct rig *rig = priv;

	len = min(len, READ_ONCE(rig->room) - rig->wire_len);
	memcpy(rig->wire + rig->wire_len, data, len);
	rig->wire_len += len;
	note_call(rig);
	return len;
}

static bool deliver(void *priv, const struct kfec_cell_block *block)
{
	struct rig *rig = priv;

	if (READ_ONCE(rig->full))
		return false;
	if (block->status || block->len > LEN - rig->got_len) {
		rig->failures++;
	} else {
		memcpy(rig->got + rig->got_len, block->data, block->len);
		rig->got_len += block->len;
	}
	note_call(rig);
	return true;
}

static const struct kfec_pump_ops ops = {
	.transmit = transmit,
	.write_wakeup = note_call,
	.deliver = deliver,
	.receive_wakeup = note_call,
};

KUNIT_DEFINE_ACTION_WRAPPER(destroy_pump, kfec_pump_destroy, struct kfec_pump *);

static struct rig *rig_with(struct kunit *test, const char *spec, unsigned int flags,
			    const struct kfec_pump_ops *with)
{
	struct rig *rig = test_alloc(test, sizeof(*rig));
	const struct kfec_pump_config config = {
		.spec = spec, .flags = flags, .ops = with, .priv = rig,
	};

	init_waitqueue_head(&rig->changed);
	test_random_bytes(rig->data, LEN);
	rig->room = WIRE_MAX;
	rig->pump = test_own(test, kfec_pump_create(&config, NULL), destroy_pump);
	return rig;
}

static struct rig *make_rig(struct kunit *test, const char *spec, unsigned int flags)
{
	return rig_with(test, spec, flags, &ops);
}

/* Appends a whole stream of the first @len bytes of data, from a sender with no pump. */
static void encode(struct kunit *test, struct rig *rig, const char *spec, size_t len)
{
	struct kfec_cell_tx *tx = test_sender(test, spec, NULL, 0);
	size_t done = 0;

	while (done < len) {
		done += kfec_cell_tx_write(tx, rig->data + done, len - done);
		if (done == len)
			kfec_cell_tx_finish(tx);
		while (kfec_cell_tx_get(tx, rig->wire + rig->wire_len))
			rig->wire_len += kfec_cell_tx_cell_size(tx);
	}
}

static void cut(struct rig *rig, size_t at, size_t len)
{
	rig->wire_len -= len;
	memmove(rig->wire + at, rig->wire + at + len, rig->wire_len - at);
}

/* Gives the pump the rest of the wire, in random multiples of @unit. */
static void feed(struct kunit *test, struct rig *rig, size_t unit)
{
	while (rig->fed < rig->wire_len) {
		size_t len = min(unit * test_random(1, 200), rig->wire_len - rig->fed), taken;

		AWAIT(test, rig, (taken = kfec_pump_receive(rig->pump, rig->wire + rig->fed, len)));
		rig->fed += taken;
	}
}

static void expect_data(struct kunit *test, struct rig *rig, size_t len)
{
	AWAIT(test, rig, rig->got_len >= len);
	KUNIT_EXPECT_EQ(test, rig->got_len, len);
	KUNIT_EXPECT_EQ(test, memcmp(rig->got, rig->data, len), 0);
}

static void a_slow_link_holds_the_writer_back(struct kunit *test)
{
	static const char *const specs[] = { "cells", "aal1", "cells:size=100,data=3,repair=2" };

	for (unsigned int i = 0; i < ARRAY_SIZE(specs); i++) {
		struct rig *rig = make_rig(test, specs[i], 0), *bare = make_rig(test, specs[i], 0);
		size_t done = 0, taken;

		encode(test, bare, specs[i], LEN);
		rig->room = 0;
		do {
			taken = kfec_pump_write(rig->pump, bare->data + done, LEN - done);
			done += taken;
			kfec_pump_transmit(rig->pump);
		} while (kfec_pump_write_room(rig->pump) && done < LEN);
		KUNIT_EXPECT_LT(test, done, LEN);
		KUNIT_EXPECT_EQ(test, kfec_pump_pending(rig->pump), RING);

		/* From here only wake-ups move it, and the link takes parts of cells. */
		while (rig->room < bare->wire_len) {
			WRITE_ONCE(rig->room, min(rig->room + test_random(1, 99), bare->wire_len));
			kfec_pump_transmit_wakeup(rig->pump);
			AWAIT(test, rig, ({
				done += kfec_pump_write(rig->pump, bare->data + done, LEN - done);
				if (done == LEN)
					kfec_pump_flush(rig->pump, true);
				rig->wire_len == rig->room;
			}));
		}
		AWAIT(test, rig, !kfec_pump_pending(rig->pump));
		KUNIT_EXPECT_EQ(test, memcmp(rig->wire, bare->wire, bare->wire_len), 0);
	}
}

static void the_send_timer_flushes_once_it_is_set(struct kunit *test)
{
	struct rig *rig = make_rig(test, "cells", 0);
	const unsigned long start = jiffies;

	kfec_pump_write(rig->pump, rig->data, 1);
	kfec_pump_transmit(rig->pump);
	KUNIT_EXPECT_EQ(test, rig->wire_len, 0);
	KUNIT_EXPECT_EQ(test, kfec_pump_pending(rig->pump), 1);

	kfec_pump_set_timers(rig->pump, 50, 0);
	AWAIT(test, rig, !kfec_pump_pending(rig->pump));
	KUNIT_EXPECT_GE(test, jiffies - start, msecs_to_jiffies(50));
	feed(test, rig, SIZE);
	expect_data(test, rig, 1);
}

static void a_trickle_does_not_hold_a_serial_line_back(struct kunit *test)
{
	struct rig *rig = make_rig(test, "cells", KFEC_PUMP_SERIAL);

	kfec_pump_set_timers(rig->pump, 200, 0);
	for (unsigned int i = 0; i < 500 && !READ_ONCE(rig->wire_len); i++) {
		kfec_pump_write(rig->pump, rig->data, 1);
		kfec_pump_transmit(rig->pump);
		msleep(20);
	}
	KUNIT_EXPECT_GT(test, READ_ONCE(rig->wire_len), 0);
}

static void discarding_drops_only_the_ring(struct kunit *test)
{
	struct rig *rig = make_rig(test, "cells", 0);
	size_t done = 0;

	rig->room = 0;
	while (kfec_pump_write_room(rig->pump) && done < LEN) {
		done += kfec_pump_write(rig->pump, rig->data + done, LEN - done);
		kfec_pump_transmit(rig->pump);
	}
	kfec_pump_discard(rig->pump);
	KUNIT_EXPECT_EQ(test, kfec_pump_write(rig->pump, rig->data + 2 * BLOCK, 9), 9);
	WRITE_ONCE(rig->room, WIRE_MAX);
	kfec_pump_flush(rig->pump, false);
	AWAIT(test, rig, !kfec_pump_pending(rig->pump));
	feed(test, rig, SIZE);
	expect_data(test, rig, 2 * BLOCK + 9);
}

/* The first block then needs repair, and has no last cell to say so. */
static void lose_both_ends(struct rig *rig)
{
	cut(rig, CODED - SIZE, SIZE);
	cut(rig, 0, SIZE);
}

static void the_receive_timer_gives_up_on_missing_cells(struct kunit *test)
{
	struct rig *rig = make_rig(test, "cells", 0);

	encode(test, rig, "cells", LEN);
	lose_both_ends(rig);
	rig->wire_len = CODED - 2 * SIZE;
	feed(test, rig, SIZE);
	KUNIT_EXPECT_EQ(test, rig->got_len, 0);
	kfec_pump_set_timers(rig->pump, 0, 30);
	expect_data(test, rig, BLOCK);
}

static void feed_rest(void *priv)
{
	struct rig *rig = priv;

	rig->fed += kfec_pump_receive(rig->pump, rig->wire + rig->fed, rig->wire_len - rig->fed);
}

static void a_refused_block_holds_the_link_and_the_timer(struct kunit *test)
{
	static const struct kfec_pump_ops held = {
		.deliver = deliver,
		.receive_wakeup = feed_rest,
	};

	for (unsigned int flags = 0; flags <= KFEC_PUMP_SERIAL; flags += KFEC_PUMP_SERIAL) {
		struct rig *rig = rig_with(test, "cells", flags, &held);

		encode(test, rig, "cells", LEN);
		lose_both_ends(rig);
		rig->full = true;
		feed_rest(rig);
		KUNIT_EXPECT_EQ(test, rig->fed, CODED);

		/* The second block is open, and a flush would fail it. */
		kfec_pump_set_timers(rig->pump, 0, 10);
		msleep(100);
		WRITE_ONCE(rig->full, false);
		kfec_pump_deliver_wakeup(rig->pump);
		expect_data(test, rig, LEN);
		KUNIT_EXPECT_EQ(test, rig->failures, 0);
	}
}

static void a_serial_line_survives_slips_and_follows_the_sender(struct kunit *test)
{
	struct rig *rig = make_rig(test, "cells", KFEC_PUMP_SERIAL);
	struct kfec_pump_status status;

	rig->wire_len = 70000;
	test_random_bytes(rig->wire, rig->wire_len);
	encode(test, rig, "cells:size=32,data=96,repair=48", LEN);
	for (size_t at = 70500; at < rig->wire_len - 100; at += 700) {
		cut(rig, at, test_random(1, 5));
		rig->wire[at - 300] ^= 0x55;
	}
	feed(test, rig, 1);
	kfec_pump_receive_flush(rig->pump, true);
	expect_data(test, rig, LEN);
	kfec_pump_status(rig->pump, &status);
	KUNIT_EXPECT_EQ(test, status.received.bytes_in, rig->wire_len);
	KUNIT_EXPECT_GE(test, status.received.skipped, 70000);
	KUNIT_EXPECT_EQ(test, status.received.failed, 0);
}

static void failed_blocks_are_counted_and_can_be_withheld(struct kunit *test)
{
	for (unsigned int only = 0; only <= KFEC_PUMP_OK_ONLY; only += KFEC_PUMP_OK_ONLY) {
		struct rig *rig = make_rig(test, "cells", KFEC_PUMP_SERIAL | only);
		struct kfec_pump_status status;

		/* Block 3 vanishes, and block 1 is past repair. */
		encode(test, rig, "cells", LEN);
		cut(rig, 3 * CODED, CODED);
		cut(rig, CODED + 10 * SIZE, 40 * SIZE);
		memmove(rig->data + 3 * BLOCK, rig->data + 4 * BLOCK, LEN - 4 * BLOCK);
		memmove(rig->data + BLOCK, rig->data + 2 * BLOCK, LEN - 2 * BLOCK);
		feed(test, rig, 1);
		expect_data(test, rig, LEN - 2 * BLOCK);
		kfec_pump_status(rig->pump, &status);
		KUNIT_EXPECT_EQ(test, status.received.failed, 2);
		KUNIT_EXPECT_EQ(test, status.cause, KFEC_CAUSE_GAP);
		KUNIT_EXPECT_EQ(test, rig->failures, only ? 0 : 2);
	}
}

static void cells_that_are_too_large_are_reported(struct kunit *test)
{
	struct rig *rig = make_rig(test, "cells", KFEC_PUMP_SERIAL | KFEC_PUMP_OK_ONLY);
	struct kfec_pump_status status;

	encode(test, rig, "cells:size=9216,data=2,repair=2", LEN);
	cut(rig, 20000, 1);
	feed(test, rig, 1);
	kfec_pump_receive_flush(rig->pump, false);
	kfec_pump_status(rig->pump, &status);
	KUNIT_EXPECT_GT(test, status.received.failed, 0);
	KUNIT_EXPECT_EQ(test, status.cause, KFEC_CAUSE_SIZE);
	KUNIT_EXPECT_EQ(test, status.detail, 9216);

	encode(test, rig, "cells", LEN);
	feed(test, rig, 1);
	expect_data(test, rig, LEN);
}

static void a_stray_header_hides_nothing_past_the_timer(struct kunit *test)
{
	struct rig *rig = make_rig(test, "cells", KFEC_PUMP_SERIAL);

	encode(test, rig, "cells:size=9216", 1);
	rig->wire_len = 8;
	encode(test, rig, "cells", 1);
	feed(test, rig, 1);
	KUNIT_EXPECT_EQ(test, rig->got_len, 0);
	kfec_pump_set_timers(rig->pump, 0, 10);
	expect_data(test, rig, 1);
}

static int write_there(void *data)
{
	struct rig *rig = data;

	kfec_pump_write(rig->pump, rig->data, 100);
	kfec_pump_flush(rig->pump, true);
	return 0;
}

static int receive_there(void *data)
{
	feed_rest(data);
	return 0;
}

static void interrupts_may_write_and_receive(struct kunit *test)
{
	struct rig *rig = make_rig(test, "cells", KFEC_PUMP_SERIAL);

	KUNIT_ASSERT_EQ(test, test_run_there(test, write_there, rig), 0);
	AWAIT(test, rig, !kfec_pump_pending(rig->pump));
	cut(rig, SIZE, SIZE);
	KUNIT_ASSERT_EQ(test, test_run_there(test, receive_there, rig), 0);
	expect_data(test, rig, 100);
}

/* A loop that keeps itself busy for ever, and stalls both ways at every other block. */
static size_t loop_transmit(void *priv, const u8 *data, size_t len)
{
	struct rig *rig = priv;

	note_call(rig);
	return kfec_pump_receive(rig->pump, data, len);
}

static void loop_write(void *priv)
{
	struct rig *rig = priv;

	kfec_pump_write(rig->pump, rig->data, LEN);
	note_call(rig);
}

static bool loop_deliver(void *priv, const struct kfec_cell_block *block)
{
	struct rig *rig = priv;

	rig->full = !rig->full;
	if (rig->full)
		kfec_pump_deliver_wakeup(rig->pump);
	else
		rig->got_len += block->len;
	rig->failures += !!block->status;
	note_call(rig);
	return !rig->full;
}

static void loop_resume(void *priv)
{
	struct rig *rig = priv;

	kfec_pump_transmit_wakeup(rig->pump);
	note_call(rig);
}

static void stopping_under_traffic_is_final(struct kunit *test)
{
	static const struct kfec_pump_ops loop = {
		.transmit = loop_transmit,
		.write_wakeup = loop_write,
		.deliver = loop_deliver,
		.receive_wakeup = loop_resume,
	};

	for (unsigned int i = 0; i < 20; i++) {
		struct rig *rig = rig_with(test, "cells", i % 2 ? KFEC_PUMP_SERIAL : 0, &loop);
		const size_t enough = test_random(1, 10 * BLOCK);
		int calls;

		kfec_pump_set_timers(rig->pump, 1, 60000);
		loop_write(rig);
		AWAIT(test, rig, rig->got_len >= enough);
		if (i < 10)
			kfec_pump_stop(rig->pump);
		else
			kunit_release_action(test, destroy_pump, rig->pump);
		calls = atomic_read(&rig->calls);

		if (i < 10) {
			KUNIT_EXPECT_EQ(test, kfec_pump_write(rig->pump, rig->data, 1), 0);
			KUNIT_EXPECT_EQ(test, kfec_pump_receive(rig->pump, rig->data, LEN), LEN);
			kfec_pump_flush(rig->pump, true);
			kfec_pump_transmit(rig->pump);
			kfec_pump_deliver_wakeup(rig->pump);
			kfec_pump_receive_flush(rig->pump, true);
			KUNIT_EXPECT_EQ(test, kfec_pump_pending(rig->pump), 0);
		}
		msleep(20);
		KUNIT_EXPECT_EQ(test, atomic_read(&rig->calls), calls);
		KUNIT_EXPECT_EQ(test, rig->failures, 0);
	}
}

static void bad_configurations_are_refused(struct kunit *test)
{
	static const struct kfec_pump_ops idle;
	static const struct {
		struct kfec_pump_config config;
		const char *reason;
	} cases[] = {
		{ { .spec = "aal1", .flags = KFEC_PUMP_SERIAL, .ops = &ops }, "serial line" },
		{ { .spec = "rs", .ops = &ops }, "no code for cells" },
		{ { .spec = "cells", .flags = BIT(9), .ops = &ops }, "unknown flags" },
		{ { .spec = "cells", .ops = &idle }, "send or receive" },
	};
	struct kfec_error *error = test_alloc(test, sizeof(*error));

	for (unsigned int i = 0; i < ARRAY_SIZE(cases); i++) {
		KUNIT_EXPECT_EQ(test, PTR_ERR(kfec_pump_create(&cases[i].config, error)), -EINVAL);
		KUNIT_EXPECT_NOT_NULL_MSG(test, strstr(error->text, cases[i].reason), "%s",
					  error->text);
	}
}

static const enum place atomic[] = { PLACE_IRQS_OFF, PLACE_SOFTIRQ, PLACE_HARDIRQ };

KUNIT_ARRAY_PARAM(atomic, atomic, test_describe_place);

static struct kunit_case kfec_pump[] = {
	KUNIT_CASE(a_slow_link_holds_the_writer_back),
	KUNIT_CASE(the_send_timer_flushes_once_it_is_set),
	KUNIT_CASE(a_trickle_does_not_hold_a_serial_line_back),
	KUNIT_CASE(discarding_drops_only_the_ring),
	KUNIT_CASE(the_receive_timer_gives_up_on_missing_cells),
	KUNIT_CASE(a_refused_block_holds_the_link_and_the_timer),
	KUNIT_CASE(a_serial_line_survives_slips_and_follows_the_sender),
	KUNIT_CASE(failed_blocks_are_counted_and_can_be_withheld),
	KUNIT_CASE(cells_that_are_too_large_are_reported),
	KUNIT_CASE(a_stray_header_hides_nothing_past_the_timer),
	KUNIT_CASE_PARAM(interrupts_may_write_and_receive, atomic_gen_params),
	KUNIT_CASE(stopping_under_traffic_is_final),
	KUNIT_CASE(bad_configurations_are_refused),
	{}
};

TEST_SUITE(kfec_pump);
