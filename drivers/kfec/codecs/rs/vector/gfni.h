/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Multiplying vectors with GFNI. Its own product is fixed to one polynomial, but
 * times a constant is a matrix of bits in any field and basis.
 */
#ifndef KFEC_RS_VECTOR_GFNI_H
#define KFEC_RS_VECTOR_GFNI_H

#include "codecs/rs/rs.h"
#include "arch/x86/vec.h"

struct scaler {
	__m256i matrix;
};

struct row {
	struct vec conventional;
};

struct row_sum {
	struct vec sum;
};

static __always_inline struct scaler scaler_load(const struct kfec_gf *gf, u8 factor)
{
	return (struct scaler){ _mm256_set1_epi64x(gf->matrices[factor]) };
}

static __always_inline struct vec scale(struct scaler scaler, struct vec bytes)
{
	return (struct vec){ _mm256_gf2p8affine_epi64_epi8(bytes.v, scaler.matrix, 0) };
}

static __always_inline struct row row_load(const struct kfec_rs_cells *cells)
{
	struct vec high = { _mm256_slli_epi16(vec_load(cells->high).v, 4) };

	return (struct row){ vec_xor(vec_load(cells->low), high) };
}

static __always_inline void row_sum_add(struct row_sum *sum, const struct kfec_rs *rs, u8 symbol,
					struct row row)
{
	struct scaler scaler = { _mm256_set1_epi64x(rs->symbol_matrices[symbol]) };

	sum->sum = vec_xor(sum->sum, scale(scaler, row.conventional));
}

static __always_inline struct vec row_sum_end(const struct kfec_rs *rs, struct row_sum sum)
{
	return sum.sum;
}

#endif /* KFEC_RS_VECTOR_GFNI_H */
