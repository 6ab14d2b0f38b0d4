// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Buffer arithmetic for GFNI with AVX-512. */
#include "gf/buffer.h"

#ifndef __CHECKER__
#include "gf/vector/reg_512.h"
#include "gf/vector/gfni.h"

struct reg_scaler {
	__m512i matrix;
};

static __always_inline struct reg_scaler reg_scaler_load(const struct kfec_gf *gf, u8 factor)
{
	return (struct reg_scaler){ _mm512_set1_epi64(gf->matrices[factor]) };
}

static __always_inline struct reg reg_scale(struct reg_scaler by, struct reg reg)
{
	return (struct reg){ _mm512_gf2p8affine_epi64_epi8(reg.v, by.matrix, 0) };
}

static __always_inline void reg_add_scaled(struct reg *sum, struct reg_scaler by, struct reg reg)
{
	*sum = reg_xor(*sum, reg_scale(by, reg));
}

#include "gf/vector/loops.h"

const struct kfec_gf_ops kfec_gf_gfni512_ops = KFEC_GF_VECTOR_OPS;
#endif
