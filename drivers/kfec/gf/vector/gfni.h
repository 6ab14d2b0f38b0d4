/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * A vector times a constant, with GFNI. Its multiply instruction is fixed to the
 * polynomial 0x11b. But in any field and basis, multiplying by a constant is an
 * 8 x 8 matrix of bits, which its affine instruction applies.
 */
#ifndef KFEC_GF_VECTOR_GFNI_H
#define KFEC_GF_VECTOR_GFNI_H

#include "arch/x86/vec.h"
#include "gf/gf.h"

struct scaler {
	__m256i matrix;
};

static __always_inline struct scaler scaler_load(const struct kfec_gf *gf, u8 factor)
{
	return (struct scaler){ _mm256_set1_epi64x(gf->matrices[factor]) };
}

static __always_inline struct vec scale(struct scaler scaler, struct vec bytes)
{
	return (struct vec){ _mm256_gf2p8affine_epi64_epi8(bytes.v, scaler.matrix, 0) };
}

#endif /* KFEC_GF_VECTOR_GFNI_H */
