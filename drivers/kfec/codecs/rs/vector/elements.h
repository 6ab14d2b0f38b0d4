/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* 32 symbols of a byte, for the loops that also serve those of wide/elements.h. */
#ifndef KFEC_RS_VECTOR_ELEMENTS_H
#define KFEC_RS_VECTOR_ELEMENTS_H

struct elements {
	struct vec vec;
};

static __always_inline struct elements elements_load(const u16 *from)
{
	return (struct elements){ vec_load_terms(from) };
}

static __always_inline void elements_store(u16 *to, struct elements elements)
{
	vec_store_terms(to, elements.vec);
}

static __always_inline struct elements elements_repeat(u16 element)
{
	return (struct elements){ vec_repeat(element) };
}

static __always_inline u16 elements_get(const struct elements *elements, unsigned int lane)
{
	return ((const u8 *)elements)[lane];
}

static __always_inline struct elements elements_add(struct elements a, struct elements b)
{
	return (struct elements){ vec_xor(a.vec, b.vec) };
}

/* A bit for each lane that is zero. */
static __always_inline u32 elements_zero(struct elements elements)
{
	return vec_equal(elements.vec, vec_repeat(0));
}

static __always_inline struct elements elements_shift_up(struct elements elements,
							 struct elements *below)
{
	return (struct elements){ vec_shift_up(elements.vec, &below->vec) };
}

struct factor {
	struct scaler scaler;
};

static __always_inline struct factor factor_load(const struct kfec_rs *rs, u16 element)
{
	return (struct factor){ scaler_load(&rs->gf, element) };
}

static __always_inline struct elements elements_scale(const struct factor *factor,
						      struct elements elements)
{
	return (struct elements){ scale(factor->scaler, elements.vec) };
}

#endif /* KFEC_RS_VECTOR_ELEMENTS_H */
