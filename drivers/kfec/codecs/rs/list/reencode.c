// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Re-encoding. Subtracting the codeword that agrees with the k most reliable
 * symbols moves their points to y = 0. Let V(x) vanish at those of them that are
 * alone in their position, the fixed ones. With y = z * V(x), their constraints
 * become known factors of each power of z, and only the open positions are left
 * to interpolate: about n - k of them. With none fixed, z is y.
 */
#include <linux/string.h>

#include "codecs/rs/list/list.h"

/* Decodes the hard decisions into @symbols, with the @erased weakest erased. */
bool kfec_rs_list_solve(struct kfec_rs_list *list, unsigned int erased, u8 *symbols)
{
	struct kfec_rs_word *word = list->word;
	int i;

	word->n_erasures = erased;
	while (erased--)
		word->erasures[erased] = list->weakest[erased];
	kfec_rs_solve(list->rs, list->ops, word, 1);
	list->work += (list->n + 2 * list->rs->roots) * list->rs->roots;
	if (word->status < 0)
		return false;

	memcpy(symbols, list->hard, list->n);
	for (i = 0; i < word->status; i++)
		symbols[word->positions[i]] ^= word->values[i];
	return true;
}

static void fix_points(struct kfec_rs_list *list)
{
	const struct kfec_rs_point *points = list->assignment.points;
	u8 *fixed = list->reencoding.fixed;
	unsigned int i;

	/* A position's first point is its hard decision. */
	for (i = 0; i < list->assignment.count; i++)
		fixed[points[i].position] =
			i && points[i - 1].position == points[i].position ? 0 : points[i].mult;
	for (i = 0; i < list->rs->roots; i++)
		fixed[list->weakest[i]] = 0;
}

void kfec_rs_list_reencode(struct kfec_rs_list *list)
{
	struct kfec_rs_reencoding *reencoding = &list->reencoding;
	unsigned int position, n_open = 0, cost = 0, mults = 0;

	memset(reencoding->fixed, 0, list->n);
	if (!list->config.no_reencoding &&
	    kfec_rs_list_solve(list, list->rs->roots, reencoding->base))
		fix_points(list);
	else
		memset(reencoding->base, 0, list->n);

	for (position = 0; position < list->n; position++) {
		if (!reencoding->fixed[position])
			reencoding->open[n_open++] = position;
		cost += kfec_rs_list_constraints(reencoding->fixed[position]);
		mults += reencoding->fixed[position];
	}
	reencoding->n_open = n_open;
	reencoding->constraints = list->assignment.cost - cost;
	reencoding->weight = (int)(n_open - list->rs->roots) - 1;
	reencoding->bound = (int)list->assignment.bound - (int)mults;
}

/*
 * The logarithm of what turns an open symbol, less the base, into z. A codeword's
 * symbol at X is f(X) / (X^fcr * the product of X + X' over all other positions),
 * and V(X) cancels the fixed ones.
 */
unsigned int kfec_rs_list_scale_log(struct kfec_rs_list *list, unsigned int position)
{
	const struct kfec_rs_reencoding *reencoding = &list->reencoding;
	const struct kfec_gf *gf = &list->rs->gf;
	unsigned int i, log = kfec_rs_list_x_log(list, position) * list->rs->fcr;
	u8 x = kfec_rs_list_x(list, position);

	for (i = 0; i < reencoding->n_open; i++)
		if (reencoding->open[i] != position)
			log += kfec_gf_log(gf, x ^ kfec_rs_list_x(list, reencoding->open[i]));
	list->work += 2 * reencoding->n_open;
	return log % gf->order;
}
