// SPDX-License-Identifier: GPL-2.0 OR MIT
/* At each limit and just past it. Documentation/user/limits.rst says where the others are tried. */
#include "guest.h"

TEST_F(kfec, requests)
{
	struct kfec_req_push push = {
		.in = BAD_ADDRESS, .in_len = KFEC_PUSH_BYTES_MAX,
		.out = BAD_ADDRESS, .out_len = KFEC_PUSH_BYTES_MAX,
		.frames = BAD_ADDRESS, .frames_len = KFEC_PUSH_FRAMES_MAX,
	};
	__u32 *const sizes[] = { &push.in_len, &push.out_len, &push.frames_len };
	struct kfec_req_soft soft = {
		.candidates = ADDRESS(bytes_new(4096).data), .width = KFEC_CANDIDATES_MAX,
		.ranked = ADDRESS(bytes_new(8192).data), .ranked_len = KFEC_RANKED_MAX,
		.len = 7, .budget = 10,
	};
	struct device device;

	device_open(&device, "rs:n=15,k=7,poly=0x13,decoder=list");
	ASSERT_EQ(0, device_start(&device, KFEC_ENCODE, 0));
	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
		EXPECT_EQ(-EFAULT, device_call(&device, KFEC_IOC_STREAM_PUSH, &push));
		++*sizes[i];
		EXPECT_EQ(-EINVAL, device_call(&device, KFEC_IOC_STREAM_PUSH, &push));
		--*sizes[i];
	}
	EXPECT_EQ(-EBADMSG, device_call(&device, KFEC_IOC_DECODE_SOFT, &soft));
	soft.width++;
	EXPECT_EQ(-EINVAL, device_call(&device, KFEC_IOC_DECODE_SOFT, &soft));
}

/* Each change stays, so the smallest MTU first makes room for the rest. */
TEST_F(kfec, links)
{
	static const struct {
		uint16_t type;
		uint32_t at;
		uint32_t past;
		int err;
	} limits[] = {
		{ KFEC_LINK_A_MTU, 9216, 9217, -ERANGE },
		{ KFEC_LINK_A_DATA, 1, 0, -ERANGE },
		{ KFEC_LINK_A_DATA, 128, 129, -ERANGE },
		/* 2 MiB hold 224 of the longest packets. */
		{ KFEC_LINK_A_REPAIR_MAX, 96, 97, -E2BIG },
		{ KFEC_LINK_A_MTU, 68, 67, -EINVAL },
		{ KFEC_LINK_A_REPAIR_MAX, 128, 129, -ERANGE },
		{ KFEC_LINK_A_REPAIR_MIN, 128, 129, -ERANGE },
		{ KFEC_LINK_A_INTERLEAVE, 16, 17, -ERANGE },
		{ KFEC_LINK_A_FLUSH_MS, 1000, 1001, -ERANGE },
		{ KFEC_LINK_A_ORDER_MS, 1000, 1001, -ERANGE },
	};

	ASSERT_EQ(0, link_add());
	for (size_t i = 0; i < ARRAY_SIZE(limits); i++) {
		EXPECT_EQ(0, link_ask(link_setting(false, limits[i].type, limits[i].at)))
			TH_LOG("row %zu", i);
		EXPECT_EQ(limits[i].err,
			  link_ask(link_setting(false, limits[i].type, limits[i].past)))
			TH_LOG("row %zu", i);
	}
	EXPECT_EQ(0, link_del());
}

TEST_F(kfec, link_addresses_of_no_family)
{
	static const struct {
		uint16_t type, len;
	} bad[] = { { KFEC_LINK_A_LOCAL, 16 }, { KFEC_LINK_A_REMOTE, 5 } };
	struct nlmsghdr *message = link_request(RTM_NEWLINK, NLM_F_CREATE);
	uint8_t address[16] = { 127, 0, 0, 1 };

	link_settings_start(message);
	mnl_attr_put_u16(message, KFEC_LINK_A_PORT, 7000);
	mnl_attr_put(message, KFEC_LINK_A_REMOTE, 4, address);
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		mnl_attr_put(message, bad[i].type, bad[i].len, address);
		EXPECT_EQ(-EINVAL, link_ask(link_settings_end(message)));
	}
}

TEST_HARNESS_MAIN
