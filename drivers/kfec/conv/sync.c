// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Two cursors move over a ring of recent values. The search finds an alignment
 * and starts a run of the decoder, as far back as the signal may have begun.
 * The decoder watches the growth of its own metrics, window by window, and when
 * that falls off it starts the search again. It coasts on for a while and then
 * waits; if the search finds the same alignment, the run goes on unbroken.
 *
 * Input is taken only up to the position that the next turn needs, so nothing
 * depends on how it arrives.
 */
#include <linux/math64.h>
#include <linux/string.h>

#include "conv/sync.h"
#include "conv/sync_run.h"
#include "conv/sync_search.h"

/* Trial scores that make a lock, and that keep one. */
#define SCORE_LOCK	6
#define SCORE_HOLD	3

/* Most windows between trials of a lock that looks sound, as constant input does. */
#define AUDIT_WINDOWS	32U

/* Values that a doubted run goes on for, if an outer code reads it. */
#define COAST		8192U

/* Nearly constant data fits wrong alignments too, so the next run goes over one this short. */
#define SHORT_RUN	16384U

/* Trellis steps, at k = 7, after which a step of the stream starts nothing new. */
#define STEP_WORK	4096U

/* Trials and the run take turns with one buffer. */
#define VALUES_SIZE	(KFEC_SYNC_FEED_MAX + KFEC_SYNC_FETCH_SLACK)
static_assert(KFEC_SYNC_TRIAL_MAX <= KFEC_SYNC_FEED_MAX, "a trial's values must fit");

/**
 * struct trust - how far the run is believed
 * @until: it waits once it has decided up to here
 * @found: where the trial that started it began
 * @level: the deficit up to which a window is sound, in KFEC_SYNC_LEVEL_ONE
 * @audit: windows until the next trial
 * @audit_gap: windows from the last trial to the next
 */
struct trust {
	u64 until;
	u64 found;
	u32 level;
	unsigned int audit;
	unsigned int audit_gap;
};

/**
 * struct kfec_sync - a synchronising decoder, whose arrays follow it
 * @plan: what it looks for
 * @checked: an outer code reads the bits
 * @locked: the run's alignment is known to be right
 * @searching: the search is on
 * @work: trellis steps' worth of work in this step of the stream
 * @proven: where the last successful search ended
 * @good: where the signal was last seen
 * @doubt: where the decoder was when the search began
 * @written: where the last run ended
 * @counted: the channel's errors have been counted up to here
 * @next: if it has an alignment, the trial from which the next run starts
 * @rival: the next alignment to be tried against @next
 * @run: the decoder
 * @trust: how far it is believed
 * @bench: memory for trials
 * @search: the search
 * @ring: the input
 */
struct kfec_sync {
	const struct kfec_sync_plan *plan;
	bool checked;
	bool locked;
	bool searching;
	unsigned int work;
	u64 proven;
	u64 good;
	u64 doubt;
	u64 written;
	u64 counted;
	struct kfec_sync_trial next;
	unsigned int rival;
	struct kfec_sync_run run;
	struct trust trust;
	struct kfec_sync_bench bench;
	struct kfec_sync_search search;
	struct kfec_sync_ring ring;
};

size_t kfec_sync_size(const struct kfec_sync_plan *plan)
{
	return ALIGN(sizeof(struct kfec_sync), KFEC_ALIGN) + 2 * kfec_sync_viterbi_size(plan) +
	       ALIGN(VALUES_SIZE, KFEC_ALIGN);
}

/* @sync is kfec_sync_size() bytes, aligned for any vector. */
void kfec_sync_reset(struct kfec_sync *sync, const struct kfec_sync_plan *plan,
		     enum kfec_sync_reader reader)
{
	struct kfec_arena arena = { .base = (u8 *)sync };
	size_t viterbi_size = kfec_sync_viterbi_size(plan);

	memset(kfec_arena_take(&arena, sizeof(*sync)), 0, offsetof(struct kfec_sync, search));
	sync->run.memory = kfec_arena_take(&arena, viterbi_size);
	sync->bench.memory = kfec_arena_take(&arena, viterbi_size);
	sync->bench.values = kfec_arena_take(&arena, VALUES_SIZE);
	sync->run.values = sync->bench.values;
	sync->run.ring = &sync->ring;
	sync->plan = plan;
	sync->checked = reader == KFEC_SYNC_CHECKED;
	sync->searching = true;
	sync->ring.head = KFEC_SYNC_ORIGIN;
	sync->counted = KFEC_SYNC_ORIGIN;
	kfec_sync_search_start(&sync->search, plan, KFEC_SYNC_ORIGIN, 0);
}

bool kfec_sync_locked(const struct kfec_sync *sync)
{
	return sync->locked;
}

/* True once enough turns have been taken for one step; the count then starts again. */
bool kfec_sync_step_full(struct kfec_sync *sync)
{
	if (sync->work < STEP_WORK)
		return false;
	sync->work = 0;
	return true;
}

/* Takes input up to position @end. Returns false if it does not reach that far. */
static bool take_input(struct kfec_sync *sync, struct kfec_step *step, u64 end)
{
	size_t len;

	if (sync->ring.head >= end)
		return true;
	len = min_t(u64, end - sync->ring.head, step->in_len - step->consumed);
	if (len)
		kfec_sync_ring_put(&sync->ring, step->in + step->consumed, len);
	step->consumed += len;
	return sync->ring.head == end;
}

static unsigned int window_values(const struct kfec_sync_alignment *alignment)
{
	return kfec_conv_bits_in(alignment->layout->code, KFEC_VITERBI_WINDOW);
}

static const struct kfec_conv_ops *ops_for(const struct kfec_sync_alignment *alignment,
					   const struct kfec_call *call)
{
	return kfec_conv_ops_for(alignment->layout->trellis, call->impl->conv);
}

static void run_trial(struct kfec_sync *sync, const struct kfec_call *call,
		      struct kfec_sync_trial *trial)
{
	kfec_sync_trial_run(trial, &sync->bench, &sync->ring, ops_for(trial->alignment, call));
	sync->work += (trial->to - trial->from) * trial->alignment->layout->trellis->row_words;
}

/* The run's signal reaches @position. */
static void see_signal(struct kfec_sync *sync, u64 position)
{
	sync->good = max(sync->good, position);
	sync->trust.until = max(sync->trust.until, position + (sync->checked ? COAST : 1));
}

/*
 * Noise may fit far better than a slipped signal does, so the level stays near
 * the signal's. A trial that met a signal's edge sets it too high; so unless
 * the lock is @steady, the next comes at once.
 */
static void set_level(struct trust *trust, const struct kfec_sync_trial *trial, bool steady)
{
	u32 limit = min((trial->deficit + trial->control) / 2,
			trial->deficit + trial->deficit / 2 + trial->control / 8);

	trust->level = div_u64((u64)limit * KFEC_SYNC_LEVEL_ONE, trial->magnitude);
	trust->audit_gap = steady ? min(4 * trust->audit_gap, AUDIT_WINDOWS) : 1;
	trust->audit = trust->audit_gap;
}

static void accept(struct kfec_sync *sync, const struct kfec_sync_trial *trial)
{
	set_level(&sync->trust, trial, false);
	see_signal(sync, trial->to);
	sync->proven = trial->to;
	if (trial->to > sync->doubt) {
		sync->locked = true;
		sync->searching = false;
	}
}

static void start_search(struct kfec_sync *sync)
{
	const struct kfec_sync_alignment *alignment = sync->run.alignment;
	u64 from = max(sync->proven, kfec_sync_back(sync->good, window_values(alignment)));

	kfec_sync_search_start(&sync->search, sync->plan, from, alignment - sync->plan->alignments);
	sync->searching = true;
	sync->doubt = sync->run.position;
}

static bool turn_to_twin(struct kfec_sync *sync, const struct kfec_sync_bits *bits)
{
	if (!kfec_sync_run_turn_to_twin(&sync->run, &sync->plan->marker, bits))
		return false;
	sync->trust.until = max(sync->trust.until, sync->run.turned);
	return true;
}

static void start_run(struct kfec_sync *sync)
{
	const struct kfec_sync_alignment *alignment = kfec_sync_elder(sync->next.alignment);
	u64 from = kfec_sync_back(sync->good, 2 * window_values(alignment));
	struct kfec_sync_run *run = &sync->run;

	if (run->origin && from < run->origin + SHORT_RUN)
		from = min(from, run->origin);
	if (!sync->checked && sync->written)
		from = sync->written + alignment->layout->period - 1;
	kfec_sync_run_start(run, alignment, from);
	sync->trust.until = 0;
	sync->trust.found = sync->next.from;
	sync->doubt = 0;
	accept(sync, &sync->next);
	sync->next.alignment = NULL;
}

/* Decides a window, or with @last the rest of a run of @steps. Returns its level. */
static u32 decide(struct kfec_sync *sync, const struct kfec_call *call, u64 steps, bool last,
		  struct kfec_sync_bits *bits)
{
	struct kfec_sync_run *run = &sync->run;

	sync->work += KFEC_VITERBI_WINDOW * run->viterbi.trellis->row_words;
	return kfec_sync_run_decide(run, ops_for(run->alignment, call), steps, last, bits);
}

static void count_channel(struct kfec_sync *sync, struct kfec_call *call,
			  const struct kfec_sync_bits *bits)
{
	/* A run starts well before the signal was found, perhaps in noise. */
	if (!sync->locked || bits->in_offset + KFEC_SYNC_ORIGIN < sync->counted ||
	    bits->in_end + KFEC_SYNC_ORIGIN <= sync->trust.found)
		return;
	call->counts.channel_values += bits->in_end - bits->in_offset;
	call->counts.channel_errors += bits->corrected;
	sync->counted = bits->in_end + KFEC_SYNC_ORIGIN;
}

/* Keeps or drops the lock after a window whose deficit was @level. */
static void watch(struct kfec_sync *sync, const struct kfec_call *call, u32 level)
{
	struct kfec_sync_run *run = &sync->run;
	struct kfec_sync_trial trial = { .alignment = run->alignment, .to = run->position };
	u32 sound = sync->trust.level;

	/* Constant data proves nothing, but is data if the signal returns. */
	if (level <= sound / 2)
		sync->trust.until = max(sync->trust.until, run->position + 1);
	if (sync->searching)
		return;
	if (level > sound || !--sync->trust.audit) {
		trial.from = kfec_sync_back(run->position, window_values(run->alignment));
		run_trial(sync, call, &trial);
		/* After a slip, a strong signal may still fit well enough to hold. */
		if (trial.score < (level > sound + sound / 4 ? SCORE_LOCK : SCORE_HOLD)) {
			sync->locked = false;
			start_search(sync);
			return;
		}
		set_level(&sync->trust, &trial, level <= sound);
		/* Or a window that straddles a slip would make the wrong alignment look sound. */
		sync->trust.level = min(sync->trust.level, 2 * sound + 1);
	}
	see_signal(sync, run->position);
}

static void decode_window(struct kfec_sync *sync, struct kfec_call *call,
			  struct kfec_sync_bits *bits)
{
	struct kfec_sync_run *run = &sync->run;
	u32 level = decide(sync, call, kfec_sync_run_window_steps(run), false, bits);

	if (run->position > max(sync->proven, run->turned))
		watch(sync, call, level);
	if (level <= sync->trust.level)
		count_channel(sync, call, bits);
	else if (!sync->checked && !run->begun &&
		 run->position + KFEC_SYNC_HOP <= sync->trust.found)
		bits->len = 0;
	bits->first = bits->len && !run->begun;
	run->begun |= bits->first;
	turn_to_twin(sync, bits);
}

/* Ends the run at position @stop, or as near as whole bytes and one window allow. */
static void end_run(struct kfec_sync *sync, struct kfec_call *call, u64 stop,
		    struct kfec_sync_bits *bits)
{
	struct kfec_sync_run *run = &sync->run;
	u64 steps = kfec_conv_steps_in(run->alignment->layout->code,
				       max(stop, run->fed) - run->origin);

	steps += sync->checked ? 7 : 0;
	steps = round_down(min(steps, kfec_sync_run_window_steps(run) - 1), 8);
	if (decide(sync, call, steps, true, bits) <= sync->trust.level)
		count_channel(sync, call, bits);
	bits->first = bits->len && !run->begun;
	bits->last = bits->len || run->begun;
	sync->written = run->position;
	if (!turn_to_twin(sync, bits))
		run->alignment = NULL;
}

/* Whether the run can go on to the signal that @trial has found. */
static bool resumes(const struct kfec_sync *sync, const struct kfec_sync_trial *trial)
{
	return sync->run.alignment &&
	       kfec_sync_elder(trial->alignment) == kfec_sync_elder(sync->run.alignment) &&
	       (sync->checked || trial->from <= sync->run.position + KFEC_SYNC_TRIAL_MAX);
}

/* Data that is far from random can fit a wrong alignment well enough to score. */
static bool run_fits_better(struct kfec_sync *sync, const struct kfec_call *call,
			    const struct kfec_sync_trial *rival)
{
	struct kfec_sync_trial own = *rival;

	own.alignment = sync->run.alignment;
	if (!own.alignment || own.alignment == rival->alignment)
		return false;
	run_trial(sync, call, &own);
	return own.score > rival->score;
}

/* Returns false if the search has nothing to work on. */
static bool search(struct kfec_sync *sync, const struct kfec_call *call, struct kfec_step *step)
{
	struct kfec_sync_search *search = &sync->search;
	struct kfec_sync_trial trial;

	if (!take_input(sync, step, kfec_sync_search_needs(search)) && !step->finish)
		return false;
	if (search->position < sync->ring.head) {
		sync->work += KFEC_SYNC_HOP / 16 * sync->plan->n_layouts;
		if (!kfec_sync_search_hop(search, &sync->ring, &trial))
			return true;
	} else if (!kfec_sync_search_last(search, &sync->ring, !sync->proven, &trial)) {
		return false;
	}
	run_trial(sync, call, &trial);
	if (trial.score < SCORE_LOCK)
		return true;
	if (resumes(sync, &trial))
		accept(sync, &trial);
	else if (!run_fits_better(sync, call, &trial))
		sync->next = trial;
	sync->rival = sync->checked ? sync->plan->n_alignments : 0;
	return true;
}

/* Some codes half fit at a wrong phase, and with no outer code the first choice is final. */
static void try_rival(struct kfec_sync *sync, const struct kfec_call *call)
{
	struct kfec_sync_trial rival = sync->next;

	rival.alignment = &sync->plan->alignments[sync->rival++];
	run_trial(sync, call, &rival);
	if (rival.score && rival.deficit + rival.control / 8 < sync->next.deficit)
		sync->next = rival;
	if (resumes(sync, &sync->next)) {
		accept(sync, &sync->next);
		sync->next.alignment = NULL;
	}
}

/* The input has ended short of a window. Another signal may still start in what is left. */
static void finish_run(struct kfec_sync *sync, struct kfec_call *call, struct kfec_step *step,
		       struct kfec_sync_bits *bits)
{
	if (!sync->searching && sync->proven < sync->ring.head)
		start_search(sync);
	if (!sync->searching || !search(sync, call, step)) {
		end_run(sync, call, sync->ring.head, bits);
		sync->searching = false;
	}
}

static bool turn_of_run(struct kfec_sync *sync, struct kfec_call *call, struct kfec_step *step,
			struct kfec_sync_bits *bits)
{
	struct kfec_sync_run *run = &sync->run;

	if (run->position >= sync->trust.until) {
		if (run->fed >= kfec_sync_run_oldest(run) && search(sync, call, step))
			return true;
		if (run->fed >= kfec_sync_run_oldest(run) && !step->finish)
			return false;
		end_run(sync, call, 0, bits);
	} else if (sync->searching && kfec_sync_search_needs(&sync->search) <= run->fed) {
		search(sync, call, step);
	} else if (take_input(sync, step, kfec_sync_run_window_end(run) + 1)) {
		decode_window(sync, call, bits);
	} else if (step->finish) {
		finish_run(sync, call, step, bits);
	} else {
		return false;
	}
	return true;
}

/*
 * Does a little work, taking from @step the input that it needs and adding the
 * channel's counts to @call. Returns false if there was none to do, which with
 * &kfec_step.finish is the end.
 */
bool kfec_sync_turn(struct kfec_sync *sync, struct kfec_call *call, struct kfec_step *step,
		    struct kfec_sync_bits *bits)
{
	*bits = (struct kfec_sync_bits){ .data = bits->data, .soft = bits->soft };
	if (sync->run.alignment && kfec_sync_run_window_end(&sync->run) < sync->run.turned)
		decode_window(sync, call, bits);
	else if (sync->next.alignment && sync->rival < sync->plan->n_alignments)
		try_rival(sync, call);
	else if (sync->next.alignment && sync->run.alignment)
		end_run(sync, call, sync->checked ? sync->next.to : sync->next.from, bits);
	else if (sync->next.alignment)
		start_run(sync);
	else if (sync->run.alignment)
		return turn_of_run(sync, call, step, bits);
	else
		return sync->searching && search(sync, call, step);
	return true;
}
