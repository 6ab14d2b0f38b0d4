/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_SHIM_LINUX_BITOPS_H
#define KFEC_SHIM_LINUX_BITOPS_H

#include <linux/bits.h>
#include <linux/types.h>

#define hweight8(x)	((unsigned int)__builtin_popcount((u8)(x)))
#define hweight16(x)	((unsigned int)__builtin_popcount((u16)(x)))
#define hweight32(x)	((unsigned int)__builtin_popcount(x))
#define hweight64(x)	((unsigned long)__builtin_popcountll(x))
#define __ffs(x)	((unsigned long)__builtin_ctzl(x))
#define __ffs64(x)	((unsigned long)__builtin_ctzll(x))

static inline u64 rol64(u64 word, unsigned int count)
{
	return word << count % 64 | word >> -count % 64;
}

static inline u64 ror64(u64 word, unsigned int count)
{
	return word >> count % 64 | word << -count % 64;
}

static inline int fls(unsigned int x)
{
	return x ? 32 - __builtin_clz(x) : 0;
}

static inline int fls64(u64 x)
{
	return x ? 64 - __builtin_clzll(x) : 0;
}

#endif
