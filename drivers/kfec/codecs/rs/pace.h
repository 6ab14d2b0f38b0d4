/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Work on one word that goes on over several steps.
 *
 * The work is a row of loops. Each step goes through the whole row from its start
 * and asks at every loop whether it is due: those that have ended are not, nor is
 * any once the step's budget is spent.
 *
 *	kfec_rs_pace_step(pace, rs, resumed);
 *	if (kfec_rs_due(pace, rounds, cost))
 *		run(pace->from, pace->end);
 *	if (kfec_rs_due_once(pace, cost))
 *		finish();
 *	return kfec_rs_pace_done(pace);
 *
 * Which loops follow may depend on an earlier one's result, if that then stays.
 */
#ifndef KFEC_RS_PACE_H
#define KFEC_RS_PACE_H

#include "codecs/rs/rs.h"

/**
 * struct kfec_rs_pace - how far the work has got
 * @ended: loops that have ended
 * @asked: loops that this step has come to
 * @next: the first round that the loop under way has not run
 * @from: the first round that is due
 * @end: the round after the last that is due
 * @budget: products that this step may still take
 * @started: this step has run some round
 */
struct kfec_rs_pace {
	unsigned int ended;
	unsigned int asked;
	unsigned int next;
	unsigned int from;
	unsigned int end;
	int budget;
	bool started;
};

static inline void kfec_rs_pace_step(struct kfec_rs_pace *pace, const struct kfec_rs *rs,
				     bool resumed)
{
	if (!resumed)
		*pace = (struct kfec_rs_pace){};
	pace->asked = 0;
	pace->started = false;
	pace->budget = rs->scalar_products;
}

static inline bool kfec_rs_pace_done(const struct kfec_rs_pace *pace)
{
	return pace->asked == pace->ended;
}

/* Ends the loop that is due, whatever rounds it has left. */
static inline void kfec_rs_pace_break(struct kfec_rs_pace *pace)
{
	pace->ended = pace->asked;
	pace->next = 0;
}

bool kfec_rs_due(struct kfec_rs_pace *pace, unsigned int rounds, unsigned int cost);

static inline bool kfec_rs_due_once(struct kfec_rs_pace *pace, unsigned int cost)
{
	return kfec_rs_due(pace, 1, cost);
}

#endif /* KFEC_RS_PACE_H */
