// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The list decoder's limits, its memory and the loading of a word. */
#include <linux/string.h>

#include "codecs/rs/list/list.h"

/* Work grows with the square of the constraints, and memory with their number. */
#define COST_MAX	12288

int kfec_rs_list_check(const struct kfec_rs_shape *shape,
		       const struct kfec_rs_list_config *config, struct kfec_error *error)
{
	unsigned int most = KFEC_RS_LIST_MULT_MAX;

	if (fls(shape->poly) - 1 > KFEC_RS_LIST_BITS_MAX)
		return kfec_refuse(error, "decoder=list: that decoder needs symbols of at most %d bits, and poly=%#x gives %d",
				   KFEC_RS_LIST_BITS_MAX, shape->poly, fls(shape->poly) - 1);
	while (shape->n * kfec_rs_list_constraints(most) > COST_MAX)
		most--;
	if (!config->mult || config->mult > most)
		return kfec_refuse(error, "mult=%u: mult must be from 1 to %u for n=%u, to bound the work and memory for a word",
				   config->mult, most, shape->n);
	if (!config->tiers || config->tiers & ~KFEC_RS_TIERS_ALL)
		return kfec_refuse(error, "tiers: at least one of the %d tiers must be on, and no other",
				   KFEC_RS_TIER_COUNT);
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
	u8 *symbols = kfec_arena_take(arena, n * KFEC_RS_LIST_WORDS);
	unsigned int i;

	lay_out_polynomials(list, n * kfec_rs_list_constraints(config->mult), rs->k, arena);
	if (!list)
		return NULL;

	for (i = 0; i < KFEC_RS_LIST_WORDS; i++)
		list->result.words[i].symbols = symbols + i * n;
	list->field = field;
	list->soft = soft;
	list->odds = odds;
	list->assignment.points = points;
	list->rs = rs;
	list->config = *config;
	list->word = word;
	list->result.hard = list->hard;
	fill_field(list);
	kfec_rs_list_fill_tables(list);
	return list;
}

static void start_word(struct kfec_rs_list *list, enum kfec_rs_list_input input,
		       unsigned int len)
{
	list->input = input;
	list->len = len;
	list->n = len + list->rs->roots;
	list->phase = 0;
	list->budget = list->config.budget ?: KFEC_RS_LIST_BUDGET_MAX;
	list->whole_list = false;
	list->proven = false;
	list->result.len = len;
	list->result.count = 0;
	list->result.accepted = false;
	list->result.exhausted = false;
	list->result.steps = 0;
}

void kfec_rs_list_load_soft(struct kfec_rs_list *list, const s8 *soft, size_t stride,
			    unsigned int len)
{
	const size_t bits = list->rs->gf.bits;
	unsigned int i;

	start_word(list, KFEC_RS_INPUT_SOFT, len);
	if (stride == bits)
		memcpy(list->soft, soft, list->n * bits);
	else
		for (i = 0; i < list->n; i++)
			memcpy(list->soft + i * bits, soft + i * stride, bits);
}

void kfec_rs_list_load_hard(struct kfec_rs_list *list, const struct kfec_rs_word *word,
			    const u16 *erasures, unsigned int n_erasures)
{
	const unsigned int order = list->rs->gf.order;
	struct kfec_rs_odds *odds = list->odds;
	bool erased[U8_MAX] = {};
	size_t i;

	start_word(list, KFEC_RS_INPUT_HARD, word->len);
	for (i = 0; i < list->n; i++) {
		list->hard[i] = order & (i < word->len ? word->data[i * word->stride] ^ word->mask :
					 word->parity[(i - word->len) * word->stride]);
		odds[i].symbol[0] = list->hard[i];
		odds[i].probability[0] = KFEC_RS_LIST_ONE;
		odds[i].count = 1;
		odds[i].rest = 1;
	}
	/* The list may repeat its positions thousands of times. */
	for (i = 0; i < n_erasures; i++)
		erased[erasures[i]] = true;
	for (i = 0; i < list->n; i++)
		if (erased[i])
			kfec_rs_list_read_choices(list, &odds[i], NULL, 0);
}

void kfec_rs_list_load_choices(struct kfec_rs_list *list,
			       const struct kfec_rs_list_choice *choices, unsigned int width,
			       unsigned int len)
{
	struct kfec_rs_odds *odds = list->odds;
	size_t i;

	start_word(list, KFEC_RS_INPUT_CHOICES, len);
	for (i = 0; i < list->n; i++) {
		kfec_rs_list_read_choices(list, &odds[i], choices + i * width, width);
		list->hard[i] = odds[i].count ? odds[i].symbol[0] : 0;
	}
}

void kfec_rs_list_limit(struct kfec_rs_list *list, unsigned int budget, bool whole_list)
{
	if (budget)
		list->budget = min(list->budget, budget);
	list->whole_list = whole_list;
}

const struct kfec_rs_list_result *kfec_rs_list_result(const struct kfec_rs_list *list)
{
	return &list->result;
}
