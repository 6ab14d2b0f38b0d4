/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CORE_SHARDS_H
#define KFEC_CORE_SHARDS_H

#include <linux/kfec.h>

#include "memory.h"

struct kfec_shards;

/**
 * struct kfec_shard_access - the way to shards in another address space
 * @cut: NULL, or how many bytes of each shard, from @at on, are best mapped together
 * @map: NULL, or give @len bytes of shard @i where they lie, until it is mapped again;
 *	NULL if they must be copied. A shard is mapped only to @write, or never.
 * @read: copy bytes from a shard; false for a bad address
 * @write: copy bytes to a shard, likewise
 */
struct kfec_shard_access {
	size_t (*cut)(const struct kfec_shards *block, size_t at);
	u8 *(*map)(struct kfec_shards *block, u32 i, size_t at, size_t len, bool write);
	bool (*read)(void *to, u64 address, size_t len);
	bool (*write)(u64 address, const void *from, size_t len);
};

/**
 * struct kfec_shards - a block, as an application gives it
 * @addresses: of each data shard, then of each repair shard
 * @access: NULL if the addresses are plain pointers
 * @lost: the shards to restore
 * @size: bytes in a shard
 * @n_shards: entries in @addresses
 * @n_lost: entries in @lost
 * @cause: set by the call: the &enum kfec_cause for which the block is unverified, else 0
 */
struct kfec_shards {
	const u64 *addresses;
	const struct kfec_shard_access *access;
	const u16 *lost;
	u64 size;
	u32 n_shards;
	u32 n_lost;
	u32 cause;
};

int kfec_shards_admit(struct kfec_ctx *ctx, const struct kfec_shards *block);
int kfec_shards_run(struct kfec_ctx *ctx, enum kfec_direction direction,
		    struct kfec_shards *block, struct kfec_buffer *memory);

#endif /* KFEC_CORE_SHARDS_H */
