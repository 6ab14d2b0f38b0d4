// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The probabilities of symbols, from soft bits or candidates, in fixed point. Koetter and
 * Vardy's reliability matrix is never built whole: a position yields only the few symbols
 * likely enough to earn a multiplicity.
 */
#include <linux/math64.h>

#include "codecs/rs/list/list.h"

/* e^(-1 / 8) and ln 2, as fractions of 2^32. */
#define DECAY		3790295335ULL
#define LN_2		2977044472ULL
#define LOG_BITS	10

/* ln(@value) x KFEC_RS_LIST_NAT, from 1 up. Each squaring gives one more bit of log2. */
int kfec_rs_list_ln(u32 value)
{
	unsigned int i, log = fls(value) - 1;
	u64 mantissa = (u64)value << (31 - log);

	for (i = 0; i < LOG_BITS; i++) {
		mantissa = mantissa * mantissa >> 31;
		log = 2 * log + (mantissa >> 32);
		mantissa >>= mantissa >> 32;
	}
	return (log * LN_2 * KFEC_RS_LIST_NAT + BIT_ULL(31 + LOG_BITS)) >> (32 + LOG_BITS);
}

void kfec_rs_list_fill_tables(struct kfec_rs_list *list)
{
	u64 decay = BIT_ULL(32);
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(list->decay); i++) {
		list->decay[i] = decay >> 16;
		list->p_correct[i] = U32_MAX / (KFEC_RS_LIST_ONE + list->decay[i]);
		decay = decay * DECAY >> 32;
	}
}

static unsigned int magnitude(s8 value)
{
	return value < 0 ? -value : value;
}

static unsigned int find_symbol(const struct kfec_rs_odds *odds, u8 symbol)
{
	unsigned int i = 0;

	while (i < odds->count && odds->symbol[i] != symbol)
		i++;
	return i;
}

/* Returns the sum of the probabilities. */
static u32 merge_choices(struct kfec_rs_odds *odds, const struct kfec_candidate *choices,
			 unsigned int width, u8 mask)
{
	unsigned int at;
	u32 sum = 0;

	for (odds->count = 0; width--; choices++) {
		if (!choices->probability)
			continue;
		at = find_symbol(odds, choices->symbol & mask);
		if (at == odds->count) {
			odds->symbol[odds->count++] = choices->symbol & mask;
			odds->probability[at] = 0;
		}
		odds->probability[at] += choices->probability;
		sum += choices->probability;
		if (odds->probability[at] > odds->probability[0]) {
			swap(odds->probability[at], odds->probability[0]);
			swap(odds->symbol[at], odds->symbol[0]);
		}
	}
	return sum;
}

/* No symbol is impossible, and none that is left out beats the best that is named. */
void kfec_rs_list_read_choices(const struct kfec_rs_list *list, struct kfec_rs_odds *odds,
			       const struct kfec_candidate *choices, unsigned int width)
{
	const unsigned int order = list->rs->gf.order;
	u32 sum = merge_choices(odds, choices, width, order), rest = 0;
	unsigned int i, others = order + 1 - odds->count;

	if (others && sum < KFEC_CERTAIN)
		rest = (KFEC_CERTAIN - sum) / others;
	if (odds->count)
		rest = min(rest, odds->probability[0]);
	sum += rest * others;

	for (i = 0; i < odds->count; i++)
		odds->probability[i] = max_t(u32, 1, div_u64((u64)odds->probability[i] *
							     KFEC_RS_LIST_ONE, sum));
	odds->rest = max(rest * KFEC_RS_LIST_ONE / sum, 1U);
}

static u32 find_reliability(const struct kfec_rs_list *list, unsigned int position)
{
	const struct kfec_rs_odds *odds = &list->odds[position];
	const unsigned int bits = list->rs->gf.bits;
	const s8 *soft = list->soft + position * bits;
	u32 reliability = KFEC_RS_LIST_ONE;
	unsigned int i;

	if (list->input != KFEC_RS_INPUT_SOFT)
		return odds->count ? odds->probability[0] : odds->rest;
	for (i = 0; i < bits; i++)
		reliability = reliability * list->p_correct[magnitude(soft[i])] / KFEC_RS_LIST_ONE;
	return reliability;
}

/* Positions come in order, and the first n - k fill the table. */
static void note_weak(struct kfec_rs_list *list, unsigned int position)
{
	unsigned int at = min(position, list->rs->roots);

	for (; at && list->reliability[list->weakest[at - 1]] > list->reliability[position]; at--)
		list->weakest[at] = list->weakest[at - 1];
	list->weakest[at] = position;
}

/* Sets the reliability of each position, the weakest of them, and the unreliability. */
void kfec_rs_list_weigh(struct kfec_rs_list *list)
{
	unsigned int position, shift, halvings = 0;
	u32 product = BIT(31);

	for (position = 0; position < list->n; position++) {
		list->reliability[position] = find_reliability(list, position);
		note_weak(list, position);
		product = (u64)product * list->reliability[position] / KFEC_RS_LIST_ONE;
		shift = 32 - fls(product);
		product <<= shift;
		halvings += shift;
	}
	list->unreliability = ((halvings + 31) * LN_2 * KFEC_RS_LIST_NAT >> 32) -
			      kfec_rs_list_ln(product);
	list->work += list->n * (2 * list->rs->gf.bits + list->rs->roots / 2);
}

/*
 * At least the symbols whose probability is above @least, which must leave room
 * for no more than KFEC_RS_LIST_MULT_MAX + 1 of them. The result may be in @room.
 */
const struct kfec_rs_odds *kfec_rs_list_likely(const struct kfec_rs_list *list,
					       unsigned int position, u32 least,
					       struct kfec_rs_odds *room)
{
	const unsigned int bits = list->rs->gf.bits;
	const s8 *soft = list->soft + position * bits;
	unsigned int bit, i;
	u32 flipped;

	if (list->input != KFEC_RS_INPUT_SOFT)
		return &list->odds[position];

	room->symbol[0] = list->hard[position];
	room->probability[0] = list->reliability[position];
	room->count = 1;
	if (KFEC_RS_LIST_ONE - list->reliability[position] <= least)
		return room;

	for (bit = 0; bit < bits; bit++) {
		for (i = room->count; i--;) {
			flipped = room->probability[i] * list->decay[magnitude(soft[bit])] /
				  KFEC_RS_LIST_ONE;
			if (flipped <= least)
				continue;
			room->symbol[room->count] = room->symbol[i] ^ BIT(bits - 1 - bit);
			room->probability[room->count++] = flipped;
		}
	}
	return room;
}

/* 8 x ln(P(the hard decision) / P(@symbol)), where they differ. */
u32 kfec_rs_list_cost(const struct kfec_rs_list *list, unsigned int position, u8 symbol)
{
	const struct kfec_rs_odds *odds = &list->odds[position];
	const unsigned int bits = list->rs->gf.bits;
	unsigned int at, flips;
	u32 cost = 0;

	if (list->input == KFEC_RS_INPUT_SOFT) {
		for (flips = symbol ^ list->hard[position]; flips; flips &= flips - 1)
			cost += magnitude(list->soft[(position + 1) * bits - 1 - __ffs(flips)]);
		return cost;
	}
	at = find_symbol(odds, symbol);
	cost = kfec_rs_list_ln(find_reliability(list, position)) -
	       kfec_rs_list_ln(at < odds->count ? odds->probability[at] : odds->rest);
	return (cost + KFEC_RS_LIST_COST / 2) / KFEC_RS_LIST_COST;
}
