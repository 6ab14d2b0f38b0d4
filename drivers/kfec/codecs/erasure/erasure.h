/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The erasure codec. Byte by byte, shard i is the value at x = i of the polynomial of least
 * degree through the data shards, in GF(256).
 *
 * Encoding and decoding are one operation: any @data shards are the sources, and the
 * formula of gf/cauchy.h gives the others, the targets.
 */
#ifndef KFEC_CODECS_ERASURE_H
#define KFEC_CODECS_ERASURE_H

#include "codec.h"
#include "gf/buffer.h"
#include "gf/cauchy.h"

#define KFEC_ERASURE_SHARDS	256

/**
 * struct kfec_erasure - a code
 * @gf: the field
 * @data: data shards in a block
 * @repair: repair shards, which follow them
 * @multipliers: for each shard z, the log of 1 over the product of z + u over the others
 */
struct kfec_erasure {
	struct kfec_gf gf;
	unsigned int data;
	unsigned int repair;
	u8 multipliers[KFEC_ERASURE_SHARDS];
};

/* A set of shards, a bit for each. */
struct kfec_erasure_set {
	u32 bits[KFEC_ERASURE_SHARDS / 32];
};

static inline bool kfec_erasure_set_has(const struct kfec_erasure_set *set, unsigned int shard)
{
	return set->bits[shard / 32] & BIT(shard % 32);
}

/**
 * struct kfec_erasure_pattern - how to restore one set of lost shards; kept between blocks
 * @lost: that set
 * @sources: the first shards that are not lost
 * @targets: the lost shards, then the spare ones; none until the pattern is first set
 * @x: the points of @sources, then those of @targets
 * @weights: likewise
 * @factors: room for the matrix
 * @has_factors: it has been built
 */
struct kfec_erasure_pattern {
	struct kfec_erasure_set lost;
	struct kfec_gf_points sources;
	struct kfec_gf_points targets;
	u8 x[KFEC_ERASURE_SHARDS];
	u8 weights[KFEC_ERASURE_SHARDS];
	u8 *factors;
	bool has_factors;
};

void kfec_erasure_fill_multipliers(struct kfec_erasure *code);
bool kfec_erasure_pattern_set(const struct kfec_erasure *code, struct kfec_erasure_pattern *pattern,
			      const struct kfec_erasure_set *lost);

extern const struct kfec_block_ops kfec_erasure_block_ops;

#endif /* KFEC_CODECS_ERASURE_H */
