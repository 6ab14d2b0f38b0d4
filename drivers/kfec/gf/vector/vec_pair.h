/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A vector pair where no register is wider than a vector. */
#ifndef KFEC_GF_VECTOR_VEC_PAIR_H
#define KFEC_GF_VECTOR_VEC_PAIR_H

struct vec_pair {
	struct vec first;
	struct vec second;
};

static __always_inline void pair_store(u8 *first, u8 *second, struct vec_pair pair)
{
	vec_store(first, pair.first);
	vec_store(second, pair.second);
}

#endif /* KFEC_GF_VECTOR_VEC_PAIR_H */
