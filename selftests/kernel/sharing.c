// SPDX-License-Identifier: GPL-2.0 OR MIT
/* One open file with several users at once, and users that are killed. */
#include <pthread.h>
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

TEST_F(kfec, threads_share_a_file_while_the_implementation_changes)
{
	struct worker workers[THREADS] = {};

	for (int i = 0; i < THREADS; i++) {
		workers[i].device = self->device;
		ASSERT_EQ(0, pthread_create(&workers[i].thread, NULL, work, &workers[i]));
	}
	for (int i = 1; i <= ROUNDS; i++)
		EXPECT_EQ(0, family_select(&self->family, i & 1 ? "scalar" : "auto"));
	for (int i = 0; i < THREADS; i++) {
		ASSERT_EQ(0, pthread_join(workers[i].thread, NULL));
		EXPECT_EQ(0, workers[i].failures);
	}
}

static uint64_t bytes_decoded(struct family *family, const struct device *device)
{
	return family_counter(family, device->code.info.codec, KFEC_DECODE,
			      KFEC_A_COUNTER_BYTES_IN);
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
static void kill_both(struct __test_metadata *_metadata, FIXTURE_DATA(kfec) * self,
		      unsigned long cmd, void *request)
{
	struct device *device = &self->device;
	uint64_t before = bytes_decoded(&self->family, device);
	struct kfec_req_code query = {};
	pid_t holder, waiter;

	holder = device_call_in_child(device, cmd, request, NOBODY);
	while (bytes_decoded(&self->family, device) == before)
		usleep(1000);
	waiter = device_call_in_child(device, KFEC_IOC_GET_CODE, &query, NOBODY);
	while (!is_blocked(waiter))
		usleep(1000);

	EXPECT_TRUE(child_kill(waiter));
	EXPECT_TRUE(child_kill(holder));
	EXPECT_LT(bytes_decoded(&self->family, device) - before, KFEC_PUSH_BYTES_MAX / 2);
	EXPECT_EQ(0, device_set_code(device, CODE_A));
	EXPECT_TRUE(device_repairs(device));
}

/* Takes no memory, as long as nothing writes to it. */
static __u64 zeros(void)
{
	return ADDRESS(mmap(NULL, KFEC_PUSH_BYTES_MAX, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS,
			    -1, 0));
}

TEST_F(kfec, batch_can_be_killed)
{
	struct kfec_req_batch req = {
		.words = zeros(),
		.count = KFEC_PUSH_BYTES_MAX / 2048,
		.len = 992,
	};

	ASSERT_EQ(0, device_set_code(&self->device, "rs:poly=0x1100b,n=1024,k=992"));
	kill_both(_metadata, self, KFEC_IOC_DECODE, &req);
}

/* Each would take very long, so a push that ends at all was killed. */
TEST_F_TIMEOUT(kfec, the_heaviest_decoders_can_be_killed, 300)
{
	static const char *const specs[] = {
		"rs:poly=0x1100b,n=2048,k=1024", "rs:decoder=list,hard=0,erase=0",
		"conv:k=15,g=46321/51271/63667/70535/73277/76513", "ccsds:depth=8,effort=high",
		"dvb-s:rate=auto", "aal1:cell=16384,data=127,repair=128,seq=16",
		"conv:k=9,g=753/561",
	};
	struct kfec_req_push push = {
		.in = zeros(),
		.in_len = KFEC_PUSH_BYTES_MAX,
		.out = ADDRESS(bytes_new(KFEC_PUSH_BYTES_MAX / 4).data),
		.out_len = KFEC_PUSH_BYTES_MAX / 4,
	};

	for (size_t i = 0; i < ARRAY_SIZE(specs); i++) {
		ASSERT_EQ(0, device_set_code(&self->device, specs[i]));
		ASSERT_EQ(0, device_start(&self->device, KFEC_DECODE, i % 2 * KFEC_STREAM_SPREAD));
		kill_both(_metadata, self, KFEC_IOC_STREAM_PUSH, &push);
	}
}

TEST_HARNESS_MAIN
