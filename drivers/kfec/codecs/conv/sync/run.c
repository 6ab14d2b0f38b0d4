// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Decodes the ring under one alignment, a window at a time, and says how well it fits. */
#include <linux/math64.h>
#include <linux/string.h>

#include "codecs/conv/sync/run.h"
#include "codecs/conv/sync/trial.h"

/* Values decoded again when a marker shows that the twin alignment is the right one. */
#define TWIN_REWIND	32768U

/*
 * A stream's first bits can be told only from the state in which its encoder
 * started: zero, or all ones if the stream is negated. Let those win a tie.
 */
static void favour_first_state(s16 *metrics, const struct kfec_sync_layout *layout)
{
	unsigned int ones = layout->trellis->states - 1;
	unsigned int twin = kfec_sync_repeated(layout->twin, layout->code->period, 0) & ones;

	memset16((u16 *)metrics, (u16)-4, ones);
	metrics[twin] = -2;
	metrics[twin ^ ones] = -2;
	metrics[ones] = -2;
	metrics[0] = 0;
}

static void rewind_run(struct kfec_sync_run *run, const struct kfec_sync_alignment *alignment,
		       u64 from)
{
	run->alignment = alignment;
	run->origin = kfec_sync_period_start(alignment, max(from, kfec_sync_run_oldest(run)));
	run->position = run->origin;
	run->fed = run->origin;
	run->begun = false;
	run->tail = false;
	kfec_sync_viterbi_join(&run->viterbi, alignment->layout, run->memory);
	if (run->origin == KFEC_SYNC_ORIGIN)
		favour_first_state(run->viterbi.paths.metrics, alignment->layout);
	if (alignment->layout->twin)
		kfec_sync_twin_start(&run->twin, alignment->layout);
}

/* Starts with the period that holds @from, or as far back as the ring allows. */
void kfec_sync_run_start(struct kfec_sync_run *run, const struct kfec_sync_alignment *alignment,
			 u64 from)
{
	run->turned = 0;
	rewind_run(run, alignment, from);
}

/* Starts the run again under its twin alignment, and says so, if @bits call for that. */
bool kfec_sync_run_turn_to_twin(struct kfec_sync_run *run, const struct kfec_sync_marker *marker,
				const struct kfec_sync_bits *bits)
{
	if (!run->alignment->layout->twin || !marker->bits ||
	    !kfec_sync_twin_sees(&run->twin, marker, bits->data, bits->len) ||
	    run->position <= run->turned)
		return false;
	run->turned = run->position;
	rewind_run(run, kfec_sync_elder(run->alignment) + !run->alignment->negate,
		   max(kfec_sync_back(run->position, TWIN_REWIND), run->origin));
	return true;
}

static u64 position_after(const struct kfec_sync_run *run, u64 steps)
{
	return run->origin + kfec_conv_bits_in(run->alignment->layout->code, steps);
}

/* The position up to which the next window reads. */
u64 kfec_sync_run_window_end(const struct kfec_sync_run *run)
{
	return position_after(run, kfec_sync_run_window_steps(run));
}

/* The position once the next window is decided. */
u64 kfec_sync_run_next_position(const struct kfec_sync_run *run)
{
	return position_after(run, run->viterbi.decided + KFEC_VITERBI_WINDOW);
}

static u64 input_offset(u64 position)
{
	return kfec_sync_back(position, 0) - KFEC_SYNC_ORIGIN;
}

/* Feeds the run up to @steps. The owner then extends its decoder. */
void kfec_sync_run_feed(struct kfec_sync_run *run, const struct kfec_conv_ops *ops, u64 steps)
{
	unsigned int mid_pair = (run->fed - run->origin) & 1;
	u64 end = position_after(run, steps);

	run->steps = steps;
	run->magnitude = run->viterbi.magnitude;
	run->metric = run->viterbi.metric;
	if (end <= run->fed)
		return;
	kfec_sync_ring_fetch(run->ring, run->alignment, run->fed - mid_pair,
			     end - run->fed + mid_pair, run->values);
	run->fed += kfec_viterbi_feed(&run->viterbi, ops, run->values + mid_pair, end - run->fed,
				      steps);
}

/* The level of the steps extended since the last feed. */
u32 kfec_sync_run_level(const struct kfec_sync_run *run)
{
	u64 magnitude = run->viterbi.magnitude - run->magnitude;
	s64 growth = run->viterbi.metric - run->metric;

	if (!magnitude)
		return KFEC_SYNC_LEVEL_ONE;
	return div_u64((magnitude - growth) * KFEC_SYNC_LEVEL_ONE, magnitude);
}

/*
 * Decides a window, or with @last all the steps of the last feed. Those are whole
 * bytes, and perhaps a zero tail. Fills in @bits but for its two flags.
 */
void kfec_sync_run_decide(struct kfec_sync_run *run, const struct kfec_conv_ops *ops, bool last,
			  struct kfec_sync_bits *bits)
{
	struct kfec_viterbi *viterbi = &run->viterbi;
	u64 steps = run->steps, corrected = viterbi->corrected;

	if (bits->soft)
		memcpy(bits->soft, viterbi->input.soft, viterbi->input.filled);
	bits->len = last ? kfec_viterbi_end(viterbi, ops, steps, run->tail, bits->data) :
			   kfec_viterbi_window(viterbi, ops, bits->data);
	bits->code = run->alignment->layout->code;
	bits->corrected = viterbi->corrected - corrected;
	bits->in_offset = input_offset(run->position);
	run->position = position_after(run, last ? steps : viterbi->decided);
	bits->in_end = input_offset(min(run->position, run->ring->head));
}
