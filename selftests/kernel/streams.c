// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Streams through the device: any cut, little room, faults and bad requests. */
#include <sys/param.h>

#include "guest.h"

#define WORDS	9000

/* A stream of several chunks, in which every third word has one error. */
FIXTURE(stream) {
	struct device device;
	struct bytes data, coded;
	struct kfec_frame *frames;
};

FIXTURE_SETUP(stream)
{
	struct stream_run run = { KFEC_ENCODE };
	struct rng rng;

	rng_init(&rng, 1);
	run.in = bytes_random(&rng, 8 * WORDS);
	device_open(&self->device, CODE_A);
	ASSERT_EQ(0, device_stream(&self->device, &run));
	ASSERT_EQ(12 * WORDS, run.out.len);
	for (size_t i = 0; i < WORDS; i += 3)
		run.out.data[12 * i + i % 11] ^= 0x80;

	self->data = run.in;
	self->coded = run.out;
	self->frames = (void *)bytes_new(WORDS * sizeof(struct kfec_frame)).data;
	ASSERT_EQ(0, device_start(&self->device, KFEC_DECODE, 0));
}

FIXTURE_TEARDOWN(stream)
{
	EXPECT_TRUE(device_repairs(&self->device));
}

/* Returns how many frames, from the first, are right in every byte. */
static size_t good_frames(const struct kfec_frame *frames)
{
	size_t i;

	for (i = 0; i < WORDS; i++) {
		struct kfec_frame want = { 12 * i, 8 * i, .len = 8, .corrected = i % 3 == 0 };

		if (memcmp(&want, &frames[i], sizeof(want)))
			break;
	}
	return i;
}

TEST_F(stream, any_cut_gives_the_same)
{
	static const size_t cuts[][2] = { { 0, 0 }, { 32769, 0 }, { 0, 1001 }, { 97, 13 } };

	for (size_t i = 0; i < ARRAY_SIZE(cuts); i++) {
		struct stream_run run = {
			.direction = KFEC_DECODE,
			.in = self->coded,
			.piece = cuts[i][0],
			.room = cuts[i][1],
			.frames = self->frames,
			.frames_max = WORDS,
		};
		struct kfec_totals want = { 12 * WORDS, 8 * WORDS, WORDS, .corrected = WORDS / 3 };

		memset(self->frames, 0xff, WORDS * sizeof(struct kfec_frame));
		ASSERT_EQ(0, device_stream(&self->device, &run));
		ASSERT_TRUE(bytes_equal(self->data, run.out));
		EXPECT_EQ(WORDS, good_frames(self->frames));
		EXPECT_EQ(0, memcmp(&want, &run.totals, sizeof(want)));
	}
}

TEST_F(stream, marks_keep_in_step_across_chunks)
{
	struct stream_run run = { KFEC_DECODE, .in = self->coded, .room = 5000 };
	struct bytes marks = bytes_new(run.in.len);

	for (size_t i = 1; i < WORDS; i += 3) {
		memset(run.in.data + 12 * i + i % 7, 0, 4);
		memset(marks.data + 12 * i + i % 7, 1, 4);
	}
	run.marks = marks.data;
	ASSERT_EQ(0, device_stream(&self->device, &run));
	EXPECT_EQ(0, memcmp(self->data.data, run.out.data, self->data.len));
}

/* Each push has one bad address, or none, and the stream must still come out whole. */
TEST_F(stream, faults_lose_nothing)
{
	struct bytes out = bytes_new(self->data.len), marks = bytes_new(self->coded.len);
	size_t taken = 0, given = 0, n_frames = 0, faults[4] = {};
	struct kfec_req_push push = {};
	struct rng rng;

	rng_init(&rng, 2);
	for (int pushes = 0; !push.state; pushes++) {
		__u64 *fields[] = { &push.in, &push.marks, &push.out, &push.frames };
		size_t in_len = 1 + rng_below(&rng, 2000), room = rng_below(&rng, 1500);
		size_t frame_room = rng_below(&rng, 200), bad = rng_below(&rng, 7);
		int ret;

		ASSERT_LT(pushes, 100000);
		push = (struct kfec_req_push){
			.head.flags = in_len >= self->coded.len - taken ? KFEC_PUSH_FINISH : 0,
			.in = ADDRESS(self->coded.data + taken),
			.marks = ADDRESS(marks.data + taken),
			.out = ADDRESS(out.data + given),
			.frames = ADDRESS(self->frames + n_frames),
			.in_len = MIN(in_len, self->coded.len - taken),
			.out_len = MIN(room, out.len - given),
			.frames_len = MIN(frame_room, WORDS - n_frames),
		};
		if (bad < ARRAY_SIZE(fields))
			*fields[bad] = BAD_ADDRESS;

		ret = device_call(&self->device, KFEC_IOC_STREAM_PUSH, &push);
		if (ret) {
			ASSERT_EQ(-EFAULT, ret);
			ASSERT_LT(bad, ARRAY_SIZE(fields));
			faults[bad]++;
		}
		taken += push.consumed;
		given += push.produced;
		n_frames += push.n_frames;
		ASSERT_LE(8 * n_frames, given);
	}
	EXPECT_EQ(0, memcmp(self->data.data, out.data, out.len));
	EXPECT_EQ(WORDS, good_frames(self->frames));
	EXPECT_TRUE(faults[0] && faults[1] && faults[2] && faults[3]);
}

TEST_F(stream, starting_again_drops_what_was_held)
{
	struct kfec_req_push push = {
		.in = ADDRESS(self->coded.data),
		.in_len = self->coded.len,
		.out = BAD_ADDRESS,
		.out_len = 1000,
	};

	EXPECT_REFUSED(&self->device, KFEC_IOC_STREAM_PUSH, &push, -EFAULT, "'out'");
	EXPECT_GT(push.consumed, 0);
	EXPECT_STREQ(WORD_W, device_stream_hex(&self->device, KFEC_ENCODE, bytes_from_hex(DATA_D)));
}

TEST_F(stream, refusals_and_batches_do_not_disturb_it)
{
	static const struct kfec_req_push bad[] = {
		{ .in_len = KFEC_PUSH_BYTES_MAX + 1 },
		{ .out_len = KFEC_PUSH_BYTES_MAX + 1 },
		{ .frames = BAD_ADDRESS, .frames_len = KFEC_PUSH_FRAMES_MAX + 1 },
		{ .frames_len = 1 },
		{ .head.flags = 2 },
	};
	struct bytes word = bytes_from_hex(WORD_W), out = bytes_new(8);
	struct device *device = &self->device;
	struct kfec_req_push push = {
		.in = ADDRESS(word.data),
		.in_len = 5,
		.out = ADDRESS(out.data),
		.out_len = KFEC_PUSH_BYTES_MAX,
	};

	ASSERT_EQ(0, device_call(device, KFEC_IOC_STREAM_PUSH, &push));
	ASSERT_EQ(5, push.consumed);

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		struct kfec_req_push req = bad[i];

		req.consumed = 77;
		EXPECT_EQ(-EINVAL, device_call(device, KFEC_IOC_STREAM_PUSH, &req));
		EXPECT_STRNE("", device->error.text);
		EXPECT_EQ(0, req.consumed);
	}
	EXPECT_EQ(-EINVAL, device_start(device, 2, 0));
	EXPECT_EQ(-EINVAL, device_set_code(device, "rs:k=0"));
	EXPECT_TRUE(device_repairs(device));

	push.head.flags = KFEC_PUSH_FINISH;
	push.in += 5;
	push.in_len = 7;
	EXPECT_EQ(0, device_call(device, KFEC_IOC_STREAM_PUSH, &push));
	EXPECT_EQ(KFEC_STATE_ENDED, push.state);
	EXPECT_STREQ(DATA_D, bytes_to_hex(out));

	EXPECT_REFUSED(device, KFEC_IOC_STREAM_PUSH, &push, -EINVAL, "finished");
}

TEST_F(stream, setting_a_code_ends_it)
{
	struct kfec_req_push push = {};

	EXPECT_EQ(0, device_call(&self->device, KFEC_IOC_STREAM_PUSH, &push));
	ASSERT_EQ(0, device_set_code(&self->device, CODE_A));
	EXPECT_REFUSED(&self->device, KFEC_IOC_STREAM_PUSH, &push, -EINVAL, "no stream");
}

TEST_F(stream, encoder_takes_no_marks)
{
	struct stream_run run = { KFEC_ENCODE, .in = self->data, .marks = self->coded.data };

	EXPECT_EQ(-EINVAL, device_stream(&self->device, &run));
	EXPECT_MENTIONS(self->device.error.text, "erasures");
}

TEST_HARNESS_MAIN
