/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Vectors in NEON, each a pair of registers. */
#ifndef KFEC_ARM64_VEC_H
#define KFEC_ARM64_VEC_H

#include <linux/types.h>

#include "arch/arm64/intrinsics.h"

struct vec {
	uint8x16_t low;
	uint8x16_t high;
};

struct table {
	uint8x16_t v;
};

static __always_inline struct vec vec_load(const void *from)
{
	return (struct vec){ vld1q_u8(from), vld1q_u8(from + 16) };
}

static __always_inline struct vec vec_load_halves(const void *low, const void *high)
{
	return (struct vec){ vld1q_u8(low), vld1q_u8(high) };
}

static __always_inline void vec_store(void *to, struct vec vec)
{
	vst1q_u8(to, vec.low);
	vst1q_u8(to + 16, vec.high);
}

/* Between the stages of decoding, a term takes 16 bits. */
static __always_inline struct vec vec_load_terms(const u16 *from)
{
	return (struct vec){
		vmovn_high_u16(vmovn_u16(vld1q_u16(from)), vld1q_u16(from + 8)),
		vmovn_high_u16(vmovn_u16(vld1q_u16(from + 16)), vld1q_u16(from + 24)),
	};
}

static __always_inline void vec_store_terms(u16 *to, struct vec vec)
{
	vst1q_u16(to, vmovl_u8(vget_low_u8(vec.low)));
	vst1q_u16(to + 8, vmovl_high_u8(vec.low));
	vst1q_u16(to + 16, vmovl_u8(vget_low_u8(vec.high)));
	vst1q_u16(to + 24, vmovl_high_u8(vec.high));
}

static __always_inline struct vec vec_repeat(u8 byte)
{
	return (struct vec){ vdupq_n_u8(byte), vdupq_n_u8(byte) };
}

static __always_inline struct vec vec_xor(struct vec a, struct vec b)
{
	return (struct vec){ veorq_u8(a.low, b.low), veorq_u8(a.high, b.high) };
}

static __always_inline struct vec vec_or(struct vec a, struct vec b)
{
	return (struct vec){ vorrq_u8(a.low, b.low), vorrq_u8(a.high, b.high) };
}

static __always_inline struct vec vec_subtract(struct vec a, struct vec b)
{
	return (struct vec){ vsubq_u8(a.low, b.low), vsubq_u8(a.high, b.high) };
}

/* These two give a mask: all ones where it holds. The bytes of the second are below 128. */
static __always_inline struct vec vec_same(struct vec a, struct vec b)
{
	return (struct vec){ vceqq_u8(a.low, b.low), vceqq_u8(a.high, b.high) };
}

static __always_inline struct vec vec_greater(struct vec a, struct vec b)
{
	return (struct vec){ vcgtq_u8(a.low, b.low), vcgtq_u8(a.high, b.high) };
}

static __always_inline struct vec vec_select(struct vec mask, struct vec set,
					     struct vec clear)
{
	return (struct vec){
		vbslq_u8(mask.low, set.low, clear.low),
		vbslq_u8(mask.high, set.high, clear.high),
	};
}

/* @vec where @other has that bit set, else zero. */
static __always_inline struct vec vec_where_bit(struct vec vec, struct vec other,
						unsigned int bit)
{
	return (struct vec){
		vandq_u8(vec.low, vtstq_u8(other.low, vdupq_n_u8(1 << bit))),
		vandq_u8(vec.high, vtstq_u8(other.high, vdupq_n_u8(1 << bit))),
	};
}

static __always_inline struct vec vec_low_nibbles(struct vec vec)
{
	return (struct vec){
		vandq_u8(vec.low, vdupq_n_u8(15)),
		vandq_u8(vec.high, vdupq_n_u8(15)),
	};
}

static __always_inline struct vec vec_high_nibbles(struct vec vec)
{
	return (struct vec){ vshrq_n_u8(vec.low, 4), vshrq_n_u8(vec.high, 4) };
}

/* Bit i is set if the vectors agree in lane i. */
static __always_inline u32 vec_equal(struct vec a, struct vec b)
{
	const uint8x16_t weights = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201));
	uint8x16_t sums = vpaddq_u8(vandq_u8(vceqq_u8(a.low, b.low), weights),
				    vandq_u8(vceqq_u8(a.high, b.high), weights));

	sums = vpaddq_u8(sums, sums);
	return vgetq_lane_u32(vreinterpretq_u32_u8(vpaddq_u8(sums, sums)), 0);
}

static __always_inline unsigned int vec_count_different(struct vec a, struct vec b)
{
	/* An equal lane is -1. */
	return (u8)(32 + vaddvq_u8(vaddq_u8(vceqq_u8(a.low, b.low), vceqq_u8(a.high, b.high))));
}

/* Moves each byte up a lane. The top one of *@below comes in, and @vec replaces it. */
static __always_inline struct vec vec_raise(struct vec vec, struct vec *below)
{
	struct vec raised = {
		vextq_u8(below->high, vec.low, 15),
		vextq_u8(vec.low, vec.high, 15),
	};

	*below = vec;
	return raised;
}

/* These two interleave the vectors within each half. */
static __always_inline struct vec vec_zip_low(struct vec a, struct vec b)
{
	return (struct vec){ vzip1q_u8(a.low, b.low), vzip1q_u8(a.high, b.high) };
}

static __always_inline struct vec vec_zip_high(struct vec a, struct vec b)
{
	return (struct vec){ vzip2q_u8(a.low, b.low), vzip2q_u8(a.high, b.high) };
}

/* A bit for each soft value above zero; the first of every eight is the highest. */
static __always_inline u32 vec_positive(struct vec soft)
{
	struct vec positive = {
		vrev64q_u8(vcgtzq_s8(vreinterpretq_s8_u8(soft.low))),
		vrev64q_u8(vcgtzq_s8(vreinterpretq_s8_u8(soft.high))),
	};

	return vec_equal(positive, vec_repeat(0xff));
}

/* Each soft value's magnitude, 63 at most, over 4. */
static __always_inline struct vec vec_levels(struct vec soft)
{
	uint8x16_t low = vreinterpretq_u8_s8(vqabsq_s8(vreinterpretq_s8_u8(soft.low)));
	uint8x16_t high = vreinterpretq_u8_s8(vqabsq_s8(vreinterpretq_s8_u8(soft.high)));

	return (struct vec){
		vminq_u8(vshrq_n_u8(low, 2), vdupq_n_u8(15)),
		vminq_u8(vshrq_n_u8(high, 2), vdupq_n_u8(15)),
	};
}

/* A running sum of bytes. */
struct total {
	uint32x4_t v;
};

static __always_inline void total_add(struct total *total, struct vec vec)
{
	total->v = vpadalq_u16(total->v, vpadalq_u8(vpaddlq_u8(vec.low), vec.high));
}

static __always_inline unsigned int total_end(struct total total)
{
	return vaddvq_u32(total.v);
}

static __always_inline struct table table_load(const u8 *entries)
{
	return (struct table){ vld1q_u8(entries) };
}

static __always_inline struct vec table_look_up(struct table table, struct vec indices)
{
	return (struct vec){
		vqtbl1q_u8(table.v, indices.low),
		vqtbl1q_u8(table.v, indices.high),
	};
}

#endif /* KFEC_ARM64_VEC_H */
