/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Stage 3: Chien's search and Forney's terms, at every position at once. */
#ifndef KFEC_RS_VECTOR_ERRORS_H
#define KFEC_RS_VECTOR_ERRORS_H

#include <linux/errno.h>

/* What Forney's formula needs at every power, and where the locator is zero. */
struct values {
	u8 evaluator[U8_MAX + 1];
	u8 odd_terms[U8_MAX + 1];
	u32 roots[(U8_MAX + 1) / BAND];
};

static __always_inline void evaluate_band(const struct kfec_rs *rs,
					  const struct kfec_rs_word *word, unsigned int band,
					  struct values *values)
{
	const struct kfec_rs_cells *cells = &rs->search.cells[band * rs->search.rows];
	struct row_sum even = {}, odd = {}, evaluator = {};
	struct row row;
	unsigned int i;
	struct band odd_terms;

	for (i = 0; i <= word->degree; i += 2, cells += 2) {
		row = row_load(cells);
		row_sum_add(&even, rs, word->locator[i], row);
		row_sum_add(&evaluator, rs, word->evaluator[i], row);
		row = row_load(cells + 1);
		row_sum_add(&odd, rs, word->locator[i + 1], row);
		row_sum_add(&evaluator, rs, word->evaluator[i + 1], row);
	}

	odd_terms = row_sum_end(rs, odd);
	band_store(values->odd_terms + band * BAND, odd_terms);
	band_store(values->evaluator + band * BAND, row_sum_end(rs, evaluator));
	values->roots[band] = band_equal(row_sum_end(rs, even), odd_terms);
}

static int find_word_errors(const struct kfec_rs *rs, struct kfec_rs_word *word)
{
	const unsigned int n = word->len + rs->roots, bands = kfec_rs_bands(n);
	unsigned int i, band, power, found = 0;
	struct values values;
	u8 powers[U8_MAX + 1];

	for (band = 0; band < bands; band++)
		evaluate_band(rs, word, band, &values);
	/* A root beyond the word would be an error in padding that was never sent. */
	values.roots[bands - 1] &= U32_MAX >> (bands * BAND - n);

	for (band = 0; band < bands; band++)
		for (; values.roots[band]; values.roots[band] &= values.roots[band] - 1)
			powers[found++] = band * BAND + __builtin_ctz(values.roots[band]);
	if (found != word->degree)
		return -EBADMSG;

	for (i = 0; i < found; i++) {
		power = powers[found - 1 - i];
		word->positions[i] = n - 1 - power;
		word->values[i] = kfec_rs_error_value(rs, power, values.evaluator[power],
						      values.odd_terms[power]);
	}
	return word->degree;
}

static void find_errors(const struct kfec_rs *rs, struct kfec_rs_word *const *words,
			unsigned int count)
{
	for (; count--; words++)
		(*words)->status = find_word_errors(rs, *words);
}

#endif /* KFEC_RS_VECTOR_ERRORS_H */
