/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * What products and transforms work on: the widest run of bytes that the instruction set
 * handles at once. Here that is a vector; reg_512.h has the same for AVX-512.
 *
 * Include an architecture's vec.h first, and nibble.h or gfni.h.
 */
#ifndef KFEC_GF_VECTOR_REG_H
#define KFEC_GF_VECTOR_REG_H

/* Outputs whose sums a product keeps in registers, two for each. */
#define REG_SUMS	5

struct reg {
	struct vec v;
};

struct reg_scaler {
	struct scaler scaler;
};

static __always_inline struct reg reg_load(const u8 *from)
{
	return (struct reg){ vec_load(from) };
}

static __always_inline void reg_store(u8 *to, struct reg reg)
{
	vec_store(to, reg.v);
}

/* For @len bytes, from KFEC_VEC_BYTES up to a register, in lanes of their own choosing. */
static __always_inline struct reg reg_load_short(const u8 *from, size_t len)
{
	return reg_load(from);
}

static __always_inline void reg_store_short(u8 *to, size_t len, struct reg reg)
{
	reg_store(to, reg);
}

static __always_inline struct reg reg_xor(struct reg a, struct reg b)
{
	return (struct reg){ vec_xor(a.v, b.v) };
}

static __always_inline struct reg_scaler reg_scaler_load(const struct kfec_gf *gf, u8 factor)
{
	return (struct reg_scaler){ scaler_load(gf, factor) };
}

static __always_inline struct reg reg_scale(struct reg_scaler by, struct reg reg)
{
	return (struct reg){ scale(by.scaler, reg.v) };
}

static __always_inline void reg_add(struct reg *sum, struct vec addend)
{
#ifdef __x86_64__
	/* In place and in order. Left to itself, gcc runs out of the 16 registers. */
	asm volatile("vpxor %1, %0, %0" : "+x" (sum->v.v) : "x" (addend.v));
#else
	sum->v = vec_xor(sum->v, addend);
#endif
}

/* Adds @by times @reg to @sum. */
static __always_inline void reg_add_scaled(struct reg *sum, struct reg_scaler by, struct reg reg)
{
#ifdef KFEC_GF_VECTOR_NIBBLE_H
	reg_add(sum, table_look_up(by.scaler.low, vec_low_nibbles(reg.v)));
	reg_add(sum, table_look_up(by.scaler.high, vec_high_nibbles(reg.v)));
#else
	reg_add(sum, scale(by.scaler, reg.v));
#endif
}

#endif /* KFEC_GF_VECTOR_REG_H */
