// SPDX-License-Identifier: GPL-2.0 OR MIT
/* One open file with several users at once, and users that are killed. */
#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>

#include "guest.h"

#define THREADS	4
#define ROUNDS	150

struct worker {
	pthread_t thread;
	struct device device;
	int failures;
};

static void *work(void *arg)
{
	struct worker *worker = arg;
	struct device *device = &worker->device;

	for (int i = 0; i < ROUNDS; i++) {
		if (i % 8 == 0)
			worker->failures += !!device_set_code(device, CODE_A);
		worker->failures += !!device_start(device, i & 1, 0);
		worker->failures += !device_repairs(device);
		worker->failures += device_set_code(device, "rs:colour=1") != -EINVAL ||
				    !strstr(device->error.text, "colour");
	}
	return NULL;
}

TEST(threads_share_a_file_while_the_implementation_changes)
{
	struct worker workers[THREADS] = {};
	struct family family;
	struct device device;

	device_open(&device, CODE_A);
	family_open(&family);
	for (int i = 0; i < THREADS; i++) {
		workers[i].device = device;
		ASSERT_EQ(0, pthread_create(&workers[i].thread, NULL, work, &workers[i]));
	}
	for (int i = 1; i <= ROUNDS; i++)
		EXPECT_EQ(0, family_select(&family, i & 1 ? "scalar" : "auto"));
	for (int i = 0; i < THREADS; i++) {
		ASSERT_EQ(0, pthread_join(workers[i].thread, NULL));
		EXPECT_EQ(0, workers[i].failures);
	}
}

static uint64_t bytes_decoded(struct family *family, const char *codec)
{
	const struct family_entry *entry = family_find(family, KFEC_CMD_STATS_GET, codec);

	return entry->counters[KFEC_DECODE][KFEC_A_COUNTER_BYTES_IN];
}

static pid_t call_in_child(struct device *device, unsigned long cmd, void *request)
{
	pid_t child = fork();

	if (!child)
		_exit(device_call(device, cmd, request) ? 1 : 0);
	return child;
}

static bool dies_when_killed(pid_t child)
{
	int status;

	return child > 0 && !kill(child, SIGKILL) && waitpid(child, &status, 0) == child &&
	       WIFSIGNALED(status);
}

static bool is_blocked(pid_t child)
{
	char path[32], state = 0;
	FILE *file;

	snprintf(path, sizeof(path), "/proc/%d/stat", child);
	file = fopen(path, "r");
	if (!file || fscanf(file, "%*d %*s %c", &state) != 1)
		abort();
	fclose(file);
	return state == 'D';
}

/* Kills a task that waits for the file, then the one that holds it with @request. */
static void kill_both(struct __test_metadata *_metadata, struct device *device, unsigned long cmd,
		      void *request)
{
	const char *codec = device->code.info.codec;
	struct kfec_req_code query = {};
	struct family family;
	pid_t holder, waiter;
	uint64_t before;

	family_open(&family);
	before = bytes_decoded(&family, codec);
	holder = call_in_child(device, cmd, request);
	while (bytes_decoded(&family, codec) == before)
		usleep(1000);
	waiter = call_in_child(device, KFEC_IOC_GET_CODE, &query);
	while (!is_blocked(waiter))
		usleep(1000);

	EXPECT_TRUE(dies_when_killed(waiter));
	EXPECT_TRUE(dies_when_killed(holder));
	EXPECT_LT(bytes_decoded(&family, codec) - before, KFEC_PUSH_BYTES_MAX / 2);
	EXPECT_EQ(0, device_set_code(device, CODE_A));
	EXPECT_TRUE(device_repairs(device));
}

/* Takes no memory, as long as nothing writes to it. */
static __u64 zeros(void)
{
	return ADDRESS(mmap(NULL, KFEC_PUSH_BYTES_MAX, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS,
			    -1, 0));
}

TEST(batch_can_be_killed)
{
	struct kfec_req_batch req = {
		.words = zeros(),
		.count = KFEC_PUSH_BYTES_MAX / 2048,
		.len = 992,
	};
	struct device device;

	device_open(&device, "rs:poly=0x1100b,n=1024,k=992");
	kill_both(_metadata, &device, KFEC_IOC_DECODE, &req);
}

TEST(push_can_be_killed)
{
	struct bytes out = bytes_new(KFEC_PUSH_BYTES_MAX / 16);
	struct kfec_req_push req = {
		.in = zeros(),
		.in_len = KFEC_PUSH_BYTES_MAX,
		.out = ADDRESS(out.data),
		.out_len = out.len,
	};
	struct device device;

	device_open(&device, "conv:k=9,g=753/561");
	ASSERT_EQ(0, device_start(&device, KFEC_DECODE, 0));
	kill_both(_metadata, &device, KFEC_IOC_STREAM_PUSH, &req);
}

TEST_HARNESS_MAIN
