// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Each step of the list decoder alone, against plain arithmetic. */
#include <kselftest_harness.h>

#include "list_trial.h"
#include "unit.h"

#define ROW_MAX	2048

static const struct kfec_rs_shape rs_15_7 = { 15, 7, 0x13 };

static void weigh(struct list_trial *trial, unsigned int mult)
{
	list_decode(trial);
	kfec_rs_list_weigh(trial->list);
	kfec_rs_list_assign_start(trial->list, mult);
	while (!kfec_rs_list_assign(trial->list))
		;
}

static double probability(const struct list_trial *trial, unsigned int position, u8 symbol)
{
	const unsigned int bits = trial->rs.gf.bits;
	double product = 1, value;

	for (unsigned int i = 0; i < bits; i++) {
		value = trial->soft[position * bits + i] / 8.0;
		product /= 1 + exp(symbol >> (bits - 1 - i) & 1 ? -value : value);
	}
	return product;
}

TEST(logarithms)
{
	for (u64 value = 1; value <= U32_MAX; value += value / 7 + 1)
		ASSERT_TRUE(fabs(kfec_rs_list_ln(value) - KFEC_RS_LIST_NAT * log(value)) < 1);
}

static unsigned int monomials(int degree, int k, int rows)
{
	unsigned int count = 0;

	for (int j = 0; j < rows; j++)
		count += max(degree + 1 - j * (k - 1), 0);
	return count;
}

TEST(the_degree_bound_is_the_least_with_enough_monomials)
{
	for (int k = 1; k < 255; k += 1 + k / 3) {
		for (unsigned int cost = 0; cost < 12288; cost += 1 + cost / 5) {
			unsigned int rows = KFEC_RS_LIST_ROWS;
			int bound = (int)kfec_rs_list_bound(cost, k, &rows);

			ASSERT_GT(monomials(bound, k, rows), cost);
			ASSERT_LE(monomials(bound - 1, k, KFEC_RS_LIST_ROWS), cost);
		}
	}
}

TEST(multiplicities_follow_the_reliability_matrix)
{
	struct list_trial trial;

	list_open(&trial, rs_15_7, (struct kfec_rs_list_config){ 16, BIT(KFEC_TIER_HARD) });
	for (unsigned int round = 0; round < 200; round++) {
		const struct kfec_rs_assignment *assignment = &trial.list->assignment;
		unsigned int mult = 1 + round % 16, given[15][16] = {};
		const struct kfec_rs_point *point = assignment->points;
		double unreliability = 0, share;

		list_send(&trial, &rng, round % 7 - 1.0);
		weigh(&trial, mult);
		for (; point < assignment->points + assignment->count; point++)
			given[point->position][point->symbol] += point->mult;
		for (unsigned int i = 0; i < 15 * 16; i++) {
			share = (mult + 1) * probability(&trial, i / 16, i % 16);
			ASSERT_TRUE(given[i / 16][i % 16] < share + 0.01);
			ASSERT_TRUE(given[i / 16][i % 16] > share - 1.01);
		}
		for (unsigned int i = 0; i < 15; i++)
			unreliability -= log(probability(&trial, i, trial.list->hard[i]));
		ASSERT_TRUE(fabs(trial.list->unreliability - unreliability * KFEC_RS_LIST_NAT) < 4);
	}
	list_close(&trial);
}

TEST(reencoding_gives_a_codeword_through_the_fixed_points)
{
	struct list_trial trial;
	u8 word[255];

	list_open(&trial, (struct kfec_rs_shape){ 255, 239, 0x11d },
		  (struct kfec_rs_list_config){ 4, BIT(KFEC_TIER_HARD) });
	for (unsigned int round = 0; round < 20; round++) {
		const struct kfec_rs_reencoding *reencoding = &trial.list->reencoding;

		list_send(&trial, &rng, 6.25);
		weigh(&trial, 4);
		kfec_rs_list_reencode(trial.list);
		memcpy(word, reencoding->base, 239);
		list_encode(&trial, word);
		ASSERT_EQ(0, memcmp(word, reencoding->base, 255));
		for (unsigned int i = 0; i < 255; i++)
			ASSERT_TRUE(!reencoding->fixed[i] || word[i] == trial.list->hard[i]);
		ASSERT_LT(reencoding->constraints, trial.list->assignment.cost / 8);
	}
	list_close(&trial);
}

static u8 power(const struct kfec_gf *gf, u8 base, unsigned int exponent)
{
	if (!base && exponent)
		return 0;
	return kfec_gf_exp(gf, kfec_gf_log(gf, base) * exponent % gf->order);
}

/* Hasse derivative (a, b) of the result, from its definition. */
static u8 derivative(struct kfec_rs_list *list, const struct kfec_rs_point *point,
		     unsigned int a, unsigned int b)
{
	const struct kfec_gf *gf = &list->rs->gf;
	u8 y = kfec_gf_mul_exp(gf, point->symbol, kfec_rs_list_scale_log(list, point->position));
	u8 x = kfec_rs_list_x(list, point->position), terms[ROW_MAX], sum = 0;

	for (unsigned int j = b; j < list->assignment.rows; j++)
		for (unsigned int i = kfec_rs_list_extract(list, j, terms); i--;)
			if ((i & a) == a && (j & b) == b)
				sum ^= kfec_gf_mul(gf, terms[i],
						   kfec_gf_mul(gf, power(gf, x, i - a),
							       power(gf, y, j - b)));
	return sum;
}

TEST(interpolation_meets_every_constraint_within_the_bound)
{
	struct list_trial trial;
	u8 terms[ROW_MAX];

	list_open(&trial, rs_15_7, (struct kfec_rs_list_config){
		5, BIT(KFEC_TIER_HARD), .no_reencoding = true });
	for (unsigned int round = 0; round < 40; round++) {
		struct kfec_rs_list *list = trial.list;
		const struct kfec_rs_point *point = list->assignment.points;

		list_send(&trial, &rng, 3);
		weigh(&trial, 1 + round % 5);
		kfec_rs_list_reencode(list);
		kfec_rs_list_interpolate_start(list);
		while (!kfec_rs_list_interpolate(list))
			;
		ASSERT_LE(list->basis.degree[list->basis.pivot], (int)list->assignment.bound);
		ASSERT_NE(0, kfec_rs_list_extract(list, list->basis.pivot, terms));
		for (; point < list->assignment.points + list->assignment.count; point++)
			for (unsigned int a = 0; a < point->mult; a++)
				for (unsigned int b = 0; a + b < point->mult; b++)
					ASSERT_EQ(0, derivative(list, point, a, b));
	}
	list_close(&trial);
}

/* Writes the product of y + f(x) over @count of @roots where interpolation leaves its result. */
static void plant(struct kfec_rs_list *list, u8 (*roots)[7], unsigned int count)
{
	const struct kfec_gf *gf = &list->rs->gf;
	const unsigned int rows = count + 1;
	u8 *terms = list->basis.memory + KFEC_VEC_BYTES, next[ROW_MAX];

	list->assignment.rows = rows;
	list->assignment.bound = 6 * count;
	list->basis.terms_at = 0;
	list->basis.pivot = 0;
	list->basis.degree[0] = 6 * (int)count;
	memset(terms, 0, 256);
	terms[0] = 1;
	for (; count--; roots++) {
		memset(next, 0, sizeof(next));
		for (unsigned int at = 0; at < 256; at++) {
			next[at + 1] ^= terms[at];
			for (unsigned int i = 0; i < 7; i++)
				next[at + i * rows] ^= kfec_gf_mul(gf, terms[at], (*roots)[i]);
		}
		memcpy(terms, next, 256);
	}
}

TEST(factorisation_finds_planted_roots_that_share_terms)
{
	struct list_trial trial;
	u8 roots[4][7], word[15];

	list_open(&trial, (struct kfec_rs_shape){ 15, 7, 0x13, .fcr = 1 },
		  (struct kfec_rs_list_config){ 8, BIT(KFEC_TIER_HARD), .no_reencoding = true });
	for (unsigned int round = 0; round < 200; round++) {
		const struct kfec_gf *gf = &trial.rs.gf;

		for (unsigned int j = 0; j < 4; j++) {
			for (unsigned int i = 0; i < 7; i++)
				roots[j][i] = rng_below(&rng, 16);
			memmove(roots[j], roots[j / 2], rng_below(&rng, 8));
		}
		list_send(&trial, &rng, 3);
		weigh(&trial, 1);
		kfec_rs_list_reencode(trial.list);
		trial.list->result.count = 0;
		plant(trial.list, roots, 4);
		kfec_rs_list_factor_start(trial.list);
		while (!kfec_rs_list_factor(trial.list))
			;
		/* At full length with fcr=1, a codeword is simply the values of f. */
		for (unsigned int j = 0; j < 4; j++) {
			memset(word, 0, sizeof(word));
			for (unsigned int i = 0; i < 15 * 7; i++)
				word[i / 7] ^= kfec_gf_mul_exp(gf, roots[j][i % 7],
							       (14 - i / 7) * (i % 7) % 15);
			ASSERT_LE(0, list_find(&trial, word));
		}
		ASSERT_LE(trial.result->count, 4);
	}
	list_close(&trial);
}

TEST_HARNESS_MAIN
