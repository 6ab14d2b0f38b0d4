// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The list decoder's limits and its memory. */
#include "codecs/rs/list/list.h"

/* Work grows with the square of the constraints, and memory with their number. */
#define COST_MAX	12288

int kfec_rs_list_check(const struct kfec_rs_shape *shape,
		       const struct kfec_rs_list_config *config, struct kfec_error *error)
{
	unsigned int most = KFEC_RS_LIST_MULT_MAX;

	if (!config->tiers)
		return kfec_refuse(error, "hard=0,erase=0,kv=0: at least one tier must be on");
	if (fls(shape->poly) - 1 > KFEC_RS_LIST_BITS_MAX)
		return kfec_refuse(error, "decoder=list: that decoder needs symbols of at most %d bits, and poly=%#x gives %d",
				   KFEC_RS_LIST_BITS_MAX, shape->poly, fls(shape->poly) - 1);
	while (shape->n * kfec_rs_list_constraints(most) > COST_MAX)
		most--;
	if (!config->mult || config->mult > most)
		return kfec_refuse(error, "mult=%u: mult must be from 1 to %u for n=%u, to bound the work and memory for a word",
				   config->mult, most, shape->n);
	if (config->budget > KFEC_RS_LIST_BUDGET_MAX)
		return kfec_refuse(error, "budget=%u: budget must be at most %u steps",
				   config->budget, KFEC_RS_LIST_BUDGET_MAX);
	return 0;
}

static void fill_field(struct kfec_rs_list *list)
{
	const struct kfec_gf *gf = &list->rs->gf;
	struct kfec_rs_points *vec;
	unsigned int x, bit;

	for (x = 0; x <= gf->order; x++) {
		vec = &list->field[x / KFEC_VEC_BYTES];
		vec->value[x % KFEC_VEC_BYTES] = x;
		for (bit = 0; bit < gf->bits; bit++)
			vec->multiples[bit][x % KFEC_VEC_BYTES] = kfec_gf_mul(gf, x, BIT(bit));
	}
}

/* A shorter word gains from more powers of y, so allow twice what a full one needs. */
static void lay_out_polynomials(struct kfec_rs_list *list, unsigned int cost, unsigned int k,
				struct kfec_arena *arena)
{
	unsigned int needed = KFEC_RS_LIST_ROWS;
	size_t bound = kfec_rs_list_bound(cost, k, &needed), vecs = kfec_vecs(cost);
	size_t rows = min_t(size_t, 2 * needed, KFEC_RS_LIST_ROWS);
	size_t polynomial = (vecs + 3) * KFEC_VEC_BYTES + (bound + 1 + rows) * rows;
	u8 *basis = kfec_arena_take(arena, rows * polynomial);
	u8 *spare = kfec_arena_take(arena, vecs * KFEC_VEC_BYTES);
	struct kfec_rs_points *xs = kfec_arena_take(arena, vecs * sizeof(*xs));
	u8 *tree = kfec_arena_take(arena, rows * (2 * bound + rows + 3UL * KFEC_VEC_BYTES));

	if (!list)
		return;
	list->rows_max = rows;
	list->basis.memory = basis;
	list->basis.spare = spare;
	list->basis.xs = xs;
	list->tree.memory = tree;
}

struct kfec_rs_list *kfec_rs_list_lay_out(const struct kfec_rs *rs,
					  const struct kfec_rs_list_config *config,
					  struct kfec_arena *arena)
{
	const size_t n = rs->k + rs->roots, vecs = kfec_vecs(rs->gf.order + 1);
	struct kfec_rs_list *list = kfec_arena_take(arena, sizeof(*list));
	struct kfec_rs_word *word = kfec_rs_batch_lay_out(rs, arena);
	struct kfec_rs_points *field = kfec_arena_take(arena, vecs * sizeof(*field));
	s8 *soft = kfec_arena_take(arena, n * rs->gf.bits);
	struct kfec_rs_odds *odds = kfec_arena_take(arena, n * sizeof(*odds));
	struct kfec_rs_point *points = kfec_arena_take(arena, n * config->mult * sizeof(*points));
	u8 *symbols = kfec_arena_take(arena, n * KFEC_RANKED_MAX);
	unsigned int i;

	lay_out_polynomials(list, n * kfec_rs_list_constraints(config->mult), rs->k, arena);
	if (!list)
		return NULL;

	for (i = 0; i < KFEC_RANKED_MAX; i++)
		list->result.words[i].symbols = symbols + i * n;
	list->field = field;
	list->soft = soft;
	list->odds = odds;
	list->assignment.points = points;
	list->rs = rs;
	list->config = *config;
	list->word = word;
	fill_field(list);
	kfec_rs_list_fill_tables(list);
	return list;
}
