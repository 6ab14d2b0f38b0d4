// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Recordings of real satellites, through the device. */
#include "each_implementation.h"

TEST_F(on, by70_codewords)
{
	struct bytes words = bytes_from_capture("by70-1-codewords.bin");
	struct bytes data = bytes_from_capture("by70-1.frames");
	struct device *device = &self->device;

	if (!words.data || !data.data)
		SKIP(return, "no captures in $KFEC_SHARED");
	ASSERT_EQ(27 * 146, words.len);
	ASSERT_EQ(0, device_set_code(device, "rs:n=146,k=114,poly=0x187,fcr=112,prim=11"));
	EXPECT_STREQ(self->implementation, device->code.implementation);
	EXPECT_STREQ(bytes_to_hex(data), device_stream_hex(device, KFEC_DECODE, words));
	EXPECT_STREQ(bytes_to_hex(words), device_stream_hex(device, KFEC_ENCODE, data));
}

TEST_F(on, meteor_codewords)
{
	static const int lost[] = { 4, 336, 339, 340, 341, 343, 344, 348, 351, 354, 356, 357, 359 };
	struct bytes received = bytes_from_capture("meteor-m2-2-codewords.bin");
	struct bytes data = bytes_from_capture("meteor-m2-2-codewords.data");
	struct kfec_frame frames[360];
	struct stream_run run = {
		.direction = KFEC_DECODE,
		.flags = KFEC_STREAM_FAILED_ONLY,
		.in = received,
		.frames = frames,
		.frames_max = ARRAY_SIZE(frames),
	};
	struct kfec_req_batch req = { .count = 360, .len = 223 };
	size_t n_lost = 0, clean = 0;
	struct bytes words;
	__s32 status[360];

	if (!received.data || !data.data)
		SKIP(return, "no captures in $KFEC_SHARED");
	ASSERT_EQ(360 * 255, received.len);
	ASSERT_EQ(0, device_set_code(&self->device, "rs:poly=0x187,fcr=112,prim=11"));
	EXPECT_STREQ(self->implementation, self->device.code.implementation);

	words = bytes_copy(received);
	req.words = ADDRESS(words.data);
	req.status = ADDRESS(status);
	ASSERT_EQ(-EBADMSG, device_call(&self->device, KFEC_IOC_DECODE, &req));
	EXPECT_EQ(ARRAY_SIZE(lost), req.failed);
	EXPECT_EQ(904, req.corrected);

	ASSERT_EQ(0, device_stream(&self->device, &run));
	ASSERT_EQ(data.len, run.out.len);
	ASSERT_EQ(ARRAY_SIZE(lost), run.n_frames);
	EXPECT_EQ(904, run.totals.corrected);

	for (int i = 0; i < 360; i++) {
		bool is_lost = n_lost < ARRAY_SIZE(lost) && lost[n_lost] == i;
		const uint8_t *want = is_lost ? received.data + 255 * i : data.data + 223 * i;

		EXPECT_EQ(is_lost, status[i] == -EBADMSG);
		EXPECT_EQ(0, memcmp(want, words.data + 255 * i, is_lost ? 255 : 223));
		EXPECT_EQ(0, memcmp(want, run.out.data + 223 * i, 223));
		if (is_lost)
			EXPECT_EQ(255 * i, frames[n_lost++].in_offset);
		clean += !status[i];
	}
	EXPECT_EQ(155, clean);
}

TEST_F(on, by70_soft_symbols)
{
	struct bytes soft = bytes_from_capture("by70-1-aligned.s8");
	struct bytes data = bytes_from_capture("by70-1-aligned.bin");

	if (!soft.data || !data.data)
		SKIP(return, "no captures in $KFEC_SHARED");
	ASSERT_EQ(2943, data.len);
	ASSERT_EQ(0, device_set_code(&self->device, CODE_V));
	EXPECT_STREQ(self->implementation, self->device.code.implementation);
	EXPECT_STREQ(bytes_to_hex(data), device_stream_hex(&self->device, KFEC_DECODE, soft));
}

TEST_HARNESS_MAIN
