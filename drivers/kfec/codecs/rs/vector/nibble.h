/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Rows for byte shuffles. The table is the 16 multiples of one symbol, and the
 * indices are the row's nibbles, which are stored apart. The sum of the high
 * nibbles' products is multiplied by alpha^4 only once, at the end.
 */
#ifndef KFEC_RS_VECTOR_NIBBLE_H
#define KFEC_RS_VECTOR_NIBBLE_H

#include "codecs/rs/rs.h"
#include "gf/vector/nibble.h"

struct row {
	struct vec low;
	struct vec high;
};

static __always_inline struct row row_load(const struct kfec_rs_cells *cells)
{
	return (struct row){ vec_load(cells->low), vec_load(cells->high) };
}

static __always_inline void row_sum_add(struct row *sum, const struct kfec_rs *rs, u8 symbol,
					struct row row)
{
	struct table multiples = table_load(rs->multiples[symbol]);

	sum->low = vec_xor(sum->low, table_look_up(multiples, row.low));
	sum->high = vec_xor(sum->high, table_look_up(multiples, row.high));
}

static __always_inline struct vec row_sum_end(const struct kfec_rs *rs, struct row sum)
{
	return vec_xor(sum.low, scale(scaler_load(&rs->gf, kfec_gf_exp(&rs->gf, 4)), sum.high));
}

#endif /* KFEC_RS_VECTOR_NIBBLE_H */
