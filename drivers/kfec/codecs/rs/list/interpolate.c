// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Finds the least Q(x, z) with a zero of the assigned multiplicity at each point, by Koetter's
 * algorithm: one polynomial for each power of z, and one constraint at a time. The least
 * polynomial that fails the constraint cancels the failure of the others, and is then
 * multiplied by 1 + x / X, which vanishes there.
 *
 * Each polynomial carries its discrepancy, a Hasse derivative, for every constraint still to
 * come. Both operations are linear in these, so no polynomial is ever evaluated, and all the
 * work is on long rows of bytes.
 */
#include <linux/string.h>

#include "codecs/rs/list/list.h"

enum { CLEAR, PLACE, SEED, CHOOSE, CANCEL };

static u8 *discrepancies(const struct kfec_rs_basis *basis, unsigned int row)
{
	return basis->memory + row * basis->stride + KFEC_VEC_BYTES;
}

static bool is_live(const struct kfec_rs_list *list, unsigned int row)
{
	return list->basis.degree[row] <= list->reencoding.bound;
}

/* Bytes of terms in a polynomial of this weighted degree. */
static unsigned int term_bytes(const struct kfec_rs_list *list, int degree)
{
	const int rows = list->assignment.rows;

	return (degree + (list->reencoding.weight < 0 ? rows : 1)) * rows;
}

void kfec_rs_list_interpolate_start(struct kfec_rs_list *list)
{
	struct kfec_rs_basis *basis = &list->basis;

	basis->terms_at = kfec_vecs(list->reencoding.constraints) * KFEC_VEC_BYTES;
	basis->stride = ALIGN(basis->terms_at + term_bytes(list, list->reencoding.bound + 1) +
			      2 * KFEC_VEC_BYTES, KFEC_VEC_BYTES);
	basis->stage = CLEAR;
	basis->row = 0;
	basis->index = 0;
	basis->repeat = 0;
	basis->constraint = 0;
}

/* Polynomial j starts as z^j. */
static void clear(struct kfec_rs_list *list)
{
	struct kfec_rs_basis *basis = &list->basis;
	unsigned int row = basis->row++;

	memset(basis->memory + row * basis->stride, 0, basis->stride);
	discrepancies(basis, row)[basis->terms_at + row] = kfec_gf_exp(&list->rs->gf, 0);
	basis->degree[row] = (int)row * list->reencoding.weight;
	list->work += basis->stride / 8;
	if (basis->row == list->assignment.rows)
		basis->stage = PLACE;
}

static void append_x(struct kfec_rs_list *list, u8 x, bool follows)
{
	const struct kfec_rs_points *from = &list->field[x / KFEC_VEC_BYTES];
	unsigned int bit, at = list->basis.constraint++, lane = at % KFEC_VEC_BYTES;
	struct kfec_rs_points *to = &list->basis.xs[at / KFEC_VEC_BYTES];

	to->value[lane] = x;
	to->follows[lane] = follows ? U8_MAX : 0;
	for (bit = 0; bit < BITS_PER_BYTE; bit++)
		to->multiples[bit][lane] = from->multiples[bit][x % KFEC_VEC_BYTES];
}

/* Derivative b of z^j is (j choose b) * z^(j - b); Lucas's theorem gives the parity. */
static void place_point(struct kfec_rs_list *list, const struct kfec_rs_point *point)
{
	const struct kfec_gf *gf = &list->rs->gf;
	u8 z = kfec_gf_mul_exp(gf, point->symbol ^ list->reencoding.base[point->position],
			       kfec_rs_list_scale_log(list, point->position));
	struct kfec_rs_basis *basis = &list->basis;
	unsigned int a, b, row;
	u8 power;

	for (b = 0; b < point->mult; b++) {
		power = kfec_gf_exp(gf, 0);
		for (row = b; row < list->assignment.rows; row++) {
			if ((row & b) == b)
				discrepancies(basis, row)[basis->constraint] = power;
			power = kfec_gf_mul(gf, power, z);
		}
		for (a = 0; a + b < point->mult; a++)
			append_x(list, kfec_rs_list_x(list, point->position), a);
	}
	list->work += point->mult * (4 * list->assignment.rows + 8 * point->mult);
}

static void place(struct kfec_rs_list *list)
{
	struct kfec_rs_basis *basis = &list->basis;
	const struct kfec_rs_point *point;

	while (basis->index < list->assignment.count) {
		point = &list->assignment.points[basis->index++];
		if (!list->reencoding.fixed[point->position]) {
			place_point(list, point);
			return;
		}
	}
	while (basis->constraint < basis->terms_at)
		append_x(list, 0, false);
	basis->constraint = 0;
	basis->row = 0;
	basis->index = 0;
	basis->stage = SEED;
}

/* Multiplies by 1 + x / @root. */
static void raise_degree(struct kfec_rs_list *list, unsigned int row, u8 root)
{
	const struct kfec_gf *gf = &list->rs->gf;
	struct kfec_rs_basis *basis = &list->basis;
	unsigned int from = round_down(basis->constraint, KFEC_VEC_BYTES);
	unsigned int len = basis->terms_at - from;
	u8 *ahead = discrepancies(basis, row) + from, *terms = ahead + len;
	u8 inverse = kfec_gf_exp(gf, gf->order - kfec_gf_log(gf, root));

	basis->degree[row]++;
	if (!is_live(list, row))
		return;
	list->ops->times_x(gf, basis->spare, ahead, basis->xs + from / KFEC_VEC_BYTES,
			   len / KFEC_VEC_BYTES);
	list->work += 2 * len;
	kfec_rs_list_add(list, ahead, basis->spare, inverse, len);
	kfec_rs_list_add(list, terms + list->assignment.rows, terms, inverse,
			 term_bytes(list, basis->degree[row] - 1));
}

/* A fixed point of multiplicity m makes z^j vanish there j - m times. */
static void seed(struct kfec_rs_list *list)
{
	struct kfec_rs_basis *basis = &list->basis;
	const u8 *fixed = list->reencoding.fixed;
	unsigned int at, row = basis->row;

	for (at = basis->index; at < list->n && is_live(list, row); at++) {
		if (fixed[at] && fixed[at] + basis->repeat < row) {
			basis->index = at;
			basis->repeat++;
			raise_degree(list, row, kfec_rs_list_x(list, at));
			return;
		}
		basis->repeat = 0;
	}
	list->work += list->n;
	basis->index = 0;
	basis->repeat = 0;
	if (++basis->row == list->assignment.rows)
		basis->stage = CHOOSE;
}

/* Returns true once every constraint is met. */
static bool choose(struct kfec_rs_list *list)
{
	struct kfec_rs_basis *basis = &list->basis;
	bool done = basis->constraint == list->reencoding.constraints;
	int least = list->reencoding.bound + 1;
	unsigned int row;

	for (row = 0; row < list->assignment.rows; row++) {
		if (basis->degree[row] < least &&
		    (done || discrepancies(basis, row)[basis->constraint])) {
			least = basis->degree[row];
			basis->pivot = row;
		}
	}
	list->work += 2 * row;
	basis->row = 0;
	if (least <= list->reencoding.bound)
		basis->stage = CANCEL;
	else
		basis->constraint++;
	return done;
}

static void cancel(struct kfec_rs_list *list)
{
	struct kfec_rs_basis *basis = &list->basis;
	const unsigned int at = basis->constraint, from = round_down(at, KFEC_VEC_BYTES);
	const u8 *pivot = discrepancies(basis, basis->pivot);
	unsigned int row;
	u8 *other;

	while (basis->row < list->assignment.rows) {
		row = basis->row++;
		other = discrepancies(basis, row);
		if (row == basis->pivot || !is_live(list, row) || !other[at])
			continue;
		kfec_rs_list_add(list, other + from, pivot + from,
				 kfec_gf_div(&list->rs->gf, other[at], pivot[at]),
				 basis->terms_at - from +
				 term_bytes(list, basis->degree[basis->pivot]));
		return;
	}
	raise_degree(list, basis->pivot, basis->xs[at / KFEC_VEC_BYTES].value[at % KFEC_VEC_BYTES]);
	basis->constraint++;
	basis->stage = CHOOSE;
}

bool kfec_rs_list_interpolate(struct kfec_rs_list *list)
{
	switch (list->basis.stage) {
	case CLEAR:
		clear(list);
		break;
	case PLACE:
		place(list);
		break;
	case SEED:
		seed(list);
		break;
	case CHOOSE:
		return choose(list);
	default:
		cancel(list);
	}
	return false;
}

/* Copies out the result's coefficient of z^@power, and returns its number of terms. */
unsigned int kfec_rs_list_extract(const struct kfec_rs_list *list, unsigned int power, u8 *to)
{
	const struct kfec_rs_basis *basis = &list->basis;
	const u8 *terms = discrepancies(basis, basis->pivot) + basis->terms_at + power;
	int i, degree = basis->degree[basis->pivot] - (int)power * list->reencoding.weight;
	unsigned int count = 0;

	for (i = 0; i <= degree; i++, terms += list->assignment.rows) {
		to[i] = *terms;
		if (*terms)
			count = i + 1;
	}
	return count;
}
