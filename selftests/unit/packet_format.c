// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What a packet sender puts on the wire, against the manual's vectors and ISA-L. */
#include <isa-l/erasure_code.h>
#include <kselftest_harness.h>

#include "packet_trial.h"
#include "unit.h"

#define SYMBOL_MAX	1502

/* Version 1, as worked out by selftests/lib/link_wire.py. These never change. */
TEST(vectors)
{
	static const char *const expected[] = {
		"0100020001020304fffffffe000000016b",
		"0100020101020304fffffffe000000026665",
		"0100020001020304fffffffe01000003632121",
		"0101020101020304fffffffe0001003693be",
		"0101020001020304fffffffe000200e7360606",
		"0101020101020304fffffffe010100a813ef",
		"0101020001020304fffffffe01020079745c5c",
	};

	path_open(2, 2, 2);
	path_new_sender(0x01020304, 0xfffffffe);
	ASSERT_EQ(0, path_set(2, 2, 2));
	path_send(bytes_from_hex("6b"));
	path_send(bytes_from_hex("6665"));
	path_send(bytes_from_hex("632121"));
	path_flush();

	ASSERT_EQ(ARRAY_SIZE(expected), path.n_datagrams);
	for (unsigned int i = 0; i < path.n_datagrams; i++)
		EXPECT_STREQ(expected[i], bytes_to_hex(path.datagrams[i]));

	for (unsigned int i = 3; i < ARRAY_SIZE(expected); i++)
		path_receive(bytes_from_hex(expected[i]));
	ASSERT_EQ(3, path.n_delivered);
	EXPECT_STREQ("6665", bytes_to_hex(path.delivered[0]));
	EXPECT_STREQ("6b", bytes_to_hex(path.delivered[1]));
	EXPECT_STREQ("632121", bytes_to_hex(path.delivered[2]));
}

TEST(report_vector)
{
	u8 reply[KFEC_PACKET_HEADER];
	struct bytes first = bytes_from_hex("018001000102030400000000000000016b");
	struct bytes fifth = bytes_from_hex("018001000102030400000000040000016b");

	path_open(1, 1, 1);
	EXPECT_EQ(KFEC_PACKET_DONE, kfec_packet_rx_put(path.rx, first.data, first.len, 0, reply));
	ASSERT_EQ(KFEC_PACKET_REPLY,
		  kfec_packet_rx_put(path.rx, fifth.data, fifth.len, 100, reply));
	EXPECT_STREQ("01020000010203040000000500000003",
		     bytes_to_hex(bytes_of(reply, sizeof(reply))));
	EXPECT_EQ(KFEC_PACKET_REPORT, path_receive(bytes_of(reply, sizeof(reply))));
}

/* ISA-L's Cauchy matrix for 128 data symbols is ours; the unused ones are zeros. */
static void check_block(struct __test_metadata *_metadata, unsigned int data, unsigned int repair)
{
	static u8 matrix[256 * 128], tables[32 * 128 * 128], symbols[256][SYMBOL_MAX];
	unsigned int width = 0;
	u8 *rows[256];

	memset(symbols, 0, sizeof(symbols));
	for (unsigned int i = 0; i < ARRAY_SIZE(rows); i++)
		rows[i] = symbols[i];
	for (unsigned int i = 0; i < data; i++) {
		symbols[i][0] = path.packets[i].len >> 8;
		symbols[i][1] = path.packets[i].len;
		memcpy(symbols[i] + 2, path.packets[i].data, path.packets[i].len);
		if (width < path.packets[i].len + 2)
			width = path.packets[i].len + 2;
	}
	gf_gen_cauchy1_matrix(matrix, 256, 128);
	ec_init_tables(128, repair, matrix + 128 * 128, tables);
	ec_encode_data(width, 128, repair, tables, rows, rows + 128);

	ASSERT_EQ(data + repair, path.n_datagrams);
	for (unsigned int i = 0; i < repair; i++) {
		ASSERT_EQ(14 + width, path.datagrams[data + i].len);
		ASSERT_EQ(0, memcmp(symbols[128 + i], path.datagrams[data + i].data + 14, width));
	}
}

TEST(every_implementation_matches_isa_l)
{
	static const unsigned int shapes[][3] = {
		{ 1, 1, 4 }, { 10, 3, 1500 }, { 20, 7, 63 }, { 3, 13, 700 }, { 128, 128, 1500 },
	};

	path_open(1, 1, 1);
	for (unsigned int i = 0; kfec_impl_at(i); i++) {
		if (kfec_impl_select(kfec_impl_at(i)->name, NULL))
			continue;
		for (unsigned int shape = 0; shape < ARRAY_SIZE(shapes); shape++) {
			path_open(shapes[shape][0], shapes[shape][1], 1);
			path_send_random(&rng, shapes[shape][0], shapes[shape][2]);
			check_block(_metadata, shapes[shape][0], shapes[shape][1]);
		}
	}
}

TEST(settings_at_and_past_their_limits)
{
	static const struct {
		struct kfec_packet_settings settings;
		int result;
	} cases[] = {
		{ { 1, 1, 0, 0, 1 }, 0 },
		{ { 0, 1, 0, 0, 1 }, -EINVAL },
		{ { 9216, 128, 96, 96, 1 }, 0 },
		{ { 9216, 128, 0, 97, 1 }, -E2BIG },
		{ { 9217, 1, 1, 1, 1 }, -EINVAL },
		{ { 1500, 0, 1, 1, 1 }, -EINVAL },
		{ { 1500, 129, 1, 1, 1 }, -EINVAL },
		{ { 1500, 1, 129, 129, 1 }, -EINVAL },
		{ { 1500, 1, 2, 1, 1 }, -EINVAL },
		{ { 1500, 1, 1, 1, 0 }, -EINVAL },
		{ { 1500, 1, 1, 1, 17 }, -EINVAL },
		{ { 382, 128, 128, 128, 16 }, 0 },
		{ { 383, 128, 128, 128, 16 }, -E2BIG },
	};

	path_open(1, 1, 1);
	for (unsigned int i = 0; i < ARRAY_SIZE(cases); i++) {
		EXPECT_EQ(cases[i].result, kfec_packet_tx_set(path.tx, &cases[i].settings))
			TH_LOG("case %u", i);
	}
	EXPECT_EQ(0, kfec_packet_rx_set_order(path.rx, 1000));
	EXPECT_EQ(-EINVAL, kfec_packet_rx_set_order(path.rx, 1001));
}

TEST(misuse_is_refused)
{
	struct bytes packet = bytes_new(1501);
	u8 header[KFEC_PACKET_HEADER];

	path_open(2, 1, 1);
	EXPECT_EQ(-EMSGSIZE, kfec_packet_tx_put(path.tx, packet.data, 0, header));
	EXPECT_EQ(-EMSGSIZE, kfec_packet_tx_put(path.tx, packet.data, 1501, header));
	EXPECT_EQ(0, kfec_packet_tx_put(path.tx, packet.data, 1500, header));
	EXPECT_EQ(-EBUSY, path_set(3, 1, 1));
	EXPECT_EQ(1, kfec_packet_tx_put(path.tx, packet.data, 1, header));
	EXPECT_EQ(-EBUSY, kfec_packet_tx_put(path.tx, packet.data, 1, header));
	path_flush();
	EXPECT_EQ(1, path.n_datagrams);

	path_new_sender(1, 0);
	EXPECT_EQ(-EMSGSIZE, kfec_packet_tx_put(path.tx, packet.data, 1, header));
}

TEST(malformed_datagrams_are_counted)
{
	static const char *const datagrams[] = {
		"", "01", "01000100010203040000000000000000",
		"020001000102030400000000000000016b", "010301000102030400000000000000016b",
		"014001000102030400000000000000016b", "010000000102030400000000000000016b",
		"010011000102030400000000000000016b", "010002020102030400000000000000016b",
		"010001000102030400000000800000016b", "010001000102030400000000000100016b",
		"010001000102030400000000000000026b", "010101000102030400000000000000016b",
		"010101000102030400000000008100016b", "010101000102030400000000800100016b",
		"01020001010203040000000500000003", "01020000010203040000000500000006",
		"01020000010203040000000000000000", "0102000001020304000000050000000300",
	};
	struct bytes huge = bytes_new(KFEC_PACKET_HEADER + KFEC_LINK_MTU_MAX + 1);
	unsigned int i;

	path_open(1, 1, 1);
	for (i = 0; i < ARRAY_SIZE(datagrams); i++) {
		EXPECT_EQ(KFEC_PACKET_DONE, path_receive(bytes_from_hex(datagrams[i])));
		ASSERT_EQ(i + 1, path_totals()->malformed);
	}
	memcpy(huge.data, bytes_from_hex("01000100010203040000000000002401").data, 16);
	path_receive(huge);
	EXPECT_EQ(i + 1, path_totals()->malformed);
	EXPECT_EQ(0, path.n_delivered);
}

/* A repair packet that is cut, that disagrees with another, or that gives no valid length. */
TEST(a_block_that_contradicts_itself_gives_nothing)
{
	struct bytes *repair = &path.datagrams[3];

	for (int fault = 0; fault < 4; fault++) {
		path_open(3, 2, 1);
		path_send(bytes_counting(40));
		path_send_random(&rng, 2, 8);
		if (fault == 0)
			repair->len -= 20;
		else if (fault == 1)
			repair->data[13] = 2;
		else
			repair->data[fault == 2 ? 14 : 50] ^= 0x40;

		path_pass(0, fault == 1 ? 0 : 2);
		path_pass(3, fault == 1 ? 5 : 4);
		EXPECT_EQ(0, path_totals()->repaired);
		EXPECT_EQ(1, path_totals()->malformed);
	}
}

TEST(a_repair_packet_of_another_interleave_is_dropped)
{
	path_open(2, 1, 1);
	path_send_random(&rng, 2, 8);
	path.datagrams[2].data[2] = 2;
	path_pass(2, 3);
	EXPECT_EQ(0, path_totals()->malformed);
	path_pass(0, 1);
	EXPECT_EQ(0, path_totals()->repaired);
	EXPECT_EQ(1, path_totals()->malformed);
}

TEST_HARNESS_MAIN
