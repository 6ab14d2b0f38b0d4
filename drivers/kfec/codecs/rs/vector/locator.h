/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Stage 2: the locators of a batch of words. */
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
	struct band locator;
	struct band locator_correction;
	struct band discrepancies;
	struct band discrepancies_correction;
};

static_assert(sizeof(struct terms) <= KFEC_RS_WORK_BYTES, "a band must fit a word's work");

struct search {
	struct kfec_rs_word *word;
	struct terms *bands;
	unsigned int n_erasures;
	unsigned int degree;
	unsigned int divisor_log;
};

/*
 * Adds @factor times the corrections. The next corrections are x times the
 * polynomials as they were if @restart is set, else x times themselves.
 */
static __always_inline void update(const struct kfec_gf *gf, struct terms *band,
				   unsigned int bands, u8 factor, bool restart)
{
	struct band locator_below = band_repeat(restart ? kfec_gf_exp(gf, 0) : 0);
	struct band discrepancies_below = band_repeat(0);
	const struct scaler scaler = scaler_load(gf, factor);

	for (; bands--; band++) {
		const struct terms old = *band;

		band->locator = band_xor(old.locator, scale(scaler, old.locator_correction));
		band->discrepancies = band_xor(old.discrepancies,
					       scale(scaler, old.discrepancies_correction));
		band->locator_correction =
			band_raise(restart ? old.locator : old.locator_correction, &locator_below);
		band->discrepancies_correction =
			band_raise(restart ? old.discrepancies : old.discrepancies_correction,
				   &discrepancies_below);
	}
}

static __always_inline void start_search(const struct kfec_rs *rs, struct kfec_rs_word *word,
					 struct search *search, unsigned int bands)
{
	const struct kfec_gf *gf = &rs->gf;
	struct terms *band = word->work;
	unsigned int i;

	for (i = 0; i < bands; i++)
		band[i] = (struct terms){
			.discrepancies = band_load_terms(word->syndromes + i * BAND),
		};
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

	for (base = round_down(from, BAND); base < end; base += BAND) {
		lanes = ~band_equal(search->bands[base / BAND].discrepancies, band_repeat(0));
		if (base < from)
			lanes &= U32_MAX << (from - base);
		if (end - base < BAND)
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
	const u8 *lanes = (u8 *)&search->bands[bands == 1 ? 0 : index / BAND].discrepancies;
	u8 factor, discrepancy = lanes[index % BAND];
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
		band_store_terms(word->locator + 1 + i * BAND, search->bands[i].locator);
		band_store_terms(word->evaluator + i * BAND, search->bands[i].discrepancies);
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
	if (rs->roots <= BAND)
		find_locators_one_band(rs, words, count);
	else
		run_searches(rs, words, count, kfec_rs_bands(rs->roots));
}

#endif /* KFEC_RS_VECTOR_LOCATOR_H */
