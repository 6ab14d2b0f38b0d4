// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Profiles and counters: set over netlink, used through the device. */
#include <fcntl.h>
#include <sched.h>

#include "guest.h"

FIXTURE(profiles) {
	struct family family;
	struct device device;
};

FIXTURE_SETUP(profiles)
{
	family_open(&self->family);
	ASSERT_EQ(0, family_add(&self->family, "Test-A", CODE_A, false));
	device_open(&self->device, "@test-a");
}

FIXTURE_TEARDOWN(profiles)
{
	family_tidy(&self->family);
}

TEST_F(profiles, work_at_once_by_name)
{
	struct family *family = &self->family;
	struct device *device = &self->device;

	EXPECT_TRUE(device_repairs(device));
	ASSERT_EQ(1, family_tell(family, KFEC_CMD_PROFILE_GET, KFEC_A_NAME, "TEST-a"));
	EXPECT_STREQ("test-a", family->entries[0].name);
	EXPECT_STREQ(device->code.info.spec, family->entries[0].spec);

	ASSERT_EQ(0, device_set_code(device, " @TEST-A : fcr=1"));
	EXPECT_STREQ(DATA_D "c21de922", device_encode_word(device, bytes_from_hex(DATA_D)));
}

TEST_F(profiles, an_interim_spec_serves_only_for_a_missing_one)
{
	static const char *const bad[][2] = {
		{ "@test-a//rs:k=0", "k=0" }, { "@test-b//rs:k=0", "k=0" },
		{ "@test-b//", "names no code" }, { "@test-b//@test-a", "names no profile" },
		{ "@//rs", "bad name" }, { "@test-a:colour=1//rs", "colour" },
	};
	struct device *device = &self->device;

	ASSERT_EQ(0, device_set_code(device, "@test-a:fcr=1 // conv:g=171/133"));
	EXPECT_STREQ(DATA_D "c21de922", device_encode_word(device, bytes_from_hex(DATA_D)));
	ASSERT_EQ(0, device_set_code(device, "@test-b:fcr=1 // conv:g=171/133"));
	EXPECT_STREQ("conv", device->code.info.codec);

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		EXPECT_EQ(-EINVAL, device_set_code(device, bad[i][0]));
		EXPECT_MENTIONS(device->error.text, bad[i][1]);
	}
}

TEST_F(profiles, deleting_does_not_disturb_users)
{
	struct bytes data = bytes_from_hex(DATA_D), out = bytes_new(12);
	struct device *device = &self->device;
	struct kfec_req_push push = {
		.in = ADDRESS(data.data),
		.in_len = 4,
		.out = ADDRESS(out.data),
		.out_len = out.len,
	};

	ASSERT_EQ(0, family_add(&self->family, "test-b", "@test-a", false));
	ASSERT_EQ(0, device_start(device, KFEC_ENCODE, 0));
	ASSERT_EQ(0, device_call(device, KFEC_IOC_STREAM_PUSH, &push));
	ASSERT_EQ(0, family_del(&self->family, "test-a"));

	push.head.flags = KFEC_PUSH_FINISH;
	push.in += push.consumed;
	push.out += push.produced;
	ASSERT_EQ(0, device_call(device, KFEC_IOC_STREAM_PUSH, &push));
	EXPECT_STREQ(WORD_W, bytes_to_hex(out));

	EXPECT_EQ(-ENOENT, device_set_code(device, "@test-a"));
	EXPECT_EQ(-ENOENT, family_del(&self->family, "test-a"));
	EXPECT_MENTIONS(self->family.error, "'test-a'");
	EXPECT_EQ(NULL, family_find(&self->family, KFEC_CMD_STATS_GET, "test-a"));
	EXPECT_TRUE(device_repairs(device));
	EXPECT_EQ(0, device_set_code(device, "@test-b"));
	EXPECT_TRUE(device_repairs(device));
}

TEST_F(profiles, replacing_needs_the_flag)
{
	struct family *family = &self->family;
	struct device other;

	EXPECT_EQ(-EEXIST, family_add(family, "test-a", CODE_V, false));
	EXPECT_MENTIONS(family->error, "'test-a'");
	EXPECT_EQ(-EINVAL, family_add(family, "test-a", "rs:k=0", true));
	device_open(&other, "@test-a");
	EXPECT_TRUE(device_repairs(&other));

	EXPECT_EQ(0, family_add(family, "test-a", CODE_V, true));
	ASSERT_EQ(0, device_set_code(&other, "@test-a"));
	EXPECT_STREQ("conv", other.code.info.codec);
	EXPECT_TRUE(device_repairs(&self->device));
}

TEST_F(profiles, refusals_carry_the_whole_message)
{
	static const char *const specs[] = {
		"rs:poly=0x11b", "rs:colour=1", "turbo", "", "conv:a_key_with_a_rather_long_name=1",
	};
	struct family *family = &self->family;
	char spec[KFEC_SPEC_MAX + 1];
	size_t longest = 0;

	for (size_t i = 0; i < ARRAY_SIZE(specs); i++) {
		EXPECT_EQ(-EINVAL, device_set_code(&self->device, specs[i]));
		EXPECT_EQ(-EINVAL, family_add(family, "test-b", specs[i], false));
		EXPECT_STREQ(self->device.error.text, family->error);
		EXPECT_EQ(KFEC_A_SPEC, family->bad_attr);
		if (strlen(family->error) > longest)
			longest = strlen(family->error);
	}
	/* The size of the kernel's own buffer for such messages. */
	EXPECT_GT(longest, 80);

	snprintf(spec, sizeof(spec), "%*s", KFEC_SPEC_MAX, "rs");
	EXPECT_EQ(-EINVAL, family_add(family, "test-b", spec, false));
	EXPECT_MENTIONS(family->error, "1023");
	EXPECT_EQ(0, family_add(family, "test-b", spec + 1, false));
}

TEST_F(profiles, names)
{
	static const char *const bad[] = {
		"", "test-a b", "test-a:b", "test-\xc3\xa9", "test-678901234567890123456789012",
	};
	struct family *family = &self->family;

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		EXPECT_EQ(-EINVAL, family_add(family, bad[i], "rs", false));
		EXPECT_MENTIONS(family->error, "name");
		EXPECT_EQ(KFEC_A_NAME, family->bad_attr);
	}
	EXPECT_EQ(0, family_add(family, "test-67890123456789012345678901", "rs", false));
}

static void delete_test_a(const struct nlmsghdr *reply, void *family)
{
	family_del(family, "test-a");
}

TEST_F(profiles, full_table)
{
	struct family *family = &self->family, reader;
	struct nlmsghdr *request;
	int count = family_dump(family, KFEC_CMD_PROFILE_GET);
	char name[KFEC_NAME_MAX];

	for (; count < KFEC_PROFILES_MAX; count++) {
		snprintf(name, sizeof(name), "test-%d", count * 7919 % 10007);
		ASSERT_EQ(0, family_add(family, name, "rs:n=3,k=1,poly=7", false));
	}
	EXPECT_EQ(-ENOSPC, family_add(family, "test-b", "rs", false));
	EXPECT_MENTIONS(family->error, "1024");
	EXPECT_EQ(0, family_add(family, "test-a", "rs", true));

	ASSERT_EQ(KFEC_PROFILES_MAX, family_dump(family, KFEC_CMD_PROFILE_GET));
	EXPECT_FALSE(family->socket.disturbed);
	for (int i = 1; i < KFEC_PROFILES_MAX; i++)
		ASSERT_LT(strcmp(family->entries[i - 1].name, family->entries[i].name), 0);
	count = family_dump(family, KFEC_CMD_CODEC_GET);
	EXPECT_EQ(count + KFEC_PROFILES_MAX, family_dump(family, KFEC_CMD_STATS_GET));

	/* The kernel writes a dump's first part at once, and the rest as it is read. */
	family_open(&reader);
	request = family_request(&reader, KFEC_CMD_PROFILE_GET, NLM_F_DUMP);
	EXPECT_EQ(0, netlink_ask(&reader.socket, request, delete_test_a, family));
	EXPECT_EQ(KFEC_PROFILES_MAX - 1, family_dump(family, KFEC_CMD_PROFILE_GET));
	EXPECT_TRUE(reader.socket.disturbed);
}

/* Encodes 11 bytes; decodes a word with one error, and a stream with a word past repair. */
static void do_known_work(struct __test_metadata *_metadata, struct device *device)
{
	struct bytes coded = bytes_from_hex(WORD_W "6a6665632d527321f32e2501");

	EXPECT_EQ(2 * 19, strlen(device_stream_hex(device, KFEC_ENCODE, bytes_counting(11))));
	EXPECT_TRUE(device_repairs(device));
	EXPECT_EQ(2 * 16, strlen(device_stream_hex(device, KFEC_DECODE, coded)));
}

static void expect_known_work(struct __test_metadata *_metadata, const struct family_entry *before,
			      const struct family_entry *after, int times)
{
	static const uint64_t work[2][KFEC_A_COUNTER_MAX + 1] = {
		[KFEC_ENCODE] = {
			[KFEC_A_COUNTER_BYTES_IN] = 11,
			[KFEC_A_COUNTER_BYTES_OUT] = 19,
			[KFEC_A_COUNTER_BLOCKS] = 2,
		},
		[KFEC_DECODE] = {
			[KFEC_A_COUNTER_BYTES_IN] = 36,
			[KFEC_A_COUNTER_BYTES_OUT] = 24,
			[KFEC_A_COUNTER_BLOCKS] = 3,
			[KFEC_A_COUNTER_CORRECTED] = 1,
			[KFEC_A_COUNTER_FAILED] = 1,
		},
	};

	ASSERT_NE(NULL, after);
	EXPECT_EQ(before->scope, after->scope);
	for (int way = KFEC_ENCODE; way <= KFEC_DECODE; way++)
		for (int i = 0; i <= KFEC_A_COUNTER_MAX; i++)
			EXPECT_EQ(times * work[way][i],
				  after->counters[way][i] - before->counters[way][i]);
}

static const struct family_entry *stats(struct family *family, const char *name)
{
	return family_find(family, KFEC_CMD_STATS_GET, name);
}

TEST_F(profiles, counters_add_up_over_cpus)
{
	struct family_entry rs = *stats(&self->family, "rs"), conv = *stats(&self->family, "conv");
	struct family_entry fresh = { .scope = KFEC_SCOPE_PROFILE };
	int cpus = sysconf(_SC_NPROCESSORS_ONLN);
	struct family *family = &self->family;
	struct device plain;

	device_open(&plain, CODE_A);
	for (int cpu = 0; cpu < cpus; cpu++) {
		cpu_set_t set;

		CPU_ZERO(&set);
		CPU_SET(cpu, &set);
		ASSERT_EQ(0, sched_setaffinity(0, sizeof(set), &set));
		do_known_work(_metadata, &self->device);
		do_known_work(_metadata, &plain);
	}
	EXPECT_EQ(KFEC_SCOPE_CODEC, rs.scope);
	expect_known_work(_metadata, &rs, stats(family, "rs"), 2 * cpus);
	expect_known_work(_metadata, &conv, stats(family, "conv"), 0);
	expect_known_work(_metadata, &fresh, stats(family, "test-a"), cpus);
}

TEST_F(profiles, counters_last_as_long_as_the_name)
{
	struct family_entry fresh = { .scope = KFEC_SCOPE_PROFILE };
	struct family *family = &self->family;

	do_known_work(_metadata, &self->device);
	ASSERT_EQ(0, family_add(family, "test-a", "rs", true));
	do_known_work(_metadata, &self->device);
	close(self->device.fd);
	expect_known_work(_metadata, &fresh, stats(family, "test-a"), 2);

	ASSERT_EQ(0, family_del(family, "test-a"));
	ASSERT_EQ(0, family_add(family, "test-a", "rs", false));
	expect_known_work(_metadata, &fresh, stats(family, "test-a"), 0);
}

#define FAILSLAB	"/sys/kernel/debug/failslab/"
#define FAIL_NTH	"/proc/thread-self/fail-nth"

/* The test driver's loop of cells, made and changed with each allocation failing in turn. */
FIXTURE(short_of_memory) {
	struct family family;
	int nth;
};

FIXTURE_SETUP(short_of_memory)
{
	self->nth = open(FAIL_NTH, O_RDWR);
	if (self->nth < 0)
		SKIP(return, "this kernel has no fault injection");
	ASSERT_EQ(0, module_load("kfec_test"));
	ASSERT_EQ(0, knob_write(FAILSLAB "verbose", "0"));
	ASSERT_EQ(0, knob_write(FAILSLAB "../fail_usercopy/verbose", "0"));
	ASSERT_EQ(0, knob_write(FAILSLAB "ignore-gfp-wait", "N"));
	family_open(&self->family);
}

FIXTURE_TEARDOWN(short_of_memory)
{
	knob_write(FAILSLAB "ignore-gfp-wait", "Y");
	family_open(&self->family);
	family_tidy(&self->family);
	module_unload("kfec_test");
}

/* Ends the countdown, and says whether it had run out. */
static bool fault_came(int nth)
{
	char left[16] = "";
	bool came = pread(nth, left, sizeof(left) - 1, 0) > 0 && !atoi(left);

	while (write(nth, "0", 1) < 0)
		;
	return came;
}

static int tell_loop(int loop, const char *text)
{
	return write(loop, text, strlen(text)) < 0 ? -errno : 0;
}

struct sender {
	char spec[KFEC_SPEC_MAX];
	char reason[KFEC_ERROR_MAX];
};

static void take_sender(const struct nlmsghdr *stream, void *state)
{
	const char *spec = attribute_string(attribute_find(stream, GENL_HDRLEN, KFEC_A_SPEC));
	const char *why = attribute_string(attribute_find(stream, GENL_HDRLEN, KFEC_A_REASON));
	const struct nlattr *direction = attribute_find(stream, GENL_HDRLEN, KFEC_A_DIRECTION);
	struct sender *sender = state;

	if (attribute_number(direction, KFEC_DECODE) != KFEC_ENCODE)
		return;
	snprintf(sender->spec, sizeof(sender->spec), "%s", spec);
	snprintf(sender->reason, sizeof(sender->reason), "%s", why ?: "");
}

TEST_F_TIMEOUT(short_of_memory, a_sender_follows_or_says_why_not, 600)
{
	int loop = -1, turn = 0, refusals = 0, result;
	struct family *family = &self->family, asker;
	struct nlmsghdr *request;
	struct sender sender;
	bool came, changed;

	ASSERT_EQ(0, family_add(family, "test-a", "cells", false));
	do {
		/* Some faults are survived, and leave the streams made. */
		close(loop);
		loop = open("/proc/kfec_test_loop", O_WRONLY);
		dprintf(self->nth, "%d", ++turn);
		result = tell_loop(loop, "short @test-a//cells");
	} while (fault_came(self->nth) && (!result || result == -ENOMEM || result == -EFAULT));
	ASSERT_EQ(0, result);
	EXPECT_GT(turn, 20);

	turn = 0;
	do {
		ASSERT_EQ(0, family_add(family, "test-a", "cells:data=9,repair=2", true));
		family_open(&asker);
		request = family_request(&asker, KFEC_CMD_PROFILE_ADD, 0);
		mnl_attr_put_strz(request, KFEC_A_NAME, "test-a");
		mnl_attr_put_strz(request, KFEC_A_SPEC, "cells:data=9,repair=7");
		mnl_attr_put(request, KFEC_A_REPLACE, 0, "");
		dprintf(self->nth, "%d", ++turn);
		netlink_ask(&asker.socket, request, NULL, NULL);
		came = fault_came(self->nth);
		netlink_socket_close(&asker.socket);

		request = family_request(family, KFEC_CMD_STREAM_GET, NLM_F_DUMP);
		ASSERT_EQ(0, netlink_ask(&family->socket, request, take_sender, &sender));
		changed = strstr(sender.spec, "repair=7");
		ASSERT_EQ(1, family_tell(family, KFEC_CMD_PROFILE_GET, KFEC_A_NAME, "test-a"));
		EXPECT_STREQ(strcmp(family->entries[0].spec, sender.spec) ? "out of memory" : "",
			     sender.reason);
		refusals += !!*sender.reason;
		/* One whole block, less as many cells as it should have to spare. */
		ASSERT_EQ(0, tell_loop(loop, "340 0"));
		ASSERT_EQ(0, tell_loop(loop, changed ? "0 7" : "0 2"));
	} while (came);
	EXPECT_TRUE(changed);
	EXPECT_GT(refusals, 3);
	close(loop);
}

TEST_HARNESS_MAIN
