// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Jobs with a callback, and streams that are spread or named. */
#include "test.h"

#define SPEC		"rs:n=255,k=239"
#define N		255
#define K		239
#define DEPTH		4
#define JOBS		(DEPTH + 1)
#define WORDS		400

struct trial_job {
	struct kfec_job job;
	struct trial *trial;
	struct kfec_word words[WORDS];
	u8 sent[WORDS][N];
	u8 received[WORDS][N];
};

/* The first job's callback waits for @proceed, which keeps the others in the queue. */
struct trial {
	struct kfec_queue *queue;
	struct trial_job jobs[JOBS];
	struct completion called;
	struct completion proceed;
	unsigned int n_done;
};

static void job_done(struct kfec_job *job)
{
	struct trial_job *mine = container_of(job, struct trial_job, job);
	struct trial *trial = mine->trial;

	/* Out of order, the count stops short. */
	trial->n_done += mine == &trial->jobs[trial->n_done];
	complete(&trial->called);
	wait_for_completion(&trial->proceed);
}

/* Word i has i % 9 errors. Later jobs are shorter, and so tend to end first. */
static void job_prepare(struct kunit *test, struct kfec_ctx *ctx, struct trial_job *mine, int count)
{
	size_t i, j;

	test_random_bytes(mine->received, sizeof(mine->received));
	for (i = 0; i < count; i++)
		mine->words[i] = (struct kfec_word) {
			.data = mine->received[i], .parity = mine->received[i] + K, .len = K,
		};
	KUNIT_EXPECT_EQ(test, kfec_encode(ctx, mine->words, count), 0);
	memcpy(mine->sent, mine->received, sizeof(mine->sent));
	for (i = 0; i < count; i++)
		for (j = 0; j < i % 9; j++)
			mine->received[i][j * 31] ^= test_random(1, 255);
	mine->job = (struct kfec_job) {
		.words = mine->words, .count = count, .direction = KFEC_DECODE, .done = job_done,
	};
}

static void end_trial(void *data)
{
	struct trial *trial = data;

	complete_all(&trial->proceed);
	kfec_queue_destroy(trial->queue);
}

static struct trial *start_trial(struct kunit *test)
{
	struct trial *trial = test_alloc(test, sizeof(*trial));
	struct kfec_ctx *ctx = test_context(test, SPEC);

	init_completion(&trial->called);
	init_completion(&trial->proceed);
	for (int i = 0; i < JOBS; i++) {
		trial->jobs[i].trial = trial;
		job_prepare(test, ctx, &trial->jobs[i], WORDS - i * WORDS / DEPTH);
	}
	trial->queue = kfec_queue_create(test_code(test, SPEC), DEPTH);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, trial->queue);
	return test_own(test, trial, end_trial);
}

/* Gives the result of one job too many, or 1 if an earlier one is refused. */
static int overfill_queue(void *data)
{
	static struct kfec_job extra = { .done = job_done };
	struct trial *trial = data;

	for (int i = 1; i < JOBS; i++)
		if (kfec_submit(trial->queue, &trial->jobs[i].job))
			return 1;
	return kfec_submit(trial->queue, &extra);
}

static void jobs_fill_the_queue_and_end_in_order(struct kunit *test)
{
	struct trial *trial = start_trial(test);

	KUNIT_ASSERT_EQ(test, kfec_submit(trial->queue, &trial->jobs[0].job), 0);
	wait_for_completion(&trial->called);
	KUNIT_ASSERT_EQ(test, test_run_there(test, overfill_queue, trial), -EAGAIN);
	complete_all(&trial->proceed);
	for (int i = 1; i < JOBS; i++)
		wait_for_completion(&trial->called);
	kunit_release_action(test, end_trial, trial);

	KUNIT_EXPECT_EQ(test, trial->n_done, JOBS);
	for (struct trial_job *mine = trial->jobs; mine < trial->jobs + JOBS; mine++) {
		KUNIT_EXPECT_EQ(test, mine->job.status, 0);
		KUNIT_EXPECT_EQ(test, memcmp(mine->sent, mine->received, WORDS * N), 0);
	}
}

static void destroying_a_queue_ends_every_job(struct kunit *test)
{
	struct trial *trial = start_trial(test);

	complete_all(&trial->proceed);
	for (int i = 0; i < DEPTH; i++)
		KUNIT_EXPECT_EQ(test, kfec_submit(trial->queue, &trial->jobs[i].job), 0);
	kunit_release_action(test, end_trial, trial);

	KUNIT_EXPECT_EQ(test, trial->n_done, DEPTH);
	for (int i = 0; i < DEPTH; i++)
		if (memcmp(trial->jobs[i].sent, trial->jobs[i].received, WORDS * N))
			KUNIT_EXPECT_EQ(test, trial->jobs[i].job.status, -ECANCELED);
}

static void queues_refuse_misuse(struct kunit *test)
{
	struct kfec_job job = {};

	KUNIT_EXPECT_EQ(test, PTR_ERR(kfec_queue_create(test_code(test, SPEC), 0)), -EINVAL);
	KUNIT_EXPECT_EQ(test, PTR_ERR(kfec_queue_create(test_code(test, "conv"), 1)), -EOPNOTSUPP);
	KUNIT_EXPECT_EQ(test, kfec_submit(start_trial(test)->queue, &job), -EINVAL);
}

static void spreading_and_names_refuse_misuse(struct kunit *test)
{
	struct kfec_ctx *ctx = test_context(test, SPEC), *twin = test_context(test, SPEC);

	KUNIT_EXPECT_EQ(test, kfec_stream_name(ctx, "test"), -EINVAL);
	KUNIT_EXPECT_EQ(test, kfec_stream_spread(ctx), -EINVAL);
	KUNIT_EXPECT_EQ(test, kfec_stream_start(ctx, KFEC_DECODE, 0), 0);
	KUNIT_EXPECT_EQ(test, kfec_stream_start(twin, KFEC_DECODE, 0), 0);
	KUNIT_EXPECT_EQ(test, kfec_stream_spread(ctx), -EINVAL);
	KUNIT_EXPECT_EQ(test, kfec_stream_name(ctx, "test"), 0);
	KUNIT_EXPECT_EQ(test, kfec_stream_name(twin, "test"), -EEXIST);
	KUNIT_EXPECT_EQ(test, kfec_stream_start(ctx, KFEC_DECODE, 0), 0);
	KUNIT_EXPECT_EQ(test, kfec_stream_name(twin, "test"), 0);
}

static const enum place places[] = { PLACE_TASK, PLACE_SOFTIRQ, PLACE_HARDIRQ };

KUNIT_ARRAY_PARAM(places, places, test_describe_place);

static struct kunit_case kfec_queue[] = {
	KUNIT_CASE_PARAM(jobs_fill_the_queue_and_end_in_order, places_gen_params),
	KUNIT_CASE(destroying_a_queue_ends_every_job),
	KUNIT_CASE(queues_refuse_misuse),
	KUNIT_CASE(spreading_and_names_refuse_misuse),
	{}
};

TEST_SUITE(kfec_queue);
