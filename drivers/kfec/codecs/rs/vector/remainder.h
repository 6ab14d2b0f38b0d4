/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Parity and syndromes, as products with constant matrices. A word's parity is
 * the sum of its data symbols, each times the parity of a lone 1 in its place.
 * The syndromes come from the remainder: that parity minus the one received.
 */
#ifndef KFEC_RS_VECTOR_REMAINDER_H
#define KFEC_RS_VECTOR_REMAINDER_H

/* Multiplies @count words of @len symbols by the same 32 columns of a matrix. */
static __always_inline void multiply_rows(const struct kfec_rs *rs,
					  const struct kfec_rs_cells *cells,
					  const u8 *const *symbols, size_t stride, unsigned int len,
					  struct vec *products, const unsigned int count)
{
	const struct kfec_rs_cells *end = cells + len;
	struct row sums[GROUP] = {};
	unsigned int i;
	size_t at;

#pragma GCC unroll 2
	for (at = 0; cells < end; cells++, at += stride) {
		struct row row = row_load(cells);

#pragma GCC unroll 8
		for (i = 0; i < count; i++)
			row_sum_add(&sums[i], rs, symbols[i][at], row);
	}

#pragma GCC unroll 8
	for (i = 0; i < count; i++)
		products[i] = row_sum_end(rs, sums[i]);
}

static struct vec multiply_row(const struct kfec_rs *rs, const struct kfec_rs_cells *cells,
			       const u8 *symbols, size_t stride, unsigned int len)
{
	struct vec product;

	multiply_rows(rs, cells, &symbols, stride, len, &product, 1);
	return product;
}

static void add_mask(const struct kfec_rs *rs, const struct kfec_rs_cells *cells, u8 mask,
		     unsigned int len, struct vec *parity)
{
	*parity = vec_xor(*parity, multiply_row(rs, cells, &mask, 0, len));
}

static bool is_group(const struct kfec_rs_word *words, unsigned int count)
{
	unsigned int i;

	if (count < GROUP)
		return false;
	for (i = 1; i < GROUP; i++)
		if (words[i].len != words->len || words[i].stride != words->stride)
			return false;
	return true;
}

/* Leaves the parity that each word's data calls for at the start of its work. */
static void divide(const struct kfec_rs *rs, struct kfec_rs_word *words, unsigned int count)
{
	unsigned int i, vec, done, len, vecs = kfec_vecs(rs->roots);
	const struct kfec_rs_cells *cells;
	struct vec parity[GROUP];
	const u8 *data[GROUP];

	for (; count; count -= done, words += done) {
		len = words->len;
		done = is_group(words, count) ? GROUP : 1;
		for (i = 0; i < done; i++)
			data[i] = words[i].data;

		for (vec = 0; vec < vecs; vec++) {
			cells = &rs->parity.cells[(vec + 1) * rs->k - len];
			if (done == GROUP)
				multiply_rows(rs, cells, data, words->stride, len, parity, GROUP);
			else
				*parity = multiply_row(rs, cells, *data, words->stride, len);

			for (i = 0; i < done; i++) {
				/* The code is linear, so the mask adds its own parity. */
				if (unlikely(words[i].mask))
					add_mask(rs, cells, words[i].mask, len, &parity[i]);
				vec_store((struct vec *)words[i].work + vec, parity[i]);
			}
		}
	}
}

static void encode(const struct kfec_rs *rs, struct kfec_rs_word *word, unsigned int count)
{
	const unsigned int roots = rs->roots;

	divide(rs, word, count);
	for (; count--; word++) {
		const size_t stride = word->stride;
		const u8 *from = word->work;
		u8 *to = word->parity;
		unsigned int i = 0;

		for (; stride == 1 && i + sizeof(u64) <= roots; i += sizeof(u64))
			put_unaligned_le64(get_unaligned_le64(from + i), to + i);
		for (; i < roots; i++)
			to[i * stride] = from[i];
	}
}

/* Turns the expected parity into the word's remainder; says if that is not zero. */
static bool subtract_parity(const struct kfec_rs *rs, const struct kfec_rs_word *word)
{
	const unsigned int roots = rs->roots;
	const size_t stride = word->stride;
	const u8 *parity = word->parity;
	u8 *remainder = word->work;
	unsigned int i = 0;
	u64 part, any = 0;

	for (; stride == 1 && i + sizeof(part) <= roots; i += sizeof(part)) {
		part = get_unaligned_le64(remainder + i) ^ get_unaligned_le64(parity + i);
		put_unaligned_le64(part, remainder + i);
		any |= part;
	}
	for (; i < roots; i++) {
		remainder[i] ^= parity[i * stride];
		any |= remainder[i];
	}
	return any;
}

static void find_syndromes(const struct kfec_rs *rs, struct kfec_rs_word *word,
			   unsigned int count)
{
	unsigned int vec;

	divide(rs, word, count);
	for (; count--; word++) {
		word->dirty = subtract_parity(rs, word);
		if (!word->dirty)
			continue;
		for (vec = 0; vec < kfec_vecs(rs->roots); vec++)
			vec_store_terms(word->syndromes + vec * KFEC_VEC_BYTES,
					multiply_row(rs, &rs->syndromes.cells[vec * rs->roots],
						     word->work, 1, rs->roots));
	}
}

#endif /* KFEC_RS_VECTOR_REMAINDER_H */
