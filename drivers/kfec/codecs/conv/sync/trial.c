// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Tests an alignment by the growth of the path metrics. With the right one the
 * best path agrees with nearly every value; with a wrong one it must contradict
 * a share that depends on the code, and on how the magnitudes are spread. So
 * that share is measured too, on the same values slipped by one. Noise and
 * constant input look the same after a slip, and score nothing at any scale.
 */
#include <linux/math64.h>

#include "codecs/conv/sync/trial.h"

/* The least lead that counts, in typical values put right. */
#define LEAD_MIN	2

/* The memory that a decoder needs for any code of @plan. */
size_t kfec_sync_viterbi_size(const struct kfec_sync_plan *plan)
{
	struct kfec_viterbi viterbi;
	size_t size = 0;
	unsigned int i;

	for (i = 0; i < plan->n_layouts; i++) {
		const struct kfec_sync_layout *layout = &plan->layouts[i];
		struct kfec_arena arena = {};

		kfec_viterbi_init(&viterbi, layout->trellis, kfec_viterbi_depth(layout->code),
				  &arena);
		size = max(size, arena.size);
	}
	return size;
}

/* Readies @viterbi, in @memory, for the start of a period in any state. */
void kfec_sync_viterbi_join(struct kfec_viterbi *viterbi, const struct kfec_sync_layout *layout,
			    void *memory)
{
	struct kfec_arena arena = { .base = memory };

	kfec_viterbi_init(viterbi, layout->trellis, kfec_viterbi_depth(layout->code), &arena);
	kfec_viterbi_join(viterbi, 0);
}

/* Sums the deficit of the values on the bench, in equal parts of at most a window. */
static bool measure(struct kfec_sync_trial *trial, struct kfec_sync_bench *bench,
		    const struct kfec_conv_ops *ops, int *budget)
{
	const struct kfec_sync_layout *layout = trial->alignment->layout;
	unsigned int period = kfec_conv_period_bits(layout->code);
	unsigned int periods = DIV_ROUND_UP(bench->len, period);
	unsigned int parts = DIV_ROUND_UP(periods, KFEC_VITERBI_WINDOW / layout->code->period);
	unsigned int part = DIV_ROUND_UP(periods, parts) * period;
	struct kfec_viterbi *viterbi = &bench->viterbi;

	for (; bench->at < bench->len; bench->at += part) {
		if (!bench->fed) {
			kfec_sync_viterbi_join(viterbi, layout, bench->memory);
			kfec_viterbi_feed(viterbi, ops, bench->values + bench->at,
					  min(part, bench->len - bench->at), U64_MAX);
		}
		bench->fed = !kfec_viterbi_reach(viterbi, ops, kfec_viterbi_steps(viterbi), budget);
		if (bench->fed)
			return false;
		trial->magnitude += viterbi->magnitude;
		trial->deficit += viterbi->magnitude - viterbi->metric;
	}
	return true;
}

/*
 * Chance matters less the more parity checks there are. Each unknown value uses
 * one up, though silence has none to use, and a few large values among small
 * ones count as few.
 */
static unsigned int score(const struct kfec_sync_trial *trial, const s8 *values, unsigned int len)
{
	const struct kfec_conv_code *code = trial->alignment->layout->code;
	unsigned int known = 0, heard = 0, quiet = 0, data, checks, i;
	u32 lead = trial->control - trial->deficit, energy = 0, effective;

	for (i = 0; i < len; i++) {
		quiet = values[i] ? 0 : quiet + 1;
		known += !quiet;
		heard += quiet < 8;
		energy += values[i] * values[i];
	}
	data = heard * code->period / kfec_conv_period_bits(code) + code->k;
	if (known <= data || (u64)lead * trial->magnitude < 2ULL * LEAD_MIN * energy)
		return 0;
	effective = div_u64((u64)trial->magnitude * trial->magnitude, energy);
	checks = (known - data) * effective / known;
	return lead * (u32)int_sqrt(256 * checks) / (16 * trial->control);
}

static void start_pass(struct kfec_sync_trial *trial, struct kfec_sync_bench *bench,
		       const struct kfec_sync_ring *ring, bool slipped)
{
	kfec_sync_ring_fetch(ring, trial->alignment, trial->from + slipped, bench->len,
			     bench->values);
	bench->at = 0;
	bench->slipped = slipped;
	bench->fed = false;
	trial->magnitude = 0;
	trial->deficit = 0;
}

/* Takes the alignment and the stretch, which it shortens to fit. */
void kfec_sync_trial_start(struct kfec_sync_trial *trial, struct kfec_sync_bench *bench,
			   const struct kfec_sync_ring *ring)
{
	const struct kfec_sync_alignment *alignment = trial->alignment;
	u64 start = kfec_sync_period_start(alignment, trial->from);

	if (trial->to - start > KFEC_SYNC_TRIAL_MAX)
		start = kfec_sync_period_start(alignment, trial->to - KFEC_SYNC_TRIAL_MAX) +
			alignment->layout->period;
	trial->from = start;
	trial->score = 0;
	trial->deficit = 0;
	bench->len = trial->to < start + 3 ? 0 : round_down(trial->to - start - 1, 2);
	if (bench->len)
		start_pass(trial, bench, ring, true);
}

/* Goes on as far as @budget allows. Returns true once the rest of @trial is filled in. */
bool kfec_sync_trial_run(struct kfec_sync_trial *trial, struct kfec_sync_bench *bench,
			 const struct kfec_sync_ring *ring, const struct kfec_conv_ops *ops,
			 int *budget)
{
	if (!bench->len)
		return true;
	if (bench->slipped) {
		if (!measure(trial, bench, ops, budget))
			return false;
		trial->control = trial->deficit;
		start_pass(trial, bench, ring, false);
	}
	if (!measure(trial, bench, ops, budget))
		return false;
	if (trial->deficit < trial->control - trial->control / 16)
		trial->score = score(trial, bench->values, bench->len);
	return true;
}

/*
 * Feeds the bench's decoder, in state 0, the input's first window but for a byte's
 * padding. Returns false if that is too short, or not known throughout.
 */
bool kfec_sync_trial_feed_beginning(const struct kfec_sync_alignment *alignment,
				    struct kfec_sync_bench *bench,
				    const struct kfec_sync_ring *ring,
				    const struct kfec_conv_ops *ops)
{
	const struct kfec_conv_code *code = alignment->layout->code;
	unsigned int len = min(ring->head - KFEC_SYNC_ORIGIN,
			       kfec_conv_bits_in(code, KFEC_VITERBI_WINDOW));
	struct kfec_viterbi *viterbi = &bench->viterbi;

	kfec_sync_ring_get(ring, KFEC_SYNC_ORIGIN, len, bench->values);
	if (kfec_conv_steps_in(code, len) < 8 || memchr(bench->values, 0, len))
		return false;
	kfec_sync_viterbi_join(viterbi, alignment->layout, bench->memory);
	kfec_viterbi_start(viterbi);
	kfec_viterbi_feed(viterbi, ops, bench->values, len - 7, U64_MAX);
	return true;
}
