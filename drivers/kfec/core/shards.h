/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CORE_SHARDS_H
#define KFEC_CORE_SHARDS_H

#include <linux/kfec.h>

#include "memory.h"

/**
 * struct kfec_shard_copies - the way to shards that cannot be coded where they lie
 * @read: copy @len bytes in; returns whether it could
 * @write: copy them out, likewise
 */
struct kfec_shard_copies {
	bool (*read)(void *to, u64 address, size_t len);
	bool (*write)(u64 address, const void *from, size_t len);
};

/**
 * struct kfec_shards - a block, as an application gives it
 * @addresses: of each data shard, then of each repair shard
 * @copies: NULL if the addresses are plain pointers
 * @lost: the shards to restore
 * @size: bytes in a shard
 * @n_shards: entries in @addresses
 * @n_lost: entries in @lost
 * @cause: set by the call: the &enum kfec_cause for which the block is unverified, else 0
 */
struct kfec_shards {
	const u64 *addresses;
	const struct kfec_shard_copies *copies;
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
