// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The Viterbi decoder's inner loops for AVX2.
 *
 * A vector holds the metrics of 16 consecutive states, so two vectors make a
 * group of 16 butterflies. For each run of steps, the four possible branch
 * metrics of every pair of soft values are worked out first; a step then deals
 * them to its butterflies with byte shuffles, which serves any generators.
 * Up to k = 7 the path metrics stay in registers.
 */
#include "conv/ops.h"

#ifndef __CHECKER__
#include "x86/intrinsics.h"

/* Constant in each copy of the loops. */
struct shape {
	size_t states;
	size_t pairs;
	bool symmetric;
};

/* The branch metrics of a step's pairs of soft values. */
struct scores {
	__m256i first_two;
	__m256i third;
};

/* The new metrics of a group's 32 states. */
struct group {
	__m256i first;
	__m256i second;
};

static __always_inline __m256i load(const void *from)
{
	return _mm256_loadu_si256(from);
}

static __always_inline __m256i broadcast_64(const void *from)
{
	return _mm256_broadcastq_epi64(_mm_loadl_epi64(from));
}

static __always_inline __m256i broadcast_128(const void *from)
{
	return _mm256_broadcastsi128_si256(_mm_loadu_si128(from));
}

static __always_inline __m256i first_metric(__m256i metrics)
{
	return _mm256_broadcastw_epi16(_mm256_castsi256_si128(metrics));
}

static __always_inline int as_number(__m256i shift)
{
	return (s16)_mm_cvtsi128_si32(_mm256_castsi256_si128(shift));
}

/* For each pair of values a, b: -a - b, a - b, b - a and a + b. */
static __always_inline void score_pairs(const s8 *soft, size_t pairs, s16 *scores)
{
	const __m256i repeat = _mm256_setr_epi64x(0x0100010001000100, 0x0302030203020302,
						  0x0504050405040504, 0x0706070607060706);
	const __m256i ones = _mm256_set1_epi64x(0x0101010000010000);
	const __m256i zeros = _mm256_set1_epi64x(0x0000000101000101);
	size_t i;

	for (i = 0; i < pairs; i += 4) {
		__m256i values = _mm256_shuffle_epi8(broadcast_64(soft + 2 * i), repeat);

		_mm256_storeu_si256((__m256i *)(scores + 4 * i),
				    _mm256_sub_epi16(_mm256_maddubs_epi16(ones, values),
						     _mm256_maddubs_epi16(zeros, values)));
	}
}

static __always_inline struct scores step_scores(struct shape shape, const s16 *scores, size_t step)
{
	scores += 4 * shape.pairs * step;
	return (struct scores){ shape.pairs == 1 ? broadcast_64(scores) : broadcast_128(scores),
				shape.pairs == 3 ? broadcast_64(scores + 8) : (__m256i){} };
}

static __always_inline __m256i add_picked(__m256i metric, __m256i scores, const u8 *pick)
{
	return _mm256_add_epi16(metric, _mm256_shuffle_epi8(scores, load(pick)));
}

/* A shuffle counts modulo 16, which brings the third pair's picks into its own vector. */
static __always_inline __m256i branch(struct shape shape, const u8 *picks, struct scores scores,
				      enum kfec_conv_branch which)
{
	const u8 *pick = picks + which * shape.pairs * shape.states;
	__m256i metric = _mm256_shuffle_epi8(scores.first_two, load(pick));

	if (shape.pairs > 1)
		metric = add_picked(metric, scores.first_two, pick + shape.states);
	if (shape.pairs > 2)
		metric = add_picked(metric, scores.third, pick + 2 * shape.states);
	return metric;
}

/*
 * The even bytes of one vector and the odd bytes of another. Not the intrinsic,
 * which gcc 12 gets wrong when char is unsigned, as it is in the kernel.
 */
static __always_inline __m256i alternate(__m256i even, __m256i odd)
{
	__m256i both;

	asm("vpblendvb %3, %2, %1, %0"
	    : "=x" (both) : "x" (odd), "x" (even), "x" (_mm256_set1_epi16(0x00ff)));
	return both;
}

/* Adds, compares and selects; the result is interleaved within each half only. */
static __always_inline struct group butterflies(struct shape shape, const u8 *picks,
						struct scores scores, __m256i low, __m256i high,
						u32 *decisions)
{
	__m256i score = branch(shape, picks, scores, KFEC_CONV_LOW_TO_EVEN);
	__m256i low_even = _mm256_add_epi16(low, score);
	__m256i low_odd, high_even, high_odd, even, odd, taken;

	if (shape.symmetric) {
		low_odd = _mm256_sub_epi16(low, score);
		high_even = _mm256_sub_epi16(high, score);
		high_odd = _mm256_add_epi16(high, score);
	} else {
		low_odd = _mm256_add_epi16(low, branch(shape, picks, scores, KFEC_CONV_LOW_TO_ODD));
		high_even = _mm256_add_epi16(high,
					     branch(shape, picks, scores, KFEC_CONV_HIGH_TO_EVEN));
		high_odd = _mm256_add_epi16(high,
					    branch(shape, picks, scores, KFEC_CONV_HIGH_TO_ODD));
	}
	even = _mm256_max_epi16(low_even, high_even);
	odd = _mm256_max_epi16(low_odd, high_odd);
	taken = alternate(_mm256_cmpgt_epi16(high_even, low_even),
			  _mm256_cmpgt_epi16(high_odd, low_odd));
	*decisions = _mm256_movemask_epi8(taken);
	return (struct group){ _mm256_unpacklo_epi16(even, odd), _mm256_unpackhi_epi16(even, odd) };
}

static __always_inline struct group in_order(struct group mixed)
{
	return (struct group){
		_mm256_inserti128_si256(mixed.first, _mm256_castsi256_si128(mixed.second), 1),
		_mm256_permute2x128_si256(mixed.first, mixed.second, 0x31),
	};
}

static __always_inline struct group shifted(struct group group, __m256i shift)
{
	return (struct group){ _mm256_sub_epi16(group.first, shift),
			       _mm256_sub_epi16(group.second, shift) };
}

static __always_inline struct group load_group(const s16 *metrics)
{
	return (struct group){ load(metrics), load(metrics + 16) };
}

static __always_inline void store_group(s16 *metrics, struct group group)
{
	_mm256_storeu_si256((__m256i *)metrics, group.first);
	_mm256_storeu_si256((__m256i *)(metrics + 16), group.second);
}

/* Half a group: only the low half of each vector counts, and no metric crosses over. */
static __always_inline int run_16(struct shape shape, const u8 *picks, s16 *metrics,
				  const s16 *scores, u64 *rows, size_t steps)
{
	struct group all = { broadcast_128(metrics), broadcast_128(metrics + 8) };
	size_t i;

	for (i = 0; i < steps; i++)
		all = butterflies(shape, picks, step_scores(shape, scores, i), all.first,
				  all.second, (u32 *)&rows[i]);
	_mm256_storeu_si256((__m256i *)metrics,
			    in_order(shifted(all, first_metric(all.first))).first);
	return as_number(all.first);
}

static __always_inline int run_32(struct shape shape, const u8 *picks, s16 *metrics,
				  const s16 *scores, u64 *rows, size_t steps)
{
	struct group all = load_group(metrics);
	size_t i;

	for (i = 0; i < steps; i++)
		all = in_order(butterflies(shape, picks, step_scores(shape, scores, i), all.first,
					   all.second, (u32 *)&rows[i]));
	store_group(metrics, shifted(all, first_metric(all.first)));
	return as_number(all.first);
}

/* Both groups of a step. Returns the first group's decisions, then the second's. */
static __always_inline u64 step_64(struct shape shape, const u8 *picks, struct scores scores,
				   struct group *low, struct group *high)
{
	u32 first, second;
	struct group next = butterflies(shape, picks, scores, low->first, high->first, &first);

	*high = butterflies(shape, picks + 32, scores, low->second, high->second, &second);
	*low = next;
	return first | (u64)second << 32;
}

static __always_inline u64 exchange_middle_quarters(u64 word)
{
	u64 difference = (word ^ word >> 16) & 0xffff0000;

	return word ^ difference ^ difference << 16;
}

/*
 * Moving metrics between the halves of a vector is what a step waits longest
 * for, so it is done only every second step. That step finds its butterflies in
 * the crossed order, and leaves its groups and decisions crossed as well.
 */
static __always_inline int run_64(struct shape shape, const u8 *picks, const u8 *crossed_picks,
				  s16 *metrics, const s16 *scores, u64 *rows, size_t steps)
{
	struct group low = load_group(metrics), high = load_group(metrics + 32);
	size_t i;

	for (i = 0; i + 1 < steps; i += 2) {
		u64 crossed;

		rows[i] = step_64(shape, picks, step_scores(shape, scores, i), &low, &high);
		crossed = step_64(shape, crossed_picks, step_scores(shape, scores, i + 1), &low,
				  &high);
		rows[i + 1] = exchange_middle_quarters(crossed);
		low = in_order(low);
		high = in_order(high);
		swap(low.second, high.first);
	}
	if (i < steps) {
		rows[i] = step_64(shape, picks, step_scores(shape, scores, i), &low, &high);
		low = in_order(low);
		high = in_order(high);
	}
	store_group(metrics + 32, shifted(high, first_metric(low.first)));
	store_group(metrics, shifted(low, first_metric(low.first)));
	return as_number(low.first);
}

static __always_inline int run_any(struct shape shape, const u8 *picks,
				   const struct kfec_conv_paths *paths, const s16 *scores,
				   u64 *rows, size_t steps)
{
	s16 *metrics = paths->metrics, *old = metrics, *new = paths->work;
	size_t half = shape.states / 2, i, j;
	u32 *decisions = (u32 *)rows;
	__m256i shift;

	for (i = 0; i < steps; i++) {
		struct scores score = step_scores(shape, scores, i);

		for (j = 0; j < half; j += 16)
			store_group(new + 2 * j,
				    in_order(butterflies(shape, picks + 2 * j, score, load(old + j),
							 load(old + half + j), decisions++)));
		swap(old, new);
	}
	shift = first_metric(load(old));
	for (j = 0; j < shape.states; j += 32)
		store_group(metrics + j, shifted(load_group(old + j), shift));
	return as_number(shift);
}

static __always_inline int forward(const struct kfec_trellis *trellis,
				   const struct kfec_conv_paths *paths, const s8 *soft, u64 *rows,
				   size_t steps, size_t pairs, bool symmetric)
{
	s16 *metrics = paths->metrics, *scores = paths->work + trellis->states;
	const u8 *picks = trellis->picks;
	size_t slots_max = pairs == 3 ? KFEC_CONV_RUN_OF_SIX : KFEC_CONV_RUN;
	size_t states = trellis->states;
	int grown = 0;

	while (steps) {
		size_t run = min_t(size_t, steps, slots_max / 2 / pairs);

		score_pairs(soft, run * pairs, scores);
		if (states == 64)
			grown += run_64((struct shape){ 64, pairs, symmetric }, picks,
					trellis->crossed_picks, metrics, scores, rows, run);
		else if (states == 32)
			grown += run_32((struct shape){ 32, pairs, symmetric }, picks, metrics,
					scores, rows, run);
		else if (states == 16)
			grown += run_16((struct shape){ 16, pairs, symmetric }, picks, metrics,
					scores, rows, run);
		else
			grown += run_any((struct shape){ states, pairs, symmetric }, picks, paths,
					 scores, rows, run);
		soft += 2 * pairs * run;
		rows += trellis->row_words * run;
		steps -= run;
	}
	return grown;
}

static int avx2_forward(const struct kfec_trellis *trellis, const struct kfec_conv_paths *paths,
			const s8 *soft, u64 *rows, unsigned int steps)
{
	if (trellis->slots == 2 && trellis->symmetric)
		return forward(trellis, paths, soft, rows, steps, 1, true);
	if (trellis->slots == 2)
		return forward(trellis, paths, soft, rows, steps, 1, false);
	if (trellis->slots == 4 && trellis->symmetric)
		return forward(trellis, paths, soft, rows, steps, 2, true);
	if (trellis->slots == 4)
		return forward(trellis, paths, soft, rows, steps, 2, false);
	if (trellis->symmetric)
		return forward(trellis, paths, soft, rows, steps, 3, true);
	return forward(trellis, paths, soft, rows, steps, 3, false);
}

static unsigned int avx2_best(const struct kfec_trellis *trellis, const s16 *metrics)
{
	const __m128i reverse = _mm_set1_epi16(0x7fff);
	__m256i top = load(metrics);
	unsigned int state;
	__m128i half;

	for (state = 16; state < trellis->states; state += 16)
		top = _mm256_max_epi16(top, load(metrics + state));
	half = _mm_max_epi16(_mm256_castsi256_si128(top), _mm256_extracti128_si256(top, 1));
	half = _mm_xor_si128(_mm_minpos_epu16(_mm_xor_si128(half, reverse)), reverse);
	top = _mm256_broadcastw_epi16(half);
	for (state = 0;; state += 16) {
		u32 found = _mm256_movemask_epi8(_mm256_cmpeq_epi16(top, load(metrics + state)));

		if (found)
			return state + _mm_popcnt_u32(~found & (found - 1)) / 2;
	}
}

static unsigned int avx2_magnitude(const s8 *soft, unsigned int count)
{
	const __m256i zero = _mm256_setzero_si256();
	unsigned int rest = 0;
	__m256i sums = zero;
	__m128i half;

	for (; count >= 32; count -= 32, soft += 32)
		sums = _mm256_add_epi64(sums, _mm256_sad_epu8(_mm256_abs_epi8(load(soft)), zero));
	for (; count; count--, soft++)
		rest += *soft < 0 ? -*soft : *soft;
	half = _mm_add_epi64(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
	return rest + _mm_cvtsi128_si32(_mm_add_epi64(half, _mm_unpackhi_epi64(half, half)));
}

/* Each lane of @high whose bit of @decisions is set, else that of @low. */
static __always_inline __m256i choose(__m256i low, __m256i high, __m256i decisions)
{
	const __m256i even_to_top = _mm256_setr_epi32(31, 29, 27, 25, 23, 21, 19, 17);

	return (__m256i)_mm256_blendv_ps((__m256)low, (__m256)high,
					 (__m256)_mm256_sllv_epi32(decisions, even_to_top));
}

static __always_inline void follow_16(u32 *to, __m256i low, __m256i high, __m256i decisions)
{
	__m256i even = choose(low, high, decisions);
	__m256i odd = choose(low, high, _mm256_srli_epi32(decisions, 1));
	struct group mixed = { _mm256_unpacklo_epi32(even, odd), _mm256_unpackhi_epi32(even, odd) };

	store_group((s16 *)to, in_order(mixed));
}

static void avx2_follow(const struct kfec_trellis *trellis, const u64 *rows, unsigned int steps,
			u32 *words)
{
	size_t half = trellis->states / 2, row_words = trellis->row_words, j;
	u32 *old = words, *new = words + 2 * half;

	for (; steps; steps--, rows += row_words) {
		for (j = 0; j < half; j += 8)
			follow_16(new + 2 * j, load(old + j), load(old + half + j),
				  _mm256_set1_epi16(((const s16 *)rows)[j / 8]));
		swap(old, new);
	}
	for (j = 0; old != words && j < 2 * half; j += 8)
		_mm256_storeu_si256((__m256i *)(words + j), load(old + j));
}

static size_t avx2_spread(const struct kfec_trellis *trellis, unsigned int *phase,
			  const s8 *values, s8 *soft, unsigned int count)
{
	const struct kfec_conv_spread *spreads = trellis->spreads;
	unsigned int at = *phase;
	size_t used = 0;

	for (; count; count--, soft += KFEC_CONV_SPREAD) {
		__m128i source = _mm_loadu_si128((const __m128i *)spreads[at].source);
		__m128i coming = _mm_loadu_si128((const __m128i *)(values + used));

		_mm_storeu_si128((__m128i *)soft, _mm_shuffle_epi8(coming, source));
		used += spreads[at].values;
		at = spreads[at].next;
	}
	*phase = at;
	return used;
}

/* Bit i is set if value i of 32 contradicts bit i of @expected. */
static __always_inline u32 contradictions(const s8 *soft, u32 expected)
{
	__m256i values = load(soft);
	u32 negative = _mm256_movemask_epi8(values);
	u32 unknown = _mm256_movemask_epi8(_mm256_cmpeq_epi8(values, _mm256_setzero_si256()));

	return ~(unknown | (negative ^ expected));
}

static unsigned int avx2_mismatches(const struct kfec_trellis *trellis, const s8 *soft,
				    const u8 *data, unsigned int len)
{
	unsigned int bytes = 4 / trellis->slots, count = 0;

	if (!trellis->narrow)
		return kfec_conv_scalar_ops.mismatches(trellis, soft, data, len);
	for (; len >= bytes; len -= bytes, data += bytes, soft += 32) {
		u32 expected = kfec_trellis_expect(trellis, data);

		if (bytes == 2)
			expected |= kfec_trellis_expect(trellis, data + 1) << 16;
		count += _mm_popcnt_u32(contradictions(soft, expected));
	}
	if (len)
		count += _mm_popcnt_u32(contradictions(soft, kfec_trellis_expect(trellis, data)) &
					0xffff);
	return count;
}

const struct kfec_conv_ops kfec_conv_avx2_ops = {
	.k_min = 5,
	.spread = avx2_spread,
	.forward = avx2_forward,
	.best = avx2_best,
	.magnitude = avx2_magnitude,
	.follow = avx2_follow,
	.mismatches = avx2_mismatches,
};
#endif /* __CHECKER__ */
