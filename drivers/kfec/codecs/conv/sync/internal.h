/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What the files of the node synchroniser share. */
#ifndef KFEC_CONV_SYNC_INTERNAL_H
#define KFEC_CONV_SYNC_INTERNAL_H

#include "codecs/conv/conv.h"
#include "codecs/conv/sync/sync.h"

/* Of two twins, the one that negates nothing. */
static inline const struct kfec_hypothesis *
kfec_hypothesis_canonical(const struct kfec_hypothesis *hypothesis)
{
	return hypothesis - (hypothesis->layout->ambiguity && hypothesis->negate);
}

u32 kfec_node_repeated(u64 pattern, unsigned int period, unsigned int end);
u64 kfec_node_period_start(const struct kfec_hypothesis *hypothesis, u64 position);

#define KFEC_SOFT_RING		0x20000U

/*
 * The position of the first value. A pattern may start before the input does.
 * The usual periods divide it, so an input that needs no search has phase 0.
 */
#define KFEC_NODE_ORIGIN	1680U

/* Bytes that a fetch may write past its values. */
#define KFEC_NODE_FETCH_SLACK	8

/**
 * struct kfec_soft_ring - the values before position @head
 * @head: the position of the next value
 * @values: each at its position, modulo the size
 */
struct kfec_soft_ring {
	u64 head;
	s8 values[KFEC_SOFT_RING];
};

void kfec_soft_ring_put(struct kfec_soft_ring *ring, const u8 *values, size_t len);
void kfec_soft_ring_get(const struct kfec_soft_ring *ring, u64 from, size_t len, s8 *to);
void kfec_soft_ring_fetch(const struct kfec_soft_ring *ring,
			  const struct kfec_hypothesis *hypothesis, u64 from, size_t len,
			  s8 *to);

/* The position @distance before @position, but not before the first value. */
static inline u64 kfec_node_back(u64 position, u64 distance)
{
	return position > KFEC_NODE_ORIGIN + distance ? position - distance : KFEC_NODE_ORIGIN;
}

/* Most values in a trial. */
#define KFEC_METRIC_TEST_MAX	4096U

/**
 * struct kfec_metric_test - how well an alignment explains a stretch of input
 * @hypothesis: the alignment
 * @from: the stretch's first position
 * @to: the position after it
 * @magnitude: the sum of its magnitudes
 * @loss: by how much the growth of the best path's metric falls short of that
 * @reference: the same with the input slipped by one value
 * @score: the lead of @loss over @reference, in units that noise seldom gives
 *	three of
 */
struct kfec_metric_test {
	const struct kfec_hypothesis *hypothesis;
	u64 from;
	u64 to;
	u32 magnitude;
	u32 loss;
	u32 reference;
	unsigned int score;
};

/**
 * struct kfec_metric_work - working memory for trials
 * @ring: the input
 * @viterbi: a decoder that only runs its metrics
 * @memory: room for its arrays, for any code of the plan
 * @values: room for KFEC_METRIC_TEST_MAX values and the slack of a fetch
 * @len: how many of @values the trial has
 * @at: where the next part of those starts
 * @slipped: they are those of the control
 * @fed: @viterbi holds that part
 */
struct kfec_metric_work {
	const struct kfec_soft_ring *ring;
	struct kfec_viterbi viterbi;
	void *memory;
	s8 *values;
	unsigned int len;
	unsigned int at;
	bool slipped;
	bool fed;
};

void kfec_metric_test_start(struct kfec_metric_test *test, struct kfec_metric_work *work);
bool kfec_metric_test_run(struct kfec_metric_test *test, struct kfec_metric_work *work,
			  const struct kfec_conv_ops *ops, int *budget);
bool kfec_metric_feed_beginning(const struct kfec_hypothesis *hypothesis,
				struct kfec_metric_work *work, const struct kfec_conv_ops *ops);
size_t kfec_node_viterbi_size(const struct kfec_hypotheses *set);
void kfec_node_viterbi_join(struct kfec_viterbi *viterbi, const struct kfec_node_layout *layout,
			    void *memory);

/**
 * struct kfec_syndrome_score - how well one alignment's parity checks hold
 * @cusum: evidence in the last @hops, less what chance might give
 * @hops: hops since @cusum was zero
 * @leaky_sum: a slowly fading sum of the evidence
 */
struct kfec_syndrome_score {
	s32 cusum;
	u32 hops;
	s32 leaky_sum;
};

/**
 * struct kfec_node_search - the choice of which alignment to try, and on what
 * @set: the alignments
 * @start: the position at which it began
 * @position: that of the next hop
 * @hops: hops since the start
 * @next_index: the alignment whose turn is next, whatever the screen says
 * @credit: values that alarms may still have tried
 * @final_tests: trials made at the end of the input
 * @scores: one for each hypothesis
 * @shifted: the signs of a hop, from each value that a check may span
 */
struct kfec_node_search {
	const struct kfec_hypotheses *set;
	u64 start;
	u64 position;
	unsigned int hops;
	unsigned int next_index;
	int credit;
	unsigned int final_tests;
	struct kfec_syndrome_score scores[KFEC_HYPOTHESES_MAX];
	u64 shifted[KFEC_NODE_CHECK_SPAN][KFEC_NODE_HOP / 64];
};

/* The position up to which the next hop reads. */
static inline u64 kfec_node_search_needs(const struct kfec_node_search *search)
{
	return search->position + KFEC_NODE_HOP + KFEC_NODE_CHECK_SPAN;
}

void kfec_node_search_start(struct kfec_node_search *search, const struct kfec_hypotheses *set,
			    u64 position, unsigned int likeliest);
bool kfec_node_search_hop(struct kfec_node_search *search, const struct kfec_soft_ring *ring,
			  struct kfec_metric_test *test);
bool kfec_node_search_last(struct kfec_node_search *search, const struct kfec_soft_ring *ring,
			   bool thorough, struct kfec_metric_test *test);

/* Times in a row that a marker with a spacing must be seen. */
#define KFEC_AMBIGUITY_REPEATS	6

/**
 * struct kfec_ambiguity - a watch for markers that only the twin alignment would give
 * @mask: by how the twin's changes of bit differ, for 32 bits from each step of the pattern
 * @period: steps in the pattern
 * @step: that of the next bit
 * @last: the last 32 bits
 * @changes: their changes, as the twin would have them
 * @column: the next word's place in the marker's spacing
 * @streaks: for each place, the bits at which 1, 2, ... markers in a row have ended
 */
struct kfec_ambiguity {
	u32 mask[8];
	unsigned int period;
	unsigned int step;
	u32 last;
	u32 changes;
	unsigned int column;
	u32 streaks[KFEC_NODE_SPACING_MAX / 32][KFEC_AMBIGUITY_REPEATS];
};

void kfec_ambiguity_start(struct kfec_ambiguity *search, const struct kfec_node_layout *layout);
bool kfec_ambiguity_seen(struct kfec_ambiguity *search, const struct kfec_node_marker *marker,
			 const u8 *data, unsigned int len);

/* Most values that the decoder is fed at once. */
#define KFEC_NODE_FEED_MAX	(KFEC_NODE_GENERATORS_MAX * 8 * KFEC_VITERBI_OUT_MAX + 8)

/* A level is a deficit as a share of the magnitude. This is all of it. */
#define KFEC_NODE_LOSS_ONE	0x10000

/**
 * struct kfec_node_run - the decoder, under one alignment
 * @ring: set by the owner: the input
 * @memory: likewise: kfec_node_viterbi_size() bytes
 * @values: likewise: room for a feed and the slack of a fetch, not kept between calls
 * @hypothesis: NULL if there is no run
 * @origin: the position of its first step
 * @position: that of the first step not yet decided
 * @fed: that of the first value not yet fed
 * @steps: the steps of the last feed
 * @magnitude: the decoder's before that feed
 * @metric: likewise
 * @resolved_at: where it last changed to its twin alignment
 * @begun: set by the owner once some of its bits are out
 * @tail: likewise, if it ends with a zero tail
 * @ambiguity: the watch for the twin's markers
 * @viterbi: the decoder
 */
struct kfec_node_run {
	const struct kfec_soft_ring *ring;
	void *memory;
	s8 *values;

	const struct kfec_hypothesis *hypothesis;
	u64 origin;
	u64 position;
	u64 fed;
	u64 steps;
	u64 magnitude;
	s64 metric;
	u64 resolved_at;
	bool begun;
	bool tail;
	struct kfec_ambiguity ambiguity;
	struct kfec_viterbi viterbi;
};

/* The earliest position that is safe from the input which the next windows take. */
static inline u64 kfec_node_run_oldest(const struct kfec_node_run *run)
{
	return kfec_node_back(run->ring->head, KFEC_SOFT_RING - 2 * KFEC_NODE_FEED_MAX);
}

/* The steps of the run that its next window needs. */
static inline u64 kfec_node_run_window_steps(const struct kfec_node_run *run)
{
	return run->viterbi.decided + run->viterbi.capacity;
}

/* The position after the first @steps of the run. */
static inline u64 kfec_node_run_position(const struct kfec_node_run *run, u64 steps)
{
	return run->origin + kfec_conv_bits_in(run->hypothesis->layout->code, steps);
}

void kfec_node_run_start(struct kfec_node_run *run, const struct kfec_hypothesis *hypothesis,
			 u64 from);
void kfec_node_run_feed(struct kfec_node_run *run, const struct kfec_conv_ops *ops, u64 steps);
u32 kfec_node_run_loss(const struct kfec_node_run *run);
void kfec_node_run_decide(struct kfec_node_run *run, const struct kfec_conv_ops *ops, bool last,
			  struct kfec_node_bits *bits);
bool kfec_node_run_resolve(struct kfec_node_run *run, const struct kfec_node_marker *marker,
			   const struct kfec_node_bits *bits);

#endif /* KFEC_CONV_SYNC_INTERNAL_H */
