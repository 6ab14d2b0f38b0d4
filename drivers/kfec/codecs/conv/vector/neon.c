// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The Viterbi decoder's inner loops for NEON. step.h explains each primitive. */
#include "codecs/conv/lanes.h"

#ifndef __CHECKER__
#include "arch/arm64/vec.h"

/* One step already has work for every vector unit. */
#define TWO_SEGMENTS	false

DEFINE_VEC_OP(metrics_add, addq_s16, int16x8)
DEFINE_VEC_OP(metrics_subtract, subq_s16, int16x8)
DEFINE_VEC_OP(metrics_max, maxq_s16, int16x8)
DEFINE_VEC_OP(metrics_cmpgt, cgtq_s16, int16x8)
DEFINE_VEC_OP(metrics_zip_low, zip1q_s16, int16x8)
DEFINE_VEC_OP(metrics_zip_high, zip2q_s16, int16x8)
DEFINE_VEC_OP(masks_alternate, trn1q_u8, uint8x16)
DEFINE_VEC_OP(words_zip_low, zip1q_u32, uint32x4)
DEFINE_VEC_OP(words_zip_high, zip2q_u32, uint32x4)

static __always_inline struct vec vec_of_s16(int16x8_t low, int16x8_t high)
{
	return (struct vec){ vreinterpretq_u8_s16(low), vreinterpretq_u8_s16(high) };
}

static __always_inline struct vec vec_low_halves(struct vec a, struct vec b)
{
	return (struct vec){ a.low, b.low };
}

static __always_inline struct vec vec_high_halves(struct vec a, struct vec b)
{
	return (struct vec){ a.high, b.high };
}

static __always_inline void mask_store_bits(u64 *to, struct vec first, struct vec second)
{
	uint8x16_t fours = vpaddq_u8(mask_pairs(first), mask_pairs(second));

	vst1_u8((u8 *)to, vget_low_u8(vpaddq_u8(fours, fours)));
}

static __always_inline void mask_store_crossed(u64 *to, struct vec first, struct vec second)
{
	mask_store_bits(to, vec_low_halves(first, second), vec_high_halves(first, second));
}

static __always_inline s16 metrics_first(struct vec vec)
{
	return vgetq_lane_s16((int16x8_t)vec.low, 0);
}

static __always_inline struct vec metrics_repeat_first(struct vec vec)
{
	int16x8_t first = vdupq_laneq_s16((int16x8_t)vec.low, 0);

	return vec_of_s16(first, first);
}

static __always_inline struct vec metrics_repeat(s16 metric)
{
	return vec_of_s16(vdupq_n_s16(metric), vdupq_n_s16(metric));
}

static __always_inline s16 metrics_greatest(struct vec vec)
{
	return vmaxvq_s16(vmaxq_s16((int16x8_t)vec.low, (int16x8_t)vec.high));
}

static __always_inline struct table table_load_half(const void *entries)
{
	return (struct table){ vcombine_u8(vld1_u8(entries), vdup_n_u8(0)) };
}

static __always_inline void table_store_picked(s8 *to, const s8 *entries, const u8 *indices)
{
	vst1q_s8(to, vqtbl1q_s8(vld1q_s8(entries), vld1q_u8(indices)));
}

static __always_inline u32 soft_signs(struct vec soft)
{
	return mask_bits(vec_cmpgt(soft, vec_repeat(127)));
}

/* The scores of two pairs. @firsts picks the first value of each, four times. */
static __always_inline int16x8_t two_scores(int8x8_t values, u64 firsts)
{
	int8x8_t a = vtbl1_s8(values, vcreate_s8(firsts));
	int8x8_t b = vtbl1_s8(values, vcreate_s8(firsts + 0x0101010101010101));

	return vmlal_s8(vmull_s8(a, vcreate_s8(0x01ff01ff01ff01ff)), b,
			vcreate_s8(0x0101ffff0101ffff));
}

static __always_inline struct vec soft_scores(const s8 *soft)
{
	int8x8_t values = vld1_s8(soft);

	return vec_of_s16(two_scores(values, 0x0202020200000000),
			  two_scores(values, 0x0606060604040404));
}

static __always_inline struct vec words_choose(struct vec low, struct vec high, u16 decisions,
					       unsigned int odd)
{
	const uint32x4_t even_bits = { 1, 4, 16, 64 };
	uint32x4_t all = vdupq_n_u32(decisions >> odd);
	struct vec mask = {
		(uint8x16_t)vtstq_u32(all, even_bits),
		(uint8x16_t)vtstq_u32(all, vshlq_n_u32(even_bits, 8)),
	};

	return vec_select(mask, high, low);
}

#include "codecs/conv/vector/groups.h"
#include "codecs/conv/vector/loops.h"

#define LANES	8

typedef s16 lanes_t __attribute__((vector_size(2 * LANES)));

struct lanes {
	lanes_t v;
};

static __always_inline struct lanes lanes_min(struct lanes a, struct lanes b)
{
	return (struct lanes){ (lanes_t)vminq_s16((int16x8_t)a.v, (int16x8_t)b.v) };
}

static __always_inline struct lanes lanes_zip_low(struct lanes a, struct lanes b)
{
	return (struct lanes){ (lanes_t)vzip1q_s16((int16x8_t)a.v, (int16x8_t)b.v) };
}

static __always_inline struct lanes lanes_zip_high(struct lanes a, struct lanes b)
{
	return (struct lanes){ (lanes_t)vzip2q_s16((int16x8_t)a.v, (int16x8_t)b.v) };
}

static __always_inline struct lanes lanes_gather(const s8 *const *from, size_t at)
{
	return (struct lanes){ (lanes_t)vld1q_s8(from[0] + at) };
}

static __always_inline struct lanes lanes_shift_byte(struct lanes a)
{
	return (struct lanes){ (lanes_t)vshlq_n_s16((int16x8_t)a.v, 8) };
}

static __always_inline struct lanes lanes_low_bytes(struct lanes a, struct lanes b)
{
	return (struct lanes){ (lanes_t)vtrn1q_u8((uint8x16_t)a.v, (uint8x16_t)b.v) };
}

#include "codecs/conv/vector/lanes.h"

static const struct kfec_lanes_ops lanes_ops = KFEC_LANES_VECTOR_OPS(NULL);
const struct kfec_conv_ops kfec_conv_neon_ops = KFEC_CONV_VECTOR_OPS(&lanes_ops);
#endif /* __CHECKER__ */
