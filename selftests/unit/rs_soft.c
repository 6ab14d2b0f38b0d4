// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What surrounds the list decoder: its spec, its contexts and its stream. */
#include <kselftest_harness.h>

#include "core/code.h"
#include "unit.h"

#define CODE	"rs:n=31,k=21,poly=0x25,fcr=3,depth=3,decoder=list"
#define BITS	5
#define PARITY	30
#define DATA	(2 * 63 + 23)
#define CODED	(DATA + 3 * PARITY)

static struct run run;

TEST(a_profile_keeps_its_list_decoder_unless_overridden)
{
	static struct kfec_code code = {};

	ASSERT_EQ(0, kfec_code_init(&code, "@p:k=27", CODE ",mult=2", NULL));
	EXPECT_NE(NULL, strstr(code.info.spec, "decoder=list,mult=2"));
	kfec_code_cleanup(&code);
	code = (struct kfec_code){};
	ASSERT_EQ(0, kfec_code_init(&code, "@p:decoder=berlekamp", CODE ",mult=2", NULL));
	EXPECT_EQ(NULL, strstr(code.info.spec, "mult"));
	EXPECT_EQ(0, code.info.flags & (KFEC_CODE_LIST | KFEC_CODE_SLEEPS | KFEC_CODE_SOFT));
	kfec_code_cleanup(&code);
}

TEST(an_atomic_context_encodes_but_does_not_decode)
{
	struct kfec_code *code = kfec_code_create(CODE, NULL);
	SCOPED_CTX ctx = kfec_ctx_create(code, 0);
	u8 symbols[31] = { 1 };
	struct kfec_word word = { .data = symbols, .parity = symbols + 21, .len = 21 };
	struct kfec_soft_word soft = {};

	EXPECT_EQ(0, kfec_encode(ctx, &word, 1));
	EXPECT_EQ(0, kfec_stream_start(ctx, KFEC_ENCODE, 0));
	EXPECT_EQ(-EOPNOTSUPP, kfec_decode(ctx, &word, 1));
	EXPECT_EQ(-EOPNOTSUPP, kfec_decode_soft(ctx, &soft));
	EXPECT_EQ(-EOPNOTSUPP, kfec_stream_start(ctx, KFEC_DECODE, 0));
	EXPECT_NE(NULL, strstr(kfec_ctx_error(ctx), "KFEC_CTX_MAY_SLEEP"));
	kfec_code_put(code);
}

TEST(a_masked_word_is_repaired_and_a_bad_one_refused)
{
	SCOPED_CTX ctx = open_ctx(CODE, NULL);
	u8 sent[31] = { 1, 2, 3 }, got[31];
	struct kfec_word word = { .data = sent, .parity = sent + 9, .len = 9, .mask = 0x1f };

	ASSERT_EQ(0, kfec_encode(ctx, &word, 1));
	word.data = memcpy(got, sent, sizeof(got));
	word.parity = got + 9;
	got[1] ^= 7;
	got[12] ^= 9;
	EXPECT_EQ(0, kfec_decode(ctx, &word, 1));
	EXPECT_EQ(2, word.status);
	EXPECT_EQ(KFEC_CAUSE_NONE, word.cause);
	EXPECT_EQ(0, memcmp(sent, got, sizeof(got)));
	word.erasures = (u16[]){ 0, 1, 2, 3, 4, 5, 6, 7, 8, 9 };
	word.n_erasures = 10;
	EXPECT_EQ(0, kfec_decode(ctx, &word, 1));
	EXPECT_EQ(KFEC_CAUSE_WEAK, word.cause);
	got[0] = 32;
	EXPECT_EQ(-EINVAL, kfec_decode(ctx, &word, 1));
}

TEST(columns_are_encoded_but_only_words_decoded)
{
	SCOPED_CTX ctx = open_ctx(CODE, NULL);
	u8 symbols[31] = { 1, 2, 3 }, parity[10], *buffers[31];
	struct kfec_word word = { .data = symbols, .parity = parity, .len = 21 };
	struct kfec_columns columns = { .buffers = buffers, .width = 1, .len = 21 };
	u16 zeros[10] = {};
	struct kfec_syndromes syndromes = {
		.syndromes = zeros, .positions = zeros, .values = zeros, .len = 21,
	};

	for (int i = 0; i < 31; i++)
		buffers[i] = symbols + i;
	ASSERT_EQ(0, kfec_encode(ctx, &word, 1));
	ASSERT_EQ(0, kfec_encode_columns(ctx, &columns));
	EXPECT_EQ(0, memcmp(parity, symbols + 21, sizeof(parity)));
	EXPECT_EQ(-EOPNOTSUPP, kfec_decode_columns(ctx, &columns));
	EXPECT_EQ(-EOPNOTSUPP, kfec_locate(ctx, &syndromes));
	EXPECT_NE(NULL, strstr(kfec_ctx_error(ctx), "decoder=list"));
}

TEST(a_word_with_no_parity_left_to_check_it_is_unverified)
{
	SCOPED_CTX ctx = open_ctx(CODE, NULL);
	s8 soft[3 * 31 * BITS] = {};

	for (int hard = 0; hard < 2; hard++) {
		memset(soft + PARITY * BITS, hard ? -127 : -60, sizeof(soft) - PARITY * BITS);
		ASSERT_EQ(KFEC_STREAM_END,
			  stream_run(&run, ctx, KFEC_DECODE, bytes_of(soft, sizeof(soft)), WHOLE));
		EXPECT_EQ(3, run.totals.unverified);
		EXPECT_EQ(0, run.totals.failed);
		EXPECT_EQ(KFEC_FRAME_UNVERIFIED, run.frames->flags);
	}
}

/* Decodes @sent with its first @wrong symbols inverted at @size. Returns the flags, or -1. */
static int soft_verdict(struct kfec_ctx *ctx, const u8 *sent, int wrong, int size)
{
	struct kfec_ranked ranked;
	s8 soft[31 * BITS] = {};
	struct bytes values = bytes_of(soft, 0);
	struct kfec_soft_word word = {
		.soft = soft, .ranked = &ranked, .len = 21, .ranked_len = 1,
	};

	channel_send_symbols(&values, NULL, bytes_of(sent, wrong), BITS, -size, 0);
	channel_send_symbols(&values, NULL, bytes_of(sent + wrong, 31 - wrong), BITS, 60, 0);
	if (kfec_decode_soft(ctx, &word) || memcmp(ranked.symbols, sent, 31))
		return -1;
	return (int)word.verdict.flags;
}

/* Noise is within 4 errors of a codeword once in 38,000 words, and within 5 once in 230. */
TEST(a_soft_word_is_unverified_if_weakly_checked_or_constant)
{
	SCOPED_CTX ctx = open_ctx(CODE, NULL);
	u8 sent[31] = { 1, 2, 3 }, zeros[31] = {}, ones[31];
	struct kfec_word word = { .data = sent, .parity = sent + 21, .len = 21 };

	ASSERT_EQ(0, kfec_encode(ctx, &word, 1));
	EXPECT_EQ(0, soft_verdict(ctx, sent, 4, 60));
	EXPECT_EQ(KFEC_VERDICT_UNVERIFIED, soft_verdict(ctx, sent, 5, 60));
	EXPECT_EQ(0, soft_verdict(ctx, sent, 5, 2));
	EXPECT_EQ(KFEC_VERDICT_LISTED, soft_verdict(ctx, sent, 6, 2));
	EXPECT_EQ(KFEC_VERDICT_UNVERIFIED, soft_verdict(ctx, sent, 8, 0));
	EXPECT_EQ(KFEC_VERDICT_UNVERIFIED, soft_verdict(ctx, zeros, 1, 60));
	EXPECT_EQ(KFEC_VERDICT_UNVERIFIED, soft_verdict(ctx, memset(ones, 31, 31), 0, 0));
}

/* Each block starts with a burst of 7 symbols a word, of which hard decoding repairs 5. */
static void add_bursts(const u8 *coded, s8 *soft, u8 *marks, bool marked)
{
	struct bytes values = bytes_of(soft, 0);

	for (int i = 0; i < CODED; i++) {
		bool in_burst = i % 93 < 21;

		memset(marks + values.len, in_burst && marked, BITS);
		channel_send_symbols(&values, NULL, bytes_of(coded + i, 1), BITS,
				     !in_burst ? 60 : marked ? -60 : -2, 0);
	}
}

TEST(a_stream_cut_anyhow_repairs_faint_or_marked_bursts)
{
	SCOPED_CTX ctx = open_ctx(CODE, NULL);
	u8 data[DATA], marks[CODED * BITS];
	s8 soft[CODED * BITS];

	for (int round = 0; round < 20; round++) {
		for (int i = 0; i < DATA; i++)
			data[i] = rng_below(&rng, 32);
		add_bursts(stream_exact(ctx, KFEC_ENCODE, bytes_of(data, DATA), WHOLE).data, soft,
			   marks, round % 2);

		run.marks = marks;
		ASSERT_EQ(KFEC_STREAM_END, stream_run(&run, ctx, KFEC_DECODE,
						      bytes_of(soft, sizeof(soft)), 1 + 9 * round));
		EXPECT_TRUE(bytes_equal(bytes_of(data, DATA), run.out));
		EXPECT_EQ(9, run.totals.blocks);
		EXPECT_EQ(0, run.totals.failed);
		EXPECT_EQ(2 * 93 * BITS, run.frames[2].in_offset);
		EXPECT_EQ(2 * 63, run.frames[2].out_offset);
		EXPECT_EQ(23, run.frames[2].len);
		if (round % 2)
			continue;
		EXPECT_EQ(9, run.totals.listed);
		EXPECT_EQ(21, run.frames[1].corrected);
		EXPECT_TRUE(run.frames[1].flags & KFEC_FRAME_LISTED);
	}
}

TEST_HARNESS_MAIN
