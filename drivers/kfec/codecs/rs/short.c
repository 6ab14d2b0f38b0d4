// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Decodes a stream of words too short to fill a vector, such as RS(31,25), with no erasures.
 * Each gets a lane, and all go through the three stages of decode.c in lock step, with the
 * same results. Syndromes and Chien's search become matrix products.
 */
#include <linux/string.h>

#include "codecs/rs/stream.h"

#define N_MAX		KFEC_VEC_BYTES
#define LANES		KFEC_RS_LANES
/* Transposing needs lines of this many bytes. */
#define LINE_MIN	16U

static_assert(LANES <= KFEC_RS_STEP_BLOCKS, "a step can report every word");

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
 * @symbols: the words, by position, repaired in place
 * @heads: their first symbols, as received
 * @tails: their last
 * @evaluator_values: the evaluators, by power
 * @columns: points to each of @symbols
 * @syndromes: points to each of the syndromes
 * @syndrome_factors: from @columns to @syndromes
 * @even: the locator's even terms
 * @odd: its odd ones
 * @evaluator: the evaluator
 * @status: for each word, as &kfec_rs_word.status
 * @values: what was xored at each of its roots
 * @weak_errors: the fewest errors whose repair is weak
 */
struct kfec_rs_short {
	struct kfec_rs_lanes lanes;
	u8 symbols[N_MAX][LANES];
	u8 heads[LANES];
	u8 tails[LANES];
	u8 evaluator_values[N_MAX][LANES];
	u8 *columns[N_MAX];
	u8 *syndromes[KFEC_RS_LANE_ROOTS];
	u8 syndrome_factors[N_MAX * KFEC_RS_LANE_ROOTS];
	struct evaluation even;
	struct evaluation odd;
	struct evaluation evaluator;
	s8 status[LANES];
	u8 values[KFEC_RS_LANE_ERRORS][LANES];
	unsigned int weak_errors;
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

/* Returns NULL for a code that does not suit lock step. */
struct kfec_rs_short *kfec_rs_short_lay_out(const struct kfec_rs *rs, struct kfec_arena *arena)
{
	const unsigned int n = rs->k + rs->roots, most = rs->roots / 2;
	struct kfec_rs_short *words;
	struct kfec_rs_lanes *lanes;
	unsigned int i, j;

	if (!rs->monomials || n > N_MAX || !most || rs->roots > KFEC_RS_LANE_ROOTS)
		return NULL;
	words = kfec_arena_take(arena, sizeof(*words));
	if (!words)
		return NULL;

	lanes = &words->lanes;
	for (i = 0; i < n; i++) {
		words->columns[i] = words->symbols[i];
		for (j = 0; j < rs->roots; j++) {
			words->syndrome_factors[i * rs->roots + j] = rs->monomials[j * n + i];
			words->syndromes[j] = lanes->syndromes[j];
		}
	}
	prepare(rs, &words->even, lanes->locator, 0, 2, most + 1, lanes->even_values);
	prepare(rs, &words->odd, lanes->locator, 1, 2, most + 1, lanes->odd_values);
	prepare(rs, &words->evaluator, lanes->evaluator, 0, 1, most, words->evaluator_values);
	while (words->weak_errors <= most && !kfec_rs_weak(rs, rs->k, words->weak_errors, 0))
		words->weak_errors++;
	return words;
}

static void evaluate(const struct kfec_rs *rs, const struct kfec_rs_ops *ops,
		     const struct evaluation *evaluation)
{
	const struct kfec_gf_product product = {
		.in = evaluation->terms,
		.out = evaluation->values,
		.factors = evaluation->factors,
		.n_in = evaluation->n_terms,
		.n_out = rs->k + rs->roots,
		.width = LANES,
	};

	ops->gf->multiply(&rs->gf, &product);
}

/* Returns the lanes that failed or may have changed polarity; sets those with an edge error. */
static u64 repair(const struct kfec_rs *code, struct kfec_rs_short *words, u8 *data,
		  u64 *edge_error)
{
	/* A copy, so that writing bytes does not make the compiler reload it. */
	const struct kfec_rs rs = *code;
	const struct kfec_rs_lanes *lanes = &words->lanes;
	const u64 edge = BIT(KFEC_RS_EDGE) - 1;
	const u64 edges = edge | edge << (rs.k + rs.roots - KFEC_RS_EDGE);
	unsigned int lane, i, degree, power, inverted;
	u64 suspects = 0, at_edge = 0;

	for (lane = 0; lane < LANES; lane++, data += rs.k) {
		degree = lanes->degree[lane];
		if (degree > rs.roots / 2 || lanes->n_roots[lane] != degree) {
			words->status[lane] = -EBADMSG;
			suspects |= BIT_ULL(lane);
			continue;
		}
		words->status[lane] = degree;

		/* An error in the parity changes nothing, without a branch to mispredict. */
		for (inverted = 0, i = 0; i < degree; i++) {
			u8 evaluator, value, in_data;

			power = lanes->roots[i][lane];
			evaluator = words->evaluator_values[power][lane];
			value = kfec_rs_error_value(&rs, power, evaluator,
						    lanes->odd_values[power][lane]);
			words->values[i][lane] = value;
			words->symbols[rs.k + rs.roots - 1 - power][lane] ^= value;
			in_data = -(power >= rs.roots);
			data[rs.k + rs.roots - 1 - power] ^= value & in_data;
			inverted += value == rs.gf.order;
			at_edge |= (edges >> power & 1) << lane;
		}
		suspects |= (u64)(inverted > 1) << lane;
	}
	*edge_error = at_edge;
	return suspects;
}

/* A bit for each of the eight bytes that is zero, lowest first. */
static __always_inline u64 zero_bytes(u64 bytes)
{
	const u64 low = 0x7f7f7f7f7f7f7f7fULL;

	return (~(((bytes & low) + low) | bytes | low) >> 7) * 0x0102040810204080ULL >> 56;
}

/* The lanes in which two rows agree. */
static __always_inline u64 find_equal(const u8 *a, const u8 *b)
{
	unsigned int lane;
	u64 found = 0;

#pragma GCC unroll 8
	for (lane = 0; lane < LANES; lane += sizeof(u64))
		found |= zero_bytes(get_unaligned_le64(a + lane) ^
				    get_unaligned_le64(b + lane)) << lane;
	return found;
}

/* The lanes in which @rows from @first on equal those @lag before them. */
static u64 find_repeats(const struct kfec_rs_short *words, unsigned int first, unsigned int rows,
			unsigned int lag)
{
	u64 found = U64_MAX;

	for (; rows && found; rows--, first++)
		found &= find_equal(words->symbols[first], words->symbols[first - lag]);
	return found;
}

/* The lanes that may be periodic, by their last few symbols. */
static u64 find_periodic(const struct kfec_rs *rs, const struct kfec_rs_short *words)
{
	const unsigned int n = rs->k + rs->roots, rows = min(n - 1, 3U);
	unsigned int i;
	u64 found = 0;

	if (n < rs->gf.order)
		return find_repeats(words, n - rows, rows, 1);
	for (i = 0; i < rs->n_periods; i++)
		found |= find_repeats(words, n - rows, rows, rs->periods[i]);
	return found;
}

/*
 * Adds to @suspects the other lanes that review.c has to see. It would raise an alarm for a
 * word with an @edge_error, or that may be early. But the next word would clear that at once,
 * unless it is suspect or its ends match this one's: only then is it lasting.
 */
static u64 find_suspects(const struct kfec_rs *rs, const struct kfec_rs_short *words, u64 suspects,
			 u64 edge_error)
{
	const u8 *heads = words->columns[0], *tails = words->columns[rs->k + rs->roots - 1];
	u64 lasting = find_equal(tails, tails + 1), alarmed = edge_error, rest;
	unsigned int lane;

	suspects |= find_periodic(rs, words);
	if (edge_error)
		lasting = (lasting & (~edge_error | find_equal(heads, heads + 1))) |
			 (edge_error & (find_equal(heads, words->heads + 1) |
				       find_equal(words->tails, tails + 1)));
	lasting |= suspects >> 1 | BIT_ULL(LANES - 1);

	for (rest = lasting; rest; rest &= rest - 1) {
		lane = __ffs64(rest);
		alarmed |= (u64)kfec_rs_may_be_early(heads[lane], tails[lane]) << lane;
	}
	return suspects | (alarmed & lasting);
}

/* Writes the data of LANES full words that lie end to end. Returns the suspect lanes. */
static u64 decode(const struct kfec_rs *rs, const struct kfec_rs_ops *ops,
		  struct kfec_rs_short *words, const u8 *in, u8 *data)
{
	const unsigned int n = rs->k + rs->roots, k = rs->k;
	const unsigned int rows = min((KFEC_OK_BITS - 1) / rs->gf.bits, n - 1);
	const struct kfec_gf_product syndromes = {
		.in = words->columns,
		.out = words->syndromes,
		.factors = words->syndrome_factors,
		.n_in = n,
		.n_out = rs->roots,
		.width = LANES,
	};
	u64 suspects, runs, edge_error;
	unsigned int lane;

#pragma GCC unroll 8
	for (lane = 0; lane < LANES; lane++)
		memcpy(data + lane * k, in + lane * n, N_MAX);

	ops->gf->transpose(*words->symbols, LANES, in, n, LANES, max(n, LINE_MIN));
	ops->gf->multiply(&rs->gf, &syndromes);
	if (!ops->find_lane_locators(rs, &words->lanes)) {
		memset(words->status, 0, sizeof(words->status));
		return find_suspects(rs, words, 0, 0);
	}

	memcpy(words->heads, words->symbols[0], LANES);
	memcpy(words->tails, words->symbols[n - 1], LANES);
	/* Damage in a run at either end could be a wipe. */
	runs = find_repeats(words, 1, rows, 1) | find_repeats(words, n - rows, rows, 1);

	evaluate(rs, ops, &words->even);
	evaluate(rs, ops, &words->odd);
	evaluate(rs, ops, &words->evaluator);
	ops->find_lane_roots(rs, &words->lanes);
	suspects = repair(rs, words, data, &edge_error);
	return find_suspects(rs, words, suspects | runs, edge_error);
}

/* Sets @word as decoding that lane's word of @in by itself would. */
static void describe(const struct kfec_rs *rs, const struct kfec_rs_short *words, const u8 *in,
		     unsigned int lane, struct kfec_rs_word *word)
{
	const unsigned int n = rs->k + rs->roots;
	int i, j, rank;

	word->data = (u8 *)in + lane * n;
	word->parity = word->data + rs->k;
	word->stride = 1;
	word->len = rs->k;
	word->n_erasures = 0;
	word->status = words->status[lane];
	for (i = 0; i < word->status; i++) {
		for (rank = 0, j = 0; j < word->status; j++)
			rank += words->lanes.roots[j][lane] > words->lanes.roots[i][lane];
		word->positions[rank] = n - 1 - words->lanes.roots[i][lane];
		word->values[rank] = words->values[i][lane];
	}
}

/* Reports lanes @lane to @end, which the review need not see. */
static void report(struct kfec_call *call, struct kfec_step *step, unsigned int lane,
		   unsigned int end)
{
	struct kfec_rs_stream *stream = kfec_rs_stream_of(call);
	const struct kfec_rs_short *words = stream->short_words;
	const struct kfec_rs *rs = kfec_rs_of(call->params);
	const unsigned int k = rs->k, n = k + rs->roots, weak = words->weak_errors;
	const bool all = !(step->flags & KFEC_STREAM_FAILED_ONLY);
	unsigned int corrected = 0, unverified = 0;
	const s8 *status = words->status;

	stream->review.aligned = kfec_rs_signature(words->symbols[0][end - 1],
						   words->symbols[n - 2][end - 1],
						   words->symbols[n - 1][end - 1]);
	if (!all && weak && !memchr_inv(status + lane, 0, end - lane))
		return;

	for (; lane < end; lane++) {
		corrected += status[lane];
		unverified += status[lane] >= weak;
		if (all)
			kfec_rs_report(step, lane, n, k, status[lane], status[lane] >= weak);
	}
	call->counts.corrected += corrected;
	call->counts.unverified += unverified;
}

/* Decodes as many words of a stream of depth 1 as there are lanes, or else none. */
void kfec_rs_pass_short(struct kfec_call *call, struct kfec_step *step)
{
	const struct kfec_rs_ops *ops = kfec_rs_loops(call->impl);
	struct kfec_rs_stream *stream = kfec_rs_stream_of(call);
	const struct kfec_rs *rs = kfec_rs_of(call->params);
	const size_t size = LANES * (rs->k + rs->roots);
	unsigned int lane, end;
	u64 suspects;

	/* The copy and the transposition read up to N_MAX bytes past the last word. */
	if (!ops->find_lane_locators || step->in_len < size + N_MAX ||
	    (step->marks && memchr_inv(step->marks, 0, size)) ||
	    kfec_rs_count_valid(rs, step->in, size) < size)
		return;

	suspects = decode(rs, ops, stream->short_words, step->in, step->out);
	for (lane = 0; lane < LANES; lane = end) {
		end = lane + 1;
		if (suspects >> lane & 1 || !kfec_rs_review_idle(&stream->review, step)) {
			describe(rs, stream->short_words, step->in, lane, stream->words);
			kfec_rs_review_word(call, step, stream->words, lane);
			continue;
		}
		end = suspects >> lane ? lane + __ffs64(suspects >> lane) : LANES;
		report(call, step, lane, end);
	}
	call->counts.blocks = LANES;
	step->consumed = size;
	step->produced = LANES * rs->k;
}
