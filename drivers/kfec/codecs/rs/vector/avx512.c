// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Reed-Solomon for AVX-512BW: one lookup serves both halves of a row, or a whole vector pair. */
#include "codecs/rs/ops.h"

#ifndef __CHECKER__

#include "arch/x86/vec_pair_512.h"
#include "gf/vector/nibble_scale.h"

struct row {
	__m512i cells;
};

struct row_sum {
	__m512i v;
};

struct pair_operand {
	__m512i low;
	__m512i high;
};

static __always_inline __m512i look_up(const u8 *entries, __m512i indices)
{
	__m512i table = _mm512_broadcast_i32x4(_mm_loadu_si128((const void *)entries));

	return _mm512_shuffle_epi8(table, indices);
}

static __always_inline struct row row_load(const struct kfec_rs_cells *cells)
{
	return (struct row){ _mm512_loadu_si512(cells) };
}

static __always_inline void row_sum_add(struct row_sum *sum, const struct kfec_rs *rs, u8 symbol,
					struct row row)
{
	sum->v = _mm512_xor_si512(sum->v, look_up(rs->multiples[symbol], row.cells));
}

static __always_inline struct vec row_sum_end(const struct kfec_rs *rs, struct row_sum sum)
{
	return join(&rs->gf, low_vec(sum.v), high_vec(sum.v));
}

static __always_inline struct pair_operand pair_load(const u8 *first, const u8 *second)
{
	const __m512i nibble = _mm512_set1_epi8(15);
	__m512i bytes = pair_bytes(first, second);

	return (struct pair_operand){
		_mm512_and_si512(bytes, nibble),
		_mm512_and_si512(_mm512_srli_epi16(bytes, 4), nibble),
	};
}

static __always_inline void pair_add(struct vec_pair *sum, const struct kfec_gf *gf, u8 factor,
				     struct pair_operand operand)
{
	__m512i product = _mm512_xor_si512(look_up(gf->scale[factor].low, operand.low),
					   look_up(gf->scale[factor].high, operand.high));

	sum->v = _mm512_xor_si512(sum->v, product);
}

#include "codecs/rs/vector/loops.h"

const struct kfec_rs_ops kfec_rs_avx512_ops = KFEC_VECTOR_RS_OPS;

#endif /* __CHECKER__ */
