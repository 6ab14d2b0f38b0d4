/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A tile in one AVX-512 register. */
#ifndef KFEC_X86_TILE_512_H
#define KFEC_X86_TILE_512_H

#include "arch/x86/band.h"

#define GROUP	8

struct tile {
	__m512i v;
};

static __always_inline __m512i tile_bytes(const u8 *first, const u8 *second)
{
	return _mm512_inserti64x4(_mm512_castsi256_si512(band_load(first).v),
				  band_load(second).v, 1);
}

static __always_inline struct band low_band(__m512i bytes)
{
	return (struct band){ _mm512_castsi512_si256(bytes) };
}

static __always_inline struct band high_band(__m512i bytes)
{
	return (struct band){ _mm512_extracti64x4_epi64(bytes, 1) };
}

static __always_inline void tile_store(u8 *first, u8 *second, struct tile tile)
{
	band_store(first, low_band(tile.v));
	band_store(second, high_band(tile.v));
}

#endif /* KFEC_X86_TILE_512_H */
