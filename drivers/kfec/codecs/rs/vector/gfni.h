/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Rows for GFNI: a symbol is a matrix of bits, which is applied to the whole row. */
#ifndef KFEC_RS_VECTOR_GFNI_H
#define KFEC_RS_VECTOR_GFNI_H

#include "codecs/rs/rs.h"
#include "gf/vector/gfni.h"

struct row {
	struct vec whole;
};

static __always_inline struct row row_load(const struct kfec_rs_cells *cells)
{
	struct vec high = { _mm256_slli_epi16(vec_load(cells->high).v, 4) };

	return (struct row){ vec_xor(vec_load(cells->low), high) };
}

static __always_inline void row_sum_add(struct row *sum, const struct kfec_rs *rs, u8 symbol,
					struct row row)
{
	struct scaler scaler = { _mm256_set1_epi64x(rs->symbol_matrices[symbol]) };

	sum->whole = vec_xor(sum->whole, scale(scaler, row.whole));
}

static __always_inline struct vec row_sum_end(const struct kfec_rs *rs, struct row sum)
{
	return sum.whole;
}

#endif /* KFEC_RS_VECTOR_GFNI_H */
