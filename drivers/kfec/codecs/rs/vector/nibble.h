/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Rows and vector pairs as pairs of vectors, multiplied by lookups. For a row, the table
 * is the multiples of one symbol and the indices are constant. For a vector pair, the
 * table belongs to the constant and the indices are the data.
 */
#ifndef KFEC_RS_VECTOR_NIBBLE_H
#define KFEC_RS_VECTOR_NIBBLE_H

#include "codecs/rs/rs.h"
#include "gf/vector/nibble_scale.h"
#include "gf/vector/vec_pair.h"

#define GROUP	4

struct row {
	struct nibbles cells;
};

struct row_sum {
	struct vec low;
	struct vec high;
};

static __always_inline struct row row_load(const struct kfec_rs_cells *cells)
{
	return (struct row){ { vec_load(cells->low), vec_load(cells->high) } };
}

static __always_inline void row_sum_add(struct row_sum *sum, const struct kfec_rs *rs, u8 symbol,
					struct row row)
{
	struct table multiples = table_load(rs->multiples[symbol]);

	sum->low = vec_xor(sum->low, table_look_up(multiples, row.cells.low));
	sum->high = vec_xor(sum->high, table_look_up(multiples, row.cells.high));
}

static __always_inline struct vec row_sum_end(const struct kfec_rs *rs, struct row_sum sum)
{
	return join(&rs->gf, sum.low, sum.high);
}

struct pair_operand {
	struct nibbles first;
	struct nibbles second;
};

static __always_inline struct pair_operand pair_load(const u8 *first, const u8 *second)
{
	return (struct pair_operand){ split(vec_load(first)), split(vec_load(second)) };
}

static __always_inline void pair_add(struct vec_pair *sum, const struct kfec_gf *gf, u8 factor,
				     struct pair_operand operand)
{
	struct scaler scaler = scaler_load(gf, factor);

	sum->first = vec_xor(sum->first, scale_nibbles(scaler, operand.first));
	sum->second = vec_xor(sum->second, scale_nibbles(scaler, operand.second));
}

#endif /* KFEC_RS_VECTOR_NIBBLE_H */
