// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A sender that changes its code between blocks, against one that always had the new code. */
#include <kselftest_harness.h>

#include "codecs/cell/cell.h"
#include "core/impl.h"
#include "unit.h"

#define SIZE	200

static struct kfec_code *code_of(unsigned int data, unsigned int repair)
{
	char spec[64];

	snprintf(spec, sizeof(spec), "cells:size=%u,data=%u,repair=%u", SIZE, data, repair);
	return kfec_code_create(spec, NULL);
}

static void fill_block(struct kfec_sender *sender)
{
	static u8 data[KFEC_CELLS_MAX * SIZE];

	for (unsigned int i = 0; i < sizeof(data); i++)
		data[i] = i * 2654435761U >> 24;
	kfec_sender_write(sender, data, sizeof(data));
}

static bool next_cell(struct kfec_sender *sender, u8 *cell)
{
	while (kfec_sender_due(sender))
		kfec_sender_encode(sender, kfec_impl_current());
	return kfec_sender_get(sender, cell);
}

static void try_change(struct __test_metadata *_metadata, unsigned int from, unsigned int to)
{
	struct kfec_code *old = code_of(3, from), *new = code_of(KFEC_CELLS_MAX - to, to);
	struct kfec_sender *sender = kfec_zalloc(kfec_sender_size_adaptive(old->params));
	struct kfec_sender *plain = kfec_zalloc(kfec_sender_size(new->params));
	u8 cell[SIZE], expected[SIZE];
	unsigned int i;

	kfec_sender_init_adaptive(sender, old->params);
	fill_block(sender);
	ASSERT_TRUE(next_cell(sender, cell));
	ASSERT_TRUE(kfec_sender_between_blocks(sender));
	kfec_code_put(old);
	kfec_sender_adapt(sender, new->params);

	kfec_sender_init(plain, new->params, false);
	plain->trailer = sender->trailer;
	plain->crc = sender->crc;
	fill_block(plain);
	fill_block(sender);
	for (i = 1; i < 3 + from; i++)
		ASSERT_TRUE(next_cell(sender, cell));
	for (i = 0; next_cell(plain, expected); i++) {
		ASSERT_TRUE(next_cell(sender, cell));
		ASSERT_EQ(0, memcmp(expected, cell, SIZE));
	}
	EXPECT_EQ(KFEC_CELLS_MAX, i);
	EXPECT_FALSE(next_cell(sender, cell));
	kvfree(plain);
	kvfree(sender);
	kfec_code_put(new);
}

TEST(it_has_room_for_every_code_and_forgets_the_old_one)
{
	for (unsigned int repair = 1; repair <= KFEC_CELLS_REPAIR_MAX; repair++) {
		try_change(_metadata, 1, repair);
		try_change(_metadata, repair, repair);
		try_change(_metadata, KFEC_CELLS_REPAIR_MAX, repair);
	}
}

TEST(its_memory_is_modest)
{
	struct kfec_code *code = kfec_code_create("cells", NULL);

	TH_LOG("%zu bytes, and %zu if it cannot change", kfec_sender_size_adaptive(code->params),
	       kfec_sender_size(code->params));
	EXPECT_LT(kfec_sender_size_adaptive(code->params), 96 * 1024);
	kfec_code_put(code);
}

TEST_HARNESS_MAIN
