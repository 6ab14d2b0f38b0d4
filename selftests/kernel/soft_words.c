// SPDX-License-Identifier: GPL-2.0 OR MIT
/* List decoding of words through the device. */

#include "each_implementation.h"
#include "pipeline.h"

#define LIST_CODE	"rs:n=15,k=7,poly=0x13,fcr=0,prim=1,decoder=list"
#define SENT	"010203040506070006080b0f080200"
#define HEARD	"04020a0a050d07030408010f02020b"

static struct kfec_candidate candidates[15][2];
static struct kfec_ranked ranked[KFEC_RANKED_MAX];

static struct kfec_req_soft nine_in_doubt(void)
{
	struct bytes sent = bytes_from_hex(SENT), heard = bytes_from_hex(HEARD);

	for (int i = 0; i < 15; i++) {
		int doubt = sent.data[i] == heard.data[i] ? 0 : KFEC_CERTAIN * 45 / 100;

		candidates[i][0] = (struct kfec_candidate){ heard.data[i], KFEC_CERTAIN - doubt };
		candidates[i][1] = (struct kfec_candidate){ sent.data[i], doubt };
	}
	return (struct kfec_req_soft){
		.candidates = ADDRESS(candidates), .width = 2, .len = 7,
		.ranked = ADDRESS(ranked), .ranked_len = KFEC_RANKED_MAX,
	};
}

static const char *first_word(void)
{
	return bytes_to_hex((struct bytes){ ranked[0].symbols, 15 });
}

TEST_F(on, candidates_give_the_sent_word_first)
{
	struct kfec_req_soft req = nine_in_doubt();

	ASSERT_EQ(0, device_set_code(&self->device, LIST_CODE));
	ASSERT_EQ(0, device_call(&self->device, KFEC_IOC_DECODE_SOFT, &req));
	EXPECT_STREQ(SENT, first_word());
	EXPECT_EQ(9, ranked[0].changed);
	EXPECT_EQ(KFEC_TIER_KV, ranked[0].tier);
	EXPECT_EQ(KFEC_VERDICT_LISTED, req.verdict.flags);

	/* The first step finds the word, but not the whole list. */
	EXPECT_LT(1, req.verdict.steps);
	req.budget = 1;
	EXPECT_EQ(0, device_call(&self->device, KFEC_IOC_DECODE_SOFT, &req));
	EXPECT_EQ(KFEC_VERDICT_LISTED | KFEC_VERDICT_EXHAUSTED, req.verdict.flags);
	EXPECT_EQ(1, req.verdict.steps);
}

TEST_F(on, clean_soft_bits_need_no_list)
{
	struct kfec_req_soft req = { .len = 7, .ranked = ADDRESS(ranked), .ranked_len = 1 };
	struct bytes sent = bytes_from_hex(SENT), soft = bytes_new(60);

	for (int i = 0; i < 60; i++)
		soft.data[i] = sent.data[i / 4] >> (3 - i % 4) & 1 ? 40 : -40;
	req.soft = ADDRESS(soft.data);
	ASSERT_EQ(0, device_set_code(&self->device, LIST_CODE));
	ASSERT_EQ(0, device_call(&self->device, KFEC_IOC_DECODE_SOFT, &req));
	EXPECT_STREQ(SENT, first_word());
	EXPECT_EQ(1, req.verdict.n_ranked);
	EXPECT_EQ(0, req.verdict.flags);
}

TEST_F(on, a_faint_constant_word_is_accepted_but_unverified)
{
	struct kfec_req_soft req = { .len = 7, .ranked = ADDRESS(ranked), .ranked_len = 1 };
	struct bytes soft = bytes_new(60);

	memset(soft.data, 1, soft.len);
	req.soft = ADDRESS(soft.data);
	ASSERT_EQ(0, device_set_code(&self->device, "rs:n=15,k=7,poly=0x13,fcr=1,decoder=list"));
	ASSERT_EQ(0, device_call(&self->device, KFEC_IOC_DECODE_SOFT, &req));
	EXPECT_STREQ("0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f", first_word());
	EXPECT_EQ(KFEC_VERDICT_UNVERIFIED, req.verdict.flags);
}

#define REFUSED_WITH(err, cause, field, value) do { \
	struct kfec_req_soft req = nine_in_doubt(); \
	\
	req.field = (value); \
	EXPECT_REFUSED(&self->device, KFEC_IOC_DECODE_SOFT, &req, err, cause); \
	EXPECT_EQ(0, req.verdict.n_ranked); \
} while (0)

TEST_F(on, bad_requests_are_refused)
{
	struct kfec_req_soft outside;

	REFUSED_WITH(-EOPNOTSUPP, "decoder=list", len, 7);
	ASSERT_EQ(0, device_set_code(&self->device, LIST_CODE));
	REFUSED_WITH(-EINVAL, "len", len, 0);
	REFUSED_WITH(-EINVAL, "len", len, UINT32_MAX);
	REFUSED_WITH(-EINVAL, "width", width, 0);
	REFUSED_WITH(-EINVAL, "width", width, KFEC_CANDIDATES_MAX + 1);
	REFUSED_WITH(-EINVAL, "ranked_len", ranked_len, 0);
	REFUSED_WITH(-EINVAL, "ranked_len", ranked_len, KFEC_RANKED_MAX + 1);
	REFUSED_WITH(-EINVAL, "either", candidates, 0);
	REFUSED_WITH(-EINVAL, "either", soft, ADDRESS(ranked));
	REFUSED_WITH(-EINVAL, "flags", head.flags, 1);
	REFUSED_WITH(-EFAULT, "candidates", candidates, BAD_ADDRESS);
	REFUSED_WITH(-EFAULT, "ranked", ranked, BAD_ADDRESS);

	outside = nine_in_doubt();
	candidates[14][1].symbol = 16;
	EXPECT_REFUSED(&self->device, KFEC_IOC_DECODE_SOFT, &outside, -EINVAL, "position 14");
}

TEST_F(on, a_batch_is_decoded_past_half_the_distance)
{
	struct bytes word = bytes_from_hex("010002000300040009000600030000");
	__u16 positions[10] = {};
	struct kfec_req_batch req = {
		.words = ADDRESS(word.data), .positions = ADDRESS(positions), .count = 1, .len = 5,
	};

	ASSERT_EQ(0, device_set_code(&self->device, "rs:n=15,k=5,poly=0x13,decoder=list,mult=8"));
	ASSERT_EQ(0, device_call(&self->device, KFEC_IOC_DECODE, &req));
	EXPECT_STREQ("000000000000000000000000000000", bytes_to_hex(word));
	EXPECT_EQ(7, req.corrected);
	for (int i = 0; i < 7; i++)
		EXPECT_EQ(2 * i, positions[i]);
}

/* Left alone, the batch would outlast the harness's time limit. */
TEST_F(pipeline, long_work_can_be_killed)
{
	struct kfec_req_batch req = {
		.words = ADDRESS(bytes_random(&self->rng, 255 * 8192).data),
		.count = 8192, .len = 64,
	};

	for (req.head.flags = 0; req.head.flags <= KFEC_BATCH_SPREAD; req.head.flags++) {
		pid_t child;

		ASSERT_EQ(0, device_set_code(&self->device, "rs:k=64,decoder=list,mult=4"));
		child = device_call_in_child(&self->device, KFEC_IOC_DECODE, &req, 0);
		usleep(200000);
		EXPECT_TRUE(child_kill(child));
		EXPECT_EQ(0, device_set_code(&self->device, CODE_A));
	}
}

TEST_HARNESS_MAIN
