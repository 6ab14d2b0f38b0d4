// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Reed-Solomon inner loops for AVX2, for symbols of one byte.
 *
 * A byte shuffle looks up 32 products in a table of sixteen. For a word, the
 * table is the multiples of one symbol and the indices are a row of a constant
 * matrix, which gives parity, syndromes, Chien's search and Forney's terms.
 */
#include <linux/errno.h>

#include "rs/ops.h"

#ifndef __CHECKER__

#include "x86/rs_avx2.h"

static __always_inline struct halves load_row(const struct kfec_rs_cells *cells)
{
	return (struct halves){ load(cells->low), load(cells->high) };
}

static __always_inline void add_multiple(struct halves *sum, const struct kfec_rs *rs,
					 u8 symbol, struct halves row)
{
	__m256i multiples = load_table(rs->multiples[symbol]);

	sum->low ^= _mm256_shuffle_epi8(multiples, row.low);
	sum->high ^= _mm256_shuffle_epi8(multiples, row.high);
}

/* The high halves of a matrix still owe their factor of alpha^4. */
static __always_inline __m256i join(const struct kfec_rs *rs, struct halves sum)
{
	return sum.low ^ scale(load_scale(&rs->gf, kfec_gf_exp(&rs->gf, 4)), split(sum.high));
}

/* @count rows of @len symbols, each times the same rows of one band. */
static __always_inline void multiply_rows(const struct kfec_rs *rs,
					  const struct kfec_rs_cells *cells,
					  const u8 *const *symbols, size_t stride, unsigned int len,
					  __m256i *products, const unsigned int count)
{
	const struct kfec_rs_cells *end = cells + len;
	struct halves sums[GROUP] = {};
	unsigned int i;
	size_t at;

	for (at = 0; cells < end; cells++, at += stride) {
		struct halves row = load_row(cells);

#pragma GCC unroll 4
		for (i = 0; i < count; i++)
			add_multiple(&sums[i], rs, symbols[i][at], row);
	}

#pragma GCC unroll 4
	for (i = 0; i < count; i++)
		products[i] = join(rs, sums[i]);
}

static __m256i multiply_row(const struct kfec_rs *rs, const struct kfec_rs_cells *cells,
			    const u8 *symbols, size_t stride, unsigned int len)
{
	__m256i product;

	multiply_rows(rs, cells, &symbols, stride, len, &product, 1);
	return product;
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
	unsigned int i, band, done, bands = kfec_rs_bands(rs->roots);
	const struct kfec_rs_cells *cells;
	__m256i parity[GROUP];
	const u8 *data[GROUP];

	for (; count; count -= done, words += done) {
		done = is_group(words, count) ? GROUP : 1;
		for (i = 0; i < done; i++)
			data[i] = words[i].data;

		for (band = 0; band < bands; band++) {
			cells = &rs->parity.cells[(band + 1) * rs->k - words->len];
			if (done == GROUP)
				multiply_rows(rs, cells, data, words->stride, words->len, parity,
					      GROUP);
			else
				*parity = multiply_row(rs, cells, *data, words->stride, words->len);

			for (i = 0; i < done; i++) {
				u8 mask = words[i].mask;

				/* The code is linear, so the mask adds its own parity. */
				if (unlikely(mask))
					parity[i] ^= multiply_row(rs, cells, &mask, 0, words->len);
				store((__m256i *)words[i].work + band, parity[i]);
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

		for (; stride == 1 && i + sizeof(__m128i) <= roots; i += sizeof(__m128i))
			_mm_storeu_si128((void *)(to + i), *(const __m128i *)(from + i));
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
	__m128i any = _mm_setzero_si128();
	u8 *remainder = word->work, rest = 0;
	unsigned int i = 0;

	for (; stride == 1 && i + sizeof(any) <= roots; i += sizeof(any)) {
		__m128i *part = (void *)(remainder + i);

		*part ^= _mm_loadu_si128((const void *)(parity + i));
		any |= *part;
	}
	for (; i < roots; i++) {
		remainder[i] ^= parity[i * stride];
		rest |= remainder[i];
	}
	return rest || !_mm_testz_si128(any, any);
}

/* Between the stages a term takes 16 bits. */
static __always_inline void store_terms(u16 *to, __m256i terms)
{
	store(to, _mm256_cvtepu8_epi16(_mm256_castsi256_si128(terms)));
	store(to + LANES / 2, _mm256_cvtepu8_epi16(_mm256_extracti128_si256(terms, 1)));
}

static __always_inline __m256i load_terms(const u16 *from)
{
	return _mm256_permute4x64_epi64(_mm256_packus_epi16(load(from), load(from + LANES / 2)),
					_MM_SHUFFLE(3, 1, 2, 0));
}

static void find_syndromes(const struct kfec_rs *rs, struct kfec_rs_word *word,
			   unsigned int count)
{
	unsigned int band;

	divide(rs, word, count);
	for (; count--; word++) {
		word->dirty = subtract_parity(rs, word);
		if (!word->dirty)
			continue;
		for (band = 0; band < kfec_rs_bands(rs->roots); band++)
			store_terms(word->syndromes + band * LANES,
				    multiply_row(rs, &rs->syndromes.cells[band * rs->roots],
						 word->work, 1, rs->roots));
	}
}

/*
 * Berlekamp's algorithm keeps the locator times the syndromes beside the
 * locator, so the pass that updates one also forms every later discrepancy, and
 * the evaluator is left over at the end. The correction polynomials are not
 * divided by their discrepancy. The locator's constant term is always one, so
 * the locator and its correction start at x.
 */
struct band {
	__m256i locator;
	__m256i locator_correction;
	__m256i discrepancies;
	__m256i discrepancies_correction;
};

static_assert(sizeof(struct band) <= KFEC_RS_WORK_BYTES, "a band must fit a word's work");

struct search {
	struct kfec_rs_word *word;
	struct band *bands;
	unsigned int n_erasures;
	unsigned int degree;
	unsigned int divisor_log;
};

/* Times x: each term moves up a lane, and the top lane of @below comes in. */
static __always_inline __m256i raise(__m256i terms, __m256i *below)
{
	__m256i straddle = _mm256_permute2x128_si256(*below, terms, 0x21);

	*below = terms;
	return _mm256_alignr_epi8(terms, straddle, 15);
}

/*
 * Adds @factor times the corrections. The next corrections are x times the
 * polynomials as they were if @restart is set, else x times themselves.
 */
static __always_inline void update(const struct kfec_gf *gf, struct band *band,
				   unsigned int bands, u8 factor, bool restart)
{
	__m256i locator_below = _mm256_set1_epi8(restart ? kfec_gf_exp(gf, 0) : 0);
	__m256i discrepancies_below = _mm256_setzero_si256();
	const struct halves tables = load_scale(gf, factor);

	for (; bands--; band++) {
		const struct band old = *band;

		band->locator = old.locator ^ scale(tables, split(old.locator_correction));
		band->discrepancies = old.discrepancies ^
				      scale(tables, split(old.discrepancies_correction));
		band->locator_correction =
			raise(restart ? old.locator : old.locator_correction, &locator_below);
		band->discrepancies_correction =
			raise(restart ? old.discrepancies : old.discrepancies_correction,
			      &discrepancies_below);
	}
}

static __always_inline void start_search(const struct kfec_rs *rs, struct kfec_rs_word *word,
					 struct search *search, unsigned int bands)
{
	const struct kfec_gf *gf = &rs->gf;
	struct band *band = word->work;
	unsigned int i;

	for (i = 0; i < bands; i++)
		band[i] = (struct band){ .discrepancies = load_terms(word->syndromes + i * LANES) };
	update(gf, band, bands, 0, true);

	/* Each erasure multiplies both polynomials by 1 + X x. */
	for (i = 0; i < word->n_erasures; i++) {
		update(gf, band, bands, kfec_gf_exp(gf, kfec_rs_erasure_log(rs, word, i)), false);
		update(gf, band, bands, 0, true);
	}
	*search = (struct search){
		.word = word,
		.bands = band,
		.n_erasures = word->n_erasures,
		.degree = word->n_erasures,
	};
}

static __always_inline bool has_discrepancy(const struct search *search, unsigned int from,
					    unsigned int end)
{
	unsigned int base;
	u32 lanes;

	for (base = round_down(from, LANES); base < end; base += LANES) {
		lanes = ~equal_lanes(search->bands[base / LANES].discrepancies,
				     _mm256_setzero_si256());
		if (base < from)
			lanes &= U32_MAX << (from - base);
		if (end - base < LANES)
			lanes &= BIT(end - base) - 1;
		if (lanes)
			return true;
	}
	return false;
}

/* Returns false once no later step could change the locator. */
static __always_inline bool step(const struct kfec_gf *gf, struct search *search,
				 unsigned int index, unsigned int roots, unsigned int bands)
{
	const u8 *lanes = (u8 *)&search->bands[bands == 1 ? 0 : index / LANES].discrepancies;
	u8 factor, discrepancy = lanes[index % LANES];
	unsigned int log = kfec_gf_log(gf, discrepancy);

	if (unlikely(index < search->n_erasures))
		return true;
	if (unlikely(!discrepancy)) {
		if (!has_discrepancy(search, index, roots))
			return false;
		update(gf, search->bands, bands, 0, false);
		return true;
	}

	factor = kfec_gf_exp(gf, log + gf->order - search->divisor_log);
	if (2 * search->degree > index + search->n_erasures) {
		update(gf, search->bands, bands, factor, false);
		return true;
	}
	update(gf, search->bands, bands, factor, true);
	search->degree = index + 1 + search->n_erasures - search->degree;
	search->divisor_log = log;
	return true;
}

static __always_inline void end_search(const struct kfec_gf *gf, const struct search *search,
				       unsigned int bands)
{
	struct kfec_rs_word *word = search->word;
	unsigned int i;

	word->locator[0] = kfec_gf_exp(gf, 0);
	for (i = 0; i < bands; i++) {
		store_terms(word->locator + 1 + i * LANES, search->bands[i].locator);
		store_terms(word->evaluator + i * LANES, search->bands[i].discrepancies);
	}
	word->degree = search->degree;
	word->evaluator[search->degree] = 0;
	word->evaluator[search->degree + 1] = 0;
}

/* A step waits on the one before it, so the words take turns to fill the CPU. */
static __always_inline void run_searches(const struct kfec_rs *rs,
					 struct kfec_rs_word *const *words, unsigned int count,
					 const unsigned int bands)
{
	const unsigned int roots = rs->roots;
	struct search searches[KFEC_RS_BATCH];
	const struct kfec_gf gf = rs->gf;
	unsigned int i, index;

	for (i = 0; i < count; i++)
		start_search(rs, words[i], &searches[i], bands);

	for (index = 0; index < roots && count; index++) {
		for (i = count; i--;) {
			if (step(&gf, &searches[i], index, roots, bands))
				continue;
			end_search(&gf, &searches[i], bands);
			searches[i] = searches[--count];
		}
	}

	for (i = 0; i < count; i++)
		end_search(&gf, &searches[i], bands);
}

static void find_locators_one_band(const struct kfec_rs *rs, struct kfec_rs_word *const *words,
				   unsigned int count)
{
	run_searches(rs, words, count, 1);
}

static void find_locators(const struct kfec_rs *rs, struct kfec_rs_word *const *words,
			  unsigned int count)
{
	if (rs->roots <= LANES)
		find_locators_one_band(rs, words, count);
	else
		run_searches(rs, words, count, kfec_rs_bands(rs->roots));
}

/* What Forney's formula needs at every power, and where the locator is zero. */
struct values {
	u8 evaluator[U8_MAX + 1];
	u8 odd_terms[U8_MAX + 1];
	u32 roots[(U8_MAX + 1) / LANES];
};

static __always_inline void evaluate_band(const struct kfec_rs *rs,
					  const struct kfec_rs_word *word, unsigned int band,
					  struct values *values)
{
	const struct kfec_rs_cells *cells = &rs->search.cells[band * rs->search.rows];
	struct halves even = {}, odd = {}, evaluator = {}, row;
	unsigned int i;
	__m256i odd_terms;

	for (i = 0; i <= word->degree; i += 2, cells += 2) {
		row = load_row(cells);
		add_multiple(&even, rs, word->locator[i], row);
		add_multiple(&evaluator, rs, word->evaluator[i], row);
		row = load_row(cells + 1);
		add_multiple(&odd, rs, word->locator[i + 1], row);
		add_multiple(&evaluator, rs, word->evaluator[i + 1], row);
	}

	odd_terms = join(rs, odd);
	store(values->odd_terms + band * LANES, odd_terms);
	store(values->evaluator + band * LANES, join(rs, evaluator));
	values->roots[band] = equal_lanes(join(rs, even), odd_terms);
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
	values.roots[bands - 1] &= U32_MAX >> (bands * LANES - n);

	for (band = 0; band < bands; band++)
		for (; values.roots[band]; values.roots[band] &= values.roots[band] - 1)
			powers[found++] = band * LANES + __builtin_ctz(values.roots[band]);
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

const struct kfec_rs_ops kfec_rs_avx2_ops = {
	.encode = encode,
	.find_syndromes = find_syndromes,
	.find_locators = find_locators,
	.find_errors = find_errors,
	.multiply = kfec_rs_avx2_multiply,
	.overwrite = kfec_rs_avx2_overwrite,
	.transpose = kfec_rs_avx2_transpose,
	.slice = kfec_rs_avx2_slice,
	.add_scaled = kfec_rs_avx2_add_scaled,
	.times_x = kfec_rs_avx2_times_x,
	.evaluate = kfec_rs_avx2_evaluate,
	.width_min = LANES,
};

#endif /* __CHECKER__ */
