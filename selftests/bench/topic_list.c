// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The list decoder's time for a word beside libfec's hard decoder, as rows for table.awk. */
#include <err.h>
#include <fec.h>
#include <time.h>

#include "list_trial.h"

#define N	255
#define K	239
#define MULT	4
#define WORDS	2000
#define HARD_WORDS	100
#define ROUNDS	9
#define PAPER_US	12.0

static struct list_trial trial;
static s8 soft[WORDS][N * BITS_PER_BYTE];
static u8 hard[WORDS][N];
static void *peer;

static double now_us(void)
{
	struct timespec time;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
	return (double)time.tv_sec * 1e6 + (double)time.tv_nsec / 1e3;
}

static double time_kfec(unsigned int count)
{
	double start = now_us();

	for (unsigned int i = 0; i < count; i++) {
		kfec_rs_list_load_soft(trial.list, soft[i], K);
		list_finish(&trial);
	}
	return (now_us() - start) / count;
}

static double time_libfec(unsigned int count)
{
	double start = now_us();
	u8 word[N];

	for (unsigned int i = 0; i < count; i++) {
		memcpy(word, hard[i], N);
		decode_rs_char(peer, word, NULL, 0);
	}
	return (now_us() - start) / count;
}

/* Repeats the last factorisation of each word. The clock's own time is included. */
static double time_factor(unsigned int count)
{
	struct kfec_rs_list *list = trial.list;
	double start, sum = 0;

	for (unsigned int i = 0; i < count; i++) {
		kfec_rs_list_load_soft(list, soft[i], K);
		list_finish(&trial);
		kfec_rs_list_reencode(list);
		start = now_us();
		kfec_rs_list_factor_start(list);
		while (!kfec_rs_list_factor(list))
			;
		sum += now_us() - start;
	}
	return sum / count;
}

static double best(double (*job)(unsigned int count), unsigned int count)
{
	double least = INFINITY;

	for (int round = 0; round < ROUNDS; round++)
		least = fmin(least, job(count));
	return least;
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
}

int main(void)
{
	struct rng rng = { 1 };

	list_open(&trial, (struct kfec_rs_shape){ N, K, 0x11d },
		  (struct kfec_rs_list_config){ .mult = MULT });
	peer = init_rs_char(BITS_PER_BYTE, 0x11d, 0, 1, N - K, 0);
	if (!peer)
		errx(1, "cannot set up libfec");

	draw_hard_words(&rng);
	printf("RS(255,239), full decoder\t%f\tlibfec, 8 errors\t%f\t<=\t20\n",
	       best(time_kfec, HARD_WORDS), best(time_libfec, HARD_WORDS));
	printf("its last factorisation\t%f\tpaper 5\t%f\t<=\t0\n",
	       best(time_factor, HARD_WORDS), PAPER_US);

	for (unsigned int i = 0; i < WORDS; i++)
		receive(&rng, 6.5, i);
	printf("RS(255,239), all words at 6.5 dB\t%f\tlibfec, hard\t%f\t<=\t1\n",
	       best(time_kfec, WORDS), best(time_libfec, WORDS));

	free_rs_char(peer);
	list_close(&trial);
	return 0;
}
