/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A tile where no register is wider than a band. */
#ifndef KFEC_GF_VECTOR_TILE_PAIR_H
#define KFEC_GF_VECTOR_TILE_PAIR_H

struct tile {
	struct band first;
	struct band second;
};

static __always_inline void tile_store(u8 *first, u8 *second, struct tile tile)
{
	band_store(first, tile.first);
	band_store(second, tile.second);
}

#endif /* KFEC_GF_VECTOR_TILE_PAIR_H */
