/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The forward pass, run by run. Up to k = 7 a run keeps its metrics in registers. */
#ifndef KFEC_CONV_VECTOR_FORWARD_H
#define KFEC_CONV_VECTOR_FORWARD_H

#include "codecs/conv/vector/step.h"

/* Steps in a run of a code with two generators. */
#define RUN_STEPS	(KFEC_CONV_RUN / 2)

/* With fewer steps, the overlap of two pieces costs more than they gain. */
#define LOCK_STEP_MIN	(8 * RUN_STEPS)

/* Half a group: only the low half of each vector counts, and no metric crosses over. */
static __always_inline void run_16(struct shape shape, const u8 *picks, struct piece *piece,
				   size_t steps)
{
	s16 *metrics = piece->metrics;
	struct group all = { vec_load(metrics), vec_load_halves(metrics + 8, metrics + 8) };
	struct vec taken;
	size_t i;

	for (i = 0; i < steps; i++) {
		all = butterflies(shape, picks, step_scores(shape, piece->scores, i), all.first,
				  all.second, &taken);
		piece->rows[i] = (u16)mask_bits(taken);
	}
	vec_store(metrics, in_order(rebased(all, all.first)).first);
	piece->grown += metrics_first(all.first);
}

static __always_inline void run_32(struct shape shape, const u8 *picks, struct piece *piece,
				   size_t steps)
{
	struct group all = group_load(piece->metrics);
	struct vec taken;
	size_t i;

	for (i = 0; i < steps; i++) {
		all = in_order(butterflies(shape, picks, step_scores(shape, piece->scores, i),
					   all.first, all.second, &taken));
		piece->rows[i] = mask_bits(taken);
	}
	group_store(piece->metrics, rebased(all, all.first));
	piece->grown += metrics_first(all.first);
}

static __always_inline void end_many(struct piece *piece, const s16 *reached, size_t states)
{
	struct vec base = vec_load(reached);
	size_t i;

	for (i = 0; i < states; i += 32)
		group_store(piece->metrics + i, rebased(group_load(reached + i), base));
	piece->grown += metrics_first(base);
}

static __always_inline void score_pairs(const struct piece *piece, const s8 *soft, size_t pairs)
{
	size_t i;

	for (i = 0; i < pairs; i += 4)
		vec_store(piece->scores + 4 * i, soft_scores(soft + 2 * i));
}

static __always_inline int forward_as(const struct kfec_trellis *trellis,
				      const struct kfec_conv_paths *paths, const s8 *soft,
				      u64 *rows, size_t steps, size_t pairs, bool symmetric)
{
	size_t slots_max = pairs == 3 ? KFEC_CONV_RUN_OF_SIX : KFEC_CONV_RUN;
	size_t states = trellis->states;
	struct piece piece = { paths->metrics, paths->work + states, rows };
	const u8 *picks = trellis->picks;

	while (steps) {
		size_t run = min_t(size_t, steps, slots_max / 2 / pairs);

		score_pairs(&piece, soft, run * pairs);
		if (states == 64)
			run_64((struct shape){ 64, pairs, symmetric }, trellis, &piece, run);
		else if (states == 32)
			run_32((struct shape){ 32, pairs, symmetric }, picks, &piece, run);
		else if (states == 16)
			run_16((struct shape){ 16, pairs, symmetric }, picks, &piece, run);
		else
			end_many(&piece, run_many((struct shape){ states, pairs, symmetric }, picks,
						  &piece, paths->work, run), states);
		soft += 2 * pairs * run;
		piece.rows += trellis->row_words * run;
		steps -= run;
	}
	return piece.grown;
}

static int forward_singly(const struct kfec_trellis *trellis, const struct kfec_conv_paths *paths,
			  const s8 *soft, u64 *rows, unsigned int steps)
{
	if (trellis->slots == 2 && trellis->symmetric)
		return forward_as(trellis, paths, soft, rows, steps, 1, true);
	if (trellis->slots == 2)
		return forward_as(trellis, paths, soft, rows, steps, 1, false);
	if (trellis->slots == 4 && trellis->symmetric)
		return forward_as(trellis, paths, soft, rows, steps, 2, true);
	if (trellis->slots == 4)
		return forward_as(trellis, paths, soft, rows, steps, 2, false);
	if (trellis->symmetric)
		return forward_as(trellis, paths, soft, rows, steps, 3, true);
	return forward_as(trellis, paths, soft, rows, steps, 3, false);
}

static __always_inline void copy_64(s16 *to, const s16 *from)
{
	group_store(to, group_load(from));
	group_store(to + 32, group_load(from + 32));
}

static __always_inline bool same_64(const s16 *a, const s16 *b)
{
	u32 same = ~0U;
	size_t i;

	for (i = 0; i < 64; i += 16)
		same &= vec_equal(vec_load(a + i), vec_load(b + i));
	return same == ~0U;
}

/*
 * A step waits for the one before, so two pieces run at once. The late one
 * starts from a guess, a run before the early one ends. Metrics soon forget
 * where they began; only if both pieces have just the same ones at that seam
 * does the late one count, so the result is that of a single pass.
 *
 * Returns how many of the @steps are done, and sets *@grown for them.
 */
static size_t forward_twice(const struct kfec_trellis *trellis, const struct kfec_conv_paths *paths,
			    const s8 *soft, u64 *rows, size_t steps, int *grown)
{
	size_t each = (steps + RUN_STEPS) / 8 * 4, lag = each - RUN_STEPS, done, run;
	s16 *seam = paths->work + 64, *scores = seam + 64;
	struct piece early = { paths->metrics, scores, rows };
	struct piece late = { paths->work, scores + 4 * RUN_STEPS, rows + lag };

	copy_64(late.metrics, early.metrics);
	for (done = 0; done < each; done += run) {
		run = min_t(size_t, each - done, RUN_STEPS);
		score_pairs(&early, soft + 2 * done, run);
		score_pairs(&late, soft + 2 * (lag + done), run);
		run_64_twice((struct shape){ 64, 1, true }, trellis, &early, &late, run);
		early.rows += run;
		late.rows += run;
		if (!done) {
			copy_64(seam, late.metrics);
			late.grown = 0;
		}
	}
	*grown = early.grown;
	if (!same_64(early.metrics, seam))
		return each;
	copy_64(early.metrics, late.metrics);
	*grown += late.grown;
	return lag + each;
}

static int forward(const struct kfec_trellis *trellis, const struct kfec_conv_paths *paths,
		   const s8 *soft, u64 *rows, unsigned int steps)
{
	size_t done = 0;
	int grown = 0;

	/* A punctured code forgets too slowly. */
	if (LOCK_STEP && steps >= LOCK_STEP_MIN && trellis->states == 64 && trellis->slots == 2 &&
	    trellis->symmetric && trellis->gapless)
		done = forward_twice(trellis, paths, soft, rows, steps, &grown);
	return grown + forward_singly(trellis, paths, soft + 2 * done, rows + done, steps - done);
}

#endif /* KFEC_CONV_VECTOR_FORWARD_H */
