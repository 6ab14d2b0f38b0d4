// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Words in lanes for GFNI with AVX-512. */
#include "codecs/rs/lanes/lanes.h"

#ifndef __CHECKER__
#include "arch/x86/vec_64.h"

/* As in gf/vector/gfni.h. */
struct scaler {
	__m512i matrix;
};

static __always_inline struct scaler scaler_load(const struct kfec_gf *gf, u8 factor)
{
	return (struct scaler){ _mm512_set1_epi64(gf->matrices[factor]) };
}

static __always_inline struct vec scale(struct scaler scaler, struct vec bytes)
{
	return (struct vec){ _mm512_gf2p8affine_epi64_epi8(bytes.v, scaler.matrix, 0) };
}

#include "codecs/rs/lanes/loops.h"

const struct kfec_rs_lane_ops kfec_rs_gfni512_lane_ops = KFEC_RS_LANE_OPS;
#endif
