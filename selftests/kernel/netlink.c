// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The netlink family: listings, settings, events, privilege and bad messages. */
#include <sched.h>

#include "guest.h"

TEST_F(kfec, codecs_and_presets_can_be_used)
{
	static const uint8_t lists[] = { KFEC_CMD_CODEC_GET, KFEC_CMD_PRESET_GET };
	struct family *family = &self->family;
	struct device by_name, by_spec;

	device_open(&by_name, NULL);
	device_open(&by_spec, NULL);
	for (size_t list = 0; list < ARRAY_SIZE(lists); list++) {
		ASSERT_GE(family_dump(family, lists[list]), 2);
		for (int i = 0; i < family->n_entries; i++) {
			const struct family_entry *entry = &family->entries[i];

			EXPECT_EQ(lists[list], entry->cmd);
			EXPECT_EQ(lists[list] == KFEC_CMD_CODEC_GET, !!entry->summary[0]);
			EXPECT_EQ(0, device_set_code(&by_name, entry->name));
			EXPECT_EQ(0, device_set_code(&by_spec, entry->spec));
			EXPECT_STREQ(by_name.code.info.spec, by_spec.code.info.spec);
		}
	}
	EXPECT_MENTIONS(family_find(family, KFEC_CMD_CODEC_GET, "rs")->spec, "n=255,k=223");
	EXPECT_MENTIONS(family_find(family, KFEC_CMD_PRESET_GET, "rs-31-25")->spec, "poly=0x25");
}

static const char *selected(struct family *family)
{
	int count = family_dump(family, KFEC_CMD_IMPLEMENTATION_GET);
	const char *name = "";

	for (int i = 0; i < count; i++)
		if (family->entries[i].selected)
			name = *name ? "several" : family->entries[i].name;
	return name;
}

TEST_F(kfec, choosing_the_implementation)
{
	struct family *family = &self->family, other;
	struct kfec_req_code req = {};

	EXPECT_STREQ(best_for_this_cpu(), selected(family));
	family_open(&other);
	for (int i = 0; i < family->n_entries; i++) {
		EXPECT_NE(KFEC_IMPLEMENTATION_FAILED, family->entries[i].state);
		if (family->entries[i].state != KFEC_IMPLEMENTATION_UNSUPPORTED)
			continue;
		EXPECT_EQ(-EOPNOTSUPP, family_select(&other, family->entries[i].name));
		EXPECT_MENTIONS(other.error, "this CPU lacks");
	}

	ASSERT_EQ(0, family_select(family, " Scalar"));
	EXPECT_EQ(-EINVAL, family_select(family, "mmx"));
	EXPECT_MENTIONS(family->error, "'mmx'");
	EXPECT_EQ(KFEC_A_IMPLEMENTATION, family->bad_attr);
	EXPECT_STREQ("scalar", selected(family));
	ASSERT_EQ(0, device_call(&self->device, KFEC_IOC_GET_CODE, &req));
	EXPECT_STREQ("scalar", req.implementation);

	ASSERT_EQ(0, family_select(family, "auto"));
	EXPECT_STREQ(best_for_this_cpu(), selected(family));
}

static void expect_profile_event(struct __test_metadata *_metadata, struct family *listener,
				 unsigned int cmd, const char *spec, bool replace)
{
	const struct family_entry *event = family_event(listener);

	ASSERT_NE(NULL, event);
	EXPECT_EQ(cmd, event->cmd);
	EXPECT_STREQ("test-a", event->name);
	EXPECT_MENTIONS(event->spec, spec);
	EXPECT_EQ(replace, event->replace);
}

TEST_F(kfec, events_tell_of_profile_changes_only)
{
	struct family *family = &self->family, listener;
	struct device device;

	family_listen(&listener);
	ASSERT_EQ(0, family_add(family, "test-a", CODE_A, true));
	device_open(&device, "@test-a");
	EXPECT_TRUE(device_repairs(&device));
	EXPECT_EQ(-EEXIST, family_add(family, "test-a", CODE_V, false));
	EXPECT_EQ(-ENOENT, family_del(family, "test-b"));
	ASSERT_EQ(0, family_add(family, "test-a", CODE_V, true));
	ASSERT_EQ(0, family_del(family, "test-a"));

	expect_profile_event(_metadata, &listener, KFEC_CMD_PROFILE_ADD_NTF, CODE_A, false);
	expect_profile_event(_metadata, &listener, KFEC_CMD_PROFILE_ADD_NTF, CODE_V, true);
	expect_profile_event(_metadata, &listener, KFEC_CMD_PROFILE_DEL_NTF, CODE_V, false);
	EXPECT_EQ(NULL, family_event(&listener));
}

TEST_F(kfec, events_tell_of_a_new_implementation)
{
	const struct family_entry *event;
	struct family listener;

	if (!strcmp(best_for_this_cpu(), "scalar"))
		SKIP(return, "this CPU has one implementation");
	family_listen(&listener);
	ASSERT_EQ(0, family_select(&self->family, "scalar"));
	ASSERT_EQ(0, family_select(&self->family, "scalar"));
	event = family_event(&listener);
	ASSERT_NE(NULL, event);
	EXPECT_EQ(KFEC_CMD_CONFIG_NTF, event->cmd);
	EXPECT_STREQ("scalar", event->implementation);
	EXPECT_EQ(NULL, family_event(&listener));
}

static unsigned int workers(struct family *family)
{
	family_request(family, KFEC_CMD_CONFIG_GET, 0);
	return family_talk(family) == 1 ? family->entries[0].workers : 0;
}

TEST_F(kfec, worker_count)
{
	struct family *family = &self->family, listener;
	const struct family_entry *event;

	family_listen(&listener);
	EXPECT_EQ(0, family_set_workers(family, KFEC_WORKERS_MAX));
	EXPECT_EQ(0, family_set_workers(family, KFEC_WORKERS_MAX));
	EXPECT_EQ(-EINVAL, family_set_workers(family, KFEC_WORKERS_MAX + 1));
	EXPECT_MENTIONS(family->error, "1 to 256");
	EXPECT_EQ(KFEC_WORKERS_MAX, workers(family));

	event = family_event(&listener);
	ASSERT_NE(NULL, event);
	EXPECT_EQ(KFEC_CMD_CONFIG_NTF, event->cmd);
	EXPECT_EQ(KFEC_WORKERS_MAX, event->workers);
	EXPECT_EQ(NULL, family_event(&listener));
	EXPECT_FALSE(family->entries[0].workers_auto);

	EXPECT_EQ(0, family_set_workers(family, 0));
	EXPECT_EQ(sysconf(_SC_NPROCESSORS_ONLN), workers(family));
	EXPECT_TRUE(family->entries[0].workers_auto);
	EXPECT_TRUE(family->entries[0].implementation_auto);
}

TEST_F(kfec, other_network_namespaces_see_settings_but_no_activity)
{
	struct family inside;

	ASSERT_EQ(0, unshare(CLONE_NEWNET));
	family_listen(&inside);
	ASSERT_EQ(0, family_add(&self->family, "test-a", CODE_A, false));
	EXPECT_EQ(NULL, family_event(&inside));
	EXPECT_EQ(-EPERM, family_dump(&inside, KFEC_CMD_STATS_GET));
	EXPECT_EQ(-EPERM, family_dump(&inside, KFEC_CMD_STREAM_GET));
	EXPECT_NE(NULL, family_find(&inside, KFEC_CMD_PROFILE_GET, "test-a"));
}

/* The caller has given up its privilege; profile test-a exists. */
static void expect_read_only(struct __test_metadata *_metadata)
{
	static const uint8_t lists[] = {
		KFEC_CMD_CODEC_GET, KFEC_CMD_PRESET_GET, KFEC_CMD_IMPLEMENTATION_GET,
		KFEC_CMD_PROFILE_GET,
	};
	struct family family;

	family_listen(&family);
	EXPECT_EQ(-EPERM, family_add(&family, "test-b", "rs", false));
	EXPECT_EQ(-EPERM, family_del(&family, "test-a"));
	EXPECT_EQ(-EPERM, family_select(&family, "scalar"));
	for (size_t i = 0; i < ARRAY_SIZE(lists); i++)
		EXPECT_GT(family_dump(&family, lists[i]), 0);
	EXPECT_EQ(1, family_tell(&family, KFEC_CMD_PROFILE_GET, KFEC_A_NAME, "test-a"));
}

TEST_F(kfec, ordinary_user_may_only_read)
{
	ASSERT_EQ(0, family_add(&self->family, "test-a", "rs", false));
	ASSERT_EQ(0, seteuid(NOBODY));
	expect_read_only(_metadata);
	EXPECT_GT(family_dump(&self->family, KFEC_CMD_STATS_GET), 0);
	ASSERT_EQ(0, seteuid(0));
}

TEST_F(kfec, root_of_a_container_may_only_read)
{
	int status;
	pid_t child;

	if (access("/proc/self/ns/user", F_OK))
		SKIP(return, "this kernel has no user namespaces");
	ASSERT_EQ(0, family_add(&self->family, "test-a", "rs", false));
	child = fork();
	if (!child) {
		if (unshare(CLONE_NEWUSER | CLONE_NEWNET))
			_exit(errno);
		expect_read_only(_metadata);
		_exit(0);
	}
	status = child_wait(child);
	/* The kernel gives no user namespace to a process in a chroot. */
	if (WEXITSTATUS(status) == EPERM)
		SKIP(return, "no user namespace can be made here");
	EXPECT_EQ(0, status);
}

TEST_F(kfec, bad_commands)
{
	struct family *family = &self->family;

	for (int cmd = KFEC_CMD_PROFILE_ADD_NTF; cmd <= KFEC_CMD_MAX + 1; cmd++) {
		if (cmd == KFEC_CMD_CONFIG_GET)
			continue;
		family_request(family, cmd, 0);
		EXPECT_EQ(-EOPNOTSUPP, family_talk(family));
	}
	EXPECT_EQ(-EOPNOTSUPP, family_dump(family, KFEC_CMD_PROFILE_ADD));
	family_request(family, KFEC_CMD_STATS_GET, 0);
	EXPECT_EQ(-EOPNOTSUPP, family_talk(family));
	family_request(family, KFEC_CMD_PROFILE_GET, 0)->nlmsg_len = NLMSG_HDRLEN + 2;
	EXPECT_EQ(-EINVAL, family_talk(family));
}

TEST_F(kfec, missing_attributes)
{
	static const uint8_t commands[] = {
		KFEC_CMD_PROFILE_GET, KFEC_CMD_PROFILE_ADD, KFEC_CMD_PROFILE_DEL,
		KFEC_CMD_CONFIG_SET,
	};
	struct family *family = &self->family;

	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		family_request(family, commands[i], 0);
		EXPECT_EQ(-EINVAL, family_talk(family));
		EXPECT_MENTIONS(family->error,
				commands[i] == KFEC_CMD_CONFIG_SET ? "setting" : "name");
	}
	EXPECT_EQ(-EINVAL, family_tell(family, KFEC_CMD_PROFILE_ADD, KFEC_A_NAME, "test-a"));
	EXPECT_MENTIONS(family->error, "spec");
}

TEST_F(kfec, malformed_attributes)
{
	static const struct {
		uint16_t type, len;
		int error;
	} attrs[] = {
		{ KFEC_A_SPEC, 2, -EINVAL },		/* no NUL */
		{ KFEC_A_SPEC, 0, -EINVAL },
		{ KFEC_A_REPLACE, 1, -ERANGE },		/* a flag with a value */
		{ KFEC_A_SUMMARY, 3, -EINVAL },		/* not for this command */
		{ KFEC_A_MAX + 1, 3, -EINVAL },
	};
	struct family *family = &self->family;

	for (size_t i = 0; i < ARRAY_SIZE(attrs); i++) {
		struct nlmsghdr *message = family_request(family, KFEC_CMD_PROFILE_ADD, 0);

		mnl_attr_put_strz(message, KFEC_A_NAME, "test-a");
		mnl_attr_put_strz(message, KFEC_A_SPEC, "rs");
		mnl_attr_put(message, attrs[i].type, attrs[i].len, "rs");
		EXPECT_EQ(attrs[i].error, family_talk(family));
		EXPECT_EQ(attrs[i].type, family->bad_attr);
	}
	EXPECT_EQ(0, family_add(family, "test-a", "rs", false));
}

TEST_HARNESS_MAIN
