// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Path metrics must not drift, nor the edges of pieces weaken the Viterbi decoder. */
#include "each_implementation.h"

/* Sends @len counting bytes as +-100 with every 32nd value flipped. */
static void long_stream(struct __test_metadata *_metadata, struct device *device, size_t len,
			size_t piece)
{
	struct stream_run sent = { KFEC_ENCODE, .in = bytes_counting(len) };
	struct stream_run received = { KFEC_DECODE, .piece = piece };

	ASSERT_EQ(0, device_set_code(device, CODE_V));
	ASSERT_EQ(0, device_stream(device, &sent));
	ASSERT_EQ(2 * len + 2, sent.out.len);

	received.in = bytes_to_soft(sent.out, 2 * (8 * len + 6), 100);
	for (size_t i = 0; i < received.in.len; i += 32)
		received.in.data[i] = -received.in.data[i];
	ASSERT_EQ(0, device_stream(device, &received));
	ASSERT_EQ(len, received.out.len);
	EXPECT_EQ(0, memcmp(sent.in.data, received.out.data, len));
}

TEST_F_TIMEOUT(on, c5_long_stream_whole, 200)
{
	long_stream(_metadata, &self->device, 4 << 20, 0);
}

TEST_F_TIMEOUT(on, c5_long_stream_in_pieces_of_4097, 200)
{
	long_stream(_metadata, &self->device, 4 << 20, 4097);
}

/* Shorter, since an emulated system call is slow. */
TEST_F(on, c5_long_stream_in_tiny_pieces)
{
	long_stream(_metadata, &self->device, 2 << 10, 1);
	long_stream(_metadata, &self->device, 8 << 10, 7);
}

TEST_HARNESS_MAIN
