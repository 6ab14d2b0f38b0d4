// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What a user who was given the device cannot do with it. See also netlink.c and sharing.c. */
#include <fcntl.h>
#include <sched.h>
#include <sys/mount.h>
#include <sys/param.h>
#include <sys/stat.h>

#include "exercise.h"
#include "guest.h"

#define CGROUPS		"/run/cgroups"
#define GROUP		CGROUPS "/test"
#define CONSOLE_LEVEL	"/proc/sys/kernel/printk"

TEST_F(kfec, links_are_for_real_root)
{
	pid_t child;

	ASSERT_EQ(0, link_add());
	ASSERT_EQ(0, seteuid(NOBODY));
	EXPECT_EQ(-EPERM, link_ask(link_setting(false, KFEC_LINK_A_DATA, 5)));
	EXPECT_EQ(-EPERM, link_del());
	ASSERT_EQ(0, seteuid(0));
	EXPECT_EQ(0, link_del());

	child = fork();
	if (!child)
		_exit(unshare(CLONE_NEWUSER | CLONE_NEWNET) ? 255 : -link_add());
	EXPECT_EQ(EPERM, WEXITSTATUS(child_wait(child)));
}

/* Leaves @secret in as much of the module's freed memory as a user can. */
static void stain(uint8_t secret)
{
	struct bytes in = bytes_new(4096), out = bytes_new(65536);
	struct kfec_req_batch batch = { .words = ADDRESS(in.data), .count = 2 };
	struct kfec_req_push push = {
		.in = ADDRESS(in.data), .in_len = in.len,
		.out = ADDRESS(out.data), .out_len = out.len,
	};
	struct device device;

	for (const struct exercise *each = exercises(); each->name; each++) {
		memset(in.data, secret, in.len);
		device_open(&device, each->spec);
		batch.len = device.code.info.data_symbols;
		device_call(&device, KFEC_IOC_ENCODE, &batch);
		for (int direction = KFEC_ENCODE; direction <= KFEC_DECODE; direction++)
			if (!device_start(&device, direction, 0))
				device_call(&device, KFEC_IOC_STREAM_PUSH, &push);
		close(device.fd);
	}
}

/* All that the kernel writes for one exercise: its results, and the room around them. */
struct answers {
	struct kfec_req_code code;
	struct kfec_req_push push[2];
	struct kfec_req_batch batch;
	struct kfec_req_soft soft;
	struct kfec_error error;
	struct kfec_frame frames[64];
	struct kfec_ranked ranked[KFEC_RANKED_MAX];
	uint8_t out[2][4096];
	uint8_t words[1024];
	uint16_t positions[16];
	int32_t status[2];
};

/* The input is cut short and shifted, so that there are gaps for the decoder to fill. */
static void ask_everything(struct answers *answers, const struct exercise *each)
{
	const size_t len = each->received.len < 4000 ? each->received.len * 7 / 8 : 4000;
	struct device device;

	memset(answers, 0, sizeof(*answers));
	device_open(&device, each->spec);
	answers->code = device.code;
	for (int direction = KFEC_ENCODE; direction <= KFEC_DECODE; direction++) {
		answers->push[direction] = (struct kfec_req_push){
			.head.flags = KFEC_PUSH_FINISH,
			.in = ADDRESS(direction == KFEC_ENCODE ? each->data.data :
								 each->received.data + 2),
			.in_len = direction == KFEC_ENCODE ? MIN(each->size, 188) : len,
			.out = ADDRESS(answers->out[direction]),
			.out_len = sizeof(answers->out[0]),
			.frames = ADDRESS(answers->frames),
			.frames_len = ARRAY_SIZE(answers->frames),
		};
		device_start(&device, direction, 0);
		device_call(&device, KFEC_IOC_STREAM_PUSH, &answers->push[direction]);
	}

	answers->words[1] = 1;
	answers->batch = (struct kfec_req_batch){
		.words = ADDRESS(answers->words), .status = ADDRESS(answers->status),
		.positions = ADDRESS(answers->positions), .count = 2, .len = 4,
	};
	device_call(&device, KFEC_IOC_DECODE, &answers->batch);
	answers->soft = (struct kfec_req_soft){
		.soft = ADDRESS(each->received.data), .ranked = ADDRESS(answers->ranked), .len = 12,
		.ranked_len = KFEC_RANKED_MAX, .budget = 200,
	};
	device_call(&device, KFEC_IOC_DECODE_SOFT, &answers->soft);
	answers->error = device.error;
	close(device.fd);
}

TEST_F_TIMEOUT(kfec, no_answer_depends_on_what_others_did_before, 300)
{
	static struct answers answers, first[32];

	for (int turn = 0; turn < 2; turn++) {
		const struct exercise *each = exercises();

		stain(turn ? 0x5a : 0xc3);
		for (int i = 0; each[i].name; i++) {
			ask_everything(&answers, &each[i]);
			if (!turn)
				first[i] = answers;
			EXPECT_LT(0, answers.push[KFEC_ENCODE].totals.bytes_in);
			EXPECT_EQ(0, memcmp(&first[i], &answers, sizeof(answers)))
				TH_LOG("%s", each[i].name);
		}
	}
}

/* In a child, holds @count streams of 8 MiB within a limit of 48. Returns its wait status. */
static int hoard(int count)
{
	pid_t child = fork();
	struct device device;

	if (child)
		return child_wait(child);
	if (knob_write(GROUP "/cgroup.procs", "0"))
		_exit(1);
	for (int i = 0; i < count; i++) {
		device_open(&device, "rs:poly=0x1100b,n=1024,k=1000,depth=4096");
		if (device_start(&device, KFEC_ENCODE, 0))
			_exit(ENOMEM);
	}
	_exit(knob_read(GROUP "/memory.current") < count * (8LL << 20));
}

TEST_F_TIMEOUT(kfec, memory_ends_at_the_cgroups_limit, 300)
{
	char level[16];
	int status;

	mkdir(CGROUPS, 0700);
	if (mount("none", CGROUPS, "cgroup2", 0, NULL) ||
	    knob_write(CGROUPS "/cgroup.subtree_control", "+memory"))
		SKIP(return, "this kernel has no memory cgroups");
	ASSERT_EQ(0, mkdir(GROUP, 0700));
	ASSERT_EQ(0, knob_write(GROUP "/memory.max", "48M"));
	EXPECT_EQ(0, hoard(2));

	/* The OOM killer tells of its work with a stack trace, which is no fault of ours. */
	snprintf(level, sizeof(level), "%lld", knob_read(CONSOLE_LEVEL));
	knob_write(CONSOLE_LEVEL, "3");
	status = hoard(7);
	knob_write(CONSOLE_LEVEL, level);
	EXPECT_TRUE(status == SIGKILL || WEXITSTATUS(status) == ENOMEM)
		TH_LOG("status %#x", status);

	EXPECT_EQ(0, rmdir(GROUP));
	EXPECT_EQ(0, umount(CGROUPS));
}

TEST_HARNESS_MAIN
