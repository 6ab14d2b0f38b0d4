// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The list decoder as a whole: against brute force, itself, and the published radii. */
#include <kselftest_harness.h>

#include "list_trial.h"
#include "unit.h"

#define KV_ONLY	BIT(KFEC_TIER_KV)

static const struct kfec_rs_shape rs_15_7 = { 15, 7, 0x13 }, rs_255_239 = { 255, 239, 0x11d };

static void decode_whole(struct list_trial *trial)
{
	list_load(trial);
	kfec_rs_list_limit(trial->list, 0, true);
	list_finish(trial);
}

static bool same_list(const struct list_trial *a, const struct list_trial *b)
{
	for (unsigned int i = 0; i < a->result->count; i++)
		if (list_find(b, a->result->words[i].symbols) < 0 ||
		    a->result->words[i].cost != b->result->words[i].cost)
			return false;
	return a->result->count == b->result->count && a->result->accepted == b->result->accepted;
}

TEST(every_codeword_that_passes_the_bound_is_listed)
{
	static const struct kfec_rs_shape shapes[] = {
		{ 3, 1, 0x7 }, { 7, 2, 0xb, 1 }, { 7, 3, 0xd, 5, 3 }, { 6, 4, 0xb, 7, 2 },
		{ 15, 2, 0x13, 3, 7 }, { 11, 3, 0x19 }, { 12, 1, 0x187, 112, 11, KFEC_GF_DUAL },
	};
	struct list_trial trial;
	unsigned int passed = 0;
	u8 word[15];

	for (unsigned int round = 0; round < 700; round++) {
		list_open(&trial, shapes[round % ARRAY_SIZE(shapes)],
			  (struct kfec_rs_list_config){ 1 + rng_below(&rng, 8), KV_ONLY });
		list_send(&trial, &rng, rng_below(&rng, 8));
		decode_whole(&trial);
		for (u32 data = 0; data < BIT(trial.len * trial.rs.gf.bits); data++) {
			for (unsigned int i = 0; i < trial.len; i++)
				word[i] = data >> i * trial.rs.gf.bits & trial.rs.gf.order;
			list_encode(&trial, word);
			if (kfec_rs_list_score(trial.list, word) <= trial.list->assignment.bound ||
			    trial.result->count == KFEC_RANKED_MAX)
				continue;
			ASSERT_LE(0, list_find(&trial, word));
			passed++;
		}
		list_close(&trial);
	}
	EXPECT_GT(passed, 300);
}

/* The second decoder neither re-encodes nor keeps to one implementation. */
TEST(reencoding_and_vectors_change_nothing)
{
	static const struct kfec_rs_shape shapes[] = {
		{ 15, 7, 0x13 }, { 31, 25, 0x25, 9, 4 }, { 63, 12, 0x43, 1 }, { 7, 6, 0xb },
		{ 40, 24, 0x187, 112, 11, KFEC_GF_DUAL }, { 100, 90, 0x89, 127, 126 },
		{ 255, 239, 0x11d },
	};
	struct list_trial fast, plain;
	unsigned int listed = 0;
	u8 word[255];

	for (unsigned int round = 0; round < 140; round++) {
		struct kfec_rs_list_config config = { 1 + rng_below(&rng, 4), KV_ONLY };

		list_open(&fast, shapes[round % ARRAY_SIZE(shapes)], config);
		config.no_reencoding = true;
		list_open(&plain, shapes[round % ARRAY_SIZE(shapes)], config);
		fast.len -= round % 3 ? 0 : rng_below(&rng, fast.len);
		fast.n = fast.len + fast.rs.roots;
		plain.n = fast.n;
		list_send(&fast, &rng, 4 + rng_below(&rng, 4));
		decode_whole(&fast);
		kfec_rs_list_load_soft(plain.list, fast.soft, fast.len);
		kfec_rs_list_limit(plain.list, 0, true);
		while (!kfec_rs_list_step(plain.list, plain.result->steps % 8 ? fast.ops :
					  &kfec_rs_scalar_ops))
			;
		ASSERT_TRUE(same_list(&fast, &plain));
		for (unsigned int i = 0; i < fast.result->count; i++, listed++) {
			memcpy(word, fast.result->words[i].symbols, fast.len);
			list_encode(&fast, word);
			ASSERT_EQ(i, list_find(&fast, word));
		}
		list_close(&fast);
		list_close(&plain);
	}
	EXPECT_GT(listed, 50);
}

TEST(scalar_code_takes_the_same_steps)
{
	struct list_trial fast, slow;

	list_open(&fast, rs_255_239, (struct kfec_rs_list_config){ 4 });
	list_open(&slow, rs_255_239, (struct kfec_rs_list_config){ 4 });
	slow.ops = &kfec_rs_scalar_ops;
	for (unsigned int round = 0; round < 60; round++) {
		list_send(&fast, &rng, 5.75);
		memcpy(slow.soft, fast.soft, sizeof(slow.soft));
		list_decode(&fast);
		list_decode(&slow);
		ASSERT_TRUE(same_list(&fast, &slow));
		ASSERT_EQ(fast.result->steps, slow.result->steps);
		ASSERT_EQ(fast.list->unreliability, slow.list->unreliability);
	}
	list_close(&fast);
	list_close(&slow);
}

TEST(second_choices_repair_nine_errors_in_fifteen)
{
	static const u8 sent[] = { 1, 2, 3, 4, 5, 6, 7, 0, 6, 8, 11, 15, 8, 2, 0 };
	static const u8 hard[] = { 4, 2, 10, 10, 5, 13, 7, 3, 4, 8, 1, 15, 2, 2, 11 };
	struct kfec_candidate choices[15][2];
	struct list_trial trial;

	for (unsigned int i = 0; i < 15; i++) {
		choices[i][0] = (struct kfec_candidate){ sent[i], 29491 };
		choices[i][1] = (struct kfec_candidate){ hard[i], 36044 };
	}
	list_open(&trial, rs_15_7, (struct kfec_rs_list_config){ 2, KV_ONLY });
	kfec_rs_list_load_choices(trial.list, *choices, 2, 7);
	kfec_rs_list_limit(trial.list, 0, true);
	list_finish(&trial);
	EXPECT_EQ(36, trial.list->assignment.cost);
	EXPECT_EQ(18, trial.list->assignment.bound);
	EXPECT_EQ(21, kfec_rs_list_score(trial.list, sent));
	EXPECT_EQ(0, list_find(&trial, sent));
	EXPECT_EQ(9, trial.result->words[0].changed);
	EXPECT_TRUE(trial.result->accepted);
	list_close(&trial);
}

static void decode_hard(struct list_trial *trial, unsigned int errors, unsigned int erased)
{
	unsigned int first = rng_below(&rng, trial->n), at;
	u16 erasures[255];
	u8 word[255];

	list_send(trial, &rng, 0);
	memcpy(word, trial->sent, trial->n);
	for (unsigned int i = 0; i < errors + erased; i++) {
		at = (first + 2 * i) % trial->n;
		word[at] ^= 1 + rng_below(&rng, trial->rs.gf.order);
		erasures[i] = at;
	}
	kfec_rs_list_load_hard(trial->list, &(struct kfec_rs_word){
		word, word + trial->len, 1, trial->len }, erasures, erased);
	list_finish(trial);
}

TEST(guruswami_sudan_radii)
{
	static const struct {
		struct kfec_rs_shape shape;
		unsigned int mult, errors, erased, rounds;
	} cases[] = {
		{ { 15, 5, 0x13 }, 4, 6, 0, 50 }, { { 15, 5, 0x13 }, 8, 7, 0, 100 },
		{ { 31, 15, 0x25 }, 3, 9, 0, 20 }, { { 63, 12, 0x43 }, 8, 35, 0, 2 },
		{ { 63, 12, 0x43 }, 4, 25, 11, 5 },
	};
	unsigned int ties = 0;
	struct list_trial trial;

	for (unsigned int i = 0; i < ARRAY_SIZE(cases); i++) {
		list_open(&trial, cases[i].shape, (struct kfec_rs_list_config){ cases[i].mult });
		for (unsigned int round = 0; round < cases[i].rounds; round++) {
			const struct kfec_rs_list_entry *words = trial.result->words;
			bool tie;

			decode_hard(&trial, cases[i].errors, cases[i].erased);
			tie = trial.result->count > 1 && words[0].changed == words[1].changed;
			ASSERT_EQ(!tie, trial.result->accepted);
			ASSERT_TRUE(list_find(&trial, trial.sent) >= 0 ||
				    words[0].changed < cases[i].errors);
			ties += tie;
		}
		list_close(&trial);
	}
	EXPECT_GT(ties, 0);
}

TEST(noise_and_silence_are_refused)
{
	struct list_trial trial;

	list_open(&trial, rs_255_239, (struct kfec_rs_list_config){ 4 });
	for (unsigned int round = 0; round < 64; round++) {
		for (unsigned int i = 0; i < sizeof(trial.soft); i++)
			trial.soft[i] = (s8)((int)rng_below(&rng, 4 * round + 1) - 2 * (int)round);
		list_decode(&trial);
		ASSERT_FALSE(trial.result->accepted);
	}
	list_close(&trial);
}

TEST(a_confident_burst_within_the_bound_is_repaired)
{
	struct list_trial trial;

	list_open(&trial, rs_255_239, (struct kfec_rs_list_config){ 4 });
	list_send(&trial, &rng, 12);
	for (unsigned int i = 800; i < 864; i++)
		trial.soft[i] = (s8)~trial.soft[i];
	list_decode(&trial);
	EXPECT_TRUE(list_is_right(&trial));
	list_close(&trial);
}

/* Rescales the soft values by @scale / 8, erases symbols, and says if hard decoding succeeds. */
static bool distort(struct list_trial *trial, int scale, bool coarse)
{
	const unsigned int bits = trial->rs.gf.bits;
	unsigned int erased = rng_below(&rng, 2) * rng_below(&rng, trial->rs.roots + 1), load = 0;

	for (unsigned int i = 0; i < trial->n; i++) {
		s8 *soft = trial->soft + i * bits;
		u8 symbol = 0;

		for (unsigned int bit = 0; bit < bits; bit++) {
			int size = coarse ? scale : abs(soft[bit]) * scale / 8;

			symbol = 2 * symbol + (soft[bit] > 0);
			size = i < erased ? 0 : clamp(size, 1, 127);
			soft[bit] = (s8)(soft[bit] > 0 ? size : -size);
		}
		load += i < erased ? 1 : 2 * (symbol != trial->sent[i]);
	}
	return load <= trial->rs.roots;
}

TEST(at_any_scale_it_restores_what_hard_decoding_does)
{
	static const struct {
		struct kfec_rs_shape shape;
		double db;
	} cases[] = {
		{ { 255, 251, 0x11d }, 7.5 }, { { 255, 239, 0x11d }, 6.5 },
		{ { 255, 253, 0x11d }, 8 }, { { 15, 7, 0x13 }, 5.5 }, { { 12, 8, 0x11d }, 7 },
	};
	struct list_trial trial;

	for (unsigned int i = 0; i < ARRAY_SIZE(cases); i++) {
		unsigned int hard = 0, lost = 0;

		list_open(&trial, cases[i].shape, (struct kfec_rs_list_config){ 2 });
		for (unsigned int round = 0; round < 400; round++) {
			list_send(&trial, &rng, cases[i].db);
			if (!distort(&trial, 1 << round % 7, round % 3 == 0))
				continue;
			list_decode(&trial);
			hard++;
			lost += !list_is_right(&trial);
		}
		EXPECT_GT(hard, 100);
		EXPECT_EQ(0, lost)
			TH_LOG("k=%u: of %u", cases[i].shape.k, hard);
		list_close(&trial);
	}
}

/* Noise is within 35 errors of RS(63,12) once in 2^37, and within 6 of RS(15,5) once in 19. */
TEST(hard_input_past_the_radius_is_judged_by_its_errors)
{
	struct list_trial trial;

	list_open(&trial, (struct kfec_rs_shape){ 63, 12, 0x43 },
		  (struct kfec_rs_list_config){ 8 });
	decode_hard(&trial, 35, 0);
	EXPECT_TRUE(list_is_right(&trial) && !trial.result->weak);
	list_close(&trial);
	list_open(&trial, (struct kfec_rs_shape){ 15, 5, 0x13 }, (struct kfec_rs_list_config){ 4 });
	for (unsigned int round = 0; round < 20; round++) {
		decode_hard(&trial, 6, 0);
		EXPECT_EQ(trial.result->accepted, trial.result->weak);
	}
	list_close(&trial);
}

TEST(a_budget_ends_the_search)
{
	struct list_trial trial;
	unsigned int needed;

	list_open(&trial, rs_255_239, (struct kfec_rs_list_config){ 4 });
	list_send(&trial, &rng, 5);
	decode_whole(&trial);
	needed = trial.result->steps;
	ASSERT_GT(needed, 2);
	for (unsigned int budget = 1; budget <= needed; budget++) {
		list_load(&trial);
		kfec_rs_list_limit(trial.list, budget, true);
		list_finish(&trial);
		ASSERT_EQ(budget, trial.result->steps);
		ASSERT_EQ(budget < needed, trial.result->exhausted);
	}
	list_close(&trial);
}

TEST(settings_past_the_limits_are_refused)
{
	static const struct {
		struct kfec_rs_shape shape;
		struct kfec_rs_list_config config;
		const char *text;
	} cases[] = {
		{ { 255, 239, 0x11d }, { 10, 1 }, "mult must be from 1 to 9" },
		{ { 15, 7, 0x13 }, { 17, 1 }, "mult must be from 1 to 16" },
		{ { 15, 7, 0x13 }, { 0, 1 }, "mult=0" },
		{ { 15, 7, 0x13 }, { 4, 0 }, "at least one tier" },
		{ { 15, 7, 0x13 }, { 4, 1, KFEC_RS_LIST_BUDGET_MAX + 1 }, "budget=" },
		{ { 15, 7, 0x211 }, { 4, 1 }, "decoder=list" },
	};
	struct kfec_error error;

	for (unsigned int i = 0; i < ARRAY_SIZE(cases); i++) {
		ASSERT_EQ(-EINVAL, kfec_rs_list_check(&cases[i].shape, &cases[i].config, &error));
		EXPECT_NE(NULL, strstr(error.text, cases[i].text));
	}
}

TEST_HARNESS_MAIN
