// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The erasure codec, against Lagrange's formula worked out term by term. */
#include <kselftest_harness.h>

#include <linux/string.h>

#include "rs_trial.h"

#define SHARDS		256
#define WIDTH_MAX	70000

/* Products in a step without vectors, which take about 100 us. */
#define STEP_PRODUCTS	100000

static struct {
	unsigned int data, repair, n;
	struct kfec_ctx *ctx;
	struct kfec_columns batch;
	u8 *shards[SHARDS], *sent[SHARDS];
	/* The shards in some order; the first @batch.n_erasures are lost. */
	u16 order[SHARDS];
	int status[WIDTH_MAX];
	u8 causes[WIDTH_MAX];
} block;

static u8 times[256][256], inverse[256];

static void fill_tables(void)
{
	for (unsigned int a = 0; a < 256; a++) {
		for (unsigned int b = 0; b < 256; b++) {
			times[a][b] = trial_multiply(a, b, 0x11d);
			if (times[a][b] == 1)
				inverse[a] = b;
		}
	}
}

/* Sets the repair shards of @block.sent from its data. */
static void interpolate(void)
{
	const size_t width = block.batch.width;

	for (unsigned int x = block.data; x < block.n; x++) {
		u8 *sum = memset(block.sent[x], 0, width);

		for (unsigned int i = 0; i < block.data; i++) {
			const u8 *shard = block.sent[i];
			u8 basis = 1;

			for (unsigned int j = 0; j < block.data; j++)
				if (j != i)
					basis = times[times[basis][x ^ j]][inverse[i ^ j]];
			for (size_t at = 0; at < width; at++)
				sum[at] ^= times[basis][shard[at]];
		}
	}
}

static void free_block(void)
{
	for (unsigned int i = 0; i < block.n; i++) {
		free(block.shards[i]);
		free(block.sent[i]);
	}
	kfec_ctx_destroy(block.ctx);
}

static void draw_block(unsigned int data, unsigned int repair, size_t width)
{
	char spec[64];

	if (block.ctx)
		free_block();
	else
		fill_tables();
	snprintf(spec, sizeof(spec), "erasure:data=%u,repair=%u", data, repair);
	block.ctx = open_ctx(spec, usable_impl(0));
	block.data = data;
	block.repair = repair;
	block.n = data + repair;
	block.batch = (struct kfec_columns){
		.buffers = block.shards, .erasures = block.order, .status = block.status,
		.width = width, .len = data, .causes = block.causes,
	};
	for (unsigned int i = 0; i < block.n; i++) {
		block.shards[i] = malloc(width);
		block.sent[i] = malloc(width);
		block.order[i] = i;
		rng_fill(&rng, block.sent[i], width);
	}
	interpolate();
}

/* Receives the block with the first @count of @block.order lost. */
static void receive(unsigned int count)
{
	for (unsigned int i = 0; i < block.n; i++)
		memcpy(block.shards[i], block.sent[i], block.batch.width);
	for (unsigned int i = 0; i < count; i++)
		memset(block.shards[block.order[i]], 0xa5, block.batch.width);
	block.batch.n_erasures = count;
}

/* Any shards, or a run of them. */
static void lose(unsigned int count)
{
	const unsigned int start = rng_below(&rng, block.n), scatter = rng_below(&rng, 3);

	for (unsigned int i = 0; i < block.n; i++) {
		unsigned int other = scatter ? rng_below(&rng, i + 1) : i;

		block.order[i] = block.order[other];
		block.order[other] = (start + i) % block.n;
	}
	receive(count);
}

/* Whether the shards from place @first of @block.order on are as sent. */
static bool intact_from(unsigned int first)
{
	for (unsigned int i = first; i < block.n; i++)
		if (memcmp(block.shards[block.order[i]], block.sent[block.order[i]],
			   block.batch.width))
			return false;
	return true;
}

static bool decodes(int result, enum kfec_cause cause)
{
	memset(block.status, 0x55, block.batch.width * sizeof(int));
	memset(block.causes, 0x55, block.batch.width);
	if (kfec_decode_columns(block.ctx, &block.batch) != result)
		return false;
	for (size_t at = 0; at < block.batch.width; at++)
		if (block.status[at] != (result ?: block.batch.n_erasures) ||
		    block.causes[at] != cause)
			return false;
	return result || intact_from(0);
}

static bool restores(void)
{
	return decodes(0, block.batch.n_erasures + 2U > block.repair ? KFEC_CAUSE_WEAK : 0);
}

static bool encodes(void)
{
	receive(0);
	for (unsigned int i = block.data; i < block.n; i++)
		memset(block.shards[i], 0xa5, block.batch.width);
	return !kfec_encode_columns(block.ctx, &block.batch) && intact_from(0);
}

static void check_block(struct __test_metadata *_metadata)
{
	for (unsigned int nth = 0; (block.ctx->pinned = usable_impl(nth)); nth++) {
		unsigned int count = rng_below(&rng, block.repair);
		u8 *victim;

		ASSERT_TRUE(encodes())
			TH_LOG("%u+%u of %zu", block.data, block.repair, block.batch.width);
		lose(block.repair);
		ASSERT_TRUE(restores())
			TH_LOG("%u+%u of %zu", block.data, block.repair, block.batch.width);
		lose(count);
		ASSERT_TRUE(restores());

		receive(count);
		victim = block.shards[block.order[count]] + rng_below(&rng, block.batch.width);
		*victim ^= 0x10;
		ASSERT_TRUE(decodes(-EBADMSG, 0));
		*victim ^= 0x10;
		ASSERT_TRUE(intact_from(count));
	}
}

TEST(shapes_at_the_edges)
{
	static const unsigned int shapes[][3] = {
		{ 1, 1, 40 }, { 1, 255, 200 }, { 255, 1, 33 }, { 10, 4, WIDTH_MAX },
		{ 20, 10, 1400 }, { 124, 4, 47 }, { 223, 32, 1025 }, { 128, 128, 513 },
		{ 64, 64, 95 }, { 65, 64, 64 }, { 32, 32, 2049 }, { 40, 216, 129 },
		{ 128, 128, 31 }, { 192, 64, 32 },
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(shapes); i++) {
		draw_block(shapes[i][0], shapes[i][1], shapes[i][2]);
		check_block(_metadata);
	}
}

TEST(random_shapes)
{
	for (unsigned int round = 0; round < 100; round++) {
		unsigned int n = 2 + rng_below(&rng, round % 3 ? 30 : SHARDS - 1);
		unsigned int data = 1 + rng_below(&rng, n - 1);

		draw_block(data, n - data, 2 + rng_below(&rng, 200));
		check_block(_metadata);
	}
}

TEST(every_set_of_lost_shards)
{
	draw_block(6, 4, 35);
	for (unsigned int set = 0; set < BIT(block.n); set++) {
		unsigned int count = 0, last = block.n;

		for (unsigned int i = 0; i < block.n; i++)
			block.order[set & BIT(i) ? count++ : --last] = i;
		receive(count);
		if (count <= block.repair) {
			ASSERT_TRUE(restores());
			continue;
		}
		ASSERT_TRUE(decodes(-EBADMSG, 0));
		ASSERT_TRUE(intact_from(count));
		while (count--)
			ASSERT_EQ(NULL, memchr_inv(block.shards[block.order[count]], 0xa5, 35));
	}
}

/* With 2^m shards one spare checks only their sum, so it cannot vouch for their order. */
TEST(swapped_shards_are_never_ok)
{
	for (unsigned int repair = 1; repair <= 2; repair++) {
		draw_block(16 - repair, repair, 64);
		for (unsigned int i = 1; i < block.n; i++) {
			receive(0);
			swap(block.shards[0], block.shards[i]);
			ASSERT_EQ(repair == 1 ? 0 : -EBADMSG,
				  kfec_decode_columns(block.ctx, &block.batch));
			ASSERT_EQ(repair == 1 ? KFEC_CAUSE_WEAK : 0, block.causes[0]);
		}
	}
}

TEST(dead_input_is_unverified_and_sparse_data_is_ok)
{
	for (unsigned int data = 1; data <= 5; data += 4) {
		draw_block(data, 4, WIDTH_MAX);
		for (unsigned int i = 0; i < block.n; i++)
			memset(block.sent[i], 0xff, WIDTH_MAX);
		lose(2);
		EXPECT_TRUE(decodes(0, KFEC_CAUSE_STUCK));

		block.sent[data - 1][WIDTH_MAX - 1] = 0;
		interpolate();
		lose(2);
		EXPECT_TRUE(decodes(0, KFEC_CAUSE_NONE));
	}
}

static const struct kfec_block_ops *real;
static const struct kfec_impl *other_impl;
static unsigned long steps;

static long switching_columns(struct kfec_call *call, enum kfec_direction direction,
			      const struct kfec_columns *batch, size_t first)
{
	steps++;
	if (rng_below(&rng, 4))
		call->impl = other_impl;
	return real->columns(call, direction, batch, first);
}

TEST(steps_are_short_and_may_change_implementation)
{
	struct kfec_block_ops block_ops;
	static struct kfec_code_ops ops;

	draw_block(128, 100, 1000);
	ops = *block.ctx->code->ops;
	real = ops.block;
	block_ops = *real;
	block_ops.columns = switching_columns;
	ops.block = &block_ops;
	block.ctx->code->ops = &ops;

	other_impl = &kfec_impl_scalar;
	for (unsigned int round = 0; round < 8; round++) {
		EXPECT_TRUE(encodes());
		lose(90);
		EXPECT_TRUE(restores());
	}

	block.ctx->pinned = &kfec_impl_scalar;
	steps = 0;
	EXPECT_TRUE(encodes());
	EXPECT_GE(steps, 128 * 100 * 1000 / STEP_PRODUCTS);
}

TEST(refusals)
{
	struct kfec_word word = {};

	EXPECT_TRUE(is_refused("erasure:data=200,repair=57", "repair must be at most 56"));
	EXPECT_TRUE(is_refused("erasure:data=0", "data"));
	EXPECT_TRUE(is_refused("erasure:repair=0", "repair"));

	draw_block(4, 2, 40);
	receive(1);
	block.batch.len = 3;
	EXPECT_EQ(-EINVAL, kfec_encode_columns(block.ctx, &block.batch));
	EXPECT_TRUE(strstr(kfec_ctx_error(block.ctx), "4 data shards"));

	block.batch.len = 4;
	block.batch.erasures = (u16[]){ 0, 6 };
	block.batch.n_erasures = 2;
	EXPECT_EQ(-EINVAL, kfec_decode_columns(block.ctx, &block.batch));
	EXPECT_TRUE(strstr(kfec_ctx_error(block.ctx), "shard 6 is outside"));

	block.batch.erasures = (u16[]){ 0, 0, 0 };
	block.batch.n_erasures = 3;
	EXPECT_EQ(0, kfec_decode_columns(block.ctx, &block.batch));
	EXPECT_EQ(1, block.status[0]);
	EXPECT_TRUE(intact_from(0));

	EXPECT_EQ(-EOPNOTSUPP, kfec_encode(block.ctx, &word, 1));
	EXPECT_EQ(-EOPNOTSUPP, kfec_stream_start(block.ctx, KFEC_ENCODE, 0));
	EXPECT_TRUE(strstr(kfec_ctx_error(block.ctx), "\"file\""));
}

TEST_HARNESS_MAIN
