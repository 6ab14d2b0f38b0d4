// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Finds the roots y = f(x) of Q(x, y), which are the candidate codewords, by Roth and
 * Ruckenstein's algorithm, depth first as in S. Lee and T. Park's architecture.
 *
 * After re-encoding a root is a fraction, with a pole at each fixed position that
 * was wrong. Its denominator divides the leading coefficient, whose zeros thus
 * name the suspects. Clearing them from the denominator leaves roots that are
 * polynomials of a few terms, instead of k.
 *
 * Term d of a root is a zero of the lowest part of Q(x, x^d * y), and y is then
 * replaced by y + term * x^d. That substitution is its own inverse, so the search
 * backs up by repeating it, and one copy of Q serves the whole tree.
 */
#include <linux/string.h>

#include "codecs/rs/list/list.h"

enum { COPY, SUSPECT, CLEAR_POLES, SCALE, BRANCH, DESCEND, ASCEND };

static u8 *coefficient(const struct kfec_rs_tree *tree, unsigned int power)
{
	return tree->memory + power * tree->stride;
}

static unsigned int terms_of(const struct kfec_rs_tree *tree, unsigned int power)
{
	return tree->degree + 1 - power * (tree->terms - 1);
}

static void enter(struct kfec_rs_tree *tree, unsigned int stage)
{
	tree->stage = stage;
	tree->row = 0;
	tree->index = 0;
}

void kfec_rs_list_factor_start(struct kfec_rs_list *list)
{
	struct kfec_rs_tree *tree = &list->tree;

	tree->stride = ALIGN(2 * list->assignment.bound + list->assignment.rows +
			     2 * KFEC_VEC_BYTES, KFEC_VEC_BYTES);
	tree->top = 0;
	tree->depth = 0;
	tree->n_pending = 0;
	enter(tree, COPY);
}

/* Leaves in the index the number of terms in the leading coefficient. */
static void copy(struct kfec_rs_list *list)
{
	struct kfec_rs_tree *tree = &list->tree;
	unsigned int count;

	memset(coefficient(tree, tree->row), 0, tree->stride);
	count = kfec_rs_list_extract(list, tree->row, coefficient(tree, tree->row));
	if (count) {
		tree->top = tree->row;
		tree->index = count;
	}
	list->work += tree->stride / 2;
	if (++tree->row == list->assignment.rows)
		tree->stage = SUSPECT;
}

static void find_suspects(struct kfec_rs_list *list)
{
	struct kfec_rs_reencoding *reencoding = &list->reencoding;
	const unsigned int order = list->rs->gf.order;
	struct kfec_rs_tree *tree = &list->tree;
	const u8 *leading = coefficient(tree, tree->top);
	unsigned int i, suspects;

	/* No X is zero, so x^order is one, and the terms can be folded. */
	memset(tree->path, 0, order);
	for (i = 0; i < tree->index; i++)
		tree->path[i % order] ^= leading[i];
	kfec_rs_list_evaluate(list, tree->path, min(tree->index, order));

	tree->first_suspect = reencoding->n_open;
	for (i = 0; i < list->n; i++)
		if (reencoding->fixed[i] && !list->values[kfec_rs_list_x(list, i)])
			reencoding->open[reencoding->n_open++] = i;
	/* A root needs one term at least. */
	for (i = 0; reencoding->n_open == list->rs->roots; i++)
		if (reencoding->fixed[i])
			reencoding->open[reencoding->n_open++] = i;

	suspects = reencoding->n_open - tree->first_suspect;
	tree->terms = reencoding->n_open - list->rs->roots;
	tree->degree = list->basis.degree[list->basis.pivot] + (int)(tree->top * suspects);
	enter(tree, suspects ? CLEAR_POLES : SCALE);
}

/* The coefficient of y^j takes each suspect's factor top - j times. */
static void clear_poles(struct kfec_rs_list *list)
{
	const struct kfec_rs_reencoding *reencoding = &list->reencoding;
	const struct kfec_gf *gf = &list->rs->gf;
	struct kfec_rs_tree *tree = &list->tree;
	unsigned int suspects = reencoding->n_open - tree->first_suspect;
	unsigned int position = reencoding->open[tree->first_suspect + tree->index % suspects];
	u8 *terms = coefficient(tree, tree->row);

	kfec_rs_list_add(list, terms + 1, terms,
			 kfec_gf_exp(gf, gf->order - kfec_rs_list_x_log(list, position)),
			 terms_of(tree, tree->row));
	if (++tree->index < (tree->top - tree->row) * suspects)
		return;
	tree->index = 0;
	if (++tree->row == tree->top)
		enter(tree, SCALE);
}

/* Pushes the zeros of the lowest part of Q(x, x^depth * y), which is at x^@order or above. */
static void expand(struct kfec_rs_list *list, unsigned int order)
{
	const struct kfec_gf *gf = &list->rs->gf;
	struct kfec_rs_tree *tree = &list->tree;
	struct kfec_rs_branch branch = { .depth = tree->depth };
	unsigned int j, count = 0;
	u8 lowest[KFEC_RS_LIST_ROWS];

	for (; !count; order++) {
		for (j = 0; j <= tree->top && j * tree->depth <= order; j++) {
			lowest[j] = coefficient(tree, j)[order - j * tree->depth];
			if (lowest[j])
				count = j + 1;
		}
		list->work += 2 * j;
	}
	branch.order = order;

	if (count == 2) {
		branch.root = kfec_gf_div(gf, lowest[0], lowest[1]);
		tree->pending[tree->n_pending++] = branch;
	} else if (count > 2) {
		kfec_rs_list_evaluate(list, lowest, count);
		for (j = 0; j <= gf->order; j++) {
			branch.root = j;
			if (!list->values[j])
				tree->pending[tree->n_pending++] = branch;
		}
	}
}

/* Each suspect's factor was 1 + x / X, which is x + X divided by X. */
static void find_scale(struct kfec_rs_list *list)
{
	const struct kfec_rs_reencoding *reencoding = &list->reencoding;
	const unsigned int order = list->rs->gf.order;
	struct kfec_rs_tree *tree = &list->tree;
	unsigned int i, log = order - kfec_rs_list_scale_log(list, reencoding->open[tree->index]);

	for (i = tree->first_suspect; i < reencoding->n_open; i++)
		log += kfec_rs_list_x_log(list, reencoding->open[i]);
	tree->scale_log[tree->index] = log % order;
	if (++tree->index < reencoding->n_open)
		return;
	expand(list, 0);
	enter(tree, BRANCH);
}

/* One pass of Horner's rule for y + @path[@depth] * x^@depth. True after the last. */
static bool substitute(struct kfec_rs_list *list, unsigned int depth)
{
	struct kfec_rs_tree *tree = &list->tree;
	unsigned int j;

	if (!tree->path[depth])
		return true;
	for (j = tree->top; j > tree->row; j--)
		kfec_rs_list_add(list, coefficient(tree, j - 1) + depth, coefficient(tree, j),
				 tree->path[depth], terms_of(tree, j));
	return ++tree->row == tree->top;
}

/* The path is a root if it has left nothing free of y. */
static void offer_path(struct kfec_rs_list *list)
{
	const struct kfec_rs_reencoding *reencoding = &list->reencoding;
	struct kfec_rs_tree *tree = &list->tree;
	unsigned int i, position;
	u8 value;

	for (i = terms_of(tree, 0); i--;)
		if (coefficient(tree, 0)[i])
			return;

	kfec_rs_list_evaluate(list, tree->path, tree->terms);
	memcpy(list->candidate, reencoding->base, list->n);
	for (i = 0; i < reencoding->n_open; i++) {
		position = reencoding->open[i];
		value = list->values[kfec_rs_list_x(list, position)];
		list->candidate[position] ^= kfec_gf_mul_exp(&list->rs->gf, value,
							     tree->scale_log[i]);
	}
	kfec_rs_list_offer(list, KFEC_TIER_KV);
}

static void descend(struct kfec_rs_list *list)
{
	struct kfec_rs_tree *tree = &list->tree;
	unsigned int order;

	if (!substitute(list, tree->depth))
		return;
	order = tree->pending[--tree->n_pending].order;
	if (++tree->depth == tree->terms)
		offer_path(list);
	else
		expand(list, order);
	enter(tree, BRANCH);
}

/* Heads for the newest branch. Returns true if there is none. */
static bool take_branch(struct kfec_rs_tree *tree)
{
	const struct kfec_rs_branch *branch;

	if (!tree->n_pending)
		return true;
	branch = &tree->pending[tree->n_pending - 1];
	if (branch->depth < tree->depth) {
		tree->depth--;
		enter(tree, ASCEND);
	} else {
		tree->path[tree->depth] = branch->root;
		enter(tree, DESCEND);
	}
	return false;
}

bool kfec_rs_list_factor(struct kfec_rs_list *list)
{
	struct kfec_rs_tree *tree = &list->tree;

	switch (tree->stage) {
	case COPY:
		copy(list);
		break;
	case SUSPECT:
		if (!tree->top)
			return true;
		find_suspects(list);
		break;
	case CLEAR_POLES:
		clear_poles(list);
		break;
	case SCALE:
		find_scale(list);
		break;
	case BRANCH:
		return take_branch(tree);
	case DESCEND:
		descend(list);
		break;
	default:
		if (substitute(list, tree->depth))
			enter(tree, BRANCH);
	}
	return false;
}
