/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Bands in NEON, each a pair of registers. */
#ifndef KFEC_ARM64_BAND_H
#define KFEC_ARM64_BAND_H

#include <linux/types.h>

#include "arch/arm64/intrinsics.h"

struct band {
	uint8x16_t low;
	uint8x16_t high;
};

struct table {
	uint8x16_t v;
};

static __always_inline struct band band_load(const void *from)
{
	return (struct band){ vld1q_u8(from), vld1q_u8(from + 16) };
}

static __always_inline struct band band_load_halves(const void *low, const void *high)
{
	return (struct band){ vld1q_u8(low), vld1q_u8(high) };
}

static __always_inline void band_store(void *to, struct band band)
{
	vst1q_u8(to, band.low);
	vst1q_u8(to + 16, band.high);
}

/* Between the stages of decoding, a term takes 16 bits. */
static __always_inline struct band band_load_terms(const u16 *from)
{
	return (struct band){
		vmovn_high_u16(vmovn_u16(vld1q_u16(from)), vld1q_u16(from + 8)),
		vmovn_high_u16(vmovn_u16(vld1q_u16(from + 16)), vld1q_u16(from + 24)),
	};
}

static __always_inline void band_store_terms(u16 *to, struct band band)
{
	vst1q_u16(to, vmovl_u8(vget_low_u8(band.low)));
	vst1q_u16(to + 8, vmovl_high_u8(band.low));
	vst1q_u16(to + 16, vmovl_u8(vget_low_u8(band.high)));
	vst1q_u16(to + 24, vmovl_high_u8(band.high));
}

static __always_inline struct band band_repeat(u8 byte)
{
	return (struct band){ vdupq_n_u8(byte), vdupq_n_u8(byte) };
}

static __always_inline struct band band_xor(struct band a, struct band b)
{
	return (struct band){ veorq_u8(a.low, b.low), veorq_u8(a.high, b.high) };
}

static __always_inline struct band band_or(struct band a, struct band b)
{
	return (struct band){ vorrq_u8(a.low, b.low), vorrq_u8(a.high, b.high) };
}

static __always_inline struct band band_subtract(struct band a, struct band b)
{
	return (struct band){ vsubq_u8(a.low, b.low), vsubq_u8(a.high, b.high) };
}

/* These two give a mask: all ones where it holds. The bytes of the second are below 128. */
static __always_inline struct band band_same(struct band a, struct band b)
{
	return (struct band){ vceqq_u8(a.low, b.low), vceqq_u8(a.high, b.high) };
}

static __always_inline struct band band_greater(struct band a, struct band b)
{
	return (struct band){ vcgtq_u8(a.low, b.low), vcgtq_u8(a.high, b.high) };
}

static __always_inline struct band band_select(struct band mask, struct band set,
					       struct band clear)
{
	return (struct band){
		vbslq_u8(mask.low, set.low, clear.low),
		vbslq_u8(mask.high, set.high, clear.high),
	};
}

/* @band where @other has that bit set, else zero. */
static __always_inline struct band band_where_bit(struct band band, struct band other,
						  unsigned int bit)
{
	return (struct band){
		vandq_u8(band.low, vtstq_u8(other.low, vdupq_n_u8(1 << bit))),
		vandq_u8(band.high, vtstq_u8(other.high, vdupq_n_u8(1 << bit))),
	};
}

static __always_inline struct band band_low_nibbles(struct band band)
{
	return (struct band){
		vandq_u8(band.low, vdupq_n_u8(15)),
		vandq_u8(band.high, vdupq_n_u8(15)),
	};
}

static __always_inline struct band band_high_nibbles(struct band band)
{
	return (struct band){ vshrq_n_u8(band.low, 4), vshrq_n_u8(band.high, 4) };
}

/* Bit i is set if the bands agree in lane i. */
static __always_inline u32 band_equal(struct band a, struct band b)
{
	const uint8x16_t weights = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201));
	uint8x16_t sums = vpaddq_u8(vandq_u8(vceqq_u8(a.low, b.low), weights),
				    vandq_u8(vceqq_u8(a.high, b.high), weights));

	sums = vpaddq_u8(sums, sums);
	return vgetq_lane_u32(vreinterpretq_u32_u8(vpaddq_u8(sums, sums)), 0);
}

static __always_inline unsigned int band_count_different(struct band a, struct band b)
{
	/* An equal lane is -1. */
	return (u8)(32 + vaddvq_u8(vaddq_u8(vceqq_u8(a.low, b.low), vceqq_u8(a.high, b.high))));
}

/* Moves each byte up a lane. The top one of *@below comes in, and @band replaces it. */
static __always_inline struct band band_raise(struct band band, struct band *below)
{
	struct band raised = {
		vextq_u8(below->high, band.low, 15),
		vextq_u8(band.low, band.high, 15),
	};

	*below = band;
	return raised;
}

/* These two interleave the bands within each half. */
static __always_inline struct band band_zip_low(struct band a, struct band b)
{
	return (struct band){ vzip1q_u8(a.low, b.low), vzip1q_u8(a.high, b.high) };
}

static __always_inline struct band band_zip_high(struct band a, struct band b)
{
	return (struct band){ vzip2q_u8(a.low, b.low), vzip2q_u8(a.high, b.high) };
}

/* A bit for each soft value above zero; the first of every eight is the highest. */
static __always_inline u32 band_positive(struct band soft)
{
	struct band positive = {
		vrev64q_u8(vcgtzq_s8(vreinterpretq_s8_u8(soft.low))),
		vrev64q_u8(vcgtzq_s8(vreinterpretq_s8_u8(soft.high))),
	};

	return band_equal(positive, band_repeat(0xff));
}

/* Each soft value's magnitude, 63 at most, over 4. */
static __always_inline struct band band_levels(struct band soft)
{
	uint8x16_t low = vreinterpretq_u8_s8(vqabsq_s8(vreinterpretq_s8_u8(soft.low)));
	uint8x16_t high = vreinterpretq_u8_s8(vqabsq_s8(vreinterpretq_s8_u8(soft.high)));

	return (struct band){
		vminq_u8(vshrq_n_u8(low, 2), vdupq_n_u8(15)),
		vminq_u8(vshrq_n_u8(high, 2), vdupq_n_u8(15)),
	};
}

/* A running sum of bytes. */
struct total {
	uint32x4_t v;
};

static __always_inline void total_add(struct total *total, struct band band)
{
	total->v = vpadalq_u16(total->v, vpadalq_u8(vpaddlq_u8(band.low), band.high));
}

static __always_inline unsigned int total_end(struct total total)
{
	return vaddvq_u32(total.v);
}

static __always_inline struct table table_load(const u8 *entries)
{
	return (struct table){ vld1q_u8(entries) };
}

static __always_inline struct band table_look_up(struct table table, struct band indices)
{
	return (struct band){
		vqtbl1q_u8(table.v, indices.low),
		vqtbl1q_u8(table.v, indices.high),
	};
}

#endif /* KFEC_ARM64_BAND_H */
