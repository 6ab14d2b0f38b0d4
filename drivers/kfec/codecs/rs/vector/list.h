/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The list decoder's inner loops. */
#ifndef KFEC_RS_VECTOR_LIST_H
#define KFEC_RS_VECTOR_LIST_H

/* Four symbols of eight bits fill a band. Other sizes are left to portable code. */
static unsigned int slice(u8 *symbols, const s8 *soft, unsigned int bits, unsigned int count)
{
	const struct table doubts = table_load(kfec_rs_doubts);
	struct total total = {};

	for (; bits == BITS_PER_BYTE && count >= sizeof(u32); count -= sizeof(u32)) {
		struct band values = band_load(soft);

		put_unaligned_le32(band_positive(values), symbols);
		total_add(&total, table_look_up(doubts, band_levels(values)));
		soft += BAND;
		symbols += sizeof(u32);
	}
	return total_end(total) + kfec_rs_scalar_slice(symbols, soft, bits, count);
}

static void add_scaled(const struct kfec_gf *gf, u8 *to, const u8 *from, u8 factor,
		       unsigned int bands)
{
	const struct scaler scaler = scaler_load(gf, factor);
	size_t at = (size_t)bands * BAND;

	while (at) {
		at -= BAND;
		band_store(to + at, band_xor(band_load(to + at),
					     scale(scaler, band_load(from + at))));
	}
}

/* Each bit of a factor selects one multiple of the point. */
static __always_inline struct band add_times_points(struct band sum, struct band factors,
						    const struct kfec_rs_points *points)
{
	unsigned int bit;

#pragma GCC unroll 8
	for (bit = 0; bit < BITS_PER_BYTE; bit++)
		sum = band_xor(band_where_bit(band_load(points->multiples[bit]), factors, bit),
			       sum);
	return sum;
}

static void times_x(const struct kfec_gf *gf, u8 *to, const u8 *from,
		    const struct kfec_rs_points *points, unsigned int bands)
{
	for (; bands--; to += BAND, from += BAND, points++) {
		struct band before = band_select(band_load(points->follows), band_load(from - 1),
						 band_repeat(0));

		band_store(to, add_times_points(before, band_load(from), points));
	}
}

/* The bands take turns, so that one's latency hides behind the others. */
static void evaluate(const struct kfec_gf *gf, u8 *values, const u8 *terms, unsigned int count,
		     const struct kfec_rs_points *points, unsigned int bands)
{
	struct band term = band_repeat(terms[--count]);
	size_t i;
	u8 *at;

	for (i = 0; i < bands; i++)
		band_store(values + i * BAND, term);
	while (count--) {
		term = band_repeat(terms[count]);
		for (i = 0, at = values; i < bands; i++, at += BAND)
			band_store(at, add_times_points(term, band_load(at), &points[i]));
	}
}

#endif /* KFEC_RS_VECTOR_LIST_H */
