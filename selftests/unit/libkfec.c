// SPDX-License-Identifier: GPL-2.0 OR MIT
/* libkfec's calls. The guest runs the same file on the kernel engine. */
#include <errno.h>
#include <string.h>

#include <kselftest_harness.h>

#include "libkfec.h"
#include "random.h"

#ifndef ENGINE
#define ENGINE LIBKFEC_ENGINE_USER
#endif

#define K	8
#define N	12

/* S1: a full word, then a short one. */
static const char data[] = "kfec-rs!A\0\0";
static const char coded[] = "kfec-rs!\xf3\x2e\x25\xfe\x41\0\0\xc2\xda\x43\x1a";

#define DATA_LEN	(sizeof(data) - 1)
#define CODED_LEN	(sizeof(coded) - 1)

/* R1: three errors. */
static const char past_repair[] = "jfec-Rs!\xf3\x2e\x25\x01";

FIXTURE(code) {
	struct libkfec *fec;
};

FIXTURE_SETUP(code)
{
	ASSERT_EQ(0, libkfec_open(&self->fec, ENGINE, "rs:n=12,k=8", NULL));
}

FIXTURE_TEARDOWN(code)
{
	libkfec_close(self->fec);
}

TEST(open_names_the_cause)
{
	struct kfec_error error;
	struct libkfec *fec;

	EXPECT_EQ(-EINVAL, libkfec_open(&fec, ENGINE, "rs:prim=3", &error));
	EXPECT_NE(NULL, strstr(error.text, "prim"));
	EXPECT_EQ(NULL, fec);
	EXPECT_EQ(-EINVAL, libkfec_open(&fec, ENGINE, NULL, NULL));
	EXPECT_EQ(-EINVAL, libkfec_open(&fec, (enum libkfec_engine)7, "rs", NULL));

	setenv("KFEC_ENGINE", "gpu\n", 1);
	EXPECT_EQ(-EINVAL, libkfec_open(&fec, LIBKFEC_ENGINE_DEFAULT, "rs", &error));
	EXPECT_NE(NULL, strstr(error.text, "KFEC_ENGINE: 'gpu?'"));
}

TEST_F(code, queries)
{
	enum libkfec_engine engine;

	ASSERT_EQ(0, libkfec_engine_parse(libkfec_engine_name(self->fec), &engine, NULL));
	EXPECT_EQ(ENGINE, engine);
	EXPECT_EQ(N - K, libkfec_info(self->fec)->parity_symbols);
	EXPECT_EQ(CODED_LEN, libkfec_bound(self->fec, KFEC_ENCODE, DATA_LEN));
	EXPECT_LE(DATA_LEN, libkfec_bound(self->fec, KFEC_DECODE, CODED_LEN));
	EXPECT_EQ(-E2BIG, libkfec_bound(self->fec, KFEC_ENCODE, UINT64_MAX));
	EXPECT_NE(0, *libkfec_error(self->fec));
}

TEST_F(code, buffers)
{
	char out[CODED_LEN];
	size_t len = CODED_LEN - 1;

	EXPECT_EQ(-ENOSPC, libkfec_encode(self->fec, data, DATA_LEN, out, &len));
	len = CODED_LEN;
	ASSERT_EQ(0, libkfec_encode(self->fec, data, DATA_LEN, out, &len));
	ASSERT_EQ(CODED_LEN, len);
	EXPECT_EQ(0, memcmp(out, coded, len));

	EXPECT_EQ(-EBADMSG, libkfec_decode(self->fec, past_repair, N, out, &len));
	ASSERT_EQ(K, len);
	EXPECT_EQ(0, memcmp(out, past_repair, K));
	EXPECT_EQ(1, libkfec_stream_totals(self->fec)->failed);

	len = sizeof(out);
	EXPECT_EQ(-EINVAL, libkfec_decode(self->fec, coded, N + 2, out, &len));
	EXPECT_EQ(K, len);
	EXPECT_EQ(0, libkfec_decode(self->fec, NULL, 0, out, &len));
	EXPECT_EQ(0, len);
	EXPECT_EQ(0, libkfec_stream_totals(self->fec)->blocks);
}

TEST_F(code, stream_a_byte_at_a_time)
{
	uint8_t in[CODED_LEN], out[DATA_LEN];
	const uint8_t marks[CODED_LEN] = { [12] = 1, [13] = 1, [14] = 1, [18] = 1 };
	struct kfec_frame frames[2];
	struct libkfec_io io = {
		.in = in, .marks = marks, .out = out, .frames = frames, .frames_len = 2,
	};
	int ret = 0;

	for (size_t i = 0; i < CODED_LEN; i++)
		in[i] = coded[i] ^ marks[i];

	EXPECT_EQ(-EINVAL, libkfec_stream_push(self->fec, &io));
	ASSERT_EQ(0, libkfec_stream_start(self->fec, KFEC_DECODE, 0));
	for (int calls = 0; !ret && calls < 100; calls++) {
		io.in_len = io.in < in + CODED_LEN;
		io.out_len = io.out < out + DATA_LEN;
		io.finish = !io.in_len;
		ret = libkfec_stream_push(self->fec, &io);
	}

	ASSERT_EQ(LIBKFEC_STREAM_END, ret);
	EXPECT_EQ(0, memcmp(out, data, DATA_LEN));
	ASSERT_EQ(0, io.frames_len);
	EXPECT_EQ(N, frames[1].in_offset);
	EXPECT_EQ(4, frames[1].corrected);
	EXPECT_EQ(CODED_LEN, libkfec_stream_totals(self->fec)->bytes_in);
}

TEST_F(code, each_word_has_its_status)
{
	static const uint16_t lost[] = { 11, 0, 8, 3 }, outside[] = { N };
	uint8_t bytes[4][N] = { "\0fe\0-rs!\0\x2e\x25\0" };
	uint16_t positions[N - K];
	struct libkfec_word words[] = {
		{ bytes[0], bytes[0] + K, lost, positions, K, .n_erasures = 4 },
		{ bytes[1], bytes[1] + K, .len = K },
		{ bytes[2], bytes[2] + K, outside, NULL, K, .n_erasures = 1 },
		{ bytes[3], bytes[3] + K, .len = 0 },
	};

	memcpy(bytes[1], past_repair, N);
	EXPECT_EQ(-EINVAL, libkfec_decode_words(self->fec, words, 4));
	EXPECT_EQ(4, words[0].status);
	EXPECT_EQ(0, memcmp(bytes[0], coded, N));
	EXPECT_EQ(0, memcmp(positions, ((uint16_t[]){ 0, 3, 8, 11 }), sizeof(positions)));
	EXPECT_EQ(-EBADMSG, words[1].status);
	EXPECT_EQ(0, memcmp(bytes[1], past_repair, N));
	EXPECT_EQ(-EINVAL, words[2].status);
	EXPECT_EQ(-EINVAL, words[3].status);

	EXPECT_EQ(-EINVAL, libkfec_decode_words(self->fec, words, 3));
	EXPECT_NE(NULL, strstr(libkfec_error(self->fec), "erasure"));
	EXPECT_EQ(-EBADMSG, libkfec_decode_words(self->fec, words, 2));
	EXPECT_EQ(0, libkfec_decode_words(self->fec, words, 1));
	EXPECT_EQ(0, libkfec_decode_words(self->fec, NULL, 0));
}

/* More words than either engine takes at once, of two lengths, with parity apart. */
TEST_F(code, scattered_words)
{
	enum { COUNT = 3000 };
	static uint8_t bytes[COUNT][K], parity[COUNT][N - K];
	static uint16_t erased[COUNT], positions[COUNT][N - K];
	static struct libkfec_word words[COUNT];
	struct rng rng;

	for (int i = 0; i < COUNT; i++) {
		bool full = i < COUNT / 2 || i % 3;

		words[i] = (struct libkfec_word){
			.data = bytes[i], .parity = parity[i], .len = full ? K : 3,
			.erasures = &erased[i], .positions = positions[i],
		};
		memcpy(bytes[i], full ? data : data + K, words[i].len);
	}
	ASSERT_EQ(0, libkfec_encode_words(self->fec, words, COUNT));

	rng_init(&rng, COUNT);
	for (int i = 0; i < COUNT; i++) {
		erased[i] = rng_below(&rng, words[i].len);
		words[i].n_erasures = rng_below(&rng, 2);
		bytes[i][erased[i]] ^= 0x55;
		parity[i][1] ^= 1;
	}
	ASSERT_EQ(0, libkfec_decode_words(self->fec, words, COUNT));

	for (int i = 0; i < COUNT; i++) {
		const char *word = words[i].len == K ? coded : coded + N;

		ASSERT_EQ(2, words[i].status);
		ASSERT_EQ(erased[i], positions[i][0]);
		ASSERT_EQ(words[i].len + 1, positions[i][1]);
		ASSERT_EQ(0, memcmp(bytes[i], word, words[i].len));
		ASSERT_EQ(0, memcmp(parity[i], word + words[i].len, N - K));
	}
}

TEST(code_without_words)
{
	struct libkfec_word word = {};
	struct libkfec *fec;
	uint8_t out[4];
	size_t len = sizeof(out);

	ASSERT_EQ(0, libkfec_open(&fec, ENGINE, "conv", NULL));
	EXPECT_EQ(-EOPNOTSUPP, libkfec_encode_words(fec, &word, 1));
	EXPECT_EQ(0, libkfec_encode(fec, "\xb5", 1, out, &len));
	EXPECT_EQ(0, memcmp(out, "\xe2\x69\xcb\x70", sizeof(out)));
	libkfec_close(fec);
}

TEST_HARNESS_MAIN
