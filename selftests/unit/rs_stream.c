// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Streams of interleaved blocks, cut anyhow, against libfec word by word. */
#include <kselftest_harness.h>

#include "rs_trial.h"

#define BYTES_MAX	(1 << 20)
#define BLOCKS_MAX	80

/* A stream and what decoding its damaged form must give. */
struct trial {
	struct trial_code code;
	unsigned int depth, n_blocks;
	size_t data_len, coded_len;
	u8 data[BYTES_MAX], coded[BYTES_MAX], received[BYTES_MAX], marks[BYTES_MAX];
	u8 decoded[BYTES_MAX];
	struct kfec_frame frames[BLOCKS_MAX];
	struct kfec_totals totals;
};

static struct trial trial;
static struct run got;

/* Offset in a block of a word's symbol: data, then parity, each dealt in turn. */
static size_t place(unsigned int data_symbols, unsigned int index, unsigned int len,
		    unsigned int position)
{
	size_t symbol = position < len ? position * trial.depth :
					 data_symbols + (position - len) * trial.depth;

	return (symbol + index) * trial.code.symbol_bytes;
}

static void add_word(unsigned int data_symbols, unsigned int index)
{
	unsigned int i, len = (data_symbols + trial.depth - 1 - index) / trial.depth;
	struct kfec_frame *frame = &trial.frames[trial.n_blocks];
	const struct trial_code *code = &trial.code;
	static struct trial_word sent, received;
	bool lost = len && !rng_below(&rng, 20);
	unsigned int erasures, errors;

	trial_word_draw(code, &sent, len);
	received = sent;
	/* Only too many erasures are certain to fail. */
	erasures = lost ? code->roots + 1 : rng_below(&rng, code->roots + 1);
	errors = lost ? 0 : (code->roots - erasures) / 2;
	trial_damage(code, &received, erasures, errors);

	for (i = 0; i < len + code->roots; i++) {
		size_t at = place(data_symbols, index, len, i);

		trial_put(code, trial.coded + trial.coded_len + at, sent.symbols[i]);
		trial_put(code, trial.received + trial.coded_len + at, received.symbols[i]);
		trial_put(code, trial.marks + trial.coded_len + at,
			  trial_is_erased(&received, i) << rng_below(&rng, 8 * code->symbol_bytes));
		frame->corrected += !lost && sent.symbols[i] != received.symbols[i];
		if (i >= len)
			continue;
		trial_put(code, trial.data + trial.data_len + at, sent.symbols[i]);
		trial_put(code, trial.decoded + trial.data_len + at,
			  (lost ? &received : &sent)->symbols[i]);
	}

	trial.totals.blocks++;
	trial.totals.failed += lost;
	if (lost)
		frame->status = -EBADMSG;
	if (erasures == code->roots && len)
		frame->flags = KFEC_FRAME_UNVERIFIED;
}

static void add_block(unsigned int data_symbols)
{
	struct kfec_frame *frame = &trial.frames[trial.n_blocks];

	*frame = (struct kfec_frame){
		.in_offset = trial.coded_len,
		.out_offset = trial.data_len,
		.len = data_symbols * trial.code.symbol_bytes,
	};
	for (unsigned int index = 0; index < trial.depth; index++)
		add_word(data_symbols, index);

	trial.totals.corrected += frame->corrected;
	trial.data_len += frame->len;
	trial.coded_len += frame->len + trial.depth * trial.code.roots * trial.code.symbol_bytes;
	trial.n_blocks++;
}

static void draw_trial(unsigned int round)
{
	static const unsigned int depths[] = { 1, 1, 2, 5, 17, 64, 65, 150 };
	struct trial_code *code = &trial.code;
	unsigned int blocks;

	trial_code_draw(code, round);
	trial.depth = depths[rng_below(&rng, ARRAY_SIZE(depths))];
	sprintf(code->spec + strlen(code->spec), ",depth=%u", trial.depth);

	trial.n_blocks = 0;
	trial.data_len = 0;
	trial.coded_len = 0;
	trial.totals = (struct kfec_totals){};
	for (blocks = rng_below(&rng, (BLOCKS_MAX - 2) / trial.depth + 2); blocks; blocks--)
		add_block(code->k * trial.depth);
	if (rng_below(&rng, 4))
		add_block(1 + rng_below(&rng, trial.depth * (rng_below(&rng, 4) ? code->k : 1)));
	trial.totals.bytes_in = trial.coded_len;
	trial.totals.bytes_out = trial.data_len;
}

/* Which other blocks are unverified is for rs_verdicts.c to test. */
static void check_frames(struct __test_metadata *_metadata, const struct kfec_frame *frames,
			 const struct kfec_totals *totals)
{
	struct kfec_totals expected = trial.totals;

	for (unsigned int i = 0; i < trial.n_blocks; i++) {
		ASSERT_EQ(0, memcmp(&trial.frames[i], &frames[i],
				    offsetof(struct kfec_frame, flags)))
			TH_LOG("%s, block %u, cause %u", trial.code.spec, i, frames[i].cause);
		ASSERT_TRUE(frames[i].status || frames[i].flags >= trial.frames[i].flags);
	}
	expected.unverified = totals->unverified;
	ASSERT_EQ(0, memcmp(&expected, totals, sizeof(expected)));
}

static void check_trial(struct __test_metadata *_metadata, struct kfec_ctx *ctx, size_t piece)
{
	const struct bytes data = bytes_of(trial.data, trial.data_len);
	const struct bytes coded = bytes_of(trial.coded, trial.coded_len);

	ASSERT_TRUE(bytes_equal(coded, stream_exact(ctx, KFEC_ENCODE, data, piece)))
		TH_LOG("%s on %s in pieces of %zu", trial.code.spec, ctx->pinned->name, piece);

	got.marks = trial.marks;
	ASSERT_EQ(KFEC_STREAM_END,
		  stream_run(&got, ctx, KFEC_DECODE, bytes_of(trial.received, coded.len), piece));
	ASSERT_EQ(data.len, kfec_code_bound(ctx->code, KFEC_DECODE, coded.len));
	ASSERT_TRUE(bytes_equal(bytes_of(trial.decoded, data.len), got.out))
		TH_LOG("%s on %s in pieces of %zu", trial.code.spec, ctx->pinned->name, piece);
	ASSERT_EQ(trial.n_blocks, got.n_frames);
	check_frames(_metadata, got.frames, &got.totals);
}

TEST(random_codes_depths_and_pieces)
{
	for (unsigned int round = 0; round < 90; round++) {
		draw_trial(round);
		for (unsigned int nth = 0; usable_impl(nth); nth++) {
			SCOPED_CTX ctx = open_ctx(trial.code.spec, usable_impl(nth));

			check_trial(_metadata, ctx, WHOLE);
			check_trial(_metadata, ctx, 1 + rng_below(&rng, round % 3 ? 3000 : 9));
		}
		trial_code_close(&trial.code);
	}
}

TEST(bad_input_is_refused_after_the_output_so_far)
{
	static const struct {
		const char *spec;
		enum kfec_direction direction;
		size_t in_len, spoiled, out_len;
		const char *message;
	} cases[] = {
		{ "rs:n=12,k=8", KFEC_DECODE, 25, 99, 16, "no data" },
		{ "rs:n=12,k=8,depth=2", KFEC_DECODE, 32, 99, 16, "no data" },
		{ "rs:n=12,k=8,poly=0x409", KFEC_ENCODE, 19, 99, 24, "inside a symbol" },
		{ "rs:n=12,k=8,poly=0x13", KFEC_ENCODE, 40, 21, 24, "symbol 21 is 0x80" },
		{ "rs:n=12,k=8,poly=0x409", KFEC_DECODE, 72, 47, 16, "symbol 23 is 0x8000" },
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(cases); i++) {
		SCOPED_CTX ctx = open_ctx(cases[i].spec, usable_impl(0));
		u8 in[100] = {};

		in[cases[i].spoiled] = 0x80;
		for (unsigned int piece = 1; piece < sizeof(in); piece++) {
			ASSERT_EQ(-EINVAL, stream_run(&got, ctx, cases[i].direction,
						      bytes_of(in, cases[i].in_len), piece));
			ASSERT_EQ(cases[i].out_len, got.out.len);
			ASSERT_NE(NULL, strstr(kfec_ctx_error(ctx), cases[i].message))
				TH_LOG("%s", kfec_ctx_error(ctx));
			ASSERT_EQ(-EINVAL, kfec_stream_push(ctx, &(struct kfec_io){}));
		}
	}
}

TEST_HARNESS_MAIN
