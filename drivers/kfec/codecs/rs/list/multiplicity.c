// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Multiplicity assignment. A symbol of probability p gets the largest whole
 * number below (mult + 1) * p. That is where Koetter and Vardy's greedy rule
 * stands just before a certain symbol would get mult + 1, and it needs no
 * sorting. The multiplicities of a position add up to mult at most.
 */
#include "codecs/rs/list/list.h"

/*
 * The least weighted degree with more monomials than @cost. @rows gives the
 * most powers of y allowed, and receives the number that such a degree has.
 */
unsigned int kfec_rs_list_bound(unsigned int cost, unsigned int k, unsigned int *rows)
{
	unsigned int used, degree;

	for (used = 1;; used++) {
		degree = (cost + (k - 1) * kfec_rs_list_constraints(used - 1)) / used;
		if (used == *rows || degree < used * (k - 1))
			break;
	}
	*rows = used;
	return degree;
}

void kfec_rs_list_assign_start(struct kfec_rs_list *list, unsigned int mult)
{
	list->assignment = (struct kfec_rs_assignment){
		.points = list->assignment.points,
		.mult = mult,
		.rows = list->rows_max,
	};
}

static void assign_position(struct kfec_rs_list *list, unsigned int position, u32 least)
{
	struct kfec_rs_assignment *assignment = &list->assignment;
	const struct kfec_rs_odds *odds;
	unsigned int i, mult, left = assignment->mult;
	struct kfec_rs_odds room;

	odds = kfec_rs_list_likely(list, position, least, &room);
	for (i = 0; i < odds->count; i++) {
		mult = ((assignment->mult + 1) * odds->probability[i] - 1) / KFEC_RS_LIST_ONE;
		/* Rounding may have left the probabilities a little above one. */
		mult = min(mult, left);
		if (!mult)
			continue;
		assignment->points[assignment->count++] =
			(struct kfec_rs_point){ position, odds->symbol[i], mult };
		assignment->cost += kfec_rs_list_constraints(mult);
		left -= mult;
	}
	list->work += 16 * odds->count;
}

bool kfec_rs_list_assign(struct kfec_rs_list *list)
{
	struct kfec_rs_assignment *assignment = &list->assignment;
	unsigned int end = min(assignment->next + KFEC_VEC_BYTES, list->n);
	u32 least = KFEC_RS_LIST_ONE / (assignment->mult + 1);

	while (assignment->next < end)
		assign_position(list, assignment->next++, least);
	if (end < list->n)
		return false;
	assignment->bound = kfec_rs_list_bound(assignment->cost, list->len, &assignment->rows);
	return true;
}

/* A codeword whose score is above the bound is sure to be found. */
unsigned int kfec_rs_list_score(const struct kfec_rs_list *list, const u8 *symbols)
{
	const struct kfec_rs_point *point = list->assignment.points;
	unsigned int i, score = 0;

	for (i = 0; i < list->assignment.count; i++, point++)
		if (symbols[point->position] == point->symbol)
			score += point->mult;
	return score;
}
