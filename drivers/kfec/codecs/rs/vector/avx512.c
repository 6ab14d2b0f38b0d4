// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Reed-Solomon for AVX-512BW. */
#include "codecs/rs/ops.h"

#ifndef __CHECKER__
#include "arch/x86/vec_512.h"
#include "gf/vector/nibble.h"

/* As in nibble.h, but one look-up serves both the low and the high nibbles. */
struct row {
	__m512i v;
};

static __always_inline struct row row_load(const struct kfec_rs_cells *cells)
{
	return (struct row){ _mm512_loadu_si512(cells) };
}

static __always_inline void row_sum_add(struct row *sum, const struct kfec_rs *rs, u8 symbol,
					struct row row)
{
	sum->v = _mm512_xor_si512(sum->v, look_up_512(rs->multiples[symbol], row.v));
}

static __always_inline struct vec row_sum_end(const struct kfec_rs *rs, struct row sum)
{
	struct vec high = { _mm512_extracti64x4_epi64(sum.v, 1) };
	struct vec low = { _mm512_castsi512_si256(sum.v) };

	return vec_xor(low, scale(scaler_load(&rs->gf, kfec_gf_exp(&rs->gf, 4)), high));
}

#include "codecs/rs/vector/loops.h"

const struct kfec_rs_ops kfec_rs_avx512_ops = KFEC_RS_VECTOR_OPS(avx512);
#endif
