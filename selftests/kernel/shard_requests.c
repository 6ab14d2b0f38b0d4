// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What only the ioctls on shards can meet: bad addresses and fields, and a fatal signal. */
#include <sys/mman.h>

#include "guest.h"

#define SHARDS	12
#define SIZE	40000

static struct bytes shards[SHARDS];
static __u64 addresses[SHARDS];
static const __u16 first[] = { 0 };

/* A block of CODE_A, from which the first shard is lost. */
static struct kfec_req_shards damaged_block(struct device *device)
{
	struct kfec_req_shards req = {
		.shards = ADDRESS(addresses), .n_shards = SHARDS, .size = SIZE,
	};

	for (size_t i = 0; i < SHARDS; i++) {
		shards[i] = bytes_new(SIZE);
		addresses[i] = ADDRESS(memset(shards[i].data, i + 1, SIZE));
	}
	if (device_call(device, KFEC_IOC_ENCODE_SHARDS, &req))
		abort();
	memset(shards[0].data, 0, SIZE);
	req.lost = ADDRESS(first);
	req.n_lost = 1;
	return req;
}

TEST_F(kfec, fields)
{
	const struct kfec_req_shards good = damaged_block(&self->device);
	struct kfec_req_shards req = good;
	struct device *device = &self->device;

	EXPECT_REFUSED(device, KFEC_IOC_ENCODE_SHARDS, &req, -EINVAL, "only for decoding");
	req.reserved = 1;
	EXPECT_REFUSED(device, KFEC_IOC_DECODE_SHARDS, &req, -EINVAL, "reserved");
	req = good;
	req.n_shards = SHARDS - 1;
	EXPECT_REFUSED(device, KFEC_IOC_DECODE_SHARDS, &req, -EINVAL, "has 12 shards");
	req = good;
	req.size += 1ULL << 32;
	EXPECT_REFUSED(device, KFEC_IOC_DECODE_SHARDS, &req, -EINVAL, "size=");
	req = good;
	req.shards = BAD_ADDRESS;
	EXPECT_REFUSED(device, KFEC_IOC_DECODE_SHARDS, &req, -EFAULT, "'shards'");
	req = good;
	req.lost = BAD_ADDRESS;
	req.cause = KFEC_CAUSE_WEAK;
	EXPECT_REFUSED(device, KFEC_IOC_DECODE_SHARDS, &req, -EFAULT, "'lost'");
	EXPECT_EQ(KFEC_CAUSE_NONE, req.cause);

	req = good;
	ASSERT_EQ(0, device_set_code(device, "cells:data=8,repair=4"));
	EXPECT_REFUSED(device, KFEC_IOC_DECODE_SHARDS, &req, -EOPNOTSUPP, "takes no shards");
	EXPECT_EQ(0, shards[0].data[0]);
}

TEST_F(kfec, a_shard_that_ends_early)
{
	struct kfec_req_shards req = damaged_block(&self->device);
	char cause[32];

	for (size_t i = SHARDS; i--;) {
		EXPECT_EQ(0, shards[0].data[1]);
		addresses[i]++;
		snprintf(cause, sizeof(cause), "bad address in shard %zu", i);
		EXPECT_REFUSED(&self->device, KFEC_IOC_DECODE_SHARDS, &req, -EFAULT, cause);
		addresses[i]--;
	}
}

TEST_F(kfec, only_lost_shards_need_be_writable)
{
	struct kfec_req_shards req = damaged_block(&self->device);

	for (size_t i = 1; i < SHARDS; i++)
		bytes_freeze(shards[i]);
	EXPECT_EQ(0, device_call(&self->device, KFEC_IOC_DECODE_SHARDS, &req));
	EXPECT_EQ(1, shards[0].data[SIZE - 1]);
	bytes_freeze(shards[0]);
	EXPECT_REFUSED(&self->device, KFEC_IOC_DECODE_SHARDS, &req, -EFAULT, "shard 0");
}

static long long vm_counter(const char *wanted)
{
	FILE *file = fopen("/proc/vmstat", "r");
	long long value;
	char name[64];

	while (fscanf(file, "%63s %lld", name, &value) == 2 && strcmp(name, wanted) != 0)
		;
	fclose(file);
	return value;
}

TEST_F(kfec, no_page_stays_pinned)
{
	struct kfec_req_shards req = damaged_block(&self->device);
	const long long pinned = vm_counter("nr_foll_pin_acquired");
	const long long unpinned = vm_counter("nr_foll_pin_released");

	for (int i = 0; i < 100; i++) {
		shards[5].data[SIZE / 2] ^= 1;
		EXPECT_EQ(i & 1 ? 0 : -EBADMSG,
			  device_call(&self->device, KFEC_IOC_DECODE_SHARDS, &req));
	}
	/* Each CPU holds back a few counts. */
	EXPECT_GT(vm_counter("nr_foll_pin_acquired") - pinned, 5000);
	EXPECT_LT(vm_counter("nr_foll_pin_acquired") - pinned,
		  vm_counter("nr_foll_pin_released") - unpinned + 500);
}

/* After a fork the two share their pages, until one of them writes. */
TEST_F(kfec, a_child_writes_its_own_shards)
{
	struct kfec_req_shards req = damaged_block(&self->device);
	struct bytes repair = bytes_copy(shards[SHARDS - 1]);

	req.lost = 0;
	req.n_lost = 0;
	EXPECT_EQ(0, child_wait(device_call_in_child(&self->device, KFEC_IOC_ENCODE_SHARDS, &req,
						     NOBODY)));
	EXPECT_TRUE(bytes_equal(repair, shards[SHARDS - 1]));
}

/* The child shares the last repair shard, which shows how far it has got. */
TEST_F(kfec, can_be_killed)
{
	const size_t size = 8 << 20;
	uint8_t *bytes = mmap(NULL, SHARDS * size, PROT_READ | PROT_WRITE,
			      MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	uint8_t *last = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	struct kfec_req_shards req = {
		.shards = ADDRESS(addresses), .n_shards = SHARDS, .size = size,
	};
	pid_t child;

	ASSERT_EQ(0, family_select(&self->family, "scalar"));
	ASSERT_EQ(0, device_set_code(&self->device, "rs:n=12,k=8,poly=0x1100b"));
	for (size_t i = 0; i < SHARDS; i++)
		addresses[i] = ADDRESS(i < SHARDS - 1 ? bytes + i * size : last);
	last[0] = 1;
	last[size - 1] = 1;

	child = device_call_in_child(&self->device, KFEC_IOC_ENCODE_SHARDS, &req, NOBODY);
	while (__atomic_load_n(last, __ATOMIC_RELAXED))
		usleep(1000);
	EXPECT_TRUE(child_kill(child));
	EXPECT_EQ(1, last[size - 1]);
	EXPECT_EQ(0, device_set_code(&self->device, CODE_A));
	EXPECT_TRUE(device_repairs(&self->device));
}

TEST_HARNESS_MAIN
