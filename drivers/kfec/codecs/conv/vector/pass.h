/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Add-compare-select for one piece of the input in each lane.
 *
 * A vector holds one state's metric for every piece, so a butterfly needs no shuffle. The
 * metric is a cost, -4 times the correlation. Two paths' costs differ by a multiple of 8,
 * which leaves three bits for a tag.
 *
 * A pass is three steps, in which a group of eight states depends on no others, and so
 * stays in registers. Each starts with a tag of the three bits that the pass will shift out
 * of it, the last to go highest. The minimum then carries the survivor's origin along, and
 * gives a tie to the lower state, with no comparison. The tags at the end are the record.
 */
#ifndef KFEC_CONV_VECTOR_PASS_H
#define KFEC_CONV_VECTOR_PASS_H

#include <linux/bits.h>

#include "codecs/conv/lanes.h"

#define TAG_MASK	7
#define LABELS		BIT(KFEC_CONV_NARROW_GENERATORS)

/**
 * struct lane_work - the layout of &kfec_lanes.work
 * @soft: a run's values, a vector for each pair of slots
 * @costs: what each label costs in each step of a pass
 * @standard_costs: the same for all the passes of a run, in standard.h
 * @tags: what is added to each state of a group; only standard.h has more than one set
 * @taken: what the run has taken off every cost, over 4
 */
struct lane_work {
	struct lanes soft[2 * 3 * KFEC_LANES_RUN];
	union {
		struct lanes costs[3][LABELS];
		struct lanes standard_costs[KFEC_LANES_RUN + 1][3][3];
	};
	struct lanes tags[4][8];
	struct lanes taken;
};

static_assert(sizeof(struct lane_work) <= KFEC_LANES_WORK_SIZE, "the work must fit");

static __always_inline struct lanes lanes_add(struct lanes a, struct lanes b)
{
	return (struct lanes){ a.v + b.v };
}

static __always_inline struct lanes lanes_subtract(struct lanes a, struct lanes b)
{
	return (struct lanes){ a.v - b.v };
}

static __always_inline struct lanes untagged(struct lanes metric)
{
	return (struct lanes){ metric.v & ~TAG_MASK };
}

/* The value of slot 0 or 1 of a pair. */
static __always_inline struct lanes value_in(struct lanes pair, size_t slot)
{
	return (struct lanes){ (slot ? pair : lanes_shift_byte(pair)).v >> 8 };
}

/* The tag of state @i of a group, in a pass of three steps or of one. */
static __always_inline s16 tag_of(size_t i, size_t steps)
{
	return i >> 2 | (steps == 3 ? (i & 2) | (i & 1) << 2 : 0);
}

/* Stores states 2 * @pair and the next, and records their tags. */
static __always_inline void store_pair(struct lanes *new, struct lanes *record, size_t pair,
				       struct lanes even, struct lanes odd)
{
	new[2 * pair] = even;
	new[2 * pair + 1] = odd;
	record[pair] = lanes_low_bytes(even, odd);
}

/* Fills in the cost of each label of one step. */
static __always_inline void price(struct lanes *costs, const struct lanes *soft, size_t pairs)
{
	struct lanes a = { value_in(soft[0], 0).v * 4 }, b = { value_in(soft[0], 1).v * 4 };
	size_t i;

	costs[0].v = a.v + b.v;
	costs[1].v = b.v - a.v;
	costs[2].v = a.v - b.v;
	costs[3].v = -a.v - b.v;
	if (pairs == 1)
		return;
	a.v = value_in(soft[1], 0).v * 4;
	b.v = value_in(soft[1], 1).v * 4;
#pragma GCC unroll 8
	for (i = 0; i < 4; i++) {
		costs[i + 4].v = costs[i].v + (b.v - a.v);
		costs[i + 8].v = costs[i].v - (b.v - a.v);
		costs[i + 12].v = costs[i].v - (a.v + b.v);
		costs[i].v += a.v + b.v;
	}
}

/*
 * Prices a pass's steps and makes its tags, which also renormalise. They take off the cost
 * of state 0, and 4 more if the costs would otherwise end as odd multiples of 4.
 */
static __always_inline void start_pass(struct lane_work *work, size_t pass, size_t pairs,
				       size_t steps, struct lanes state_0)
{
	struct lanes base = untagged(state_0);
	size_t i;

#pragma GCC unroll 8
	for (i = 0; i < steps; i++) {
		price(work->costs[i], work->soft + (pass * steps + i) * pairs, pairs);
		base.v ^= work->costs[i][0].v & 4;
	}
#pragma GCC unroll 8
	for (i = 0; i < 8; i++)
		work->tags[0][i].v = tag_of(i, steps) - base.v;
	work->taken.v += base.v >> 2;
}

/*
 * What each inlined copy of a pass is specialised for, and what the newest and the oldest
 * bit of the register xor into an entry of &kfec_trellis.pass_labels.
 */
struct pass {
	size_t steps;
	bool symmetric;
	size_t newest;
	size_t oldest;
};

static __always_inline struct lanes cost_of(const struct lanes *costs, size_t label)
{
	return *(const struct lanes *)((const u8 *)costs + label * (sizeof(*costs) / 8));
}

/* Leaves the even state in @low and the odd one in @high. */
static __always_inline void butterfly(struct pass pass, const struct lanes *costs, size_t label,
				      struct lanes *low, struct lanes *high)
{
	struct lanes cost = cost_of(costs, label), low_even = lanes_add(*low, cost);
	struct lanes low_odd, high_even, high_odd;

	if (pass.symmetric) {
		high_even = lanes_subtract(*high, cost);
		low_odd = lanes_subtract(*low, cost);
		high_odd = lanes_add(*high, cost);
	} else {
		high_even = lanes_add(*high, cost_of(costs, label ^ pass.oldest));
		low_odd = lanes_add(*low, cost_of(costs, label ^ pass.newest));
		high_odd = lanes_add(*high, cost_of(costs, label ^ pass.newest ^ pass.oldest));
	}
	*low = lanes_min(low_even, high_even);
	*high = lanes_min(low_odd, high_odd);
}

static __always_inline void run_pass(struct pass pass, const struct kfec_trellis *trellis,
				     const struct lane_work *work, const struct lanes *old,
				     struct lanes *new, struct lanes *record)
{
	size_t groups = trellis->states / 8, group, step, i;
	const u8 *labels = trellis->pass_labels;
	struct lanes m[8];

	for (group = 0; group < groups; group++, labels += KFEC_CONV_PASS_LABELS) {
#pragma GCC unroll 8
		for (i = 0; i < 8; i++)
			m[i].v = untagged(old[i * groups + group]).v + work->tags[0][i].v;
#pragma GCC unroll 8
		for (step = 0; step < pass.steps; step++) {
#pragma GCC unroll 8
			for (i = 0; i < 4; i++) {
				size_t low = kfec_conv_pass_low(step, i);

				butterfly(pass, work->costs[step], labels[4 * step + i], &m[low],
					  &m[low + (4 >> step)]);
			}
		}
#pragma GCC unroll 8
		for (i = 0; i < 4; i++) {
			if (pass.steps == 3)
				store_pair(new, record, 4 * group + i, m[2 * i], m[2 * i + 1]);
			else
				store_pair(new, record, i * groups + group, m[i], m[i + 4]);
		}
	}
}

static __always_inline void run_passes(struct kfec_lanes *lanes, struct lanes *record,
				       size_t passes, size_t steps, bool symmetric)
{
	const struct kfec_trellis *trellis = lanes->trellis;
	struct pass pass = { steps, symmetric, trellis->newest_label, trellis->oldest_label };
	struct lanes *old = lanes->metrics[0], *new = lanes->metrics[1];
	struct lane_work *work = lanes->work;
	size_t i;

	for (i = 0; i < passes; i++, record += trellis->states / 2) {
		if (trellis->slots == 2)
			start_pass(work, i, 1, steps, old[0]);
		else
			start_pass(work, i, 2, steps, old[0]);
		run_pass(pass, trellis, work, old, new, record);
		swap(old, new);
	}
}

#endif /* KFEC_CONV_VECTOR_PASS_H */
