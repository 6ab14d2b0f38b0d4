/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Error positions by Chien's search, and the terms of Forney's formula for their
 * values. Evaluating a polynomial at every position is a product with a constant
 * matrix of powers, done 32 positions at a time.
 */
#ifndef KFEC_RS_VECTOR_ERRORS_H
#define KFEC_RS_VECTOR_ERRORS_H

#include <linux/errno.h>

/* What Forney's formula needs at every power, and where the locator is zero. */
struct values {
	u8 evaluator[U8_MAX + 1];
	u8 odd_terms[U8_MAX + 1];
	u32 roots[(U8_MAX + 1) / KFEC_VEC_BYTES];
};

static __always_inline void evaluate_vec(const struct kfec_rs *rs,
					 const struct kfec_rs_word *word, unsigned int vec,
					 struct values *values)
{
	const struct kfec_rs_cells *cells = &rs->search.cells[vec * rs->search.rows];
	struct row even = {}, odd = {}, evaluator = {};
	struct row row;
	unsigned int i;
	struct vec odd_terms;

	for (i = 0; i <= word->degree; i += 2, cells += 2) {
		row = row_load(cells);
		row_sum_add(&even, rs, word->locator[i], row);
		row_sum_add(&evaluator, rs, word->evaluator[i], row);
		row = row_load(cells + 1);
		row_sum_add(&odd, rs, word->locator[i + 1], row);
		row_sum_add(&evaluator, rs, word->evaluator[i + 1], row);
	}

	odd_terms = row_sum_end(rs, odd);
	vec_store(values->odd_terms + vec * KFEC_VEC_BYTES, odd_terms);
	vec_store(values->evaluator + vec * KFEC_VEC_BYTES, row_sum_end(rs, evaluator));
	values->roots[vec] = vec_equal(row_sum_end(rs, even), odd_terms);
}

static int find_word_errors(const struct kfec_rs *rs, struct kfec_rs_word *word)
{
	const unsigned int n = word->len + rs->roots, vecs = kfec_vecs(n);
	unsigned int i, vec, power, found = 0;
	struct values values;
	u8 powers[U8_MAX + 1];

	for (vec = 0; vec < vecs; vec++)
		evaluate_vec(rs, word, vec, &values);
	/* A root beyond the word would be an error in padding that was never sent. */
	values.roots[vecs - 1] &= U32_MAX >> (vecs * KFEC_VEC_BYTES - n);

	for (vec = 0; vec < vecs; vec++)
		for (; values.roots[vec]; values.roots[vec] &= values.roots[vec] - 1)
			powers[found++] = vec * KFEC_VEC_BYTES + __builtin_ctz(values.roots[vec]);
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
