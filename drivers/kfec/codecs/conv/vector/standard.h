/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Passes for the standard code of k = 7, unrolled so that the compiler knows each label.
 *
 * A branch is charged 8 times the values for which it sends a 0. That differs from its cost
 * in pass.h by the same amount on every branch, and makes label 3 free, so half of the
 * butterflies take four operations in place of six. In a pass's first step the other half
 * do too: the cost of label 1 goes into their tags.
 */
#ifndef KFEC_CONV_VECTOR_STANDARD_H
#define KFEC_CONV_VECTOR_STANDARD_H

#include "codecs/conv/vector/pass.h"

#define GROUPS	8

static __always_inline size_t parity_of(size_t bits)
{
	return 0x6996 >> ((bits ^ bits >> 4) & 15) & 1;
}

/* The label from @state to its even successor. The masks are 171 and 133, reversed. */
static __always_inline size_t standard_label(size_t state)
{
	return parity_of(2 * state & 0x4f) | parity_of(2 * state & 0x6d) << 1;
}

static __always_inline void price_standard(const struct kfec_trellis *trellis,
					   struct lane_work *work, size_t passes)
{
	struct lanes taken = {}, scales[2] = {};
	size_t swapped = trellis->swapped, pass, step;

	scales[0].v += (s16)(trellis->invert & 1 ? -8 : 8);
	scales[1].v += (s16)(trellis->invert & 2 ? -8 : 8);
	for (pass = 0; pass < passes; pass++) {
		struct lanes (*costs)[3] = work->standard_costs[pass];

#pragma GCC unroll 8
		for (step = 0; step < 3; step++) {
			struct lanes pair = work->soft[3 * pass + step];
			struct lanes a = { value_in(pair, 0).v * scales[0].v };
			struct lanes b = { value_in(pair, 1).v * scales[1].v };

			costs[step][0] = lanes_add(a, b);
			costs[step][2 - swapped] = a;
			costs[step][1 + swapped] = b;
			taken.v -= (a.v + b.v) >> 3;
		}
		costs[0][2].v -= costs[0][1].v;
	}
	work->taken = taken;
}

/* The tags of state @i of a group, without and with the cost of label 1. */
static __always_inline void make_tags(struct lanes (*tags)[8], size_t i, struct lanes state_0,
				      struct lanes (*costs)[3])
{
	struct lanes tag = { tag_of(i, 3) - untagged(state_0).v };

	tags[0][i] = tag;
	tags[1][i] = lanes_add(tag, costs[0][1]);
}

static __always_inline struct lanes charge(struct lanes metric, struct lanes (*costs)[3],
					   size_t step, size_t label)
{
	return label == 3 || (!step && label == 1) ? metric : lanes_add(metric, costs[step][label]);
}

static __always_inline void standard_group(size_t group, struct lanes (*tags)[8],
					   struct lanes (*costs)[3], const struct lanes *old,
					   struct lanes *new, struct lanes *record)
{
	struct lanes m[8], even;
	size_t label, i;

#pragma GCC unroll 8
	for (i = 0; i < 8; i++) {
		label = standard_label(i * GROUPS + group);
		m[i] = lanes_add(untagged(old[i * GROUPS + group]),
				 tags[label == 1 || label == 2][i]);
	}
#pragma GCC unroll 12
	for (i = 0; i < KFEC_CONV_PASS_LABELS; i++) {
		size_t step = i / 4, low = kfec_conv_pass_low(step, i % 4);
		size_t high = low + (4 >> step);

		label = standard_label(kfec_conv_pass_state(GROUPS, group, step, low));
		even = lanes_min(charge(m[low], costs, step, label),
				 charge(m[high], costs, step, label ^ 3));
		m[high] = lanes_min(charge(m[low], costs, step, label ^ 3),
				    charge(m[high], costs, step, label));
		m[low] = even;
	}
#pragma GCC unroll 8
	for (i = 0; i < 4; i++)
		store_pair(new, record, 4 * group + i, m[2 * i], m[2 * i + 1]);
}

static noinline_for_stack void run_standard(struct kfec_lanes *lanes, struct lanes *record,
					    size_t passes)
{
	struct lanes *old = lanes->metrics[0], *new = lanes->metrics[1];
	struct lane_work *work = lanes->work;
	struct lanes (*tags)[8] = work->tags, (*next_tags)[8] = work->tags + 2;
	size_t pass, i;

	price_standard(lanes->trellis, work, passes);
#pragma GCC unroll 8
	for (i = 0; i < 8; i++)
		make_tags(tags, i, old[0], work->standard_costs[0]);
	for (pass = 0; pass < passes; pass++, record += 4 * GROUPS) {
		work->taken.v += untagged(old[0]).v >> 2;
#pragma GCC unroll 8
		for (i = 0; i < GROUPS; i++) {
			standard_group(i, tags, work->standard_costs[pass], old, new, record);
			/* Spread over this pass, the next one's tags take little time. */
			make_tags(next_tags, i, new[0], work->standard_costs[pass + 1]);
		}
		swap(old, new);
		swap(tags, next_tags);
	}
}

#endif /* KFEC_CONV_VECTOR_STANDARD_H */
