// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Every allocation and every user copy of each use, failed in turn. Each must end in
 * a clean error or the right result. The guest looks for leaks when it stops.
 */
#include <fcntl.h>

#include "exercise.h"
#include "guest.h"

#define KNOBS		"/sys/kernel/debug/"
#define SLEEPING	KNOBS "failslab/ignore-gfp-wait"

FIXTURE(faults) {
	struct family family;
	int nth;
	unsigned int turn;
	unsigned int failures;
};

FIXTURE_SETUP(faults)
{
	self->nth = open("/proc/thread-self/fail-nth", O_RDWR);
	if (self->nth < 0)
		SKIP(return, "this kernel has no fault injection");
	ASSERT_EQ(0, knob_write(KNOBS "failslab/verbose", "0"));
	ASSERT_EQ(0, knob_write(KNOBS "fail_usercopy/verbose", "0"));
	ASSERT_EQ(0, knob_write(SLEEPING, "N"));
	family_open(&self->family);
	ASSERT_EQ(0, family_set_workers(&self->family, 2));
}

FIXTURE_TEARDOWN(faults)
{
	knob_write(SLEEPING, "Y");
	family_open(&self->family);
	family_tidy(&self->family);
}

static void arm(FIXTURE_DATA(faults) * self)
{
	dprintf(self->nth, "%u", ++self->turn);
}

/* Returns whether the fault came, so that there may be a later one to try. */
static bool disarm(FIXTURE_DATA(faults) * self, int result)
{
	char left[16] = "";
	/* Reading it is itself a copy to user space, which may be the one to fail. */
	bool came = pread(self->nth, left, sizeof(left) - 1, 0) > 0 && !atoi(left);

	while (write(self->nth, "0", 1) < 0)
		;
	self->failures += !!result;
	return came;
}

static bool is_clean(int result)
{
	return !result || result == -ENOMEM || result == -EFAULT || result == -ENOBUFS;
}

static void report(FIXTURE_DATA(faults) * self, const char *what)
{
	printf("# %s: %u faults, %u errors\n", what, self->turn - 1, self->failures);
	self->turn = 0;
	self->failures = 0;
}

TEST_F_TIMEOUT(faults, device, 1200)
{
	int result;

	for (const struct exercise *exercise = exercises(); exercise->name; exercise++) {
		do {
			arm(self);
			result = exercise_run(exercise);
		} while (disarm(self, result) && is_clean(result));
		ASSERT_EQ(0, result)
			TH_LOG("%s, fault %u", exercise->name, self->turn);
		EXPECT_GT(self->failures, 5);
		report(self, exercise->name);
	}
}

/* A file that met a fault must still serve, with its old code or the new one. */
TEST_F_TIMEOUT(faults, a_file_outlives_them, 300)
{
	struct device device;
	int result;
	bool came;

	ASSERT_EQ(0, family_add(&self->family, "test-a", CODE_A, false));
	device_open(&device, CODE_A);
	do {
		arm(self);
		result = device_set_code(&device, "@test-a") ?:
			 device_start(&device, KFEC_DECODE, KFEC_STREAM_SPREAD);
		came = disarm(self, result);
		ASSERT_TRUE(is_clean(result));
		ASSERT_TRUE(device_repairs(&device));
	} while (came);
	EXPECT_GT(self->failures, 5);
}

static struct nlmsghdr *request_for(struct family *family, uint8_t cmd, bool dump)
{
	struct nlmsghdr *request = family_request(family, cmd, dump ? NLM_F_DUMP : 0);

	if (cmd == KFEC_CMD_CONFIG_SET) {
		mnl_attr_put_strz(request, KFEC_A_IMPLEMENTATION, "scalar");
		mnl_attr_put_u32(request, KFEC_A_WORKERS, 3);
	} else if (!dump && cmd != KFEC_CMD_CONFIG_GET) {
		mnl_attr_put_strz(request, KFEC_A_NAME,
				  cmd == KFEC_CMD_PROFILE_ADD ? "test-b" : "test-a");
	}
	if (cmd == KFEC_CMD_PROFILE_ADD)
		mnl_attr_put_strz(request, KFEC_A_SPEC, "@test-a:depth=2");
	return request;
}

TEST_F_TIMEOUT(faults, netlink, 600)
{
	static const struct { uint8_t cmd; bool dump; } requests[] = {
		{ KFEC_CMD_CODEC_GET, true }, { KFEC_CMD_PRESET_GET, true },
		{ KFEC_CMD_IMPLEMENTATION_GET, true }, { KFEC_CMD_PROFILE_GET, true },
		{ KFEC_CMD_STATS_GET, true }, { KFEC_CMD_STREAM_GET, true },
		{ KFEC_CMD_PROFILE_GET, false }, { KFEC_CMD_PROFILE_ADD, false },
		{ KFEC_CMD_PROFILE_DEL, false }, { KFEC_CMD_CONFIG_SET, false },
		{ KFEC_CMD_CONFIG_GET, false },
	};
	struct family listener, asker;
	struct nlmsghdr *request;
	int result;
	bool came;

	family_listen(&listener);
	for (size_t i = 0; i < ARRAY_SIZE(requests); i++) {
		do {
			family_tidy(&self->family);
			ASSERT_EQ(0, family_set_workers(&self->family, 2));
			ASSERT_EQ(0, family_add(&self->family, "test-a", "rs-31-25", false));
			family_open(&asker);
			request = request_for(&asker, requests[i].cmd, requests[i].dump);
			arm(self);
			result = netlink_ask(&asker.socket, request, NULL, NULL);
			came = disarm(self, result);
			netlink_socket_close(&asker.socket);

			ASSERT_TRUE(is_clean(result))
				TH_LOG("request %zu, fault %u: %d", i, self->turn, result);
			if (requests[i].cmd == KFEC_CMD_PROFILE_ADD && result != -ENOBUFS)
				EXPECT_EQ(1 + !result,
					  family_dump(&self->family, KFEC_CMD_PROFILE_GET));
		} while (came);
		EXPECT_EQ(0, result);
		report(self, "a netlink request");
	}
}

TEST_F_TIMEOUT(faults, link, 1200)
{
	int result, deleted;
	bool came;

	do {
		struct netlink_socket socket = {};

		netlink_connect(&socket, NETLINK_ROUTE);
		arm(self);
		result = netlink_ask(&socket, link_setting(true, KFEC_LINK_A_DATA, 10), NULL, NULL);
		came = disarm(self, result);
		netlink_socket_close(&socket);
		/* With no ack, either outcome is right. */
		deleted = link_del();
		ASSERT_TRUE(result == -ENOBUFS || deleted == (result ? -ENODEV : 0));
	} while (came);
	EXPECT_EQ(0, result);
	EXPECT_GT(self->failures, 5);
	report(self, "adding a link");
}

/* Here the kernel's own allocations are spared: it has hundreds, and they are not ours. */
TEST_F_TIMEOUT(faults, loading, 1200)
{
	int result;

	ASSERT_EQ(0, knob_write(SLEEPING, "Y"));
	ASSERT_EQ(0, modules_unload());
	do {
		arm(self);
		result = module_load("kfec");
	} while (disarm(self, result) && is_clean(result) && (result || !module_unload("kfec")));
	ASSERT_EQ(0, result);
	EXPECT_GT(self->failures, 5);
	report(self, "loading");
	ASSERT_EQ(0, module_unload("kfec") ?: modules_load());
}

TEST_HARNESS_MAIN
