// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Batches that are spread or submitted: the inline results, in order, whatever happens. */
#include <poll.h>
#include <sys/mman.h>

#include "pipeline.h"

#define N		255
#define K		223
#define WORDS		1500
/* Slow to encode, so that a file's jobs outlast a test. */
#define SLOW_CODE	"rs:poly=0x1100b,n=1024,k=960"
#define SLOW_WORDS	(KFEC_JOB_BYTES_MAX / 2048)

struct outcome {
	uint8_t words[WORDS][N];
	int32_t status[WORDS];
	uint16_t positions[WORDS][N - K];
	uint8_t causes[WORDS];
};

static struct outcome received, expected, got;
static uint16_t erasure_counts[WORDS], erasures[2 * WORDS];
static struct kfec_req_batch inline_req;

/* Every other word has two erasures. @first is even. */
static struct kfec_req_batch decoding(struct outcome *outcome, size_t first, size_t count)
{
	return (struct kfec_req_batch){
		.words = ADDRESS(outcome->words[first]),
		.status = ADDRESS(outcome->status + first),
		.positions = ADDRESS(outcome->positions[first]),
		.causes = ADDRESS(outcome->causes + first),
		.erasure_counts = ADDRESS(erasure_counts + first),
		.erasures = ADDRESS(erasures + first),
		.n_erasures = count,
		.count = count,
		.len = K,
	};
}

/* Some words are clean, some damaged and some past repair. A few of the damaged are constant. */
static void prepare(struct __test_metadata *_metadata, struct device *device, struct rng *rng)
{
	struct kfec_req_batch req = {
		.head.flags = KFEC_BATCH_SPREAD,
		.words = ADDRESS(received.words),
		.count = WORDS,
		.len = K,
	};

	rng_fill(rng, received.words, sizeof(received.words));
	for (int i = 3; i < WORDS; i += 20)
		memset(received.words[i], 0, K);
	ASSERT_EQ(0, device_call(device, KFEC_IOC_ENCODE, &req));
	memset(received.causes, 0xff, WORDS);
	for (int i = 0; i < WORDS; i++) {
		for (int errors = i % 20; errors; errors--)
			received.words[i][errors * 13] ^= 1 + rng_below(rng, 255);
		erasure_counts[i] = i % 2 ? 0 : 2;
		erasures[i] = 1 + rng_below(rng, 12);
	}
	expected = received;
	got = received;
	inline_req = decoding(&expected, 0, WORDS);
	ASSERT_EQ(-EBADMSG, device_call(device, KFEC_IOC_DECODE, &inline_req));
	ASSERT_EQ(WORDS / 20 * 4, inline_req.failed);
	ASSERT_EQ(WORDS / 20, inline_req.unverified);
	for (int i = 0; i < WORDS; i++)
		ASSERT_EQ(i % 20 == 3 ? KFEC_CAUSE_STUCK : KFEC_CAUSE_NONE, expected.causes[i]);
}

static bool spread_equals_inline(struct device *device)
{
	struct kfec_req_batch req = decoding(&got, 0, WORDS);

	got = received;
	req.head.flags = KFEC_BATCH_SPREAD;
	return device_call(device, KFEC_IOC_DECODE, &req) == -EBADMSG && req.done == WORDS &&
	       req.failed == inline_req.failed && req.corrected == inline_req.corrected &&
	       req.unverified == inline_req.unverified && !memcmp(&got, &expected, sizeof(got));
}

static int events(const struct device *device, short wanted, int timeout)
{
	struct pollfd entry = { .fd = device->fd, .events = wanted };

	return poll(&entry, 1, timeout) < 0 ? -1 : entry.revents;
}

static int reap(struct device *device, struct kfec_req_batch *req)
{
	*req = (struct kfec_req_batch){};
	events(device, POLLIN, -1);
	return device_call(device, KFEC_IOC_REAP, req);
}

static struct kfec_req_batch slow_job(void)
{
	static struct bytes words;

	if (!words.data)
		words = bytes_counting(KFEC_JOB_BYTES_MAX + 2048);
	return (struct kfec_req_batch){
		.words = ADDRESS(words.data), .count = SLOW_WORDS, .len = 960
	};
}

static void open_and_fill(struct __test_metadata *_metadata, struct device *device)
{
	struct kfec_req_batch req = slow_job();

	device_open(device, SLOW_CODE);
	for (int i = 0; i < KFEC_FILE_JOBS_MAX; i++)
		ASSERT_EQ(0, device_call(device, KFEC_IOC_SUBMIT_ENCODE, &req));
}

static uint64_t words_encoded(struct family *family)
{
	return family_counter(family, "rs", KFEC_ENCODE, KFEC_A_COUNTER_BLOCKS);
}

static bool work_has_stopped(struct family *family)
{
	uint64_t before = words_encoded(family);

	usleep(100000);
	return words_encoded(family) == before;
}

TEST_F(pipeline, spread_batch_equals_inline)
{
	struct kfec_req_batch req = decoding(&got, 0, WORDS);

	prepare(_metadata, &self->device, &self->rng);
	EXPECT_TRUE(spread_equals_inline(&self->device));

	req.head.flags = KFEC_BATCH_SPREAD;
	req.status = BAD_ADDRESS;
	EXPECT_EQ(-EFAULT, device_call(&self->device, KFEC_IOC_DECODE, &req));
	EXPECT_TRUE(spread_equals_inline(&self->device));

	req.status = 0;
	erasures[700] = N;
	EXPECT_EQ(-EINVAL, device_call(&self->device, KFEC_IOC_DECODE, &req));
	EXPECT_EQ(1, req.refused);
	EXPECT_MENTIONS(self->device.error.text, "erasure");
}

TEST_F(pipeline, jobs_come_back_in_order_with_the_inline_results)
{
	static const size_t cuts[] = { 0, 800, 802, 1200, 1204, 1206, WORDS };
	struct device *device = &self->device;
	struct kfec_req_batch req;

	prepare(_metadata, device, &self->rng);
	for (size_t i = 1; i < ARRAY_SIZE(cuts); i++) {
		req = decoding(&got, cuts[i - 1], cuts[i] - cuts[i - 1]);
		ASSERT_EQ(0, device_call(device, KFEC_IOC_SUBMIT_DECODE, &req));
	}
	EXPECT_EQ(0, memcmp(&got, &received, sizeof(got)));
	for (size_t i = 1; i < ARRAY_SIZE(cuts); i++) {
		int ret = reap(device, &req);

		EXPECT_EQ(req.failed ? -EBADMSG : 0, ret);
		EXPECT_EQ(ADDRESS(got.words[cuts[i - 1]]), req.words);
		EXPECT_EQ(cuts[i] - cuts[i - 1], req.done);
	}
	EXPECT_EQ(0, memcmp(&got, &expected, sizeof(got)));
	EXPECT_EQ(-ENOMSG, device_call(device, KFEC_IOC_REAP, &req));
}

/* They share a queue, and a spread batch that fails cancels what it has there. */
TEST_F(pipeline, spread_batches_leave_the_jobs_alone)
{
	struct kfec_req_batch req;
	struct device busy;

	open_and_fill(_metadata, &busy);
	req = slow_job();
	req.head.flags = KFEC_BATCH_SPREAD;
	req.status = BAD_ADDRESS;
	EXPECT_EQ(-EFAULT, device_call(&busy, KFEC_IOC_ENCODE, &req));
	req.status = 0;
	EXPECT_EQ(0, device_call(&busy, KFEC_IOC_ENCODE, &req));
	EXPECT_EQ(SLOW_WORDS, req.done);

	/* The same words are submitted each time, so each job must write this parity again. */
	for (int i = 0; i < KFEC_FILE_JOBS_MAX; i++) {
		uint8_t *parity = (uint8_t *)(uintptr_t)req.words + KFEC_JOB_BYTES_MAX - 128;
		uint8_t wanted[128];

		memcpy(wanted, parity, sizeof(wanted));
		memset(parity, 0, sizeof(wanted));
		ASSERT_EQ(0, reap(&busy, &req));
		ASSERT_EQ(0, memcmp(wanted, parity, sizeof(wanted)));
	}
	close(busy.fd);
}

TEST_F(pipeline, full_file_pushes_back)
{
	struct kfec_req_batch job = { .words = ADDRESS(got.words), .count = 1, .len = K }, req;
	struct device *device = &self->device;

	EXPECT_EQ(POLLOUT, events(device, POLLIN | POLLOUT, 0));
	for (int i = 0; i < KFEC_FILE_JOBS_MAX; i++)
		ASSERT_EQ(0, device_call(device, KFEC_IOC_SUBMIT_ENCODE, &job));
	EXPECT_EQ(-EAGAIN, device_call(device, KFEC_IOC_SUBMIT_ENCODE, &job));
	EXPECT_EQ(POLLIN, events(device, POLLIN | POLLOUT, 0));
	EXPECT_EQ(-EBUSY, device_set_code(device, CODE_A));

	EXPECT_EQ(0, reap(device, &req));
	EXPECT_EQ(POLLIN | POLLOUT, events(device, POLLIN | POLLOUT, 0));
	EXPECT_EQ(0, device_call(device, KFEC_IOC_SUBMIT_ENCODE, &job));
}

TEST_F(pipeline, limits_of_a_job)
{
	struct kfec_req_batch req = slow_job();
	struct device *device = &self->device;

	req.len = 1;
	req.count = KFEC_JOB_WORDS_MAX;
	EXPECT_EQ(0, device_call(device, KFEC_IOC_SUBMIT_ENCODE, &req));
	req.count++;
	EXPECT_EQ(-EINVAL, device_call(device, KFEC_IOC_SUBMIT_ENCODE, &req));
	req.count = 0;
	EXPECT_REFUSED(device, KFEC_IOC_SUBMIT_ENCODE, &req, -EINVAL, "1 to 8192");

	device_open(device, SLOW_CODE);
	req = slow_job();
	req.count++;
	EXPECT_REFUSED(device, KFEC_IOC_SUBMIT_ENCODE, &req, -EINVAL, "1048576 bytes");
	req.count--;
	req.words = BAD_ADDRESS;
	EXPECT_EQ(-EFAULT, device_call(device, KFEC_IOC_SUBMIT_ENCODE, &req));
	EXPECT_EQ(-ENOMSG, device_call(device, KFEC_IOC_REAP, &req));
}

TEST_F(pipeline, close_drops_the_jobs)
{
	uint64_t before = words_encoded(&self->family);
	struct device busy;

	ASSERT_EQ(0, family_set_workers(&self->family, 1));
	open_and_fill(_metadata, &busy);
	ASSERT_EQ(0, close(busy.fd));
	EXPECT_TRUE(work_has_stopped(&self->family));
	EXPECT_LT(words_encoded(&self->family) - before, KFEC_FILE_JOBS_MAX * SLOW_WORDS);
}

TEST_F(pipeline, killed_caller_leaves_no_work)
{
	struct kfec_req_batch req = {
		.head.flags = KFEC_BATCH_SPREAD, .count = 1 << 16, .len = 960
	};
	uint64_t before = words_encoded(&self->family);
	pid_t child;

	req.words = ADDRESS(mmap(NULL, (size_t)req.count * 2048, PROT_READ | PROT_WRITE,
				 MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
	ASSERT_EQ(0, device_set_code(&self->device, SLOW_CODE));
	child = device_call_in_child(&self->device, KFEC_IOC_ENCODE, &req, 0);
	while (words_encoded(&self->family) == before)
		usleep(1000);
	ASSERT_TRUE(child_kill(child));
	EXPECT_TRUE(work_has_stopped(&self->family));
	EXPECT_LT(words_encoded(&self->family) - before, req.count / 2);

	ASSERT_EQ(0, device_set_code(&self->device, "rs"));
	prepare(_metadata, &self->device, &self->rng);
	EXPECT_TRUE(spread_equals_inline(&self->device));
}

TEST_F(pipeline, busy_file_does_not_hold_up_another)
{
	struct kfec_req_batch req = decoding(&got, 0, WORDS);
	struct device busy;
	uint64_t before;

	prepare(_metadata, &self->device, &self->rng);
	ASSERT_EQ(0, family_set_workers(&self->family, 1));
	before = words_encoded(&self->family);
	open_and_fill(_metadata, &busy);
	ASSERT_EQ(0, device_call(&self->device, KFEC_IOC_SUBMIT_DECODE, &req));
	EXPECT_EQ(-EBADMSG, reap(&self->device, &req));
	EXPECT_LT(words_encoded(&self->family) - before, KFEC_FILE_JOBS_MAX * SLOW_WORDS);
	close(busy.fd);
}

static bool set_second_cpu(bool online)
{
	return !knob_write("/sys/devices/system/cpu/cpu1/online", online ? "1" : "0");
}

static void decode_during(struct __test_metadata *_metadata, struct _test_data_pipeline *self,
			  bool (*change)(struct family *family, int round))
{
	struct kfec_req_batch req;

	prepare(_metadata, &self->device, &self->rng);
	for (int round = 0; round < 4; round++) {
		got = received;
		for (int first = 0; first < WORDS; first += 300) {
			req = decoding(&got, first, 300);
			ASSERT_EQ(0, device_call(&self->device, KFEC_IOC_SUBMIT_DECODE, &req));
		}
		EXPECT_TRUE(change(&self->family, round));
		for (int first = 0; first < WORDS; first += 300)
			EXPECT_EQ(-EBADMSG, reap(&self->device, &req));
		EXPECT_EQ(0, memcmp(&got, &expected, sizeof(got)));
	}
}

static bool change_workers(struct family *family, int round)
{
	return !family_set_workers(family, round % 2 ? KFEC_WORKERS_MAX : 1);
}

static bool change_cpus(struct family *family, int round)
{
	return set_second_cpu(round % 2);
}

TEST_F(pipeline, worker_count_changes_under_load)
{
	decode_during(_metadata, self, change_workers);
}

TEST_F(pipeline, cpu_leaves_under_load)
{
	struct device busy;

	if (!set_second_cpu(true))
		SKIP(return, "this kernel has no second CPU to unplug");
	open_and_fill(_metadata, &busy);
	decode_during(_metadata, self, change_cpus);
	close(busy.fd);
}

/* The test module queues a job as a driver does, and waits for it. */
TEST_F(pipeline, applications_do_not_starve_a_driver)
{
	struct kfec_req_batch req = {};
	struct device busy[4];
	int reaped = 0;

	ASSERT_EQ(0, system("insmod \"$KFEC_MODULES/kfec_test.ko\""));
	ASSERT_EQ(0, family_set_workers(&self->family, 1));
	for (size_t i = 0; i < ARRAY_SIZE(busy); i++)
		open_and_fill(_metadata, &busy[i]);
	EXPECT_EQ(0, system("echo task >/proc/kfec_test_calls"));
	while (!device_call(&busy[ARRAY_SIZE(busy) - 1], KFEC_IOC_REAP, &req))
		reaped++;
	EXPECT_LT(reaped, KFEC_FILE_JOBS_MAX);
	for (size_t i = 0; i < ARRAY_SIZE(busy); i++)
		close(busy[i].fd);
	EXPECT_EQ(0, system("rmmod kfec_test"));
}

TEST_HARNESS_MAIN
