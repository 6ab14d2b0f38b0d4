// SPDX-License-Identifier: GPL-2.0 OR MIT
/* libkfec's calls on shards. The guest runs the same file on the kernel engine. */
#include <errno.h>
#include <string.h>

#include <kselftest_harness.h>

#include "bytes.h"
#include "libkfec.h"
#include "seed.h"

#ifndef ENGINE
#define ENGINE LIBKFEC_ENGINE_USER
#endif

#define SHARDS_MAX	5000

/* The shards lie in one run of bytes, out of order and at odd addresses. */
struct block {
	struct libkfec *fec;
	unsigned int data, repair, n, symbol_bytes;
	size_t size;
	struct bytes now, sent;
	uint8_t *shards[SHARDS_MAX];
	uint16_t order[SHARDS_MAX];
	struct rng rng;
	uint8_t cause;
};

static struct block block;

static const struct shape {
	const char *spec;
	size_t size;
} shapes[] = {
	{ "erasure:data=10,repair=4", 32768 + 33 },
	{ "erasure:data=1,repair=2", 100 },
	{ "erasure:data=124,repair=4", 47 },
	{ "erasure:data=128,repair=128", 1030 },
	/* Two lost shards of this size are too large to wait for the verdict. */
	{ "erasure:data=2,repair=3", 400001 },
	{ "rs:n=5,k=2", 400001 },
	/* These lie whole pages apart, or nearly, so the kernel codes them in place. */
	{ "erasure:data=10,repair=4", 20 * 4096 - 1 },
	{ "erasure:data=2,repair=3", 100 * 4096 + 16 },
	{ "rs:n=14,k=10", 20 * 4096 + 15 },
	{ "rs:n=14,k=10", 32768 + 33 },
	{ "rs:n=255,k=223,poly=0x187,fcr=112,prim=11,basis=dual", 70 },
	{ "rs-31-25", 16385 },
	{ "rs:n=20,k=14,poly=0x409", 16386 },
	{ "rs:n=5000,k=4996,poly=0x1100b", 34 },
};

#define for_each_shape() \
	for (const struct shape *shape = shapes; shape < shapes + ARRAY_SIZE(shapes); shape++)

static void shuffle(void)
{
	for (unsigned int i = 0; i < block.n; i++) {
		unsigned int other = rng_below(&block.rng, i + 1);

		block.order[i] = block.order[other];
		block.order[other] = i;
	}
}

static int encode(void)
{
	int err = libkfec_encode_shards(block.fec, block.shards, block.size);

	block.sent = bytes_copy(block.now);
	return err;
}

/* Opens the code, and encodes random data. */
static int make_block(const char *spec, size_t size)
{
	const struct kfec_code_info *info;
	int err;

	libkfec_close(block.fec);
	err = libkfec_open(&block.fec, ENGINE, spec, NULL);
	if (err)
		return err;
	info = libkfec_info(block.fec);
	block.data = info->data_symbols;
	block.repair = info->parity_symbols;
	block.n = block.data + block.repair;
	block.symbol_bytes = info->symbol_bytes;
	block.size = size;

	rng_init(&block.rng, size);
	block.now = bytes_random(&block.rng, block.n * (size + 1));
	shuffle();
	for (unsigned int i = 0; i < block.n; i++) {
		block.shards[i] = block.now.data + block.order[i] * (size + 1) + 1;
		for (size_t at = block.symbol_bytes - 1; at < size; at += block.symbol_bytes)
			block.shards[i][at] >>= 8 * block.symbol_bytes - info->symbol_bits;
	}
	return encode();
}

/* Overwrites the first @count shards of the order. */
static void lose(unsigned int count)
{
	for (unsigned int i = 0; i < count; i++)
		memset(block.shards[block.order[i]], 0xee, block.size);
}

static int decode(unsigned int n_lost)
{
	block.cause = 0xff;
	return libkfec_decode_shards_and_judge(block.fec, block.shards, block.size, block.order,
					       n_lost, &block.cause);
}

static bool says(const char *text)
{
	return strstr(libkfec_error(block.fec), text);
}

/* Also checks that nothing has changed, and then puts back what was sent. */
static bool fails(unsigned int n_lost, int err, const char *text)
{
	struct bytes before = bytes_copy(block.now);
	bool right = decode(n_lost) == err && says(text) && !block.cause &&
		     bytes_equal(before, block.now);

	memcpy(block.now.data, block.sent.data, block.sent.len);
	return right;
}

/* The word that libfec and Linux's library give, in every column. */
TEST(known_answer)
{
	static const uint8_t word[] = "kfec-rs!\xf3\x2e\x25\xfe";

	ASSERT_EQ(0, make_block("rs:n=12,k=8", 5000));
	for (unsigned int i = 0; i < block.data; i++)
		memset(block.shards[i], word[i], block.size);
	ASSERT_EQ(0, encode());
	for (unsigned int i = 0; i < block.n; i++)
		for (size_t at = 0; at < block.size; at++)
			ASSERT_EQ(word[i], block.shards[i][at]);
}

TEST(words_lie_across_the_shards)
{
	static uint8_t symbols[2 * SHARDS_MAX];

	for_each_shape() {
		size_t bytes;

		ASSERT_EQ(0, make_block(shape->spec, shape->size));
		if (strcmp(libkfec_info(block.fec)->codec, "rs") != 0)
			continue;
		bytes = block.symbol_bytes;
		for (size_t at = 0; at < block.size; at += bytes * (1 + block.size / 100)) {
			struct libkfec_word word = {
				symbols, symbols + block.data * bytes, .len = block.data,
			};

			for (unsigned int i = 0; i < block.n; i++)
				memcpy(symbols + i * bytes, block.shards[i] + at, bytes);
			ASSERT_EQ(0, libkfec_decode_words(block.fec, &word, 1));
			ASSERT_EQ(0, word.status);
		}
	}
}

TEST(every_pattern_of_a_small_code)
{
	static const char *const specs[] = { "erasure:data=4,repair=3", "rs:n=7,k=4" };

	for (size_t i = 0; i < ARRAY_SIZE(specs); i++) {
		ASSERT_EQ(0, make_block(specs[i], 67));
		for (unsigned int pattern = 0; pattern < 1 << 7; pattern++) {
			unsigned int count = 0;

			for (unsigned int shard = 7; shard--;)
				if (pattern >> shard & 1)
					block.order[count++] = shard;
			lose(count);
			if (count > 3)
				ASSERT_TRUE(fails(count, -EBADMSG, "restores at most 3"));
			if (count <= 3)
				ASSERT_EQ(0, decode(count));
			ASSERT_TRUE(bytes_equal(block.sent, block.now));
			ASSERT_EQ(count == 2 || count == 3 ? KFEC_CAUSE_WEAK : KFEC_CAUSE_NONE,
				  block.cause);
		}
	}
}

TEST(any_data_shards_restore_a_block)
{
	for_each_shape() {
		ASSERT_EQ(0, make_block(shape->spec, shape->size));
		for (unsigned int spare = 0; spare <= 2; spare++) {
			shuffle();
			lose(block.repair - spare);
			ASSERT_EQ(0, decode(block.repair - spare))
				TH_LOG("%s: %s", shape->spec, libkfec_error(block.fec));
			ASSERT_TRUE(bytes_equal(block.sent, block.now));
			if (!spare)
				EXPECT_EQ(KFEC_CAUSE_WEAK, block.cause);
		}
	}
}

/* One bit, at either end. Reed-Solomon could repair it, but must not write that shard. */
TEST(unlisted_damage_fails_the_block)
{
	char place[32];

	for_each_shape() {
		ASSERT_EQ(0, make_block(shape->spec, shape->size));
		for (unsigned int turn = 0; turn < 4; turn++) {
			const unsigned int n_lost = turn & 1 ? block.repair - 1 : 0;
			const size_t at = turn & 2 ? block.size - block.symbol_bytes : 0;

			shuffle();
			lose(n_lost);
			block.shards[block.order[n_lost]][at] ^= 1;
			snprintf(place, sizeof(place), block.symbol_bytes > 1 ? "disagree" :
				 "disagree at byte %zu:", at);
			EXPECT_TRUE(fails(n_lost, -EBADMSG, place))
				TH_LOG("%s: %s", shape->spec, libkfec_error(block.fec));
		}
	}
}

TEST(each_shard_is_checked)
{
	ASSERT_EQ(0, make_block("erasure:data=4,repair=3", 100));
	for (unsigned int damaged = 0; damaged < block.n; damaged++) {
		for (unsigned int suspect = 0; suspect < block.n; suspect++) {
			block.shards[damaged][50] ^= 0x80;
			block.order[0] = suspect;
			EXPECT_TRUE(suspect == damaged ? !decode(1) :
							 fails(1, -EBADMSG, "disagree"));
			ASSERT_TRUE(bytes_equal(block.sent, block.now));
		}
	}
}

static int cause_of_decoding(unsigned int n_lost)
{
	return decode(n_lost) ?: block.cause;
}

TEST(verdicts)
{
	static const char *const specs[] = { "erasure:data=4,repair=3", "erasure:data=1,repair=3" };

	/* One spare symbol is check enough only if it is wide. */
	ASSERT_EQ(0, make_block("rs:n=6,k=4,poly=0x1100b", 100));
	EXPECT_EQ(KFEC_CAUSE_NONE, cause_of_decoding(1));

	for (size_t i = 0; i < ARRAY_SIZE(specs); i++) {
		ASSERT_EQ(0, make_block(specs[i], 40000));
		memset(block.now.data, 0, block.now.len);
		EXPECT_EQ(KFEC_CAUSE_STUCK, cause_of_decoding(1));
		memset(block.now.data, 0xff, block.now.len);
		EXPECT_EQ(KFEC_CAUSE_STUCK, cause_of_decoding(0));

		block.shards[0][39999] = 1;
		ASSERT_EQ(0, encode());
		EXPECT_EQ(KFEC_CAUSE_NONE, cause_of_decoding(1));
	}
}

TEST(mistakes_in_the_lists)
{
	uint8_t *shard;

	ASSERT_EQ(0, make_block("rs:n=14,k=10", 100));
	block.order[1] = block.order[0];
	EXPECT_TRUE(fails(2, -EINVAL, "twice"));
	block.order[1] = 14;
	EXPECT_TRUE(fails(2, -EINVAL, "lost shard 14 is outside"));
	EXPECT_TRUE(fails(15, -EINVAL, "n_lost=15"));
	EXPECT_EQ(-EINVAL, libkfec_decode_shards(block.fec, block.shards, 100, NULL, 1));
	EXPECT_EQ(-EINVAL, libkfec_decode_shards(block.fec, block.shards, 100, block.order,
						 SIZE_MAX / 2 + 1));
	EXPECT_EQ(-EINVAL, libkfec_encode_shards(block.fec, NULL, 100));
	EXPECT_EQ(0, libkfec_decode_shards(block.fec, block.shards, 100, NULL, 0));

	for (unsigned int i = 0; i < block.n; i++) {
		shard = block.shards[i];
		block.shards[i] = NULL;
		EXPECT_TRUE(fails(1, -EINVAL, "is NULL"));
		for (unsigned int other = 0; other < block.n; other++) {
			if (other == i)
				continue;
			block.shards[i] = block.shards[other] + other % 2 * 99;
			EXPECT_EQ(-EINVAL, libkfec_encode_shards(block.fec, block.shards, 100));
			EXPECT_TRUE(says("overlap"));
		}
		block.shards[i] = shard;
	}
	EXPECT_TRUE(bytes_equal(block.sent, block.now));
}

TEST(mistakes_in_sizes_and_symbols)
{
	ASSERT_EQ(0, make_block("rs:n=6,k=4,poly=0x409", 40000));
	block.size = 0;
	EXPECT_TRUE(fails(1, -EINVAL, "size=0"));
	block.size = 99;
	EXPECT_TRUE(fails(1, -EINVAL, "whole symbols"));
	block.size = KFEC_SHARD_BYTES_MAX + 2;
	EXPECT_TRUE(fails(1, -EINVAL, "1 to 1073741824 bytes"));
	block.size = KFEC_SHARD_BYTES_MAX;
	EXPECT_TRUE(fails(1, -EINVAL, "overlap"));

	block.size = 40000;
	lose(2);
	block.shards[block.order[2]][39999] = 4;
	EXPECT_TRUE(fails(2, -EINVAL, "outside the field"));
}

TEST(other_codes)
{
	static const char *const specs[] = { "conv", "cells", "aal1", "ccsds", "rs:decoder=list" };
	uint8_t *one[1] = {};
	struct libkfec *fec;

	for (size_t i = 0; i < ARRAY_SIZE(specs); i++) {
		ASSERT_EQ(0, libkfec_open(&fec, ENGINE, specs[i], NULL));
		EXPECT_EQ(-EOPNOTSUPP, libkfec_encode_shards(fec, one, 1));
		EXPECT_EQ(-EOPNOTSUPP, libkfec_decode_shards(fec, one, 1, NULL, 0));
		EXPECT_NE(NULL, strstr(libkfec_error(fec), "takes no shards"));
		libkfec_close(fec);
	}
}

TEST_HARNESS_MAIN
