// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Tests an alignment by the growth of the path metrics. With the right one the
 * best path agrees with nearly every value; with a wrong one it must contradict
 * a share that depends on the code, and on how the magnitudes are spread. So
 * that share is measured too, on the same values slipped by one. Noise and
 * constant input look the same after a slip, and score nothing at any scale.
 */
#include <linux/math64.h>

#include "conv/sync_trial.h"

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

/* The deficit of the values on the bench, in equal parts of at most a window. */
static u32 measure(struct kfec_sync_trial *trial, struct kfec_sync_bench *bench,
		   const struct kfec_conv_ops *ops, unsigned int len)
{
	const struct kfec_sync_layout *layout = trial->alignment->layout;
	unsigned int period = kfec_conv_period_bits(layout->code);
	unsigned int periods = DIV_ROUND_UP(len, period);
	unsigned int parts = DIV_ROUND_UP(periods, KFEC_VITERBI_WINDOW / layout->code->period);
	unsigned int part = DIV_ROUND_UP(periods, parts) * period, at;
	struct kfec_viterbi *viterbi = &bench->viterbi;
	u32 deficit = 0;

	trial->magnitude = 0;
	for (at = 0; at < len; at += part) {
		kfec_sync_viterbi_join(viterbi, layout, bench->memory);
		kfec_viterbi_feed(viterbi, ops, bench->values + at, min(part, len - at), U64_MAX);
		kfec_viterbi_extend(viterbi, ops, kfec_viterbi_steps(viterbi));
		trial->magnitude += viterbi->magnitude;
		deficit += viterbi->magnitude - viterbi->metric;
	}
	return deficit;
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

/* Takes the alignment and the stretch, which it shortens to fit, and fills in the rest. */
void kfec_sync_trial_run(struct kfec_sync_trial *trial, struct kfec_sync_bench *bench,
			 const struct kfec_sync_ring *ring, const struct kfec_conv_ops *ops)
{
	const struct kfec_sync_alignment *alignment = trial->alignment;
	u64 start = kfec_sync_period_start(alignment, trial->from);
	unsigned int len;

	if (trial->to - start > KFEC_SYNC_TRIAL_MAX)
		start = kfec_sync_period_start(alignment, trial->to - KFEC_SYNC_TRIAL_MAX) +
			alignment->layout->period;
	trial->from = start;
	trial->score = 0;
	if (trial->to < start + 3)
		return;
	len = round_down(trial->to - start - 1, 2);

	kfec_sync_ring_fetch(ring, alignment, start + 1, len, bench->values);
	trial->control = measure(trial, bench, ops, len);
	if (!trial->control)
		return;
	kfec_sync_ring_fetch(ring, alignment, start, len, bench->values);
	trial->deficit = measure(trial, bench, ops, len);
	if (trial->deficit < trial->control - trial->control / 16)
		trial->score = score(trial, bench->values, len);
}
