// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Words across buffers: libfec's parity, and the same results as word by word. */
#include <kselftest_harness.h>

#include "codecs/rs/ops.h"
#include "rs_trial.h"

#define WIDTH_MAX	600

struct table {
	struct trial_code code;
	struct kfec_columns columns;
	u8 *buffers[TRIAL_N_MAX];
	struct trial_word words[WIDTH_MAX];
	int status[WIDTH_MAX];
	u8 causes[WIDTH_MAX];
};

static struct table table;

static unsigned int n_buffers(void)
{
	return table.columns.len + table.code.roots;
}

static u8 *cell(unsigned int position, unsigned int lane)
{
	return table.buffers[position] + lane * table.code.symbol_bytes;
}

static void draw_table(unsigned int round)
{
	unsigned int most = round % 8 == 1 ? WIDTH_MAX : 80;

	table.columns = (struct kfec_columns){
		.buffers = table.buffers,
		.width = 1 + rng_below(&rng, most),
		.len = rng_below(&rng, 2) ? table.code.k : 1 + rng_below(&rng, table.code.k),
	};
	for (unsigned int i = 0; i < table.columns.width; i++) {
		trial_word_draw(&table.code, &table.words[i], table.columns.len);
		if (!rng_below(&rng, 8))
			memset(table.words[i].symbols, 0, sizeof(table.words[i].symbols));
	}
	for (unsigned int i = 0; i < n_buffers(); i++)
		table.buffers[i] = calloc(table.columns.width, table.code.symbol_bytes);
}

static void free_table(void)
{
	for (unsigned int i = 0; i < n_buffers(); i++)
		free(table.buffers[i]);
}

static void fill_buffers(unsigned int count)
{
	for (unsigned int position = 0; position < count; position++)
		for (unsigned int lane = 0; lane < table.columns.width; lane++)
			trial_put(&table.code, cell(position, lane),
				  table.words[lane].symbols[position]);
}

static bool buffers_hold_words(void)
{
	for (unsigned int position = 0; position < n_buffers(); position++)
		for (unsigned int lane = 0; lane < table.columns.width; lane++)
			if (trial_get(&table.code, cell(position, lane)) !=
			    table.words[lane].symbols[position])
				return false;
	return true;
}

/* Shared erasures, sometimes too many; and errors in none, some or all words. */
static void damage_table(struct trial_word *pattern)
{
	static const unsigned int percents[] = { 0, 5, 100 };
	unsigned int lane, i, percent = percents[rng_below(&rng, ARRAY_SIZE(percents))];
	const struct trial_code *code = &table.code;

	*pattern = table.words[0];
	trial_damage(code, pattern, rng_below(&rng, code->roots + 2), 0);
	table.columns.erasures = pattern->erasures;
	table.columns.n_erasures = pattern->n_erasures;

	for (lane = 0; lane < table.columns.width; lane++) {
		struct trial_word *word = &table.words[lane];

		word->n_erasures = pattern->n_erasures;
		memcpy(word->erasures, pattern->erasures, sizeof(word->erasures));
		for (i = 0; i < word->n_erasures; i++)
			word->symbols[word->erasures[i]] = rng_below(&rng, BIT(code->bits));
		if (rng_below(&rng, 100) < percent)
			trial_damage(code, word, 0,
				     rng_below(&rng, (code->roots + 5 - word->n_erasures) / 2));
	}
}

static void check_table(struct __test_metadata *_metadata, struct kfec_ctx *ctx)
{
	static struct trial_word pattern;
	struct kfec_word word;
	int result, worst = 0;

	fill_buffers(table.columns.len);
	ASSERT_EQ(0, kfec_encode_columns(ctx, &table.columns));
	ASSERT_TRUE(buffers_hold_words())
		TH_LOG("%s on %s", table.code.spec, ctx->pinned->name);

	damage_table(&pattern);
	fill_buffers(n_buffers());
	table.columns.status = rng_below(&rng, 2) ? table.status : NULL;
	table.columns.causes = memset(table.causes, 0xff, WIDTH_MAX);
	result = kfec_decode_columns(ctx, &table.columns);

	for (unsigned int lane = 0; lane < table.columns.width; lane++) {
		word = trial_export(&table.code, &table.words[lane]);
		kfec_decode(ctx, &word, 1);
		trial_import(&table.code, &table.words[lane], &word);
		worst = min(worst, word.status);
		if (table.columns.status)
			ASSERT_EQ(word.status, table.status[lane]);
		ASSERT_EQ(word.cause, table.causes[lane]);
	}
	ASSERT_EQ(worst, result);
	ASSERT_TRUE(buffers_hold_words())
		TH_LOG("%s on %s", table.code.spec, ctx->pinned->name);
}

TEST(random_codes_and_damage)
{
	for (unsigned int round = 0; round < 60; round++) {
		trial_code_draw(&table.code, round);
		/* Codes with few roots make their plans in another way. */
		if (round % 3 == 0 && table.code.n > KFEC_RS_FEW_ROOTS + 1) {
			trial_code_close(&table.code);
			table.code.k = table.code.n - 1 - round / 6 % (KFEC_RS_FEW_ROOTS + 1);
			trial_code_open(&table.code);
		}
		for (unsigned int nth = 0; usable_impl(nth); nth++) {
			SCOPED_CTX ctx = open_ctx(table.code.spec, usable_impl(nth));

			/* A context keeps its last plan, which must not outlive its use. */
			for (unsigned int i = 0; i < 3; i++) {
				draw_table(round);
				check_table(_metadata, ctx);
				free_table();
			}
		}
		trial_code_close(&table.code);
	}
}

TEST(only_a_lost_buffer_may_hold_values_outside_the_field)
{
	SCOPED_CTX ctx = open_ctx("rs:n=4,k=2,poly=0x13", usable_impl(0));
	u8 bytes[4][40] = {}, *buffers[] = { bytes[0], bytes[1], bytes[2], bytes[3] };
	static const u16 lost[] = { 1, 1 };
	struct kfec_columns columns = { buffers, lost, .width = 40, .len = 2 };

	bytes[1][39] = 0xf0;
	EXPECT_EQ(-EINVAL, kfec_encode_columns(ctx, &columns));
	EXPECT_EQ(-EINVAL, kfec_decode_columns(ctx, &columns));
	EXPECT_NE(NULL, strstr(kfec_ctx_error(ctx), "0xf0"));

	columns.n_erasures = 2;
	EXPECT_EQ(0, kfec_decode_columns(ctx, &columns));
	EXPECT_EQ(0, bytes[1][39]);
}

TEST_HARNESS_MAIN
