// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The free distance of a punctured code: the least weight of a path that
 * leaves state 0, at any step of the pattern, and comes back.
 *
 * One search answers two questions. It carries, for each state other than 0,
 * the least weight of a path that ends there, and repeats the pattern until
 * the weights stop changing. Fed from state 0, it finds the free distance.
 * Started at weight 0 everywhere and never fed, it keeps a weight of 0 only on
 * a loop that sends nothing but zeros, which makes a code catastrophic.
 */
#include <linux/bitops.h>
#include <linux/errno.h>
#include <linux/sched/signal.h>
#include <linux/string.h>

#include "codecs/conv/code.h"
#include "memory.h"

#define UNREACHED	255

struct search {
	u8 *label;
	u8 *weight;
	u8 *next;
	u8 *last_period;
};

/* Takes one step, and returns the weight of the path that reaches state 0. */
static unsigned int advance(struct search *search, unsigned int states, u8 sent,
			    unsigned int limit)
{
	const u8 *weight = search->weight, *label = search->label;
	unsigned int merged = weight[states / 2] + hweight32(label[states] & sent);
	u8 *next = search->next;
	unsigned int state;

	for (state = 1; state < states; state++) {
		unsigned int low = weight[state / 2] + hweight32(label[state] & sent);
		unsigned int high = weight[(states + state) / 2] +
				    hweight32(label[states + state] & sent);

		low = min(low, high);
		next[state] = min(low, limit);
	}
	memcpy(search->weight + 1, next + 1, states - 1);
	return merged;
}

/* Weights only rise or only fall, between 0 and @limit, so this ends, if not killed first. */
static unsigned int settle(struct search *search, const struct kfec_conv_code *code,
			   unsigned int limit)
{
	unsigned int states = kfec_conv_states(code), lightest = limit, step;

	do {
		memcpy(search->last_period, search->weight, states);
		for (step = 0; step < code->period; step++) {
			unsigned int merged = advance(search, states, code->sent[step], limit);

			lightest = min(lightest, merged);
			cond_resched();
		}
	} while (memcmp(search->last_period, search->weight, states) &&
		 !fatal_signal_pending(current));
	return lightest;
}

static bool has_silent_loop(struct search *search, const struct kfec_conv_code *code)
{
	memset(search->weight, 0, kfec_conv_states(code));
	search->weight[0] = 1;
	settle(search, code, 1);
	return memchr(search->weight, 0, kfec_conv_states(code));
}

/* Returns the distance, 0 if the code is catastrophic, -ENOMEM or -EINTR. May sleep. */
int kfec_conv_free_distance(const struct kfec_conv_code *code)
{
	size_t states = kfec_conv_states(code), reg;
	struct search search = { .label = kfec_zalloc(5 * states) };
	int distance = 0;

	if (!search.label)
		return -ENOMEM;
	search.weight = search.label + 2 * states;
	search.next = search.weight + states;
	search.last_period = search.next + states;
	for (reg = 0; reg < 2 * states; reg++)
		search.label[reg] = kfec_conv_label(code, reg);

	if (!has_silent_loop(&search, code)) {
		memset(search.weight, UNREACHED, states);
		search.weight[0] = 0;
		distance = settle(&search, code, UNREACHED);
	}
	kvfree(search.label);
	return fatal_signal_pending(current) ? -EINTR : distance;
}
