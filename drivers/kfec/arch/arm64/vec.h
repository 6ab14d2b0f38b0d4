/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The operations of arch/x86/vec.h, which explains them, in pairs of NEON registers. */
#ifndef KFEC_ARM64_VEC_H
#define KFEC_ARM64_VEC_H

#include <linux/types.h>

#ifdef __KERNEL__
/* The compiler makes these long, and the kernel long long. Newer kernels let them clash. */
#define int64_t		kfec_neon_int64_t
#define uint64_t	kfec_neon_uint64_t
#include <asm/neon-intrinsics.h>
#undef int64_t
#undef uint64_t
#else
#include <arm_neon.h>
#endif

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

static __always_inline struct vec vec_load_lines(u8 *const *lines, size_t offset)
{
	return vec_load_halves(lines[0] + offset, lines[16] + offset);
}

static __always_inline void vec_store(void *to, struct vec vec)
{
	vst1q_u8(to, vec.low);
	vst1q_u8(to + 16, vec.high);
}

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

static __always_inline struct vec vec_load_bytes(const u16 *from, const int shift)
{
	return (struct vec){
		vld2q_u8((const u8 *)from).val[shift / 8],
		vld2q_u8((const u8 *)(from + 16)).val[shift / 8],
	};
}

static __always_inline void vec_store_bytes(u16 *to, struct vec low, struct vec high)
{
	vst2q_u8((u8 *)to, (uint8x16x2_t){ { low.low, high.low } });
	vst2q_u8((u8 *)(to + 16), (uint8x16x2_t){ { low.high, high.high } });
}

static __always_inline struct vec vec_repeat(u8 byte)
{
	return (struct vec){ vdupq_n_u8(byte), vdupq_n_u8(byte) };
}

/* Defines an operation on two vectors that is one instruction for each half. */
#define DEFINE_VEC_OP(name, instruction, lanes)						\
static __always_inline struct vec name(struct vec a, struct vec b)			\
{											\
	return (struct vec){								\
		(uint8x16_t)v##instruction((lanes##_t)a.low, (lanes##_t)b.low),		\
		(uint8x16_t)v##instruction((lanes##_t)a.high, (lanes##_t)b.high),	\
	};										\
}

DEFINE_VEC_OP(vec_xor, eorq_u8, uint8x16)
DEFINE_VEC_OP(vec_or, orrq_u8, uint8x16)
DEFINE_VEC_OP(vec_and, andq_u8, uint8x16)
DEFINE_VEC_OP(vec_subtract, subq_u8, uint8x16)
DEFINE_VEC_OP(vec_min, minq_u8, uint8x16)
DEFINE_VEC_OP(vec_cmpeq, ceqq_u8, uint8x16)
DEFINE_VEC_OP(vec_cmpgt, cgtq_u8, uint8x16)
DEFINE_VEC_OP(vec_zip_low, zip1q_u8, uint8x16)
DEFINE_VEC_OP(vec_zip_high, zip2q_u8, uint8x16)

static __always_inline struct vec vec_abs(struct vec vec)
{
	return (struct vec){
		(uint8x16_t)vabsq_s8((int8x16_t)vec.low),
		(uint8x16_t)vabsq_s8((int8x16_t)vec.high),
	};
}

static __always_inline struct vec vec_select(struct vec mask, struct vec set,
					     struct vec clear)
{
	return (struct vec){
		vbslq_u8(mask.low, set.low, clear.low),
		vbslq_u8(mask.high, set.high, clear.high),
	};
}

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

/* Gives each byte of a mask its bit, and adds them in pairs. */
static __always_inline uint8x16_t mask_pairs(struct vec mask)
{
	const uint8x16_t weights = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201));

	return vpaddq_u8(vandq_u8(mask.low, weights), vandq_u8(mask.high, weights));
}

static __always_inline u32 mask_bits(struct vec mask)
{
	uint8x16_t fours = vpaddq_u8(mask_pairs(mask), mask_pairs(mask));

	return vgetq_lane_u32((uint32x4_t)vpaddq_u8(fours, fours), 0);
}

static __always_inline u32 vec_equal(struct vec a, struct vec b)
{
	return mask_bits(vec_cmpeq(a, b));
}

static __always_inline unsigned int vec_count_different(struct vec a, struct vec b)
{
	/* An equal lane is -1. */
	return (u8)(32 + vaddvq_u8(vaddq_u8(vceqq_u8(a.low, b.low), vceqq_u8(a.high, b.high))));
}

static __always_inline struct vec vec_shift_up(struct vec vec, struct vec *below)
{
	struct vec shifted = {
		vextq_u8(below->high, vec.low, 15),
		vextq_u8(vec.low, vec.high, 15),
	};

	*below = vec;
	return shifted;
}

static __always_inline u32 vec_positive(struct vec soft)
{
	struct vec positive = {
		vrev64q_u8(vcgtzq_s8(vreinterpretq_s8_u8(soft.low))),
		vrev64q_u8(vcgtzq_s8(vreinterpretq_s8_u8(soft.high))),
	};

	return mask_bits(positive);
}

static __always_inline struct vec vec_levels(struct vec soft)
{
	struct vec magnitudes = vec_abs(soft);

	return (struct vec){
		vminq_u8(vshrq_n_u8(magnitudes.low, 2), vdupq_n_u8(15)),
		vminq_u8(vshrq_n_u8(magnitudes.high, 2), vdupq_n_u8(15)),
	};
}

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

static __always_inline struct table table_xor(struct table a, struct table b)
{
	return (struct table){ veorq_u8(a.v, b.v) };
}

static __always_inline struct vec table_look_up(struct table table, struct vec indices)
{
	return (struct vec){
		vqtbl1q_u8(table.v, indices.low),
		vqtbl1q_u8(table.v, indices.high),
	};
}

#endif /* KFEC_ARM64_VEC_H */
