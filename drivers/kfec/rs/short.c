// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Words too short to fill a vector, with no erasures. Each gets a lane, and all
 * go through the three stages in lock step. The results are those of the stages
 * taken word by word.
 */
#include <linux/string.h>

#include "rs/short.h"

#define N_MAX		KFEC_RS_BAND
#define LANES		KFEC_RS_LANES
/* Transposing needs lines of this many bytes. */
#define LINE_MIN	16U

/* A polynomial in each lane, to be evaluated at each 1 / X. */
struct evaluation {
	u8 *terms[KFEC_RS_LANE_ERRORS];
	unsigned int n_terms;
	u8 factors[KFEC_RS_LANE_ERRORS * N_MAX];
	u8 *values[N_MAX];
};

/**
 * struct kfec_rs_short - the words of a batch, as columns
 * @lanes: what the vector code works on
 * @symbols: the words, by position
 * @evaluator_values: the evaluators, by power
 * @columns: points to each of @symbols
 * @syndromes: points to each of the syndromes
 * @syndrome_factors: from @columns to @syndromes
 * @even: the locator's even terms
 * @odd: its odd ones
 * @evaluator: the evaluator
 * @status: for each word, as &kfec_rs_word.status
 */
struct kfec_rs_short {
	struct kfec_rs_lanes lanes;
	u8 symbols[N_MAX][LANES];
	u8 evaluator_values[N_MAX][LANES];
	u8 *columns[N_MAX];
	u8 *syndromes[KFEC_RS_LANE_ROOTS];
	u8 syndrome_factors[N_MAX * KFEC_RS_LANE_ROOTS];
	struct evaluation even;
	struct evaluation odd;
	struct evaluation evaluator;
	s8 status[LANES];
};

/* Takes every @gap-th of @terms, from @first up to @end. */
static void prepare(const struct kfec_rs *rs, struct evaluation *evaluation, u8 (*terms)[LANES],
		    unsigned int first, unsigned int gap, unsigned int end, u8 (*values)[LANES])
{
	const unsigned int n = rs->k + rs->roots, order = rs->gf.order;
	u8 *factor = evaluation->factors;
	unsigned int power;

	for (evaluation->n_terms = 0; first < end; first += gap) {
		evaluation->terms[evaluation->n_terms++] = terms[first];
		for (power = 0; power < n; power++)
			*factor++ = kfec_gf_exp(&rs->gf,
						order - rs->locator_log[power] * first % order);
	}
	for (power = 0; power < n; power++)
		evaluation->values[power] = values[power];
}

struct kfec_rs_short *kfec_rs_short_lay_out(const struct kfec_rs *rs, struct kfec_arena *arena)
{
	const unsigned int n = rs->k + rs->roots, most = rs->roots / 2;
	struct kfec_rs_short *words;
	struct kfec_rs_lanes *lanes;
	unsigned int i, j, log;

	if (rs->symbol_bytes > 1 || n > N_MAX || !most || rs->roots > KFEC_RS_LANE_ROOTS)
		return NULL;
	words = kfec_arena_take(arena, sizeof(*words));
	if (!words)
		return NULL;

	lanes = &words->lanes;
	for (i = 0; i < n; i++) {
		words->columns[i] = words->symbols[i];
		for (j = 0; j < rs->roots; j++) {
			log = rs->locator_log[n - 1 - i] * (rs->fcr + j) % rs->gf.order;
			words->syndrome_factors[i * rs->roots + j] = kfec_gf_exp(&rs->gf, log);
			words->syndromes[j] = lanes->syndromes[j];
		}
	}
	prepare(rs, &words->even, lanes->locator, 0, 2, most + 1, lanes->even_values);
	prepare(rs, &words->odd, lanes->locator, 1, 2, most + 1, lanes->odd_values);
	prepare(rs, &words->evaluator, lanes->evaluator, 0, 1, most, words->evaluator_values);
	return words;
}

static void evaluate(const struct kfec_rs *rs, const struct kfec_rs_ops *ops,
		     const struct evaluation *evaluation)
{
	const struct kfec_rs_product product = {
		.in = evaluation->terms,
		.out = evaluation->values,
		.factors = evaluation->factors,
		.n_in = evaluation->n_terms,
		.n_out = rs->k + rs->roots,
		.width = LANES,
	};

	ops->multiply(&rs->gf, &product);
}

static void repair(const struct kfec_rs *code, struct kfec_rs_short *words, u8 *data)
{
	/* A copy, so that writing bytes does not make the compiler reload it. */
	const struct kfec_rs rs = *code;
	const struct kfec_rs_lanes *lanes = &words->lanes;
	unsigned int lane, i, degree, power;

	for (lane = 0; lane < LANES; lane++, data += rs.k) {
		degree = lanes->degree[lane];
		if (degree > rs.roots / 2 || lanes->n_roots[lane] != degree) {
			words->status[lane] = -EBADMSG;
			continue;
		}
		words->status[lane] = degree;

		/* An error in the parity changes nothing, without a branch to mispredict. */
		for (i = 0; i < degree; i++) {
			u8 evaluator, value, in_data;

			power = lanes->roots[i][lane];
			evaluator = words->evaluator_values[power][lane];
			value = kfec_rs_error_value(&rs, power, evaluator,
						    lanes->odd_values[power][lane]);
			in_data = -(power >= rs.roots);
			data[rs.k + rs.roots - 1 - power] ^= value & in_data;
		}
	}
}

/*
 * Writes the data of KFEC_RS_SHORT_WORDS full words that lie end to end, and
 * returns their status. Needs an implementation with lanes.
 */
const s8 *kfec_rs_short_decode(const struct kfec_rs *rs, const struct kfec_rs_ops *ops,
			       struct kfec_rs_short *words, const u8 *in, u8 *data)
{
	const unsigned int n = rs->k + rs->roots, k = rs->k;
	const struct kfec_rs_product syndromes = {
		.in = words->columns,
		.out = words->syndromes,
		.factors = words->syndrome_factors,
		.n_in = n,
		.n_out = rs->roots,
		.width = LANES,
	};
	unsigned int lane;

	for (lane = 0; lane < LANES; lane++)
		memcpy(data + lane * k, in + lane * n, KFEC_RS_SHORT_SLACK);

	ops->transpose(*words->symbols, LANES, in, n, LANES, max(n, LINE_MIN));
	ops->multiply(&rs->gf, &syndromes);
	if (!ops->find_lane_locators(rs, &words->lanes))
		return memset(words->status, 0, sizeof(words->status));

	evaluate(rs, ops, &words->even);
	evaluate(rs, ops, &words->odd);
	evaluate(rs, ops, &words->evaluator);
	ops->find_lane_roots(rs, &words->lanes);
	repair(rs, words, data);
	return words->status;
}
