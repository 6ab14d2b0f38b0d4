/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The list decoder's inner loops: hard decisions, and polynomials at 32 points at once. */
#ifndef KFEC_RS_VECTOR_LIST_H
#define KFEC_RS_VECTOR_LIST_H

/* Four symbols of eight bits fill a vector. Other sizes are left to portable code. */
static unsigned int slice(u8 *symbols, const s8 *soft, unsigned int bits, unsigned int count)
{
	const struct table costs = table_load(kfec_rs_unreliability);
	struct total total = {};

	for (; bits == BITS_PER_BYTE && count >= sizeof(u32); count -= sizeof(u32)) {
		struct vec values = vec_load(soft);

		put_unaligned_le32(vec_positive(values), symbols);
		total_add(&total, table_look_up(costs, vec_levels(values)));
		soft += KFEC_VEC_BYTES;
		symbols += sizeof(u32);
	}
	return total_end(total) + kfec_rs_scalar_slice(symbols, soft, bits, count);
}

/* Each bit of a factor selects one multiple of the point. */
static __always_inline struct vec add_times_points(struct vec sum, struct vec factors,
						   const struct kfec_rs_points *points)
{
	unsigned int bit;

#pragma GCC unroll 8
	for (bit = 0; bit < BITS_PER_BYTE; bit++)
		sum = vec_xor(vec_where_bit(vec_load(points->multiples[bit]), factors, bit),
			      sum);
	return sum;
}

static void times_x(const struct kfec_gf *gf, u8 *to, const u8 *from,
		    const struct kfec_rs_points *points, unsigned int vecs)
{
	for (; vecs--; to += KFEC_VEC_BYTES, from += KFEC_VEC_BYTES, points++) {
		struct vec before = vec_select(vec_load(points->follows), vec_load(from - 1),
					       vec_repeat(0));

		vec_store(to, add_times_points(before, vec_load(from), points));
	}
}

/* The vectors take turns, so that one's latency hides behind the others. */
static void evaluate(const struct kfec_gf *gf, u8 *values, const u8 *terms, unsigned int count,
		     const struct kfec_rs_points *points, unsigned int vecs)
{
	struct vec term = vec_repeat(terms[--count]);
	size_t i;
	u8 *at;

	for (i = 0; i < vecs; i++)
		vec_store(values + i * KFEC_VEC_BYTES, term);
	while (count--) {
		term = vec_repeat(terms[count]);
		for (i = 0, at = values; i < vecs; i++, at += KFEC_VEC_BYTES)
			vec_store(at, add_times_points(term, vec_load(at), &points[i]));
	}
}

#endif /* KFEC_RS_VECTOR_LIST_H */
