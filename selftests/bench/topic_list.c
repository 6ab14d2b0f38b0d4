// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The list decoder's time for a word beside libfec's hard decoder. */
#include <err.h>
#include <fec.h>

#include "list_trial.h"

#include "bench.h"

#define N	255
#define K	239
#define MULT	4
#define WORDS	2000
#define HARD_WORDS	100

static struct list_trial trial;
static s8 soft[WORDS][N * BITS_PER_BYTE];
static u8 hard[WORDS][N];
static unsigned int n_words;

static int run_kfec(struct workload *work, void *state)
{
	for (unsigned int i = 0; i < n_words; i++) {
		kfec_rs_list_load_soft(trial.list, soft[i], K);
		list_finish(&trial);
	}
	return CLI_OK;
}

static int run_libfec(struct workload *work, void *rs)
{
	u8 word[N];

	for (unsigned int i = 0; i < n_words; i++)
		decode_rs_char(rs, memcpy(word, hard[i], N), NULL, 0);
	return CLI_OK;
}

/* Repeats the last factorisation of each word. The clock's own time is included. */
static int run_factor(struct workload *work, void *state, unsigned int repeats, double *seconds)
{
	*seconds = 0;
	for (unsigned int i = 0; i < repeats * n_words; i++) {
		kfec_rs_list_load_soft(trial.list, soft[i % n_words], K);
		list_finish(&trial);
		kfec_rs_list_reencode(trial.list);
		*seconds -= race_read_clock(bench_clock);
		kfec_rs_list_factor_start(trial.list);
		while (!kfec_rs_list_factor(trial.list))
			;
		*seconds += race_read_clock(bench_clock);
	}
	return CLI_OK;
}

static double word_us(const struct runner *runner)
{
	return 1e6 * runner->seconds / n_words;
}

static void receive(struct rng *rng, double db, unsigned int slot)
{
	list_send(&trial, rng, db);
	list_load(&trial);
	list_finish(&trial);
	if (trial.result->accepted && !list_is_right(&trial))
		errx(1, "a word was decoded wrongly");
	memcpy(soft[slot], trial.soft, sizeof(*soft));
	memcpy(hard[slot], trial.list->hard, N);
}

/* kfec gets words that only its last run finds; libfec gets them with 8 errors. */
static void draw_hard_words(struct rng *rng)
{
	for (unsigned int i = 0; i < HARD_WORDS; i++) {
		do {
			receive(rng, 5.75, i);
		} while (!list_is_right(&trial) || trial.result->words[0].mult != MULT);
		memcpy(hard[i], trial.sent, N);
		for (unsigned int j = 0; j < (N - K) / 2; j++)
			hard[i][(i + 31 * j) % N] ^= 1 + rng_below(rng, N);
	}
	n_words = HARD_WORDS;
}

void topic_list(void)
{
	void *rs = row_keep(init_rs_char(BITS_PER_BYTE, 0x11d, 0, 1, N - K, 0), free_rs_char);
	struct runner runners[] = { { .run = run_kfec }, { .run = run_libfec, .state = rs } };
	struct runner factor = { .run_timed = run_factor };
	struct rng rng;

	rng_seed(&rng, 1);
	list_open(&trial, (struct kfec_rs_shape){ N, K, 0x11d },
		  (struct kfec_rs_list_config){ .mult = MULT });

	draw_hard_words(&rng);
	bench_race(runners, ARRAY_SIZE(runners));
	print_row("RS(255,239), full decoder", word_us(&runners[0]), "libfec, 8 errors",
		  word_us(&runners[1]));
	bench_race(&factor, 1);
	print_row("its last factorisation", word_us(&factor), "", 0);

	for (n_words = 0; n_words < WORDS; n_words++)
		receive(&rng, 6.5, n_words);
	bench_race(runners, ARRAY_SIZE(runners));
	print_row("RS(255,239), all words at 6.5 dB", word_us(&runners[0]), "libfec, hard",
		  word_us(&runners[1]));
	list_close(&trial);
}
