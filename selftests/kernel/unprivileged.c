// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What a user who was given the device cannot do with it. See also netlink.c and sharing.c. */
#include <fcntl.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/mount.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <linux/rtnetlink.h>

#include "exercise.h"
#include "guest.h"
#include "system.h"

#define NOBODY		65534
#define CGROUPS		"/run/cgroups"
#define GROUP		CGROUPS "/test"
#define CONSOLE_LEVEL	"/proc/sys/kernel/printk"

static int wait_for(pid_t child)
{
	int status = -1;

	waitpid(child, &status, 0);
	return status;
}

TEST_F(none, links_are_for_real_root)
{
	uint32_t request[REQUEST_WORDS];
	pid_t child;

	ASSERT_EQ(0, link_ask(link_new_request(request, "fec9", true, 10)));
	ASSERT_EQ(0, seteuid(NOBODY));
	EXPECT_EQ(-EPERM, link_ask(link_new_request(request, "fec9", false, 5)));
	EXPECT_EQ(-EPERM, link_ask(link_request(request, RTM_DELLINK, 0, "fec9")));
	ASSERT_EQ(0, seteuid(0));
	EXPECT_EQ(0, link_ask(link_request(request, RTM_DELLINK, 0, "fec9")));

	child = fork();
	if (!child)
		_exit(unshare(CLONE_NEWUSER | CLONE_NEWNET) ? 255 :
		      -link_ask(link_new_request(request, "fec9", true, 10)));
	EXPECT_EQ(EPERM, WEXITSTATUS(wait_for(child)));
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

TEST_F_TIMEOUT(none, no_answer_depends_on_what_others_did_before, 300)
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

static uint64_t bytes_decoded(struct family *family, const char *codec)
{
	return family_find(family, KFEC_CMD_STATS_GET, codec)->counters[KFEC_DECODE]
								       [KFEC_A_COUNTER_BYTES_IN];
}

/* Each would take hours, so a push that ends at all was killed. */
TEST_F_TIMEOUT(none, the_heaviest_decoders_can_be_killed, 300)
{
	static const char *const specs[] = {
		"rs:poly=0x1100b,n=2048,k=1024", "rs:decoder=list,hard=0,erase=0",
		"conv:k=15,g=46321/51271/63667/70535/73277/76513", "ccsds:depth=8,effort=high",
		"dvb-s:rate=auto", "aal1:cell=16384,data=127,repair=128,seq=16",
	};
	struct kfec_req_push push = {
		.in = ADDRESS(mmap(NULL, KFEC_PUSH_BYTES_MAX, PROT_READ,
				   MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)),
		.in_len = KFEC_PUSH_BYTES_MAX,
		.out = ADDRESS(bytes_new(KFEC_PUSH_BYTES_MAX / 4).data),
		.out_len = KFEC_PUSH_BYTES_MAX / 4,
	};
	struct family family;
	struct device device;

	family_open(&family);
	for (size_t i = 0; i < ARRAY_SIZE(specs); i++) {
		uint64_t before;
		pid_t child;

		device_open(&device, specs[i]);
		before = bytes_decoded(&family, device.code.info.codec);
		ASSERT_EQ(0, device_start(&device, KFEC_DECODE, KFEC_STREAM_SPREAD * (i % 2)));
		child = fork();
		if (!child)
			_exit(setuid(NOBODY) || device_call(&device, KFEC_IOC_STREAM_PUSH, &push));
		while (bytes_decoded(&family, device.code.info.codec) == before)
			usleep(1000);
		kill(child, SIGKILL);
		EXPECT_EQ(SIGKILL, wait_for(child));
		EXPECT_GT(KFEC_PUSH_BYTES_MAX / 2,
			  bytes_decoded(&family, device.code.info.codec) - before);
		close(device.fd);
	}
}

/* In a child, holds @count streams of 8 MiB within a limit of 48. Returns its wait status. */
static int hoard(int count)
{
	pid_t child = fork();
	struct device device;

	if (child)
		return wait_for(child);
	if (knob_write(GROUP "/cgroup.procs", "0"))
		_exit(1);
	for (int i = 0; i < count; i++) {
		device_open(&device, "rs:poly=0x1100b,n=1024,k=1000,depth=4096");
		if (device_start(&device, KFEC_ENCODE, 0))
			_exit(ENOMEM);
	}
	_exit(knob_read(GROUP "/memory.current") < count * (8LL << 20));
}

TEST_F_TIMEOUT(none, memory_ends_at_the_cgroups_limit, 300)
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
