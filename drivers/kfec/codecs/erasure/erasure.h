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
 * @points: the number of shards, rounded up to a power of two
 * @fft_cost: 0, or if the FFT beats the matrix, how many of its factors take as long
 * @tables: of that FFT
 * @scattered: of one that is faster for targets far apart, unless it has no points
 * @spectrum: the Walsh-Hadamard transform of log(1 / x) over the points, divided by @points
 */
struct kfec_erasure {
	struct kfec_gf gf;
	unsigned int data;
	unsigned int repair;
	unsigned int points;
	unsigned int fft_cost;
	struct kfec_gf_transform_tables tables;
	struct kfec_gf_transform_tables scattered;
	s32 spectrum[KFEC_ERASURE_SHARDS];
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
 * @sources: the data shards, with a repair shard in place of each that is lost
 * @targets: the lost shards, rising, then the spare ones; none until the pattern is set
 * @x: the points of @sources, then those of @targets
 * @weights: likewise
 * @sums: scratch for finding those
 * @tables: for the FFT, if the code has one
 * @factors: room for the matrix
 * @has_factors: it has been built
 */
struct kfec_erasure_pattern {
	struct kfec_erasure_set lost;
	struct kfec_gf_points sources;
	struct kfec_gf_points targets;
	u8 x[KFEC_ERASURE_SHARDS];
	u8 weights[KFEC_ERASURE_SHARDS];
	s32 sums[KFEC_ERASURE_SHARDS];
	const struct kfec_gf_transform_tables *tables;
	u8 *factors;
	bool has_factors;
};

void kfec_erasure_fill_spectrum(struct kfec_erasure *code);
void kfec_erasure_pattern_set(const struct kfec_erasure *code, struct kfec_erasure_pattern *pattern,
			      const struct kfec_erasure_set *lost);

extern const struct kfec_block_ops kfec_erasure_block_ops;

#endif /* KFEC_CODECS_ERASURE_H */
