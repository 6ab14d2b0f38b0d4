/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Error locators and evaluators by Berlekamp's algorithm, started from the
 * erasures. A vector holds 32 terms of a polynomial. The words of a batch take
 * turns, after Kim, Chung and Lee, "A Study on a VLSI Architecture for
 * Reed-Solomon Decoder Based on the Berlekamp Algorithm".
 */
#ifndef KFEC_RS_VECTOR_LOCATOR_H
#define KFEC_RS_VECTOR_LOCATOR_H

/*
 * Berlekamp's algorithm keeps the locator times the syndromes beside the
 * locator, so the pass that updates one also forms every later discrepancy, and
 * the evaluator is left over at the end. The correction polynomials are not
 * divided by their discrepancy. The locator's constant term is always one, so
 * the locator and its correction start at x.
 */
struct terms {
	struct elements locator;
	struct elements locator_correction;
	struct elements discrepancies;
	struct elements discrepancies_correction;
};

static_assert(sizeof(struct terms) / sizeof(struct elements) * KFEC_VEC_BYTES <= KFEC_RS_WORK_BYTES,
	      "a vector must fit a word's work");

struct search {
	struct kfec_rs_word *word;
	struct terms *vecs;
	unsigned int n_erasures;
	unsigned int degree;
	unsigned int divisor_log;
};

/*
 * Adds @element times the corrections. The next corrections are x times the
 * polynomials as they were if @restart is set, else x times themselves.
 */
static __always_inline void update(const struct kfec_rs *rs, struct terms *vec,
				   unsigned int vecs, u16 element, bool restart)
{
	struct elements locator_below = elements_repeat(restart ? kfec_gf_exp(&rs->gf, 0) : 0);
	struct elements discrepancies_below = elements_repeat(0);
	const struct factor factor = factor_load(rs, element);

	for (; vecs--; vec++) {
		const struct terms old = *vec;

		vec->locator =
			elements_add(old.locator, elements_scale(&factor, old.locator_correction));
		vec->discrepancies =
			elements_add(old.discrepancies,
				     elements_scale(&factor, old.discrepancies_correction));
		vec->locator_correction =
			elements_shift_up(restart ? old.locator : old.locator_correction,
					  &locator_below);
		vec->discrepancies_correction =
			elements_shift_up(restart ? old.discrepancies :
						    old.discrepancies_correction,
					  &discrepancies_below);
	}
}

static __always_inline void start_search(const struct kfec_rs *rs, struct kfec_rs_word *word,
					 struct search *search, unsigned int vecs)
{
	const struct kfec_gf *gf = &rs->gf;
	struct terms *vec = word->work;
	unsigned int i;

	for (i = 0; i < vecs; i++)
		vec[i] = (struct terms){
			.discrepancies = elements_load(word->syndromes + i * KFEC_VEC_BYTES),
		};
	update(rs, vec, vecs, 0, true);

	/* Each erasure multiplies both polynomials by 1 + X x. */
	for (i = 0; i < word->n_erasures; i++) {
		update(rs, vec, vecs, kfec_gf_exp(gf, kfec_rs_erasure_log(rs, word, i)), false);
		update(rs, vec, vecs, 0, true);
	}
	*search = (struct search){
		.word = word,
		.vecs = vec,
		.n_erasures = word->n_erasures,
		.degree = word->n_erasures,
	};
}

static __always_inline bool has_discrepancy(const struct search *search, unsigned int from,
					    unsigned int end)
{
	unsigned int base;
	u32 lanes;

	for (base = round_down(from, KFEC_VEC_BYTES); base < end; base += KFEC_VEC_BYTES) {
		lanes = ~elements_zero(search->vecs[base / KFEC_VEC_BYTES].discrepancies);
		if (base < from)
			lanes &= U32_MAX << (from - base);
		if (end - base < KFEC_VEC_BYTES)
			lanes &= BIT(end - base) - 1;
		if (lanes)
			return true;
	}
	return false;
}

/* Returns false once no later step could change the locator. */
static __always_inline bool step(const struct kfec_rs *rs, struct search *search,
				 unsigned int index, unsigned int roots, unsigned int vecs)
{
	const struct terms *vec = &search->vecs[vecs == 1 ? 0 : index / KFEC_VEC_BYTES];
	u16 factor, discrepancy = elements_get(&vec->discrepancies, index % KFEC_VEC_BYTES);
	const struct kfec_gf *gf = &rs->gf;
	unsigned int log = kfec_gf_log(gf, discrepancy);

	if (unlikely(index < search->n_erasures))
		return true;
	if (unlikely(!discrepancy)) {
		if (!has_discrepancy(search, index, roots))
			return false;
		update(rs, search->vecs, vecs, 0, false);
		return true;
	}

	factor = kfec_gf_exp(gf, log + gf->order - search->divisor_log);
	if (2 * search->degree > index + search->n_erasures) {
		update(rs, search->vecs, vecs, factor, false);
		return true;
	}
	update(rs, search->vecs, vecs, factor, true);
	search->degree = index + 1 + search->n_erasures - search->degree;
	search->divisor_log = log;
	return true;
}

static __always_inline void end_search(const struct kfec_gf *gf, const struct search *search,
				       unsigned int vecs)
{
	struct kfec_rs_word *word = search->word;
	unsigned int i;

	word->locator[0] = kfec_gf_exp(gf, 0);
	for (i = 0; i < vecs; i++) {
		elements_store(word->locator + 1 + i * KFEC_VEC_BYTES, search->vecs[i].locator);
		elements_store(word->evaluator + i * KFEC_VEC_BYTES,
			       search->vecs[i].discrepancies);
	}
	word->degree = search->degree;
	word->evaluator[search->degree] = 0;
	word->evaluator[search->degree + 1] = 0;
}

/* Each iteration depends on the last, so the words take turns to hide the latency. */
static __always_inline void run_searches(const struct kfec_rs *rs,
					 struct kfec_rs_word *const *words, unsigned int count,
					 const unsigned int vecs)
{
	const unsigned int roots = rs->roots;
	struct search searches[KFEC_RS_BATCH];
	const struct kfec_rs code = { .gf = rs->gf, .wide = rs->wide };
	unsigned int i, index;

	for (i = 0; i < count; i++)
		start_search(rs, words[i], &searches[i], vecs);

	for (index = 0; index < roots && count; index++) {
		for (i = count; i--;) {
			if (step(&code, &searches[i], index, roots, vecs))
				continue;
			end_search(&code.gf, &searches[i], vecs);
			searches[i] = searches[--count];
		}
	}

	for (i = 0; i < count; i++)
		end_search(&code.gf, &searches[i], vecs);
}

static void find_locators_one_vec(const struct kfec_rs *rs, struct kfec_rs_word *const *words,
				  unsigned int count)
{
	run_searches(rs, words, count, 1);
}

static void find_locators(const struct kfec_rs *rs, struct kfec_rs_word *const *words,
			  unsigned int count)
{
	if (rs->roots <= KFEC_VEC_BYTES)
		find_locators_one_vec(rs, words, count);
	else
		run_searches(rs, words, count, kfec_vecs(rs->roots));
}

#endif /* KFEC_RS_VECTOR_LOCATOR_H */
