// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Two cursors move over a ring of recent values. The search finds an alignment
 * and starts a run of the decoder, as far back as the signal may have begun.
 * The decoder watches the growth of its own metrics, window by window, and when
 * that falls off it starts the search again. It coasts on for a while and then
 * waits; if the search finds the same alignment, the run goes on unbroken.
 *
 * Input is taken only up to the position that the next turn needs, so nothing
 * depends on how it arrives. A trial or a window may take more than a step's
 * budget. So a turn only starts it, and names a sequel for when it is done.
 */
#include <linux/math64.h>
#include <linux/string.h>

#include "codecs/conv/sync/run.h"
#include "codecs/conv/sync/search.h"
#include "codecs/conv/sync/sync.h"

/* Trial scores that make a lock, and that keep one. */
#define SCORE_LOCK	6
#define SCORE_HOLD	3

/* Most windows between trials of a lock that looks sound, as constant input does. */
#define AUDIT_WINDOWS	32U

/* Values that a doubted run goes on for, if an outer code reads it. */
#define COAST		8192U

/* Nearly constant data fits wrong alignments too, so the next run goes over one this short. */
#define SHORT_RUN	16384U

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

typedef void sequel_fn(struct kfec_sync *sync, struct kfec_call *call, struct kfec_sync_bits *bits);

/**
 * struct kfec_sync - a synchronising decoder, whose arrays follow it
 * @plan: what it looks for
 * @checked: an outer code reads the bits
 * @locked: the run's alignment is known to be right
 * @searching: the search is on
 * @began: the beginning of the input has been tried as an encoder's, or need not be
 * @budget: work that this step of the stream may still do
 * @sequel: NULL, or what follows the work in hand; nothing else happens before it
 * @extending: that work is to extend this decoder, or if NULL to run @trial
 * @goal: the steps to which it is extended
 * @trial: the last trial started
 * @challenger: a find of the search, while the run's alignment is tried against it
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
	bool began;
	int budget;
	sequel_fn *sequel;
	struct kfec_viterbi *extending;
	unsigned int goal;
	struct kfec_sync_trial trial;
	struct kfec_sync_trial challenger;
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
	sync->began = sync->checked;
	sync->ring.head = KFEC_SYNC_ORIGIN;
	sync->counted = KFEC_SYNC_ORIGIN;
	kfec_sync_search_start(&sync->search, plan, KFEC_SYNC_ORIGIN, 0);
}

bool kfec_sync_locked(const struct kfec_sync *sync)
{
	return sync->locked;
}

void kfec_sync_start_step(struct kfec_sync *sync)
{
	sync->budget = KFEC_VITERBI_BUDGET;
}

/* True once the step should take no more turns. Vectors are fastest on a whole window. */
bool kfec_sync_step_full(const struct kfec_sync *sync)
{
	return sync->budget < (int)KFEC_VITERBI_WINDOW;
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
	return kfec_conv_ops_for(alignment->layout->trellis, kfec_conv_loops(call->impl));
}

static void start_trial(struct kfec_sync *sync, const struct kfec_sync_alignment *alignment,
			u64 from, u64 to, sequel_fn *sequel)
{
	sync->trial.alignment = alignment;
	sync->trial.from = from;
	sync->trial.to = to;
	kfec_sync_trial_start(&sync->trial, &sync->bench, &sync->ring);
	sync->extending = NULL;
	sync->sequel = sequel;
}

static void start_extending(struct kfec_sync *sync, struct kfec_viterbi *viterbi,
			    unsigned int goal, sequel_fn *sequel)
{
	sync->extending = viterbi;
	sync->goal = goal;
	sync->sequel = sequel;
}

/* Goes on with the work in hand, and if that ends it, with the sequel. */
static void go_on(struct kfec_sync *sync, struct kfec_call *call, struct kfec_sync_bits *bits)
{
	struct kfec_viterbi *viterbi = sync->extending;
	sequel_fn *sequel = sync->sequel;
	bool done;

	if (viterbi)
		done = kfec_viterbi_reach(viterbi,
					  kfec_conv_ops_for(viterbi->trellis, kfec_conv_loops(call->impl)),
					  sync->goal, &sync->budget);
	else
		done = kfec_sync_trial_run(&sync->trial, &sync->bench, &sync->ring,
					   ops_for(sync->trial.alignment, call), &sync->budget);
	if (done) {
		sync->sequel = NULL;
		sequel(sync, call, bits);
	}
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

/* Keeps or drops the lock after a window whose deficit was @level, and its trial if any. */
static void watch(struct kfec_sync *sync, u32 level)
{
	struct kfec_sync_run *run = &sync->run;
	const struct kfec_sync_trial *trial = &sync->trial;
	u32 sound = sync->trust.level;

	/* Constant data proves nothing, but is data if the signal returns. */
	if (level <= sound / 2)
		sync->trust.until = max(sync->trust.until, run->position + 1);
	if (sync->searching)
		return;
	if (trial->alignment) {
		/* After a slip, a strong signal may still fit well enough to hold. */
		if (trial->score < (level > sound + sound / 4 ? SCORE_LOCK : SCORE_HOLD)) {
			sync->locked = false;
			start_search(sync);
			return;
		}
		set_level(&sync->trust, trial, level <= sound);
		/* Or a window that straddles a slip would make the wrong alignment look sound. */
		sync->trust.level = min(sync->trust.level, 2 * sound + 1);
	}
	see_signal(sync, run->position);
}

static void decode_window(struct kfec_sync *sync, struct kfec_call *call,
			  struct kfec_sync_bits *bits)
{
	struct kfec_sync_run *run = &sync->run;
	u32 level = kfec_sync_run_level(run);

	kfec_sync_run_decide(run, ops_for(run->alignment, call), false, bits);
	if (run->position > max(sync->proven, run->turned))
		watch(sync, level);
	if (level <= sync->trust.level)
		count_channel(sync, call, bits);
	else if (!sync->checked && !run->begun &&
		 run->position + KFEC_SYNC_HOP <= sync->trust.found)
		bits->len = 0;
	bits->first = bits->len && !run->begun;
	run->begun |= bits->first;
	turn_to_twin(sync, bits);
}

/* A window that fits badly gets a trial before it is decided, and so does one now and then. */
static void audit_window(struct kfec_sync *sync, struct kfec_call *call,
			 struct kfec_sync_bits *bits)
{
	struct kfec_sync_run *run = &sync->run;
	u64 end = kfec_sync_run_next_position(run);

	if (end > max(sync->proven, run->turned) && !sync->searching &&
	    (kfec_sync_run_level(run) > sync->trust.level || !--sync->trust.audit)) {
		start_trial(sync, run->alignment,
			    kfec_sync_back(end, window_values(run->alignment)), end, decode_window);
	} else {
		sync->trial.alignment = NULL;
		decode_window(sync, call, bits);
	}
}

static void start_window(struct kfec_sync *sync, const struct kfec_call *call)
{
	struct kfec_sync_run *run = &sync->run;

	kfec_sync_run_feed(run, ops_for(run->alignment, call), kfec_sync_run_window_steps(run));
	start_extending(sync, &run->viterbi, KFEC_VITERBI_WINDOW + run->viterbi.depth,
			audit_window);
}

static void run_to(struct kfec_sync *sync, const struct kfec_call *call, u64 steps,
		   sequel_fn *sequel)
{
	struct kfec_sync_run *run = &sync->run;

	kfec_sync_run_feed(run, ops_for(run->alignment, call), steps);
	start_extending(sync, &run->viterbi, steps - run->viterbi.decided, sequel);
}

static void decode_rest(struct kfec_sync *sync, struct kfec_call *call, struct kfec_sync_bits *bits)
{
	struct kfec_sync_run *run = &sync->run;

	kfec_sync_run_decide(run, ops_for(run->alignment, call), true, bits);
	if (kfec_sync_run_level(run) <= sync->trust.level)
		count_channel(sync, call, bits);
	bits->first = bits->len && !run->begun;
	bits->last = bits->len || run->begun;
	sync->written = run->position;
	if (!turn_to_twin(sync, bits))
		run->alignment = NULL;
}

/* The steps of the run up to position @stop, as far as one window allows. */
static u64 steps_to(const struct kfec_sync_run *run, u64 stop)
{
	return min(kfec_conv_steps_in(run->alignment->layout->code,
				      max(stop, run->fed) - run->origin),
		   kfec_sync_run_window_steps(run));
}

/* The metrics are where a tail would end. It is one if the best path is in state 0. */
static void judge_tail(struct kfec_sync *sync, struct kfec_call *call, struct kfec_sync_bits *bits)
{
	struct kfec_sync_run *run = &sync->run;

	run->tail = !run->viterbi.best;
	run_to(sync, call, run->tail ? run->steps : round_down(steps_to(run, sync->ring.head), 8),
	       decode_rest);
}

/* Ends the run at position @stop, or as near as whole bytes, a tail and one window allow. */
static void end_run(struct kfec_sync *sync, const struct kfec_call *call, u64 stop)
{
	const unsigned int tail = sync->plan->tail;
	struct kfec_sync_run *run = &sync->run;
	u64 steps = steps_to(run, stop);

	if (sync->checked || stop != sync->ring.head) {
		steps = min(steps + (sync->checked ? 7 : 0), kfec_sync_run_window_steps(run) - 1);
	} else if (tail && steps >= run->viterbi.decided + tail) {
		run_to(sync, call, round_down(steps - tail, 8) + tail, judge_tail);
		return;
	}
	run_to(sync, call, round_down(steps, 8), decode_rest);
}

/* Whether the run can go on to the signal that @trial has found. */
static bool resumes(const struct kfec_sync *sync, const struct kfec_sync_trial *trial)
{
	return sync->run.alignment &&
	       kfec_sync_elder(trial->alignment) == kfec_sync_elder(sync->run.alignment) &&
	       (sync->checked ||
		trial->from <= max(sync->run.position, sync->good) + KFEC_SYNC_TRIAL_MAX);
}

/* Whether @trial fits its input worse than @other by more than the ends of a stretch explain. */
static bool fits_worse(const struct kfec_sync_trial *trial, const struct kfec_sync_trial *other)
{
	return trial->deficit > other->deficit + other->control / 8;
}

/* Tries @alignment on the stretch of @rival, less what may be the padding that ends the input. */
static void try_beside(struct kfec_sync *sync, const struct kfec_sync_alignment *alignment,
		       const struct kfec_sync_trial *rival, sequel_fn *sequel)
{
	u64 end = sync->checked ? rival->to : min(rival->to, sync->ring.head - (BITS_PER_BYTE - 1));

	sync->trial = *rival;
	start_trial(sync, alignment, rival->from, end, sequel);
}

/*
 * Data that is far from random can fit a wrong alignment well enough to score,
 * and some codes fit two alike. With no outer code to tell, the run wins a tie.
 */
static void judge_challenger(struct kfec_sync *sync, struct kfec_call *call,
			     struct kfec_sync_bits *bits)
{
	const struct kfec_sync_trial *own = &sync->trial;

	if (sync->checked || fits_worse(own, &sync->challenger)) {
		if (own->score <= sync->challenger.score)
			sync->next = sync->challenger;
	} else if (own->score >= SCORE_LOCK && resumes(sync, own)) {
		accept(sync, own);
	}
}

static void judge_find(struct kfec_sync *sync, struct kfec_call *call, struct kfec_sync_bits *bits)
{
	const struct kfec_sync_trial *trial = &sync->trial;

	if (trial->score < SCORE_LOCK)
		return;
	sync->rival = sync->checked ? sync->plan->n_alignments : 0;
	if (resumes(sync, trial)) {
		accept(sync, trial);
	} else if (!sync->run.alignment || sync->run.alignment == trial->alignment) {
		sync->next = *trial;
	} else {
		sync->challenger = *trial;
		try_beside(sync, sync->run.alignment, &sync->challenger, judge_challenger);
	}
}

/* Returns false if the search has nothing to work on. */
static bool search(struct kfec_sync *sync, struct kfec_step *step)
{
	struct kfec_sync_search *search = &sync->search;
	struct kfec_sync_trial trial;

	if (!take_input(sync, step, kfec_sync_search_needs(search)) && !step->finish)
		return false;
	if (search->position < sync->ring.head) {
		sync->budget -= KFEC_SYNC_HOP / 16 * sync->plan->n_layouts +
				sync->plan->n_alignments / 2;
		if (!kfec_sync_search_hop(search, &sync->ring, &trial))
			return true;
	} else if (!kfec_sync_search_last(search, &sync->ring, !sync->proven, &trial)) {
		return false;
	}
	start_trial(sync, trial.alignment, trial.from, trial.to, judge_find);
	return true;
}

/* Some codes half fit at a wrong phase, and with no outer code the first choice is final. */
static void judge_rival(struct kfec_sync *sync, struct kfec_call *call, struct kfec_sync_bits *bits)
{
	if (sync->trial.score && fits_worse(&sync->next, &sync->trial))
		sync->next = sync->trial;
	if (resumes(sync, &sync->next)) {
		accept(sync, &sync->next);
		sync->next.alignment = NULL;
	}
}

/* The alignment of input that starts where the encoder did. */
static const struct kfec_sync_alignment *aligned_in(const struct kfec_sync_plan *plan)
{
	const struct kfec_sync_layout *layout = &plan->layouts[0];

	return &plan->alignments[KFEC_SYNC_ORIGIN % layout->period * layout->signs];
}

static void judge_beginning(struct kfec_sync *sync, struct kfec_call *call,
			    struct kfec_sync_bits *bits)
{
	const struct kfec_viterbi *viterbi = &sync->bench.viterbi;

	if (viterbi->metric != (s64)viterbi->magnitude)
		return;
	sync->next.alignment = NULL;
	kfec_sync_run_start(&sync->run, aligned_in(sync->plan), KFEC_SYNC_ORIGIN);
	kfec_viterbi_rewind(&sync->run.viterbi, 0);
	see_signal(sync, KFEC_SYNC_ORIGIN);
	if (sync->trial.score >= SCORE_LOCK)
		accept(sync, &sync->trial);
}

static void try_beginning(struct kfec_sync *sync, struct kfec_call *call,
			  struct kfec_sync_bits *bits)
{
	const struct kfec_sync_alignment *aligned = aligned_in(sync->plan);
	struct kfec_sync_bench *bench = &sync->bench;

	if (sync->next.alignment && fits_worse(&sync->trial, &sync->next))
		return;
	if (kfec_sync_trial_feed_beginning(aligned, bench, &sync->ring, ops_for(aligned, call)))
		start_extending(sync, &bench->viterbi, kfec_viterbi_steps(&bench->viterbi),
				judge_beginning);
}

/*
 * Short or constant data gives no lock, and sparse data may give a wrong one. So
 * input that begins without an error, as an encoder begins, is taken as aligned.
 * That waits for the first lock, or for the last moment at which the ring has
 * the beginning; the search goes on, and the run lasts while it has no error.
 */
static void presume_aligned(struct kfec_sync *sync, struct kfec_call *call,
			    struct kfec_sync_bits *bits)
{
	sync->began = true;
	sync->trial.score = 0;
	if (sync->next.alignment)
		try_beside(sync, aligned_in(sync->plan), &sync->next, try_beginning);
	else
		try_beginning(sync, call, bits);
}

static bool beginning_is_due(const struct kfec_sync *sync)
{
	return sync->next.alignment ||
	       sync->ring.head >= KFEC_SYNC_ORIGIN + KFEC_SYNC_RING - 3 * KFEC_SYNC_FEED_MAX;
}

/* The input has ended short of a window. Another signal may still start in what is left. */
static void finish_run(struct kfec_sync *sync, struct kfec_call *call, struct kfec_step *step)
{
	if (!sync->searching && sync->proven < sync->ring.head)
		start_search(sync);
	if (!sync->searching || !search(sync, step)) {
		end_run(sync, call, sync->ring.head);
		sync->searching = false;
	}
}

static bool turn_of_run(struct kfec_sync *sync, struct kfec_call *call, struct kfec_step *step)
{
	struct kfec_sync_run *run = &sync->run;

	if (run->position >= sync->trust.until) {
		if (run->fed >= kfec_sync_run_oldest(run) && search(sync, step))
			return true;
		if (run->fed >= kfec_sync_run_oldest(run) && !step->finish)
			return false;
		end_run(sync, call, 0);
	} else if (sync->searching && kfec_sync_search_needs(&sync->search) <= run->fed) {
		search(sync, step);
	} else if (take_input(sync, step, kfec_sync_run_window_end(run) + 1)) {
		start_window(sync, call);
	} else if (step->finish) {
		finish_run(sync, call, step);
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
	if (sync->sequel)
		go_on(sync, call, bits);
	else if (sync->run.alignment && kfec_sync_run_window_end(&sync->run) < sync->run.turned)
		start_window(sync, call);
	else if (!sync->began && beginning_is_due(sync))
		presume_aligned(sync, call, bits);
	else if (sync->next.alignment && sync->rival < sync->plan->n_alignments)
		start_trial(sync, &sync->plan->alignments[sync->rival++], sync->next.from,
			    sync->next.to, judge_rival);
	else if (sync->next.alignment && sync->run.alignment)
		end_run(sync, call, sync->checked ? sync->next.to : sync->next.from);
	else if (sync->next.alignment)
		start_run(sync);
	else if (sync->run.alignment)
		return turn_of_run(sync, call, step);
	else if (sync->searching && search(sync, step))
		return true;
	else if (!sync->began && step->finish)
		presume_aligned(sync, call, bits);
	else
		return false;
	return true;
}
