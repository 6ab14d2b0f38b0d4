// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The encoder and the decoder beside libosmocore's and libfec's. */
#include "conv.h"

#include <fec.h>
#include <osmocom/core/conv.h>
#include <kselftest_harness.h>

#define OSMO_LEN_MAX	120
#define OSMO_SLOTS_MAX	(6 * (8 * OSMO_LEN_MAX + 8))

struct osmo {
	struct osmo_conv_code code;
	u8 output[256][2];
	u8 state[256][2];
	int puncture[OSMO_SLOTS_MAX + 1];
};

static unsigned int reversed(unsigned int bits, unsigned int count)
{
	unsigned int result = 0, i;

	for (i = 0; i < count; i++)
		result = 2 * result + (bits >> i & 1);
	return result;
}

/* The peer's tail-biting needs states with the newest bit lowest. */
static void osmo_describe(struct osmo *osmo, const struct test_code *code, size_t len)
{
	unsigned int states = 1U << (code->k - 1), gaps = 0, reg, i;

	for (reg = 0; reg < 2 * states; reg++) {
		unsigned int taps = reversed(reg, code->k), output = 0;

		for (i = 0; i < code->n; i++)
			output = output << 1 |
				 (__builtin_parity(taps & code->generator[i]) ^ code->invert[i]);
		osmo->output[reg / 2][reg % 2] = output;
		osmo->state[reg / 2][reg % 2] = reg % states;
	}
	for (i = 0; i < (8 * len + code->tail) * code->n; i++)
		if (!is_sent(code, i / code->n, i % code->n))
			osmo->puncture[gaps++] = i;
	osmo->puncture[gaps] = -1;
	osmo->code = (struct osmo_conv_code){
		.N = code->n,
		.K = code->k,
		.len = 8 * len,
		.term = code->tail_biting ? CONV_TERM_TAIL_BITING :
			code->tail ? CONV_TERM_FLUSH : CONV_TERM_TRUNCATION,
		.next_output = osmo->output,
		.next_state = osmo->state,
		.puncture = osmo->puncture,
	};
}

static struct buffer pack(const ubit_t *bits, size_t count)
{
	struct buffer packed = buffer_new(DIV_ROUND_UP(count, 8));

	osmo_ubit2pbit(packed.at, bits, count);
	return packed;
}

static struct buffer osmo_encode(const struct osmo *osmo, struct buffer data)
{
	ubit_t in[8 * OSMO_LEN_MAX], out[OSMO_SLOTS_MAX];

	osmo_pbit2ubit(in, data.at, 8 * data.len);
	return pack(out, osmo_conv_encode(&osmo->code, in, out));
}

/* The low-level calls, since osmo_conv_decode() has fast paths for some codes only. */
static struct buffer osmo_decode(const struct osmo *osmo, struct buffer soft)
{
	bool flush = osmo->code.term == CONV_TERM_FLUSH;
	struct osmo_conv_decoder decoder;
	sbit_t in[OSMO_SLOTS_MAX];
	ubit_t out[8 * OSMO_LEN_MAX];
	size_t i;

	for (i = 0; i < soft.len; i++)
		in[i] = -max((int)(s8)soft.at[i], -127);
	osmo_conv_decode_init(&decoder, &osmo->code, 0, 0);
	i = osmo_conv_decode_scan(&decoder, in, osmo->code.len);
	if (flush)
		osmo_conv_decode_flush(&decoder, in + i);
	osmo_conv_decode_get_output(&decoder, out, flush, flush ? 0 : -1);
	osmo_conv_decode_deinit(&decoder);
	return pack(out, osmo->code.len);
}

/* The peer rounds its metrics, so where the two differ ours must be the likelier. */
TEST(random_codes_agree_with_libosmocore)
{
	unsigned int round, same = 0;
	static struct osmo osmo;
	struct rng rng;

	rng_init(&rng, 1);
	for (round = 0; round < 2 * CODE_KINDS; round++) {
		struct test_code code = draw_code(&rng, round, 0);
		struct kfec_ctx *ctx = open_ctx(code.spec, usable_impl(0));
		BUFFER data = buffer_random(&rng, 1 + rng_below(&rng, OSMO_LEN_MAX));
		BUFFER coded = run(ctx, KFEC_ENCODE, data, WHOLE);
		BUFFER soft = transmit(&rng, coded, 50, 0.6);
		BUFFER decoded = run(ctx, KFEC_DECODE, soft, WHOLE);
		BUFFER recoded = run(ctx, KFEC_ENCODE, decoded, WHOLE);
		BUFFER peer_coded = {}, peer_decoded = {}, peer_recoded = {};

		osmo_describe(&osmo, &code, data.len);
		peer_coded = osmo_encode(&osmo, data);
		peer_decoded = osmo_decode(&osmo, soft);
		peer_recoded = osmo_encode(&osmo, peer_decoded);
		ASSERT_TRUE(buffer_equal(coded, peer_coded))
			TH_LOG("%s", code.spec);
		EXPECT_GE(correlation(soft.at, recoded.at, soft.len),
			  correlation(soft.at, peer_recoded.at, soft.len))
			TH_LOG("%s", code.spec);
		same += buffer_equal(decoded, peer_decoded);
		kfec_ctx_destroy(ctx);
	}
	EXPECT_GT(same, round * 3 / 4);
}

/* The peer's states are bytes, so it stops at k = 9. */
TEST(many_generators_and_tail_biting_encode_as_in_libosmocore)
{
	static struct osmo osmo;
	unsigned int round;
	struct rng rng;

	rng_init(&rng, 4);
	for (round = 0; round < 70; round++) {
		struct test_code code = { .k = 3 + round % 7, .n = 2 + round % 5 };
		BUFFER data = buffer_random(&rng, 2 + rng_below(&rng, 50));
		BUFFER coded = {}, peer_coded = {};
		struct kfec_ctx *ctx;

		code.tail_biting = round & 1;
		code.tail = code.tail_biting ? 0 : code.k - 1;
		code.len = data.len;
		draw_generators(&rng, &code, round & 2, round & 4);
		ctx = open_ctx(code.spec, usable_impl(0));
		coded = run(ctx, KFEC_ENCODE, data, WHOLE);
		osmo_describe(&osmo, &code, data.len);
		peer_coded = osmo_encode(&osmo, data);
		EXPECT_TRUE(buffer_equal(coded, peer_coded))
			TH_LOG("%s", code.spec);
		kfec_ctx_destroy(ctx);
	}
}

static const struct libfec {
	unsigned int k;
	unsigned int n;
	void *(*create)(int bits);
	void (*set_generators)(int *generators);
	int (*update)(void *decoder, unsigned char *symbols, int steps);
	int (*chainback)(void *decoder, unsigned char *data, unsigned int bits, unsigned int end);
	void (*destroy)(void *decoder);
} libfec[] = {
	{ 7, 2, create_viterbi27, set_viterbi27_polynomial, update_viterbi27_blk,
	  chainback_viterbi27, delete_viterbi27 },
	{ 9, 2, create_viterbi29, set_viterbi29_polynomial, update_viterbi29_blk,
	  chainback_viterbi29, delete_viterbi29 },
	{ 9, 3, create_viterbi39, set_viterbi39_polynomial, update_viterbi39_blk,
	  chainback_viterbi39, delete_viterbi39 },
};

static const struct libfec libfec_615 = {
	15, 6, create_viterbi615, set_viterbi615_polynomial, update_viterbi615_blk,
	chainback_viterbi615, delete_viterbi615
};

/* libfec writes a generator backwards, and negates it for inversion. */
static int libfec_generator(const struct test_code *code, unsigned int which)
{
	int generator = reversed(code->generator[which], code->k);

	return code->invert[which] ? -generator : generator;
}

/* One traceback over the whole frame, so it shows what our windows cost. */
static struct buffer libfec_decode(const struct libfec *peer, const struct test_code *code,
				   struct buffer soft, size_t len)
{
	size_t steps = 8 * len + code->tail, used = 0, i;
	BUFFER symbols = buffer_new(steps * code->n);
	struct buffer data = buffer_new(len);
	int generators[6];
	void *decoder;

	/* On i386 its SSE2 decoder for k=9 at rate 1/3 fails with these generators. */
	Cpu_mode = PORT;
	decoder = peer->create(8 * len);
	for (i = 0; i < code->n; i++)
		generators[i] = libfec_generator(code, i);
	memset(symbols.at, 128, symbols.len);
	for (i = 0; i < symbols.len; i++)
		if (is_sent(code, i / code->n, i % code->n))
			symbols.at[i] ^= soft.at[used++];
	peer->set_generators(generators);
	peer->update(decoder, symbols.at, steps);
	peer->chainback(decoder, data.at, 8 * len, 0);
	peer->destroy(decoder);
	return data;
}

struct errors {
	size_t ours;
	size_t peer;
};

static struct errors count_errors(struct rng *rng, const struct libfec *peer,
				  const struct test_code *code, size_t len, double db,
				  double amplitude)
{
	struct kfec_ctx *ctx = open_ctx(code->spec, usable_impl(0));
	BUFFER data = buffer_random(rng, len);
	BUFFER coded = run(ctx, KFEC_ENCODE, data, WHOLE);
	double sigma = sqrt((double)coded.len / (double)len / 2 / pow(10, db / 10));
	BUFFER soft = transmit(rng, coded, amplitude, sigma);
	BUFFER ours = run(ctx, KFEC_DECODE, soft, WHOLE);
	BUFFER theirs = libfec_decode(peer, code, soft, len);

	kfec_ctx_destroy(ctx);
	return (struct errors){ bit_errors(ours.at, data.at, len),
				bit_errors(theirs.at, data.at, len) };
}

TEST(random_codes_agree_with_libfec)
{
	struct errors sum = {};
	unsigned int round;
	struct rng rng;

	rng_init(&rng, 2);
	for (round = 0; round < 60; round++) {
		const struct libfec *peer = &libfec[round % ARRAY_SIZE(libfec)];
		struct test_code code = { .k = peer->k, .n = peer->n, .tail = peer->k - 1 };
		struct errors errors;

		draw_generators(&rng, &code, true, round & 1);
		errors = count_errors(&rng, peer, &code, 300, 12, 64);
		EXPECT_EQ(0, errors.ours + errors.peer)
			TH_LOG("%s", code.spec);
		errors = count_errors(&rng, peer, &code, 1000, 2, 32);
		sum.ours += errors.ours;
		sum.peer += errors.peer;
	}
	EXPECT_GT(sum.peer, 1000);
	EXPECT_LE(sum.ours, sum.peer * 11 / 10);
}

TEST(the_cassini_code_agrees_with_libfec)
{
	struct test_code code = {
		.k = 15, .n = 6, .tail = 14, .period = 1,
		.generator = { 046321, 051271, 070535, 063667, 073277, 076513 },
		.row = { "1", "1", "1", "1", "1", "1" },
	};
	struct errors errors;
	struct rng rng;

	rng_init(&rng, 5);
	write_spec(&code);
	errors = count_errors(&rng, &libfec_615, &code, 160, 3, 24);
	EXPECT_EQ(0, errors.ours + errors.peer);
	errors = count_errors(&rng, &libfec_615, &code, 400, -0.5, 16);
	TH_LOG("%zu wrong bits, libfec %zu", errors.ours, errors.peer);
	EXPECT_GT(errors.peer, 20);
	EXPECT_LE(errors.ours, errors.peer * 11 / 10 + 20);
}

TEST(error_rate_is_within_a_tenth_of_libfec)
{
	static const struct {
		const char *rows[2];
		double db;
		double amplitude;
		size_t len;
	} points[] = {
		{ { "1", "1" }, 2, 32, 50000 },
		{ { "1", "1" }, 3, 32, 200000 },
		{ { "1", "1" }, 4, 32, 600000 },
		{ { "1", "1" }, 2, 4, 50000 },
		{ { "1", "1" }, 2, 128, 50000 },
		{ { "10", "11" }, 2.5, 40, 50000 },
		{ { "101", "110" }, 3, 48, 50000 },
		{ { "10101", "11010" }, 3.5, 56, 50000 },
		{ { "1000101", "1111010" }, 4, 64, 200000 },
	};
	struct test_code code = { .k = 7, .n = 2, .tail = 6, .generator = { 0171, 0133 } };
	struct errors errors;
	struct rng rng;
	unsigned int i;

	rng_init(&rng, 3);
	for (i = 0; i < ARRAY_SIZE(points); i++) {
		code.period = snprintf(code.row[0], sizeof(code.row[0]), "%s", points[i].rows[0]);
		snprintf(code.row[1], sizeof(code.row[1]), "%s", points[i].rows[1]);
		write_spec(&code);
		errors = count_errors(&rng, &libfec[0], &code, points[i].len, points[i].db,
				      points[i].amplitude);
		TH_LOG("%s/%s, %.1f dB, amplitude %.0f: %zu wrong bits, libfec %zu", code.row[0],
		       code.row[1], points[i].db, points[i].amplitude, errors.ours, errors.peer);
		EXPECT_GT(errors.peer, 5);
		/* One more burst must not fail a point that has only a few. */
		EXPECT_LE(errors.ours, max(errors.peer * 11 / 10, errors.peer + 20));
	}
}

TEST_HARNESS_MAIN
