// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The Viterbi decoder must not weaken with a stream's length, or at the edges of pieces. */
#include "each_implementation.h"

/* Sends @len counting bytes as +-100 with every 32nd value flipped. */
static void long_stream(struct __test_metadata *_metadata, struct device *device,
			size_t len, size_t piece)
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
	EXPECT_TRUE(bytes_equal(sent.in, received.out));
}

/* The only one at full length, since emulated decoding is slow. */
TEST_F_TIMEOUT(on, a_long_stream_has_no_error, 250)
{
	if (strcmp(best_for_this_cpu(), self->implementation) != 0)
		SKIP(return, "%s is not the best here", self->implementation);
	long_stream(_metadata, &self->device, 4 << 20, 0);
}

TEST_F(on, pieces_of_any_size_have_no_error)
{
	long_stream(_metadata, &self->device, 64 << 10, 0);
	long_stream(_metadata, &self->device, 64 << 10, 4097);
	long_stream(_metadata, &self->device, 2 << 10, 7);
	long_stream(_metadata, &self->device, 512, 1);
}

TEST_HARNESS_MAIN
