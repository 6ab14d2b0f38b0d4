// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The smoke test. A write names a place. From there, Reed-Solomon words are encoded
 * and repaired, and then queued to be repaired again, and Viterbi's decoder runs.
 * The write fails with EBADMSG if a result is wrong.
 */
#include <linux/completion.h>
#include <linux/random.h>
#include <linux/slab.h>

#include "driver.h"

#define N	255
#define K	223
#define WORDS	64
/* K bytes at rate 1/2, and the tail. */
#define CODED	(2 * K + 2)

struct trial {
	struct kfec_ctx *rs, *conv;
	struct kfec_queue *queue;
	struct kfec_job job;
	struct completion done;
	struct kfec_word words[WORDS];
	u8 sent[WORDS][N], work[WORDS][N];
	s8 soft[8 * CODED];
};

static void job_done(struct kfec_job *job)
{
	complete(&container_of(job, struct trial, job)->done);
}

/* As many errors as the code repairs. */
static void damage(struct trial *trial)
{
	for (int i = 0; i < WORDS; i++)
		for (int j = 0; j < (N - K) / 2; j++)
			trial->work[i][i + 11 * j] ^= 1 + i;
}

static int make_calls(void *data)
{
	struct trial *trial = data;
	u8 out[K + 8];
	struct kfec_io io = {
		.in = (u8 *)trial->soft, .in_len = sizeof(trial->soft),
		.out = out, .out_len = sizeof(out), .finish = true,
	};

	if (kfec_encode(trial->rs, trial->words, WORDS))
		return -EBADMSG;
	memcpy(trial->sent, trial->work, sizeof(trial->sent));
	damage(trial);
	if (kfec_decode(trial->rs, trial->words, WORDS) ||
	    memcmp(trial->work, trial->sent, sizeof(trial->sent)) ||
	    kfec_stream_push(trial->conv, &io) != KFEC_STREAM_END ||
	    io.out != out + K || memcmp(out, trial->sent, K))
		return -EBADMSG;
	damage(trial);
	return kfec_submit(trial->queue, &trial->job);
}

/* Makes soft values of the first word's data, with one in fifty wrong. */
static int prepare_viterbi(struct trial *trial)
{
	u8 coded[CODED];
	struct kfec_io io = {
		.in = trial->work[0], .in_len = K,
		.out = coded, .out_len = sizeof(coded), .finish = true,
	};

	if (kfec_stream_start(trial->conv, KFEC_ENCODE, 0) ||
	    kfec_stream_push(trial->conv, &io) != KFEC_STREAM_END)
		return -EBADMSG;
	for (int i = 0; i < 8 * CODED; i++)
		trial->soft[i] = (coded[i / 8] & 0x80 >> i % 8 ? 32 : -32) * (i % 50 ? 1 : -1);
	return kfec_stream_start(trial->conv, KFEC_DECODE, 0);
}

static int run_trial(struct trial *trial, enum place place)
{
	int err;

	get_random_bytes(trial->work, sizeof(trial->work));
	for (int i = 0; i < WORDS; i++)
		trial->words[i] = (struct kfec_word) {
			.data = trial->work[i], .parity = trial->work[i] + K, .len = K,
		};
	trial->job = (struct kfec_job) {
		.words = trial->words, .count = WORDS, .direction = KFEC_DECODE, .done = job_done,
	};
	init_completion(&trial->done);
	err = prepare_viterbi(trial) ?: kfec_test_run_in(place, make_calls, trial);
	if (err)
		return err;
	wait_for_completion(&trial->done);
	return memcmp(trial->work, trial->sent, sizeof(trial->sent)) ? -EBADMSG : trial->job.status;
}

int calls_write(struct driver *driver)
{
	int place = sysfs_match_string(kfec_test_place_names, driver->bytes), err;
	struct trial *trial;

	if (place < 0)
		return place;
	trial = kvzalloc(sizeof(*trial), GFP_KERNEL);
	if (!trial)
		return -ENOMEM;
	err = driver_open("rs-255-223", 0, &trial->rs, &trial->queue) ?:
	      driver_open("conv", 0, &trial->conv, NULL) ?: run_trial(trial, place);
	kfec_queue_destroy(trial->queue);
	kfec_ctx_destroy(trial->conv);
	kfec_ctx_destroy(trial->rs);
	kvfree(trial);
	return err;
}
