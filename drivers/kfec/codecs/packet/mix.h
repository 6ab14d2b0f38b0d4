/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Symbols of unequal length times a matrix, in steps. */
#ifndef KFEC_PACKET_MIX_H
#define KFEC_PACKET_MIX_H

#include <linux/string.h>

#include "codecs/packet/wire.h"
#include "gf/buffer.h"
#include "memory.h"

#define KFEC_MIX_MAX	128
#define KFEC_MIX_SLICE	2048U

/**
 * struct kfec_mix - one product
 * @zeros: stands for a symbol that has ended
 * @in: the symbols, each padded by kfec_mix_pad()
 * @in_len: their lengths
 * @out: each with kfec_mix_room() for @width
 * @slice: what the step under way reads
 * @factors: @out[j] is the sum of @factors[i * @n_out + j] times @in[i]
 * @n_in: entries in @in
 * @n_out: entries in @out
 * @width: the longest of @in_len
 * @done: bytes of each output that are made
 */
struct kfec_mix {
	u8 zeros[KFEC_MIX_SLICE] __aligned(KFEC_ALIGN);
	u8 *in[KFEC_MIX_MAX];
	u16 in_len[KFEC_MIX_MAX];
	u8 *out[KFEC_MIX_MAX];
	u8 *slice[KFEC_MIX_MAX];
	u8 factors[KFEC_MIX_MAX * KFEC_MIX_MAX];
	unsigned int n_in;
	unsigned int n_out;
	unsigned int width;
	unsigned int done;
};

/* Symbols are worked on in whole cache lines, so no loop has a tail. */
static inline unsigned int kfec_mix_room(unsigned int len)
{
	return ALIGN(len, KFEC_ALIGN);
}

static inline void kfec_mix_pad(u8 *symbol, unsigned int len)
{
	memset(symbol + len, 0, kfec_mix_room(len) - len);
}

static inline void kfec_mix_reset(struct kfec_mix *mix)
{
	mix->n_in = 0;
	mix->n_out = 0;
	mix->width = 0;
	mix->done = 0;
}

static inline void kfec_mix_add(struct kfec_mix *mix, u8 *symbol, unsigned int len)
{
	mix->in[mix->n_in] = symbol;
	mix->in_len[mix->n_in++] = len;
	mix->width = max(mix->width, len);
}

static inline bool kfec_mix_due(const struct kfec_mix *mix)
{
	return mix->done < mix->width;
}

void kfec_mix_step(struct kfec_mix *mix, const struct kfec_gf *gf, const struct kfec_gf_ops *ops);

#endif /* KFEC_PACKET_MIX_H */
