// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A spread stream gives what the serial one does, however it is cut. */
#include "pipeline.h"

#define FRAMES_MAX	8192

static struct kfec_frame serial_frames[FRAMES_MAX], spread_frames[FRAMES_MAX];

/* Returns the serial run, which ends with @result. */
static struct stream_run compare(struct __test_metadata *_metadata, struct device *device,
				 struct stream_run serial, int result)
{
	static const size_t cuts[][2] = { { 0, 0 }, { 100003, 0 }, { 0, 90001 }, { 70001, 997 } };
	struct stream_run spread = serial;
	struct kfec_error error;

	serial.frames = serial_frames;
	serial.frames_max = FRAMES_MAX;
	EXPECT_EQ(result, device_stream(device, &serial));
	error = device->error;

	spread.flags |= KFEC_STREAM_SPREAD;
	spread.frames = spread_frames;
	spread.frames_max = FRAMES_MAX;
	for (size_t i = 0; i < ARRAY_SIZE(cuts); i++) {
		spread.piece = cuts[i][0];
		spread.room = cuts[i][1];
		EXPECT_EQ(result, device_stream(device, &spread));
		EXPECT_STREQ(error.text, device->error.text);
		ASSERT_TRUE(bytes_equal(serial.out, spread.out));
		ASSERT_EQ(serial.n_frames, spread.n_frames);
		EXPECT_EQ(0, memcmp(serial_frames, spread_frames,
				    serial.n_frames * sizeof(*serial_frames)));
		if (!result)
			EXPECT_EQ(0, memcmp(&serial.totals, &spread.totals, sizeof(serial.totals)));
	}
	return serial;
}

static struct bytes encode(struct __test_metadata *_metadata, struct device *device,
			   struct bytes data)
{
	return compare(_metadata, device, (struct stream_run){ .in = data }, 0).out;
}

TEST_F(pipeline, blocks)
{
	static const char *const specs[] = { "rs", "rs-204-188:depth=200", "rs:n=60,k=50" };

	for (size_t i = 0; i < ARRAY_SIZE(specs); i++) {
		struct stream_run run = { .direction = KFEC_DECODE };
		struct bytes marks;

		ASSERT_EQ(0, device_set_code(&self->device, specs[i]));
		run.in = encode(_metadata, &self->device, bytes_random(&self->rng, 290001));
		marks = bytes_new(run.in.len);
		for (int errors = 0; errors < 300; errors++) {
			size_t at = rng_below(&self->rng, run.in.len);

			run.in.data[at] ^= 0x5a;
			marks.data[at] = errors % 2;
		}
		rng_fill(&self->rng, run.in.data + 150000, 4000);
		run.marks = i == 1 ? NULL : marks.data;
		run.flags = i == 2 ? KFEC_STREAM_FAILED_ONLY : 0;
		run = compare(_metadata, &self->device, run, 0);
		EXPECT_GT(run.totals.failed, 0);
		EXPECT_GT(run.totals.corrected, 100);
	}
}

TEST_F(pipeline, bad_symbol_is_refused_at_its_place)
{
	struct stream_run run = { .in = bytes_new(200000) };

	ASSERT_EQ(0, device_set_code(&self->device, "rs-31-25"));
	run.in.data[123456] = 32;
	EXPECT_EQ(123456 / 25 * 31, compare(_metadata, &self->device, run, -EINVAL).out.len);
	EXPECT_MENTIONS(self->device.error.text, "symbol 123456 ");
}

TEST_F(pipeline, stream_that_cannot_be_divided)
{
	ASSERT_EQ(0, device_set_code(&self->device, CODE_V));
	EXPECT_EQ(140002, encode(_metadata, &self->device, bytes_random(&self->rng, 70000)).len);
}

static void check_chain(struct __test_metadata *_metadata, struct _test_data_pipeline *self,
			const char *spec, size_t frames)
{
	struct stream_run run = { .direction = KFEC_DECODE };
	struct bytes data, coded;
	size_t len;

	ASSERT_EQ(0, device_set_code(&self->device, spec));
	len = self->device.code.info.frame_data_bytes;
	data = bytes_random(&self->rng, frames * len);
	for (size_t i = 0; i < frames; i++)
		data.data[i * len] = 0x47;
	coded = encode(_metadata, &self->device, data);
	run.in = bytes_to_soft(coded, 8 * coded.len, 40);
	/* A fade, so that the lock is lost and found again. */
	rng_fill(&self->rng, run.in.data + run.in.len / 2, 20000);
	EXPECT_GT(compare(_metadata, &self->device, run, 0).n_frames, frames / 2);
}

TEST_F(pipeline, ccsds_stages)
{
	check_chain(_metadata, self, "ccsds", 70);
	check_chain(_metadata, self, "ccsds:conv=none", 150);
	check_chain(_metadata, self, "ccsds:effort=high", 70);
}

TEST_F(pipeline, dvb_s_stages)
{
	check_chain(_metadata, self, "dvb-s:rate=3/4", 140);
}

TEST_HARNESS_MAIN
