/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Shared by two programs, since one would near the time limit under emulation. */
#ifndef KFEC_SELFTESTS_LONG_STREAM_H
#define KFEC_SELFTESTS_LONG_STREAM_H

#include "each_implementation.h"

/* Sends @len counting bytes as +-100 with every 32nd value flipped. */
static inline void long_stream(struct __test_metadata *_metadata, struct device *device,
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
	ASSERT_EQ(len, received.out.len);
	EXPECT_EQ(0, memcmp(sent.in.data, received.out.data, len));
}

#endif
