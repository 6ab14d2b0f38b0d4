/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Rows and tiles as pairs of bands, multiplied by lookups. For a row, the table
 * is the multiples of one symbol and the indices are constant. For a tile, the
 * table belongs to the constant and the indices are the data.
 */
#ifndef KFEC_RS_VECTOR_NIBBLE_BANDS_H
#define KFEC_RS_VECTOR_NIBBLE_BANDS_H

#include "codecs/rs/rs.h"
#include "gf/vector/nibble_scale.h"
#include "gf/vector/tile_pair.h"

#define GROUP	4

struct row {
	struct nibbles cells;
};

struct row_sum {
	struct band low;
	struct band high;
};

static __always_inline struct row row_load(const struct kfec_rs_cells *cells)
{
	return (struct row){ { band_load(cells->low), band_load(cells->high) } };
}

static __always_inline void row_sum_add(struct row_sum *sum, const struct kfec_rs *rs, u8 symbol,
					struct row row)
{
	struct table multiples = table_load(rs->multiples[symbol]);

	sum->low = band_xor(sum->low, table_look_up(multiples, row.cells.low));
	sum->high = band_xor(sum->high, table_look_up(multiples, row.cells.high));
}

static __always_inline struct band row_sum_end(const struct kfec_rs *rs, struct row_sum sum)
{
	return join(&rs->gf, sum.low, sum.high);
}

struct tile_operand {
	struct nibbles first;
	struct nibbles second;
};

static __always_inline struct tile_operand tile_load(const u8 *first, const u8 *second)
{
	return (struct tile_operand){ split(band_load(first)), split(band_load(second)) };
}

static __always_inline void tile_add(struct tile *sum, const struct kfec_gf *gf, u8 factor,
				     struct tile_operand operand)
{
	struct scaler scaler = scaler_load(gf, factor);

	sum->first = band_xor(sum->first, scale_nibbles(scaler, operand.first));
	sum->second = band_xor(sum->second, scale_nibbles(scaler, operand.second));
}

#endif /* KFEC_RS_VECTOR_NIBBLE_BANDS_H */
