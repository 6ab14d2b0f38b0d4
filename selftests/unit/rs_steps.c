// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Long words go on over many steps, and each call on words gives the same verdicts. */
#include <kselftest_harness.h>

#include "rs_trial.h"

/* Portable code takes about 100 us for this many products. */
#define STEP_PRODUCTS	100000
#define N_MAX		65535
#define ROOTS_MAX	1024

/* The codec's operations, with the steps and the unverified words counted. */
static const struct kfec_code_ops *real;
static unsigned long steps, unverified;
/* If not NULL, every second step runs on this, as when SIMD comes and goes. */
static const struct kfec_impl *other_impl;
static struct run got;

static void begin_step(struct kfec_call *call)
{
	if (steps++ % 2 && other_impl)
		call->impl = other_impl;
}

static size_t counted_words(struct kfec_call *call, enum kfec_direction direction,
			    struct kfec_word *words, size_t count)
{
	begin_step(call);
	count = real->block->words(call, direction, words, count);
	unverified += call->counts.unverified;
	return count;
}

static long counted_columns(struct kfec_call *call, enum kfec_direction direction,
			    const struct kfec_columns *batch, size_t first)
{
	long done;

	begin_step(call);
	done = real->block->columns(call, direction, batch, first);
	unverified += call->counts.unverified;
	return done;
}

static int counted_locate(struct kfec_call *call, const struct kfec_syndromes *word)
{
	int result;

	begin_step(call);
	result = real->block->locate(call, word);
	unverified += call->counts.unverified;
	return result;
}

static int counted_encoder(struct kfec_call *call, struct kfec_step *step)
{
	begin_step(call);
	return real->stream[KFEC_ENCODE]->step(call, step);
}

static int counted_decoder(struct kfec_call *call, struct kfec_step *step)
{
	begin_step(call);
	return real->stream[KFEC_DECODE]->step(call, step);
}

/* The context is an atomic caller's. */
static struct kfec_ctx *open_counted(const char *spec, const struct kfec_impl *impl)
{
	struct kfec_ctx *ctx = open_ctx(spec, impl);
	static struct kfec_stream_ops streams[2];
	static struct kfec_block_ops block;
	static struct kfec_code_ops code_ops;

	real = ctx->code->ops;
	code_ops = *real;
	block = *real->block;
	block.words = counted_words;
	block.columns = counted_columns;
	block.locate = counted_locate;
	code_ops.block = &block;
	for (int i = 0; i < 2; i++) {
		streams[i] = *real->stream[i];
		streams[i].step = i == KFEC_ENCODE ? counted_encoder : counted_decoder;
		code_ops.stream[i] = &streams[i];
	}
	ctx->code->ops = &code_ops;
	ctx->flags = 0;
	return ctx;
}

/* The call gives @result, and takes steps enough for @products. */
#define EXPECT_PACED(result, call, products) do {	\
	steps = 0;					\
	EXPECT_EQ(result, call);			\
	EXPECT_LE((products) / STEP_PRODUCTS, steps);	\
} while (0)

/*
 * One word from libfec, damaged to the code's capacity, a quarter of that by erasures.
 * The products are the least that the textbook algorithms take.
 */
FIXTURE(long_word) {
	struct trial_code code;
	struct kfec_ctx *ctx;
	u8 sent[2 * N_MAX], received[2 * N_MAX], word[2 * N_MAX], marks[2 * N_MAX];
	u16 positions[ROOTS_MAX], values[ROOTS_MAX];
	unsigned int n_erasures, n_bad;
	size_t data_bytes, bytes, dividing, searching;
};

FIXTURE_VARIANT(long_word) {
	unsigned int n, k, poly;
	bool simd_comes_and_goes;
};

FIXTURE_VARIANT_ADD(long_word, many_roots) { 2048, 1024, 0x1100b };
FIXTURE_VARIANT_ADD(long_word, longest) { 65535, 65503, 0x1100b };
FIXTURE_VARIANT_ADD(long_word, direct) { 65535, 65531, 0x1100b };
FIXTURE_VARIANT_ADD(long_word, ten_bits) { 1023, 511, 0x409 };
FIXTURE_VARIANT_ADD(long_word, bytes) { 255, 1, 0x11d };
FIXTURE_VARIANT_ADD(long_word, bytes_changing_path) { 255, 127, 0x11d, true };

FIXTURE_SETUP(long_word)
{
	struct trial_code *code = &self->code;
	static unsigned int symbols[N_MAX];

	*code = (struct trial_code){
		.n = variant->n, .k = variant->k, .poly = variant->poly, .prim = 1,
	};
	trial_code_open(code);
	other_impl = usable_impl(0);
	if (!variant->simd_comes_and_goes)
		other_impl = NULL;
	self->ctx = open_counted(code->spec, &kfec_impl_scalar);
	self->data_bytes = code->k * code->symbol_bytes;
	self->bytes = code->n * code->symbol_bytes;
	self->n_erasures = code->roots / 8 * 2;
	self->n_bad = (code->roots + self->n_erasures) / 2;
	self->dividing = code->k * code->roots;
	self->searching = (code->roots + code->n) * self->n_bad;

	rng_init(&rng, code->n);
	for (unsigned int i = 0; i < code->k; i++)
		symbols[i] = 1 + rng_below(&rng, BIT(code->bits) - 1);
	encode_rs_int(code->peer, symbols, symbols + code->k);
	for (unsigned int i = 0, bad = 0; i < code->n; i++) {
		trial_put(code, self->sent + i * code->symbol_bytes, symbols[i]);
		if (!i || rng_below(&rng, code->n - i) < self->n_bad - bad) {
			self->marks[i * code->symbol_bytes] = bad < self->n_erasures;
			self->positions[bad] = i;
			self->values[bad] = 1 + rng_below(&rng, BIT(code->bits) - 1);
			symbols[i] ^= self->values[bad++];
		}
		trial_put(code, self->received + i * code->symbol_bytes, symbols[i]);
	}
	memcpy(self->word, self->sent, self->data_bytes);
}

FIXTURE_TEARDOWN(long_word)
{
	kfec_ctx_destroy(self->ctx);
	trial_code_close(&self->code);
}

TEST_F(long_word, words)
{
	u16 positions[ROOTS_MAX];
	struct kfec_word word = {
		self->word, self->word + self->data_bytes, self->positions, positions, variant->k,
		self->n_erasures,
	};

	EXPECT_PACED(0, kfec_encode(self->ctx, &word, 1), self->dividing);
	EXPECT_EQ(0, memcmp(self->word, self->sent, self->bytes));
	EXPECT_PACED(0, kfec_decode(self->ctx, &word, 1), self->dividing);

	memcpy(self->word, self->received, self->bytes);
	EXPECT_PACED(0, kfec_decode(self->ctx, &word, 1), self->dividing + self->searching);
	ASSERT_EQ(self->n_bad, word.status);
	EXPECT_EQ(0, memcmp(positions, self->positions, self->n_bad * sizeof(u16)));
	EXPECT_EQ(0, memcmp(self->word, self->sent, self->bytes));

	if (!self->n_erasures)
		return;
	memcpy(self->word, self->received, self->bytes);
	word.n_erasures -= 2;
	EXPECT_EQ(-EBADMSG, kfec_decode(self->ctx, &word, 1));
	EXPECT_EQ(0, memcmp(self->word, self->received, self->bytes));
}

TEST_F(long_word, columns)
{
	static u8 *buffers[N_MAX];
	int status;
	struct kfec_columns batch = {
		buffers, self->positions, &status, 1, variant->k, self->n_erasures
	};

	for (unsigned int i = 0; i < variant->n; i++)
		buffers[i] = self->word + i * self->code.symbol_bytes;
	EXPECT_PACED(0, kfec_encode_columns(self->ctx, &batch), self->dividing);
	EXPECT_EQ(0, memcmp(self->word, self->sent, self->bytes));

	memcpy(self->word, self->received, self->bytes);
	EXPECT_PACED(0, kfec_decode_columns(self->ctx, &batch), self->dividing + self->searching);
	EXPECT_EQ(self->n_bad, status);
	EXPECT_EQ(0, memcmp(self->word, self->sent, self->bytes));
}

TEST_F(long_word, syndromes)
{
	u16 syndromes[ROOTS_MAX] = {}, positions[ROOTS_MAX], values[ROOTS_MAX];
	const struct kfec_syndromes word = {
		syndromes, self->positions, positions, values, variant->k, self->n_erasures
	};
	unsigned int locator = 1, at = variant->n - 1;

	for (unsigned int i = self->n_bad; i--;) {
		for (; at > self->positions[i]; at--)
			locator = trial_multiply(locator, 2, variant->poly);
		for (unsigned int j = 0, term = self->values[i]; j < self->code.roots; j++) {
			syndromes[j] ^= term;
			term = trial_multiply(term, locator, variant->poly);
		}
	}
	EXPECT_PACED(self->n_bad, kfec_locate(self->ctx, &word), self->searching);
	EXPECT_EQ(0, memcmp(positions, self->positions, self->n_bad * sizeof(u16)));
	EXPECT_EQ(0, memcmp(values, self->values, self->n_bad * sizeof(u16)));
}

TEST_F(long_word, streams)
{
	const struct bytes data = bytes_of(self->sent, self->data_bytes);
	const struct bytes received = bytes_of(self->received, self->bytes);

	EXPECT_PACED(KFEC_STREAM_END, stream_run(&got, self->ctx, KFEC_ENCODE, data, WHOLE),
		     self->dividing);
	EXPECT_TRUE(bytes_equal(bytes_of(self->sent, self->bytes), got.out));

	got.marks = self->marks;
	EXPECT_PACED(KFEC_STREAM_END, stream_run(&got, self->ctx, KFEC_DECODE, received, WHOLE),
		     self->dividing + self->searching);
	EXPECT_TRUE(bytes_equal(data, got.out));
	EXPECT_EQ(self->n_bad, kfec_stream_totals(self->ctx)->corrected);
}

#define WIDTH	100

/* Word by word each of these fits in a step, but a whole batch does not. */
TEST(portable_code_takes_fewer_words_in_a_step)
{
	static u8 symbols[255 * WIDTH], *buffers[255];
	const struct kfec_columns batch = { buffers, .width = WIDTH, .len = 223 };
	SCOPED_CTX ctx = open_counted("rs-255-223", &kfec_impl_scalar);
	const size_t products = WIDTH * 223UL * 32;
	struct kfec_word words[WIDTH];

	for (size_t i = 0; i < WIDTH; i++)
		words[i] = (struct kfec_word){
			&symbols[i * 255], &symbols[i * 255 + 223], .len = 223
		};
	for (size_t i = 0; i < 255; i++)
		buffers[i] = symbols + i * WIDTH;
	EXPECT_PACED(0, kfec_decode(ctx, words, WIDTH), products);
	EXPECT_PACED(0, kfec_decode_columns(ctx, &batch), products);
	EXPECT_PACED(KFEC_STREAM_END,
		     stream_run(&got, ctx, KFEC_DECODE, bytes_of(symbols, sizeof(symbols)), WHOLE),
		     products);
}

/* The data repeats with the period, or is random for 0. The damage leads, erasures first. */
static const struct verdict {
	const char *spec;
	unsigned int period, erasures, errors;
	enum kfec_cause cause;
} verdicts[] = {
	/* By chance: 2^-32, 12 x 255 / 2^32, C(12, 2) / 2^16, 2^-16, 10 / 2^8 and 2^-8. */
	{ "rs:n=12,k=8", 0, 0, 0, KFEC_CAUSE_NONE },
	{ "rs:n=12,k=8", 0, 0, 1, KFEC_CAUSE_NONE },
	{ "rs:n=12,k=8", 0, 0, 2, KFEC_CAUSE_WEAK },
	{ "rs:n=12,k=8", 0, 2, 0, KFEC_CAUSE_NONE },
	{ "rs:n=12,k=8", 0, 2, 1, KFEC_CAUSE_WEAK },
	{ "rs:n=12,k=8", 0, 3, 0, KFEC_CAUSE_WEAK },
	{ "rs:n=12,k=8", 0, 4, 0, KFEC_CAUSE_WEAK },
	/* The parity of such data is not constant. */
	{ "rs:n=12,k=8", 1, 0, 0, KFEC_CAUSE_NONE },
	{ "rs:fcr=1", 0, 0, 16, KFEC_CAUSE_NONE },
	{ "rs:fcr=1", 0, 32, 0, KFEC_CAUSE_WEAK },
	/* A period p leaves only every (n / p)-th root, and these codes have none of those. */
	{ "rs:fcr=1", 1, 0, 0, KFEC_CAUSE_STUCK },
	{ "rs:fcr=1", 3, 4, 3, KFEC_CAUSE_STUCK },
	{ "rs:fcr=1", 5, 0, 16, KFEC_CAUSE_STUCK },
	{ "rs:k=247,fcr=1", 17, 0, 1, KFEC_CAUSE_STUCK },
	{ "rs:k=127,fcr=1", 0, 100, 14, KFEC_CAUSE_NONE },
	{ "rs:k=127,fcr=1", 0, 126, 1, KFEC_CAUSE_WEAK },
	{ "rs:k=127,fcr=1", 1, 2, 5, KFEC_CAUSE_STUCK },
	{ "rs:n=63,k=55,poly=0x43,fcr=1", 7, 1, 1, KFEC_CAUSE_STUCK },
	{ "rs:n=511,k=503,poly=0x211,fcr=1", 0, 1, 1, KFEC_CAUSE_NONE },
	{ "rs:n=511,k=503,poly=0x211,fcr=1", 7, 1, 1, KFEC_CAUSE_STUCK },
	{ "rs:n=1023,k=1003,poly=0x409,fcr=1", 0, 3, 3, KFEC_CAUSE_NONE },
	{ "rs:n=1023,k=1003,poly=0x409,fcr=1", 0, 19, 0, KFEC_CAUSE_WEAK },
	{ "rs:n=1023,k=1003,poly=0x409,fcr=1", 31, 3, 3, KFEC_CAUSE_STUCK },
};

#define LANES	37

static void check_verdict(struct __test_metadata *_metadata, const struct verdict *verdict,
			  struct kfec_ctx *ctx)
{
	const struct kfec_code_info *info = &ctx->code->info;
	const size_t k = info->data_symbols, n = k + info->parity_symbols;
	const size_t size = info->symbol_bytes;
	static u8 symbols[2 * 1023], across[1023][2 * LANES], *buffers[1023], causes[LANES];
	static u16 erasures[1023];
	struct kfec_word word = {
		symbols, symbols + k * size, erasures, NULL, k, verdict->erasures
	};
	const struct kfec_columns batch = {
		buffers, erasures, NULL, LANES, k, verdict->erasures, memset(causes, 0xff, LANES)
	};

	rng_init(&rng, 1);
	memset(symbols, 0, sizeof(symbols));
	for (size_t i = 0; i < k; i++)
		symbols[i * size] = verdict->period ? 1 + i % verdict->period : rng_below(&rng, 64);
	ASSERT_EQ(0, kfec_encode(ctx, &word, 1));
	for (size_t i = 0; i < n; i++) {
		erasures[i] = i;
		symbols[i * size] ^= i < verdict->erasures + verdict->errors;
		buffers[i] = across[i];
		for (size_t lane = 0; lane < LANES; lane++)
			memcpy(across[i] + lane * size, symbols + i * size, size);
	}

	unverified = 0;
	ASSERT_EQ(0, kfec_decode(ctx, &word, 1));
	ASSERT_EQ(0, kfec_decode_columns(ctx, &batch));
	EXPECT_EQ(verdict->cause, word.cause)
		TH_LOG("case %td on %s", verdict - verdicts, ctx->pinned->name);
	for (size_t lane = 0; lane < LANES; lane++)
		ASSERT_EQ(verdict->cause, causes[lane]);
	EXPECT_EQ(verdict->cause ? 1 + LANES : 0, unverified);
}

TEST(words_and_columns_are_judged_alike)
{
	for (unsigned int nth = 0; usable_impl(nth); nth++) {
		for (size_t i = 0; i < ARRAY_SIZE(verdicts); i++) {
			SCOPED_CTX ctx = open_counted(verdicts[i].spec, usable_impl(nth));

			check_verdict(_metadata, &verdicts[i], ctx);
		}
	}
}

TEST(erased_flash_is_constant_under_its_mask)
{
	SCOPED_CTX ctx = open_counted("rs:n=12,k=8", usable_impl(0));
	u8 symbols[] = { 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0, 0, 0, 0 };
	struct kfec_word word = { symbols, symbols + 8, .len = 8, .mask = 0xff };

	EXPECT_EQ(0, kfec_decode(ctx, &word, 1));
	EXPECT_EQ(KFEC_CAUSE_STUCK, word.cause);
	memset(symbols, 0, sizeof(symbols));
	word.mask = 0;
	symbols[3] = 1;
	EXPECT_EQ(0, kfec_decode(ctx, &word, 1));
	EXPECT_EQ(KFEC_CAUSE_STUCK, word.cause);
}

TEST(syndromes_show_a_weak_repair)
{
	SCOPED_CTX ctx = open_counted("rs:n=12,k=8", usable_impl(0));
	/* An error of 7 in the last symbol, whose locator is 1. */
	static const u16 syndromes[] = { 7, 7, 7, 7 }, erasures[] = { 0, 1 };
	u16 positions[4], values[4];
	u8 cause = 0xff;
	struct kfec_syndromes word = { syndromes, erasures, positions, values, 8, 0, &cause };

	EXPECT_EQ(1, kfec_locate(ctx, &word));
	EXPECT_EQ(KFEC_CAUSE_NONE, cause);
	word.n_erasures = 2;
	EXPECT_EQ(1, kfec_locate(ctx, &word));
	EXPECT_EQ(KFEC_CAUSE_WEAK, cause);
	EXPECT_EQ(1, unverified);
}

TEST_HARNESS_MAIN
