// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Jobs with a callback, and streams that are spread or named. */
#include <linux/completion.h>
#include <linux/err.h>

#include "places.h"

#define SPEC		"rs:n=255,k=239"
#define N		255
#define K		239
#define DEPTH		4
#define JOBS		(DEPTH + 1)
#define WORDS		400

struct trial;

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
	struct trial_job *jobs;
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
static void job_prepare(struct test *t, struct kfec_ctx *ctx, struct trial_job *mine, size_t count)
{
	size_t i, j;

	prandom_bytes_state(&t->random, mine->received, sizeof(mine->received));
	for (i = 0; i < count; i++)
		mine->words[i] = (struct kfec_word) {
			.data = mine->received[i], .parity = mine->received[i] + K, .len = K,
		};
	expect_equal(t, kfec_encode(ctx, mine->words, count), 0);
	memcpy(mine->sent, mine->received, sizeof(mine->sent));
	for (i = 0; i < count; i++)
		for (j = 0; j < i % 9; j++)
			mine->received[i][j * 31] ^= test_random(t, 1, 255);
	mine->job = (struct kfec_job) {
		.words = mine->words, .count = count, .direction = KFEC_DECODE, .done = job_done,
	};
}

static struct kfec_queue *queue_for(const char *spec, unsigned int depth)
{
	struct kfec_code *code = kfec_code_create(spec, NULL);
	struct kfec_queue *queue;

	if (IS_ERR(code))
		return ERR_CAST(code);
	queue = kfec_queue_create(code, depth);
	kfec_code_put(code);
	return queue;
}

static bool trial_start(struct test *t, struct trial *trial)
{
	struct kfec_ctx *ctx = test_context(t, SPEC);
	unsigned int i;

	*trial = (struct trial) { .jobs = test_alloc(t, JOBS * sizeof(*trial->jobs)) };
	if (!ctx || !trial->jobs)
		return false;
	init_completion(&trial->called);
	init_completion(&trial->proceed);
	for (i = 0; i < JOBS; i++) {
		trial->jobs[i].trial = trial;
		job_prepare(t, ctx, &trial->jobs[i], WORDS - i * WORDS / DEPTH);
	}
	trial->queue = queue_for(SPEC, DEPTH);
	return expect(t, !IS_ERR(trial->queue));
}

static void fill_queue(struct test *t, void *data)
{
	struct kfec_job extra = { .done = job_done };
	struct trial *trial = data;
	unsigned int i;

	for (i = 1; i < JOBS; i++)
		expect_equal(t, kfec_submit(trial->queue, &trial->jobs[i].job), 0);
	expect_equal(t, kfec_submit(trial->queue, &extra), -EAGAIN);
}

static void in_order(struct test *t)
{
	const place_fn *place = t->param;
	struct trial trial;
	unsigned int i;

	if (!trial_start(t, &trial))
		return;
	if (expect_equal(t, kfec_submit(trial.queue, &trial.jobs[0].job), 0)) {
		wait_for_completion(&trial.called);
		(*place)(&(struct errand) { t, fill_queue, &trial });
	}
	complete_all(&trial.proceed);
	for (i = 1; i < JOBS && !test_failed(t); i++)
		wait_for_completion(&trial.called);
	kfec_queue_destroy(trial.queue);

	expect_equal(t, trial.n_done, JOBS);
	for (i = 0; i < JOBS; i++) {
		expect_equal(t, trial.jobs[i].job.status, 0);
		expect(t, !memcmp(trial.jobs[i].sent, trial.jobs[i].received, WORDS * N));
	}
}

static void destroy_under_load(struct test *t)
{
	struct trial trial;
	unsigned int i;

	if (!trial_start(t, &trial))
		return;
	complete_all(&trial.proceed);
	for (i = 0; i < DEPTH; i++)
		expect_equal(t, kfec_submit(trial.queue, &trial.jobs[i].job), 0);
	kfec_queue_destroy(trial.queue);

	expect_equal(t, trial.n_done, DEPTH);
	for (i = 0; i < DEPTH; i++)
		if (memcmp(trial.jobs[i].sent, trial.jobs[i].received, WORDS * N))
			expect_equal(t, trial.jobs[i].job.status, -ECANCELED);
}

static void refusals(struct test *t)
{
	struct kfec_ctx *ctx = test_context(t, SPEC), *twin = test_context(t, SPEC);
	struct kfec_queue *queue = queue_for(SPEC, 1);
	struct kfec_job job = {};

	expect_equal(t, PTR_ERR(queue_for(SPEC, 0)), -EINVAL);
	expect_equal(t, PTR_ERR(queue_for("conv", 1)), -EOPNOTSUPP);
	if (!expect(t, !IS_ERR(queue)))
		return;
	expect_equal(t, kfec_submit(queue, &job), -EINVAL);
	kfec_queue_destroy(queue);
	if (!ctx || !twin)
		return;

	expect_equal(t, kfec_stream_name(ctx, "test"), -EINVAL);
	expect_equal(t, kfec_stream_spread(ctx), -EINVAL);
	expect_equal(t, kfec_stream_start(ctx, KFEC_DECODE, 0), 0);
	expect_equal(t, kfec_stream_start(twin, KFEC_DECODE, 0), 0);
	expect_equal(t, kfec_stream_spread(ctx), -EINVAL);
	expect_equal(t, kfec_stream_name(ctx, "test"), 0);
	expect_equal(t, kfec_stream_name(twin, "test"), -EEXIST);
	expect_equal(t, kfec_stream_start(ctx, KFEC_DECODE, 0), 0);
	expect_equal(t, kfec_stream_name(twin, "test"), 0);
}

static const place_fn places[] = { place_task, place_softirq, place_hardirq };

const struct test_case queue_tests[] = {
	{ "jobs from a task fill the queue and end in order", in_order, &places[0] },
	{ "jobs from a softirq fill the queue and end in order", in_order, &places[1] },
	{ "jobs from a hard interrupt fill the queue and end in order", in_order, &places[2] },
	{ "destroying a queue ends every job", destroy_under_load },
	{ "queues, spreading and names refuse misuse", refusals },
	{}
};
